//go:build !purego

package block

import (
	"bytes"
	"testing"
)

func TestAssemblyEqualsGo(t *testing.T) {
	if !useAVX2 {
		t.Skip("this CPU lacks AVX2")
	}
	defer func() { useAVX2 = true }()
	for seed := range uint64(150) {
		c := newWildCase(seed, panelKind)
		useAVX2 = false
		want := c.write(t)
		if useAVX2 = true; !bytes.Equal(c.write(t), want) {
			t.Errorf("seed %d: the bytes differ", seed)
		}
	}
}
