package series

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// This file describes a total to package laplace.

func (t *Total) newInverse() *laplace.Inverse {
	l := laplace.Law{Start: t.Start(), Max: t.max, Span: t.span, Ripples: t.ripples(), UpTo: t.tabled().upTo}
	// The multiples of one amount all fit in the exact part, but not the sums of several.
	l.Jumps = slices.ContainsFunc(t.terms, func(term law.Term) bool { return len(measure(term.Size.Atoms).positive()) > 1 })
	l.Jumps = l.Jumps || t.resolution() > 0
	if l.Unit = t.typical(); l.Start > 0 {
		_, tilt := t.lowerEnd()
		l.Unit = -2 * math.Log(numeric.Negligible) / tilt // for a normal law, from the start to the mean
		// A law that begins abruptly at its minimum has no width there, and points so near it would lose their digits.
		const abrupt = 16
		l.Unit = max(l.Unit, min(t.min, max(t.typical()-t.min, 1e-6*t.min))/abrupt)
	}
	// A law that rises from 0 like a power needs segments that shrink towards 0, and gains nothing from so low a start.
	const near = 8
	if t.min == 0 && l.Start < l.Unit/near {
		l.Start, l.Unit = 0, t.typical()
	}
	l.Finest = t.resolution()
	return laplace.New(l)
}

// typical returns an amount of the order of the total, if it is positive.
func (t *Total) typical() float64 {
	return t.sum(func(term law.Term) float64 { return term.Count.RoughSize() * term.Size.RoughSize() })
}

// The bound on a total's transform stops falling where that of a claim is only aboveNoise times its rounding, so that no far steeper tilt is chosen.
const aboveNoise = 1e5

// logTransform bounds log E e^{tilt·S} from above.
func (t *Total) logTransform(tilt float64) float64 {
	if tilt == 0 {
		return 0
	}
	value := real(t.Transform(laplace.At(complex(tilt, 0))).Logs()[0])
	if math.IsNaN(value) {
		return math.Inf(1)
	}
	return value + t.overSureClaims(tilt, func(noise float64) float64 { return math.Log1p(aboveNoise * noise) })
}

// overSureClaims adds up a function of the noise of a claim's transform, over the claims that always come.
// Under a steep negative tilt the total is made of those alone.
func (t *Total) overSureClaims(tilt float64, of func(noise float64) float64) float64 {
	return t.tabled().sum(func(term law.Term) float64 {
		if tilt >= 0 || term.Count.Min() == 0 {
			return 0
		}
		return term.Count.Min() * of(term.Size.TransformNoise(tilt))
	})
}

func (t *Total) findStart() float64 {
	if floor, excess := t.aboveFloor(); floor > 0 {
		return floor + excess.Start()
	}
	if t.logZero() > math.Log(numeric.Negligible) {
		return 0
	}
	start, _ := t.lowerEnd()
	if t.span > 0 {
		start = t.span * math.Floor(start/t.span)
	}
	return max(start, 0)
}

// lowerEnd returns a point below which the total is negligible by Chernoff's bound, and the size of that bound's tilt.
func (t *Total) lowerEnd() (point, tilt float64) {
	at := func(tilt float64) float64 { return (math.Log(numeric.Negligible) - t.logTransform(-tilt)) / tilt }
	// The best tilt is 82 over the total at least for a normal law, and at most e^25 times that: the mean over the spread.
	// The point is so flat around it that doubling comes near enough.
	const most = 1 << 36
	tilt = 64 / t.typical()
	if ofNormal := math.Sqrt(-2 * math.Log(numeric.Negligible) / t.Variance()); ofNormal < most*tilt {
		tilt = max(tilt, ofNormal)
	}
	point = at(tilt)
	for limit := most * tilt; tilt < limit; tilt *= 2 {
		next := at(2 * tilt)
		if !(next > point) {
			break
		}
		point = next
	}
	return point, tilt
}

// upTo caps each claim where it would take the total past top by itself, given that the others add up to start or more.
func (t *Total) upTo(start, top float64) laplace.Measure {
	limit := func(size *law.Law) float64 {
		limit := top
		if start > 0 { // the others lack one claim, which is at most twice its mean half of the time
			limit = min(top-start+2*size.RoughSize(), top)
		}
		if t.span > 0 {
			return t.span * math.Ceil(limit/t.span)
		}
		return limit
	}
	cutOff := 0.0
	capped := t.alike(func(term law.Term) *law.Law {
		size := term.Size
		each := size.StopLossEachClaim(limit(size))
		if size.MGFLimit() > 0 && (each == 0 || size.IsCount()) {
			return size
		}
		cutOff += term.Count.Mean() * each
		return size.CapEachClaim(limit(size))
	})
	return capped.measure(cutOff)
}

