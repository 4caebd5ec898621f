package lundberg_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func TestBoundWhereItIsExact(t *testing.T) {
	withInterest := periodic(1, coin(0, 3, 0.5))
	withInterest.Interest = constant(0.1)
	for name, c := range map[string]struct {
		model         model.Model
		capital, want float64
	}{
		"thinned exponential":  {periodic(1.1, dist.Thinned{P: 0.5, Size: exponential}), 5, 0.0092262764987962},
		"paper C":              {paperC(nil, false), 3, 0.002809458166460488},
		"classical":            {classical(1.25, exponential), 10, 0.8 * math.Exp(-2)},
		"loading 100":          {periodic(101, exponential), 2, math.Exp(-103)},
		"Poisson income":       {model.Continuous{Claims: model.Poisson(1, exponential), Income: model.Poisson(3, exponential)}, 4, 0.5 * math.Exp(-2)},
		"simple walk":          {periodic(0.1, coin(0, 0.2, 0.25)), 0.3, 1.0 / 81},
		"off the lattice":      {periodic(0.1, coin(0, 0.2, 0.25)), 0.399, 1.0 / 81},
		"geometric":            {periodic(1, dist.Geometric{P: 0.75}), 3, math.Pow(3, -5)},
		"certain":              {classical(0.9, exponential), 10, 1},
		"certain, heavy":       {classical(0.9, dist.Pareto{Shape: 3, Scale: 2}), 10, 1},
		"impossible":           {periodic(3, coin(0, 3, 0.5)), 0, 0},
		"above the worst loss": {periodic(2, respite), 1, 0},
		"lives on interest":    {withInterest, 20, 0},
	} {
		testkit.Near(t, name, must(lundberg.Bound(c.model, c.capital)), c.want, 1e-12)
	}
}

func TestBoundWithoutACoefficient(t *testing.T) {
	_, err := lundberg.Bound(classical(2, dist.Pareto{Shape: 3, Scale: 2}), 10)
	testkit.Refused(t, err, lundberg.ErrHeavyTail)
	losing := model.Periodic{Premium: constant(0.9), Claims: exponential, Interest: constant(0.5)}
	_, err = lundberg.Coefficient(losing)
	testkit.Refused(t, err, lundberg.ErrNoProfit)
	// Ruin in the first period has the chance e^−15.9.
	if bound := must(lundberg.Bound(losing, 10)); bound < math.Exp(-15.9) || bound > 0.05 {
		t.Errorf("with interest but no profit, the bound is %v", bound)
	}
	_, err = lundberg.Bound(periodic(1, markov.Chain{Values: []float64{0, 0.5, 2}, P: [][]float64{{0, 0.5, 0.5}, {0, 1, 0}, {0, 0, 1}}}), 10)
	testkit.Refused(t, err, lundberg.ErrNoProfit)

	losing.PremiumEarnsInterest = true
	root := must(lundberg.Coefficient(periodic(0.9*1.5, exponential)))
	testkit.Near(t, "profit from interest", must(lundberg.Bound(losing, 10)), (1-root)*math.Exp(-15*root), 1e-12)
	// At the end of the domain, E e^{Y/2} = e and E e^{−5W/2} = 1/3.5.
	testkit.Near(t, "no root", must(lundberg.Bound(classical(5, dist.Adapt(inverseGaussian{})), 10)), math.Exp(1-5)/3.5, 1e-5)
}

