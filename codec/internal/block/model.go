package block

import "github.com/anstar-go/anstar/codec/internal/entropy"

// A model codes the integers of a block.
type model interface {
	kind() modelKind

	// code writes or reads the model's own numbers and then k, whole rows on the
	// grid g. It calls mark, unless that is nil, after its own numbers and after
	// half of the rows. It reports whether what it read was valid.
	code(c *entropy.Coder, g *grid, k []int64, mark func()) bool
}

// The numbers of the kinds are stored.
type modelKind uint8

const (
	linearKind modelKind = iota
	mixingKind
	copyKind
	modelKinds
)

var modelNames = [modelKinds]string{"linear", "mixing", "copy"}

// A workspace is the memory that models keep from block to block.
type workspace struct {
	slots       []slot
	columns     []int64
	heads, link []int32
}

// newModel returns a model that is ready to read.
func (w *workspace) newModel(kind modelKind) model {
	switch kind {
	case linearKind:
		return linearModel{new(predictor)}
	case mixingKind:
		return mixingModel{new(predictor), w}
	default:
		return copyModel{w}
	}
}

// eachRow calls do with each row of k, and mark as model.code promises.
func eachRow(k []int64, width int, mark func(), do func(row []int64)) {
	rows := len(k) / width
	for i := range rows {
		if mark != nil && (i == 0 || i == rows/2) {
			mark()
		}
		do(rowOf(k, i, width))
	}
}
