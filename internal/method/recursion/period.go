package recursion

import (
	"context"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// fewRates is the most values that a law of interest may have to get a band for each.
const fewRates = 32

// A period is the model on one lattice: the stages that take a table back by one period.
type period struct {
	stages  []stage // claims first, since time runs backwards
	premium stage
}

// A periodBuilder holds what every stage is built from.
type periodBuilder struct {
	lattice.Lattice
	problem    *lattice.Problem
	length     int // the longest that a table will be
	directTaps int // how many of a law's first masses are kept out of the FFT
	conv       conv.Options
	growths    *growthCache
}

func jointStates(p *risk.Periodic) int {
	return p.Claims.States() * p.Premium.States() * p.Interest.States()
}

// axes locates the states of the three chains within their joint state.
func axes(p *risk.Periodic) (claims, premium, interest axis) {
	claims = axis{1, p.Claims.States()}
	premium = axis{claims.states, p.Premium.States()}
	return claims, premium, axis{premium.stride * premium.states, p.Interest.States()}
}

// startState returns the joint state before the first period.
func startState(p *risk.Periodic) int {
	_, premium, interest := axes(p)
	return interest.with(premium.with(p.Claims.Start(), p.Premium.Start()), p.Interest.Start())
}

// withPremiumOnLattice rounds a constant premium up to the lattice, and raises the claims by as much.
// The premiums of regimes have no step in common, and sharing each between two points would spoil the series in the step.
func withPremiumOnLattice(p risk.Periodic, step float64) *risk.Periodic {
	if growth := p.Growth(); growth.Constant() && p.PremiumEarnsInterest {
		p.Premium, p.PremiumEarnsInterest = p.Premium.Scaled(growth.Min()), false
	}
	premium := p.Premium.Min()
	if whole := law.Ceil(premium / step); p.Premium.Law.Constant() && !p.PremiumEarnsInterest && whole != law.Floor(premium/step) {
		p.Premium, p.Claims = risk.Amounts{Law: law.Point(whole * step)}, p.Claims.Shifted(whole*step-premium)
	}
	return &p
}

func (b periodBuilder) build(ctx context.Context, p *risk.Periodic) (*period, error) {
	if p.Terms.Payout > 0 {
		whole, err := b.newPayoutStage(ctx, p)
		return &period{stages: []stage{whole}}, err
	}
	if b.problem.Regimes != nil {
		p = withPremiumOnLattice(*p, b.Step)
	}
	claimsAxis, premiumAxis, interestAxis := axes(p)
	out := new(period)
	claims, err := b.money(ctx, p.Claims, claimsAxis, false)
	if err != nil {
		return nil, err
	}
	if out.premium, err = b.money(ctx, p.Premium, premiumAxis, true); err != nil {
		return nil, err
	}
	var interest []stage
	if p.HasInterest() {
		if interest, err = b.interest(ctx, p, interestAxis); err != nil {
			return nil, err
		}
	}
	if p.PremiumEarnsInterest {
		out.stages = slices.Concat([]stage{claims}, interest, []stage{out.premium})
	} else {
		out.stages = slices.Concat([]stage{claims, out.premium}, interest)
	}
	return out, nil
}

func (b periodBuilder) money(ctx context.Context, a risk.Amounts, on axis, premiums bool) (stage, error) {
	rounding, sign := b.Side.Claims(), -1
	if premiums {
		rounding, sign = b.Side.Premiums(), 1
	}
	values, chances := []float64{a.Min()}, [][]float64{{1}}
	switch {
	case a.Chain != nil:
		values, chances = a.Chain.Values, a.Chain.P
	case !a.Law.Constant():
		rounded, err := b.discretize(ctx, a.Law, premiums, rounding)
		if err != nil {
			return nil, err
		}
		return newLawStage(rounded, premiums, b.directTaps, b.conv), nil
	}
	return b.chain(on, chances, func(state int) []law.Atom {
		position := min(values[state]/b.Step, float64(b.length))
		atoms := law.Round(position, rounding)
		if b.problem.Regimes != nil && premiums && len(atoms) > 1 { // it goes on to earn a random return, so the table is smooth
			atoms = interpolating(position)
		}
		for i := range atoms {
			atoms[i].Value *= float64(sign)
		}
		return atoms
	}), nil
}

func (b periodBuilder) discretize(ctx context.Context, l *law.Law, premiums bool, r law.Rounding) (law.Lattice, error) {
	if premiums {
		return l.Discretize(ctx, b.Step, b.length, r)
	}
	return b.problem.DiscretizeClaims(ctx, l, b.Step, b.length, r)
}

// interpolating returns the points from which a table is read at a position, with their weights.
func interpolating(position float64) (points []law.Atom) {
	s := refine.StencilAround(position, 0)
	for i, weight := range s.Weights() {
		points = append(points, law.Atom{Value: float64(s.First + i), Prob: weight})
	}
	return points
}

// chain returns the stage that draws a state and then one of its shifts.
func (b periodBuilder) chain(on axis, chances [][]float64, shifts func(state int) []law.Atom) *chainStage {
	c := &chainStage{axis: on, weights: make([][]float64, on.states), tilt: b.conv.Tilt, workers: b.conv.Workers}
	for state := range on.states {
		for _, shift := range shifts(state) {
			c.moves = append(c.moves, move{state, int(shift.Value)})
			for from, row := range chances {
				c.weights[from] = append(c.weights[from], row[state]*shift.Prob)
			}
		}
	}
	c.windows = make([][]float64, len(c.moves))
	return c
}

func (b periodBuilder) interest(ctx context.Context, p *risk.Periodic, on axis) ([]stage, error) {
	if c := p.Interest.Chain; c != nil {
		var reaches []reach
		for _, rate := range c.Values {
			reaches = append(reaches, fixedRate(1+rate, 0, b.Side))
		}
		growth, err := b.bands(ctx, on, reaches, nil)
		return []stage{growth, b.chain(on, c.P, func(int) []law.Atom { return []law.Atom{{Prob: 1}} })}, err
	}
	b.growths.Lock()
	defer b.growths.Unlock()
	key := growthKey{growthLaw(p), p.Terms.Invested, p.Terms.Released}
	if b.growths.stages[key] == nil {
		growth, err := b.growth(ctx, p, on)
		if err != nil {
			return nil, err
		}
		b.growths.stages[key] = growth
	}
	return []stage{b.growths.stages[key]}, nil
}

// A growthCache holds what the regimes that share a law of interest also share on one lattice.
type growthCache struct {
	sync.Mutex
	stages map[growthKey]stage
	masses map[*law.Law][]float64 // of a returnStage
	rates  map[*law.Law]*rateTable
}

type growthKey struct {
	law                *law.Law
	invested, released float64
}

func newGrowthCache() *growthCache {
	return &growthCache{stages: map[growthKey]stage{}, masses: map[*law.Law][]float64{}, rates: map[*law.Law]*rateTable{}}
}

// growth returns the stage for a law of interest.
func (b periodBuilder) growth(ctx context.Context, p *risk.Periodic, on axis) (stage, error) {
	factors := p.Growth()
	if hasFewRates(factors) {
		var reaches []reach
		var shares []float64
		for _, factor := range factors.Atoms {
			reaches, shares = append(reaches, fixedRate(factor.Value, p.Terms.Lift(factor.Value)/b.Step, b.Side)), append(shares, factor.Prob)
		}
		return b.bands(ctx, on, reaches, shares)
	}
	if growsInLogarithms(b.problem) {
		return b.newReturnStage(ctx, p)
	}
	r, err := newRandomRate(ctx, p.Interest.Law, b.Side, b.length)
	if err != nil {
		return nil, err
	}
	return b.bands(ctx, on, []reach{r}, []float64{1})
}

func (b periodBuilder) bands(ctx context.Context, on axis, reaches []reach, shares []float64) (*interestStage, error) {
	growth := &interestStage{axis: on, shares: shares, workers: b.conv.Workers}
	for _, r := range reaches {
		rows, err := newBand(ctx, r, b.length, b.conv.Workers)
		if err != nil {
			return nil, err
		}
		growth.bands = append(growth.bands, rows)
	}
	return growth, nil
}

func hasFewRates(rates *law.Law) bool { return len(rates.Parts) == 0 && len(rates.Atoms) <= fewRates }

// back takes the table back by one period, to the given length. It uses spare as scratch, and shows probe the table after the premium.
func (p *period) back(ctx context.Context, f, spare *valueTable, length int, probe func(*valueTable)) error {
	for _, s := range p.stages {
		spare.resize(length)
		if err := s.apply(ctx, spare, f); err != nil {
			return err
		}
		if s == p.premium {
			probe(spare)
		}
		f.rows, spare.rows = spare.rows, f.rows
		f.noise, spare.noise = spare.noise, f.noise
		f.length = length
	}
	return nil
}
