package ruin_test

import (
	"context"
	"fmt"
	"log"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// Premiums fall 10% short of the claims, and interest on a large enough capital makes up for it.
func Example_forceOfInterest() {
	for _, claims := range []dist.Law{dist.Exponential{Rate: 1}, dist.LogNormal{Mu: -0.5, Sigma: 1}} {
		insurer := model.Invested{Insurer: model.Continuous{PremiumRate: 0.9, Claims: model.Poisson(1, claims)}, Force: 0.03}
		estimate, err := ruin.Probability(context.Background(), insurer, 10, ruin.Forever, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.4f by %s\n", estimate.Value, estimate.Method)
	}
	// Output:
	// 0.1660 by Segerdahl's formula
	// 0.1975 by Laplace inversion under a force of interest
}
