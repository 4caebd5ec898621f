package dist_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
)

func cube(x float64) float64 { return x * x * x }

func TestKnownSkewness(t *testing.T) {
	own := func(s dist.Survivor) dist.Law { return dist.Adapt(struct{ dist.Survivor }{s}) }
	weibull, lognormal, pareto := distuv.Weibull{K: 0.4, Lambda: 3}, distuv.LogNormal{Mu: 1, Sigma: 1.5}, dist.Pareto{Shape: 2.5, Scale: 1}
	for name, c := range map[string]struct {
		law  dist.Law
		want float64
	}{
		"Weibull":                      {dist.Adapt(weibull), weibull.Skewness()},
		"lognormal":                    {dist.Adapt(lognormal), lognormal.Skewness()},
		"own lognormal":                {dist.Adapt(dist.SurvivalFunc(func(x float64) float64 { return math.Erfc(math.Log(x)/1.5/math.Sqrt2) / 2 })), lognormal.Skewness()},
		"Pareto":                       {dist.Pareto{Shape: 4, Scale: 2}, 5 * math.Sqrt2},
		"own Pareto":                   {own(distuv.Pareto{Xm: 2, Alpha: 4}), 5 * math.Sqrt2},
		"Erlang":                       {erlang, 2 / math.Sqrt(3)},
		"a huge unit":                  {dist.Thinned{P: 0.2, Size: dist.Constant{Value: 1e140}}, 1.5},
		"a tiny unit":                  {dist.Scaled{Factor: 1e-140, Size: erlang}, 2 / math.Sqrt(3)},
		"a sum of exponentials":        {dist.Sum{Laws: []dist.Law{unit, unit, unit}}, 2 / math.Sqrt(3)},
		"a billion claims":             {dist.CompoundPoisson{Rate: 1e9, Size: unit}, 3 / math.Sqrt(2e9)},
		"a geometric total":            {dist.Compound{Count: dist.Shifted{By: 1, Size: dist.Geometric{P: 0.01}}, Size: unit}, 2},
		"infinite":                     {pareto, inf},
		"just infinite":                {dist.Zeta{S: 4}, inf},
		"own infinite":                 {own(distuv.Pareto{Xm: 1, Alpha: 2.8}), inf},
		"infinite by a claim":          {dist.CompoundPoisson{Rate: 5, Size: pareto}, inf},
		"infinite by the count":        {dist.Compound{Count: dist.Zeta{S: 3.5}, Size: unit}, inf},
		"infinite beyond a deductible": {dist.Excess{Deductible: 3, Size: dist.CompoundPoisson{Rate: 5, Size: pareto}}, inf},
	} {
		t.Run(name, func(t *testing.T) { testkit.Near(t, "Skewness", testkit.Must(c.law.Skewness()), c.want, 1e-9) })
	}
}

// A limit that is all but never reached takes the place of any closed form by quadrature.
func TestSkewnessByFormulaAndByQuadrature(t *testing.T) {
	for name, law := range arbitrary.EveryLaw() {
		if testkit.Must(law.Variance()) == 0 {
			continue
		}
		limit := 200.0
		if testkit.Must(law.MGFLimit()) == 0 {
			limit = 6e4
		}
		if got, want := testkit.Must(law.Skewness()), testkit.Must(dist.Capped{Limit: limit, Size: law}.Skewness()); math.Abs(got-want) > 1e-6*(1+math.Abs(want)) {
			t.Errorf("%s: got %.10g, and %.10g under a limit", name, got, want)
		}
	}
}

func TestStopLossKeepsItsRelativeAccuracy(t *testing.T) {
	geometricTotal := dist.Compound{Count: dist.Shifted{By: 1, Size: dist.Geometric{P: 0.01}}, Size: unit} // exponential, of mean 100
	for name, c := range map[string]struct {
		law             dist.Law
		retention, want float64
	}{
		"exponential":            {unit, 600, math.Exp(-600)},
		"Erlang":                 {erlang, 300, math.Exp(-600) * (3 + 2*600 + 600*600/2) / 2},
		"Pareto":                 {dist.Pareto{Shape: 3, Scale: 1}, 1e50, 0.5e-100},
		"a total":                {geometricTotal, 2e4, 100 * math.Exp(-200)},
		"a total's excess":       {dist.Excess{Deductible: 50, Size: geometricTotal}, 2e4, 100 * math.Exp(-200.5)},
		"a total under a limit":  {dist.Capped{Limit: 2100, Size: geometricTotal}, 2000, 100 * (math.Exp(-20) - math.Exp(-21))},
		"a negative retention":   {unit, -2, 3},
		"beyond the last amount": {dist.Uniform{Max: 1}, 1, 0},
		"an infinite mean":       {dist.Pareto{Shape: 1, Scale: 1}, 5, inf},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.Near(t, "StopLoss", testkit.Must(c.law.StopLoss(c.retention)), c.want, 1e-8)
		})
	}
}
