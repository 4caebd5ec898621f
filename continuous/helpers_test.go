package continuous_test

import (
	"context"
	"math"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

const forever = model.Forever

var (
	background = context.Background()
	unit       = dist.Exponential{Rate: 1}
	threeRates = dist.Mixture{Weights: []float64{.2, .4, .4}, Laws: []dist.Law{dist.Exponential{Rate: .5}, unit, dist.Exponential{Rate: 2}}}

	// The matrices (4.1) and (4.3) of paper B, with their rows normalised.
	firstChain  = paperChain([][]float64{{.1, .15, .3, .4}, {.1, .15, .4, .5}, {.1, .4, .3, .1}, {.1, .2, .4, .5}})
	secondChain = paperChain([][]float64{{.1, .1, .25, .4}, {.15, .15, .4, .5}, {.1, .35, .3, .2}, {.16, .2, .4, .5}})
	twoFlows    = model.Continuous{Claims: model.Poisson(2, secondChain), Income: model.Poisson(4, firstChain)}
)

func paperChain(rows [][]float64) markov.Chain {
	return testkit.Must(markov.Chain{Values: []float64{0, 1, 2, 3}, P: rows}.Normalize())
}

func poisson(premium, rate float64, sizes model.Amounts) model.Continuous {
	return model.Continuous{PremiumRate: premium, Claims: model.Poisson(rate, sizes)}
}

func renewal(premium float64, waits, sizes dist.Law) model.Continuous {
	return model.Continuous{PremiumRate: premium, Claims: model.Flow{Waits: waits, Sizes: sizes}}
}

func within(tolerance float64) *continuous.Options { return &continuous.Options{Tolerance: tolerance} }

// solved returns a function that requires a call to have succeeded.
func solved(t testkit.T) func(*model.Grid, error) *model.Grid {
	return func(g *model.Grid, err error) *model.Grid {
		t.Helper()
		if err != nil {
			t.Fatalf("unexpected error: %v", err)
		}
		return g
	}
}

func probability(t testkit.T, m model.Continuous, capital, horizon, tolerance float64) model.Estimate {
	t.Helper()
	return solved(t)(continuous.Table(background, m, []float64{capital}, []float64{horizon}, within(tolerance))).At(0, 0)
}

// holds requires the truth, known to within slack, to lie inside both the bounds and the error.
func holds(t testkit.T, e model.Estimate, truth, slack float64) {
	t.Helper()
	if !(e.Lower-slack <= truth && truth <= e.Upper+slack && math.Abs(e.Value-truth) <= e.Error+slack) {
		t.Fatalf("%+v does not hold %.16g ± %.2g", e, truth, slack)
	}
}

// agree requires each cell of got to hold that of want.
func agree(t testkit.T, got, want *model.Grid) {
	t.Helper()
	for i := range want.Capitals() {
		for j := range want.Horizons() {
			holds(t, got.At(i, j), want.At(i, j).Value, want.At(i, j).Error)
		}
	}
}

// spread draws a number whose logarithm is uniform.
func spread(t *rapid.T, name string, least, most float64) float64 {
	return least * math.Pow(most/least, float64(rapid.Uint16().Draw(t, name)*40503)/65535)
}

// anyLaw draws a law with a mean near 1: smooth, singular, heavy, capped, or with atoms on or off a lattice.
func anyLaw(t *rapid.T) dist.Law {
	x := spread(t, "parameter", 0.4, 2.5)
	return rapid.SampledFrom([]dist.Law{
		dist.Thinned{P: x / 3, Size: unit},
		dist.Gamma{Shape: x, Rate: x},
		dist.Gamma{Shape: 3, Rate: 3 * x},
		dist.LogNormal{Mu: -0.5, Sigma: x / 2},
		dist.Pareto{Shape: 1.2 + x, Scale: x},
		dist.Uniform{Min: x / 4, Max: x + 1},
		dist.Capped{Limit: 2 * x, Size: dist.Pareto{Shape: 2, Scale: 1}},
		dist.Finite{Values: []float64{math.Sqrt(x / 7), 1, math.Pi}, Probs: []float64{.5, .3, .2}},
		dist.Finite{Values: []float64{0, .5, 2}, Probs: []float64{.2, .5, .3}},
		dist.Geometric{P: x / 3},
	}).Draw(t, "law")
}
