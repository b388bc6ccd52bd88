package table

import (
	"strings"
	"testing"
)

func TestWordVectors(t *testing.T) {
	const words, want = "the 0.5 1\n, 2 3\n1999 4 5\n\" 6 7\n# 8 9 \nnan 1 1\n", "[the] 0.5 1 / [,] 2 3 / [1999] 4 5 / [\"] 6 7 / [#] 8 9 / [nan] 1 1"
	for _, name := range []string{"in", "in.txt", "in.VEC"} {
		checkCases(t, name, []readCase{
			{words, Options{}, want},
			{"6 2\n" + words, Options{}, want},
			{", 0.5 1\n1999 2 3\n2000 4 5\n2001 4 5\nthe 6 7\n", Options{}, "[,] 0.5 1 / [1999] 2 3 / [2000] 4 5 / [2001] 4 5 / [the] 6 7"},
			{"2 2\n7 0.5 1\n9 2 3\n", Options{}, "[7] 0.5 1 / [9] 2 3"},
			{"2 1\na 0.5\nb 2\n", Options{}, "[a] 0.5 / [b] 2"},
			{"2 2\na 1 2\n. . . 3 4\n", Options{}, "[a] 1 2 / [. . .] 3 4"},
			{"2 2\na 1 2\nb 3 4\n", Options{Columns: "2"}, "[a] 2 / [b] 4"},
			{"7 2\n" + words, Options{}, "error: cut short: its first line counts 7 words, and it has 6"},
			{"5 2\n" + words, Options{}, "error: its first line counts 5 words, and it has 6"},
			{"2 2\na 1 2\nb 3 4 5\n", Options{}, "error: line 3, column 4: the row has 4"},
			{"2 2\na 1 2\nb 3\n", Options{}, "error: line 3, column 3: the row has 2"},
			{"2 2\na 1 2\nb O.7 4\n", Options{}, `error: line 3, column 2: "O.7"`},
		})
	}
	checkCases(t, "in.vec", []readCase{
		{"1999 1 2\n2000 3 4\n", Options{}, "[1999] 1 2 / [2000] 3 4"},
		{"1999 1\n2000 3\n", Options{Format: "glove"}, "[1999] 1 / [2000] 3"},
		{"1 16000000\na 1 2\n", Options{}, "error: line 2, column 4: the word has 2 values, but line 1 gives the dimension as 16000000"},
		{"1 2\n", Options{}, "error: there are no rows"},
		{"a,1,2\n", Options{}, "error: the word has no values"},
	})
}

func TestWordWriter(t *testing.T) {
	for _, c := range []struct{ in, format, want, note string }{
		{"a,1,2\n\",\",3,4\n", "word2vec", "2 2\na 1 2\n, 3 4\n", ""},
		{",w,x\n0,a,1\n1,b,2\n", "glove", "a 1\nb 2\n", "leaves out the names of the columns and 1 column of labels"},
		{"5,6\n7,8\n", "vec", "2 2\n0 5 6\n1 7 8\n", "their numbers from 0 stand as the words"},
	} {
		got, notes, err := convert("in", c.in, c.format, 1)
		if wantNote(t, notes, c.note); got != c.want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, c.want)
		}
	}
	if _, _, err := convert("in", "a,1\nb c,2\n", "glove", 1); err == nil || !strings.Contains(err.Error(), `line 2: the label "b c"`) {
		t.Errorf("a word with a space: got %v", err)
	}
}
