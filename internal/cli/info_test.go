package cli

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
)

// runReport runs a command that reads no input.
func runReport(line string) (status int, stdout, stderr string) {
	o := runCommand("", strings.Fields(line)...)
	return o.status, o.stdout, o.stderr
}

func jsonReport(t *testing.T, line string) (fields map[string]any) {
	t.Helper()
	status, stdout, stderr := runReport(line + " --json")
	if err := json.Unmarshal([]byte(stdout), &fields); err != nil || status != exitOK || stderr != "" {
		t.Fatalf("%s: status %d, %v\n%s%s", line, status, err, stdout, stderr)
	}
	return fields
}

func TestInfoText(t *testing.T) {
	const want = `lattice             A2*
dimension           2
values in a row     3
covering radius     0.4714045207910317
packing radius      0.408248290463863
cell volume         0.5773502691896257
kissing number      6
second moment       0.08018753738744802
gain over Z^n       0.167119 dB
covering thickness  1.2092
generator matrix
  -1/3   2/3  -1/3
  -1/3  -1/3   2/3
`
	if status, stdout, stderr := runReport("info --dim 2"); status != exitOK || stdout != want || stderr != "" {
		t.Errorf("status %d\n%s%s", status, stdout, stderr)
	}
}

func TestInfoJSON(t *testing.T) {
	want := map[string]any{
		"name": "D1", "lattice": "dn", "dim": 1.0, "width": 1.0,
		"covering_radius": 1.0, "packing_radius": 1.0, "cell_volume": 2.0, "kissing_number": 2.0,
		"second_moment": 1.0 / 12, "gain_db": 0.0, "covering_thickness": 1.0, "log10_covering_thickness": 0.0,
		"generator": []any{[]any{2.0}},
	}
	if got := jsonReport(t, "info --lattice dn --dim 1"); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func TestInfoThickness(t *testing.T) {
	for line, want := range map[string]float64{
		"info --lattice zn --dim 2": math.Pi / 2,
		"info --dim 3":              5 * math.Sqrt(5) * math.Pi / 24,
		"info --lattice e8":         math.Pow(math.Pi, 4) / 24,
		"info --lattice e8 --dim 8": math.Pow(math.Pi, 4) / 24,
	} {
		if got, _ := jsonReport(t, line)["covering_thickness"].(float64); math.Abs(got/want-1) > 1e-9 {
			t.Errorf("%s: got %v, want %v", line, got, want)
		}
	}
}

// The thickness of Z^n is (πn/4)^(n/2)/(n/2)!, here worked out in 50-digit decimals.
func TestInfoPastFloat64(t *testing.T) {
	for _, c := range []struct {
		dim, text string
		fits      bool
	}{
		{"980", "1.44137e+307", true},
		{"984", "2.62252e+308", false},
		{"1048576", "2.65792e+330515", false},
	} {
		line := "info --lattice zn --dim " + c.dim
		if _, stdout, _ := runReport(line); !strings.Contains(stdout, " "+c.text+"\n") || !strings.Contains(stdout, "not shown") {
			t.Errorf("%s: no %s in\n%s", line, c.text, stdout)
		}
		fields := jsonReport(t, line)
		log10, _ := fields["log10_covering_thickness"].(float64)
		if (fields["covering_thickness"] != nil) != c.fits || powerOfTen(log10, 6) != c.text || fields["generator"] != nil {
			t.Errorf("%s: %v", line, fields)
		}
	}
	if got := powerOfTen(400-1e-9, 6); got != "1e+400" {
		t.Errorf("just below 10^400 gives %s", got)
	}
}

func TestInfoAndBenchUsage(t *testing.T) {
	for line, want := range map[string]string{
		"info":                         "--dim 7",
		"info --dim 0":                 "whole number from 1",
		"info --dim 1.5":               "whole number from 1",
		"info --dim 1048576":           "anstar takes 1 to 1048575",
		"info --dim 4294967297":        "too large",
		"info --lattice e8 --dim 7":    "e8 has dimension 8",
		"info --lattice leech --dim 3": "dnstar or e8",
		"info a.csv --dim 7":           "a file or a lattice",
		"info A7*":                     "--lattice anstar --dim 7",
		"bench now":                    `"now"`,
		"bench --plot times.png":       ".svg",
		"bench --plot -":               ".svg",
		"bench --plot=":                ".svg",
	} {
		if status, stdout, stderr := runReport(line); status != exitUsage || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, want %q\n%s%s", line, status, want, stdout, stderr)
		}
	}
}
