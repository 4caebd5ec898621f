package laplace

import (
	"math"

	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/numeric"
)

const (
	// rounding is the relative error of a value of the transform, for each radian of its phase.
	rounding = 0x1p-51
	// maxHalvings ends the halving of segments near the end of a support, where no tilt serves two points at once.
	maxHalvings = 8
	// minLattice and maxLattice limit the points on which a law with a span is summed exactly.
	minLattice, maxLattice = fft.MinSize / 2, 1 << 21
)

// allowances trade a segment's accuracy for a shorter window.
type allowances struct {
	margin      float64 // the logarithm of the factor by which a tilt may raise the relative error
	logAliasing float64 // that of the share of the tilted law that may wrap round the window
}

// logRounding is the logarithm of a float64's relative error.
const logRounding = -36

// stricter returns allowances that leave some twenty times less of each error.
func (a allowances) stricter() allowances {
	return allowances{max(a.margin-3, 1), max(a.logAliasing-3, logRounding)}
}

// A segment is a range of x that one tilt and one window serve.
type segment struct {
	Measure
	tree            *tree
	start, from, to float64
	halvings        int
	tooWide         bool // for one tilt, so it has only halves
	allowances
	peak   float64 // bounds its tail
	decay  float64 // the rate at which that bound falls from the bottom up
	halves [2]*segment

	upper    bool // the series is of P(X > x) from the start on, and not of P(X ≤ x)
	tilt     float64
	logScale float64 // of the tilted law
	period   float64
	lattice  int // the multiples of the span in a period, or 0 if there are none or too many

	levels [doublings + 2]*level // the exact one, and then by their terms
}

func (t *tree) newSegment(start, from, to float64, halvings int, a allowances) *segment {
	s := &segment{tree: t, start: start, from: from, to: to, halvings: halvings, allowances: a}
	// Where the law is cut off it has a jump, which must be far enough away for the filter.
	s.Measure = t.measure(start, to+(to-from))
	const tolerable = -18 // no window need alias less than the spectrum's own noise, up to this
	s.logAliasing = max(s.logAliasing, min(math.Log(s.Noise), tolerable))
	s.upper = start == t.law.Start && (from+to)/2 >= s.Centre
	if s.chooseTilt(); !s.tooWide && s.peak > 0 {
		s.chooseWindow()
	}
	return s
}

func (s *segment) canHalve() bool {
	return s.halvings < maxHalvings && s.to-s.from > max(s.tree.law.Span, 1e-12*s.to)
}

func (s *segment) half(x float64) *segment {
	i, from, to := 0, s.from, s.from+(s.to-s.from)/2
	if x > to {
		i, from, to = 1, to, s.to
	}
	if s.halves[i] == nil {
		a := s.allowances
		if !s.tooWide { // so it was too noisy
			a = a.stricter()
		}
		s.halves[i] = s.tree.newSegment(s.start, from, to, s.halvings+1, a)
	}
	return s.halves[i]
}

// narrowed returns the widest part of the segment around x that one tilt serves, or that needs none.
func (s *segment) narrowed(x float64, a goal) *segment {
	for s.tooWide && !s.negligible(a) {
		s = s.half(x)
	}
	return s
}

// direction is the sign of the tilts that lift the segment's tail.
func (s *segment) direction() float64 {
	if s.upper {
		return 1
	}
	return -1
}

// least returns the least of f, and where, over distances from a tilt that are on the segment's scale.
func (s *segment) least(f func(distance float64) float64) (value, distance float64) {
	// A tilt of 1,000 over the width is more than a float64 spans. One of 0.01 over the whole range is as good as none.
	const steepest, flattest, tolerance = 1e3, 1e-2, 0.05
	value = math.Inf(1)
	numeric.Minimize(func(x float64) float64 {
		y := f(math.Exp(x))
		if y < value {
			value, distance = y, math.Exp(x)
		} else if math.IsNaN(y) {
			return math.Inf(1)
		}
		return y
	}, math.Log(flattest/(s.to-s.start)), math.Log(steepest/(s.to-s.from)), tolerance)
	return value, distance
}

