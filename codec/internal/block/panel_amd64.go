//go:build !purego

package block

import "github.com/anstar-go/anstar"

// useAVX2 follows the search's choice of kernel, which ANSTAR_KERNEL can change.
var useAVX2 = anstar.Kernel() != "portable"

func (p *panel) weigh(taps []panelTap) {
	if useAVX2 {
		weighAVX2(p, taps)
	} else {
		p.weighInGo(taps)
	}
}

func (p *panel) predict(k *lanes) {
	if useAVX2 {
		predictAVX2(p, k)
	} else {
		p.predictInGo(k)
	}
}

func (p *panel) learn(k *lanes, out *features) int32 {
	if useAVX2 {
		return learnAVX2(p, k, out)
	}
	return p.learnInGo(k, out)
}

//go:noescape
func weighAVX2(p *panel, taps []panelTap)

//go:noescape
func predictAVX2(p *panel, k *lanes)

//go:noescape
func learnAVX2(p *panel, k *lanes, out *features) int32
