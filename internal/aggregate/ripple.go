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
	if r := t.ripple(); r.Share*r.Period > t.span {
		return r
	}
	return laplace.Ripple{Share: 1, Period: t.span}
}

// ripple looks for a fine, regular pattern in the total. If nearly all claims are near multiples of one amount, so is their sum:
// its transform dies out and then returns at a frequency that no comparison of short series would reach.
// That amount must divide the likeliest claim, so the transform is tried at the first multiples of that claim's frequency.
func (t *total) ripple() laplace.Ripple {
	const (
		harmonics = 32
		reach     = 8     // in likeliest claims. Larger ones are moved there, which can only overstate the ripple
		least     = 1e-12 // a share that is more than rounding
	)
	term := slices.MaxFunc(t.terms, func(a, b law.Term) int { return cmp.Compare(a.Count.Mean(), b.Count.Mean()) })
	claim := likeliest(term.Size)
	if claim == 0 || math.IsInf(term.Count.Mean(), 1) {
		return laplace.Ripple{}
	}
	// The odd points lie between the harmonics, and show what is only a slow decay.
	g := laplace.Grid{First: complex(-1e-30/claim, 0), Period: 2 * claim, Count: 2 * harmonics, DFT: fft.NewDFT(16 * harmonics)}
	logs := t.product(func(size *law.Law) laplace.Values {
		if limit := claim * math.Ceil(size.Min()/claim+reach); size.Max() > limit && !size.IsCount() {
			size = size.CapEachClaim(limit)
		}
		return size.Transform(g)
	}).Logs()
	zero := complex(math.Exp(t.logZero()), 0)
	share := func(k int) float64 { return cmplx.Abs(laplace.Exp(logs[k]) - zero) }
	var worst laplace.Ripple
	for m := 1; m < harmonics && claim/float64(m) > 1.5*t.span; m++ {
		r := laplace.Ripple{Share: 2 * (share(2*m) - 4*max(share(2*m-1), share(2*m+1))), Period: claim / float64(m)}
		if r.Share > least && r.Share*r.Period > worst.Share*worst.Period {
			worst = r
		}
	}
	return worst
}

// likeliest returns the positive atom, or the mean of the narrow part, that has the most probability. It is 0 if there is none.
func likeliest(size *law.Law) float64 {
	sites := measure(slices.Clone(size.Atoms)).positive()
	for _, p := range size.Parts {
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
