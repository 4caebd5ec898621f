package lundberg_test

import (
	"math"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

func classic(premium float64, claims dist.Law) model.Continuous {
	return model.Continuous{PremiumRate: premium, Claims: model.Poisson(1, claims)}
}

func TestTheCoefficientAndBoundOfADiffusion(t *testing.T) {
	for _, money := range []float64{1e-100, 1, 1e100} {
		everyPeriod := model.Continuous{PremiumRate: 3 * money, Claims: model.Flow{Waits: dist.Constant{Value: 1}, Sizes: dist.Constant{Value: money}}}
		for want, insurer := range map[float64]model.Continuous{
			0.5: classic(3*money, dist.Exponential{Rate: 1 / money}), // (3 − 2R)(1 − R) = 1
			1.5: classic(3*money, dist.Constant{}),
			1:   everyPeriod,
		} {
			m := model.Diffusion{Insurer: insurer, Volatility: 2 * money}
			testkit.Near(t, "R", money*testkit.Must(lundberg.Coefficient(m)), want, 1e-13)
			bound, err := lundberg.Bound(m, 2*money)
			if want == 1 {
				testkit.Refused(t, err, ruin.ErrUnsupported, "Diffusion", "Claims.Waits")
				continue
			}
			testkit.Near(t, "the bound", bound, math.Exp(-2*want), 1e-12)
			testkit.Near(t, "β", testkit.Must(lundberg.OvershootWeight(m)), 1, 1e-12)
		}
	}
	// For a Brownian motion with no drift, the best tilt gives e^{−u²/2σ²T}.
	testkit.Near(t, "by a horizon", testkit.Must(lundberg.HorizonBound(model.Diffusion{Insurer: classic(0, dist.Constant{}), Volatility: 2}, 6, 1)), math.Exp(-4.5), 1e-9)
}

func TestInterestKeepsTheBoundsOfTheInsurer(t *testing.T) {
	m := model.Invested{Insurer: classic(1.25, dist.Exponential{Rate: 1}), Force: 0.05}
	testkit.Near(t, "the bound", testkit.Must(lundberg.Bound(m, 5)), 0.8/math.E, 1e-12)
	m.Insurer.PremiumRate = 0.9
	_, err := lundberg.Bound(m, 5)
	testkit.Refused(t, err, lundberg.ErrNoProfit)
}

func TestFormulasDeclineWhatTheyWouldIgnore(t *testing.T) {
	insurer := classic(1.25, dist.Exponential{Rate: 1})
	for feature, m := range map[string]model.Model{
		"Diffusion": model.Diffusion{Insurer: insurer, Volatility: 1}, "a force of interest": model.Invested{Insurer: insurer, Force: 1},
		"Dividends": model.Dividends{Insurer: insurer, Barrier: 9},
	} {
		_, states := lundberg.StateCoefficients(m)
		_, inductive := lundberg.InductiveBound(m, 1)
		_, deVylder := lundberg.DeVylder(m, 1)
		testkit.Refused(t, deVylder, ruin.ErrUnsupported, feature)
		for _, err := range []error{states, inductive} {
			if feature == "Dividends" {
				testkit.Refused(t, err, lundberg.ErrNoProfit, feature)
			} else {
				testkit.Refused(t, err, ruin.ErrUnsupported, feature)
			}
		}
		if _, err := lundberg.CramerLundberg(m, 1); err == nil {
			t.Errorf("CramerLundberg ignores %s", feature)
		}
		if _, err := lundberg.DiffusionApproximation(m, 1); (err == nil) != (feature == "Diffusion") {
			t.Errorf("DiffusionApproximation with %s: %v", feature, err)
		}
	}
}

func TestApproximationsByMoments(t *testing.T) {
	for _, money := range []float64{1e-150, 1, 1e150} {
		e := testkit.Must(lundberg.DeVylder(classic(1.25*money, dist.Exponential{Rate: 1 / money}), 5*money))
		if testkit.Near(t, "De Vylder", e.Value, 0.8/math.E, 1e-12); e.Kind != model.Approximation {
			t.Errorf("the kind is %v", e.Kind)
		}
	}
	// Moments of 1, 3 and 27 give exponential claims of mean 3 at the rate 1/6, against a premium of 1.
	heavy := classic(1.5, dist.Pareto{Shape: 4, Scale: 3})
	testkit.Near(t, "De Vylder", testkit.Must(lundberg.DeVylder(heavy, 6)).Value, 0.5/math.E, 1e-12)
	for exponent, m := range map[float64]model.Model{
		1.0 / 3:   heavy,
		1.0 / 7:   model.Diffusion{Insurer: heavy, Volatility: 2},
		24.0 / 37: model.Continuous{PremiumRate: 1.5, Claims: heavy.Claims, Income: model.Flow{Waits: dist.Gamma{Shape: 3, Rate: 3}, Sizes: dist.Constant{Value: 0.5}}},
		0.5:       model.Periodic{Premium: dist.Constant{Value: 1.5}, Claims: dist.Pareto{Shape: 4, Scale: 3}},
		0:         classic(0.5, dist.Exponential{Rate: 1}),
	} {
		testkit.Near(t, "the diffusion approximation", testkit.Must(lundberg.DiffusionApproximation(m, 3)).Value, math.Exp(-3*exponent), 1e-12)
	}
	if e := testkit.Must(lundberg.DeVylder(classic(1, dist.Constant{}), 0)); e.Value != 0 {
		t.Errorf("with no claims: %v", e)
	}
	for _, shape := range []float64{0.5, 2} {
		_, err := lundberg.DeVylder(classic(9, dist.Pareto{Shape: shape + 1, Scale: 1}), 1)
		testkit.Refused(t, err, ruin.ErrUnsupported, "three moments")
		_, err = lundberg.DiffusionApproximation(classic(9, dist.Pareto{Shape: shape, Scale: 1}), 1)
		testkit.Refused(t, err, ruin.ErrUnsupported, "infinite variance")
	}
}
