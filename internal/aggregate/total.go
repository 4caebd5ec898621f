// Package aggregate finds the law of a total of claims, S = X₁ + … + X_N, and of sums of such totals: the collective risk model.
//
// The transform of S is the generating function of the count N at the transform of one claim, and package laplace inverts it.
// A large total is smooth on the scale of its own spread, so the work hardly depends on the number of claims.
// A small one has atoms and kinks, which are taken out first and added back exactly.
package aggregate

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/annual"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Of returns the law of the sum of independent terms.
func Of(terms ...law.Term) *law.Law {
	kept := flattened(terms)
	t := newTotal(kept)
	switch {
	case t.min == t.max:
		return law.Point(t.min)
	case len(kept) == 1 && isOne(kept[0].Count):
		return kept[0].Size
	}
	return law.New(nil, []law.Part{t.part()})
}

// flattened drops the terms that are always 0, and opens those that are one draw of a total.
func flattened(terms []law.Term) []law.Term {
	var kept []law.Term
	for _, term := range terms {
		if term.Count.Max() == 0 || term.Size.Max() == 0 {
			continue
		}
		if inner, ok := term.Size.PlainSum(); ok && isOne(term.Count) {
			kept = append(kept, inner.Terms()...)
		} else {
			kept = append(kept, term)
		}
	}
	return kept
}

func (t *total) part() law.Part {
	return law.Part{Weight: 1, Family: t.family(), Factor: 1, Least: t.min, Min: t.min, Max: t.max}
}

// Poisson returns the law of the total of Poisson(rate) many draws from size.
func Poisson(rate float64, size *law.Law) *law.Law {
	if rate == 0 {
		return law.Point(0)
	}
	return Of(law.Term{Count: law.Of(law.Poisson{Rate: rate}, 1), Size: size})
}

func isOne(count *law.Law) bool { return count.Constant() && count.Min() == 1 }

// A total is a sum of terms, with what has been found of it so far.
type total struct {
	terms          []law.Term
	min, max, span float64
	programme      *programme // if it is not nil, the total is its own, and the one term is only a guide to that
	obstacle       error

	mean, variance, start func() float64
	logZero               func() float64 // of the chance that it is 0
	cutBelow, mgfLimit    func() float64
	positiveCounts        func() [][]float64
	packed                func() *total // the same, in the form that is quickest to cap and to transform
	aboveFloor            func() (floor float64, excess *total)
	exact                 func() *exactPart
	inverse               func() *laplace.Inverse
	sampler               func() sampler
	blur                  func() annual.Blur
}

func newTotal(terms []law.Term) *total {
	t := &total{terms: terms}
	var spans []float64
	for _, term := range terms {
		t.min, t.max = t.min+term.Count.Min()*term.Size.Min(), t.max+term.Count.Max()*term.Size.Max()
		spans, t.obstacle = append(spans, term.Size.Span()), cmp.Or(t.obstacle, term.Size.Obstacle())
	}
	t.span = law.JoinSpans(spans...)
	t.mean, t.variance, t.start = sync.OnceValue(t.findMean), sync.OnceValue(t.findVariance), sync.OnceValue(t.findStart)
	t.logZero, t.positiveCounts = sync.OnceValue(t.findLogZero), sync.OnceValue(t.findPositiveCounts)
	t.packed = sync.OnceValue(func() *total { return t.alike(func(term law.Term) *law.Law { return term.Size.Packed() }) })
	t.cutBelow, t.blur = sync.OnceValue(t.findCutBelow), sync.OnceValue(t.findBlur)
	t.mgfLimit = sync.OnceValue(t.findMGFLimit)
	t.exact, t.inverse = sync.OnceValue(t.findExactPart), sync.OnceValue(t.newInverse)
	t.aboveFloor, t.sampler = sync.OnceValues(t.findFloor), sync.OnceValue(t.newSampler)
	return t
}

// alike returns the total with other sizes, which are 0 as often as these and lie on their lattice.
func (t *total) alike(size func(law.Term) *law.Law) *total {
	terms := t.termsWith(size)
	if slices.Equal(terms, t.terms) {
		return t
	}
	other := newTotal(terms)
	other.span, other.logZero, other.positiveCounts = t.span, t.logZero, t.positiveCounts
	return other
}

