package chart

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

// Far from ruin, the surplus after n periods is capital + n × premium less a gamma law of n times the shape.
func TestFanHasTheQuantilesOfTheSurplus(t *testing.T) {
	insurer := model.Periodic{Premium: dist.Constant{Value: 11}, Claims: dist.Gamma{Shape: 10, Rate: 1}}
	paths := testkit.Must(montecarlo.SamplePaths(t.Context(), insurer, 100, 3, 40_000, 1))
	f := testkit.Must(Fan(paths, []float64{20, 30}, nil)).figure
	for k, tail := range []float64{0.005, 0.05, 0.25} {
		for _, p := range f.given[k].points[1:] {
			claims := distuv.Gamma{Alpha: 10 * p.x, Beta: 1}
			noise := 4 * math.Sqrt((1-tail)/tail/40_000) // four standard errors, as a share of the tail
			testkit.Near(t, "the chance below a band", claims.Survival(100+11*p.x-p.lower), tail, noise)
			testkit.Near(t, "the chance above a band", claims.CDF(100+11*p.x-p.upper), tail, noise)
		}
	}
	if floor := f.given[len(f.given)-1].points; !slices.Equal(floor, []point{{0, 20, 20, 20}, {1, 20, 20, 20}, {1, 30, 30, 30}, {3, 30, 30, 30}}) {
		t.Errorf("the floor is %v", floor)
	}
	if len(f.x.ticks) != 4 || len(f.given[0].points) != 4 {
		t.Errorf("three periods have the ticks %v and the points %v", f.x.ticks, f.given[0].points)
	}
}

func TestFanReadsAPathBetweenAndAfterItsPoints(t *testing.T) {
	path := montecarlo.Path{Times: []float64{0, 0.5, 0.5, 1.5, 1.5}, Surplus: []float64{4, 5, 1, 3, -2}, Ruined: true}
	for time, want := range map[float64]float64{0: 4, 0.25: 4.5, 0.5: 1, 1: 2, 1.5: -2, 9: -2} {
		testkit.Near(t, "surplus", surplusAt(path, time), want, 0)
	}
	if layers := testkit.Must(Fan([]montecarlo.Path{path}, nil, nil)).figure.given; len(layers) != 2 {
		t.Errorf("one path gives %d layers, want only a median and a floor", len(layers))
	}
}
