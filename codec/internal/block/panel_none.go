//go:build !amd64 || purego

package block

func (p *panel) weigh(taps []panelTap)               { p.weighInGo(taps) }
func (p *panel) predict(k *lanes)                    { p.predictInGo(k) }
func (p *panel) learn(k *lanes, out *features) int32 { return p.learnInGo(k, out) }
