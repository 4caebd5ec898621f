package discrete_test

import (
	"math"
	"testing"

	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
)

// sampleOfClaims has no lattice, and no claim below 1.
func sampleOfClaims(n int) []float64 {
	return testkit.Must(dist.Shifted{By: 1, Size: dist.LogNormal{Sigma: 1}}.Sample(n, 3))
}

func TestASampleNearACapitalOfZeroAgainstEveryPath(t *testing.T) {
	const premium, quiet = 1.7, 0.6
	sample := sampleOfClaims(120)
	var ruin func(surplus float64, periods int) float64
	ruin = func(surplus float64, periods int) float64 {
		switch {
		case surplus < 0:
			return 1
		case periods == 0:
			return 0
		}
		sum := 0.0
		for _, claim := range sample {
			sum += ruin(surplus+premium-claim, periods-1)
		}
		return quiet*ruin(surplus+premium, periods-1) + (1-quiet)*sum/float64(len(sample))
	}
	m := insurer(premium, dist.Thinned{P: 1 - quiet, Size: dist.Empirical(sample)})
	capitals, horizons := []float64{0, 0.01, 0.4, 6}, []float64{2, 3}
	grid := testkit.Must(discrete.Table(t.Context(), m, capitals, horizons, &discrete.Options{Tolerance: 3e-4}))
	for i, capital := range capitals {
		for j, horizon := range horizons {
			e, want := grid.At(i, j), ruin(capital, int(horizon))
			if math.Abs(e.Value-want) > 2*e.Error || e.Lower > want || e.Upper < want {
				t.Errorf("from %v by %v: got %v, want %v", capital, horizon, e, want)
			}
		}
	}
}

// No lattice resolves the steps of the first claim, so this accuracy shows that they are taken exactly.
func TestTheFirstClaimOfASampleIsExact(t *testing.T) {
	claims := dist.Empirical(sampleOfClaims(2000))
	e := testkit.Must(discrete.Recursion(t.Context(), insurer(1.7, claims), []float64{0}, []float64{1}, &discrete.Options{Tolerance: 1e-9})).At(0, 0)
	testkit.Near(t, "ruin", e.Value, testkit.Must(claims.Survival(1.7)), 1e-9)
}
