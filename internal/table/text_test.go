package table

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf16"
)

func wide(order binary.ByteOrder, text string) string {
	return encode(order, utf16.Encode([]rune(text)))
}

var textSpellings = map[string]string{
	"plain":               "1.5,-2\n300,0.25\n",
	"no last newline":     "1.5,-2\n300,0.25",
	"CRLF":                "1.5,-2\r\n300,0.25\r\n",
	"CR":                  "1.5,-2\r300,0.25\r",
	"CR CR LF":            "1.5,-2\r\r\n300,0.25\r\r\n",
	"BOM and quotes":      "\ufeff\"1.5\",\"-2\"\r\n\" 300 \", \"0.25\"",
	"joined files":        "\ufeff1.5,-2\n\ufeff300,0.25\n",
	"UTF-16":              wide(binary.LittleEndian, "\ufeff1.5\t\u22122\r\n300\t0.25\r\n"),
	"UTF-16, big-endian":  wide(binary.BigEndian, "\ufeff1.5,-2\n300,0.25"),
	"UTF-16 with no mark": wide(binary.LittleEndian, "1.5,-2\n300,0.25\n"),
	"UTF-32":              encode(binary.LittleEndian, []rune("\ufeff1.5,-2\n300,0.25\n")),
	"spaces round cells":  " 1.5 , -2\t\n300,\t0.25  \n",
	"tabs after commas":   "1.5,\t-2\n300,\t0.25\n",
	"blank lines":         "\ufeff\n\n1.5,-2\n \t\r\n300,0.25\n\n\n",
	"separators alone":    ";;\n1.5;-2\n;\n300;0.25\n;;;\n",
	"last separator":      "1.5,-2,\n300,0.25,\n",
	"one last separator":  "1.5,-2\n300,0.25,\n",
	"first separator":     "|1.5|-2|\n|300|0.25|\n",
	"tabs":                "1.5\t-2\n300\t0.25\n",
	"runs of spaces":      "   1.5    -2  \n 300.0  0.25\n",
	"spaces and tabs":     "1.5 -2\n300\t0.25\n",
	"sep line":            "sep=;\r\n1,5;-2\r\n300;0,25\r\n",
	"odd sep line":        "\"sep=:\"\n1.5:-2\n300:0.25\n",
	"decimal commas":      "1,5;-2\n300;2,5e-1\n",
	"the same with tabs":  "1,5\t-2\n300\t0,25\n",
	"and with spaces":     "1,5 -2\n300 0,25\n",
	"and with commas":     "\"1,5\",-2\n300,\"0,25\"\n",
	"other spellings":     "+15E-1,\u22122.\n3e+2,.25\n",
	"Fortran":             " 0.15D+01 -0.2D+01\n 0.3D+03 2.5D-01\n",
	"numpy":               "# x, \"y\n1.500000000000000000e+00 -2.000000000000000000e+00\n#2 3\n3.000000000000000000e+02 2.500000000000000000e-01\n# end\n",
	"Octave":              "# Created by Octave 9.2.0, Mon <a@b>\n# name: m\n# type: matrix\n# rows: 2\n# columns: 2\n 1.5 -2\n 300 0.25\n\n\n",
	"MATLAB":              "% made today\n1.5,-2\n300,0.25\n",
	"title":               "Run of May\n\n1.5,-2\n300,0.25\n",
	"title with a number": "Run 5 of 9\n\n1.5 -2\n300 0.25\n",
	"code fence":          "```csv\n1.5,-2\n300,0.25\n```\n",
}

func TestTextSpellings(t *testing.T) {
	for name, content := range textSpellings {
		eachSource(t, name, content, false, wantText("1.5 -2 / 300 0.25"))
	}
	eachSource(t, "extremes", "5e-324,1e-400,-0,-inf", false,
		wantValues(4, Batch{Float64: []float64{5e-324, 0, math.Copysign(0, -1), math.Inf(-1)}}))
	eachSource(t, "whole", "9007199254740993;\"3,0\"; \u22121e3", true, wantValues(3, Batch{Int64: []int64{1<<53 + 1, 3, -1000}}))
}

