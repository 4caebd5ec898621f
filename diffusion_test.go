package ruin_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// exponentialLaws holds one law twice: the second is exponential to far below rounding, but has no phases.
var exponentialLaws = []dist.Law{dist.Exponential{Rate: 1}, dist.Capped{Limit: 700, Size: dist.Exponential{Rate: 1}}}

func perturbed(rate, premium, volatility float64, size dist.Law) model.Diffusion {
	return model.Diffusion{Insurer: model.Continuous{PremiumRate: premium, Claims: model.Poisson(rate, size)}, Volatility: volatility}
}

// holds requires an estimate within a relative tolerance of the truth, which its error and its bounds must cover.
func holds(t *testing.T, got model.Estimate, want, tolerance float64) {
	t.Helper()
	slack := 1e-11 * math.Abs(want) // for the rounding of the reference
	if off := math.Abs(got.Value - want); !(off <= tolerance*math.Abs(want) && off <= got.Error+slack && got.Lower-slack <= want && want <= got.Upper+slack) {
		t.Errorf("got %#v, want %v", got, want)
	}
}

// For claims of mean 1, ruin is a sum of two exponentials, whose rates r solve (c − Dr)(1 − r) = λ with D = σ²/2.
func exponentialRuin(rate, premium, volatility, capital float64) (all, byOscillation float64) {
	d := volatility * volatility / 2
	fast := (premium + d + math.Sqrt((premium-d)*(premium-d)+4*d*rate)) / (2 * d)
	slow := (premium - rate) / (d * fast)
	first, second := (1-slow)/(fast-slow)*math.Exp(-slow*capital), (fast-1)/(fast-slow)*math.Exp(-fast*capital)
	return fast*first + slow*second, first + second
}

func TestUltimateRuinUnderDiffusion(t *testing.T) {
	capitals := []float64{0, 0.01, 3, 400}
	for _, size := range exponentialLaws {
		for _, c := range [][3]float64{{1, 1.3, 0.8}, {1, 1.3, 0.01}, {50_000, 51_000, 300}} {
			grid := testkit.Must(ruin.Table(t.Context(), perturbed(c[0], c[1], c[2], size), capitals, []float64{ruin.Forever}, nil))
			for i, capital := range capitals {
				want, _ := exponentialRuin(c[0], c[1], c[2], capital)
				holds(t, grid.At(i, 0), want, 1e-6)
			}
		}
	}
}

func TestBrownianMotionAlone(t *testing.T) {
	const volatility, capital, horizon = 2, 3, 1.5
	for _, drift := range []float64{0, 0.7} {
		m, ever := perturbed(1, drift, volatility, dist.Constant{}), math.Exp(-2*drift*capital/(volatility*volatility))
		end := distuv.Normal{Sigma: volatility * math.Sqrt(horizon)}
		holds(t, testkit.Must(ruin.Probability(t.Context(), m, capital, horizon, nil)), end.CDF(-capital-drift*horizon)+ever*end.CDF(drift*horizon-capital), 1e-6)
		holds(t, testkit.Must(ruin.Probability(t.Context(), m, capital, ruin.Forever, nil)), ever, 1e-13)
		holds(t, testkit.Must(ruin.Probability(t.Context(), m, 0, horizon, nil)), 1, 0)
	}
}

func TestDiffusionByAHorizon(t *testing.T) {
	m := perturbed(1, 1.3, 0.8, dist.Exponential{Rate: 1})
	holds(t, testkit.Must(ruin.Probability(t.Context(), m, 3, 10, nil)), 0.3327284009916654, 1e-6)
	ever, _ := exponentialRuin(1, 1.3, 0.8, 150)
	holds(t, testkit.Must(ruin.Probability(t.Context(), m, 150, 1e4, nil)), ever, 1e-6)
}

func TestRuinThatIsCertainInContinuousTime(t *testing.T) {
	fair, rich := perturbed(1, 1, 0.5, dist.Constant{Value: 1}), perturbed(1, 9, 0.5, dist.Constant{Value: 1})
	for _, m := range []model.Model{fair, model.Dividends{Insurer: rich, Barrier: 50}, model.Dividends{Insurer: rich.Insurer, Barrier: 50}} {
		holds(t, testkit.Must(ruin.Probability(t.Context(), m, 20, ruin.Forever, nil)), 1, 0)
	}
}