// findFloor splits off the least values of the terms whose counts are fixed, such as expenses in a sum.
// The excess keeps its digits beside any floor, and its jump or kink there comes to 0, where the series expects one.
func (t *total) findFloor() (floor float64, excess *total) {
	terms := t.termsWith(func(term law.Term) *law.Law {
		if least := term.Size.Min(); term.Count.Constant() && least > 0 {
			floor += term.Count.Min() * least
			return term.Size.Shift(-least)
		}
		return term.Size
	})
	if floor == 0 {
		return 0, t
	}
	return floor, newTotal(flattened(terms))
}

func (t *total) Terms() []law.Term { return t.terms }
func (t *total) Obstacle() error   { return t.obstacle }
func (t *total) Mean() float64     { return t.mean() }
func (t *total) Variance() float64 { return t.variance() }
func (t *total) Start() float64    { return t.start() }
func (t *total) MGFLimit() float64 { return t.mgfLimit() }
func (t *total) Max() float64      { return t.max }
func (t *total) Span() float64     { return t.span }

func (t *total) WithSizes(size func(*law.Law) *law.Law) *law.Law {
	return Of(t.termsWith(func(term law.Term) *law.Law { return size(term.Size) })...)
}

func (t *total) termsWith(size func(law.Term) *law.Law) []law.Term {
	terms := make([]law.Term, len(t.terms))
	for i, term := range t.terms {
		terms[i] = law.Term{Count: term.Count, Size: size(term)}
	}
	return terms
}

// sum adds up a quantity over the terms.
func (t *total) sum(of func(law.Term) float64) float64 {
	sum := 0.0
	for _, term := range t.terms {
		sum += of(term)
	}
	return sum
}

func (t *total) findMean() float64 {
	return t.sum(func(term law.Term) float64 { return term.Count.Mean() * term.Size.Mean() })
}

func (t *total) findVariance() float64 {
	if math.IsInf(t.Mean(), 1) {
		return t.Mean()
	}
	return t.sum(func(term law.Term) float64 {
		return term.Count.Mean()*term.Size.Variance() + term.Count.Variance()*term.Size.Mean()*term.Size.Mean()
	})
}

func (t *total) Skewness() float64 {
	unit := math.Sqrt(t.Variance())
	if t.programme != nil {
		return t.programme.thirdMoment(unit)
	}
	return t.thirdMoment(unit)
}

// thirdMoment adds up the third cumulants of the terms: E N × κ₃(X) + 3 Var N × E X × Var X + κ₃(N) × (E X)³.
func (t *total) thirdMoment(unit float64) float64 {
	return t.sum(func(term law.Term) float64 {
		mean, variance := term.Size.Mean()/unit, term.Size.Variance()/unit/unit
		return term.Count.Mean()*term.Size.ThirdMoment(unit) + 3*term.Count.Variance()*mean*variance + term.Count.ThirdMoment(1/mean)
	})
}

func (t *total) findLogZero() float64 {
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
func (t *total) findCutBelow() float64 {
	return t.sum(func(term law.Term) float64 {
		if term.Count.Min() == 0 || term.Size.Bulk() == term.Size {
			return 0
		}
		return term.Count.Min() * law.Negligible
	})
}

func (t *total) LogMGF(tilt float64) float64 {
	if t.programme != nil {
		return t.programme.logMGF(tilt)
	}
	return t.packed().sum(func(term law.Term) float64 {
		logMGF := term.Size.LogMGF
		if _, poisson := term.PoissonRate(); poisson { // the result is then the rate times the claim's transform less 1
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
func (t *total) findMGFLimit() float64 {
	if t.programme != nil {
		return t.programme.mgfLimit()
	}
	limit := math.Inf(1)
	for _, term := range t.terms {
		limit = min(limit, term.MGFLimit())
	}
	return limit
}

func (t *total) Transform(g laplace.Grid) laplace.Values {
	return t.packed().product(g.Point, func(size *law.Law) laplace.Values { return size.Transform(g) })
}

func (t *total) Generating(z laplace.Values) laplace.Values {
	logs := sync.OnceValue(z.Clone().Logs)
	return t.product(func(k int) complex128 { return logs()[k] }, func(size *law.Law) laplace.Values { return size.Generating(z.Clone()) })
}

// product returns the transform of the total at some points, given that of each size.
func (t *total) product(point func(k int) complex128, transform func(size *law.Law) laplace.Values) laplace.Values {
	if t.programme != nil {
		return t.programme.transform(point, transform)
	}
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

// family returns the total at the default precision.
func (t *total) family() law.Sum {
	return &family{total: t, ctx: context.Background(), accuracy: laplace.Accuracy{Aim: defaultAim, Enough: defaultEnough}}
}
