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

// The occurrence loss is that of a year's largest event, and the aggregate loss that of all its events.
func ExampleExceedance() {
	table := dist.Events{Table: []dist.Event{
		{Rate: 0.5, Mean: 2e6, StdDev: 1.5e6, Max: 50e6},
		{Rate: 0.1, Mean: 15e6, StdDev: 9e6, Max: 200e6},
		{Rate: 0.01, Mean: 80e6, StdDev: 40e6, Max: 500e6},
	}}
	years := []float64{10, 50, 200}
	for _, curve := range []dist.Law{dist.Largest{Count: table.Count(), Size: table}, dist.Compound{Count: table.Count(), Size: table}} {
		losses, err := ruin.Exceedance(context.Background(), curve, years, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.1fm %.1fm %.1fm\n", losses[0].Value/1e6, losses[1].Value/1e6, losses[2].Value/1e6)
	}
	// Output:
	// 6.1m 26.7m 74.2m
	// 7.4m 29.1m 77.0m
}
