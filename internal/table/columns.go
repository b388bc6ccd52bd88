package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// CheckColumns reports what is wrong with a list for Options.Columns, as far as
// that shows without the file.
func CheckColumns(list string) error {
	_, err := splitColumns(list)
	return err
}

// splitColumns splits at commas. A name that holds one goes in double quotes.
func splitColumns(list string) ([]string, error) {
	r := csv.NewReader(strings.NewReader(list))
	r.LazyQuotes, r.TrimLeadingSpace = true, true
	items, _ := r.Read() // with lazy quotes, only an empty list fails
	for i, item := range items {
		items[i] = strings.TrimSpace(item)
	}
	if len(items) == 0 || slices.Contains(items, "") {
		return nil, errors.New("list names, numbers from 0 or ranges, with commas between them, as in x,y or 0,2:5")
	}
	return items, nil
}

// hasColumnNames reports whether a list has more than numbers and their ranges.
func hasColumnNames(list string) bool { return strings.Trim(list, "0123456789:, ") != "" }

// pickColumns returns the numbers of the columns that a list picks, in its
// order, of count columns. Their names may be nil.
func pickColumns(list string, count int, names []string) ([]int, error) {
	items, err := splitColumns(list)
	if err != nil {
		return nil, err
	}
	var picked []int
	seen := map[int]bool{}
	for _, item := range items {
		first, end, err := columnRange(item, count, names)
		if err != nil {
			return nil, fmt.Errorf("--columns %s: %w", item, err)
		}
		for col := first; col < end; col++ {
			if seen[col] {
				return nil, fmt.Errorf("--columns picks column %d twice; list each once", col)
			}
			picked, seen[col] = append(picked, col), true
		}
	}
	return picked, nil
}

func columnRange(item string, count int, names []string) (first, end int, err error) {
	from, to, isRange := strings.Cut(item, ":")
	if first, err = findColumn(item, count, count-1, names); err == nil || !isRange {
		return first, first + 1, err
	}
	first, end, err = 0, count, nil
	if from = strings.TrimSpace(from); from != "" {
		first, err = findColumn(from, count, count-1, names)
	}
	if to = strings.TrimSpace(to); to != "" && err == nil {
		end, err = findColumn(to, count, count, names)
	}
	if err == nil && first >= end {
		err = errors.New("the range is empty, since A:B runs from A up to B and leaves out B")
	}
	return first, end, err
}

// findColumn takes a number up to most, or else a name.
func findColumn(item string, count, most int, names []string) (int, error) {
	number, notNumber := strconv.ParseUint(item, 10, 31)
	if notNumber == nil && int(number) <= most {
		return int(number), nil
	}
	for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		isIt := func(name string) bool { return equal(name, item) }
		if col := slices.IndexFunc(names, isIt); col >= 0 && slices.ContainsFunc(names[col+1:], isIt) {
			return 0, errors.New("several columns have that name; pick one by its number")
		} else if col >= 0 {
			return col, nil
		}
	}
	switch {
	case notNumber == nil:
		return 0, fmt.Errorf("there are only %s, numbered from 0", Count(count, "column"))
	case names == nil:
		return 0, fmt.Errorf("the columns have no names; pick them by number, from 0 to %d, or by range, as in 0:%d", count-1, count)
	}
	return 0, fmt.Errorf("no column is called %q; the names are %s", item, listNames(names))
}

// pickArray returns the number of the array that the user named, or of the only one.
func pickArray(want, noun string, names []string) (int, error) {
	switch i := slices.Index(names, want); {
	case len(names) == 0:
		return 0, fmt.Errorf("it holds no %s; check the step that made this input", noun)
	case want == "" && len(names) == 1:
		return 0, nil
	case want == "":
		return 0, fmt.Errorf("it holds %s: %s; pick one with --array", Count(len(names), noun), listNames(names))
	case i < 0:
		return 0, fmt.Errorf("it holds no %s called %q, only %s; pick one with --array", noun, want, listNames(names))
	default:
		return i, nil
	}
}

// A role is what is made of one of a file's columns.
type role uint8

const (
	asValue role = iota
	asLabel
	leftOut
	asPadding // it has no name and nothing in it, and must stay so
)

// A columnPlan says what becomes of each of a file's columns.
type columnPlan struct {
	names  []string // of all the columns, or nil
	roles  []role
	values []int // the columns of values, in the order of a row
	labels []int
}

// newColumnPlan applies --columns to the roles that the content suggests.
func newColumnPlan(list string, names []string, roles []role) (p columnPlan, err error) {
	p = columnPlan{names: names, roles: roles}
	if list != "" {
		if p.values, err = pickColumns(list, len(roles), names); err != nil {
			return p, err
		}
		for col, r := range roles {
			if r == asValue {
				roles[col] = leftOut
			}
		}
		for _, col := range p.values {
			roles[col] = asValue
		}
	} else {
		p.values = p.withRole(asValue)
	}
	if p.labels = p.withRole(asLabel); len(p.values) > maxWidth {
		return p, tooWideError(int64(len(p.values)))
	}
	return p, nil
}

func (p columnPlan) withRole(want role) (columns []int) {
	for col, r := range p.roles {
		if r == want {
			columns = append(columns, col)
		}
	}
	return columns
}

