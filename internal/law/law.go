package law

import (
	"math"
	"math/rand/v2"
	"sort"

	"github.com/goruin/ruin/internal/numeric"
)

// upTo returns how many atoms are at most x.
func (l *Law) upTo(x float64) int {
	return sort.Search(len(l.Atoms), func(i int) bool { return exceeds(l.Atoms[i].Value, x) })
}

// overParts returns the weighted sum of f over the parts.
func (l *Law) overParts(f func(Part) float64) float64 {
	sum := 0.0
	for _, p := range l.Parts {
		sum += p.Weight * f(p)
	}
	return sum
}

// CDF returns P(X ≤ x).
func (l *Law) CDF(x float64) float64 {
	switch {
	case x < 0:
		return 0
	case x >= l.Max():
		return 1
	}
	return min(l.sums[l.upTo(x)].below+l.overParts(func(p Part) float64 { return p.cdf(x) }), 1)
}

// Survival returns P(X > x).
func (l *Law) Survival(x float64) float64 {
	if x < 0 {
		return 1
	}
	return min(l.sums[l.upTo(x)].above+l.overParts(func(p Part) float64 { return p.survival(x) }), 1)
}

// Mean may be +Inf.
func (l *Law) Mean() float64 { return l.atomStopLoss(0) + l.overParts(Part.mean) }

// Variance may be +Inf.
func (l *Law) Variance() float64 {
	mean := l.Mean()
	if math.IsInf(mean, 1) {
		return inf
	}
	sum := l.overParts(func(p Part) float64 { return p.variance() + (p.mean()-mean)*(p.mean()-mean) })
	for _, atom := range l.Atoms {
		sum += atom.Prob * (atom.Value - mean) * (atom.Value - mean)
	}
	return sum
}

// LimitedMean returns E min(X, limit), for a limit of 0 or more.
func (l *Law) LimitedMean(limit float64) float64 {
	sum := l.overParts(func(p Part) float64 { return p.layer(0, limit) })
	for _, atom := range l.Atoms {
		sum += atom.Prob * min(atom.Value, limit)
	}
	return sum
}

// StopLoss returns E (X − retention)⁺, for a retention of 0 or more.
func (l *Law) StopLoss(retention float64) float64 {
	return l.atomStopLoss(retention) + l.overParts(func(p Part) float64 { return p.layer(retention, inf) })
}

func (l *Law) atomStopLoss(retention float64) float64 {
	i := l.upTo(retention)
	if i == len(l.Atoms) {
		return 0
	}
	return l.sums[i].excess + l.sums[i].above*(l.Atoms[i].Value-retention)
}

// LogMGF returns log E e^{tX}, which is +Inf outside the domain. It keeps its relative accuracy as t nears 0.
func (l *Law) LogMGF(t float64) float64 {
	if t == 0 {
		return 0
	}
	type term struct{ weight, exponent float64 }
	terms := make([]term, 0, len(l.Atoms)+len(l.Parts))
	for _, atom := range l.Atoms {
		terms = append(terms, term{atom.Prob, t * atom.Value})
	}
	for _, p := range l.Parts {
		terms = append(terms, term{p.Weight, p.LogMGF(t)})
	}
	gain, peak := 0.0, -inf
	for _, term := range terms {
		gain, peak = gain+term.weight*math.Expm1(term.exponent), max(peak, term.exponent)
	}
	switch {
	case len(terms) == 1 || math.IsInf(peak, 0):
		return peak
	case gain > -0.5 && gain < inf:
		return math.Log1p(gain)
	}
	sum := 0.0
	for _, term := range terms {
		sum += term.weight * math.Exp(term.exponent-peak)
	}
	return peak + math.Log(sum)
}

// MGFLimit returns the upper end of the domain of LogMGF: 0 for a heavy tail, +Inf for one lighter than any exponential.
func (l *Law) MGFLimit() float64 {
	limit := inf
	for _, p := range l.Parts {
		limit = min(limit, p.mgfLimit())
	}
	return limit
}

// Min returns the lower end of the support. For a user's own law it may lie below the true end.
func (l *Law) Min() float64 {
	least := inf
	if len(l.Atoms) > 0 {
		least = l.Atoms[0].Value
	}
	for _, p := range l.Parts {
		least = min(least, p.Min)
	}
	return least
}

// Max returns the upper end of the support, which may be +Inf.
func (l *Law) Max() float64 {
	most := 0.0
	if n := len(l.Atoms); n > 0 {
		most = l.Atoms[n-1].Value
	}
	for _, p := range l.Parts {
		most = max(most, p.Max)
	}
	return most
}

// Constant reports whether the law takes one value only.
func (l *Law) Constant() bool { return len(l.Atoms) == 1 && len(l.Parts) == 0 }

// Landmarks returns amounts whose common multiples hold every atom and kink of the law.
func (l *Law) Landmarks() []float64 {
	var marks []float64
	for _, atom := range l.Atoms {
		marks = append(marks, atom.Value)
	}
	for _, p := range l.Parts {
		marks = append(marks, p.landmarks()...)
	}
	return marks
}

// Span returns the step of the lattice on which the law lies: 0 if there is none, +Inf if the law is always 0.
func (l *Law) Span() float64 {
	for _, p := range l.Parts {
		if p.Family.Span() == 0 {
			return 0
		}
	}
	return CommonSpan(l.Landmarks()...)
}

