package aggregate

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/aggregate/lattice"
	"github.com/goruin/ruin/internal/aggregate/series"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/mixture"
	"github.com/goruin/ruin/internal/law/overshoot"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A sum is the total of independent terms.
type sum struct {
	total
	summand func() lattice.Summand
}

func newSum(terms []law.Term) *sum {
	t := &sum{total: total{terms: terms}}
	t.min, t.max, t.span = series.Support(terms)
	for _, term := range terms {
		t.uncomputable = cmp.Or(t.uncomputable, term.Size.Uncomputable(), term.Count.Uncomputable())
	}
	t.init(t)
	t.computed = sync.OnceValue(func() []law.Term {
		return series.WithSizes(terms, func(term law.Term) *law.Law { return mixture.Condensed(term.Size) })
	})
	t.makeUp = sync.OnceValue(func() makeUp { return makeUpOf(t.computed()) })
	t.series = sync.OnceValue(func() *series.Total {
		return series.New(t.computed(), flat, func() float64 { return t.makeUp().resolution })
	})
	t.summand, t.sampler = sync.OnceValue(t.findSummand), sync.OnceValue(t.newSampler)
	t.lattice = sync.OnceValue(func() *lattice.Total {
		if t.summand() == nil {
			return nil
		}
		return lattice.New(t.summand(), t.span)
	})
	return t
}

// findSummand rounds the claims of each term one by one, but for a term of many claims, which the series makes a plain law.
func (t *sum) findSummand() lattice.Summand {
	var few lattice.Sum
	var many []law.Term
	for _, term := range t.computed() {
		if term.Count.RoughSize() > manyToRound && !term.Size.Constant() {
			many = append(many, term)
		} else {
			few = append(few, lattice.OfTerm(term))
		}
	}
	if len(few) == 0 {
		return nil
	}
	if len(many) > 0 {
		few = append(few, lattice.Of(flat(many...)))
	}
	return few
}

// manyToRound is the usual number of claims past which a lattice's bracket would be too wide, and a total is smooth in any case.
const manyToRound = 128

// Summand implements lattice.Composite.
func (t *sum) Summand() lattice.Summand { return t.summand() }

func (*sum) Independent()                              {}
func (t *sum) Mean() float64                           { return t.series().Mean() }
func (t *sum) Variance() float64                       { return t.series().Variance() }
func (t *sum) Skewness() float64                       { return t.series().ThirdMoment(math.Sqrt(t.Variance())) }
func (t *sum) LogMGF(tilt float64) float64             { return t.series().LogMGF(tilt, false) }
func (t *sum) LogMGFBound(tilt float64) float64        { return t.series().LogMGF(tilt, true) }
func (t *sum) HasMGFBound() bool                       { return t.makeUp().tower }
func (t *sum) MGFLimit() float64                       { return t.series().MGFLimit() }
func (t *sum) logZero() float64                        { return t.series().LogZero() }
func (t *sum) Transform(g laplace.Grid) laplace.Values { return t.series().Transform(g) }

func (t *sum) Generating(z laplace.Values) laplace.Values { return t.series().Generating(z) }

// FallsBackAt implements law.BoundedMGF.
func (t *sum) FallsBackAt(tilt float64) bool {
	return slices.ContainsFunc(t.terms, func(term law.Term) bool { return term.Size.MGFFallsBackAt(tilt) })
}

func (t *sum) NeedsQuadrature() bool {
	return slices.ContainsFunc(t.terms, func(term law.Term) bool { return term.Size.NeedsQuadrature() })
}

// MeanUncomputable is as for a law.
func (t *sum) MeanUncomputable() (err error) {
	for _, term := range t.terms {
		err = cmp.Or(err, term.Size.MeanUncomputable(), term.Count.MeanUncomputable())
	}
	return err
}

// LogOvershoot uses that a total overshoots a level by at least as much as the claim that takes it past.
func (t *sum) LogOvershoot(tilt, step float64) float64 {
	if len(t.terms) > 1 {
		return 0
	}
	return overshoot.LogMGF(t.terms[0].Size, tilt, 0, step)
}

func (t *sum) CapEachClaim(factor, limit float64) *law.Law {
	return flat(series.WithSizes(t.computed(), func(term law.Term) *law.Law { return term.Size.Scale(factor).CapEachClaim(limit) })...)
}

func (t *sum) StopLossEachClaim(limit float64) float64 {
	cut := 0.0
	for _, term := range t.computed() {
		if each := term.Size.StopLossEachClaim(limit); each > 0 {
			cut += term.Count.Mean() * each
		}
	}
	return cut
}

// A sumFamily is a sum in one view. All those of one sum share their work.
type sumFamily struct {
	*sum
	law.Reader
}

func (t *sum) family() law.Sum { return &sumFamily{t, law.NewReader(t)} }

func (f *sumFamily) Within(v law.View) law.Total { return &sumFamily{f.sum, f.In(v)} }
