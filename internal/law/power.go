package law

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
)

// This file holds the means of powers and logarithms, which take the place of exponential ones under returns and heavy tails.

// A powerTail family has no exponential moment, and knows the order at which its moments end.
type powerTail interface{ TailIndex() float64 }

func (p Pareto) TailIndex() float64  { return p.Shape }
func (z Zeta) TailIndex() float64    { return z.S - 1 }
func (LogNormal) TailIndex() float64 { return inf }
func (Weibull) TailIndex() float64   { return inf }

// TailIndex returns the α for which P(X > x) falls as x^−α, or +Inf if it falls faster than any power.
// Where the index of some heavy tail is not known, it is the least of the others.
func (l *Law) TailIndex() (index float64, known bool) {
	index, known = inf, true
	for _, p := range l.Parts {
		if p.mgfLimit() > 0 {
			continue
		}
		switch f := p.Family.(type) {
		case powerTail:
			index = min(index, f.TailIndex())
		case Total:
			for _, term := range f.Terms() {
				count, countKnown := term.Count.TailIndex()
				size, sizeKnown := term.Size.TailIndex()
				// The product is the least only where both means are infinite.
				index, known = min(index, count, size, count*size), known && countKnown && sizeKnown
			}
		default:
			known = false
		}
	}
	return index, known
}

// MeanLog returns E log X. It is −Inf if the law can be 0.
func (l *Law) MeanLog() float64 {
	if l.CDF(0) > 0 {
		return -inf
	}
	mean := l.overParts(func(p Part) float64 {
		centre, change := p.aboutMedian(0)
		return centre - change
	})
	for _, atom := range l.Atoms {
		mean += atom.Prob * math.Log(atom.Value)
	}
	return mean
}

// LogInverseMoment returns log E X^−b for b > 0, which may be +Inf. It keeps its relative accuracy as b nears 0.
func (l *Law) LogInverseMoment(b float64) float64 {
	if l.CDF(0) > 0 {
		return inf
	}
	exponents := make([]Atom, 0, len(l.Atoms)+len(l.Parts))
	for _, atom := range l.Atoms {
		exponents = append(exponents, Atom{-b * math.Log(atom.Value), atom.Prob})
	}
	for _, p := range l.Parts {
		centre, change := p.aboutMedian(b)
		exponents = append(exponents, Atom{math.Log1p(b*change) - b*centre, p.Weight})
	}
	return LogMeanExp(exponents)
}

// aboutMedian returns the logarithm of the part's median m, and the mean of ((X/m)^−b − 1)/b or, at b = 0, its limit.
func (p Part) aboutMedian(b float64) (centre, change float64) {
	if f, ok := p.Family.(LogNormal); ok && p.Shift == 0 && !p.Floored() && !p.Capped() {
		return math.Log(p.Factor), math.Expm1(b*b*f.Sigma*f.Sigma/2) / max(b, math.SmallestNonzeroFloat64)
	}
	// By parts, over the logarithm of the distance from the median on either side.
	alone := p.alone()
	median := alone.Quantile(0.5)
	below, above := []float64{0}, []float64{0}
	for _, tail := range landmarkTails {
		below = append(below, math.Log(median/max(alone.Quantile(tail), 1e-300*median)))
		above = append(above, math.Log(min(alone.Above(tail)/median, 1e300)))
	}
	lower := func(t float64) float64 { return math.Exp(b*t + numeric.Log(alone.CDF(median*math.Exp(-t)))) }
	if p.Min > 0 {
		change = numeric.Integrate(lower, append(below, math.Log(median/p.Min))...)
	} else {
		change = numeric.IntegrateTail(func(y float64) float64 { return lower(math.Log(y)) / y }, math.Exp(slices.Max(below)), numeric.Integrate(lower, below...))
	}
	return math.Log(median), change - numeric.Integrate(func(t float64) float64 { return math.Exp(-b*t) * alone.Survival(median*math.Exp(t)) }, above...)
}

// landmarkTails are the chances whose quantiles guide a quadrature. Beyond the last, a bounded function has too little left to show.
var landmarkTails = [...]float64{0.1, 1e-3, 1e-6, 1e-11, 1e-18}

// alone returns the law of the part, without its weight.
func (p Part) alone() *Law {
	p.Weight = 1
	return New(nil, []Part{p})
}

// ExcessNorm returns an upper bound on (E max(X − level, 0)^b)^{1/b} for b > 0, which may be +Inf.
// It is the norm itself but for totals and counts, whose distribution it does not compute.
func (l *Law) ExcessNorm(level, b float64) float64 { return l.norm(level, b, false) }

