package continuous_test

import (
	"context"
	"fmt"
	"log"

	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

func ExampleCauses() {
	insurer := model.Continuous{PremiumRate: 1.3, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	claim, oscillation, err := continuous.Causes(context.Background(), model.Diffusion{Insurer: insurer, Volatility: 0.8}, 5, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("by a claim %.4f, by oscillation %.4f\n", claim.Value, oscillation.Value)
	// Output: by a claim 0.2552, by oscillation 0.0659
}

// From no capital, the deficit has the density P(claim > y)/E[claim].
func ExampleDeficitSurvival() {
	insurer := model.Continuous{PremiumRate: 1.3, Claims: model.Poisson(1, dist.Uniform{Max: 2})}
	above, err := continuous.DeficitSurvival(context.Background(), insurer, 0, []float64{0.5, 1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f %.4f\n", above[0].Value, above[1].Value)
	// Output: 0.5625 0.2500
}

// Under a heavy tail, more capital makes ruin rarer but deeper.
func ExampleMeanDeficit() {
	insurer := model.Continuous{PremiumRate: 1.3, Claims: model.Poisson(1, dist.Pareto{Shape: 2.2, Scale: 1.2})}
	for _, capital := range []float64{0, 500} {
		e, err := continuous.MeanDeficit(context.Background(), insurer, capital, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.1f\n", e.Value)
	}
	// Output:
	// 6.0
	// 2349.5
}
