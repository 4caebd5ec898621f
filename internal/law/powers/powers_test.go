package powers_test

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/powers"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/internal/testkit"
)

func flat(l dist.Law) *law.Law { return testkit.Must(prepare.Form(context.Background(), l)) }

func TestMeanLogAndInverseMoments(t *testing.T) {
	lognormal, gamma := dist.LogNormal{Mu: 0.04, Sigma: 0.3}, dist.Gamma{Shape: 4, Rate: 3}
	mixture := dist.Mixture{Weights: []float64{0.2, 0.3, 0.5}, Laws: []dist.Law{dist.Constant{Value: 2}, lognormal, gamma}}
	for name, c := range map[string]struct {
		law             dist.Law
		meanLog, second float64
	}{
		"lognormal": {lognormal, 0.04, math.Exp(0.1)},
		"gamma":     {gamma, mathext.Digamma(4) - math.Log(3), 1.5},
		"uniform":   {dist.Uniform{Min: 0.5, Max: 2}, (2.5*math.Ln2 - 1.5) / 1.5, 1},
		"from 0":    {dist.Uniform{Max: 2}, math.Ln2 - 1, math.Inf(1)},
		"capped":    {dist.Capped{Limit: 1, Size: dist.Uniform{Min: 0.5, Max: 2}}, (math.Ln2 - 1) / 3, 4.0 / 3},
		"mixture":   {mixture, 0.2*math.Ln2 + 0.3*0.04 + 0.5*(mathext.Digamma(4)-math.Log(3)), 0.05 + 0.3*math.Exp(0.1) + 0.75},
		"total":     {dist.Sum{Laws: []dist.Law{dist.Gamma{Shape: 1.5, Rate: 3}, dist.Gamma{Shape: 2.5, Rate: 3}}}, mathext.Digamma(4) - math.Log(3), 1.5},
		"no mean":   {dist.Shifted{By: 1, Size: dist.Pareto{Shape: 0.5, Scale: 1}}, 2, 0.2},
		"can be 0":  {dist.Thinned{P: 0.9, Size: gamma}, math.Inf(-1), math.Inf(1)},
	} {
		testkit.Near(t, name+": E log X", powers.MeanLog(flat(c.law)), c.meanLog, 1e-9)
		testkit.Near(t, name+": E X^−2", math.Exp(powers.LogInverseMoments(flat(c.law))(2)), c.second, 1e-9)
	}
}

func TestHighInverseMoments(t *testing.T) {
	moments := powers.LogInverseMoments(flat(dist.Gamma{Shape: 2500, Rate: 2400}))
	for _, b := range []float64{1e-9, 7, 60, 400} {
		below, _ := math.Lgamma(2500 - b)
		at, _ := math.Lgamma(2500)
		if b < 1 { // that difference would cancel
			below, at = -b*mathext.Digamma(2500), 0
		}
		testkit.Near(t, "gamma", moments(b), below-at+b*math.Log(2400), 1e-8)
	}
}

func TestExcessNormsAreUpperBounds(t *testing.T) {
	pareto, exponential := dist.Pareto{Shape: 3, Scale: 2}, dist.Exponential{Rate: 1}
	// Above 2, Pareto claims come at the rate 100/8, and are Pareto with scale 4: their mean is 2 and their mean square 16.
	book := flat(dist.CompoundPoisson{Rate: 100, Size: pareto})
	for name, c := range map[string]struct{ got, want, within float64 }{
		"exponential":    {powers.ExcessNorm(flat(exponential), 2, 3), math.Cbrt(6 * math.Exp(-2)), 1.05},
		"Pareto":         {powers.ExcessNorm(flat(pareto), 2, 2), math.Sqrt(2), 1.05},
		"near the index": {powers.ExcessNorm(flat(pareto), 0, 2.95), 2 * math.Pow(math.Gamma(3.95)*math.Gamma(0.05)/2, 1/2.95), 1.05},
		"lognormal":      {powers.ExcessNorm(flat(dist.LogNormal{Sigma: 1}), 0, 20), math.Exp(10), 1.05},
		"uniform":        {powers.ExcessNorm(flat(dist.Uniform{Min: 2, Max: 3}), 1, 0.5), math.Pow((math.Sqrt(8)-1)/1.5, 2), 1.05},
		"count":          {powers.ExcessNorm(flat(dist.Poisson{Rate: 3}), 0, 2), math.Sqrt(12), 1.05},
		"total":          {powers.ExcessNorm(flat(dist.CompoundPoisson{Rate: 3, Size: exponential}), 0, 2), math.Sqrt(15), 1.5},
		"each claim":     {powers.ExcessNormEachClaim(book, 2, 2), math.Sqrt(12.5*16 + 25*25), 2.5},
	} {
		if !(c.want <= c.got && c.got <= c.want*c.within) {
			t.Errorf("%s: got %v for a norm of %v", name, c.got, c.want)
		}
	}
	testkit.Near(t, "at the index", powers.ExcessNormEachClaim(book, 2, 3), math.Inf(1), 0)
}
