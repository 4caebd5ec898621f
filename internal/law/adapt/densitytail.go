package adapt

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
)

// A survival function that is computed as 1 − CDF loses its digits as it falls, and ends at 0 or sticks near 1e-16.
// This file rebuilds such a tail by adding up the density, or the masses, from the far end.

// A density is that of a user's law or, for a law on the whole numbers, its mass function.
type density struct {
	log   func(x float64) float64
	whole bool
}

// densityOf prefers Prob for a density, since LogProb may leave out a constant, as that of gonum's Logistic does.
// Masses are followed below the range of a float64, which takes LogProb.
func densityOf(source Survivor, whole bool) (density, bool) {
	plain, hasPlain := source.(interface{ Prob(x float64) float64 })
	logged, hasLogged := source.(interface{ LogProb(x float64) float64 })
	log := func(x float64) float64 {
		var value float64
		if hasLogged && (whole || !hasPlain) {
			value = logged.LogProb(x)
		} else {
			value = numeric.Log(plain.Prob(x))
		}
		if !(value < inf) { // a formula that overflows far out, or a pole at an end
			return -inf
		}
		return value
	}
	return density{log, whole}, hasPlain || hasLogged
}

func (d density) at(x float64) float64 { return math.Exp(d.log(x)) }

// between returns P(a < X ≤ b).
func (d density) between(a, b float64) float64 {
	if !d.whole {
		return numeric.Integrate(d.at, a, b)
	}
	sum := 0.0
	for k := range int(math.Round(b) - math.Round(a)) {
		sum += d.at(math.Round(a) + float64(k+1))
	}
	return sum
}

// A densityTail is a survival function from its first knot on.
type densityTail struct {
	density
	knots    []float64 // every whole number, or the ends of pieces that one Gauss rule integrates
	logAbove []float64 // at each knot, up to the factor e^logScale
	logScale float64
	bounded  bool // the masses end at the last knot, and have not merely underflowed
}

// Below e^logUnderflow a float64 is 0, and above e^logRoomy it is too far from that for the next mass to have underflowed.
const logUnderflow, logRoomy = -746, -600

// rebuildTail returns the tail from where survival stops agreeing with the density, or nil if they differ even at the median.
// Survival has no digits left at the point lost. The density is followed from the median over the given width at first.
func rebuildTail(d density, survival func(float64) float64, median, width, lost float64) *densityTail {
	const (
		leastKept = 1e-5  // 1 − CDF has eleven digits there
		closely   = 1e-10 // agreement that shows that it does
		sameLaw   = 1e-6  // agreement that shows that the density is the law's, and the whole of it
	)
	t := &densityTail{density: d}
	var logMasses []float64
	if d.whole {
		logMasses = t.followMasses(max(math.Round(median)-2, -1), lost) // from −1 if nearly all the mass is at 0
	} else {
		logMasses = t.followDensity(median, width, lost)
	}
	if len(logMasses) == 0 {
		return nil
	}
	t.logAbove = slices.Concat(logMasses, []float64{-inf})
	for i := len(logMasses) - 1; i >= 0; i-- {
		t.logAbove[i] = numeric.LogAdd(t.logAbove[i], t.logAbove[i+1])
	}
	misfit := func(i int) float64 { return math.Log(survival(t.knots[i])) - t.logAbove[i] }
	if !(math.Abs(misfit(0)) < sameLaw) {
		return nil
	}
	first := 0
	for t.logAbove[first+1] > math.Log(leastKept) && math.Abs(misfit(first+1)) < closely {
		first++
	}
	t.logScale = misfit(first) // so that the two meet without a step
	t.knots, t.logAbove = t.knots[first:], t.logAbove[first:]
	return t
}

// followMasses sets the knots and returns the logarithm of the mass at each but the first, or nil if there are too many.
func (t *densityTail) followMasses(from, lost float64) []float64 {
	const maxMasses = 1 << 21 // a fraction of a second's work
	var logMasses []float64
	t.knots = []float64{from}
	last, unseen := 0.0, 0 // the latest mass that is not 0, and how many have been too small for a float64
	for k := from + 1; unseen < maxSummed; k++ {
		logMass := t.log(k)
		if k > lost && math.IsInf(logMass, -1) {
			t.bounded = last > logRoomy || last < logUnderflow
			break
		}
		if len(logMasses) == maxMasses {
			return nil
		}
		if logMass > -inf {
			last = logMass
		}
		if k > lost && logMass < logUnderflow { // a moment generating function may still need it
			unseen++
		}
		t.knots, logMasses = append(t.knots, k), append(logMasses, logMass)
	}
	return logMasses
}

// followDensity sets the knots and returns the logarithm of the mass between each and the next, or nil if there are too many.
func (t *densityTail) followDensity(from, width, lost float64) []float64 {
	const (
		maxFall  = 2       // of the density's logarithm over a piece, so that the piece's far end keeps its digits
		finest   = 0x1p-50 // the least width, as a share of the position: a jump or an end is then stepped over
		maxKnots = 1 << 16
	)
	var logMasses []float64
	t.knots = []float64{from}
	for x := from; x < 1e300; x, width = x+width, 2*width {
		height := t.log(x)
		if x >= lost && height+math.Log(x) < logUnderflow {
			break
		}
		if len(t.knots) > maxKnots {
			return nil
		}
		for width = min(max(width, finest*x), x); height-t.log(x+width) > maxFall && width > finest*x; {
			width /= 2
		}
		// The rounding of x shows in a narrow piece, and that of a subnormal density in any.
		noise := numeric.Accuracy{Relative: 1e-13 + 4*finest*x/width, Absolute: 1e-320 * max(width, 1)}
		numeric.Subdivide(t.at, []float64{x, x + width}, noise, func(_, to, mass float64) {
			t.knots, logMasses = append(t.knots, to), append(logMasses, numeric.Log(mass))
		})
	}
	return logMasses
}

// covers reports whether there is a rebuilt tail, and x lies in it.
func (t *densityTail) covers(x float64) bool { return t != nil && x >= t.knots[0] }

func (t *densityTail) logSurvival(x float64) float64 {
	i, onKnot := slices.BinarySearch(t.knots, x)
	switch {
	case i == len(t.knots):
		return -inf
	case onKnot:
		return t.logScale + t.logAbove[i]
	case t.whole:
		return t.logScale + t.logAbove[i-1]
	}
	return t.logScale + numeric.LogAdd(t.logAbove[i], numeric.Log(numeric.Gauss(t.at, x, t.knots[i])))
}