var textTables = map[string]string{
	"0,1,2,class\n0.5,1,2,3\n":                        "0 1 2 class: 0.5 1 2 3",
	",0,1,2,class\n7,5,1,2,a\n3,1,1,2,b\n":            "[] 0 1 2 [class]: [7] 5 1 2 [a] / [3] 1 1 2 [b]",
	"0,1,cat\n0.5,1,dog\n":                            "0 1 [cat] / 0.5 1 [dog]",
	"\"1\" 0.5 1\n\"2\" 2 3\n":                        "[1] 0.5 1 / [2] 2 3",
	"\"1\",\"5\"\n\"2\",\"3\"\n":                      "1 5 / 2 3",
	"\"1\" \"2\"\n\"1\" 0.5 1\n\"2\" 2 3\n":           "[] 1 2: [1] 0.5 1 / [2] 2 3",
	"x y\n3 0.5 1\n1 2 3\n":                           "[] x y: [3] 0.5 1 / [1] 2 3",
	"word,x\nthe,1\n3.14,2\nof,3\n":                   "[word] x: [the] 1 / [3.14] 2 / [of] 3",
	"x,y\n1,2\n3,4\n":                                 "x y: 1 2 / 3 4",
	"x\n1\n2\n":                                       "x: 1 / 2",
	"x,y\n1,2,\n3,4,\n":                               "x y: 1 2 / 3 4",
	"x;y;\n1;2;\n":                                    "x y: 1 2",
	"l1,O2\n1,2\n":                                    "l1 O2: 1 2",
	"PAR1,PAR2\n1,2\n":                                "PAR1 PAR2: 1 2",
	"[m],[s]\n1,2\n":                                  "[m] [s]: 1 2",
	"#,x\n1,2\n":                                      "# x: 1 2",
	"Results, May\n\nx,y\n1,2\n":                      "x y: 1 2",
	"Results;;\n;;\nx;y;z\n1;2;3\n":                   "x y z: 1 2 3",
	"Rate,100\nBy,Ann\n\nx,y\n1,2\n3,4\n":             "x y: 1 2 / 3 4",
	"Rate,100,\nx,y,z\na,1,2\nb,3,4\n":                "[x] y z: [a] 1 2 / [b] 3 4",
	"My test data\nx y z\n1 2 3\n":                    "x y z: 1 2 3",
	"x,y\n(m),(s)\n1,2\n":                             "x y: 1 2",
	"left,right,\nx,y,z\n1,2,3\n":                     "x y z: 1 2 3",
	"left,,right\nx,y,z\n1,2,3\n":                     "x y z: 1 2 3",
	",,\n,x,y\n,1,2\n,3,4\n":                          "x y: 1 2 / 3 4",
	",0,1\n0,0.5,1\n1,2,3\n":                          "[] 0 1: [0] 0.5 1 / [1] 2 3",
	",0,1\n7,5,1\n3,2,3\n":                            "[] 0 1: [7] 5 1 / [3] 2 3",
	",0\n0,5\n":                                       "[] 0: [0] 5",
	",400,410\n0,0.5,1\n1,2,3\n":                      "[] 400 410: [0] 0.5 1 / [1] 2 3",
	" 0 1\n0 0.5 1\n1 2 3\n":                          "[] 0 1: [0] 0.5 1 / [1] 2 3",
	"\tx\ty\n0\t0.5\t1\n":                             "[] x y: [0] 0.5 1",
	",Unnamed: 0,x\n0,0,5\n":                          "[] [Unnamed: 0] x: [0] [0] 5",
	"id,0,1\n4,0.5,1\n":                               "id 0 1: 4 0.5 1",
	"\"0\",\"1\"\n0.5,1\n":                            "0 1: 0.5 1",
	"x,y,2020\n1,2,3\n":                               "x y 2020: 1 2 3",
	"\"\",\"V1\",\"V2\"\n\"1\",0.5,1\n\"2\",2,3\n":    "[] V1 V2: [1] 0.5 1 / [2] 2 3",
	"\"V1\" \"V2\"\n\"1\" 0.5 1\n\"5\" 2 3\n":         "[] V1 V2: [1] 0.5 1 / [5] 2 3",
	"x\ty\nMazda RX4\t21\t6\nFiat 128\t32.4\t4\n":     "[] x y: [Mazda RX4] 21 6 / [Fiat 128] 32.4 4",
	"1,2,3\n0.5,1,2\n":                                "1 2 3 / 0.5 1 2",
	"0.0,1,2\n0.5,1,2\n":                              "0 1 2 / 0.5 1 2",
	"cat,1,2\n":                                       "[cat] 1 2",
	"x,y,class\n1,2,cat\n":                            "x y [class]: 1 2 [cat]",
	"1,a,2\n3,b,4\n5,6,7\n":                           "1 [a] 2 / 3 [b] 4 / 5 [6] 7",
	"x,note\n1,\n2,odd\n3,\n":                         "x [note]: 1 [] / 2 [odd] / 3 []",
	"2024-01-05 10:00,1\n2024-01-06 10:00,2\n":        "[2024-01-05 10:00] 1 / [2024-01-06 10:00] 2",
	"05.01.2024;1,5\n06.01.2024;2\n":                  "[05.01.2024] 1.5 / [06.01.2024] 2",
	"a;b;1,5\nc;d;2,5\n":                              "[a] [b] 1.5 / [c] [d] 2.5",
	"a;b,1,5\nc;d,2,5\n":                              "[a;b] 1 5 / [c;d] 2 5",
	"Apollo 11\t1\t2\nApollo 12\t3\t4\n":              "[Apollo 11] 1 2 / [Apollo 12] 3 4",
	"took 5 of 10 pears,1\ntook 2 of 9 plums,3\n":     "[took 5 of 10 pears] 1 / [took 2 of 9 plums] 3",
	"\"New York\" 1 2\nParis 3 4\nRome 5 6\n":         "[New York] 1 2 / [Paris] 3 4 / [Rome] 5 6",
	"\"a,\"\"b\"\"\n# c\",1\n\"Al\" Smith,2\n":        "[a,\"b\"\n# c] 1 / [\"Al\" Smith] 2",
	"colour,x\n#ff0000,1\n# a note\n#00ff00,2\n":      "[colour] x: [#ff0000] 1 / [#00ff00] 2",
	"#1,5\nb,6\nc,7\n":                                "[#1] 5 / [b] 6 / [c] 7",
	"caf\xe9,\x80\nna\xefve,1\n":                      "[café] €: [naïve] 1",
	"1,234;5,678\n":                                   "1.234 5.678",
	"NaN,1\n2,-Inf\n":                                 "NaN 1 / 2 -Inf",
	wide(binary.BigEndian, "\ufeff名,x\n\U0001f600,1"): "[名] x: [\U0001f600] 1",
}

