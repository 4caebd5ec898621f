package aggregate_test

import (
	"context"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/internal/testkit"
)

// No claim is below 1, so the total has no mass on the first cells, and any ripple there would be lost to the lattice.
func TestASplitTotalOfFewClaimsKeepsItsMean(t *testing.T) {
	sample := testkit.Must(dist.Shifted{By: 1, Size: dist.LogNormal{Sigma: 1}}.Sample(500, 3))
	total := testkit.Must(prepare.Form(context.Background(), dist.CompoundPoisson{Rate: 0.5, Size: dist.Empirical(sample)}))
	for _, step := range []float64{0.5, 0.13, 0.03} {
		split := testkit.Must(total.Discretize(t.Context(), step, int(20/step), law.Split))
		survival := split.Survival()
		testkit.Near(t, "the mean", step*(floats.Sum(survival[:len(survival)-1])+split.Excess), total.Mean(), 1e-6)
	}
}
