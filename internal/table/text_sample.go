package table

import (
	"bytes"
	"slices"
)

// A record is a line of the sample that is neither blank nor a comment, or
// several lines if a quoted cell spans them.
type record struct {
	text   []byte
	cells  []cell
	filled int // the cells up to the last that is not empty
	counts [cellClasses]int

	offset, end int // in the sample
	line        int64
	blankBelow  bool
	mayBeNote   bool // it starts as a comment may
}

func (r *record) cell(col int) []byte {
	if col >= len(r.cells) {
		return nil
	}
	return r.cells[col].in(r.text)
}

func (r *record) class(col int) cellClass {
	if col >= len(r.cells) {
		return emptyCell
	}
	return r.cells[col].class
}

func (r *record) numbers() int { return r.counts[numberCell] + r.counts[dressedCell] }

// isWordy reports whether r has text and nothing like a number.
func (r *record) isWordy() bool {
	return r.numbers()+r.counts[joinedCell] == 0 && r.counts[textCell] > 0
}

// A sample is the first records of a file, as one dialect splits them.
type sample struct {
	dialect
	records []*record
	comment []byte // the last one above the first record

	fault     error // what stopped the splitting, if anything
	faultLine int64
	faultCol  int

	length int // the commonest number of cells, among those of records with a number
	filled int // the most that a record of that length fills

	// How well the dialect fits: the records of that length, and their cells.
	agreeing   int
	counts     [cellClasses]int
	bareCommas bool
}

// newSample splits text from an offset on.
func newSample(text []byte, offset int, d dialect) *sample {
	s := &sample{dialect: d}
	var cells []cell
	for line, n := 1+countLines(text[:offset]), 0; offset < len(text); offset, line = offset+n, line+countLines(text[offset:][:n]) {
		rest := text[offset:]
		kind := d.commentKind(rest)
		if kind != noComment {
			if rest = rest[:lineLength(rest)]; len(s.records) == 0 {
				s.comment = rest
			}
		}
		var err error
		if cells, n, err = d.split(cells, rest); kind == sureComment || kind == likelyComment && err != nil {
			n = len(rest)
			continue
		}
		if err != nil {
			s.fault, s.faultLine, s.faultCol = err, line, len(cells)
			break
		}
		if isBlank(cells) {
			if len(s.records) > 0 {
				s.records[len(s.records)-1].blankBelow = true
			}
			continue
		}
		r := &record{text: rest, cells: slices.Clone(cells), filled: len(withoutPadding(cells)), offset: offset, end: offset + n, line: line}
		for col := range r.cells {
			r.cells[col].class = classify(r.cell(col))
			r.counts[r.class(col)]++
		}
		r.mayBeNote = kind == likelyComment
		s.records = append(s.records, r)
	}
	s.dropComments()
	s.measure()
	return s
}

// dropComments keeps a line such as #ff0000,1,2 only if it has a number, and the
// other rows start with a label too.
func (s *sample) dropComments() {
	labelled, numbered, length := 0, 0, 0
	for _, r := range s.records {
		switch {
		case r.mayBeNote || r.numbers() == 0:
		case r.class(0) == textCell:
			labelled, length = labelled+1, len(r.cells)
		default:
			numbered++
		}
	}
	s.records = slices.DeleteFunc(s.records, func(r *record) bool {
		return r.mayBeNote && (r.numbers() == 0 || numbered > labelled || length > 0 && len(r.cells) != length)
	})
}

func (s *sample) measure() {
	votes := map[int]int{}
	for _, r := range s.records {
		votes[len(r.cells)]++
	}
	for _, r := range s.records {
		if !r.isWordy() && votes[len(r.cells)] > s.agreeing {
			s.length, s.agreeing = len(r.cells), votes[len(r.cells)]
		}
	}
	for _, r := range s.records {
		if len(r.cells) != s.length || r.isWordy() {
			continue
		}
		s.filled = max(s.filled, r.filled)
		for class, n := range r.counts {
			s.counts[class] += n
		}
		s.bareCommas = s.bareCommas || slices.ContainsFunc(r.cells, func(c cell) bool { return string(c.in(r.text)) == "," })
	}
}

func (s *sample) numbers() int { return s.counts[numberCell] + s.counts[dressedCell] }

