// Package powers finds the means of powers and logarithms of a law, which take the place of exponential ones under returns and heavy tails.
package powers

import (
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// TailIndex returns the α for which P(X > x) falls as x^−α, or +Inf if it falls faster than any power.
// Where the index of some heavy tail is not known, it is the least of the others.
func TailIndex(l *law.Law) (index float64, known bool) {
	index, known = math.Inf(1), true
	for _, p := range l.Parts {
		if p.MGFLimit() > 0 {
			continue
		}
		switch f := law.Untruncated(p.Family).(type) {
		case family.PowerTail:
			index = min(index, f.TailIndex())
		case law.Total:
			for _, term := range f.Terms() {
				count, countKnown := TailIndex(term.Count)
				size, sizeKnown := TailIndex(term.Size)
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
func MeanLog(l *law.Law) float64 {
	if l.CDF(0) > 0 {
		return math.Inf(-1)
	}
	mean := 0.0
	for _, p := range l.Parts {
		centre, change := aboutCentre(p)
		mean += p.Weight * (math.Log(centre) - change(0))
	}
	for _, atom := range l.Atoms {
		mean += atom.Prob * math.Log(atom.Value)
	}
	return mean
}

// LogInverseMoments returns log E X^−b as a function of b > 0, for one goroutine. It may be +Inf, and keeps its relative accuracy as b nears 0.
func LogInverseMoments(l *law.Law) func(b float64) float64 {
	if l.CDF(0) > 0 {
		return func(float64) float64 { return math.Inf(1) }
	}
	centres, changes := make([]float64, len(l.Parts)), make([]func(float64) float64, len(l.Parts))
	for k, p := range l.Parts {
		centres[k], changes[k] = aboutCentre(p)
	}
	return func(b float64) float64 {
		exponents := make([]law.Atom, 0, len(l.Atoms)+len(l.Parts))
		for _, atom := range l.Atoms {
			exponents = append(exponents, law.Atom{Value: -b * math.Log(atom.Value), Prob: atom.Prob})
		}
		for k, p := range l.Parts {
			exponents = append(exponents, law.Atom{Value: math.Log1p(b*changes[k](b)) - b*math.Log(centres[k]), Prob: p.Weight})
		}
		return family.LogMeanExp(exponents)
	}
}

// aboutCentre returns a typical amount m of the part, and the mean of ((X/m)^−b − 1)/b or, at b = 0, its limit.
func aboutCentre(p law.Part) (centre float64, change func(b float64) float64) {
	if f, ok := p.Family.(family.LogNormal); ok && p.Shift == 0 && !p.Floored() && !p.Capped() {
		return p.Factor, func(b float64) float64 {
			return math.Expm1(b*b*f.Sigma*f.Sigma/2) / max(b, math.SmallestNonzeroFloat64)
		}
	}
	if p.IsCompound() || p.HasGenerating() {
		return aboutMean(p)
	}
	// By parts, over the logarithm of the distance from the median on either side.
	alone := p.Alone()
	median := alone.Quantile(0.5)
	below, above := []float64{0}, []float64{0}
	for _, tail := range []float64{0.1, 1e-3, 1e-6, 1e-11, 1e-18} { // beyond these, a bounded function has too little left to show
		below = append(below, math.Log(median/max(alone.Quantile(tail), 1e-300*median)))
		above = append(above, math.Log(min(alone.Above(tail)/median, 1e300)))
	}
	if p.Min > 0 {
		below = append(below, math.Log(median/p.Min))
	}
	return median, func(b float64) float64 {
		lower := func(t float64) float64 { return math.Exp(b*t + numeric.Log(alone.CDF(median*math.Exp(-t)))) }
		sum := numeric.Integrate(lower, below...)
		if p.Min == 0 {
			sum = numeric.IntegrateTail(func(y float64) float64 { return lower(math.Log(y)) / y }, math.Exp(below[len(below)-1]), sum)
		}
		return sum - numeric.Integrate(func(t float64) float64 { return math.Exp(-b*t) * alone.Survival(median*math.Exp(t)) }, above...)
	}
}

// aboutMean is aboutCentre for a count or a total, whose transform is smooth and quick, unlike its distribution.
// The mean is Σ (t^b/b!) (E e^{−tX/m} − e^{−t}) over an even grid of log t, times its step.
func aboutMean(p law.Part) (centre float64, change func(b float64) float64) {
	if centre = p.Mean(); math.IsInf(centre, 1) {
		centre = p.Alone().Quantile(0.5)
	}
	known := map[float64]float64{}
	logTransform := func(logT float64) float64 {
		if _, ok := known[logT]; !ok {
			known[logT] = p.LogMGF(-math.Exp(logT) / centre)
		}
		return known[logT]
	}
	return centre, func(b float64) float64 { return mellinSum(logTransform, b, p.Min/centre) }
}

// mellinSum is the sum that aboutMean states, for amounts that are at least the given one.
func mellinSum(logTransform func(logT float64) float64, b, least float64) float64 {
	const (
		logNegligible = -37 // below the rounding of 1
		far           = 40  // the log t beyond which a transform falls as a steady power
	)
	// The error of the trapezoidal rule is about e^{−π²/step}, and e^{−2π²/(b step²)} for the peak at t = b.
	step := 0.25 / max(numeric.PowerOfTwo(math.Sqrt(b/8)), 1)
	logFactorial, _ := math.Lgamma(b + 1)
	logT := step * math.Floor(math.Log(b+1)/step)
	for b*logT-logFactorial+min(logT, 0) > logNegligible {
		logT -= step
	}
	for sum, last := 0.0, math.Inf(-1); ; logT += step {
		t, logValue := math.Exp(logT), logTransform(logT)
		logTerm := b*logT - logFactorial + logValue
		sum -= step * math.Exp(logTerm) * math.Expm1(-t-logValue)
		switch {
		case !(sum < math.Inf(1)) || logT > far && logTerm >= last-1e-9:
			return math.Inf(1)
		case logT > far:
			return sum + step*math.Exp(logTerm)/math.Expm1(last-logTerm)
		case t > b+1 && logTerm < logNegligible+math.Log1p(max(sum, 0)) && (least == 0 || t*least > b):
			return sum
		}
		last = logTerm
	}
}

// ExcessNorm returns an upper bound on (E max(X − level, 0)^b)^{1/b} for b > 0, without the distribution of any total.
// It is within 5% of that norm but for totals, and +Inf for those with a heavy tail.
func ExcessNorm(l *law.Law, level, b float64) float64 {
	return excessNorm(l, level, b, func(p law.Part) float64 { return logExcessMoment(p, level, b) })
}

// ExcessNormEachClaim is ExcessNorm for what CapEachClaim cuts off.
func ExcessNormEachClaim(l *law.Law, limit, b float64) float64 {
	return excessNorm(l, limit, b, func(p law.Part) float64 {
		t, ok := p.Whole()
		if !ok {
			return logExcessMoment(p, limit, b)
		}
		// By Rosenthal's inequality, a sum of n amounts has E S^b ≤ 2^b max(n E X^b, (n E X)^b) for b ≥ 1.
		norm, order := 0.0, max(b, 1)
		for _, term := range t.Terms() {
			if mean := term.Size.StopLossEachClaim(limit / p.Factor); mean > 0 {
				few := math.Pow(term.Count.Mean(), 1/order) * ExcessNormEachClaim(term.Size, limit/p.Factor, order)
				many := ExcessNorm(term.Count, 0, order) * mean
				norm += 2 * p.Factor * math.Exp(numeric.LogAdd(order*math.Log(few), order*math.Log(many))/order)
			}
		}
		return b * math.Log(norm)
	})
}

func excessNorm(l *law.Law, level, b float64, logMoment func(law.Part) float64) float64 {
	if index, known := TailIndex(l); b >= index || !known {
		return math.Inf(1)
	}
	logs := make([]law.Atom, 0, len(l.Atoms)+len(l.Parts))
	for _, atom := range l.Atoms {
		logs = append(logs, law.Atom{Value: b * numeric.Log(max(atom.Value-level, 0)), Prob: atom.Prob})
	}
	for _, p := range l.Parts {
		logs = append(logs, law.Atom{Value: logMoment(p), Prob: p.Weight})
	}
	return math.Exp(family.LogMeanExp(logs) / b)
}

// logExcessMoment returns an upper bound on log E max(X − level, 0)^b for this part alone, whose tail index is above b.
func logExcessMoment(p law.Part, level, b float64) float64 {
	if p.IsCompound() {
		return chernoffMoment(p, level, b)
	}
	alone := p.Alone()
	beyond := alone.Survival(level)
	if beyond == 0 {
		return math.Inf(-1)
	}
	// Each excess is rounded up to a geometric grid, which starts far below their median.
	const ratio, start, negligible = 1.04, 1e-3, 1e-3
	index, _ := TailIndex(alone)
	x := start * max(alone.Above(beyond/2)-level, law.Slack*level)
	logSum, logGrowth, last := math.Log(beyond)+b*math.Log(x), math.Log(math.Expm1(b*math.Log(ratio))), math.Inf(-1)
	for ; level+x < p.Max; x *= ratio {
		term := logGrowth + b*math.Log(x)
		if level+x >= p.Min {
			term += p.LogSurvival(level + x)
		}
		logSum = numeric.LogAdd(logSum, term)
		// Past their peak the terms fall ever faster, or towards the ratio that the tail index sets.
		if fall := min(last-term, (index-b)*math.Log(ratio)); fall > 0 {
			if rest := term - math.Log(math.Expm1(fall)); rest < logSum+math.Log(negligible) || x > 1e300 {
				return numeric.LogAdd(logSum, rest)
			}
		}
		last = term
	}
	if p.Max < math.Inf(1) {
		return logSum
	}
	return math.Inf(1)
}

// chernoffMoment bounds logExcessMoment by x^b ≤ (b/et)^b e^{tx}, at the best t from e^−15 to e^5 over the standard deviation.
func chernoffMoment(p law.Part, level, b float64) float64 {
	if p.MGFLimit() == 0 {
		return math.Inf(1)
	}
	unit := min(p.Factor*math.Sqrt(p.Family.Variance()), p.Max)
	at := func(logTilt float64) float64 {
		t := math.Exp(logTilt) / unit
		return b*(math.Log(b/t)-1) + p.LogMGF(t) - t*level
	}
	return at(numeric.Minimize(at, -15, 5, 0.05))
}
