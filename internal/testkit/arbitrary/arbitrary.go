// Package arbitrary draws laws, chains and models for property tests.
package arbitrary

import (
	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// Between draws one of 1,001 evenly spaced numbers. Rapid's own floats crowd at the ends of their range.
func Between(t *rapid.T, label string, least, most float64) float64 {
	return least + (most-least)*float64(rapid.Uint64().Draw(t, label)*0x9e3779b97f4a7c15>>32%1001)/1000
}

// Pick draws one of the choices, evenly.
func Pick[T any](t *rapid.T, label string, choices ...T) T {
	return choices[int(Between(t, label, 0, float64(len(choices))-1e-9))]
}

func weights(t *rapid.T, n int) []float64 {
	w, total := make([]float64, n), 0.0
	for i := range w {
		w[i] = Between(t, "weight", 0.05, 1)
		total += w[i]
	}
	for i := range w {
		w[i] /= total
	}
	return w
}

// wholeAmounts draws small whole numbers, of which the last is the largest.
func wholeAmounts(t *rapid.T) []float64 {
	values := make([]float64, Pick(t, "states", 2, 3, 4))
	for i := range values {
		values[i] = Pick(t, "amount", 0.0, 1, 2, 3)
	}
	values[len(values)-1] = Pick(t, "largest", 4.0, 5, 7)
	return values
}

// Chain draws an irreducible chain of small whole amounts.
func Chain(t *rapid.T) markov.Chain {
	c := markov.Chain{Values: wholeAmounts(t)}
	for range c.Values {
		c.P = append(c.P, weights(t, len(c.Values)))
	}
	c.Start = int(Between(t, "start", 0, float64(len(c.Values))-0.5))
	return c
}

// Finite draws a law of small whole amounts.
func Finite(t *rapid.T) dist.Finite {
	values := wholeAmounts(t)
	return dist.Finite{Values: values, Probs: weights(t, len(values))}
}

// Light draws a light-tailed law with a mean of the order of 1.
func Light(t *rapid.T) dist.Law {
	a := Between(t, "parameter", 0.5, 3)
	exponential := dist.Exponential{Rate: a}
	return Pick[dist.Law](t, "law",
		exponential, dist.Gamma{Shape: a, Rate: 2}, dist.Weibull{Shape: 1 + a, Scale: 1}, dist.Uniform{Min: 0.2, Max: a + 1},
		dist.Geometric{P: a / 4}, Finite(t), dist.Thinned{P: a / 4, Size: dist.Gamma{Shape: 2, Rate: 1}},
		dist.Capped{Limit: a + 1, Size: dist.Pareto{Shape: 2, Scale: 1}}, dist.Excess{Deductible: 0.5, Size: dist.Gamma{Shape: 2, Rate: a}},
		dist.Mixture{Weights: []float64{0.3, 0.7}, Laws: []dist.Law{exponential, dist.Gamma{Shape: 3, Rate: 3}}},
		dist.CompoundPoisson{Rate: a, Size: dist.Finite{Values: []float64{0.5, 1.5}, Probs: []float64{0.7, 0.3}}},
	)
}

// Law draws a law with any tail and a finite mean.
func Law(t *rapid.T) dist.Law {
	a := Between(t, "tail", 0.5, 1.2)
	return Pick[dist.Law](t, "kind", Light(t), Light(t),
		Pick[dist.Law](t, "heavy", dist.LogNormal{Mu: -0.3, Sigma: a}, dist.Pareto{Shape: 2 + a, Scale: 2}, dist.Zeta{S: 2 + a}))
}

// Interest draws rates of any kind that the recursion covers, or nil.
func Interest(t *rapid.T) model.Amounts {
	rate := Between(t, "rate", 0.02, 0.3)
	return Pick[model.Amounts](t, "interest", nil, nil, nil,
		dist.Constant{Value: rate}, dist.Uniform{Max: 2 * rate}, dist.Exponential{Rate: 1 / rate},
		markov.Chain{Values: []float64{0.01, rate}, P: [][]float64{weights(t, 2), weights(t, 2)}})
}

// Periodic draws a model for the claims, with a loading from 15% to 80%.
func Periodic(t *rapid.T, claims model.Amounts) model.Periodic {
	mean := testkit.Must(claims.Mean()) * Between(t, "loading", 1.15, 1.8)
	chain := Chain(t)
	scale := mean / testkit.Must(chain.Mean())
	for i := range chain.Values {
		chain.Values[i] *= scale
	}
	constant := dist.Constant{Value: mean}
	return model.Periodic{
		Premium: Pick[model.Amounts](t, "premium", constant, constant, dist.Gamma{Shape: 3, Rate: 3 / mean}, chain),
		Claims:  claims, Interest: Interest(t), PremiumEarnsInterest: rapid.Bool().Draw(t, "premium earns interest"),
	}
}

// Continuous draws a model for the claim sizes, with a loading from 15% to 80%, and mostly with Poisson arrivals.
func Continuous(t *rapid.T, sizes model.Amounts) model.Continuous {
	rate := Between(t, "arrivals", 0.5, 2)
	poisson := dist.Exponential{Rate: rate}
	return model.Continuous{
		PremiumRate: rate * testkit.Must(sizes.Mean()) * Between(t, "loading", 1.15, 1.8),
		Claims:      model.Flow{Waits: Pick[dist.Law](t, "waits", poisson, poisson, poisson, dist.Gamma{Shape: 2, Rate: 2 * rate}), Sizes: sizes},
	}
}

// Model draws either model, with claims from the given laws or from a chain.
func Model(t *rapid.T, laws func(*rapid.T) dist.Law) model.Model {
	law := laws(t)
	claims := Pick[model.Amounts](t, "claims", law, law, law, Chain(t))
	if Pick(t, "periodic", true, false) {
		return Periodic(t, claims)
	}
	return Continuous(t, claims)
}
