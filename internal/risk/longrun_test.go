package risk_test

import (
	"context"
	"slices"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

func TestOutlookOfRegimes(t *testing.T) {
	constant := func(value float64) dist.Law { return dist.Constant{Value: value} }
	either := func(a, b float64) dist.Law { return dist.Finite{Values: []float64{a, b}, Probs: []float64{0.5, 0.5}} }
	period := func(premium float64, claims, factor dist.Law) model.Periodic {
		return model.Periodic{Premium: constant(premium), Claims: claims, Interest: model.Return{Factor: factor}}
	}
	round := func(periods ...model.Periodic) model.Plan { return model.Plan{Periods: periods, Repeat: true} }
	barrier := func(m model.Model, height float64) model.Model { return model.Dividends{Insurer: m, Barrier: height} }
	unit, none := dist.Exponential{Rate: 1}, constant(1)
	good, bad, limited := period(1.2, unit, none), period(0.7, unit, none), period(2, either(0, 3), none)
	seasons := round(period(3, constant(0), none), period(0, either(0, 2), none))
	early := period(2, constant(1.5), either(0.5, 4))
	early.PremiumEarnsInterest = true
	mixture := dist.Mixture{Weights: []float64{0.5, 0.5}, Laws: []dist.Law{dist.Uniform{Min: 0.2, Max: 1.6}, dist.LogNormal{Mu: 0.25, Sigma: 1}}}

	for name, c := range map[string]struct {
		model model.Model
		want  risk.Outlook
	}{
		"ends well":             {model.Plan{Periods: []model.Periodic{bad, good}}, risk.Profitable},
		"ends badly":            {model.Plan{Periods: []model.Periodic{good, bad}}, risk.Certain},
		"a losing round":        {round(good, bad), risk.Certain},
		"may end either way":    {model.Regimes{States: []model.Periodic{good, good, bad}, P: [][]float64{{0, 0.5, 0.5}, {0, 1, 0}, {0, 0, 1}}}, risk.Unclear},
		"interest may save it":  {round(bad, period(0.7, unit, constant(1.1))), risk.Unclear},
		"breaks even at random": {round(period(0.5, unit, none), period(1.5, unit, none)), risk.Certain},
		"breaks even exactly":   {round(append(slices.Repeat([]model.Periodic{period(0, constant(0.1), none)}, 999), period(99.9, constant(0), none))...), risk.Unclear},

		"returns that grow":       {period(1.2, unit, dist.LogNormal{Mu: 0.01, Sigma: 1}), risk.Unclear},
		"a mixture that grows":    {period(1.2, unit, mixture), risk.Unclear},
		"returns with no drift":   {period(1.2, unit, dist.LogNormal{Sigma: 0.1}), risk.Certain},
		"returns that cancel":     {round(period(1.2, unit, constant(0.5)), period(1.2, unit, constant(2))), risk.Unclear},
		"a slow decline":          {period(2, either(0, 3), constant(1-1e-9)), risk.Certain},
		"a decline with no loss":  {period(3, either(0, 3), constant(0.5)), risk.Impossible},
		"a premium that can fall": {early, risk.Unclear},

		"a barrier":                {barrier(good, 100), risk.Certain},
		"a high barrier":           {barrier(limited, 1e15), risk.Certain},
		"interest covers a claim":  {barrier(period(2, either(0, 3), constant(1.1)), 10), risk.Unclear},
		"interest falls short":     {barrier(period(2, either(0, 3), constant(1.1)), 9), risk.Certain},
		"a season that it covers":  {barrier(seasons, 2), risk.Unclear},
		"a season that it doesn't": {barrier(seasons, 1.9), risk.Certain},
		"exactly nothing left": {barrier(round(period(1, constant(0), none), period(0, constant(0.1), none), period(0, constant(0.2), none),
			period(0, constant(0), none)), 0.3), risk.Unclear},
	} {
		if got := testkit.Must(risk.Compile(context.Background(), c.model)).Outlook(); got != c.want {
			t.Errorf("%s: got outlook %d, want %d", name, got, c.want)
		}
	}
}
