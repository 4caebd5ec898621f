package invested

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A store is the law of V for a book whose force is 1. On the real axis, with K(s) = ∫₀ˢ (a − c),
//
//	N(s) = φ e^{K(s)} J(s) and 1/φ = 1 + J(0),  where J(s) = ∫ a e^{−K} from −∞ to s.
//
// With no premium, φ is 0 and N is e^K.
type store struct {
	book
	below, above *curve  // a(−x) and a(x)
	root         float64 // of a = c, where e^{−K} peaks; +Inf until a positive one is needed
	logWhole     float64 // log((1 + J(0)) e^K), with K at the peak up to 0
	logAtom      float64 // log φ
	mass         float64 // 1 − φ

	centre, spread float64                   // where ruin falls from 1 under a negative loading, and over what range
	shares         map[complex128]complex128 // N over its size on the real axis, where it was found from the left
}

func newStore(ctx context.Context, b book) *store {
	s := &store{book: b, root: math.Inf(1), logAtom: math.Inf(-1), mass: 1, shares: map[complex128]complex128{}}
	negligible := method.Roundoff * min(b.rate/b.premium, 1)
	s.below = newCurve(ctx, func(x float64) float64 { return b.outgo(b.claims, -x) }, 1, negligible)
	s.above = newCurve(ctx, func(x float64) float64 { return b.outgo(b.claims, x) }, 0.5, negligible)
	mean := b.claims.Mean()
	s.centre, s.spread = max(b.rate*mean-b.premium, 0), 4*math.Sqrt(b.rate/2*(b.claims.Variance()+mean*mean))
	if b.premium == 0 {
		return s
	}
	if s.at(0) > b.premium { // a(−x) is below λ/x
		s.root = -numeric.Root(func(x float64) float64 { return b.premium - s.at(-x) }, 0, min(2*b.rate/b.premium, math.MaxFloat64/4))
	}
	peak, integral := s.integrate(s.at, 0, true)
	exponent := s.rise(0, peak)
	s.logWhole = math.Log(integral + math.Exp(exponent))
	s.logAtom, s.mass = exponent-s.logWhole, integral/(integral+math.Exp(exponent))
	return s
}

// outgo returns a(t) for the given claims.
func (b book) outgo(claims *law.Law, t float64) float64 {
	return b.rate * real(claims.Transform(laplace.At(complex(t, 0))).MinusOne()[0]) / t
}

// at returns a(t).
func (s *store) at(t float64) float64 {
	if t > 0 {
		return s.above.at(t)
	}
	return s.below.at(-t)
}

// slope returns the mean of a − c between two points.
func (s *store) slope(from, to float64) float64 {
	switch low, high := min(from, to), max(from, to); {
	case high <= 0:
		return s.below.mean(-high, -low) - s.premium
	case !(low < 0):
		return s.above.mean(low, high) - s.premium
	}
	return (s.rise(0, to) - s.rise(0, from)) / (to - from)
}

// rise returns K(to) − K(from).
func (s *store) rise(from, to float64) float64 { return (to - from) * s.slope(from, to) }

// peak returns where K is least, up to t.
func (s *store) peak(t float64) float64 {
	if math.IsInf(s.root, 1) && t > 0 && s.at(t) > s.premium {
		s.root = numeric.Root(func(x float64) float64 { return s.at(x) - s.premium }, 0, t)
	}
	return min(t, s.root)
}

// integrate returns the integral of f e^{K(peak) − K} from −∞ to t: in full, or quickly to a digit or two.
func (s *store) integrate(f func(float64) float64, t float64, full bool) (peak, integral float64) {
	peak = s.peak(t)
	// outwards integrates over the distance from a point, which keeps its digits however small it is beside the point.
	outwards := func(from, direction, limit float64) (sum float64) {
		const first, last = 4, 45 // changes of K: what one Gauss rule follows, and past which nothing counts
		height := s.rise(peak, from)
		rise := func(x float64) float64 { return direction * x * s.slope(from, from+direction*x) }
		width := min(1+math.Abs(from), first/math.Abs(s.at(from)-s.premium), limit)
		for width > 0 && rise(width) > first {
			width /= 4
		}
		points := []float64{0, width}
		for 0 < width && width < limit && rise(width) < last {
			width = min(3*width, limit)
			points = append(points, width)
		}
		integrand := func(x float64) float64 { return f(from+direction*x) * math.Exp(-height-rise(x)) }
		if full {
			return numeric.Integrate(integrand, points...)
		}
		for i, point := range points[1:] {
			sum += numeric.Gauss(integrand, points[i], point)
		}
		return sum
	}
	integral = outwards(peak, -1, math.MaxFloat64/4)
	const far = 8 // times the scale at t. A tiny premium puts the peak there, and yet much of the integral may lie near t
	switch gap := t - peak; {
	case gap > far*(1+math.Abs(t)):
		integral += outwards(peak, 1, gap/2) + outwards(t, -1, gap/2)
	case gap > 0:
		integral += outwards(peak, 1, gap)
	}
	return peak, integral
}