func TestHeadersAndLabels(t *testing.T) {
	for content, want := range textTables {
		eachSource(t, content, content, false, wantText(want))
	}
}

const spectrum = "909.1,908.3,907.4,906.6,905.7,904.9,904,903.2,902.3,901.5\n"

var textFaults = map[string]string{
	"0,1,2,class\n0.5,1,2,a\n1,1,2,b\n":                       "line 1: 0,1,... above rows of fractions",
	"0,1,2,O.7\n0.5,1,2,3\n":                                  `line 1, column 4: "O.7"`,
	"1,2,3\n" + strings.Repeat("0.5,1,2\n", 8):                "line 1: 1,2,... may be the names",
	spectrum + "0,1,0,1,0,1,0,1,0,1\n":                        "line 1: 909.1,908.3,... may be the names",
	",g,g\n,0,1\n0,0.5,1\n1,2,3\n":                            "line 2: the line has no row index",
	"Wert\n1,5\n2,25\n":                                       `line 2: below the one name "Wert", a comma may mark decimals`,
	"Wert\n7,5\n2\n-3,25\n":                                   "add --decimal , if it does",
	"1,5\n2\n3,5\n":                                           "if commas mark decimals, add --decimal ,",
	"x,y\n1,<0.1\n2,<0.1\n":                                   `line 2, column 2: "<0.1" is not a plain number`,
	"1,2 # a\n3,4 # b\n":                                      `line 1, column 2: "2 # a"`,
	"x,y\n1,O.7\n2,O.8\n3,0.5\n":                              `line 2, column 2: "O.7"`,
	"x,y\n1,.5\n2,n.d.\n3,n.d.\n4,n.d.\n5,.7\n":               `line 3, column 2: "n.d."`,
	"a\t1,2,3\nb\t4,5,6\n":                                    "has a tab before a number",
	"# name: s\n# type: sparse matrix\n# nnz: 1\n1 1 5\n":     "saved this sparse matrix in a form",
	"# name: r\n# type: double_range\n1 5 1\n":                "not row by row",
	"# name: m\n# type: matrix\n# ndims: 3\n 1 1 2\n 5\n 6\n": "not row by row",
	"# name: m\n# type: matrix\n# rows: 3\n 1 2\n 3 4\n":      "its comments count 3 rows, and it has 2",
	"%%MatrixMarket matrix coordinate\n2 2 1\n1 1 5\n":        "a Matrix Market file",
	"":                                   "in: there are no rows",
	"\ufeff \n\r\n# nothing\n":           "in: there are no rows",
	"x,y\n":                              "in: there are no rows of numbers",
	"1,2,3\n\n4,5\n6,7,8\n":              "line 3, column 3: the row has 2 values, but line 1 has 3; give every row",
	"\n1,2\n4,5,6\n":                     "line 3, column 3: the row has 3 values, but line 2 has 2",
	"1,2\n3,4,5\n6,7,8\n":                "line 1, column 3: the row has 2 values, but line 2 has 3",
	"1\n3,4,5\n6,7,8\n":                  "line 1, column 2: the row has 1 value",
	"1,2,3\n4":                           "line 2, column 2: the row has 1 value, but line 1 has 3; the file may have been cut",
	"x,y\n1,5,2,5\n3,5,4,5\n":            "line 1, column 3: the row has 2 values, but line 2 has 4",
	"x,y,z\n1,2\n3,4\n":                  "line 1, column 3: the row has 3 values, but line 2 has 2",
	"1;2;3\n4,5,6\n7,8,9\n":              "line 1, column 2",
	"1,2\n3,O.7\n":                       `line 2, column 2: "O.7" is not a number; correct it`,
	"O.7,2\n3,4\n":                       `line 1, column 1: "O.7" is not a number`,
	"abc,2\n3,4\n":                       "if the line is a header, add --header yes",
	"O.7\n3\n4\n":                        `line 1, column 1: "O.7"`,
	"O.7,2\n":                            `line 1, column 1: "O.7"`,
	"1,abc,3\n":                          `line 1, column 2: "abc"`,
	"x,y\n1,abc\n":                       `line 2, column 2: "abc"`,
	"cat,O.7\ndog,1\nfox,2\n":            `line 1, column 2: "O.7"`,
	"name,x\ncat,abc\ndog,1\nfox,2\n":    `line 2, column 2: "abc"`,
	"name,x,y\ncat,,\ndog,1,2\nfox,3,4":  "line 2, column 2: the cell is empty",
	"cat,,\ndog,1,2\nfox,3,4\n":          "line 1, column 2: the cell is empty",
	"name,x,y\ncat\ndog,1,2\nfox,3,4\n":  "line 2, column 2: the row has 1 value",
	"cat,NA,NA\ndog,1,2\nfox,3,4\n":      `line 1, column 2: "NA" marks a missing value`,
	"x 1 2\n3 4 5\n6 7 8\n":              `line 1, column 1: "x"`,
	"1,2\n3,4\nx,y\n5,6\n":               `line 3, column 1: "x"`,
	"1,-1e999\n":                         "column 2: -1e999 is too large for a float64",
	"1,2\n3,0x1p4\n":                     `column 2: "0x1p4" is not a number`,
	"0,1,2\n1,1,1\n0.5,1,2\n":            "line 1: 0,1,... above rows of fractions may be the header",
	"word,0,1\ncat,0.5,1\ndog,1,2\n":     "add --header yes if it is, or --header no",
	"land,2019,2020\na,5,1\nb,1,2\n":     "line 1: 2019,2020,... may be the names of columns",
	"#DIV/0!,2\n3,4\n":                   `line 1, column 1: "#DIV/0!" is a spreadsheet's error value`,
	"1,2\n#N/A,4\n":                      "line 2, column 1",
	"1,2\n3,NA\n":                        `line 2, column 2: "NA" marks a missing value`,
	"1,2,3\n4,,6\n":                      "line 2, column 2: the cell is empty",
	"1,2,3\n4,5,\n":                      "line 2, column 3: the cell is empty",
	"1,2,\n4,5,6\n":                      "line 1, column 3: the cell is empty",
	",2,3\n4,5,6\n":                      "line 1, column 1: the cell is empty",
	"1,,3\n":                             "line 1, column 2: the cell is empty",
	"1\t\t3\n4\t\t6\n":                   "line 1, column 2: the cell is empty",
	"x,y\n1,\n2,\n":                      "line 2, column 2: the cell is empty",
	"1\n\"\"\n":                          "line 2, column 1: the cell is empty",
	"a,1\n\"b,2\nc,3\n":                  "line 2, column 1: the quote that opens this cell is not closed",
	"a,1\n\"b,2\n\"c\",3\n":              "line 2, column 1: the quote that opens this cell is not closed at the end",
	"\"a\nb\",1\nc,x\nd,3\n":             `line 3, column 2: "x"`,
	"1,\"1,234.5\"\n2,\"2,345.5\"\n":     `line 1, column 2: "1,234.5" has its digits grouped`,
	"1.234,5;2.345,6\n":                  `line 1, column 1: "1.234,5" has its digits grouped`,
	"1 234,5;2\n2 345,5;3\n":             "line 1, column 1: \"1 234,5\" has its digits grouped",
	"1,234\t5\n2,345\t6\n":               "may mark decimals or thousands; add --decimal ,",
	"1,5;2.5\n3,5;4,5\n":                 `line 1, column 2: "2.5" has another decimal mark than ","`,
	"1,12%\n2,13%\n":                     `line 1, column 2: "12%" is not a plain number`,
	"1,(2.5)\n2,3.5-\n3,4\n":             `"(2.5)" is not a plain number`,
	"id,v\n1,\"[1, 2]\"\n2,\"[3, 4]\"\n": `line 2, column 2: "[1, 2]" holds several numbers`,
	"\"1,2,3\"\n\"4,5,6\"\n":             "holds several numbers",
	"1,2,3\n4,5 6,7\n":                   `line 2, column 2: "5 6" holds several numbers`,
	"# name: a\n1 2\n# name: b\n3 4\n":   "line 3, column 1: another of Octave's variables",
	"\xff\xfe1\x00,\x002":                "cut short inside a character",
	"1," + strings.Repeat("1", 801):      "column 2: 1111111111111111111111111111111111111111... is longer than 800",
}

