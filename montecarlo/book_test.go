package montecarlo_test

import (
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

var (
	motorClaim = dist.Capped{Limit: 5e6, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}}
	motorBook  = dist.Compound{Count: dist.NegativeBinomial{Shape: 400, Mu: 50_000}, Size: motorClaim}
)

// Ruin in the first year is the total's own tail. With steady counts, one year's claims under the adjustment coefficient's
// tilt would leap far past the capital.
func TestRareRuinOfRealBooks(t *testing.T) {
	storms := dist.CompoundPoisson{Rate: 0.1, Size: dist.Capped{Limit: 1e8, Size: dist.Pareto{Shape: 1.2, Scale: 1e7}}}
	for name, claims := range map[string]dist.Law{
		"steady":         dist.CompoundPoisson{Rate: 50_000, Size: motorClaim},
		"policies":       dist.Compound{Count: dist.Binomial{N: 2_000_000, P: 0.04}, Size: motorClaim},
		"over-dispersed": motorBook,
		"two lines":      dist.Sum{Laws: []dist.Law{motorBook, storms}},
		"stop-loss":      dist.Capped{Limit: 3.2e8, Size: motorBook},
	} {
		premium := testkit.Must(dist.ExpectedValuePremium(claims, 0.1))
		capitals := []float64{0, 4e7}
		grid := testkit.Must(montecarlo.RareTable(t.Context(), perPeriod(premium, claims), capitals, []float64{1, model.Forever}, &montecarlo.Options{Paths: 20_000}))
		for i, capital := range capitals {
			want, first, ever := testkit.Must(claims.Survival(premium+capital)), grid.At(i, 0), grid.At(i, 1)
			if math.Abs(first.Value-want) > 4.5*first.Error || first.Error > want/10 || ever.Value+4.5*ever.Error < want || ever.Error > ever.Value/10 {
				t.Errorf("%s from %g: got %v in a year and %v ever, want %g in a year", name, capital, first, ever, want)
			}
		}
	}
}

// Premiums and claims of one law are as likely to be the greater.
func TestALargeTotalAsThePremium(t *testing.T) {
	m := model.Periodic{Premium: motorBook, Claims: motorBook}
	if e := testkit.Must(montecarlo.Table(t.Context(), m, []float64{0}, []float64{1}, nil)).At(0, 0); math.Abs(e.Value-0.5) > 4.5*e.Error {
		t.Errorf("got %v, want a half", e)
	}
}

// With no premium, the insurer survives only no event, or one that is within its capital.
func TestALargeTotalAsTheSizeOfAnEvent(t *testing.T) {
	const capital = 2.5e8 // which two events all but surely exceed
	want := 1 - math.Exp(-1)*(1+testkit.Must(motorBook.CDF(capital)))
	if e := testkit.Must(montecarlo.Table(t.Context(), poisson(0, motorBook), []float64{capital}, []float64{1}, nil)).At(0, 0); math.Abs(e.Value-want) > 4.5*e.Error {
		t.Errorf("got %v, want %v", e, want)
	}
}
