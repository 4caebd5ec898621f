package montecarlo_test

import (
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/montecarlo"
)

// In one period, ruin is the claim's own tail. A limit lets a heavy one be tilted.
func TestEveryLawIsSimulatedAndTilted(t *testing.T) {
	for name, claims := range arbitrary.EveryLaw() {
		t.Run(name, func(t *testing.T) {
			premium := 0.99 * testkit.Must(claims.Quantile(0.9))
			want := testkit.Must(claims.Survival(premium))
			if testkit.Must(claims.MGFLimit()) == 0 {
				claims = dist.Capped{Limit: premium + 2, Size: claims}
			}
			m, capitals, horizons, o := perPeriod(premium, claims), []float64{0}, []float64{1}, &montecarlo.Options{Paths: 20_000}
			if plain := testkit.Must(montecarlo.Table(t.Context(), m, capitals, horizons, o)).At(0, 0); math.Abs(plain.Value-want) > 4.5*plain.Error {
				t.Errorf("got %v, want %v", plain, want)
			}
			tilted, err := montecarlo.RareTable(t.Context(), m, capitals, horizons, o)
			if _, estimated := claims.(dist.Dependent); estimated { // only package ruin allows for the error of the table that is tilted
				testkit.Refused(t, err, fault.ErrUnsupported, "Dependent")
			} else if r := testkit.Must(tilted, err).At(0, 0); math.Abs(r.Value-want) > 4.5*r.Error {
				t.Errorf("got %v by tilting, want %v", r, want)
			}
		})
	}
}
