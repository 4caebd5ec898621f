package lundberg_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func TestCoefficientReferences(t *testing.T) {
	quota := func(share, premium float64) model.Model {
		return model.Continuous{PremiumRate: premium, Claims: model.Poisson(2, dist.Scaled{Factor: share, Size: exponential})}
	}
	for name, c := range map[string]struct {
		model model.Model
		want  float64
	}{
		"two chains":       {paperC(nil, false), 1.4901240542399743},
		"interest ignored": {paperC(exponential, true), 1.4901240542399743},
		"loading 10%":      {classical(1.1, exponential), 1.0 / 11},
		"large unit":       {classical(1.1e8, dist.Exponential{Rate: 1e-8}), 1e-8 / 11},
		"small unit":       {classical(5e-6, dist.Exponential{Rate: 1e6}), 8e5},
		"quota share 75%":  {quota(0.75, 1.75), 0.19047619047619047},
		"quota share 90%":  {quota(0.9, 2.14), 0.17653167185877472},
		"excess of loss":   {classical(1.05, dist.Capped{Limit: 3, Size: dist.Pareto{Shape: 3, Scale: 2}}), 0.2402415195099027},
		"thinned":          {periodic(1.1, dist.Thinned{P: 0.5, Size: exponential}), 0.6978040312038933},
		"root at the pole": {periodic(101, exponential), 1},
		// (1 − R)(1 + 1.2R)² = 1
		"Erlang waits": {
			model.Continuous{PremiumRate: 1.2, Claims: model.Flow{Waits: dist.Gamma{Shape: 2, Rate: 1}, Sizes: exponential}},
			(math.Sqrt(0.96*0.96+4*1.44*1.4) - 0.96) / 2.88,
		},
		// 1/(1 − R) = 3/(1 + R)
		"Poisson income": {model.Continuous{Claims: model.Poisson(1, exponential), Income: model.Poisson(3, exponential)}, 0.5},
		// Claims of 3 go on with chance 1/4, and then stop for good: e^{2R}/4 = 1.
		"passing state": {periodic(1, markov.Chain{Values: []float64{3, 0}, P: [][]float64{{0.25, 0.75}, {0, 1}}}), math.Ln2},
	} {
		testkit.Near(t, name, must(lundberg.Coefficient(c.model)), c.want, 1e-12)
	}
}

func TestCoefficientAtAnyUnitAndLoading(t *testing.T) {
	for _, unit := range []float64{1e-140, 1e-9, 1, 7e11, 1e140} {
		for _, loading := range []float64{1e-8, 1e-6, 1e-3, 0.2, 100} {
			name, tolerance := fmt.Sprint("unit ", unit, ", loading ", loading), 1e-15*(4+1/loading)
			got := must(lundberg.Coefficient(classical(unit*(1+loading), dist.Exponential{Rate: 1 / unit})))
			testkit.Near(t, name, got*unit, loading/(1+loading), tolerance)
			got = must(lundberg.Coefficient(periodic(unit, coin(0, 2*unit, 0.5/(1+loading)))))
			testkit.Near(t, name+", simple walk", got*unit, math.Log1p(2*loading), tolerance)
		}
	}
}

// A claim of 0 or 2 against a premium of 1 has e^R = p_00/p_11, however slowly the chain mixes.
func TestCoefficientOfATwoStateChain(t *testing.T) {
	for _, leave := range []float64{0.5, 0x1p-10, 0x1p-30} {
		for _, loading := range []float64{0x1p-26, 0x1p-10, 0.5} {
			up, down := leave*(1-loading), leave*(1+loading)
			claims := markov.Chain{Values: []float64{0, 2}, P: [][]float64{{1 - up, up}, {down, 1 - down}}}
			stay := new(big.Rat).Sub(big.NewRat(1, 1), new(big.Rat).SetFloat64(down))
			gain, _ := stay.Quo(new(big.Rat).SetFloat64(down-up), stay).Float64()
			testkit.Near(t, fmt.Sprint(leave, loading), must(lundberg.Coefficient(periodic(1, claims))), math.Log1p(gain), 2e-15/loading)
		}
	}
}