// measure returns the total, with the given mean added to what lies beyond every point.
func (t *Total) measure(cutOff float64) laplace.Measure {
	exact, zero, positive := t.exact(), math.Exp(t.logZero()), -math.Expm1(t.logZero())
	m := laplace.Measure{LogMGF: t.logTransform, Centre: t.Mean(), Mass: max(positive-exact.mass, 0), Mean: max(t.Mean()-exact.mean, 0)}
	m.TiltNoise = func(tilt float64) float64 {
		return t.overSureClaims(tilt, func(noise float64) float64 { return noise / (1 + aboveNoise*noise) })
	}
	if t.isOneTotal() { // whose transform is a long sum
		const rounding = 1e-14
		m.Noise = rounding / max(positive, numeric.Negligible)
	}
	m.Known = func(x float64) laplace.Tails {
		return exact.tails(x).Plus(laplace.Tails{Below: zero, Shortfall: zero * x, Excess: cutOff})
	}
	// Where the total is mostly 0, the rest is found as a share of that chance, and so keeps its digits however rare it is.
	rare := zero > 0.5 && m.Centre < math.Inf(1)
	if rare {
		m.Centre, m.LogMGF = 0, func(tilt float64) float64 {
			logAll := t.logTransform(tilt)
			return logAll + math.Log(-math.Expm1(min(t.logZero()-logAll, -1e-300)))
		}
	}
	m.Spectrum = func(g laplace.Grid, logScale float64) []complex128 {
		sizes := map[*law.Law]laplace.Values{} // the exact part needs them too
		values := t.product(func(size *law.Law) laplace.Values {
			if sizes[size] = size.Transform(g); len(exact.pieces) > 0 {
				return sizes[size].Clone()
			}
			return sizes[size]
		}).Logs()
		atZero := math.Exp(t.logZero() - logScale)
		for k, logValue := range values {
			if g.Abandoned() {
				return values
			}
			if logRatio := logValue - complex(t.logZero(), 0); rare && real(logRatio) < 1 {
				values[k] = laplace.Scale(atZero, laplace.Expm1(logRatio))
			} else {
				values[k] = laplace.Exp(logValue-complex(logScale, 0)) - complex(atZero, 0)
			}
		}
		exact.subtractFrom(values, g, logScale, sizes)
		return values
	}
	return m
}

// Least is the amount below which all are as good as 0, and have inverses that would overflow.
const Least = 1e-280

// NearZero returns the reading at an x below every positive value of a total.
func NearZero(x, mean, logZero float64) laplace.Reading {
	positive := -math.Expm1(logZero)
	return laplace.Reading{Tails: laplace.Tails{
		Below: math.Exp(logZero), Above: positive, Shortfall: x * (1 - positive), Excess: mean - x*positive, Limited: x * positive,
	}}
}

// Read returns the distribution at an x from the least value up to below the greatest.
func (t *Total) Read(v law.View, x float64) laplace.Reading {
	switch floor, excess := t.aboveFloor(); {
	case floor > 0:
		const rounding = 0x1p-50 // of the floor, which must not put x below an atom that it is on
		r := laplace.Reading{Tails: laplace.Tails{Below: 1, Shortfall: x - t.Mean(), Limited: excess.Mean()}}
		if above := max(x-floor*(1-rounding), 0); above < excess.max {
			r = excess.Read(v, above)
		}
		r.Limited += floor
		return r
	case x < max(Least, t.span):
		return NearZero(x, t.Mean(), t.logZero())
	}
	read := t.inverse().Read
	if v.Bound != law.None {
		read = t.inverse().Bound
	}
	r := read(v.Context, x, v.Accuracy)
	if r.Below < r.Above {
		r.Error += t.cutBelow()
	}
	return r
}

// Exceeds reports whether x is no more than the start, and that is not only a floor, which may hold an atom.
func (t *Total) Exceeds(x float64) bool {
	_, excess := t.aboveFloor()
	return excess.Start() > 0 && x <= (t.Start()+t.span/2)*(1+law.Slack)
}