// chernoff returns the logarithm of Chernoff's bound on the segment's tail at x, and its tilt.
func (s *segment) chernoff(x, logMass float64) (logBound, tilt float64) {
	sign := s.direction()
	logBound, distance := s.least(func(t float64) float64 { return s.LogMGF(sign*t) - sign*t*x })
	if logBound < logMass {
		return logBound, sign * distance
	}
	return logMass, 0
}

// chooseTilt takes the lowest tilt that keeps enough digits at the segment's top: a low tilt damps what lies further up,
// and so makes the window short. The rounding error at x is about e^{logScale − tilt·x}.
func (s *segment) chooseTilt() {
	logMass, width := s.LogMGF(0), s.to-s.from
	logScale := func(tilt float64) float64 {
		if s.upper { // the series jumps at the start
			return max(s.LogMGF(tilt), logMass+tilt*s.start)
		}
		return s.LogMGF(tilt)
	}
	// The margin is less where noise and the phases of the terms, which grow as x over the width, have cost digits already,
	// and where the sum is to count as exact.
	margin := min(max(s.margin-math.Log(s.to/width+s.Noise/rounding)/2, 4), s.margin)
	if s.tree.law.Span > 0 {
		margin = min(margin, 5)
	}
	s.margin = margin
	logBound, high := s.chernoff(s.to, logMass)
	low := high - 2*margin/width
	for range 7 { // to within a sixth of the margin
		if middle := (low + high) / 2; logScale(middle)-middle*s.to <= logBound+margin {
			high = middle
		} else {
			low = middle
		}
	}
	// The series divides by the tilt.
	if s.tilt = high; math.Abs(high) < 1/(s.to-s.start) {
		s.tilt = -1 / (s.to - s.start)
	}
	s.logScale = logScale(s.tilt)
	if s.TiltNoise != nil {
		s.Noise += s.TiltNoise(s.tilt)
	}
	atBottom, decay := s.chernoff(s.from, logMass)
	const allowance = 2 // at the bottom, since halving costs a second series
	s.peak, s.decay = math.Exp(max(atBottom, logBound)), max(decay, 0)
	s.tooWide = s.canHalve() && s.logScale-s.tilt*s.from > atBottom+margin+allowance
}

// logNoise returns the logarithm of the error at x that more terms cannot lessen, but for a factor that halves share.
func (s *segment) logNoise(x float64) float64 { return s.logScale - s.tilt*x + s.logAliasing }

// chooseWindow makes the period so long that what wraps round from either side is lost in rounding.
func (s *segment) chooseWindow() {
	// By Chernoff's bound at the tilt t, the tilted tail is negligible beyond this point.
	edge := func(t float64) float64 { return (s.LogMGF(t) - s.logScale - s.logAliasing) / (t - s.tilt) }
	var left, right float64
	if s.upper {
		right, _ = s.least(func(t float64) float64 { return edge(max(s.tilt, 0) + t) })
		// The series is 0 below the start. Its jump there must wrap round no nearer than it lies.
		if left = 2*s.start - s.from; s.tilt > 0 {
			left = max(left, edge(0))
		} else {
			right = min(right, edge(0))
		}
	} else {
		left, _ = s.least(func(t float64) float64 { return -edge(s.tilt - t) })
		left, right = max(-left, -s.from), edge(0)
	}
	right = min(right, math.Max(s.tree.law.Max, edge(0)))
	s.period = max(right-s.from, s.to-left, 2*(s.to-s.from))
	if span := s.tree.law.Span; span > 0 && s.period+span <= maxLattice*span {
		for s.lattice = minLattice; float64(s.lattice)*span < s.period+span; {
			s.lattice *= 2
		}
		s.period = float64(s.lattice) * span
	}
}
