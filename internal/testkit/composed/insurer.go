package composed

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/model"
)

// An Insurer is a model as the library takes it, together with the truth about it.
type Insurer struct {
	Model model.Model
	// Premium is the amount that ruin.Premium searches for, as the model has it now, in the truth's unit.
	Premium float64
	// Scale is about the size of one period's claims.
	Scale float64

	// A periodic insurer has a step, which takes a path through the period with the given number, from 0.
	// A continuous one has a path, which runs to the horizon.
	step func(s state, period int, t Terms, draw drawer) state
	path func(s state, barrier float64, t Terms, r *rand.Rand) state

	start   state
	barrier float64
}

// Terms are what a question adds to a model.
type Terms struct {
	Capital, Horizon float64
	PremiumFactor    float64 // multiplies the premium
	Discount         float64 // the force at which dividends are discounted

	reserves, floor, payout float64 // of the period, under accounts
}

// The entries of an insurer's state.
const (
	surplus = iota // −Inf once ruined
	dividends
	premiumState // or the regime
	claimsState
	interestState // a chain's state, or the last rate
)

// Insurer draws any model, with laws up to the given depth. A new model needs a row here or in PeriodicInsurer.
func (g *Generator) Insurer(depth int) Insurer {
	var in Insurer
	if g.OneIn(4) {
		in = g.continuous(depth)
	} else {
		in = g.PeriodicInsurer(depth)
		if g.OneIn(4) {
			in = g.WithAccounts(in)
		}
	}
	if g.OneIn(6) {
		return g.WithDividends(in)
	}
	return in
}

// WithAccounts gives a periodic insurer any of reserves, floors and a payout.
func (g *Generator) WithAccounts(in Insurer) Insurer {
	m := model.Accounts{Insurer: in.Model, Payout: OneOf(g, 0, 0, 0.25, 0.5, g.Between(0.05, 0.95))}
	byPeriod := func(money *[]float64, most float64) func(period int) float64 {
		var amounts []float64
		for range g.IntN(4) {
			amount := OneOf(g, 0, 1.0, 1, 1) * g.Round(in.Scale*g.Between(most/10, most))
			amounts, *money = append(amounts, amount), append(*money, amount*g.Unit)
		}
		return func(period int) float64 {
			if len(amounts) == 0 {
				return 0
			}
			return amounts[min(period, len(amounts)-1)]
		}
	}
	reserves, floor, step := byPeriod(&m.Reserves, 6), byPeriod(&m.Floors, 1.5), in.step
	in.Model, in.step = m, func(s state, period int, t Terms, draw drawer) state {
		t.reserves, t.floor, t.payout = reserves(period), floor(period), m.Payout
		return step(s, period, t, draw)
	}
	return in
}

// WithDividends puts a barrier on an insurer that has none.
func (g *Generator) WithDividends(in Insurer) Insurer {
	if _, has := in.Model.(model.Dividends); !has {
		in.barrier = 2 + g.Round(in.Scale*g.Between(0.3, 4))
		in.Model = model.Dividends{Insurer: in.Model, Barrier: in.barrier * g.Unit}
	}
	return in
}

// payDividends pays out what lies above the barrier at the given time.
func (in Insurer) payDividends(s state, time float64, t Terms) state {
	if s[surplus] > in.barrier {
		if t.Discount > 0 { // otherwise nobody asks, and paths merge better without
			s[dividends] += (s[surplus] - in.barrier) * math.Exp(-t.Discount*time)
		}
		s[surplus] = in.barrier
	}
	return s
}

func ruined(s state) bool { return math.IsInf(s[surplus], -1) }

// ruin returns the state of a path that has ended.
func ruin(s state) state { return state{surplus: math.Inf(-1), dividends: s[dividends]} }

// Ruin returns the variable that is 1 if the insurer is ruined by the horizon, and otherwise 0.
func (in Insurer) Ruin(t Terms) *Variable {
	return in.outcome(t, func(s state) float64 {
		if ruined(s) {
			return 1
		}
		return 0
	})
}

// Dividends returns the present value of the dividends, for a positive discount.
func (in Insurer) Dividends(t Terms) *Variable {
	return in.outcome(t, func(s state) float64 { return s[dividends] })
}

func (in Insurer) outcome(t Terms, read func(state) float64) *Variable {
	start := in.start
	start[surplus] = t.Capital
	start = in.payDividends(start, 0, t)
	if in.path != nil {
		return sampled(func(r *rand.Rand) float64 { return read(in.path(start, in.barrier, t, r)) })
	}
	step := func(s state, period int, draw drawer) state {
		if ruined(s) {
			return s
		}
		return in.payDividends(in.step(s, period, t, draw), float64(period+1), t)
	}
	return &Variable{
		Draw: func(r *rand.Rand) float64 {
			s, draw := start, sampler(r)
			for period := range int(t.Horizon) {
				s = step(s, period, draw)
			}
			return read(s)
		},
		Atoms: func() []Atom {
			var states, results table
			states.add(start, 1)
			budget := maxOutcomes
			for period := range int(t.Horizon) {
				var ok bool
				if states, ok = states.after(&budget, func(s state, draw drawer) state { return step(s, period, draw) }); !ok {
					return nil
				}
			}
			for _, r := range states.rows {
				results.add(state{read(r.state)}, r.prob)
			}
			return results.atoms()
		},
	}
}
