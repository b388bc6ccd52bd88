package block

// tuneGauge sets the rates of f's gauge.
func (e *Encoder) tuneGauge(g *grid, f *fit) {
	sample, onSample := e.sampleFor(f, 2*quickSample)
	p := onSample.predictor(g, e.usable.rows())
	misses, forecast := e.indexSample(g, sample), newForecast(p, g)
	for i, k := range misses {
		forecast.predict(i % g.width)
		forecast.learn(i%g.width, k)
		misses[i] = k<<fractionBits - forecast.center
	}
	if f.period > 0 {
		misses = misses[sample.rows()/2*g.width:]
	}
	cost := func() (total int64) {
		forecast.start()
		for start := 0; start < len(misses); start += g.width {
			for j, miss := range misses[start : start+g.width] {
				// The log of Student's t distribution, in 1/16 bit.
				size := levelSizes[min(forecast.level(forecast.errors[j]), len(levelSizes)-1)]
				ratio := int64(min(uint64(abs(miss)), 1<<24)) * size.inverse >> 24
				ratio = min(ratio, 1<<20)
				total += size.log + 3*log16(6<<16+ratio*ratio)
				forecast.errors[j] = forecast.observe(forecast.errors[j], miss)
			}
		}
		return total
	}
	least := cost()
	for _, step := range []struct {
		rate *int
		by   int
	}{{&p.columnRate, -1}, {&p.runWeight, -2}, {&p.runWeight, 2}, {&p.runRate, -1}, {&p.runRate, 1}} {
		for *step.rate+step.by >= 0 && *step.rate+step.by <= 7 {
			*step.rate += step.by
			next := cost()
			if next >= least {
				*step.rate -= step.by
				break
			}
			least = next
		}
	}
	f.gauge = p.rates
}

// levelSizes has the log16 of the error that each level stands for, and 2^32 over it.
var levelSizes = func() (sizes [96]struct{ log, inverse int64 }) {
	for level := range sizes {
		size := max(int64(9+2*(level&3))<<(level>>2)>>3, cell/8)
		sizes[level].log, sizes[level].inverse = log16(size), 1<<32/size
	}
	return sizes
}()
