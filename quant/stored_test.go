package quant_test

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/latticetest"
	"github.com/anstar-go/anstar/quant"
)

// Users store these results. If this test fails, mend the code: a line of
// testdata/stored.txt may be added, and never changed.
func TestStoredExamples(t *testing.T) {
	text, err := os.ReadFile("testdata/stored.txt")
	noError(t, err)
	want := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(text), "\r", "")), "\n")
	latticetest.EachKernel(t, func(t *testing.T) { wantSame(t, "line", storedLines(t), want) })
}

func storedLines(t *testing.T) (lines []string) {
	for _, name := range []string{"A1*", "A2*", "A3*", "A7*", "A3", "Z2", "D4", "D3*", "D4*", "E8", "A50*", "A101*"} {
		n := named(name).Dim()
		options := []quant.Options{{}, {Dither: true, Seed: 1<<64 - 1}, {Blocks: 2, Origin: noise[float64](2*n, 9, 1)}}
		if n <= 8 {
			options = append(options, quant.Options{Metric: randomMetric(n, 2)})
		}
		for _, opts := range options {
			s := newSetup(t, name, 0.3, opts)
			s.Quantizer = s.From(1 << 40)
			lines = append(lines, s.String())
			if s.Dim() <= 8 {
				lines = append(lines, storedRow(t, s))
			}
			lines = append(lines, "  digest "+digestOfRows(t, s))
		}
		for _, ratio := range []int64{3, 4} {
			c, digits := newCode(t, name, ratio), randomDigits(11*n, ratio)
			lines = append(lines, fmt.Sprintf("%s ratio=%d: digest %s", name, ratio, digest(t, codePoints(t, c, digits), packed(t, c, digits))))
		}
	}
	return lines
}

func storedRow(t *testing.T, s setup) string {
	row, key := []float64{1.5, -2.25, 0.1, 100, 0, -0.7, 3.3, 1e-9}[:s.Dim()], make([]uint64, 1)
	noError(t, quant.Keys(s.Quantizer, key, row))
	return fmt.Sprintf("  row %v point %v index %v key %d", row, pointsOf[float64](t, s.Quantizer, row), indexesOf(t, s.Quantizer, row), key[0])
}

// digestOfRows covers every bit of every result. Some rows are midway between
// two points, where the last bit of the map decides which one they get.
func digestOfRows(t *testing.T, s setup) string {
	q, n := s.Quantizer, s.Dim()
	src := noise[float64](23*n, 100, 3)
	index := indexesOf(t, q, src)
	from := decoded[float64](t, q, index)
	for i := range 23 {
		index[i*n+i%n]++
	}
	for j, to := range decoded[float64](t, q, index)[:12*n] {
		src[j] = (from[j] + to) / 2
	}
	points, keys := pointsOf[float64](t, q, src), make([]uint64, 23)
	noError(t, quant.Keys(q, keys, src))
	results := []any{points, pointsOf[float32](t, q, noise[float32](23*n, 1, 4)), indexesOf(t, q, src), keys, distancesOf(t, q, points, src)}
	if s.lattice.Family() == anstar.AnStar && s.opts.Blocks == 0 {
		vertices, weights := make([]uint64, 23*(n+1)), make([]float64, 23*(n+1))
		noError(t, quant.EncloseKeys(q, vertices, weights, src))
		results = append(results, vertices, weights)
	}
	return digest(t, results...)
}

func digest(t *testing.T, results ...any) string {
	hash := sha256.New()
	for _, values := range results {
		noError(t, binary.Write(hash, binary.LittleEndian, values))
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:12])
}
