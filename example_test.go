package ruin_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// One claim a year on average, of mean size 1, against a premium with a 10% loading.
func ExampleProbability() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	e, err := ruin.Probability(context.Background(), insurer, 10, 100, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.8f (%s)\n", e.Value, e.Kind)
	// Output: 0.26053065 (exact)
}

func ExampleProbability_rareEvent() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	e, err := ruin.Probability(context.Background(), insurer, 500, ruin.Forever, &ruin.Options{Method: ruin.RareEvent, Paths: 10_000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3g\n", e.Value)
	// Output: 1.65e-20
}

// A missed tolerance is an error, but it comes with the best estimate found.
func ExampleProbability_missedTolerance() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	e, err := ruin.Probability(context.Background(), insurer, 10, 100, &ruin.Options{Method: ruin.Simulation, Tolerance: 1e-4, Paths: 50_000})
	if errors.Is(err, ruin.ErrTolerance) {
		fmt.Printf("only %.2f ± %.3f\n", e.Value, e.Error)
	}
	// Output: only 0.26 ± 0.002
}

func ExampleTable() {
	insurer := model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Zeta{S: 3.17988}}
	grid, err := ruin.Table(context.Background(), insurer, []float64{0, 5, 300}, []float64{20, ruin.Forever}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(grid)
	// Output:
	// capital \ horizon  20           forever
	// 0                  0.148336     0.16361
	// 5                  0.0351841    0.0483771
	// 300                2.93799e-05  0.000557031
	// exact: recursion on a lattice
	// exact: ladder heights on a lattice
}

func ExampleBound() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	bound, err := ruin.Bound(insurer, 50)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", bound)
	// Output: 0.009650
}

// The capital for 99.5% survival over 50 years.
func ExampleCapital() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	e, err := ruin.Capital(context.Background(), insurer, 0.005, 50, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", e.Value)
	// Output: 26.726
}

// The premium rate at which a capital of 20 survives for ever with probability 99.5%.
func ExamplePremium() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	e, err := ruin.Premium(context.Background(), insurer, 0.005, 20, ruin.Forever, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", e.Value)
	// Output: 1.3342
}

func ExampleRetentions() {
	insurer := model.Continuous{PremiumRate: 1.2, Claims: model.Poisson(1, dist.Pareto{Shape: 3, Scale: 2})}
	outcomes, err := ruin.Retentions(context.Background(), insurer, model.ExcessOfLoss{Loading: 0.4}, []float64{1, 2, 10}, 20, ruin.Forever, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range outcomes {
		fmt.Printf("keep %2.0f: ruin %.4f, coefficient %.4f\n", r.Level, r.Ruin.Value, r.Coefficient)
	}
	// Output:
	// keep  1: ruin 0.1393, coefficient 0.0971
	// keep  2: ruin 0.0244, coefficient 0.1807
	// keep 10: ruin 0.0900, coefficient 0.1097
}

func ExampleBestRetention() {
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	best, err := ruin.BestRetention(context.Background(), insurer, model.QuotaShare{Loading: 0.15}, 30, ruin.Forever, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("keep %.0f%%: ruin %.4f\n", 100*best.Level, best.Ruin.Value)
	// Output: keep 65%: ruin 0.0402
}

// Twelve claims say little about ruin.
func ExampleBootstrap() {
	claims := []float64{1.2, 0.4, 2.5, 0.8, 0.3, 4.1, 1.1, 0.6, 1.9, 0.2, 0.9, 1.4}
	fit := func(sample []float64) model.Model {
		return model.Periodic{Premium: dist.Constant{Value: 1.6}, Claims: dist.Empirical(sample)}
	}
	e, err := ruin.Bootstrap(context.Background(), claims, fit, 999, 3, 10, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f, but anywhere from %.3f to %.3f\n", e.Value, e.Lower, e.Upper)
	// Output: 0.113, but anywhere from 0.000 to 0.660
}

func ExampleBootstrapCapital() {
	claims := []float64{1.2, 0.4, 2.5, 0.8, 0.3, 4.1, 1.1, 0.6, 1.9, 0.2, 0.9, 1.4}
	fit := func(sample []float64) model.Model {
		return model.Periodic{Premium: dist.Constant{Value: 1.6}, Claims: dist.Empirical(sample)}
	}
	e, err := ruin.BootstrapCapital(context.Background(), claims, fit, 199, 0.005, 10, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f, but anywhere from %.1f to %.1f\n", e.Value, e.Lower, e.Upper)
	// Output: 7.7, but anywhere from 0.0 to 15.0
}