// deviation returns an upper bound on (E|X − mean|^b)^{1/b}.
func (l *Law) deviation(b float64) float64 {
	if b <= 2 && l.Variance() < inf {
		return math.Sqrt(l.Variance())
	}
	return l.norm(l.Mean(), b, true)
}

// norm is ExcessNorm, and counts the amounts below the level too if bothSides is set.
func (l *Law) norm(level, b float64, bothSides bool) float64 {
	if index, _ := l.TailIndex(); b >= index || math.IsInf(level, 1) {
		return inf
	}
	logs := make([]Atom, 0, len(l.Atoms)+len(l.Parts))
	for _, atom := range l.Atoms {
		logs = append(logs, Atom{b * numeric.Log(distance(atom.Value, level, bothSides)), atom.Prob})
	}
	for _, p := range l.Parts {
		logs = append(logs, Atom{p.logMoment(level, b, bothSides), p.Weight})
	}
	return math.Exp(LogMeanExp(logs) / b)
}

func distance(x, level float64, bothSides bool) float64 {
	if bothSides {
		return math.Abs(x - level)
	}
	return max(x-level, 0)
}

// logMoment returns the logarithm of the part's norm to the power b.
func (p Part) logMoment(level, b float64, bothSides bool) float64 {
	t, isTotal := p.Total()
	switch {
	case (isTotal || p.Family.Span() > 0) && p.Family.MGFLimit() > 0:
		logMoment := p.chernoffMoment(level, b, 1)
		if bothSides {
			logMoment = numeric.LogAdd(logMoment, p.chernoffMoment(level, b, -1))
		}
		return logMoment
	case isTotal: // a floor or a cap brings no two amounts further apart
		return b * math.Log(distance(p.Value(t.Mean()), level, bothSides)+p.Factor*totalDeviation(t, max(b, 1)))
	case bothSides:
		return numeric.LogAdd(p.logExcessMoment(level, b), b*numeric.Log(max(level-p.Min, 0)))
	}
	return p.logExcessMoment(level, b)
}

// chernoffMoment bounds one side of logMoment by x^b ≤ (b/et)^b e^{tx}, at the best t within 20 e-folds of 1/(standard deviation).
func (p Part) chernoffMoment(level, b, side float64) float64 {
	unit := p.Factor * math.Sqrt(p.Family.Variance())
	at := func(logTilt float64) float64 {
		t := math.Exp(logTilt) / unit
		return b*(math.Log(b/t)-1) + p.LogMGF(side*t) - side*t*level
	}
	return at(numeric.Minimize(at, -15, 5, 0.05))
}

// totalDeviation bounds the deviation of a total, for b ≥ 1. A term less its mean is a sum of centred draws, plus the mean draw
// times the centred count. The sum follows Rio's inequality from b = 2 up, and that of von Bahr and Esseen below.
func totalDeviation(t Total, b float64) float64 {
	if b <= 2 && t.Variance() < inf {
		return math.Sqrt(t.Variance())
	}
	sum := 0.0
	for _, term := range t.Terms() {
		count, countDeviation := term.Count.Mean(), term.Count.deviation(b)
		draws := math.Pow(2*count, 1/b)
		if b >= 2 {
			draws = math.Sqrt((b - 1) * (count + countDeviation))
		}
		sum += draws*term.Size.deviation(b) + term.Size.Mean()*countDeviation
	}
	if math.IsNaN(sum) { // an infinite mean times a constant count
		return inf
	}
	return sum
}

// logExcessMoment returns log E max(X − level, 0)^b by quadrature, over the logarithm of the excess.
func (p Part) logExcessMoment(level, b float64) float64 {
	alone := p.alone()
	beyond := alone.Survival(level)
	if beyond == 0 {
		return -inf
	}
	unit := max(alone.Above(beyond/2)-level, Slack*level)
	// Below the first point, the survival function counts as it is at the level.
	points := []float64{-30 / max(b, 1), 0}
	for _, tail := range landmarkTails {
		points = append(points, math.Log(min(max((alone.Above(beyond*tail)-level)/unit, 1), 1e100)))
	}
	integrand := func(t float64) float64 {
		x := level + unit*math.Exp(t)
		if x >= p.Max {
			return 0
		}
		if x < p.Min {
			return b * math.Exp(b*t)
		}
		return b * math.Exp(b*t+LogSurvival(p.Family, min(p.standard(x), math.MaxFloat64)))
	}
	sum := beyond*math.Exp(b*points[0]) + numeric.Integrate(integrand, points...)
	sum = numeric.IntegrateTail(func(y float64) float64 { return integrand(math.Log(y)) / y }, math.Exp(slices.Max(points)), sum)
	return b*math.Log(unit) + math.Log(sum)
}
