package conv

import "math/bits"

// A span is the integers from ≤ i < to.
type span struct{ from, to int }

func (s span) len() int                      { return s.to - s.from }
func (s span) empty() bool                   { return s.to <= s.from }
func (s span) of(values []float64) []float64 { return values[s.from:s.to] }
func (s span) shift(by int) span             { return span{s.from + by, s.to + by} }
func (s span) meet(t span) span              { return span{max(s.from, t.from), min(s.to, t.to)} }

// plus returns every sum of a member of s and a member of t.
func (s span) plus(t span) span { return span{s.from + t.from, s.to + t.to - 1} }

// minus returns every difference of a member of s and a member of t.
func (s span) minus(t span) span { return span{s.from - t.to + 1, s.to - t.from} }

// pieces returns how many pieces of a length cover the span.
func (s span) pieces(length int) int { return (s.len() + length - 1) / length }

func (s span) piece(index, length int) span {
	return span{0, length}.shift(s.from + index*length).meet(s)
}

func (s span) trimZeros(values []float64) span {
	for !s.empty() && values[s.from] == 0 {
		s.from++
	}
	for !s.empty() && values[s.to-1] == 0 {
		s.to--
	}
	return s
}

// widen rounds the ends outwards by up to 3% of the length, so that a span that drifts seldom changes.
func (s span) widen() span {
	grain := 1 << max(0, bits.Len(uint(s.len()))-6)
	return span{s.from / grain * grain, (s.to + grain - 1) / grain * grain}
}

// A problem is one call of Apply. Output n is Σ kernel[k]·signal[n−k], and goes to dst[n−offset].
type problem struct {
	dst, kernel, signal    []float64
	offset                 int
	outputs, taps, samples span // the indices that can matter
}

func (p *problem) target(outputs span) []float64 { return outputs.shift(-p.offset).of(p.dst) }

// A shape is what the cost of a problem depends on. It is in floating point so that no estimate overflows.
type shape struct {
	taps, samples float64
	from, to      float64 // the outputs, counted from that of the first tap and the first sample
}

func (p *problem) shape() shape {
	outputs := p.outputs.shift(-p.taps.from - p.samples.from)
	return shape{float64(p.taps.len()), float64(p.samples.len()), float64(outputs.from), float64(outputs.to)}
}

// terms counts the products in the direct sums.
func (p *problem) terms() float64 {
	s := p.shape()
	triangle := func(side float64) float64 { return max(0, side) * (side + 1) / 2 }
	below := func(n float64) float64 { return triangle(n) - triangle(n-s.taps) - triangle(n-s.samples) }
	return below(s.to) - below(s.from)
}