func TestTextFaults(t *testing.T) {
	for content, want := range textFaults {
		eachSource(t, excerpt([]byte(content)), content, false, wantError(want))
	}
	for content, want := range map[string]string{
		"1,2\n3,3.0000000000000000001\n": "line 2, column 2: 3.0000000000000000001 is not a whole number",
		"1,9223372036854775808\n":        "line 1, column 2: 9223372036854775808 does not fit",
		"1,NaN\n":                        "column 2: NaN is not finite",
	} {
		eachSource(t, want, content, true, wantError(want))
	}
}

func TestTextFlags(t *testing.T) {
	const named = "id,t,\"a,b\",x,y\np,1,2,3,4\nq,5,6,7,8\n"
	checkCases(t, "in", []readCase{
		{"0,1\n0.5,1\n", Options{Header: Yes}, "0 1: 0.5 1"},
		{"0,1\n0.5,1\n", Options{Header: No}, "0 1 / 0.5 1"},
		{"Title\nid,5\n1,2\n", Options{Header: Yes}, "id 5: 1 2"},
		{"x,y\n1,2\n3,4\n", Options{Header: No}, `error: line 1, column 1: "x"`},
		{"0,1\n", Options{Header: Yes}, "error: there are no rows"},
		{"Title\nx\n1\n2\n", Options{}, "error: if the line is a header, add --header yes"},
		{"Title\nx\n1\n2\n", Options{Header: Yes}, "x: 1 / 2"},
		{"Title\nx,\n1,\n2,\n", Options{}, "x: 1 / 2"},
		{"Wert\n1,5\n2,25\n", Options{Decimal: ','}, "Wert: 1.5 / 2.25"},
		{"Title\n7,5\n2,25\n", Options{Delimiter: ','}, "7 5 / 2 25"},
		{spectrum + spectrum, Options{Columns: "0"}, "909.1 / 909.1"},
		{"1,5\n2\n", Options{Decimal: ','}, "1.5 / 2"},
		{"1,5\n2\n", Options{Delimiter: ';'}, "1.5 / 2"},
		{"1,234\t5\n", Options{Decimal: ','}, "1.234 5"},
		{"1.234;5\n", Options{Decimal: ','}, "error: another decimal mark"},
		{"1\t\t2\n", Options{Delimiter: ' '}, "1 2"},
		{"1:2\n", Options{Delimiter: ':'}, "1 2"},
		{"1,5\n", Options{Format: "tsv"}, "1.5"},
		{named, Options{Columns: "y,x"}, "[id] y x: [p] 4 3 / [q] 8 7"},
		{named, Options{Columns: `"a,b", X`}, "[id] a,b x: [p] 2 3 / [q] 6 7"},
		{named, Options{Columns: "1,3:"}, "[id] t x y: [p] 1 3 4 / [q] 5 7 8"},
		{named, Options{Columns: "t:x"}, "[id] t a,b: [p] 1 2 / [q] 5 6"},
		{named, Options{Columns: "3:5"}, "[id] x y: [p] 3 4 / [q] 7 8"},
		{named, Options{Columns: "3:6"}, "error: --columns 3:6: there are only 5 columns"},
		{named, Options{Columns: "3:3"}, "error: the range is empty"},
		{named, Options{Columns: "x,3"}, "error: picks column 3 twice"},
		{named, Options{Columns: "z"}, `error: no column is called "z"; the names are id, t, "a,b", x, y`},
		{named, Options{Columns: "id,x"}, `error: line 2, column 1: "p" is not a number`},
		{named, Options{Array: "x"}, "error: it has no named arrays"},
		{"x,x\n1,2\n", Options{Columns: "x"}, "error: several columns have that name"},
		{"1,2\n", Options{Columns: "x"}, "error: the columns have no names"},
		{"# x y\n1 2\n", Options{Columns: "y"}, "y: 2"},
		{"1,,12%\n2,NA,13%\n", Options{Columns: "0"}, "1 [12%] / 2 [13%]"},
		{",x\n0,5\n", Options{Columns: ":"}, " x: 0 5"},
	})
}

