package composed

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// A process is the truth about a model in continuous time.
type process struct {
	rate, force, volatility float64
	claimWaits, incomeWaits *Variable
	claims, income          sequence
}

// waits draws the time between arrivals, with a mean of about 1.
func (g *Generator) waits() Law {
	switch g.IntN(8) {
	case 5:
		return plain(dist.Gamma{Shape: 2, Rate: 2}, sampled(func(r *rand.Rand) float64 { return gamma(r, 2) / 2 }))
	case 6:
		values, probs := []float64{0.5, 1, 2}, g.weights(3)
		return plain(dist.Finite{Values: values, Probs: probs}, finite(values, probs))
	case 7:
		return inverted(dist.Uniform{Min: 0.5, Max: 1.5}, func(u float64) float64 { return 0.5 + u })
	}
	rate := OneOf(g, 1, 0.7, 1.5)
	return inverted(dist.Exponential{Rate: rate}, func(u float64) float64 { return -math.Log(u) / rate })
}

// continuous draws a Continuous, a Diffusion or Invested.
func (g *Generator) continuous(depth int) Insurer {
	waits := g.waits()
	p := process{claims: g.claims(depth, true), claimWaits: waits.Truth, incomeWaits: constant(math.Inf(1))}
	p.rate = max(g.Round(p.claims.scale/independent(waits).scale*g.Between(0.9, 2)), g.step)
	m := model.Continuous{PremiumRate: p.rate * g.Unit, Claims: model.Flow{Waits: waits.Law, Sizes: p.claims.amounts}}
	if g.OneIn(6) {
		waits, p.income = g.waits(), g.claims(0, true)
		p.incomeWaits, m.Income = waits.Truth, model.Flow{Waits: waits.Law, Sizes: p.income.amounts}
	}
	in := Insurer{Model: m, Premium: p.rate, Scale: p.claims.scale, barrier: math.Inf(1), start: state{premiumState: p.income.start, claimsState: p.claims.start}}
	switch g.IntN(5) {
	case 3:
		p.volatility = g.Between(0.2, 1)
		in.Model = model.Diffusion{Insurer: m, Volatility: p.volatility * g.Unit}
	case 4:
		p.force = g.Between(0.01, 0.3)
		in.Model = model.Invested{Insurer: m, Force: p.force}
	}
	in.path = p.path
	return in
}

func (p process) path(s state, barrier float64, t Terms, r *rand.Rand) state {
	draw, payer := sampler(r), Insurer{barrier: barrier}
	var amount float64
	for now, claim, income := 0.0, draw(p.claimWaits), draw(p.incomeWaits); ; {
		next := min(claim, income, t.Horizon)
		if p.volatility > 0 {
			s = p.diffuse(s, barrier, now, next, t, r)
		} else {
			s = p.drift(s, barrier, now, next, t)
		}
		switch now = next; {
		case ruined(s) || min(claim, income) > t.Horizon:
			return s
		case income <= claim:
			amount, s[premiumState] = p.income.next(s[premiumState], draw)
			s[surplus] += amount
			s, income = payer.payDividends(s, now, t), now+draw(p.incomeWaits)
		default:
			amount, s[claimsState] = p.claims.next(s[claimsState], draw)
			if s[surplus] -= amount; s[surplus] < -Tie {
				return ruin(s)
			}
			claim = now + draw(p.claimWaits)
		}
	}
}

// drift moves the surplus by premiums and interest between two times. At the barrier, both are paid out.
func (p process) drift(s state, barrier, from, to float64, t Terms) state {
	rate, u := p.rate*t.PremiumFactor, s[surplus]
	grown, reached := u+rate*(to-from), from+(barrier-u)/rate
	if p.force > 0 {
		perpetuity := rate / p.force
		grown, reached = (u+perpetuity)*math.Exp(p.force*(to-from))-perpetuity, from+math.Log((barrier+perpetuity)/(u+perpetuity))/p.force
	}
	if s[surplus] = min(grown, barrier); grown > barrier && t.Discount > 0 {
		s[dividends] += (rate + p.force*barrier) * (math.Exp(-t.Discount*reached) - math.Exp(-t.Discount*to)) / t.Discount
	}
	return s
}

// diffuse moves the surplus as a Brownian motion, and draws the extremes of the bridge over each step.
// Under a barrier the steps are too short to touch both it and 0, and to make it matter when a dividend is paid within one.
func (p process) diffuse(s state, barrier, from, to float64, t Terms, r *rand.Rand) state {
	rate, steps := p.rate*t.PremiumFactor, 1.0
	if !math.IsInf(barrier, 1) {
		steps = math.Ceil((to - from) / min(0.1, barrier/(4*rate)))
	}
	for i := range int(steps) {
		length := (to - from) / steps
		variance := p.volatility * p.volatility * length
		move := rate*length + math.Sqrt(variance)*r.NormFloat64()
		reach := func() float64 { return math.Sqrt(move*move + 2*variance*r.ExpFloat64()) }
		if s[surplus]+(move-reach())/2 < 0 {
			return ruin(s)
		}
		paid := max(s[surplus]+(move+reach())/2-barrier, 0)
		s[surplus] += move - paid
		s[dividends] += paid * math.Exp(-t.Discount*(from+(float64(i)+0.5)*length))
	}
	return s
}
