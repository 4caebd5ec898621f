package laplace

import (
	"context"
	"math"
	"math/bits"
	"math/cmplx"

	"github.com/goruin/ruin/internal/kernel/fft"
)

const (
	// minTerms is the fewest that a smooth, bell-shaped law needs. maxTerms take some tens of milliseconds.
	minTerms, doublings = 32, 11
	maxTerms            = minTerms << doublings
	costlyTerms         = 2048 // take about a millisecond
	// A transform is found on a lattice of forwardPoints to a term, since its errors spread over all x.
	// Those of interpolating a sum stay near the law's kinks, so inversePoints are enough.
	forwardPoints, inversePoints = 8, 4
	// cheapLattice is the most points at which a law with a span is summed exactly without trying fewer terms first.
	cheapLattice = 1 << 13
	// exact stands for the number of terms of that sum.
	exact = 0
)

// A level is a segment's series with a given number of terms.
type level struct {
	*segment
	grid     Grid
	spectrum []complex128
	exact    bool

	filtered, bounded *table
}

func (s *segment) known(x float64) Tails {
	if s.Known == nil {
		return Tails{}
	}
	return s.Known(x)
}

// negligible reports whether the segment's tail is too small to be worth a series.
func (s *segment) negligible(a goal) bool {
	below, above := a.Negligible()
	if s.upper {
		return s.peak <= above
	}
	return s.peak <= below
}

// beyondFloat64 reports whether no series could be set up, as at amounts near overflow.
func (s *segment) beyondFloat64() bool {
	const maxSteps = 1e15 // from 0 to the segment, in a table
	return !(s.period < math.Inf(1) && s.to*maxTerms < maxSteps*s.period && math.Abs(s.logScale) < math.Inf(1))
}

// readWithoutSeries takes the segment's tail to be 0, with Chernoff's bound as the error. That bound falls as x rises.
// A constant error would not do: a caller that weights the law by e^{tx} would find the error larger than the law.
func (s *segment) readWithoutSeries(x float64) Reading {
	bound := s.peak * math.Exp(-s.decay*max(x-s.from, 0))
	return Reading{Tails: s.tails(x, 0, 0, s.known(x)), Error: bound, MeanError: s.peak * (s.to - s.start)}
}

// read sums as many terms as the accuracy needs.
func (s *segment) read(ctx context.Context, x float64, a goal) Reading {
	known := s.known(x)
	terms, step, aim := s.firstTerms(), a.Step(), a.Aim()
	if a.proven {
		step = s.boundStep(a)
	}
	if !a.proven && s.from > s.start { // the series' own jump at the start must be some twenty waves away, however coarse the step
		step = min(step, (s.from-s.start)/40)
	}
	for step = max(step, s.tree.law.Finest); terms != exact; terms = s.moreTerms(terms) {
		last := s.period <= 2*float64(terms)*step || s.moreTerms(terms) == terms || *s.slot(s.moreTerms(terms)) == nil && ctx.Err() != nil
		if terms >= costlyTerms {
			aim = a.Accept()
		}
		switch {
		case (last || !a.proven) && !s.prepare(ctx, terms):
			return s.read(ctx, x, a) // which now ends at the levels that there are
		case a.proven && last:
			return s.level(terms).vaaler().read(x, known)
		case !a.proven:
			if r := s.level(terms).compared().read(x, known); last || r.Error <= max(a.allows(&r, aim), 4*r.Noise) {
				return r
			}
		}
	}
	if !s.prepare(ctx, exact) {
		return s.read(ctx, x, a)
	}
	return s.level(exact).filter().read(x, known)
}

// boundStep returns about how far a bound lies from the law. A tail changes little over a small part of its segment,
// or of the length of its decay, and a far segment would take many terms to follow a fine Step.
func (s *segment) boundStep(a goal) float64 {
	const usual, most, inDecay = 160, 256, 8 // steps to a segment, without a Step and with one
	steps := float64(most)
	if a.Step() == 0 {
		steps = usual
	}
	return max(a.Step(), math.Ldexp(min((s.to-s.from)/steps, 1/(inDecay*math.Abs(s.tilt))), -a.Sharpness()))
}

