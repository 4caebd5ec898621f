package aggregate

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Ripple returns the largest pattern in the total of Poisson(rate) many draws from size, of which its lattice is one.
func Ripple(rate float64, size *law.Law) laplace.Ripple {
	t := newTotal([]law.Term{{Count: law.Of(law.Poisson{Rate: rate}, 1), Size: size}})
	worst := laplace.Ripple{Share: 1, Period: t.span}
	for _, r := range t.ripples() {
		worst = worst.Larger(r)
	}
	return worst
}

// ripples looks for fine, regular patterns in the total. If nearly all claims are near multiples of one amount, so is their sum:
// its transform dies out and then returns at a frequency that no comparison of short series would reach.
// That amount must divide a term's likeliest claim or the step of its lattice, times the step of its count.
func (t *total) ripples() []laplace.Ripple {
	const mostTerms = 4 // since each costs a transform of all
	terms := t.packed().terms
	order := make([]int, len(terms))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(terms[j].Count.Mean(), terms[i].Count.Mean()) })
	var found []laplace.Ripple
	for _, i := range order[:min(len(order), mostTerms)] {
		count, size := t.terms[i].Count, t.terms[i].Size
		for _, amount := range slices.Compact([]float64{likeliest(size), size.Span()}) {
			if !count.Constant() {
				amount *= count.Span()
			}
			if amount > 1.5*t.span {
				found = append(found, t.rippleOf(amount, terms[i].Size))
			}
		}
	}
	return found
}

// rippleOf tries the transform at the first multiples of the frequency of an amount, which comes from the given size.
func (t *total) rippleOf(amount float64, source *law.Law) laplace.Ripple {
	const (
		harmonics = 32
		reach     = 8     // in amounts. Larger claims are moved there, which can only overstate the ripple
		least     = 1e-12 // a share that is more than rounding
		inStep    = 0.9   // the transform of a claim that all but keeps to a period
	)
	g := laplace.Grid{First: complex(-1e-30/amount, 0), Period: 2 * amount, Count: 2 * harmonics, DFT: fft.NewDFT(16 * harmonics)}
	nearby := func(size *law.Law) laplace.Values {
		if limit := amount * math.Ceil(size.Min()/amount+reach); size.Max() > limit && !size.IsCount() {
			size = size.CapEachClaim(limit)
		}
		return size.Transform(g)
	}
	var claim []complex128
	logs := t.packed().product(g.Point, func(size *law.Law) laplace.Values {
		values := nearby(size)
		if size == source {
			claim = values.Clone().Gains()
		}
		return values
	}).Logs()
	if claim == nil { // a programme takes its claims apart
		claim = nearby(source).Gains()
	}
	zero := complex(math.Exp(t.logZero()), 0)
	share := func(k int) float64 { return cmplx.Abs(laplace.Exp(logs[k]) - zero) }
	var worst laplace.Ripple
	for m := 1; m < harmonics && amount/float64(m) > 1.5*t.span; m++ {
		// The odd points lie between the harmonics, and show what is only a slow decay. But a count that is mostly small
		// keeps the transform large there too, and hides the ripple in its tail.
		peak := share(2 * m)
		if real(claim[2*m]) < (inStep-1)*source.Survival(0) {
			peak -= 4 * max(share(2*m-1), share(2*m+1))
		}
		if peak > least {
			worst = worst.Larger(laplace.Ripple{Share: 2 * peak / -math.Expm1(t.logZero()), Period: amount / float64(m)})
		}
	}
	return worst
}

// likeliest returns the positive atom, the mean of the narrow part, or the step of the lattice part, that has the most probability.
// It is 0 if there is none.
func likeliest(size *law.Law) float64 {
	sites := measure(slices.Clone(size.Atoms)).positive()
	for _, p := range size.Parts {
		if total, ok := p.Total(); ok && total.Span() == 0 {
			sites = append(sites, law.Atom{Value: p.Factor * likeliest(total.Terms()[0].Size), Prob: p.Weight})
			continue
		}
		if span := p.Family.Span(); span > 0 && size.Span() == 0 {
			sites = append(sites, law.Atom{Value: p.Factor * span, Prob: p.Weight})
			continue
		}
		// A part is narrow if nearly all of it lies within a quarter of its mean.
		alone := law.New(nil, []law.Part{p})
		if mean := alone.Mean(); !p.IsCompound() && mean < math.Inf(1) && alone.Survival(0.75*mean)-alone.Survival(1.25*mean) > 0.5 {
			sites = append(sites, law.Atom{Value: mean, Prob: p.Weight})
		}
	}
	// Of equally likely ones, as in a sample, the middle one is the most like the rest.
	most := 0.0
	for _, site := range sites {
		most = max(most, site.Prob)
	}
	if sites = slices.DeleteFunc(sites, func(site law.Atom) bool { return site.Prob < most }); len(sites) == 0 {
		return 0
	}
	return sites[len(sites)/2].Value
}
