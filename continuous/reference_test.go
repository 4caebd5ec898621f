package continuous_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// A reference is a question whose answer was computed independently.
type reference struct {
	name                              string
	model                             model.Continuous
	capital, horizon, want, tolerance float64
}

func (r reference) run(t *testing.T, check func(t *testing.T, e model.Estimate)) {
	t.Run(fmt.Sprintf("%s/%g/%.3g", r.name, r.capital, r.horizon), func(t *testing.T) {
		e := probability(t, r.model, r.capital, r.horizon, r.tolerance)
		testkit.Near(t, "ruin", e.Value, r.want, r.tolerance)
		check(t, e)
	})
}

func TestExactReferences(t *testing.T) {
	erlangWaits, always := dist.Gamma{Shape: 2, Rate: 5}, dist.Constant{Value: 1}
	erlang := func(phases float64) dist.Law { return dist.Gamma{Shape: phases, Rate: phases} }
	erlangs := dist.Mixture{Weights: []float64{.5, .5}, Laws: []dist.Law{erlang(1), erlang(3)}}
	general := dist.PhaseType{Start: []float64{.6, .3, .1}, Rates: [][]float64{{-2, 1, .5}, {.3, -1, .2}, {1, 0, -4}}}
	for _, r := range []reference{
		{"exponential", poisson(1.1, 1, unit), 10, 10, 0.03190302409049185, 1e-12},
		{"exponential", poisson(1.1, 1, unit), 0, 100, 0.8899857360075603, 1e-12},
		{"exponential", poisson(1.1, 1, unit), 100, 1000, 6.720137485602549e-05, 1e-12},
		{"exponential", poisson(1.1, 1, unit), 100, 50, 1.7906975180105112e-14, 1e-12},
		{"exponential", poisson(1.1, 1, unit), 500, forever, 1.651767993607219e-20, 1e-11},
		{"exponential", poisson(2, 1, unit), 1, 0.3, 0.0845092972635954, 1e-12},
		{"no loading", poisson(1, 1, unit), 100, 1000, 0.027489160401239134, 1e-12},
		{"no loading", poisson(1, 1, unit), 1e4, 1e8, 0.4794671692819134, 1e-10},
		{"a loss", poisson(0.9, 1, unit), 100, 1000, 0.5720669746303971, 1e-12},
		{"a loss", poisson(0.9, 1, unit), 10, forever, 1, 1e-15},
		{"a thousand claims", poisson(1020, 1000, unit), 40, 1, 0.23623545498773094, 1e-12},
		{"three rates", poisson(1.1, 1, threeRates), 10, forever, 0.44813468351466645, 1e-12},
		{"three rates", poisson(1.001, 1, threeRates), 1000, forever, 0.46323939274408084, 1e-11},
		{"Erlang mixture", poisson(1.1, 1, erlangs), 10, forever, 0.30519055645114446, 1e-12},
		{"phase-type", poisson(3, 1, general), 8, forever, 0.02246255073060837, 1e-12},
		{"Erlang waits", renewal(1.2, dist.Gamma{Shape: 2, Rate: 1}, unit), 0, forever, 0.292500333600267, 1e-12},
		{"Erlang waits", renewal(2.75, erlangWaits, threeRates), 10, forever, 0.373319932021962, 1e-11},
		{"lognormal waits", renewal(1.0001, dist.LogNormal{Mu: -.5, Sigma: 1}, threeRates), 5000, forever, 0.73975406042145361, 1e-10},
		// These come from the roots of Lundberg's equation, which are values of Lambert's W.
		{"constant waits", renewal(1.0001, always, erlang(5)), 0, forever, 0.99963067511896582, 1e-12},
		{"constant waits", renewal(1.0001, always, erlang(5)), 3000, forever, 0.049790305723099465, 1e-9},
		{"constant waits", renewal(1.05, always, erlang(30)), 2, forever, 0.0025545203895847905, 1e-10},
		{"constant waits", renewal(8, always, erlang(10)), 1, forever, 9.707200173789739e-28, 1e-9},
		{"constant waits", renewal(1.5, always, erlang(4)), 250, forever, 2.0376081246943197e-254, 1e-9},
		// Paper B prints 0.5420 for the first of these, and 0.034 for the first with two flows.
		{"chain", poisson(0.088, 2.5, firstChain), 2, 4, 0.999131137035634, 1e-12},
		{"chain", poisson(0.088, 2.5, firstChain), 7, 4, 0.9721129463021684, 1e-12},
		{"chain", poisson(0.088, 0.4, firstChain), 4, 6, 0.47207605455654805, 1e-12},
		{"chain", poisson(5, 2.5, firstChain), 7, 10, 0.39391779107885555, 1e-12},
		{"chain", poisson(7, 2, firstChain), 60, 10, 2.162962917138922e-13, 1e-11},
		{"two flows", twoFlows, 2, 4, 0.3807295715915219, 1e-12},
		{"two flows", twoFlows, 7, 10, 0.08670338661881827, 1e-12},
	} {
		r.run(t, func(t *testing.T, e model.Estimate) {
			if holds(t, e, r.want, 1e-14*r.want); e.Kind != model.Exact {
				t.Fatalf("%+v is not exact", e)
			}
		})
	}
}

