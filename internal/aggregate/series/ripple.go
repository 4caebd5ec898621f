package series

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Ripple returns the largest pattern in the total, of which its lattice is one.
func (t *Total) Ripple() laplace.Ripple {
	worst := laplace.Ripple{Share: 1, Period: t.span}
	for _, r := range t.ripples() {
		worst = worst.Larger(r)
	}
	return worst
}

// ripples looks for fine, regular patterns in the total. If nearly all claims are near multiples of one amount, so is their sum:
// its transform dies out and then returns at a frequency that no comparison of short series would reach.
// That amount must divide one of a term's likeliest claims or the step of its lattice, times the step of its count.
func (t *Total) ripples() []laplace.Ripple {
	const mostTerms = 4 // since each costs a transform of all
	terms := t.tabled().terms
	order := make([]int, len(terms))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(terms[j].Count.Mean(), terms[i].Count.Mean()) })
	var found []laplace.Ripple
	for _, i := range order[:min(len(order), mostTerms)] {
		count, size := t.terms[i].Count, t.terms[i].Size
		for _, s := range append(likeliest(size), site{amount: size.Span()}) {
			if !count.Constant() {
				s.amount *= count.Span()
			}
			if s.amount > 1.5*t.span {
				found = append(found, t.rippleOf(s, terms[i].Size))
			}
		}
	}
	return found
}

// rippleOf tries the transform at the first multiples of the frequency of an amount, which comes from the given size.
func (t *Total) rippleOf(at site, source *law.Law) laplace.Ripple {
	const (
		harmonics = 32
		reach     = 8     // in amounts. Larger claims are moved there, which can only overstate the ripple
		least     = 1e-12 // a share that is more than rounding
	)
	// A claim keeps to a period if its transform there is above this. One from a band may do so only loosely,
	// and yet the many claims that make up the tail of a count keep the ripple.
	amount, inStep := at.amount, 0.9
	if at.band {
		inStep = 0.25
	}
	g := laplace.Grid{First: complex(-1e-30/amount, 0), Period: 2 * amount, Count: 2 * harmonics, DFT: fft.NewDFT(16 * harmonics)}
	nearby := func(size *law.Law) laplace.Values {
		if limit := amount * math.Ceil(size.Min()/amount+reach); size.Max() > limit && !size.IsCount() {
			size = size.CapEachClaim(limit)
		}
		return size.Transform(g)
	}
	var claim []complex128
	logs := t.tabled().product(func(size *law.Law) laplace.Values {
		values := nearby(size)
		if size == source {
			claim = values.Clone().MinusOne()
		}
		return values
	}).Logs()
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

// A site is an amount at which claims gather: an atom, the step of a part on a lattice, or the mean of a narrow band.
type site struct {
	amount, chance float64
	band           bool
}

// likeliest returns the likeliest atom of a claim, and its likeliest other sites.
func likeliest(size *law.Law) []site {
	const mostParts = 3 // since each costs a transform of the total
	var sites []site
	for _, p := range size.Parts {
		if total, ok := p.Total(); ok && total.Span() == 0 {
			for _, term := range total.Terms()[:min(len(total.Terms()), mostParts)] {
				for _, s := range likeliest(term.Size) {
					sites = append(sites, site{p.Factor * s.amount, p.Weight * s.chance, s.band})
				}
			}
			continue
		}
		if span := p.Family.Span(); span > 0 {
			sites = append(sites, site{p.Factor * span, p.Weight, false})
			continue
		}
		// A part is narrow if nearly all of it lies within a quarter of its mean.
		alone := law.New(nil, []law.Part{p})
		if mean := alone.Mean(); mean < math.Inf(1) && alone.Survival(0.75*mean)-alone.Survival(1.25*mean) > 0.5 {
			sites = append(sites, site{mean, p.Weight, true})
		}
	}
	slices.SortStableFunc(sites, func(a, b site) int { return cmp.Compare(b.chance, a.chance) })
	sites = sites[:min(len(sites), mostParts)]
	// Of equally likely atoms, as in a sample, the middle one is the most like the rest.
	atoms, most := slices.Clone(measure(size.Atoms).positive()), 0.0
	for _, atom := range atoms {
		most = max(most, atom.Prob)
	}
	if atoms = slices.DeleteFunc(atoms, func(atom law.Atom) bool { return atom.Prob < most }); len(atoms) > 0 {
		sites = append(sites, site{atoms[len(atoms)/2].Value, most, false})
	}
	return sites
}
