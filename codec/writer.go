package codec

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/codec/internal/block"
)

// WriteOptions says how a [Writer] works. The zero value suits most uses.
type WriteOptions struct {
	// Threads is how many blocks are compressed at once, up to 3. With 0 it is
	// one for each core. It has no effect on the bytes.
	Threads int

	// BlockRows makes blocks shorter than their limit of 2^20 values and 2^18
	// rows. A range of rows is then quicker to read, and the file is larger.
	BlockRows int
}

// Stats sums up what a [Writer] has written. Errors are measured on the decoded
// rows, and in the simplex modes against each row over its sum.
type Stats struct {
	Rows      int64
	ExactRows int64 // that are stored bit for bit
	Bytes     int64

	WorstError, MeanError float64 // the L2 distances of the rows
	RMSE                  float64 // of the values
}

// A Writer compresses rows into a stream. It is not safe for use by several
// goroutines at once. After an error, every call returns that error.
type Writer struct {
	out       io.Writer
	header    Header
	seed      uint32
	blockRows int
	err       error

	filling    *writeJob
	labelBytes int
	taken      int64 // rows, including those of filling
	queue      queue[writeJob]

	index  []byte
	stats  Stats
	errors block.Errors
}

// A writeJob is a block on its way to being a frame.
type writeJob struct {
	head
	values []float64
	labels [][]byte

	encoder     *block.Encoder
	body, frame []byte
	errors      block.Errors
	ok          bool
}

var errClosed = errors.New("codec: the Writer is closed")

// NewWriter starts a file with the header h. The caller must call Close.
func NewWriter(out io.Writer, h Header, opts WriteOptions) (*Writer, error) {
	if err := h.check(); err != nil {
		return nil, fmt.Errorf("codec: %w", err)
	}
	if opts.BlockRows < 0 {
		return nil, fmt.Errorf("codec: BlockRows %d is %w", opts.BlockRows, anstar.ErrRange)
	}
	header := h.marshal()
	if len(header) > mostHeaderSize {
		return nil, fmt.Errorf("codec: the names are %w: they may take %d bytes", anstar.ErrRange, mostHeaderSize)
	}
	h.Shape = slices.Clone(h.Shape)
	w := &Writer{out: out, header: h, queue: newQueue[writeJob](opts.Threads, mostWriters, h.Width)}
	w.blockRows = min(cmp.Or(opts.BlockRows, math.MaxInt), h.mostBlockRows())
	start, seed := appendStart(nil, header)
	w.seed = seed
	if err := w.put(start); err != nil {
		return nil, err
	}
	return w, nil
}

// WriteFloat64 adds whole rows, one after another, and the header's labels for
// each row in turn. It keeps neither slice.
//
// In the simplex modes, a row that is no distribution gives an *anstar.RowError
// whose cause is anstar.ErrNotFinite or anstar.ErrRange. With Header.Float32, a
// row that float32 cannot hold within the bound gives one with [ErrPrecision],
// perhaps from a later call or from Close. Its Row counts from the file's start.
func (w *Writer) WriteFloat64(rows []float64, labels []string) error {
	return w.write(len(rows), labels, func(dst []float64, from int) { copy(dst, rows[from:]) })
}

// WriteFloat32 is WriteFloat64 for float32 rows.
func (w *Writer) WriteFloat32(rows []float32, labels []string) error {
	return w.write(len(rows), labels, func(dst []float64, from int) {
		for i, v := range rows[from:][:len(dst)] {
			if dst[i] = float64(v); v != v {
				dst[i] = block.Widen(v)
			}
		}
	})
}

func (w *Writer) write(values int, labels []string, fetch func(dst []float64, from int)) error {
	width, columns := w.header.Width, len(w.header.Labels)
	rows := values / width
	switch total := w.header.rows(); {
	case w.err != nil:
	case values%width != 0:
		w.err = fmt.Errorf("codec: %w: %d values are not whole rows of %d", anstar.ErrShape, values, width)
	case int64(len(labels)) != int64(rows)*int64(columns):
		w.err = fmt.Errorf("codec: %w: %d labels for %d rows of %d each", anstar.ErrShape, len(labels), rows, columns)
	case total >= 0 && int64(rows) > total-w.taken:
		w.err = fmt.Errorf("codec: %w: there are more rows than the shape %v has", anstar.ErrShape, w.header.Shape)
	}
	for done := 0; done < rows && w.err == nil; {
		job := w.fillingJob()
		n := min(rows-done, w.blockRows-job.rows)
		if columns > 0 {
			n = w.takeLabels(job, labels[done*columns:][:n*columns])
		}
		start := len(job.values)
		if end := start + n*width; end > cap(job.values) {
			job.values = append(make([]float64, 0, w.roomFor(job, end/width)*width), job.values...)
		}
		job.values = job.values[:start+n*width]
		fetch(job.values[start:], done*width)
		for i := 0; i < n && w.header.Mode >= Simplex && w.err == nil; i++ {
			if col, err := normalize(job.values[start+i*width:][:width]); err != nil {
				w.err = rowError(w.taken+int64(i), col, err)
			}
		}
		done, job.rows, w.taken = done+n, job.rows+n, w.taken+int64(n)
		if w.err == nil && (job.rows == w.blockRows || w.labelBytes >= enoughLabelBytes) {
			w.endBlock()
		}
	}
	return w.err
}

