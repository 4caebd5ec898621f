// Package aggregate finds the law of a total of claims, S = X₁ + … + X_N, and of sums of such totals: the collective risk model.
//
// It has two methods, each in a folder. The Fourier series takes many claims and smooth laws, and keeps its digits far into a tail.
// The lattice is right for any composition, and takes whatever the series cannot show that it resolves.
// A large total joins a lattice as a plain law, which the series has found. Package tower brings layers with annual terms to both.
package aggregate

import (
	"github.com/goruin/ruin/internal/aggregate/series"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Of returns the law of the sum of independent terms.
func Of(terms ...law.Term) *law.Law { return flat(terms...).MadeOf(written(terms)) }

// flat is Of for a total that no treaty will look into.
func flat(terms ...law.Term) *law.Law {
	kept := series.Flattened(terms)
	t := newSum(kept)
	switch {
	case t.min == t.max:
		return law.Point(t.min)
	case len(kept) == 1 && kept[0].IsSingle():
		return kept[0].Size
	}
	return law.New(nil, []law.Part{t.part(t.family())})
}

// Poisson returns the law of the total of Poisson(rate) many draws from size.
func Poisson(rate float64, size *law.Law) *law.Law {
	if rate == 0 {
		return law.Point(0)
	}
	return Of(law.Term{Count: law.Of(family.Poisson{Rate: rate}, 1), Size: size})
}

// Ripple returns the largest pattern in the total of Poisson(rate) many draws from size, of which its lattice is one.
func Ripple(rate float64, size *law.Law) laplace.Ripple {
	return newSum([]law.Term{{Count: law.Of(family.Poisson{Rate: rate}, 1), Size: size}}).series().Ripple()
}

// written is the terms of a total before they were flattened.
type written []law.Term

func (w written) Retain(factor, retention float64) *law.Law {
	return Of(series.WithSizes(w, func(t law.Term) *law.Law { return t.Size.Scale(factor).Retain(retention) })...)
}

func (w written) Ceded(retention float64) float64 {
	sum := 0.0
	for _, term := range w {
		if each := term.Size.Ceded(retention); each > 0 {
			sum += term.Count.Mean() * each
		}
	}
	return sum
}