func TestBracketedReferences(t *testing.T) {
	pareto, logNormal := dist.Pareto{Shape: 2, Scale: 1}, dist.LogNormal{Mu: -1.62, Sigma: 1.8}
	for _, r := range []reference{
		{"Pareto", poisson(1.1, 1, pareto), 10, forever, 0.6271279495928076, 1e-8},
		{"Pareto", poisson(1.1, 1, pareto), 1000, forever, 0.01134433713064556, 1e-8},
		{"Pareto", poisson(1.1, 1, pareto), 1e6, forever, 1.0002553984909543e-05, 1e-7},
		{"Pareto", poisson(1.2, 1, pareto), 10, 20, 0.14523702159057295, 1e-5},
		{"lognormal", poisson(1.1, 1, logNormal), 100, forever, 0.34395441808156274, 1e-7},
		{"lognormal", poisson(1.2, 1, logNormal), 10, 20, 0.1938211984378324, 1e-5},
		// These come from inverting the Laplace transform in 40 digits.
		{"singular density", poisson(0.3, 1, dist.Gamma{Shape: .25, Rate: 1}), 0.01, forever, 0.829273924377052, 1e-8},
		{"singular density", poisson(0.3, 1, dist.Gamma{Shape: .25, Rate: 1}), 20, forever, 0.00467479157905079, 1e-6},
		{"small loading", poisson(2.5025, 1, dist.Gamma{Shape: 2.5, Rate: 1}), 4000, forever, 0.101813397956753, 1e-7},
	} {
		r.run(t, func(t *testing.T, e model.Estimate) {
			if holds(t, e, r.want, r.tolerance*r.want/100); e.Kind != model.Bracket {
				t.Fatalf("%+v is not a bracket", e)
			}
		})
	}
}

// With constant claims of 1, survival is (1 − ρ) Σ e^{ρ(u−k)} (−ρ(u − k))^k / k! over k ≤ u, which has a kink at 1.
func TestConstantClaimsMatchErlangsFormula(t *testing.T) {
	const load = 0.8
	capitals := []float64{0, 1e-7, 0.37, 0.9999, 1, 1.0003, 2, 2.001, 5.7}
	g := solved(t)(continuous.Table(background, poisson(1/load, 1, dist.Constant{Value: 1}), capitals, []float64{forever}, within(1e-7)))
	for i, capital := range capitals {
		survival := 0.0
		for k := 0.0; k <= capital; k++ {
			survival += (1 - load) * math.Exp(load*(capital-k)) * math.Pow(-load*(capital-k), k) / math.Gamma(k+1)
		}
		holds(t, g.At(i, 0), 1-survival, 1e-13)
	}
}

// Without premiums, ruin by claims of 1 is a Poisson tail. Its first term, e^{−2000}, underflows.
func TestNoPremiumGivesPoissonTail(t *testing.T) {
	const mean = 2000
	m := poisson(0, mean, dist.Constant{Value: 0.1})
	for _, claims := range []float64{3, 2000, 2100, 3700} {
		want := 0.0
		for k := claims + 1; k < 5000; k++ {
			logFactorial, _ := math.Lgamma(k + 1)
			want += math.Exp(k*math.Log(mean) - mean - logFactorial)
		}
		testkit.Near(t, "ruin", probability(t, m, claims*0.1, 1, 0).Value, want, 1e-10)
	}
}

// Steps of 1 up and down make a birth-and-death walk, whose ultimate ruin is (down/up)^{u+1}.
func TestIncomeReachesGamblersRuin(t *testing.T) {
	one := dist.Constant{Value: 1}
	m := model.Continuous{Claims: model.Poisson(1, one), Income: model.Poisson(3, one)}
	for _, capital := range []float64{0, 4.5, 300} {
		testkit.Near(t, "ruin", probability(t, m, capital, 1000, 0).Value, math.Pow(3, -math.Floor(capital)-1), 1e-11)
	}
}

func TestExponentialReachesItsLimits(t *testing.T) {
	for _, capital := range []float64{0, 3, 7000} {
		testkit.Near(t, "with a loading", probability(t, poisson(1.1, 1, unit), capital, 1e30, 0).Value, math.Exp(-capital/11)/1.1, 1e-10)
		testkit.Near(t, "with a loss", probability(t, poisson(0.5, 1, unit), 1e6*capital, 1e15, 0).Value, 1, 1e-8)
	}
	testkit.Near(t, "at once", probability(t, poisson(0, 1, unit), 2, 1e-200, 0).Value, 1e-200*math.Exp(-2), 1e-13)
}