// roomFor returns the rows to make room for in a block that is known to have that many.
func (w *Writer) roomFor(job *writeJob, rows int) int {
	if total := w.header.rows(); total >= 0 {
		return int(min(total-job.first, int64(w.blockRows)))
	}
	return min(32*rows, w.blockRows)
}

func rowError(row int64, col int, cause error) error {
	return &anstar.RowError{Row: int(min(row, math.MaxInt)), Col: col, Err: cause}
}

func (w *Writer) fillingJob() *writeJob {
	if w.filling == nil {
		job := w.queue.spare()
		job.head, job.values = head{tag: blockTag, first: w.taken}, job.values[:0]
		job.labels = resize(job.labels, len(w.header.Labels))
		for j := range job.labels {
			job.labels[j] = job.labels[j][:0]
		}
		w.filling, w.labelBytes = job, 0
	}
	return w.filling
}

// takeLabels adds the labels of as many rows as the block has room for.
func (w *Writer) takeLabels(job *writeJob, labels []string) (rows int) {
	for row := range slices.Chunk(labels, len(job.labels)) {
		before := w.labelBytes
		for j, text := range row {
			if len(text) > mostRowLabels-(w.labelBytes-before) {
				w.err = rowError(w.taken+int64(rows), -1,
					fmt.Errorf("the labels are %w: a row's may have %d bytes", anstar.ErrRange, mostRowLabels))
				return rows
			}
			job.labels[j], w.labelBytes = appendText(job.labels[j], text), w.labelBytes+len(text)
		}
		if rows++; w.labelBytes >= enoughLabelBytes {
			break
		}
	}
	return rows
}

// normalize divides row by its sum, or says where it is no distribution.
func normalize(row []float64) (col int, err error) {
	sum := 0.0
	for j, v := range row {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return j, fmt.Errorf("%v is %w", v, anstar.ErrNotFinite)
		}
		if v < 0 {
			return j, fmt.Errorf("%v is %w: a distribution has no negative value", v, anstar.ErrRange)
		}
		sum += v
	}
	if sum == 0 {
		return -1, fmt.Errorf("the sum 0 is %w: a distribution needs a positive value", anstar.ErrRange)
	}
	if math.IsInf(sum, 0) {
		for j := range row {
			row[j] /= 2 * block.MaxValues
		}
		return normalize(row)
	}
	for j, v := range row {
		row[j] = math.Abs(v / sum) // and -0 becomes 0
	}
	return 0, nil
}

func (w *Writer) endBlock() {
	job, params, seed := w.filling, w.header.params(), w.seed
	w.filling = nil
	w.queue.start(job, func() {
		if job.encoder == nil {
			job.encoder = block.NewEncoder(params)
		}
		if job.body = job.body[:0]; len(job.labels) > 0 {
			job.body = appendLabels(job.body, job.labels)
		}
		job.body, job.errors, job.ok = job.encoder.Encode(job.body, job.values)
		job.frame = appendFrame(job.frame[:0], seed, job.head, job.body)
	})
	if w.queue.full() {
		w.putOldest()
	}
}

func (w *Writer) putOldest() {
	job := w.queue.oldest()
	switch {
	case w.err != nil:
	case !job.ok:
		w.err = rowError(job.first+int64(job.encoder.HardestRow(job.values)), -1, ErrPrecision)
	default:
		w.err = w.put(job.frame)
		w.index = appendEntry(w.index, job.rows, len(job.frame))
		w.stats.Rows += int64(job.rows)
		w.stats.ExactRows += int64(job.errors.ExactRows)
		w.errors.Worst = max(w.errors.Worst, job.errors.Worst)
		w.errors.Sum += job.errors.Sum
		w.errors.Squares += job.errors.Squares
	}
}

func (w *Writer) put(b []byte) error {
	n, err := w.out.Write(b)
	w.stats.Bytes += int64(n)
	return err
}

// Close writes the last blocks and the index. It does not close the stream.
func (w *Writer) Close() error {
	if total := w.header.rows(); w.err == nil && total >= 0 && total != w.taken {
		w.err = fmt.Errorf("codec: %w: %d rows were written, and the shape %v has %d", anstar.ErrShape, w.taken, w.header.Shape, total)
	}
	only := w.filling != nil && w.filling.first == 0
	if w.err == nil && w.filling != nil {
		if only {
			w.filling.tag = onlyTag
		}
		w.endBlock()
	}
	for !w.queue.empty() {
		w.putOldest()
	}
	if w.err == nil && len(w.index) > mostIndexBytes {
		w.err = fmt.Errorf("codec: the number of blocks is %w; make them longer", anstar.ErrRange)
	}
	if w.err == nil && !only {
		end := appendFrame(nil, w.seed, head{tag: indexTag, first: w.taken}, w.index)
		w.err = w.put(binary.LittleEndian.AppendUint32(end, uint32(len(end))))
	}
	w.err = cmp.Or(w.err, errClosed)
	if w.filling, w.queue.idle = nil, nil; errors.Is(w.err, errClosed) {
		return nil
	}
	return w.err
}

// Stats sums up the blocks that have been written, which after Close is all of them.
func (w *Writer) Stats() Stats {
	s, rows, bound := w.stats, float64(max(w.stats.Rows, 1)), w.header.Bound
	s.WorstError, s.MeanError = w.errors.Worst*bound, w.errors.Sum/rows*bound
	s.RMSE = math.Sqrt(w.errors.Squares/rows/float64(w.header.Width)) * bound
	return s
}
