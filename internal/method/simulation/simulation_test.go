package simulation_test

import (
	"context"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

func TestEveryEstimatorDeclinesWhatItDoesNotKnow(t *testing.T) {
	const unknown risk.Features = 1 << 63
	// The second model is settled without any path, which must not hide the feature.
	for _, claims := range []dist.Law{dist.Exponential{Rate: 1}, dist.Uniform{Max: 1}} {
		m := testkit.Must(risk.Compile(context.Background(), model.Periodic{Premium: dist.Constant{Value: 1.2}, Claims: claims}))
		known := testkit.Must(m.Ask([]float64{1}, []float64{5}, risk.Options{Paths: 640}))
		strange, inPeriod := known, known
		strange.Features, inPeriod.InPeriod = m.Features|unknown, true
		for _, by := range []method.Method{simulation.Plain, simulation.RareEvent} {
			testkit.Must(by.Solve(t.Context(), known))
			_, err := by.Solve(t.Context(), strange)
			testkit.Refused(t, err, fault.ErrUnsupported, by.Name(), unknown.String())
			_, err = by.Solve(t.Context(), inPeriod)
			testkit.Refused(t, err, fault.ErrUnsupported, by.Name(), "time of ruin")
		}
		testkit.Must(simulation.Capital(t.Context(), known, 0.1))
		_, err := simulation.Capital(t.Context(), strange, 0.1)
		testkit.Refused(t, err, fault.ErrUnsupported, unknown.String())
	}
}