// firstTerms returns the fewest terms that are compared with half as many. Those must resolve the tilt.
func (s *segment) firstTerms() int {
	terms := minTerms
	for float64(terms) < math.Abs(s.tilt)*s.period/2 && terms < maxTerms/2 {
		terms *= 2
	}
	if s.lattice > 0 && s.lattice <= cheapLattice {
		return exact
	}
	return s.moreTerms(terms)
}

// moreTerms doubles the terms, as far as the limit allows and until the exact sum costs no more.
func (s *segment) moreTerms(terms int) int {
	if s.lattice > 0 && (2*forwardPoints*terms >= s.lattice || terms == maxTerms) {
		return exact
	}
	return min(2*terms, maxTerms)
}

func (s *segment) slot(terms int) **level { return &s.levels[bits.Len(uint(terms/minTerms))] }

// prepare makes a level, unless it is a costly one with a cheaper to fall back on, and the context ends first.
func (s *segment) prepare(ctx context.Context, terms int) bool {
	l := s.slot(terms)
	if *l == nil && (terms > costlyTerms || terms == exact) && terms != s.firstTerms() {
		*l = s.newLevel(terms, ctx.Done())
		return *l != nil
	}
	return true
}

func (s *segment) level(terms int) *level {
	l := s.slot(terms)
	if *l == nil {
		*l = s.newLevel(terms, nil)
	}
	return *l
}

// newLevel returns nil if done is closed before it has finished.
func (s *segment) newLevel(terms int, done <-chan struct{}) *level {
	g, points := Grid{First: complex(s.tilt, 0), Period: s.period, Count: terms, Done: done}, forwardPoints*terms
	if terms == exact {
		g.Count, points = s.lattice/2+1, s.lattice
	}
	g.DFT = fft.Borrow(points)
	defer g.DFT.Return()
	if spectrum := s.Spectrum(g, s.logScale); !g.Abandoned() {
		return &level{segment: s, grid: g, spectrum: spectrum, exact: terms == exact}
	}
	return nil
}

// A series holds the Fourier coefficients of a tail and of its integral, tilted, and with the period as the unit of money.
type series struct {
	tail, integral []complex128
	jumps          []complex128 // the transform of 1 at the start, where an upper tail begins
	noise          float64
}

// series integrates the spectrum twice. Given a span, it sums over that lattice instead, where e^{s·span} − 1 takes the place of s.
func (l *level) series(span float64) series {
	n := l.grid.Count
	out := series{tail: make([]complex128, n), integral: make([]complex128, n), jumps: make([]complex128, n)}
	jump := 0i
	for k, value := range l.spectrum {
		s := l.grid.Point(k)
		slope, shift := Scale(l.period, s), 1+0i
		if span > 0 {
			lessOne := Expm1(Scale(span, s))
			slope, shift = Scale(l.period/span, lessOne), 1+lessOne
		}
		inverse := Scale(1/(real(slope)*real(slope)+imag(slope)*imag(slope)), cmplx.Conj(slope))
		if !l.upper {
			out.tail[k] = -value * inverse
			out.integral[k] = -shift * out.tail[k] * inverse
		} else {
			if k == 0 || l.start > 0 && jump != 0 {
				jump = l.startTerm(s)
			}
			out.jumps[k] = jump
			out.tail[k] = (value - Scale(l.Mass, jump)) * inverse
			out.integral[k] = (shift*out.tail[k] - Scale(l.excessAtStart(), jump)) * inverse
		}
		// Each value carries the rounding of its phase.
		phase := 8 + min(size(s)*l.to, 1e7)
		out.noise += (rounding*phase*(size(value)+l.Mass*size(jump)) + (rounding+l.Noise)/float64(k+1)) * size(inverse)
	}
	return out
}

// startTerm returns e^{s·start} on the scale of the spectrum, where that of the law's mass is at most 1.
func (l *level) startTerm(s complex128) complex128 {
	if l.Mass <= 0 {
		return 0
	}
	return Scale(1/l.Mass, Exp(Scale(l.start, s)+complex(math.Log(l.Mass)-l.logScale, 0)))
}

