package codec

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/codec/internal/block"
)

// ReadOptions says how a [Reader] works. The zero value reads a whole file.
type ReadOptions struct {
	// Threads is how many blocks are decoded at once, up to 4. With 0 it is one
	// for each core.
	Threads int

	// First and End ask for the rows from First up to End, counting from 0, or
	// those of them that the file has. An End of 0 is the file's end. If the
	// stream can seek, only the index and the blocks of those rows are read.
	First, End int64

	// Salvage, if set, makes the Reader pass over damage, and is told of the rows
	// that are lost, in order. An end of -1 says that the file's end is lost, and
	// with it any rows from first on. A damaged header cannot be passed over.
	Salvage func(first, end int64)
}

// A Reader decompresses rows from a stream. It is not safe for use by several
// goroutines at once, and needs no closing.
type Reader struct {
	scanner *scanner
	opts    ReadOptions
	queue   queue[readJob]
	scanErr error // is returned once the queue is empty

	current *readJob
	row     int64 // the next to return
	labels  []string
}

// A readJob is a frame on its way to being rows.
type readJob struct {
	head
	body []byte

	decoder block.Decoder
	values  []float64
	labels  []string
	narrows bool
	err     error
}

// NewReader reads the header of a file.
func NewReader(in io.Reader, opts ReadOptions) (*Reader, error) {
	if opts.First < 0 || opts.End != 0 && opts.End < opts.First {
		return nil, fmt.Errorf("codec: rows %d:%d are %w", opts.First, opts.End, anstar.ErrRange)
	}
	var base int64
	file, seeks := in.(io.Seeker)
	if seeks = seeks && (opts.First != 0 || opts.End != 0) && opts.Salvage == nil; seeks {
		var err error
		base, err = file.Seek(0, io.SeekCurrent)
		seeks = err == nil // a pipe has the method too
	}
	s, err := newScanner(in)
	if err == nil && seeks {
		err = s.seekRow(file, base, opts.First)
	}
	if err != nil {
		return nil, err
	}
	opts.End = cmp.Or(opts.End, math.MaxInt64)
	return &Reader{scanner: s, opts: opts, row: opts.First, queue: newQueue[readJob](opts.Threads, mostReaders, s.header.Width)}, nil
}

// Header returns the file's header. Its slices must not be changed.
func (r *Reader) Header() Header { return r.scanner.header }

// ReadFloat64 fills the start of dst with whole rows, and returns how many. That
// may be fewer than would fit. After the last row it returns 0 and io.EOF.
func (r *Reader) ReadFloat64(dst []float64) (rows int, err error) {
	values, err := r.take(len(dst), false)
	return copy(dst, values) / r.scanner.header.Width, err
}

// ReadFloat32 is ReadFloat64 for float32 rows. For a file of float64, it gives
// [ErrPrecision] at a block whose bound might not survive the rounding.
func (r *Reader) ReadFloat32(dst []float32) (rows int, err error) {
	values, err := r.take(len(dst), true)
	for i, v := range values {
		dst[i] = block.Narrow(v)
	}
	return len(values) / r.scanner.header.Width, err
}

// Labels returns the header's labels for each of the rows last read, in turn.
// The slice lasts until the next read.
func (r *Reader) Labels() []string { return r.labels }

func (r *Reader) take(room int, narrow bool) ([]float64, error) {
	h := &r.scanner.header
	if r.labels = nil; room < h.Width {
		return nil, fmt.Errorf("codec: %w: dst has %d values, and a row has %d", anstar.ErrShape, room, h.Width)
	}
	for r.current == nil || r.row >= min(r.current.end(), r.opts.End) {
		if err := r.nextBlock(); err != nil {
			return nil, err
		}
	}
	job := r.current
	if narrow && !job.narrows && !h.Float32 {
		return nil, fmt.Errorf("%w in %s", ErrPrecision, job.name())
	}
	start := int(r.row - job.first)
	end := min(int(min(job.end(), r.opts.End)-job.first), start+room/h.Width)
	r.row += int64(end - start)
	r.labels = job.labels[start*len(h.Labels) : end*len(h.Labels)]
	return job.values[start*h.Width : end*h.Width], nil
}

// nextBlock sets r.current, unless the block is lost.
func (r *Reader) nextBlock() error {
	r.current = nil
	for r.scanErr == nil && !r.queue.full() {
		r.scanErr = r.scan()
	}
	if r.queue.empty() {
		if errors.Is(r.scanErr, io.EOF) {
			r.loseEnd()
		}
		return r.scanErr
	}
	job := r.queue.oldest()
	switch {
	case job.err == nil:
		r.lose(job.first)
		r.current = job
	case r.opts.Salvage == nil:
		r.queue.running, r.scanErr = nil, job.err
	}
	return nil
}

// scan starts work on the next block, if its rows are wanted.
func (r *Reader) scan() error {
	s, next := r.scanner, r.scanner.next
	if s.row >= r.opts.End {
		return io.EOF
	}
	if r.opts.Salvage != nil {
		next = s.salvage
	}
	h, body, err := next()
	if err != nil || h.end() <= r.opts.First || h.first >= r.opts.End {
		return err
	}
	job := r.queue.spare()
	job.head, job.body, job.decoder.Params = h, append(job.body[:0], body...), s.header.params()
	r.queue.start(job, func() { job.decode(&s.header) })
	return nil
}

func (job *readJob) decode(h *Header) {
	labels, values := splitBody(h, job.body)
	job.values = resize(job.values, job.rows*h.Width)
	job.narrows, job.err = job.decoder.Decode(job.values, values)
	valid := job.err == nil
	if valid && len(h.Labels) > 0 {
		job.labels, valid = unpackLabels(job.labels, labels, job.rows, len(h.Labels))
	}
	if !valid {
		job.err = corruptf("%s breaks the format", job.name())
	}
}

// lose gives up the wanted rows before end. There are none, except in salvage.
func (r *Reader) lose(end int64) {
	if end = min(end, r.opts.End); end > r.row {
		r.opts.Salvage(r.row, end)
		r.row = end
	}
}

func (r *Reader) loseEnd() {
	if r.opts.Salvage == nil {
		return
	}
	r.lose(max(r.scanner.total, r.scanner.row))
	if r.scanner.total < 0 && r.row < r.opts.End {
		r.opts.Salvage(r.row, -1)
		r.row = r.opts.End
	}
}
