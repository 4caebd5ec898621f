// Package laplace finds the distribution of a law on [0, ∞) from its transform φ(s) = E e^{sX}.
//
// Under an exponential tilt θ, a tail of the law dies out on both sides of a window of width W. It is then its own Fourier series:
//
//	e^{θx} P(X > x) = (1/W) Σ φ(s)/s × e^{−iωx},  over s = θ + iω and ω = 2πk/W.
//
// The work depends only on how many terms that takes, which for the total of many claims is a few dozen.
//
//   - The axis is cut into segments, each with its own tilt and window from Chernoff's bound. So far tails keep their relative accuracy.
//   - A smooth filter ends the series, which then converges faster than any power away from the law's own jumps and kinks.
//     The terms double until two sums agree, and their difference is the estimated error.
//   - Vaaler's polynomials, which lie above and below a step, turn the same terms into proven bounds for any law.
package laplace

import (
	"context"
	"math"
	"sync"

	"github.com/goruin/ruin/internal/accuracy"
)

// A Law is what an inverse needs to know of one.
type Law struct {
	// Start is a point below which the law is negligible, and Unit the width over which it rises from there.
	Start, Unit float64
	// Max is the upper end of the support, and Span a step of which all values are multiples, or 0.
	Max, Span float64
	// Finest is a distance below which the transform does not follow the law, or 0.
	Finest float64
	// Jumps says that the rest of a Measure may have atoms.
	Jumps bool
	// Ripples are patterns that may be too fine for the terms summed so far to show.
	Ripples []Ripple
	// UpTo returns a law that is the same up to top, but for the chance of being below start.
	// It may cut off a heavy tail beyond that, so that it can be tilted.
	UpTo func(start, top float64) Measure
}

// A Ripple is a share of a law's density that rises and falls with a period, as when all claims are nearly equal.
type Ripple struct{ Share, Period float64 }

// Larger returns the ripple that moves more probability.
func (r Ripple) Larger(other Ripple) Ripple {
	if other.Share*other.Period > r.Share*r.Period {
		return other
	}
	return r
}

// A Measure is a law as a part that is known at any point, and a rest that is known only by its transform.
type Measure struct {
	// LogMGF bounds the logarithm of the transform from above, and sets the scale of its rounding error. It may be +Inf.
	LogMGF func(t float64) float64
	// Centre is about where the two tails are equal.
	Centre float64
	// Known is nil if there is no such part.
	Known func(x float64) Tails

	// Mass and Mean are the integrals of 1 and of x over the rest.
	Mass, Mean float64
	// Spectrum returns the transform of the rest, over e^logScale.
	Spectrum func(g Grid, logScale float64) []complex128
	// Noise is the error of Spectrum beyond rounding, as a share of e^LogMGF.
	Noise float64
	// TiltNoise, unless it is nil, is what a tilt adds to that.
	TiltNoise func(tilt float64) float64
}

// Tails describes a law at a point x. Each pair is kept apart, since the smaller one has the digits.
type Tails struct {
	Below, Above      float64 // P(X ≤ x) and P(X > x)
	Shortfall, Excess float64 // E(x − X)⁺ and E(X − x)⁺
	Limited           float64 // E min(X, x)
}

// Plus returns the tails of the sum of two measures.
func (t Tails) Plus(u Tails) Tails {
	return Tails{t.Below + u.Below, t.Above + u.Above, t.Shortfall + u.Shortfall, t.Excess + u.Excess, t.Limited + u.Limited}
}

// A Reading is the tails with their absolute errors.
type Reading struct {
	Tails
	Error     float64 // of Below and Above
	MeanError float64 // of the other three

	Noise float64 // the part of Error that more work cannot lessen
}

// A goal is a request, and whether the errors must be proven.
type goal struct {
	accuracy.Request
	proven bool
}

// allows returns the error that a reading may have, at the given share of its probabilities.
func (a goal) allows(r *Reading, share float64) float64 { return a.Allows(r.Below, r.Above, share) }

