package latticetest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/anstar-go/anstar"
	"github.com/anstar-go/anstar/internal/kernel"
)

// EachKernel runs test as a subtest on each kernel, and shows a skip for those
// that the CPU or the build lacks. The choice of kernel is global, so neither t
// nor the subtest may be parallel.
func EachKernel(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for _, name := range kernel.Names() {
		t.Run(name, func(t *testing.T) {
			restore, ok := kernel.Use(name)
			if !ok {
				t.Skipf("this CPU or build has no %s kernel", name)
			}
			defer restore()
			test(t)
		})
	}
}

// Testdata returns the path of a file under $ANSTAR_TESTDATA, as in
// Testdata(t, "data", "glove.npy"). It skips the test if the variable is unset,
// and fails it if the file is missing.
func Testdata(tb testing.TB, elem ...string) string {
	tb.Helper()
	root := os.Getenv("ANSTAR_TESTDATA")
	if root == "" {
		tb.Skip("set ANSTAR_TESTDATA to the folder of real data sets to run this test")
	}
	path := filepath.Join(root, filepath.Join(elem...))
	if _, err := os.Stat(path); err != nil {
		tb.Fatalf("ANSTAR_TESTDATA is set, but: %v", err)
	}
	return path
}

// OfWidth returns every lattice whose rows have one of the given widths.
func OfWidth(widths ...int) []anstar.Lattice {
	var all []anstar.Lattice
	for _, width := range widths {
		for f := anstar.AnStar; f <= anstar.E8; f++ {
			n := width
			if zeroSum(f) {
				n--
			}
			if n < 1 || f == anstar.E8 && n != 8 {
				continue
			}
			l, err := anstar.New(f, n)
			if err != nil {
				panic(err)
			}
			all = append(all, l)
		}
	}
	return all
}
