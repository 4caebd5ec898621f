package montecarlo_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

func ExampleTable() {
	insurer := model.Continuous{PremiumRate: 1.2, Claims: model.Poisson(1, dist.Pareto{Shape: 2, Scale: 1})}
	capitals := []float64{10, 50}
	grid, err := montecarlo.Table(context.Background(), insurer, capitals, []float64{20}, &montecarlo.Options{Paths: 200_000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	for i, capital := range capitals {
		e := grid.At(i, 0)
		fmt.Printf("capital %g: %.4f, from %.4f to %.4f\n", capital, e.Value, e.Lower, e.Upper)
	}
	// Output:
	// capital 10: 0.1469, from 0.1454 to 0.1485
	// capital 50: 0.0086, from 0.0082 to 0.0090
}

func ExampleRareTable() {
	insurer := model.Periodic{Premium: dist.Constant{Value: 1.1}, Claims: dist.Thinned{P: 0.5, Size: dist.Exponential{Rate: 1}}}
	grid, err := montecarlo.RareTable(context.Background(), insurer, []float64{200}, []float64{100, model.Forever}, &montecarlo.Options{Tolerance: 0.01})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("within 100 periods: %.1e\never: %.1e\n", grid.At(0, 0).Value, grid.At(0, 1).Value)
	// Output:
	// within 100 periods: 3.6e-63
	// ever: 7.4e-62
}

func ExampleCapital() {
	insurer := model.Periodic{
		Premium:  dist.Constant{Value: 1.8},
		Claims:   dist.LogNormal{Sigma: 1},
		Interest: model.Autoregressive{Persistence: 0.8, Shock: dist.Uniform{Max: 0.012}, Start: 0.03},
	}
	e, err := montecarlo.Capital(context.Background(), insurer, 0.005, 10, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f, from %.1f to %.1f\n", e.Value, e.Lower, e.Upper)
	// Output:
	// 24.8, from 24.1 to 25.4
}

func ExampleOutcomes() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	outcome, err := montecarlo.Outcomes(context.Background(), insurer, 10, 100, nil)
	if err != nil {
		log.Fatal(err)
	}
	median, err := outcome.Time.Quantile(0.5)
	if err != nil {
		log.Fatal(err)
	}
	deficit, err := outcome.Deficit.Mean()
	if err != nil {
		log.Fatal(err)
	}
	quarters, err := outcome.Time.Histogram([]float64{0, 25, 50, 75, 100})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("probability %.2f, median time %.0f, mean deficit %.1f\n", outcome.Probability.Value, median.Value, deficit.Value)
	fmt.Println("ruined paths in each quarter:", quarters)
	// Output:
	// probability 0.26, median time 32, mean deficit 1.0
	// ruined paths in each quarter: [10299 7859 4623 3086]
}

func ExampleSamplePaths() {
	insurer := model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Geometric{P: 0.5}}
	paths, err := montecarlo.SamplePaths(context.Background(), insurer, 2, 8, 3, 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range paths {
		fmt.Printf("%.0f ruined: %v\n", p.Surplus, p.Ruined)
	}
	// Output:
	// [2 3 2 3 4 5 4 3 4] ruined: false
	// [2 3 3 3 3 1 0 -1] ruined: true
	// [2 1 0 1 2 3 3 4 3] ruined: false
}

func ExampleJob() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	job, err := montecarlo.NewJob(insurer, []float64{10}, []float64{10}, &montecarlo.Options{Paths: 50_000})
	if err != nil {
		log.Fatal(err)
	}
	var total montecarlo.Tally
	for block := range job.Blocks() {
		// Any machine that makes the same job can run a block, and send back its tally.
		tally, err := job.Run(context.Background(), block, block+1)
		if err != nil {
			log.Fatal(err)
		}
		message, err := json.Marshal(tally)
		if err != nil {
			log.Fatal(err)
		}

		var received montecarlo.Tally
		if err := json.Unmarshal(message, &received); err != nil {
			log.Fatal(err)
		}
		if total, err = montecarlo.Merge(total, received); err != nil {
			log.Fatal(err)
		}
	}
	grid, err := total.Grid()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d paths in %d blocks: %.4f\n", total.Paths(), job.Blocks(), grid.At(0, 0).Value)
	// Output:
	// 50000 paths in 13 blocks: 0.0306
}