func TestTextNotes(t *testing.T) {
	for content, want := range map[string]string{
		"0,1,2\n3,4,5\n":               "line 1: 0,1,... was read as a row of data",
		"0,9\n0,05\n0,07\n":            "line 2, column 1: 0,05 was read as two values",
		"Title\nx,y\n1,2\n":            `left out above them: line 1 ("Title")`,
		"id,x,y\na,1,2\n":              "the data is 2 columns (x, y); labels: id",
		"a,1,2\nb,3,4\nTotal,4,6\n":    `line 3: the row called "Total" was read as data`,
		"user_id,x\n7,2\n":             "the column user_id was read as data",
		"valid,x\n7,2\n":               "",
		"1,7\n2,7\n3,7\n4,7\n5,7\n":    "column 1 counts the rows",
		"1.234;5\n":                    "read as a decimal mark",
		"\xe9,1\nb,2\n":                "Windows-1252",
		"0,1,2\n\n":                    "",
		"# made today\nx;y\n1,5;2\n":   "",
		"007,012\n1, 05\n1.5,05\n10,0": "",
	} {
		eachSource(t, content, content, false, func(t *testing.T, got result) {
			if wantNote(t, got.notes, want); got.err != nil {
				t.Error(got.err)
			}
		})
	}
}

// What comes after the sample is held to what the sample showed.
func TestTextPastTheSample(t *testing.T) {
	if testing.Short() {
		t.Skip("each file is longer than the sample")
	}
	const row = "11111111;22222222\n"
	rows := 2 * textChunkBytes / len(row)
	late := fmt.Sprintf("error: line %d, column ", rows+2)
	for _, c := range []struct{ first, last, want string }{
		{"x;y\n", "2,5;3.5\n", "2.5 3.5"},
		{"x;y\n", "1;1,234\n", late + "2: the comma"},
		{"0,5;1\n", "1.5;1\n", late + `1: "1.5" has another decimal mark`},
		{"x;y\n", "3;x\n", late + `2: "x"`},
		{"x;y\n", "3;4;5\n", late + "3: the row has 3 values"},
		{"0;1\n", "0.5;1\n", "error: line 1: 0,1,... above rows of fractions"},
	} {
		eachSource(t, c.last, c.first+strings.Repeat(row, rows)+c.last, false, func(t *testing.T, got result) {
			if got.values.Len() < 2*rows {
				t.Fatalf("got %d values before the end, and %v", got.values.Len(), got.err)
			}
			got.values.Float64, got.layout.Names = got.values.Float64[got.values.Len()-2:], nil
			wantText(c.want)(t, got)
		})
	}
}

