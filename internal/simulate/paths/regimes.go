package paths

import (
	"context"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// byState holds the distinct laws of one amount, and the number of each state's.
type byState struct {
	laws  []*law.Law
	lawOf []int
}

// stateLaws are the laws of regimes. A factor is 1 + I, and early is 1 if the premium earns it and otherwise 0.
type stateLaws struct{ claims, premiums, factors, early byState }

func lawsOf(r *risk.Regimes) (s stateLaws) {
	growth := map[[2]*law.Law]*law.Law{} // so that states which share their interest share their factor
	for _, p := range r.States {
		interest := [2]*law.Law{p.Return}
		if p.Return == nil {
			interest[1] = p.Interest.Law
		}
		if growth[interest] == nil {
			growth[interest] = p.Growth()
		}
		s.claims.add(p.Claims.Law)
		s.premiums.add(p.Premium.Law)
		s.factors.add(growth[interest])
		s.early.add(law.Point(float64(lanes.Indicator(p.PremiumEarnsInterest))))
	}
	return s
}

// add takes the next state's law. Laws are the same if the model shares them, or if they are equal constants.
func (b *byState) add(l *law.Law) {
	i := slices.IndexFunc(b.laws, func(other *law.Law) bool {
		return other == l || other.Constant() && l.Constant() && other.Atoms[0].Value == l.Atoms[0].Value
	})
	if i < 0 {
		i, b.laws = len(b.laws), append(b.laws, l)
	}
	b.lawOf = append(b.lawOf, i)
}

// sampler serves only the needed states. The table of a large book is slow to make, so the workers share the laws out.
func (b byState) sampler(ctx context.Context, chain sample.Regimes, needed []bool, workers int) (sample.Switched, error) {
	if !slices.ContainsFunc(b.laws, func(l *law.Law) bool { return !l.Constant() }) {
		values := make([]float64, len(b.lawOf))
		for state, l := range b.lawOf {
			values[state] = b.laws[l].Min()
		}
		return chain.Constants(values), nil
	}
	samplers := make([]sample.Sampler, len(b.laws))
	wanted := make([]bool, len(b.laws))
	for state, l := range b.lawOf {
		wanted[l] = wanted[l] || needed[state]
	}
	err := parallel.For(workers, len(b.laws), func(l int) (err error) {
		if wanted[l] {
			samplers[l], err = sample.Law(ctx, b.laws[l], 0)
		}
		return fault.First(err, ctx.Err())
	})
	return chain.Switch(samplers, b.lawOf), err
}

// regimes holds the samplers of a model whose laws a chain picks.
type regimes struct {
	chain                            sample.Regimes
	claims, premiums, factors, early sample.Switched
	cost, setUp                      float64 // of one period, and of a path besides
}

func newRegimes(ctx context.Context, r *risk.Regimes, horizon float64, workers int) (regimes, error) {
	g := regimes{chain: sample.NewRegimes(r.P, r.First)}
	laws, needed := lawsOf(r), g.chain.Needed(len(r.States), Allowing(horizon))
	var errs [4]error
	g.claims, errs[0] = laws.claims.sampler(ctx, g.chain, needed, workers)
	g.premiums, errs[1] = laws.premiums.sampler(ctx, g.chain, needed, workers)
	g.factors, errs[2] = laws.factors.sampler(ctx, g.chain, needed, workers)
	g.early, errs[3] = laws.early.sampler(ctx, g.chain, needed, workers)
	g.cost = g.chain.Cost
	for _, amounts := range []sample.Switched{g.claims, g.premiums, g.factors, g.early} {
		g.cost, g.setUp = g.cost+amounts.Cost, g.setUp+amounts.SetUp
	}
	return g, fault.First(errs[:]...)
}

// switching draws each period's state, and then its amounts.
func (w *Walker) switching(p *Process) {
	g := p.regimes
	history := g.chain.Start(w.sources[regimeStates])
	w.rewind, w.draw = history.Rewind, history.Advance
	then := func(amounts sample.Switched, ingredient int, dst []lanes.Row) {
		fill := amounts.Start(w.sources[ingredient], history)
		w.then(func() {}, func(rows int) { fill(dst[:rows]) })
	}
	then(g.claims, claimSizes, w.amounts)
	then(g.premiums, premiumSizes, w.earned)
	if p.HasInterest() {
		then(g.factors, interestRates, w.rates)
	} else if w.fund != nil {
		copy(w.rates, w.waits) // factors of 1
	}
	if p.Features.Has(risk.PremiumEarnsInterest) {
		then(g.early, interestRates, w.early)
	}
}
