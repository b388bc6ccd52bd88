package table

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

var jsonCases = []readCase{
	{"[1.5,-2]\n[3e2, 0.25]", Options{}, "1.5 -2 / 300 0.25"},
	{"\ufeff\r\n [ 1 ] \r\n\r\n[2]\r\n", Options{}, "1 / 2"},
	{"[NaN, -Infinity]\n", Options{}, "NaN -Inf"},
	{"[1,2,3]\n[4,null,6]\n", Options{Columns: "2,0"}, "3 1 / 6 4"},
	{"[9007199254740993, 2.0]", Options{Whole: true}, "9007199254740993 2"},
	{`{"id":7,"v":[1,2],"s":"a\n\u00e9"}` + "\n" + `{"s":null,"v":[3,4]}`, Options{}, "[7] 1 2 [a\né] / [] 3 4 []"},
	{`{"tags":["a]"],"o":{"v":[5]},"v":[1]}`, Options{}, `[["a]"]] [{"v":[5]}] 1`},
	{`{"a":[1],"b":[2,3]}`, Options{Array: "b"}, "[[1]] 2 3"},
	{`{"n":"a","x":1,"y":2.5}` + "\n" + `{"y":4,"x":3,"n":"b"}`, Options{}, "[n] x y: [a] 1 2.5 / [b] 3 4"},
	{`{"x":1,"y":2}`, Options{Columns: "y"}, "y: 2"},

	{`{"a":[1],"b":[2,3]}`, Options{}, "error: it holds 2 numeric arrays: a, b; pick one with --array"},
	{`{"a":[1]}`, Options{Array: "c"}, `error: no numeric array called "c", only a`},
	{`{"id":1,"v":[[1,2]]}`, Options{}, `error: "v" holds nested arrays`},
	{`{"id":1,"v":["1","2"]}`, Options{}, `error: or quoted numbers`},
	{`{"id":1,"data":{"v":[1, 2]}}` + "\n" + `{"id":2}`, Options{}, `error: "data" holds nested arrays`},
	{`{"columns":["a","b"],"index":[0,1],"data":[[1,2],[3,4]]}`, Options{}, `error: a whole table under "data"`},
	{`{"a":"b"}`, Options{}, "error: no flat array of numbers"},
	{"[1,2]\n[3]\n", Options{}, "error: line 2, column 2: the row has 1 value, but line 1 has 2"},
	{"[1,2]\n[]\n", Options{}, "error: line 2, column 1: the row has 0 values"},
	{"[1,2]\n[3,4,5]\n", Options{Columns: "0"}, "error: line 2, column 3: the row has 3 values"},
	{"[1,2]\n[3,null]\n", Options{}, "error: line 2, column 2: the value is null"},
	{"[1,2]\n[3,\"4\"]\n", Options{}, `error: line 2, column 2: "4" is not a number`},
	{"[1,2]\n[O.7,4]\n", Options{}, "error: line 2, column 1: O.7 is not a number"},
	{"[1,2]\n[3,[4]]\n", Options{}, "error: line 2, column 2: [4] is not a number"},
	{"[1,2]\n[3,4", Options{}, "error: line 2, column 2: the line ends inside"},
	{"[1,2] [3,4]\n", Options{}, `error: line 1`},
	{"[1,2]\n7\n", Options{}, "error: line 2: the line is not a JSON array or object"},
	{"[1]\n{\"v\":[1]}\n", Options{}, "error: line 2: the row is not of the same kind"},
	{"{\"v\":[1]}\n{\"w\":1}\n", Options{}, `error: line 2: the object lacks "v"`},
	{"{\"v\":[1]}\n{\"v\":null}\n", Options{}, `error: line 2: "v" is null`},
	{"{\"x\":1}\n{\"x\":\"O.7\"}\n", Options{}, `error: line 2, key "x": "O.7" is not a number`},
	{`{"v":[1],"v":[2]}`, Options{}, `error: has "v" twice`},
	{`{"v":[1],"s":"\q"}`, Options{}, "error: not valid JSON"},
	{"[[1,2],[3,4]]", Options{}, "error: line 1: the line holds a whole table"},
	{"[\n [1,2]\n]\n", Options{}, "error: jq -c"},
	{`{"v":[1],"w":` + strings.Repeat("[", 200), Options{}, "error: nests more than 100 deep"},
}

func TestJSONLines(t *testing.T) {
	checkCases(t, "in", jsonCases)
	checkCases(t, "in.ndjson", jsonCases)
}

func TestJSONWriter(t *testing.T) {
	const typed = `{"id":7,"ok":true,"v":[1,2.5],"o":{"a":[null]},"s":"\"\u2028é"}` + "\n" + `{"id":null,"ok":false,"v":[3,4],"o":"x","s":""}` + "\n"
	for in, want := range map[string]string{
		"1,2\n3,4\n":             "[1,2]\n[3,4]\n",
		"values,x\n=a,1\n":       `{"values_1":"=a","values":[1]}` + "\n",
		"a,1,2,b\nc,3,4,d\n":     `{"label":"a","values":[1,2],"label_2":"b"}` + "\n" + `{"label":"c","values":[3,4],"label_2":"d"}` + "\n",
		typed:                    typed,
		"1,2\n3,4\n5,nan\n7,8\n": "[1,2]\n[3,4]\nin: line 3, column 2: the result NaN is not finite, and JSON has no such number; write another format",
	} {
		got, _, err := convert("in", in, "jsonl", 1)
		if err != nil {
			got += err.Error()
		}
		if got != want {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

// FuzzJSONLines checks that arrays which encoding/json reads are read the same,
// and that whatever is written is JSON.
func FuzzJSONLines(f *testing.F) {
	for _, c := range jsonCases {
		f.Add(c.content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		got := readUnderCap(t, "in.jsonl", content, Options{})
		var want []float64
		if json.Unmarshal([]byte(content), &want) == nil && len(want) > 0 && len(content) < maxNumberLength && !strings.ContainsAny(content, "\r\nn") {
			if got.err != nil || !slices.Equal(got.values.Float64, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
		out, _, _ := convert("in.jsonl", content, "jsonl", 1)
		for line := range strings.Lines(out) {
			if !json.Valid([]byte(line)) {
				t.Fatalf("wrote %q", line)
			}
		}
	})
}
