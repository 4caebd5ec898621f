package ruin_test

import (
	"context"
	"fmt"
	"log"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
)

// The one-in-a-thousand total of about a hundred heavy-tailed claims.
func ExampleVaR() {
	year := dist.Compound{Count: dist.Poisson{Rate: 100}, Size: dist.LogNormal{Mu: 0, Sigma: 2}}
	e, err := ruin.VaR(context.Background(), year, 0.999, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", e.Value)
	// Output: 5853.1
}

// The mean of the worst 1% of years, for a book with nine claims a year on average, of 1,000 each on average.
func ExampleTVaR() {
	year := dist.Compound{Count: dist.Geometric{P: 0.1}, Size: dist.Exponential{Rate: 0.001}}
	e, err := ruin.TVaR(context.Background(), year, 0.99, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", e.Value) // 10,000 × (1 + log 90)
	// Output: 54998
}