// If the reader waited for a full sample, this test would never end.
func TestQuietPipeGivesItsRows(t *testing.T) {
	defer func(old time.Duration) { pipePatience = old }(pipePatience)
	pipePatience = time.Millisecond
	for first, want := range map[string]string{"x,y\n1,2\n": "x y: 1 2 / 3 4", "[1,2]\n": "1 2 / 3 4", "a,1\nb,1\nc,1\n": "[a] 1 / [b] 1 / [c] 1 / [3] 4"} {
		in, feed := io.Pipe()
		go func() { _, _ = io.WriteString(feed, first) }()
		r, err := NewReader("in", in, Options{})
		if err != nil {
			t.Fatal(err)
		}
		go func() {
			_, err := io.WriteString(feed, map[bool]string{true: "[3,4]", false: "3,4"}[first[0] == '['])
			feed.CloseWithError(err)
		}()
		wantText(want)(t, collect(func(Options) (*Reader, error) { return r, nil }, false))
	}
}

func TestLongTextIsCutBetweenRecords(t *testing.T) {
	var text strings.Builder
	for i := 0; text.Len() < 3*textChunkBytes; i++ {
		fmt.Fprintf(&text, "\"a\n%s\n\"\"\",%d\n", strings.Repeat("b,1\n", i%300), i)
	}
	if got, _, err := convert("in", text.String(), "csv", 3); err != nil || got != text.String() {
		t.Errorf("got %d bytes of %d, and %v", len(got), text.Len(), err)
	}
}

