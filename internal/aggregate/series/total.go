// Package series finds the distribution of a total from its transform, which package laplace inverts.
//
// The transform of a total is the generating function of its count at the transform of one claim.
// A large total is smooth on the scale of its own spread, so the work hardly depends on the number of claims.
// A small one has atoms and kinks, which are taken out first and added back exactly.
package series

import (
	"math"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Flattened drops the terms that are always 0, and opens those that are one draw of a total.
func Flattened(terms []law.Term) []law.Term {
	var kept []law.Term
	for _, term := range terms {
		if term.Count.Max() == 0 || term.Size.Max() == 0 {
			continue
		}
		if inner, ok := term.Size.PlainSum(); ok && term.IsSingle() {
			kept = append(kept, inner.Terms()...)
		} else {
			kept = append(kept, term)
		}
	}
	return kept
}

// A Total is a sum of terms, with what has been found of it so far.
type Total struct {
	terms          []law.Term
	min, max, span float64
	of             func(...law.Term) *law.Law
	resolution     func() float64

	mean, variance, start func() float64
	logZero               func() float64 // of the chance that it is 0
	cutBelow, mgfLimit    func() float64
	positiveCounts        func() [][]float64
	tabled                func() *Total // the same, in the form that is quickest to cap and to transform
	aboveFloor            func() (floor float64, excess *Total)
	exact                 func() *exactPart
	lumpy                 func() bool
	inverse               func() *laplace.Inverse
}

// Support returns the least and the greatest value of a sum of terms, and the step of its lattice.
func Support(terms []law.Term) (least, most, span float64) {
	var spans []float64
	for _, term := range terms {
		least, most = least+term.Count.Min()*term.Size.Min(), most+term.Count.Max()*term.Size.Max()
		spans = append(spans, term.Size.Span())
	}
	return least, most, law.JoinSpans(spans...)
}

// New returns the total of the terms. The function of makes the law of other totals that the work needs.
// The transform of the claims does not follow their law below the distance that resolution returns, which may be 0.
func New(terms []law.Term, of func(...law.Term) *law.Law, resolution func() float64) *Total {
	t := &Total{terms: terms, of: of, resolution: resolution}
	t.min, t.max, t.span = Support(terms)
	t.mean, t.variance, t.start = sync.OnceValue(t.findMean), sync.OnceValue(t.findVariance), sync.OnceValue(t.findStart)
	t.logZero, t.positiveCounts = sync.OnceValue(t.findLogZero), sync.OnceValue(t.findPositiveCounts)
	t.tabled = sync.OnceValue(func() *Total { return t.alike(func(term law.Term) *law.Law { return term.Size.WithAtomTable() }) })
	t.cutBelow, t.mgfLimit = sync.OnceValue(t.findCutBelow), sync.OnceValue(t.findMGFLimit)
	t.exact, t.inverse = sync.OnceValue(t.findExactPart), sync.OnceValue(t.newInverse)
	t.aboveFloor, t.lumpy = sync.OnceValues(t.findFloor), sync.OnceValue(t.findLumpy)
	return t
}

// alike returns the total with other sizes, which are 0 as often as these and lie on their lattice.
func (t *Total) alike(size func(law.Term) *law.Law) *Total {
	terms := WithSizes(t.terms, size)
	if slices.Equal(terms, t.terms) {
		return t
	}
	other := New(terms, t.of, t.resolution)
	other.span, other.logZero, other.positiveCounts = t.span, t.logZero, t.positiveCounts
	return other
}

// findFloor splits off the least values of the terms whose counts are fixed, such as expenses in a sum.
// The excess keeps its digits beside any floor, and its jump or kink there comes to 0, where the series expects one.
func (t *Total) findFloor() (floor float64, excess *Total) {
	terms := WithSizes(t.terms, func(term law.Term) *law.Law {
		if least := term.Size.Min(); term.Count.Constant() && least > 0 {
			floor += term.Count.Min() * least
			return term.Size.Shift(-least)
		}
		return term.Size
	})
	if floor == 0 {
		return 0, t
	}
	return floor, New(Flattened(terms), t.of, t.resolution)
}

// Mean is exact.
func (t *Total) Mean() float64 { return t.mean() }

// Variance is exact.
func (t *Total) Variance() float64 { return t.variance() }

// Start returns a point below which the total is negligible.
func (t *Total) Start() float64 { return t.start() }

// LogZero returns the logarithm of the chance that the total is 0.
func (t *Total) LogZero() float64 { return t.logZero() }

// MGFLimit is as for a law.
func (t *Total) MGFLimit() float64 { return t.mgfLimit() }

// WithSizes returns the terms with other sizes.
func WithSizes(terms []law.Term, size func(law.Term) *law.Law) []law.Term {
	out := make([]law.Term, len(terms))
	for i, term := range terms {
		out[i] = law.Term{Count: term.Count, Size: size(term)}
	}
	return out
}

// sum adds up a quantity over the terms.
func (t *Total) sum(of func(law.Term) float64) float64 {
	sum := 0.0
	for _, term := range t.terms {
		sum += of(term)
	}
	return sum
}

func (t *Total) findMean() float64 {
	return t.sum(func(term law.Term) float64 { return term.Count.Mean() * term.Size.Mean() })
}

func (t *Total) findVariance() float64 {
	if math.IsInf(t.Mean(), 1) {
		return t.Mean()
	}
	return t.sum(func(term law.Term) float64 {
		return term.Count.Mean()*term.Size.Variance() + term.Count.Variance()*term.Size.Mean()*term.Size.Mean()
	})
}

// ThirdMoment adds up the third cumulants of the terms: E N × κ₃(X) + 3 Var N × E X × Var X + κ₃(N) × (E X)³.
func (t *Total) ThirdMoment(unit float64) float64 {
	return t.sum(func(term law.Term) float64 {
		mean, variance := term.Size.Mean()/unit, term.Size.Variance()/unit/unit
		return term.Count.Mean()*term.Size.ThirdMoment(unit) + 3*term.Count.Variance()*mean*variance + term.Count.ThirdMoment(1/mean)
	})
}

func (t *Total) findLogZero() float64 {
	return t.sum(func(term law.Term) float64 {
		logZero := math.Log(term.Size.CDF(0))
		if positive := term.Size.Survival(0); positive < 0.5 {
			logZero = math.Log1p(-positive)
		}
		if math.IsInf(logZero, -1) && term.Count.Min() > 0 {
			return logZero
		}
		// Any chance of a claim of 0 that is below the range of a float64 stands for none.
		return term.Count.LogMGF(max(logZero, -800))
	})
}

// findCutBelow returns the chance that a sure claim lies below the bulk of its law, where its transform does not look.
func (t *Total) findCutBelow() float64 {
	return t.sum(func(term law.Term) float64 {
		if term.Count.Min() == 0 || term.Size.Bulk() == term.Size {
			return 0
		}
		return term.Count.Min() * numeric.Negligible
	})
}

// LogMGF returns log E e^{tilt × S}, or with bound an upper bound on it that may be quicker to find.
func (t *Total) LogMGF(tilt float64, bound bool) float64 {
	return t.tabled().sum(func(term law.Term) float64 {
		logMGF := term.Size.LogMGF
		if bound && term.Size.HasMGFBound() {
			logMGF = term.Size.LogMGFBound
		} else if _, poisson := term.PoissonRate(); poisson { // the result is then the rate times the claim's transform less 1
			logMGF = term.Size.QuickLogMGF
		}
		each := logMGF(tilt)
		if math.IsInf(each, 1) {
			return each
		}
		return term.Count.LogMGF(max(each, -math.MaxFloat64))
	})
}

// findMGFLimit returns where the transform of a claim ends, or reaches the end of the count's.
func (t *Total) findMGFLimit() float64 {
	limit := math.Inf(1)
	for _, term := range t.terms {
		limit = min(limit, term.MGFLimit())
	}
	return limit
}

// Transform returns E e^{sX} at the points of a grid.
func (t *Total) Transform(g laplace.Grid) laplace.Values {
	return t.tabled().product(func(size *law.Law) laplace.Values { return size.Transform(g) })
}

// Generating returns E z^X, for a total of whole numbers.
func (t *Total) Generating(z laplace.Values) laplace.Values {
	return t.product(func(size *law.Law) laplace.Values { return size.Generating(z.Clone()) })
}

// product returns the transform of the total at some points, given that of each size.
func (t *Total) product(transform func(size *law.Law) laplace.Values) laplace.Values {
	var logs []complex128
	for _, term := range t.terms {
		values := term.Count.Generating(transform(term.Size)).Logs()
		for k := range logs {
			values[k] += logs[k]
		}
		logs = values
	}
	return laplace.Logs(logs)
}