// The weight against its definition, on a grid of levels: 1/β = 1 + R inf ∫ e^{Rx} P(Y > z + x) dx / P(Y > z).
func TestOvershootWeightAgainstItsDefinition(t *testing.T) {
	mix := func(a, b dist.Law) dist.Law {
		return dist.Mixture{Weights: []float64{0.4, 0.6}, Laws: []dist.Law{a, b}}
	}
	for _, c := range []struct {
		claims dist.Law
		slack  float64 // how far above the grid's value β may be
	}{
		{dist.Gamma{Shape: 0.4, Rate: 1}, 1e-9},
		{mix(exponential, dist.Exponential{Rate: 3}), 1e-9},
		{dist.PhaseType{Start: []float64{0.5, 0.5}, Rates: [][]float64{{-1, 0}, {0, -4}}}, 1e-9},
		{dist.Excess{Deductible: 1, Size: dist.Gamma{Shape: 0.5, Rate: 1}}, 1e-9},
		{dist.Shifted{By: 1, Size: exponential}, 1e-9},
		{dist.Gamma{Shape: 3, Rate: 2}, 0.01},
		{dist.PhaseType{Start: []float64{1, 0}, Rates: [][]float64{{-2, 2}, {0, -2}}}, 0.01},
		{dist.Uniform{Min: 0, Max: 3}, 0.02},
		{dist.Weibull{Shape: 2, Scale: 1}, 0.05},
		{dist.Shifted{By: 1, Size: dist.Excess{Deductible: 1, Size: exponential}}, 0.01},
		{mix(dist.Gamma{Shape: 2, Rate: 1}, dist.Uniform{Min: 1, Max: 2}), 1},
	} {
		premium := 1.2 * must(c.claims.Mean())
		for _, m := range []struct {
			model.Model
			least float64
		}{{classical(premium, c.claims), 0}, {periodic(premium, c.claims), premium}} {
			claims, root, want := testkit.Must(dist.Prepare(c.claims)), must(lundberg.Coefficient(m.Model)), 0.0
			for _, z := range []float64{m.least, 0.999999, 1.999, 2.99, 8, 20, 60} {
				if tail := must(claims.Survival(z)); z >= m.least && tail > 0 {
					gain := numeric.Integrate(func(x float64) float64 {
						return math.Exp(root*x) * must(claims.Survival(z+x))
					}, 0, 0.01, 1, 3, 10, 30, 200)
					want = max(want, 1/(1+root*gain/tail))
				}
			}
			if got := must(lundberg.OvershootWeight(m.Model)); got < want*(1-1e-9) || got > want*(1+c.slack) {
				t.Errorf("%+v: β = %.12g, and the grid gives %.12g", m, got, want)
			}
		}
	}
}

func TestWeightOfACompoundLaw(t *testing.T) {
	m := periodic(4, dist.CompoundPoisson{Rate: 3, Size: exponential})
	testkit.Near(t, "β", must(lundberg.OvershootWeight(m)), 0.75, 1e-13)
}

func TestMartingaleBoundOfATwoStateChain(t *testing.T) {
	// e^R = 0.8/0.4, and the first row gives 0.8 h_0/2 + 0.2 × 2 h_1 = h_0, so h_1 = 1.5 h_0.
	claims := markov.Chain{Values: []float64{0, 2}, P: [][]float64{{0.8, 0.2}, {0.6, 0.4}}, Start: 1}
	testkit.Near(t, "bound", must(lundberg.MartingaleBound(periodic(1, claims), 3)), 1.5/8, 1e-14)
	_, err := lundberg.ExponentialBound(periodic(1, claims), 3)
	testkit.Refused(t, err, fault.ErrUnsupported, "chain")
}

// With its interest the premium just pays for the worst cycle of claims, so the equation has no root but by rounding.
func TestBoundWhenInterestJustBoundsTheLoss(t *testing.T) {
	m := model.Periodic{
		Premium:  markov.Chain{Values: []float64{3, 2}, P: [][]float64{{0.2, 0.8}, {0.5, 0.5}}},
		Claims:   markov.Chain{Values: []float64{4, 1}, P: [][]float64{{0, 1}, {0.05, 0.95}}, Start: 1},
		Interest: constant(0.25), PremiumEarnsInterest: true,
	}
	checkBounds(t, m, 0.75, 0.8*0.05)
}

// A vector for the root itself would span sixteen orders of magnitude here, and the bound would be 1.
func TestBoundWhenAPassingStateSetsTheCoefficient(t *testing.T) {
	m := periodic(1, markov.Chain{Values: []float64{3, 0}, P: [][]float64{{0.25, 0.75}, {0, 1}}})
	if got, ruin := must(lundberg.MartingaleBound(m, 20)), math.Pow(0.25, 11); got < ruin || got > 1e-4 {
		t.Errorf("got %g for a true %g", got, ruin)
	}
}

func TestHorizonBoundOfTheClassicalModel(t *testing.T) {
	for _, premium := range []float64{0.5, 1, 1.2} {
		for _, unit := range []float64{1e-9, 1, 1e9} {
			want := 1.0
			for s := 1e-5; s < 1; s += 1e-5 {
				want = min(want, (1-s)*math.Exp(-30*s+10*max(s/(1-s)-premium*s, 0)))
			}
			got := must(lundberg.HorizonBound(classical(premium*unit, dist.Exponential{Rate: 1 / unit}), 30*unit, 10))
			testkit.Near(t, fmt.Sprint(premium, unit), got, want, 1e-7)
		}
	}
	m := classical(1.2, exponential)
	testkit.Near(t, "forever", must(lundberg.HorizonBound(m, 3, model.Forever)), must(lundberg.Bound(m, 3)), 0)
	testkit.Near(t, "no time", must(lundberg.HorizonBound(m, 3, 0)), 0, 0)
	_, err := lundberg.HorizonBound(classical(2, dist.Pareto{Shape: 3, Scale: 2}), 3, 1)
	testkit.Refused(t, err, lundberg.ErrHeavyTail)
}
