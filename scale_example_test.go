package ruin_test

import (
	"context"
	"fmt"
	"log"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// A Brownian motion on top of the claims, for ten years and for ever.
func ExampleProbability_diffusion() {
	insurer := model.Continuous{PremiumRate: 1.3, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	for _, horizon := range []float64{10, ruin.Forever} {
		e, err := ruin.Probability(context.Background(), model.Diffusion{Insurer: insurer, Volatility: 0.8}, 3, horizon, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.4f\n", e.Value)
	}
	// Output:
	// 0.3327
	// 0.4719
}

// The barrier that serves the shareholders best at a discount of 3%, and the risk that it leaves over twenty years.
func ExampleBestBarrier() {
	insurer := model.Continuous{PremiumRate: 1.3, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	barrier, dividends, err := ruin.BestBarrier(context.Background(), insurer, 0.03, 2, nil)
	if err != nil {
		log.Fatal(err)
	}
	risk, err := ruin.Probability(context.Background(), model.Dividends{Insurer: insurer, Barrier: barrier}, 2, 20, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("barrier %.2f, dividends %.2f, ruin %.2f\n", barrier, dividends.Value, risk.Value)
	// Output: barrier 5.82, dividends 4.92, ruin 0.56
}

// What a guarantee fund should charge today to pay the deficit at ruin, up to 2.
func ExampleGerberShiu() {
	insurer := model.Continuous{PremiumRate: 1.3, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	paid := func(_, deficit float64) float64 { return min(deficit, 2) }
	e, err := ruin.GerberShiu(context.Background(), insurer, paid, 0.03, 5, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f\n", e.Value)
	// Output: 0.14599
}
