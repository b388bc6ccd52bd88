package block

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/anstar-go/anstar/codec/internal/entropy"
)

// wildPredictor has any valid numbers, however badly they foretell.
func wildPredictor(rng *rand.Rand, width, taps int) *predictor {
	p := &predictor{biasBits: 7, rates: rates{rng.IntN(8), rng.IntN(8), rng.IntN(8)}}
	weights := func(n int) (w []int64) {
		for range n {
			w = append(w, int64(rng.Uint64())>>(40+rng.IntN(24)))
		}
		return w
	}
	for range taps {
		p.far = append(p.far, 1+rng.IntN(500))
	}
	for j := range width {
		p.filters = append(p.filters, filter{near: weights(rng.IntN(min(j, mostNear) + 1)), far: weights(taps), spread: rng.IntN(mostSpread + 1)})
	}
	return p
}

// A wildCase is a model that no encoder would choose, with integers for it.
type wildCase struct {
	model model
	grid  *grid
	k     []int64
}

func newWildCase(seed uint64, kind modelKind) wildCase {
	rng := rand.New(rand.NewPCG(seed, uint64(kind)))
	width, rows := 1+rng.IntN([]int{4, 20, 80}[seed%3]), 1+rng.IntN(300)
	c, size := wildCase{grid: newGrid(cubicGrid+gridKind(rng.IntN(3)), width)}, rng.IntN(46)
	switch kind {
	case linearKind:
		c.model = linearModel{wildPredictor(rng, width, rng.IntN(3))}
	case mixingKind:
		c.model = mixingModel{wildPredictor(rng, width, rng.IntN(3)), new(workspace)}
	case copyKind:
		c.model = copyModel{space: new(workspace)}
	default:
		c.model, size = &panelModel{
			wildPredictor(rng, width, 0), rng.IntN(mostShift + 1), rng.IntN(2) == 0, rng.IntN(2) * (panelRows + rng.IntN(30)), rng.IntN(mostSpread),
		}, size%32
	}
	for i := range rows * width {
		if c.k = append(c.k, int64(rng.Uint64())>>(63-size)>>rng.IntN(3)); i >= 7*width && rng.IntN(4) > 0 {
			c.k[i] = c.k[i-7*width]
		}
	}
	return c
}

func (c wildCase) write(t *testing.T) []byte {
	w := entropy.NewWriter(nil)
	if !c.model.code(w, c.grid, slices.Clone(c.k), nil) {
		t.Fatalf("the %s model refuses its integers", modelNames[c.model.kind()])
	}
	return w.Finish()
}

func TestEveryModelReturnsAnyIntegers(t *testing.T) {
	for kind := range modelKinds {
		for seed := range uint64(30) {
			c := newWildCase(seed, kind)
			got := make([]int64, len(c.k))
			if !new(workspace).newModel(kind).code(entropy.NewReader(c.write(t)), c.grid, got, nil) || !slices.Equal(got, c.k) {
				t.Errorf("%s, seed %d: the integers differ", modelNames[kind], seed)
			}
		}
	}
}

func TestPanelRefusesLargeIntegers(t *testing.T) {
	c := newWildCase(1, panelKind)
	c.k[len(c.k)-1] = 1 << 31
	if c.model.code(entropy.NewWriter(nil), c.grid, c.k, nil) {
		t.Error("2^31 was taken")
	}
}
