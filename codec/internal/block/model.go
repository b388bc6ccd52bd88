package block

import "github.com/anstar-go/anstar/codec/internal/entropy"

// A model codes the integers of a block.
type model interface {
	kind() modelKind

	// code writes or reads the model's own numbers and then k, whole rows on the
	// grid g. It may call mark, unless that is nil, with the rows that are done,
	// up to half of them. It reports whether what it read was valid.
	code(c *entropy.Coder, g *grid, k []int64, mark func(rows int)) bool
}

// The numbers of the kinds are stored.
type modelKind uint8

const (
	linearKind modelKind = iota
	mixingKind
	copyKind
	panelKind
	modelKinds
)

var modelNames = [modelKinds]string{"linear", "mixing", "copy", "panel"}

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
	case copyKind:
		return copyModel{space: w}
	default:
		return &panelModel{predictor: new(predictor)}
	}
}

// eachRow calls do with each row of k, and mark as model.code promises.
func eachRow(k []int64, width int, mark func(rows int), do func(row []int64)) {
	rows := len(k) / width
	for i := range rows {
		if mark != nil && i == rows/2 {
			mark(i)
		}
		do(rowOf(k, i, width))
	}
}