// Quantile returns the least x with P(X ≤ x) ≥ p, and the lower end of the support at p = 0.
func (l *Law) Quantile(p float64) float64 {
	switch {
	case p == 0:
		return l.Min()
	case p == 1:
		return l.Max()
	case len(l.Atoms) == 0 && len(l.Parts) == 1:
		if f, ok := l.Parts[0].Family.(invertible); ok {
			return l.Parts[0].Value(f.Quantile(p))
		}
	}
	// Probabilities that differ by rounding count as equal, or ten atoms of 0.1 would put the 0.8 quantile at the ninth.
	const rounding = 1e-15
	slack := rounding * (1 + math.Sqrt(float64(len(l.Atoms))))
	if p > 0.5 {
		return l.Above(1 - p + min(slack, (1-p)*1e-12))
	}
	return l.least(func(x float64) bool { return l.CDF(x) >= p*(1-slack) })
}

// Above returns the least x with P(X > x) ≤ tail. It is +Inf if that lies beyond float64.
func (l *Law) Above(tail float64) float64 {
	return l.least(func(x float64) bool { return l.Survival(x) <= tail })
}

// least finds where holds first becomes true, and lands exactly on an atom if that is where it does.
func (l *Law) least(holds func(float64) bool) float64 {
	x := numeric.Least(holds, l.Min(), l.Max())
	const reach = 1 + 4*Slack
	if i := l.upTo(x * reach); i > 0 && l.Atoms[i-1].Value >= x {
		return l.Atoms[i-1].Value
	}
	for _, p := range l.Parts {
		candidates := []float64{p.Min, p.Max}
		if span := p.Family.Span(); span > 0 {
			candidates = append(candidates, p.Value(math.Round(p.standard(x)/span)*span))
		}
		for _, atom := range candidates {
			if x <= atom && atom <= x*reach {
				return atom
			}
		}
	}
	return x
}

// Rand draws one value. It is the plain sampler that the simulator's fast ones are tested against.
func (l *Law) Rand(random *rand.Rand) float64 {
	n := len(l.Atoms)
	target := random.Float64()
	if len(l.Parts) == 0 || target < l.sums[n].below {
		return l.Atoms[sort.Search(n-1, func(i int) bool { return l.sums[i+1].below > target })].Value
	}
	target -= l.sums[n].below
	for _, p := range l.Parts[1:] {
		if target -= p.Weight; target < 0 {
			return p.rand(random)
		}
	}
	return l.Parts[0].rand(random)
}

// DrawCost returns roughly how many random variates one draw takes.
func (l *Law) DrawCost() float64 {
	return 1 + l.overParts(func(p Part) float64 {
		switch f := p.Family.(type) {
		case *Compound:
			return f.Rate * f.Size.DrawCost()
		case *PhaseType:
			return f.jumps()
		}
		return 0
	})
}

// ThinnedExponential reports whether the law is exponential with probability share, and otherwise 0.
func (l *Law) ThinnedExponential() (share, rate float64, ok bool) {
	if len(l.Parts) == 0 || len(l.Atoms) > 1 || len(l.Atoms) == 1 && l.Atoms[0].Value != 0 {
		return 0, 0, false
	}
	scale := l.Parts[0].Factor
	for _, p := range l.Parts {
		if _, ok := p.Family.(Exponential); !ok || p.Factor != scale || p.Min != 0 || p.Max < inf {
			return 0, 0, false
		}
		share += p.Weight
	}
	if len(l.Atoms) == 0 {
		share = 1
	}
	return share, 1 / scale, true
}

// HasAtoms reports whether some single value, or with positive some value above 0, may have a positive probability.
func (l *Law) HasAtoms(positive bool) bool {
	for _, p := range l.Parts {
		atMin := p.Floored()
		switch f := p.Family.(type) {
		case *Custom:
			return true
		case *Compound:
			if atMin = true; f.Size.HasAtoms(true) {
				return true
			}
		}
		if p.Family.Span() > 0 || p.Capped() || atMin && (p.Min > 0 || !positive) {
			return true
		}
	}
	n := len(l.Atoms)
	return n > 0 && (l.Atoms[n-1].Value > 0 || !positive)
}

// TypicalSize returns the scale of the positive values: their mean, or their median if the variance is infinite. It is 0 if there are none.
func (l *Law) TypicalSize() float64 {
	positive := l.Survival(0)
	switch {
	case positive == 0:
		return 0
	case l.Variance() < inf:
		return l.Mean() / positive
	}
	for _, p := range l.Parts {
		if c, ok := p.Family.(*Compound); ok { // whose quantiles are slow
			return p.Min + p.Factor*max(c.Rate, 1)*c.Size.TypicalSize()
		}
	}
	return min(l.Above(positive/2), 1e150)
}

// Far returns roughly the amount beyond which probabilities underflow, by Chernoff's bound. It is +Inf for a heavy tail.
func (l *Law) Far() float64 {
	if l.Max() < inf || l.MGFLimit() == 0 {
		return l.Max()
	}
	theta := min(l.MGFLimit()/1.1, 16/l.TypicalSize())
	return (l.LogMGF(theta) + 745) / theta
}
