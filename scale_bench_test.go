package ruin_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// Ultimate ruin from 1,000 capitals, without a diffusion and with one.
func BenchmarkDiffusionTable(b *testing.B) {
	capitals := floats.Span(make([]float64, 1000), 0, 100)
	for name, size := range map[string]dist.Law{
		"Erlang": dist.Gamma{Shape: 3, Rate: 3}, "gamma": dist.Gamma{Shape: 2.5, Rate: 2.5}, "Pareto": dist.Pareto{Shape: 3.5, Scale: 2.5},
	} {
		for kind, volatility := range map[string]float64{"plain": 0, "diffusion": 0.8} {
			b.Run(name+"/"+kind, func(b *testing.B) {
				for b.Loop() {
					testkit.Must(ruin.Table(b.Context(), perturbed(1, 1.3, volatility, size), capitals, []float64{ruin.Forever}, nil))
				}
			})
		}
	}
}

// A book of 50,000 claims a year.
func BenchmarkScaleFunction(b *testing.B) {
	const discount, capital = 0.03, 6e6
	m := perturbed(50_000, 243e6, 1e6, dist.Capped{Limit: 5e6, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}})
	paying, ctx := model.Dividends{Insurer: m.Insurer, Barrier: 10e6}, b.Context()
	for name, ask := range map[string]func() (model.Estimate, error){
		"diffusion in a year": func() (model.Estimate, error) { return ruin.Probability(ctx, m, capital, 1, nil) },
		"diffusion ever":      func() (model.Estimate, error) { return ruin.Probability(ctx, m, capital, ruin.Forever, nil) },
		"barrier in a year":   func() (model.Estimate, error) { return ruin.Probability(ctx, paying, capital, 1, nil) },
		"dividends": func() (model.Estimate, error) {
			return ruin.Dividends(ctx, paying, discount, capital, ruin.Forever, nil)
		},
		"Gerber–Shiu": func() (model.Estimate, error) { return ruin.GerberShiu(ctx, m, one, discount, capital, nil) },
		"best barrier": func() (model.Estimate, error) {
			_, e, err := ruin.BestBarrier(ctx, m.Insurer, discount, capital, nil)
			return e, err
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				testkit.Must(ask())
			}
		})
	}
}
