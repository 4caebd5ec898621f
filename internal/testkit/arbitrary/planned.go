package arbitrary

import (
	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// Planned draws a plan, regimes or one period, often with returns that can be negative, and half the time under a barrier.
func Planned(t *rapid.T) model.Model {
	shared, earns := Law(t), Pick(t, "earns interest", true, true, false)
	periods := make([]model.Periodic, Pick(t, "periods", 1, 2, 3, 3, 8, 12))
	for i := range periods {
		p := Periodic(t, Pick(t, "claims", shared, Law(t)))
		if chain, ok := p.Premium.(markov.Chain); ok {
			p.Premium = dist.Finite{Values: chain.Values, Probs: chain.P[0]}
		}
		if p.Interest = nil; earns {
			p.Interest = Pick[model.Amounts](t, "interest", nil, dist.Uniform{Max: 0.3}, risky(t), risky(t))
		}
		periods[i] = p
	}
	regimes := model.Regimes{States: periods, Start: int(Between(t, "start", 0, float64(len(periods))-0.5))}
	for range periods {
		regimes.P = append(regimes.P, weights(t, len(periods)))
	}
	one := Periodic(t, Pick[model.Amounts](t, "claims", shared, Chain(t)))
	one.Interest = Pick[model.Amounts](t, "interest", one.Interest, risky(t), risky(t), model.Autoregressive{Persistence: 0.7, Shock: dist.Uniform{Max: 0.1}, Start: 0.5})
	m := Pick[model.Model](t, "model", one, model.Plan{Periods: periods, Repeat: rapid.Bool().Draw(t, "repeat")}, regimes)
	return Pick[model.Model](t, "dividends", m, model.Dividends{Insurer: m, Barrier: Between(t, "barrier", 0, 6)})
}

// risky draws a return that can be negative, and sometimes one that can lose everything.
func risky(t *rapid.T) model.Return {
	spread := Between(t, "spread", 0.05, 0.6)
	return model.Return{Factor: Pick[dist.Law](t, "factor",
		dist.LogNormal{Mu: 0.04, Sigma: spread}, dist.Uniform{Min: 1 - spread, Max: 1.1 + spread}, dist.Constant{Value: 1 - spread},
		dist.Finite{Values: []float64{0, 1.2}, Probs: []float64{0.1, 0.9}})}
}
