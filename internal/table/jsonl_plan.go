package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
)

var jsonStart = regexp.MustCompile(`^(\x{feff}|\s)*(\{\s*("|$)|\[\s*(\[|\{|$|-?[\dNI][^\]\n]*(,|\]\s*(\n|$))))`)

func startsAsJSON(start []byte) bool { return jsonStart.Match(start) }

// A jsonField is a key of the objects, and what the sample shows of its values.
type jsonField struct {
	name                              string
	texts, integers, fractions, bools int
	vectors, others                   int
	length                            int  // of its first vector
	isNearVector                      bool // it holds an array of numbers further in, or of numbers in quotes
}

func (f *jsonField) count(token []byte) {
	switch b := token[0]; {
	case b == 'n':
	case b == '"':
		f.texts++
	case b == 't' || b == 'f':
		f.bools++
	case b == '[' && isVector(token):
		if f.vectors++; f.vectors == 1 {
			f.length = bytes.Count(token, []byte(",")) + 1
		}
	case b == '[' && len(bytes.Trim(token, "[] \t")) == 0:
	case b == '[' || b == '{':
		f.others++
		f.isNearVector = f.isNearVector || numericArray.Match(head(token, 1<<10)) || nestedNumber.Match(token)
	default:
		if _, err := ParseWhole(token); err == nil && !bytes.ContainsAny(token, ".eE") {
			f.integers++
		} else if bytes.ContainsAny(token, ".eENI") {
			f.fractions++
		} else {
			f.others++ // past 64 bits: only its text keeps it
		}
	}
}

var (
	nestedNumber = regexp.MustCompile(`^\[\s*\[[\s[]*-?\d`)
	numericArray = regexp.MustCompile(`\[\s*"?-?\d[\d.eE+-]*"?\s*,\s*"?-?\d[\d.eE+-]*"?\s*[,\]]`)
)

// isVector takes a flat array with a number in it. A null among them is found later.
func isVector(token []byte) bool {
	return !bytes.ContainsAny(token[1:], `[{"`) && bytes.ContainsAny(token, "0123456789NI")
}

func (f *jsonField) numbers() int { return f.integers + f.fractions }

func (f *jsonField) kind() LabelKind {
	switch all := f.texts + f.numbers() + f.bools + f.vectors + f.others; {
	case all == 0:
		return LabelJSON
	case all == f.texts:
		return LabelText
	case all == f.integers:
		return LabelInt
	case all == f.numbers():
		return LabelFloat
	case all == f.bools:
		return LabelBool
	}
	return LabelJSON
}

// A jsonPlan is how JSON Lines are to be read, as the sample shows.
type jsonPlan struct {
	firstLine int64
	fields    []jsonField    // nil if the rows are arrays
	index     map[string]int // of each field
	columns   columnPlan     // of the fields
	vector    int            // the field that holds the row, or -1 if each value has a key
	width     int            // of the vector
}

var errJSONDocument = errors.New("the line holds a whole table, and JSON Lines has one row on each line; convert it with jq -c '.[]'")

func planJSON(src *source, text []byte) (p *jsonPlan, rows int, err error) {
	p = &jsonPlan{index: map[string]int{}, vector: -1}
	line := int64(0)
	for text := range bytes.Lines(text) {
		s := &jsonScanner{text: text}
		if line++; isBlankJSON(s) {
			continue
		}
		if rows++; rows == 1 {
			p.firstLine = line
		}
		if rows == 1 && s.next() != '{' {
			if p.width, err = firstVectorWidth(s); err != nil {
				return nil, sampleRows, src.errorOnLine(line, -1, err)
			}
			return p, sampleRows, nil
		}
		if s.next() != '{' {
			break // decode reports it in its turn
		}
		if err := s.each('}', func() error { return p.countMember(s) }); err != nil && rows == 1 {
			return nil, sampleRows, src.errorOnLine(line, -1, err)
		}
	}
	if rows == 0 {
		return nil, 0, src.wrap(errNoRows)
	}
	if isTable := func(f jsonField) bool { return f.name == "data" && f.isNearVector }; rows == 1 && src.opts.Array == "" && slices.ContainsFunc(p.fields, isTable) {
		// pandas writes an array called index beside it, which is no row.
		return nil, rows, src.errorOnLine(p.firstLine, -1, errors.New(`the line holds a whole table under "data", and JSON Lines has one row on each line; convert it with jq -c '.data[]'`))
	}
	if err := p.assignRoles(src.opts); err != nil {
		return nil, rows, src.wrap(err)
	}
	return p, rows, nil
}

// isBlankJSON also moves past a byte-order mark, as joined files have.
func isBlankJSON(s *jsonScanner) bool {
	if hasMark(byteOrderMark)(s.text) {
		s.at = len(byteOrderMark)
	}
	return s.next() == '\n' || hasMark("```")(s.text)
}

var errNotJSONRow = errors.New("the line is not a JSON array or object, as each row must be; correct it, or name another format with --from")

func firstVectorWidth(s *jsonScanner) (int, error) {
	if s.next() != '[' {
		return 0, errNotJSONRow
	}
	rest := bytes.TrimLeft(s.text[s.at+1:], " \t")
	width := bytes.Count(rest, []byte(",")) + 1
	switch {
	case rest[0] == '[' || rest[0] == '{' || rest[0] == '\n':
		return 0, errJSONDocument
	case rest[0] == ']':
		return 0, errors.New("the array is empty; check the step that made this input")
	case width > maxWidth:
		return 0, tooWideError(int64(width))
	}
	return width, nil
}

func (p *jsonPlan) countMember(s *jsonScanner) error {
	key, err := s.key()
	if err != nil {
		return err
	}
	token, err := s.value(1)
	if err != nil {
		return err
	}
	i, seen := p.index[string(key)]
	if !seen {
		i = len(p.fields)
		p.index[string(key)], p.fields = i, append(p.fields, jsonField{name: string(key)})
	}
	p.fields[i].count(token)
	return nil
}

func (p *jsonPlan) assignRoles(opts Options) (err error) {
	var names, vectors []string
	roles := make([]role, len(p.fields))
	for i, f := range p.fields {
		names, roles[i] = append(names, f.name), asLabel
		if f.vectors > 0 && f.vectors >= f.others {
			vectors = append(vectors, f.name)
		}
	}
	if opts.Array == "" && (len(vectors) == 0 || hasColumnNames(opts.Columns)) {
		for i, f := range p.fields {
			if f.numbers() > 0 && (f.texts < 2 || f.texts < f.numbers()) && f.others+f.vectors == 0 {
				roles[i] = asValue
			}
			if f.isNearVector && opts.Columns == "" { // any other number is more likely to be its id than the data
				return fmt.Errorf("%q holds nested arrays or quoted numbers, and only a flat array of numbers is a row; convert it, or pick other keys with --columns", f.name)
			}
		}
		if p.columns, err = newColumnPlan(opts.Columns, names, roles); err == nil && len(p.columns.values) == 0 {
			err = errors.New("its objects have no flat array of numbers and no number; put each row on a line, as [1, 2] or {\"id\": 7, \"v\": [1, 2]}")
		}
		return err
	}
	i, err := pickArray(opts.Array, "numeric array", vectors)
	if err != nil {
		return err
	}
	p.vector = slices.Index(names, vectors[i])
	if roles[p.vector], p.width = asValue, p.fields[p.vector].length; p.width > maxWidth {
		return tooWideError(int64(p.width))
	}
	p.columns, err = newColumnPlan("", names, roles)
	return err
}
