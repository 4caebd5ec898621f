package composed

import (
	"math"

	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// A year is a model.Periodic together with the truth about it.
type year struct {
	model                     model.Periodic
	premium, claims, interest sequence
}

// year draws one period's model. With memory, its amounts may depend on their past.
func (g *Generator) year(depth int, memory bool) year {
	y := year{claims: g.claims(depth, memory), interest: g.interest(memory)}
	y.premium = g.premium(y.claims.scale, memory)
	y.model = model.Periodic{Premium: y.premium.amounts, Claims: y.claims.amounts, Interest: y.interest.amounts, PremiumEarnsInterest: g.OneIn(3)}
	return y
}

func (y year) step(s state, t Terms, draw drawer) state {
	var premium, claims, rate float64
	premium, s[premiumState] = y.premium.next(s[premiumState], draw)
	claims, s[claimsState] = y.claims.next(s[claimsState], draw)
	rate, s[interestState] = y.interest.next(s[interestState], draw)
	if premium *= t.PremiumFactor; y.model.PremiumEarnsInterest {
		premium *= 1 + rate
	}
	profit := (s[surplus]+t.reserves)*rate + premium - claims
	if s[surplus] += profit - t.payout*max(profit, 0); s[surplus] < t.floor-Tie {
		return ruin(s)
	}
	return s
}

// meanPremium is the library's, since it only says how to read the answer of ruin.Premium.
func (g *Generator) meanPremium(y year) float64 { return testkit.Must(y.model.Premium.Mean()) / g.Unit }

// PeriodicInsurer draws a Periodic, a Plan or Regimes.
func (g *Generator) PeriodicInsurer(depth int) Insurer {
	switch g.IntN(4) {
	case 2:
		return g.plan(depth)
	case 3:
		return g.regimes(depth)
	}
	return g.Periodic(depth, true)
}

// Periodic draws a model.Periodic. With memory, its amounts may depend on their past.
func (g *Generator) Periodic(depth int, memory bool) Insurer {
	y := g.year(depth, memory)
	return Insurer{
		Model: y.model, Premium: g.meanPremium(y), Scale: y.claims.scale, barrier: math.Inf(1),
		start: state{premiumState: y.premium.start, claimsState: y.claims.start, interestState: y.interest.start},
		step:  func(s state, _ int, t Terms, draw drawer) state { return y.step(s, t, draw) },
	}
}

// years draws up to three periods' models, of which the first has the full depth.
func (g *Generator) years(depth int) (years []year, models []model.Periodic) {
	for range 1 + g.IntN(3) {
		y := g.year(depth, false)
		years, models, depth = append(years, y), append(models, y.model), g.IntN(depth+1)
	}
	return years, models
}

func (g *Generator) plan(depth int) Insurer {
	years, models := g.years(depth)
	m := model.Plan{Periods: models, Repeat: g.OneIn(2)}
	return Insurer{
		Model: m, Premium: g.meanPremium(years[0]), Scale: years[0].claims.scale, barrier: math.Inf(1),
		step: func(s state, period int, t Terms, draw drawer) state {
			if m.Repeat {
				period %= len(years)
			}
			return years[min(period, len(years)-1)].step(s, t, draw)
		},
	}
}

func (g *Generator) regimes(depth int) Insurer {
	years, models := g.years(depth)
	p, rows := g.transitions(len(years))
	m := model.Regimes{States: models, P: p, Start: g.IntN(len(years))}
	premiums := markov.Chain{P: p, Start: m.Start}
	for _, y := range years {
		premiums.Values = append(premiums.Values, g.meanPremium(y))
	}
	return Insurer{
		Model: m, Premium: testkit.Must(premiums.Mean()), Scale: years[0].claims.scale, barrier: math.Inf(1),
		start: state{premiumState: float64(m.Start)},
		step: func(s state, _ int, t Terms, draw drawer) state {
			regime := draw(rows[int(s[premiumState])])
			s = years[int(regime)].step(s, t, draw)
			s[premiumState] = regime
			return s
		},
	}
}
