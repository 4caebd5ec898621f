package ruin_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// These laws compute their survival function as 1 − CDF.
func TestRuinFromARebuiltTail(t *testing.T) {
	fisher := model.Continuous{PremiumRate: 1.3 * 20 / 18, Claims: model.Poisson(1, dist.Adapt(distuv.F{D1: 10, D2: 20}))}
	honest(t, testkit.Must(ruin.Probability(t.Context(), fisher, 12, ruin.Forever, nil)), 0.017848825910951622, 1e-4)
	binomial := perPeriod(6, dist.Adapt(distuv.Binomial{N: 1000, P: 0.005}))
	honest(t, testkit.Must(ruin.Probability(t.Context(), binomial, 200, 100, nil)), 3.447041701091855e-35, 1e-9)
}

// Under Poisson arrivals, ruin from no capital has the chance 1/(1 + loading), whatever the claims. In one period it is their tail.
func TestRuinFromEveryLawOfGonum(t *testing.T) {
	for _, source := range []interface {
		dist.Survivor
		Mean() float64
	}{
		distuv.Bernoulli{P: 0.3}, distuv.Beta{Alpha: 0.5, Beta: 3}, distuv.Binomial{N: 40, P: 0.1}, distuv.Chi{K: 3}, distuv.ChiSquared{K: 3},
		distuv.Exponential{Rate: 2}, distuv.F{D1: 3, D2: 2.5}, distuv.Gamma{Alpha: 2.5, Beta: 1}, distuv.GumbelRight{Mu: 10, Beta: 2},
		distuv.InverseGamma{Alpha: 3, Beta: 2}, distuv.Laplace{Mu: 50, Scale: 2}, distuv.Logistic{Mu: 50, S: 2}, distuv.LogNormal{Sigma: 1},
		distuv.Normal{Mu: 20, Sigma: 2}, distuv.Pareto{Xm: 1, Alpha: 2.5}, distuv.Poisson{Lambda: 2}, distuv.StudentsT{Mu: 20, Sigma: 2, Nu: 50},
		distuv.NewTriangle(0, 3, 1, nil), distuv.Uniform{Min: 1, Max: 2}, distuv.Weibull{K: 0.7, Lambda: 1},
	} {
		t.Run(fmt.Sprintf("%T", source), func(t *testing.T) {
			claims, mean := dist.Adapt(source), source.Mean()
			m := model.Continuous{PremiumRate: 1.25 * mean, Claims: model.Poisson(1, claims)}
			honest(t, testkit.Must(ruin.Probability(t.Context(), m, 0, ruin.Forever, nil)), 0.8, 1e-6)
			premium := math.Ceil(8*mean) / 8
			e := testkit.Must(ruin.Probability(t.Context(), perPeriod(premium, claims), 0, 1, nil))
			testkit.Near(t, "one period", e.Value, source.Survival(premium), 1e-4)
		})
	}
}
