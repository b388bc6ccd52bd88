package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

// Octave's save describes a variable in comments. Only for some types are the
// lines below them its rows: a sparse matrix has triples there, a diagonal one
// its diagonal, and an array with ndims one value on each line.
var (
	octaveVariable = regexp.MustCompile(`(?m)^# name: .*\n# type: (?:global )?(.*)\n(?:# (ndims|rows): (\d+))?`)
	octaveRowTypes = []string{"matrix", "float matrix", "bool matrix", "scalar", "float scalar"}
)

// octaveRows returns the number of rows that Octave's comments state, or -1.
func octaveRows(text []byte) (int64, error) {
	m := octaveVariable.FindSubmatch(head(text, 1<<10))
	if m == nil {
		return -1, nil
	}
	if !slices.Contains(octaveRowTypes, string(m[1])) || string(m[2]) == "ndims" {
		return -1, fmt.Errorf("Octave has saved this %s in a form that is not row by row; make it a full matrix of two axes, and write it with csvwrite", //nolint:staticcheck // a name
			excerpt(m[1]))
	}
	if rows, err := strconv.ParseInt(string(m[3]), 10, 64); err == nil {
		return rows, nil
	}
	return -1, nil
}
