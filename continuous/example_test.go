package continuous_test

import (
	"context"
	"fmt"
	"log"

	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func ExampleTable() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	capitals, horizons := []float64{0, 10}, []float64{100, model.Forever}
	grid, err := continuous.Table(context.Background(), insurer, capitals, horizons, nil)
	if err != nil {
		log.Fatal(err)
	}
	for i, capital := range capitals {
		fmt.Printf("capital %2g: %.5f by time 100, %.5f ever\n", capital, grid.At(i, 0).Value, grid.At(i, 1).Value)
	}
	// Output:
	// capital  0: 0.88999 by time 100, 0.90909 ever
	// capital 10: 0.26053 by time 100, 0.36626 ever
}

func ExamplePhaseType() {
	insurer := model.Continuous{
		PremiumRate: 1.2,
		Claims:      model.Flow{Waits: dist.Gamma{Shape: 2, Rate: 1}, Sizes: dist.Exponential{Rate: 1}},
	}
	grid, err := continuous.PhaseType(context.Background(), insurer, []float64{0}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.7f (%s)\n", grid.At(0, 0).Value, grid.At(0, 0).Kind)
	// Output: 0.2925003 (exact)
}

func ExamplePollaczekKhinchine() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Pareto{Shape: 2, Scale: 1})}
	grid, err := continuous.PollaczekKhinchine(context.Background(), insurer, []float64{10}, &continuous.Options{Tolerance: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	ruin := grid.At(0, 0)
	fmt.Printf("%.7f (%s)\n", ruin.Value, ruin.Kind)
	fmt.Println("proven to within 0.001:", ruin.Upper-ruin.Lower < 0.001)
	// Output:
	// 0.6271279 (bracket)
	// proven to within 0.001: true
}

// A thousand claims a year, with a loading of 2%.
func ExampleExponential() {
	insurer := model.Continuous{PremiumRate: 1020, Claims: model.Poisson(1000, dist.Exponential{Rate: 1})}
	grid, err := continuous.Exponential(context.Background(), insurer, []float64{40}, []float64{1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.10f\n", grid.At(0, 0).Value)
	// Output: 0.2362354550
}

func ExampleLattice() {
	insurer := model.Continuous{PremiumRate: 1.2, Claims: model.Poisson(1, dist.LogNormal{Mu: -1.62, Sigma: 1.8})}
	grid, err := continuous.Lattice(context.Background(), insurer, []float64{10}, []float64{20}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f\n", grid.At(0, 0).Value)
	// Output: 0.19382
}

// Each claim depends on the one before. The rows are weights, which must be normalised before they are probabilities.
func ExampleUniformization() {
	claims, err := markov.Chain{
		Values: []float64{0, 1, 2, 3},
		P:      [][]float64{{.1, .15, .3, .4}, {.1, .15, .4, .5}, {.1, .4, .3, .1}, {.1, .2, .4, .5}},
	}.Normalize()
	if err != nil {
		log.Fatal(err)
	}
	insurer := model.Continuous{PremiumRate: 0.088, Claims: model.Poisson(2.5, claims)}
	grid, err := continuous.Uniformization(context.Background(), insurer, []float64{2, 7}, []float64{4}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f %.6f\n", grid.At(0, 0).Value, grid.At(1, 0).Value)
	// Output: 0.999131 0.972113
}
