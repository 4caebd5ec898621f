package chart

import (
	"testing"

	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

func TestBarsMatchTheRecursion(t *testing.T) {
	insurer := model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Geometric{P: 0.5}}
	periods := []float64{1, 2, 3, 4, 5}
	exact := testkit.Must(discrete.InPeriod(t.Context(), insurer, []float64{1}, periods, nil))
	outcome := testkit.Must(montecarlo.Outcomes(t.Context(), insurer, 1, 5, nil))
	corners := testkit.Must(TimeOfRuin(outcome, nil)).figure.layers[0].points
	if len(corners) != 2*len(periods) {
		t.Fatalf("the bars are %v", corners)
	}
	total := 0.0
	for j, period := range periods {
		testkit.Near(t, "middle", (corners[2*j].x+corners[2*j+1].x)/2, period, 0)
		testkit.Near(t, "height", corners[2*j].y, exact.At(0, j).Value, 0.06) // four standard errors of the lowest
		total += corners[2*j].y
	}
	testkit.Near(t, "total", total, outcome.Probability.Value, 1e-12)
}

func TestBinsHoldEveryRuinInAnyUnitOfTime(t *testing.T) {
	for _, rate := range []float64{1e-100, 1e-3, 1, 1e100} {
		for _, paths := range []int{1, 3000} {
			insurer := model.Continuous{Claims: model.Poisson(rate, dist.Exponential{Rate: 1})}
			times := testkit.Must(montecarlo.Outcomes(t.Context(), insurer, 3, 100/rate, &montecarlo.Options{Paths: paths})).Time
			edges, _, err := binEdges(times)
			if err != nil || len(edges) > 82 {
				t.Fatalf("rate %v: edges %v, %v", rate, edges, err)
			}
			held := 0
			for _, count := range testkit.Must(times.Histogram(edges)) {
				held += count
			}
			if held != paths {
				t.Errorf("rate %v: the bins hold %d of %d ruins", rate, held, paths)
			}
		}
	}
}