// logTransform returns log N(t), in full or roughly.
func (s *store) logTransform(t float64, full bool) float64 {
	if s.premium == 0 {
		return s.rise(0, t)
	}
	peak, integral := s.integrate(s.at, t, full)
	exponent := s.rise(0, t) // where J(t) and J(0) share a peak, whose height then cancels
	if atZero := s.peak(0); peak != atZero {
		exponent = s.rise(peak, t) + s.rise(0, atZero)
	}
	return exponent + math.Log(integral) - s.logWhole
}

// noise returns the relative error of the transform. Claims and premiums cancel, as far as the loading or the spread leaves them.
func (s *store) noise() float64 {
	return max(16*method.Epsilon, s.below.noise) * (4 + min(1/math.Abs(1-s.rate*s.claims.Mean()/s.premium), math.Sqrt(s.rate)))
}

// upTo returns a measure with the law of V up to top.
func (s *store) upTo(ctx context.Context, top float64) laplace.Measure {
	capped, lost := s.capped(ctx, top)
	logKept := math.Log1p(-lost)
	return laplace.Measure{
		Mass: capped.mass * (1 - lost), Noise: s.noise(),
		Known: func(float64) laplace.Tails { return laplace.Tails{Below: 1, Above: lost} }, // so that only ruin sets the accuracy
		LogMGF: func(t float64) float64 {
			const far, roughness = 64, 0.05 // tops: a tilt that moves the mean further is of no use. That mean is at least a − c
			if limit := s.premium + far*top; t > 0 && !(capped.claims.MGFLimit() > 0 && capped.above.reaches(t, limit) && capped.at(t) <= limit) {
				return math.Inf(1)
			}
			return capped.logTransform(t, false) + logKept + roughness
		},
		Spectrum: func(g laplace.Grid, logScale float64) []complex128 { return capped.spectrum(ctx, g, logScale-logKept) },
	}
}

// capped cuts a heavy tail off at top, so that it can be tilted and a small probability keeps its digits.
// Below top that only divides the law of V by 1 − lost. It returns the store itself where there is nothing to gain.
func (s *store) capped(ctx context.Context, top float64) (capped *store, lost float64) {
	const rare, slight = 1e-4, 1e-3 // the chance of a claim past top, and the most that may be lost
	tail := s.claims.Survival(top)
	if s.claims.MGFLimit() > 0 || s.claims.HasCompound() || tail > rare {
		return s, 0
	}
	b := s.book
	b.claims = s.claims.Cap(top)
	capped = newStore(ctx, b)
	// The cap takes e^{−x·top} times the outgo of the excess from a(−x), and so adds its integral to K(−x).
	const digits, damped = 1e-11, 45
	excess := s.claims.Shift(-top)
	taken := newCurve(ctx, func(x float64) float64 { return math.Exp(-x*top) * s.outgo(excess, -x) }, 1/top, digits*s.rate*tail*min(top/s.premium, 1))
	excessOdds := func(t float64) float64 {
		x := min(-t, damped/top)
		return math.Expm1(x * taken.mean(0, x))
	}
	odds := excessOdds(math.Inf(-1))
	if s.premium > 0 {
		if capped.logAtom-s.logAtom > slight {
			return s, 0
		}
		_, integral := capped.integrate(excessOdds, 0, true)
		odds = s.premium * integral / math.Exp(capped.logWhole)
	}
	if !(odds <= slight) {
		return s, 0
	}
	return capped, odds / (1 + odds)
}