func TestTextLongRows(t *testing.T) {
	width := 1 << 18
	if testing.Short() {
		width = 1 << 12
	}
	want := Batch{Int64: make([]int64, 2*width)}
	for i := range want.Int64 {
		want.Int64[i] = int64(i) - 7
	}
	var text bytes.Buffer
	write(t, "csv", &text, Layout{Type: Int64, Width: width}, want)
	wantValues(width, want)(t, readStream(&text, true))
}

// An endless reader repeats its bytes.
type endless []byte

func (e endless) Read(p []byte) (int, error) { return copy(p, e), nil }

func TestTextLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("reads several MiB")
	}
	defer func(line, preamble int) { maxLineBytes, maxPreambleBytes = line, preamble }(maxLineBytes, maxPreambleBytes)
	maxLineBytes, maxPreambleBytes = 4<<20, 1<<20
	for _, c := range []struct{ start, repeated, want string }{
		{"1\n", "1", "line 2: the line is longer than 4 MiB"},
		{"", "# " + strings.Repeat("a", 61) + "\n", "no row of numbers in its first 1 MiB"},
		{"a,1\nb,2\nc,3\n\"", "d,4\n", "line 4, column 1: the quote that opens this cell is not closed"},
	} {
		rest := endless(strings.Repeat(c.repeated, 4096/len(c.repeated)))
		wantError(c.want)(t, readStream(io.MultiReader(strings.NewReader(c.start), rest), false))
	}
}

