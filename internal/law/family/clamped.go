package family

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
)

// This file finds by quadrature the moments of a family clamped to [from, to], which have no closed form.

// ExactSteps is how many steps of a lattice family are integrated one by one.
// Beyond them a smooth curve through the steps is off by under 1e-7 of what remains.
const ExactSteps = 4096

// A domain is a range of integration, with break points where an integrand may change quickly.
type domain struct {
	points []float64
	open   bool // it runs on to infinity
}

// newDomain sets break points that double in distance, starting at width, from each end and from each landmark.
func newDomain(f Family, from, to, width float64, landmarks ...float64) domain {
	s := domain{open: math.IsInf(to, 1)}
	landmarks = append(landmarks, from)
	if s.open {
		to = 4 * (slices.Max(landmarks) + width + ExactSteps*f.Span())
	} else {
		landmarks = append(landmarks, to)
	}
	s.points = []float64{from, to}
	add := func(x float64) {
		if from < x && x < to {
			s.points = append(s.points, x)
		}
	}
	for _, landmark := range landmarks {
		for distance := max(width/4, to*0x1p-200); distance < to-from; distance *= 2 {
			add(landmark - distance)
			add(landmark + distance)
		}
	}
	if span := f.Span(); span > 0 {
		for k := range ExactSteps + 1 {
			add((math.Floor(from/span) + float64(k)) * span)
		}
	}
	slices.Sort(s.points)
	return s
}

func (s domain) integrate(f func(float64) float64) float64 {
	sum := numeric.Integrate(f, s.points...)
	if s.open {
		return numeric.IntegrateTail(f, s.points[len(s.points)-1], sum)
	}
	return sum
}

// SmoothSteps makes a function of a lattice family fit for quadrature from the given point:
// it remembers its last step, and joins the middles of the steps past the first ExactSteps.
func SmoothSteps(f Family, from float64, value func(float64) float64) func(float64) float64 {
	span := f.Span()
	if span == 0 {
		return value
	}
	smoothFrom := math.Floor(from/span) + ExactSteps
	lastStep, last := -1.0, 0.0
	return func(x float64) float64 {
		if x/span > smoothFrom {
			step, fraction := math.Modf(x/span - 0.5)
			return (1-fraction)*value((step+0.5)*span) + fraction*value((step+1.5)*span)
		}
		if step := math.Floor(x / span); step != lastStep {
			lastStep, last = step, value((step+0.5)*span)
		}
		return last
	}
}

// CentreAndWidth returns a point in the body of a family and a width over which it changes.
func CentreAndWidth(f Family) (centre, width float64) {
	if own, ok := f.(interface{ CentreAndWidth() (float64, float64) }); ok {
		return own.CentreAndWidth()
	}
	if centre = f.Mean(); centre > 1e6*(1+f.Span()) && f.CDF(min(centre, math.MaxFloat64)) > 0.9 { // the mean lies far out in a heavy tail
		return 1, 1
	}
	return centre, min(centre, math.Sqrt(f.Variance())+1e-9*centre)
}

// LayerByQuadrature is Layer for a family with no closed form. Mean must not rely on it.
func LayerByQuadrature(f Family, a, b float64) float64 {
	if b = min(b, f.Max()); a >= b || b == inf && f.Survival(a) == 0 {
		return 0
	}
	centre, width := CentreAndWidth(f)
	if width = min(centre, 64*width); f.Span() == 0 && b-a < min(a, width)/64 { // narrow enough for one rule
		return numeric.Gauss(f.Survival, a, b)
	}
	return newDomain(f, a, b, width, centre).integrate(SmoothSteps(f, a, f.Survival))
}

// LogMGFByQuadrature is LogMGF for a family with no closed form.
func LogMGFByQuadrature(f Family, t float64) float64 { return ClampedLogMGF(f, 0, f.Max(), t) }

// bySubtraction reports whether a moment above a floor is better found as the whole moment less the part below the floor.
// It is where the tail is slow to evaluate, and the floor leaves enough of the mean that few digits cancel.
func bySubtraction(f Family, from, to float64) bool {
	_, slow := f.(SlowTail)
	return slow && math.IsInf(to, 1) && from > 0 && f.Layer(from, inf) >= 1e-4*f.Mean()
}

