package lundberg_test

import (
	"slices"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

func BenchmarkBound(b *testing.B) {
	for name, m := range map[string]model.Model{
		"exponential": classical(1.2, exponential),
		"Weibull":     classical(1.2, dist.Weibull{Shape: 2, Scale: 1}),
		"paperC":      paperC(exponential, true),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(lundberg.Bound(m, 2))
			}
		})
	}
}

// BenchmarkBoundOfLargeBooks has 50,000 claims a period, and some periods that make a loss.
func BenchmarkBoundOfLargeBooks(b *testing.B) {
	periods := func(n int, interest model.Amounts) (all []model.Periodic) {
		for k := range n {
			claims := dist.CompoundPoisson{Rate: 50_000 + 100*float64(k), Size: dist.Capped{Limit: 50, Size: dist.LogNormal{Sigma: 1}}}
			all = append(all, model.Periodic{Premium: constant(must(claims.Mean()) * (0.995 + 0.02*float64(k%5))), Claims: claims, Interest: interest})
		}
		return all
	}
	anyState := slices.Repeat([][]float64{slices.Repeat([]float64{1.0 / 30}, 30)}, 30)
	for name, m := range map[string]model.Model{
		"plan":    plan(periods(100, nil)...),
		"regimes": model.Regimes{States: periods(30, nil), P: anyState},
		"returns": model.Regimes{States: periods(30, model.Return{Factor: shares}), P: anyState},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(lundberg.Bound(m, 1e5))
			}
		})
	}
}