func (p columnPlan) layout(t Type) Layout {
	l := Layout{Type: t, Width: len(p.values)}
	position := 0
	for col, r := range p.roles {
		switch r {
		case asValue:
			position++
		case asLabel:
			if l.Labels = append(l.Labels, Label{Position: position}); p.names != nil {
				l.Labels[len(l.Labels)-1].Name = p.names[col]
			}
		}
	}
	if p.names != nil {
		for _, col := range p.values {
			l.Names = append(l.Names, p.names[col])
		}
	}
	return l
}

// note says what was taken as data, unless that is every column.
func (p columnPlan) note(src *source) {
	if i := slices.IndexFunc(p.values, p.isIdentifier); i >= 0 && src.opts.Columns == "" {
		src.notef("the column %s was read as data; to leave it out, list the others with --columns", quoteName(p.names[p.values[i]]))
	}
	dropped := p.withRole(leftOut)
	if len(dropped)+len(p.labels) == 0 {
		return
	}
	text := fmt.Sprintf("the data is %s (%s)", Count(len(p.values), "column"), p.describe(p.values, 1))
	if len(p.labels) > 0 {
		text += "; labels: " + p.describe(p.labels, 1)
	}
	if len(dropped) > 0 {
		text += "; left out: " + p.describe(dropped, 1)
	}
	src.notef("%s", text)
}

var identifierName = regexp.MustCompile(`^(?i:(.*[_ .])?id|idx|index)$`)

// isIdentifier reports whether a column's name says that its numbers are no measurements.
func (p columnPlan) isIdentifier(col int) bool {
	return p.names != nil && identifierName.MatchString(p.names[col])
}

// describe lists columns by name, or else by numbers that start at base.
func (p columnPlan) describe(columns []int, base int) string {
	var list []string
	for i := 0; i < len(columns); i++ {
		first := columns[i]
		if p.names != nil && p.names[first] != "" {
			list = append(list, quoteName(p.names[first]))
			continue
		}
		for p.names == nil && i+1 < len(columns) && columns[i+1] == columns[i]+1 {
			i++
		}
		if list = append(list, fmt.Sprint("column ", base+first)); columns[i] > first {
			list[len(list)-1] = fmt.Sprintf("columns %d to %d", base+first, base+columns[i])
		}
	}
	return shortList(list)
}

// pickFromVector applies --columns to the values of a row that has no names. It
// returns nil if they are all taken.
func (s *source) pickFromVector(width int) ([]int, error) {
	if s.opts.Columns == "" {
		return nil, nil
	}
	picked, err := pickColumns(s.opts.Columns, width, nil)
	if err != nil {
		return nil, s.wrap(err)
	}
	if len(picked) < width {
		s.notef("the data is %d of the %d columns (%s, counting from 0)", len(picked), width, columnPlan{}.describe(picked, 0))
	}
	return picked, nil
}

// quoteName quotes a name where it would be hard to see in a message.
func quoteName(name string) string {
	if name == "" || strings.ContainsFunc(name, func(c rune) bool { return c == ',' || c == ';' || !strconv.IsGraphic(c) }) {
		return strconv.Quote(excerpt([]byte(name)))
	}
	return name
}

// listNames shows enough of the names for the user to pick one.
func listNames(names []string) string {
	const most = 300
	var list []string
	for _, name := range head(names, most) {
		list = append(list, quoteName(name))
	}
	if len(names) > most {
		list = append(list, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(list, ", ")
}

func shortList(list []string) string {
	const most = 12
	if len(list) > most {
		list = []string{list[0], list[1], list[2], "...", list[len(list)-1]}
	}
	return strings.Join(list, ", ")
}

// excerpt shortens text for a message.
func excerpt(text []byte) string {
	const most = 40
	if len(text) <= most {
		return string(text)
	}
	return strings.ToValidUTF8(string(text[:most]), "") + "..."
}

// columnNames returns distinct names for the labels and values, for a format
// whose columns must have them. The values are one column if asOne.
func (l Layout) columnNames(asOne bool) (labels, values []string) {
	taken := map[string]bool{}
	claim := func(name, otherwise string) string {
		if name == "" {
			name = otherwise
		}
		unique := name
		for i := len(taken); taken[unique]; i++ {
			unique = fmt.Sprint(name, "_", i)
		}
		taken[unique] = true
		return unique
	}
	if asOne {
		values = []string{claim(l.Array, defaultArrayName)}
	} else {
		for i, name := range l.Names {
			values = append(values, claim(name, fmt.Sprint("column", i)))
		}
	}
	for _, label := range l.Labels {
		labels = append(labels, claim(label.Name, "label"))
	}
	return labels, values
}

const defaultArrayName = "values"

// asVector turns the layout's one column into a vector with the column's name.
func (l Layout) asVector(width int) Layout {
	out := l.WithColumns(l.Type, width, "")
	if out.Names = nil; l.Names != nil {
		out.Array = l.Names[0]
	}
	return out
}

// noteVector says which column is the data, if there are others.
func (s *source) noteVector(l Layout, leftOut []string) {
	var labels []string
	for _, label := range l.Labels {
		labels = append(labels, quoteName(label.Name))
	}
	text := ""
	if labels != nil {
		text += "; labels: " + shortList(labels)
	}
	if leftOut != nil {
		text += "; left out: " + listNames(leftOut)
	}
	if text != "" {
		s.notef("the data is the array %s%s", quoteName(l.Array), text)
	}
}

// isIndexName takes the names that pandas makes up for an index that has none.
func isIndexName(name string) bool {
	return strings.HasPrefix(name, "Unnamed: 0") || strings.HasPrefix(name, "__index_level_")
}
