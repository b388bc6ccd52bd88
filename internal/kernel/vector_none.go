//go:build !(amd64 || arm64) || purego

package kernel

type vectorScratch struct{}

func (i isa) available() bool { return i == portable }

func closestOnKernel[D, S Number](w *workspace, shape Shape, dst []D, src []S, den int64) int {
	return closestPortable(&w.row, shape, dst, src, den)
}

func prepareSingleRows() {}

func filterFew[D, S Number](int, []D, []S) int { return 0 }
