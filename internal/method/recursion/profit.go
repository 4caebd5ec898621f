package recursion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/risk"
)

// A profitLattice gives the law of the move of the surplus in one period, if a fixed share of any profit or loss is kept.
// That move is the income, which is interest and premium, less the claims. All are counted in points of the surplus.
type profitLattice struct {
	side     lattice.Side
	step     float64 // the profit that moves the surplus by one point
	rates    *rateTable
	invested float64 // beside the surplus
	fixed    int     // the part of the income that is not random

	// Income is followed from lowest to highest. Its random part spans at most a table, and any more is dropped or held there.
	lowest, highest        int
	income, spare, scratch []float64 // scratch, by point from lowest

	premiums      []float64    // the masses of the premium above its least
	premiumFilter *conv.Filter // nil if the premium is constant, or earns interest
	claims        *conv.Filter // P(claims ≥ k), for k from mostClaims down
	mostClaims    int
}

// newProfitLattice serves any surplus up to the given amount, and moves from leastMove on.
func (b periodBuilder) newProfitLattice(ctx context.Context, p *risk.Periodic, rates *rateTable, kept, mostSurplus float64, leastMove int) (*profitLattice, error) {
	a, premium, claims := p.Terms, p.Premium.Law, p.Claims.Law
	l := &profitLattice{side: b.Side, step: b.Step / kept, rates: rates, invested: a.Invested}
	if p.PremiumEarnsInterest {
		l.invested += premium.Min()
	}
	// The period's amounts include the fall of the floor, which is no profit and moves the surplus in full.
	// The fixed income is rounded up to the lattice, and the claims are raised by as much.
	fixed := a.Invested - a.Released + premium.Min() - claims.Min() + a.FloorFall*(1/kept-1)
	whole, length := law.Ceil(fixed/l.step), float64(b.length)
	raise, spare := max(whole*l.step-fixed, 0), 0.0
	switch {
	case b.Side == lattice.Exact: // all lie on the lattice, but these differences have lost digits. A quarter of a step keeps each at its point
		whole, raise, spare = math.Round(fixed/l.step), -l.step/4, l.step/4
	case whole == law.Floor(fixed/l.step):
		raise = 0
	}
	const farthest = 1 << 40 // points: past any table, and far within an int
	most := (mostSurplus + l.invested) / l.step
	lowest, highest := whole+math.Floor(most*min(rates.least(), 0))-2, whole+math.Ceil(most*max(rates.most(), 0))+2
	if premium.Constant() || p.PremiumEarnsInterest { // with nothing more to come, a lower income ruins every point too
		lowest = max(lowest, -length-2)
	}
	top := max(whole, 0) + length
	if highest = min(highest, top); !premium.Constant() {
		highest = top
	}
	if !(top-min(lowest, 0) <= lattice.MaxPoints) {
		return nil, b.problem.TooLarge()
	}
	l.fixed, l.lowest, l.highest = int(max(whole, -farthest)), int(lowest), int(max(highest, lowest))
	l.income, l.scratch = make([]float64, l.highest-l.lowest+1), make([]float64, l.highest-l.lowest+1)
	options := conv.Options{Direct: b.directTaps > 0, Workers: 1}
	if l.premiums = []float64{1}; !premium.Constant() {
		rounded, err := premium.Shift(spare-premium.Min()).Discretize(ctx, l.step, len(l.income), b.Side.Premiums())
		if err != nil {
			return nil, err
		}
		if l.premiums = rounded.Trimmed(); !p.PremiumEarnsInterest {
			l.premiumFilter, l.spare = conv.NewFilter(l.premiums, options), make([]float64, len(l.income))
		}
	}
	l.mostClaims = max(l.highest-leastMove, 1)
	rounded, err := b.problem.DiscretizeClaims(ctx, claims.Shift(raise-claims.Min()), l.step, l.mostClaims, b.Side.Claims())
	if err != nil {
		return nil, err
	}
	atLeast := rounded.Survival()
	slices.Reverse(atLeast)
	l.claims = conv.NewFilter(append(atLeast, slices.Repeat([]float64{1}, max(b.length-l.lowest, 0)+1)...), options)
	return l, nil
}

// upTo sets chances[i] to the chance of a move of at most first + i points, from a surplus between least and most. It returns their noise.
func (l *profitLattice) upTo(ctx context.Context, chances []float64, first int, least, most float64, hold bool) (noise float64, err error) {
	if len(chances) == 0 {
		return 0, nil
	}
	least, most = (least+l.invested)/l.step, (most+l.invested)/l.step
	income := l.income
	clear(income)
	if l.premiumFilter != nil {
		clear(l.spare)
		l.rates.addInterest(l.spare, l.scratch, l.fixed-l.lowest, 1, least, most, l.side)
		if noise, err = l.premiumFilter.Apply(ctx, income, l.spare, 0); err != nil {
			return 0, err
		}
		noise *= float64(len(income))
	}
	for k := 0; l.premiumFilter == nil && k < len(l.premiums); k++ {
		if k > 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		if chance, premium := l.premiums[k], float64(k); chance > 0 {
			l.rates.addInterest(income, l.scratch, l.fixed+k-l.lowest, chance, least+premium, most+premium, l.side)
		}
	}
	if hold {
		const rounding = 1e-13 // of the sum, which is no income
		if rest := 1 - floats.Sum(income); rest > rounding {
			income[len(income)-1] += rest
		}
	}
	claimsNoise, err := l.claims.Apply(ctx, chances, income, l.mostClaims+first-l.lowest)
	return noise + claimsNoise, err
}