// splits reports whether the delimiter sets any number apart.
func (s *sample) splits() bool { return s != nil && s.length > 1 && s.numbers() > 0 }

// chooseDelimiter splits text at each likely separator, and returns the best
// result. Any of them may also stand inside a label, and a comma inside a number.
func chooseDelimiter(text []byte, offset int, decimal, otherwise byte) *sample {
	try := func(delimiter byte) *sample {
		if bytes.IndexByte(text[offset:], delimiter) < 0 {
			return nil
		}
		return newSample(text, offset, dialect{delimiter: delimiter})
	}
	var best, comma *sample
	for _, delimiter := range []byte("\t;|") {
		if s := try(delimiter); s.splits() && (best == nil || s.agreeing > best.agreeing || s.agreeing == best.agreeing && s.numbers() > best.numbers()) {
			best = s
		}
	}
	if decimal != ',' || bytes.IndexByte(text, '"') >= 0 { // decimal commas need quotes to stand among commas
		comma = try(',')
	}
	if comma.splits() && (best == nil || comma.numbers() > best.numbers() ||
		comma.numbers() == best.numbers() && (comma.agreeing > best.agreeing || best.bareCommas)) {
		best = comma
	}
	// Spaces are in so many labels that they win only where the others do badly.
	if best == nil || best.agreeing < len(best.records) || best.counts[joinedCell] > 0 || bytes.IndexByte(text, ',') >= 0 && best.counts[dressedCell] > 0 {
		if space := try(' '); space.splits() && (best == nil || space.beats(best)) {
			best = space
		}
	}
	if best != nil {
		return best
	}
	if otherwise == 0 || otherwise == ' ' {
		if otherwise = ','; decimal == ',' {
			otherwise = ';'
		}
	}
	return newSample(text, offset, dialect{delimiter: otherwise})
}

func (s *sample) beats(other *sample) bool {
	unread := func(s *sample) int { return s.counts[joinedCell] + s.counts[dressedCell] }
	switch {
	case s.numbers() < other.numbers() || s.agreeing < other.agreeing:
		return false
	case other.delimiter == '\t' && other.counts[joinedCell] == 0:
		// Spaces would hide an empty cell, or cut 1 234 in two.
		return s.agreeing > 2*other.agreeing
	}
	return s.agreeing > other.agreeing || unread(s) < unread(other)
}

// A columnTally counts the classes of a column's cells.
type columnTally struct {
	counts    [cellClasses]int32
	fractions int32 // of its numbers, in a column that has text
	isTypo    bool  // its first text is
}

func tallyColumns(rows []*record, width int) []columnTally {
	tallies := make([]columnTally, width)
	for _, r := range rows {
		for col := range tallies {
			t, class := &tallies[col], r.class(col)
			if t.counts[class]++; class == textCell && t.counts[class] == 1 {
				t.isTypo = isTypo(r.cell(col))
			}
		}
	}
	for col := range tallies {
		if t := &tallies[col]; t.counts[textCell] > 0 && t.counts[numberCell] > 0 {
			for _, r := range rows {
				t.fractions += int32(bit(r.class(col) == numberCell && isFraction(r.cell(col))))
			}
		}
	}
	return tallies
}

func (t columnTally) isEmpty() bool {
	return t.counts == [cellClasses]int32{emptyCell: t.counts[emptyCell]}
}

// isMostlyText never holds on the strength of one typo.
func (t columnTally) isMostlyText() bool {
	text, numbers := t.counts[textCell], t.counts[numberCell]+t.counts[dressedCell]+t.counts[joinedCell]
	return text > 1 && text >= numbers || text == 1 && numbers == 0 && !t.isTypo
}

// isLabel leaves out a column where fractions are common, as in measurements of
// which most are "n.d.".
func (t columnTally) isLabel() bool {
	isMeasured := t.counts[textCell] < 10*t.fractions && (t.fractions > 1 || t.isTypo)
	return t.isMostlyText() && !isMeasured
}

// isPartlyText holds for a column that is worth carrying as labels, once the
// user has said that it is not data.
func (t columnTally) isPartlyText() bool {
	return t.counts[textCell] > 1 || t.counts[textCell]+t.counts[dressedCell]+t.counts[joinedCell] > t.counts[numberCell]
}