// ClampedVariance is 2∫(m − x) F(x) dx below the mean m plus 2∫(x − m) S(x) dx above it.
func ClampedVariance(f Family, from, to float64) float64 {
	mean := from + f.Layer(from, to)
	if math.IsInf(mean, 1) {
		return inf
	}
	centre, width := CentreAndWidth(f)
	// A variance that dwarfs the floor may come from where the survival function underflows.
	if bySubtraction(f, from, to) || math.IsInf(to, 1) && from > 0 && f.Variance() > 1e6*mean*mean { // E(X − from)⁺² = E(X − from)² − E(from − X)⁺²
		cdf := SmoothSteps(f, 0, f.CDF)
		short := 2 * newDomain(f, 0, from, width, centre).integrate(func(x float64) float64 { return (from - x) * cdf(x) })
		whole := f.Variance() + (f.Mean()-from)*(f.Mean()-from)
		if variance := whole - short - (mean-from)*(mean-from); variance >= 1e-6*whole { // or too many digits have cancelled
			return variance
		}
	}
	cdf, survival := SmoothSteps(f, from, f.CDF), SmoothSteps(f, mean, f.Survival)
	below := newDomain(f, from, mean, width, centre).integrate(func(x float64) float64 { return (mean - x) * cdf(x) })
	above := newDomain(f, mean, to, width, centre).integrate(func(x float64) float64 { return (x - mean) * survival(x) })
	return 2 * (below + above)
}

// ClampedSkewness is 3∫z² S(x) dz above the mean less 3∫z² F(x) dz below it, where z = (x − mean)/deviation.
func ClampedSkewness(f Family, from, to, deviation float64) float64 {
	mean := from + f.Layer(from, to)
	centre, width := CentreAndWidth(f)
	side := func(a, b float64, tail func(float64) float64) float64 {
		tail = SmoothSteps(f, a, tail)
		return newDomain(f, a, b, width, centre).integrate(func(x float64) float64 {
			z := (x - mean) / deviation
			return z * (z * tail(x))
		})
	}
	return 3 * (side(mean, to, f.Survival) - side(from, mean, f.CDF)) / deviation
}

// ClampedLogMGF returns log E e^{t(X − from)}. By parts, that mean is 1 + t ∫ e^{t(x − from)} S(x) dx.
func ClampedLogMGF(f Family, from, to, t float64) float64 {
	if t > 0 && math.IsInf(to, 1) && t >= f.MGFLimit() {
		return inf
	}
	if g, ok := f.(Gamma); ok && math.IsInf(to, 1) && t >= 0.5 {
		return g.flooredLogMGF(from, t)
	}
	if math.Abs(t)*from < 2 && bySubtraction(f, from, to) {
		if lessOne := math.Exp(-t*from) * (math.Expm1(f.LogMGF(t)) - math.Expm1(ClampedLogMGF(f, 0, from, t))); -0.9999 < lessOne && lessOne < inf {
			return math.Log1p(lessOne)
		}
	}
	logSurvival := func(x float64) float64 {
		if total, ok := f.(Started); ok && x < total.Start() { // where a reading would spend its work on the other tail
			return 0
		}
		return LogSurvival(f, x)
	}
	logGain := math.Log(math.Abs(t)) + logLaplace(f, from, to, t, logSurvival)
	if t > 0 {
		return numeric.LogAdd(0, logGain)
	}
	if logGain < -math.Ln2 {
		return math.Log1p(-math.Exp(logGain))
	}
	// That sum would cancel. This one has positive terms: e^{t(to − from)} + |t| ∫ e^{t(x − from)} F(x) dx.
	logCDF := func(x float64) float64 { return numeric.Log(f.CDF(x)) }
	return numeric.LogAdd(t*(to-from), math.Log(-t)+logLaplace(f, from, to, t, logCDF))
}

// logLaplace returns log ∫ e^{t(x − from) + logValue(x)} dx, scaled by its peak so that it cannot overflow.
func logLaplace(f Family, from, to, t float64, logValue func(float64) float64) float64 {
	logValue = SmoothSteps(f, from, logValue)
	exponent := func(x float64) float64 { return t*(x-from) + logValue(x) }
	centre, width := CentreAndWidth(f)
	width = min(width, 1/math.Abs(t))
	peak, best := from, exponent(from)
	for distance := width / 4; from+distance < min(to, 1e300); distance *= 2 {
		if value := exponent(from + distance); value > best {
			peak, best = from+distance, value
		} else if t < 0 && t*distance < best-60 { // logValue is at most 0, so nothing further on counts
			to = from + distance
		} else if value < best-2000 { // far past the peak, even for a weight that would underflow
			break
		}
	}
	reach := 2*(peak-from) + width
	peak = numeric.Minimize(func(x float64) float64 { return -exponent(x) }, from+(peak-from)/2, min(from+reach, to), width)
	if best = max(best, exponent(peak)); !math.IsInf(to, 1) {
		best = max(best, exponent(to-min(width, to-from)/4))
	}
	if from < centre && centre < to { // the search can step over a narrow law
		best = max(best, exponent(centre))
	}
	if math.Abs(best) > 1e15 { // the peak alone decides the logarithm
		return best
	}
	scaled := func(x float64) float64 { return math.Exp(min(exponent(x)-best, 600)) } // leaves room for the width
	return best + math.Log(newDomain(f, from, to, width, centre, peak).integrate(scaled))
}