func TestEachReasonForNoCoefficient(t *testing.T) {
	reasons := []error{lundberg.ErrHeavyTail, lundberg.ErrNoProfit, lundberg.ErrNoRuin, lundberg.ErrBoundedLoss, lundberg.ErrNoRoot}
	cycle := func(a, b float64) markov.Chain {
		return markov.Chain{Values: []float64{a, b}, P: [][]float64{{0, 1}, {1, 0}}}
	}
	slowIncome, steadyIncome := classical(0.5, exponential), model.Continuous{}
	slowIncome.Income = model.Flow{Waits: dist.Pareto{Shape: 3, Scale: 2}, Sizes: constant(1)}
	steadyIncome.Claims, steadyIncome.Income = model.Flow{Waits: constant(1), Sizes: coin(0, 1, 0.5)}, model.Flow{Waits: constant(3), Sizes: constant(4)}
	for name, c := range map[string]struct {
		model  model.Model
		reason error
	}{
		"lognormal":        {classical(1.2, dist.LogNormal{Mu: -0.5, Sigma: 1}), lundberg.ErrHeavyTail},
		"Pareto":           {classical(1.2, dist.Pareto{Shape: 3, Scale: 2}), lundberg.ErrHeavyTail},
		"zeta":             {classical(1.2, dist.Zeta{S: 3.5}), lundberg.ErrHeavyTail},
		"slow income":      {slowIncome, lundberg.ErrHeavyTail},
		"a loss":           {classical(1.2, dist.Exponential{Rate: 1 / 1.3}), lundberg.ErrNoProfit},
		"break even":       {periodic(0.1+0.2, coin(0, 0.6, 0.5)), lundberg.ErrNoProfit},
		"no premium":       {classical(0, exponential), lundberg.ErrNoProfit},
		"covered":          {periodic(0.3, coin(0, 0.1+0.2, 0.5)), lundberg.ErrNoRuin},
		"no claims":        {classical(0, constant(0)), lundberg.ErrNoRuin},
		"cycles in step":   {model.Periodic{Premium: cycle(1, 3), Claims: cycle(1, 3)}, lundberg.ErrNoRuin},
		"cycles in turn":   {model.Periodic{Premium: cycle(3, 1), Claims: cycle(1, 3)}, lundberg.ErrBoundedLoss},
		"respite":          {periodic(1.5, respite), lundberg.ErrBoundedLoss},
		"steady income":    {steadyIncome, lundberg.ErrBoundedLoss},
		"inverse Gaussian": {classical(5, dist.Adapt(inverseGaussian{})), lundberg.ErrNoRoot},
	} {
		got, err := lundberg.Coefficient(c.model)
		if got != 0 || !errors.Is(err, lundberg.ErrNoCoefficient) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
		for _, reason := range reasons {
			if errors.Is(err, reason) != errors.Is(c.reason, reason) {
				t.Errorf("%s: got %v, want only %v", name, err, c.reason)
			}
		}
	}
}

func TestInvalidInput(t *testing.T) {
	for _, ask := range []func(model.Model, float64) (float64, error){
		lundberg.Bound, lundberg.ExponentialBound, lundberg.MartingaleBound, lundberg.OvershootBound, lundberg.InductiveBound,
		func(m model.Model, u float64) (float64, error) { return lundberg.HorizonBound(m, u, 1) },
		func(m model.Model, u float64) (float64, error) {
			e, err := lundberg.CramerLundberg(m, u)
			return e.Value, err
		},
	} {
		for _, capital := range []float64{-1, math.NaN(), math.Inf(1)} {
			_, err := ask(classical(2, exponential), capital)
			testkit.Refused(t, err, fault.ErrInvalid, "capital")
		}
		_, err := ask(nil, 1)
		testkit.Refused(t, err, fault.ErrInvalid, "nil")
		_, err = ask(classical(2, dist.Exponential{}), 1)
		testkit.Refused(t, err, fault.ErrInvalid, "Rate")
		testkit.Near(t, "the largest capital", must(ask(classical(20, dist.Exponential{Rate: 9}), math.MaxFloat64)), 0, 0)
	}
	_, err := lundberg.Coefficient(model.Periodic{})
	testkit.Refused(t, err, fault.ErrInvalid, "Premium")
	_, err = lundberg.StateCoefficients((*model.Periodic)(nil))
	testkit.Refused(t, err, fault.ErrInvalid, "nil")
	_, err = lundberg.HorizonBound(paperC(nil, false), 1, 2.5)
	testkit.Refused(t, err, fault.ErrInvalid, "horizon")
}
