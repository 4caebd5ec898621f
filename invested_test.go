package ruin_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

func invested(rate, premium, force float64, size dist.Law) model.Invested {
	return model.Invested{Insurer: model.Continuous{PremiumRate: premium, Claims: model.Poisson(rate, size)}, Force: force}
}

func TestSearchesUnderInterestAndDiffusion(t *testing.T) {
	// With a force equal to the rate of claims, ruin is e^{−u}/(1 + c).
	for _, size := range []dist.Law{exponentialLaws[0], dist.Capped{Limit: 40, Size: exponentialLaws[0]}} {
		holds(t, testkit.Must(ruin.Capital(t.Context(), invested(1, 0.25, 1, size), 0.01, ruin.Forever, nil)), math.Log(80), 1e-6)
	}
	m := invested(1, 2, 1, exponentialLaws[0])
	holds(t, testkit.Must(ruin.Premium(t.Context(), m, math.Exp(-2)/1.5, 2, ruin.Forever, nil)), 0.5, 1e-6)

	diffusion := perturbed(1, 1.3, 0.8, exponentialLaws[0])
	target, _ := exponentialRuin(1, 1.7, 0.8, 3)
	holds(t, testkit.Must(ruin.Premium(t.Context(), diffusion, target, 3, ruin.Forever, nil)), 1.7, 1e-6)
	target, _ = exponentialRuin(1, 1.3, 0.8, 9)
	holds(t, testkit.Must(ruin.Capital(t.Context(), diffusion, target, ruin.Forever, nil)), 9, 1e-6)
	_, err := ruin.Premium(t.Context(), diffusion, 0.1, 0, 5, nil)
	testkit.Refused(t, err, ruin.ErrUnreachable, "Diffusion")
}

func TestTreatiesKeepTheForceAndTheVolatility(t *testing.T) {
	// Half of each claim, for a premium of 2 − 0.6, is in units of that half the model with a premium of 2.8.
	treaty := model.QuotaShare{Loading: 0.2}
	underDiffusion, _ := exponentialRuin(1, 2.8, 1.6, 4)
	for want, m := range map[float64]model.Model{math.Exp(-4) / 3.8: invested(1, 2, 1, exponentialLaws[0]), underDiffusion: perturbed(1, 2, 0.8, exponentialLaws[0])} {
		half := testkit.Must(ruin.Retentions(t.Context(), m, treaty, []float64{0.5}, 2, ruin.Forever, nil))[0]
		holds(t, half.Ruin, want, 1e-10)
		if best := testkit.Must(ruin.BestRetention(t.Context(), m, treaty, 2, ruin.Forever, nil)); best.Ruin.Value > want {
			t.Errorf("%T: the best retention is %+v", m, best)
		}
	}
}

func TestSearchesUnderAContinuousBarrier(t *testing.T) {
	m, o := model.Dividends{Insurer: invested(1, 1.2, 0.1, exponentialLaws[0]), Barrier: 3}, &ruin.Options{Paths: 500}
	capital := testkit.Must(ruin.Capital(t.Context(), m, 0.3, 2, o)).Value
	premium := testkit.Must(ruin.Premium(t.Context(), m, 0.3, capital, 2, o)).Value
	testkit.Near(t, "the premium at which that capital is just enough", premium, 1.2, 0.1)
	_, err := ruin.Premium(t.Context(), m, 0.01, 3, 2, o) // one claim in twenty exceeds the barrier
	testkit.Refused(t, err, ruin.ErrUnreachable, "no premium")
	_, err = ruin.Premium(t.Context(), m, 0.5, 3, ruin.Forever, nil)
	testkit.Refused(t, err, ruin.ErrUnreachable, "barrier")
}

// BenchmarkInvested holds a table of 1,000 capitals against that of the same insurer without interest.
func BenchmarkInvested(b *testing.B) {
	lognormal := dist.LogNormal{Mu: -0.5, Sigma: 1}
	for _, c := range []struct {
		name               string
		size               dist.Law
		rate, premium, top float64
	}{
		{"exponential", exponentialLaws[0], 1, 1.1, 100},
		{"erlang", dist.Gamma{Shape: 2, Rate: 2}, 1, 1.1, 100},
		{"ten phases", dist.Gamma{Shape: 10, Rate: 10}, 1, 1.1, 100},
		{"gamma", dist.Gamma{Shape: 2.5, Rate: 2.5}, 1, 1.1, 100},
		{"lognormal", lognormal, 1, 1.1, 100},
		{"pareto", dist.Pareto{Shape: 3, Scale: 2}, 1, 1.1, 100},
		{"book", lognormal, 50_000, 52_500, 500},
		{"book at a loss", lognormal, 50_000, 49_000, 40_000},
	} {
		capitals := make([]float64, 1000)
		for i := range capitals {
			capitals[i] = c.top * float64(i) / 1000
		}
		for _, force := range []float64{0, 0.03} {
			b.Run(fmt.Sprintf("%s/force=%v", c.name, force), func(b *testing.B) {
				for b.Loop() {
					testkit.Must(ruin.Table(b.Context(), invested(c.rate, c.premium, force, c.size), capitals, []float64{ruin.Forever}, nil))
				}
			})
		}
	}
}
