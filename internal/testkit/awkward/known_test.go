package awkward_test

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

func mix(rare float64, a, b dist.Law) dist.Law {
	return dist.Mixture{Weights: []float64{1 - rare, rare}, Laws: []dist.Law{a, b}}
}

// In each of these, lattice after lattice can agree on a wrong value.
func TestLatticesThatAgreeWrongly(t *testing.T) {
	uniforms := func(rare, small, large, premium, rate, capital float64) (model.Model, float64) {
		claims := mixture{{1 - rare, dist.Uniform{Max: small}, distuv.Uniform{Max: small}}, {rare, dist.Uniform{Max: large}, distuv.Uniform{Max: large}}}
		return model.Periodic{Premium: dist.Constant{Value: premium}, Claims: claims.law(), Interest: dist.Constant{Value: rate}},
			claims.twoPeriods(capital, func(u float64) float64 { return u*(1+rate) + premium }, func(f float64) float64 { return (f - premium) / (1 + rate) })
	}
	small, smallRuin := uniforms(0.33, 4.5, 74000, 1, 0, 29000)
	earning, earningRuin := uniforms(0.0625, 1.18, 457, 1, 0.003, 175)
	twoAtoms := atoms{{1, 0.65}, {math.Sqrt(3.34), 0.35}}
	for name, c := range map[string]struct {
		model                             model.Model
		capital, horizon, tolerance, want float64
	}{
		"the middle of a narrow band": {
			model.Periodic{Premium: dist.Constant{Value: 1.9}, Claims: mix(0.1, dist.Gamma{Shape: 42, Rate: 42}, dist.Uniform{Min: 7.9992, Max: 8.0008})}, 6.1, 1, 0, 0.05,
		},
		"small claims at a capital of 0": {
			model.Periodic{Premium: dist.Exponential{Rate: 0.005}, Claims: mix(0.1, dist.Exponential{Rate: 1}, dist.Exponential{Rate: 0.001})},
			0, 1, 1e-3, 0.9*0.005/1.005 + 0.1*0.005/0.006,
		},
		"a premium and claims far below a step": {small, 29000, 2, 0.01, smallRuin},
		"interest on the first cell":            {earning, 175, 2, 0.01, earningRuin},
		"values about to turn back": {
			model.Periodic{
				Premium: dist.Constant{Value: 0.1539225813351823}, Interest: dist.Constant{Value: 0.03048416040861644},
				Claims: mix(0.2635696398622604, dist.LogNormal{Sigma: 2.2896600274025336}, dist.Exponential{Rate: 5.4639894389446764e-05}),
			}, 0.32583139259150184, 2, 0.01, 0.924561609216, // by quadrature
		},
		"a capital just past an atom": {
			model.Continuous{PremiumRate: 3.1, Claims: model.Poisson(1, twoAtoms.law())}, 1.00007, 0.135, 0.01, twoAtoms.seal(3.1, 1.00007, 0.135),
		},
		"ruin all but certain under interest": {
			model.Periodic{Premium: dist.Constant{Value: 0.5}, Claims: dist.Exponential{Rate: 1}, Interest: dist.Constant{Value: 0.01}}, 2, ruin.Forever, 0.01, 1,
		},
	} {
		methods := solve.Recursions() // so that no shortcut for one period answers
		if _, ok := c.model.(model.Continuous); ok {
			methods = solve.Continuous()
		}
		problem := testkit.Must(solve.New(context.Background(), c.model, solve.Options{Options: risk.Options{Tolerance: c.tolerance}}))
		e := testkit.Must(problem.Table(t.Context(), methods, []float64{c.capital}, []float64{c.horizon})).At(0, 0)
		if slack := 1e-11 * c.want; e.Kind != model.Bracket || math.Abs(e.Value-c.want) > 5*e.Error+slack || e.Lower > c.want+slack || e.Upper < c.want-slack {
			t.Errorf("%s: got %+v, want %.12g", name, e, c.want)
		}
	}
}

// Under a heavy tail the lattice for a huge capital is far coarser than the claims, and cannot serve a small one.
func TestCapitalsFarApart(t *testing.T) {
	m := model.Periodic{Premium: dist.Constant{Value: 1.3}, Claims: dist.Pareto{Shape: 0.5, Scale: 1}}
	grid := testkit.Must(ruin.Table(t.Context(), m, []float64{0, 1e12}, []float64{3}, nil))
	testkit.Near(t, "from 0", grid.At(0, 0).Value, testkit.Must(ruin.Probability(t.Context(), m, 0, 3, nil)).Value, 1e-5)
	testkit.Near(t, "from afar", grid.At(1, 0).Value, 3e-6, 1e-3)
}
