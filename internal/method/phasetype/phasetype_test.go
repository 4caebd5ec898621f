package phasetype_test

import (
	"context"
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/invested"
	"github.com/goruin/ruin/internal/method/phasetype"
	"github.com/goruin/ruin/internal/method/pollaczek"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

var (
	capitals = []float64{0, 0.5, 3, 20}
	unit     = dist.Exponential{Rate: 1}
)

func ultimate(t *testing.T, by method.Method, m model.Model) ([]model.Estimate, error) {
	answers, err := by.Solve(t.Context(), testkit.Must(risk.Ask(context.Background(), m, capitals, []float64{model.Forever}, risk.Options{})))
	if err != nil {
		return nil, err
	}
	return answers[0], nil
}

// Under any waits W, exponential claims give ψ(u) = (1 − R)e^{−Ru}, where E e^{−RcW} = 1 − R.
func TestExponentialClaimsUnderErlangWaits(t *testing.T) {
	t.Parallel()
	for _, premium := range []float64{1.001, 1.2, 5} {
		for _, phases := range []float64{1, 2, 7} {
			root := numeric.Root(func(r float64) float64 { return (-phases*math.Log1p(r*premium/phases) - math.Log1p(-r)) / r }, 1e-9, 1-1e-12)
			m := model.Continuous{PremiumRate: premium, Claims: model.Flow{Waits: dist.Gamma{Shape: phases, Rate: phases}, Sizes: unit}}
			for i, e := range testkit.Must(ultimate(t, phasetype.Method, m)) {
				testkit.Near(t, "ruin", e.Value, (1-root)*math.Exp(-root*capitals[i]), 1e-9)
			}
		}
	}
}

func TestAMixtureOfErlangsAgainstLattices(t *testing.T) {
	t.Parallel()
	claims := dist.Mixture{Weights: []float64{0.7, 0.3}, Laws: []dist.Law{dist.Gamma{Shape: 3, Rate: 5}, dist.Gamma{Shape: 2, Rate: 1}}}
	m := model.Continuous{PremiumRate: 1.3, Claims: model.Poisson(1, claims)}
	want := testkit.Must(ultimate(t, pollaczek.Method, m))
	for i, e := range testkit.Must(ultimate(t, phasetype.Method, m)) {
		testkit.Near(t, "ruin", e.Value, want[i].Value, 2e-6)
	}
}

// With D = σ²/2, ruin is a sum of two exponentials whose rates solve (c − Dr)(1 − r) = 1. It is 1 at 0, where Dψ″ + cψ′ = 0.
func TestADiffusionAgainstItsClosedForm(t *testing.T) {
	t.Parallel()
	const premium, d = 1.25, 0.32
	middle, half := (premium+d)/(2*d), math.Sqrt((premium+d)*(premium+d)-4*d*(premium-1))/(2*d)
	slow, fast := middle-half, middle+half
	bend := func(r float64) float64 { return r * (d*r - premium) }
	share := bend(fast) / (bend(fast) - bend(slow))
	m := model.Diffusion{Insurer: model.Continuous{PremiumRate: premium, Claims: model.Poisson(1, unit)}, Volatility: math.Sqrt(2 * d)}
	for i, e := range testkit.Must(ultimate(t, phasetype.Method, m)) {
		testkit.Near(t, "ruin", e.Value, share*math.Exp(-slow*capitals[i])+(1-share)*math.Exp(-fast*capitals[i]), 1e-11)
	}
}

func TestInterestAgainstInversion(t *testing.T) {
	t.Parallel()
	m := model.Invested{Insurer: model.Continuous{PremiumRate: 0.9, Claims: model.Poisson(1, dist.Gamma{Shape: 2, Rate: 2})}, Force: 0.05}
	want := testkit.Must(ultimate(t, invested.Inversion, m))
	for i, e := range testkit.Must(ultimate(t, phasetype.Invested, m)) {
		testkit.Near(t, "ruin", e.Value, want[i].Value, 2e-6)
	}
}

func TestOtherClaimsAreDeclined(t *testing.T) {
	t.Parallel()
	for _, claims := range []dist.Law{dist.Gamma{Shape: 1.5, Rate: 2}, dist.Gamma{Shape: 500, Rate: 600}} {
		if _, err := ultimate(t, phasetype.Method, model.Continuous{PremiumRate: 1, Claims: model.Poisson(1, claims)}); !fault.Declined(err) {
			t.Errorf("%v gives %v", claims, err)
		}
	}
}