func TestTextWriter(t *testing.T) {
	for _, c := range []struct {
		typ   Type
		batch Batch
		want  string
	}{
		{Float64, Batch{Float64: []float64{2. / 3, 0, 1e6, 1 << 51, 1e-300, -1e21}}, "0.6666666666666666,0\n1000000,2251799813685248\n1e-300,-1e+21\n"},
		{Float32, Batch{Float32: []float32{2. / 3, 0.1}}, "0.6666667,0.1\n"},
		{Int64, Batch{Int64: []int64{math.MinInt64, 1<<53 + 1}}, "-9223372036854775808,9007199254740993\n"},
		{Uint64, Batch{Uint64: []uint64{math.MaxUint64, 0}}, "18446744073709551615,0\n"},
	} {
		var got strings.Builder
		write(t, "csv", &got, Layout{Type: c.typ, Width: 2}, c.batch, c.batch)
		if got.String() != c.want+c.want {
			t.Errorf("got %q, want %q twice", got.String(), c.want)
		}
	}
	const labelled = "x;@name;y\n1;=1+1;2\n3;-5;4\n5;a b,\"c\";6\n7;;8\n9;-a;0\n"
	for _, c := range []struct{ in, format, want string }{
		{labelled, "csv", "x,'@name,y\n1,'=1+1,2\n3,-5,4\n5,\"a b,\"\"c\"\"\",6\n7,,8\n9,'-a,0\n"},
		{labelled, "txt", "x @name y\n1 =1+1 2\n3 -5 4\n5 \"a b,\"\"c\"\"\" 6\n7 \"\" 8\n9 -a 0\n"},
		{",0,1\n0,0.5,1\n", "tsv", "\t0\t1\n0\t0.5\t1\n"},
		{"\"0\",\"1\"\n0.5,1\n", "csv", "\"0\",\"1\"\n0.5,1\n"},
		{"the 1 2\n\" 3 4\n# 5 6\n", "txt", "the 1 2\n\" 3 4\n# 5 6\n"},
		{"the 1 2\n\" 3 4\n# 5 6\n", "csv", "the,1,2\n\"\"\"\",3,4\n\"#\",5,6\n"},
		{`{"id":"a","v":[1,2]}`, "csv", "id,v0,v1\na,1,2\n"},
	} {
		if got, _, err := convert("in", c.in, c.format, 1); got != c.want || err != nil {
			t.Errorf("%s: got %q, %v; want %q", c.format, got, err, c.want)
		}
	}
}

// FuzzText checks that memory follows the size of the text. Whatever is read
// must be what encoding/csv and strconv find in the CSV that is written from it.
func FuzzText(f *testing.F) {
	for _, content := range textSpellings {
		f.Add(content, byte(0))
	}
	for _, cases := range []map[string]string{textTables, textFaults} {
		for content := range cases {
			f.Add(content, byte(0))
		}
	}
	f.Add("2 2\n, 1 2\n1999 3 4\n", byte(1))
	options := []Options{{}, {Format: "glove"}, {Format: "word2vec"}, {Header: Yes}, {Header: No}, {Columns: "1:"}, {Columns: "x"}, {Decimal: ','}, {Delimiter: ' '}, {Whole: true}}
	f.Fuzz(func(t *testing.T, content string, choice byte) {
		got := readUnderCap(t, "in.csv", content, options[int(choice)%len(options)])
		if got.err != nil || got.layout.Type != Float64 {
			return
		}
		var text bytes.Buffer
		write(t, "csv", &text, got.layout, got.values)
		records, err := csv.NewReader(&text).ReadAll()
		rows := got.values.Len() / got.layout.Width
		if err != nil || len(records) < rows || len(records) > rows+1 {
			t.Fatalf("read %v, and encoding/csv found %q, %v", got, records, err)
		}
		for row, record := range records[len(records)-rows:] {
			for i, label := range slices.Backward(got.layout.Labels) {
				record = slices.Delete(record, label.Position+i, label.Position+i+1)
			}
			for col, x := range got.values.Float64[row*got.layout.Width:][:got.layout.Width] {
				if y, err := strconv.ParseFloat(record[col], 64); err != nil || x != y && !math.IsNaN(x) {
					t.Fatalf("wrote %v as %q", x, record[col])
				}
			}
		}
	})
}

// readUnderCap fails if reading allocates more than the content's size can explain.
func readUnderCap(t *testing.T, name, content string, opts Options) (got result) {
	t.Helper()
	n := allocatedBy(func() { got = readWith(name, content, opts) })
	if isPacked := compressionOf([]byte(content)) != nil; !isPacked && n > 2*memoryCap+10000*uint64(len(content))+100*uint64(got.values.Len()) {
		t.Fatalf("allocated %d bytes", n)
	}
	if rows := got.values.Len() / max(1, got.layout.Width); got.err == nil && (rows == 0 || got.values.Labels.Len() != rows*len(got.layout.Labels)) {
		t.Fatalf("got %d rows and %d labels for %+v", rows, got.values.Labels.Len(), got.layout)
	}
	return got
}