// excessAtStart returns the jump of the integral of an upper tail. A lower one has none, and its law may have no mean.
func (l *level) excessAtStart() float64 {
	if !l.upper {
		return 0
	}
	return (l.Mean - l.Mass*l.start) / l.period
}

// filter returns the filtered sum, without its errors.
func (l *level) filter() *table {
	if l.filtered != nil {
		return l.filtered
	}
	s := l.series(l.tree.law.Span)
	if l.exact {
		l.filtered = l.newTable(s, l.lattice, func(float64) float64 { return 1 })
		return l.filtered
	}
	// The weights are 1 to rounding over the first sixth of the terms and 0 at the end. Their slope is a normal density,
	// so a kink leaves no trace some twenty waves of the last term away.
	const middle, steepness = 0.6, 13
	l.filtered = l.newTable(s, inversePoints*l.grid.Count, func(t float64) float64 { return math.Erfc(steepness*(t-middle)) / 2 })
	return l.filtered
}

// coarser returns the level with half the terms. Below the first that is ever read, those are simply the first half of its own.
func (l *level) coarser() *level {
	half := l.grid.Count / 2
	if l.grid.Count != l.firstTerms() {
		return l.level(half)
	}
	g := l.grid
	g.Count = half
	return &level{segment: l.segment, grid: g, spectrum: l.spectrum[:half]}
}

// compared returns the filtered sum, with its distance from that of half the terms as its error.
func (l *level) compared() *table {
	t := l.filter()
	if t.errors != nil {
		return t
	}
	// The distance rises and falls with each wave, so the largest in a block of several stands for all.
	const block = 16
	coarse := l.coarser().filter()
	t.block, t.errors = block, make([]complex128, len(t.values)/block+1)
	// At a jump both sums are off by half of it, but may differ by as little as a sixth of that.
	const atJumps = 8
	factor := 1.0
	if l.tree.law.Jumps {
		factor = atJumps
	}
	offset := int(t.first/2 - coarse.first) // both are even
	for j := 0; j < len(t.values); j += 2 {
		t.errors[j/block] = larger(t.errors[j/block], Scale(factor, t.values[j]-coarse.values[offset+j/2]))
	}
	for _, ripple := range l.tree.law.Ripples {
		if coarsestWave := 2 * l.period / float64(l.grid.Count); 2*coarsestWave >= ripple.Period {
			t.ripple = t.ripple.Larger(ripple)
		}
	}
	return t
}

// vaaler returns the sum by Vaaler's weights, with a bound on its error. For any function g of bounded variation and n terms,
// that error is at most 1/2n times the convolution of |dg| with Fejér's kernel, whose weights fall linearly.
func (l *level) vaaler() *table {
	if l.bounded != nil {
		return l.bounded
	}
	s, n := l.series(0), l.grid.Count
	t := l.newTable(s, inversePoints*n, func(t float64) float64 {
		if t == 0 {
			return 1
		}
		return math.Pi*t*(1-t)/math.Tan(math.Pi*t) + t
	})
	// A tilted tail varies by the law's own mass, by its jump at the start, and by the tilt times itself. The last is smooth, and
	// the error's kernel is odd: so integrating by parts again lessens that term by the tilt over the length of a wave.
	tilt := math.Abs(l.tilt) * l.period
	second := min(tilt/float64(n), 1)
	tilt *= second
	for k, jump := range s.jumps {
		s.integral[k] = Scale(tilt, s.integral[k]) + s.tail[k] + Scale(l.excessAtStart(), jump)
		s.tail[k] = Scale(tilt, s.tail[k]) + l.spectrum[k] + Scale(l.Mass, jump)
	}
	const allowance = 1.02 // for the error of interpolation, which is some thousandths of the bound at most
	t.block, t.errors = 1, l.newTable(s, inversePoints*n, func(t float64) float64 { return (allowance + second) * (1 - t) / float64(2*n) }).values
	t.span, l.bounded = 0, t
	return t
}

// larger returns the larger size of the real parts, and of the imaginary ones.
func larger(a, b complex128) complex128 {
	return complex(max(math.Abs(real(a)), math.Abs(real(b))), max(math.Abs(imag(a)), math.Abs(imag(b))))
}
