package entropy

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// script makes seeded calls, and returns their results. A reader gets zeros for arguments.
func script(c *Coder, seed uint64, calls int) (results []int64) {
	rng := rand.New(rand.NewPCG(seed, 1))
	var bit Bit
	var number Number
	var choice Choice
	tables := &Tables{FirstGuess: func(int) *[Symbols]uint32 { return (*[Symbols]uint32)(slices.Repeat([]uint32{1 << 20}, Symbols)) }}
	argument := func(v int64) int64 {
		if c.Reading() {
			return 0
		}
		return v
	}
	for range calls {
		v := argument(int64(rng.Uint64()) >> rng.IntN(64))
		switch rng.IntN(8) {
		case 0:
			v = int64(c.Bit(&bit, uint64(argument(int64(rng.IntN(100)/99)))))
		case 1: // the least likely outcomes make long carries
			v = int64(c.Decide([]uint32{1, One - 1}[rng.IntN(2)], uint64(v&1)))
		case 2:
			v = int64(c.Raw(rng.IntN(65), uint64(argument(-1))))
		case 3:
			v = c.Signed(&number, v)
		case 4:
			v = int64(math.Float64bits(c.Float(float64(v))))
		case 5:
			v = int64(c.Choose(&choice, int(v&1023), 1024))
		case 6:
			v = c.Offset(tables, uint8(rng.IntN(3)), v%40)
		case 7:
			contexts, offsets := make([]int32, rng.IntN(300)), []int32(nil)
			for range contexts {
				offsets = append(offsets, int32(argument(int64(rng.IntN(66)-33))))
			}
			c.Run(tables, contexts, offsets)
			v = 0
			for _, offset := range offsets {
				results = append(results, int64(offset))
			}
		}
		results = append(results, v)
	}
	return results
}

func TestReaderGivesWhatWasWritten(t *testing.T) {
	for seed := range uint64(300) {
		w := NewWriter(nil)
		want := script(w, seed, int(seed))
		for i, got := range script(NewReader(w.Finish()), seed, int(seed)) {
			if got != want[i] {
				t.Fatalf("seed %d, result %d of %d: got %v, want %v", seed, i, len(want), got, want[i])
			}
		}
	}
}

func TestSizeIsNearTheEntropy(t *testing.T) {
	const n = 20_000
	rng, w := rand.New(rand.NewPCG(2, 2)), NewWriter(nil)
	var m Bit
	for range n {
		w.Flag(&m, rng.IntN(8) == 0)
	}
	entropy := n * (3.0/8 - 7.0/8*math.Log2(7.0/8))
	if got := float64(8 * len(w.Finish())); math.Abs(got/entropy-1) > 0.03 {
		t.Errorf("got %v bits, want about %v", got, entropy)
	}
}