// tolerates reports whether a reading's noise is too slight to be worth the tilt of a shorter segment.
func (a goal) tolerates(r *Reading) bool {
	const allowance, slight, slightInBound = 8, 1e-8, 1e-3 // the noise is a cautious estimate, so it may exceed the aim
	if a.proven {
		return r.Noise <= max(r.Error/3, a.allows(r, slightInBound))
	}
	return r.Noise <= a.allows(r, max(allowance*a.Aim(), slight))
}

// An Inverse reads a law at any point. It keeps what it has summed, and is safe for concurrent use.
// A reading does not depend on those made before it.
type Inverse struct {
	law               Law
	mu                sync.Mutex
	estimates, bounds *tree
	measures          map[[2]float64]Measure // by start and top
}

// A tree is the segments made so far for one kind of reading.
type tree struct {
	*Inverse
	allowances
	roots map[[2]float64]*segment // by their ends
	last  *segment
}

// New returns the inverse of a law.
func New(l Law) *Inverse {
	v := &Inverse{law: l, measures: map[[2]float64]Measure{}}
	// An estimate may alias no more than it rounds. A bound needs few digits, but Fejér's kernel falls only as the square
	// of the distance, and would carry the bulk of a loosely tilted law into its tail.
	v.estimates = &tree{Inverse: v, allowances: allowances{margin: 9, logAliasing: logRounding}, roots: map[[2]float64]*segment{}}
	v.bounds = &tree{Inverse: v, allowances: allowances{margin: 3, logAliasing: -14}, roots: map[[2]float64]*segment{}}
	if l.Unit <= cheapLattice/16*l.Span { // so that both are exact sums
		v.bounds = v.estimates
	}
	return v
}

// Read returns the tails at an x between 0 and Max, with estimated errors. It adds terms until they meet the request's Aim,
// or its Accept once the terms are costly, as they are near a kink. Once the context has ended, it adds no more.
func (v *Inverse) Read(ctx context.Context, x float64, request accuracy.Request) Reading {
	return v.read(ctx, x, goal{request, false})
}

// Bound is Read with errors that are proven. They are about the chance of lying within the request's Step of x.
func (v *Inverse) Bound(ctx context.Context, x float64, request accuracy.Request) Reading {
	return v.read(ctx, x, goal{request, true})
}

func (v *Inverse) read(ctx context.Context, x float64, a goal) Reading {
	t := v.estimates
	if a.proven {
		t = v.bounds
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	point := x // at which the series is summed. A segment that lay above it would be tilted too steeply for it
	if span := v.law.Span; span > 0 {
		point = span * math.Floor(x/span)
	}
	for s := t.root(point).narrowed(point, a); ; {
		if s.negligible(a) || s.beyondFloat64() {
			return s.readWithoutSeries(x)
		}
		r := s.read(ctx, x, a)
		if a.tolerates(&r) || !s.canHalve() || ctx.Err() != nil {
			return r
		}
		// A half costs a series of its own, and is taken only if its tilt lessens the noise severalfold.
		const logGain = 1.5
		half := s.half(point).narrowed(point, a)
		if half.logNoise(point) > s.logNoise(point)-logGain {
			return r
		}
		s = half
	}
}

// root returns the widest segment that holds x. Their distances from the start double, as suits a tail that falls like a power.
func (t *tree) root(x float64) *segment {
	if s := t.last; s != nil && s.from < x && x < s.to {
		return s
	}
	start, unit, first := t.law.Start, t.law.Unit, minLattice*t.law.Span
	switch {
	case x < start:
		start, unit = 0, start
	case start > 0: // nothing happens at the start itself, so segments need not shrink towards it
		first = max(first, unit)
	}
	_, exponent := math.Frexp(max(x-start, first/2) / unit)
	from, to := math.Ldexp(unit, exponent-1), math.Ldexp(unit, exponent)
	if from <= first/2 {
		from = 0
	}
	ends := [2]float64{start + from, min(start+to, t.law.Max)}
	if t.roots[ends] == nil {
		t.roots[ends] = t.newSegment(start, ends[0], ends[1], 0, t.allowances)
	}
	t.last = t.roots[ends]
	return t.last
}

func (v *Inverse) measure(start, top float64) Measure {
	key := [2]float64{start, top}
	if _, ok := v.measures[key]; !ok {
		v.measures[key] = v.law.UpTo(start, top)
	}
	return v.measures[key]
}
