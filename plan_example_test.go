package ruin_test

import (
	"context"
	"fmt"
	"log"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// A motor book grows by 5% a year, while claims inflate by 3% and premium rates by only 2%.
func Example_plan() {
	var plan model.Plan
	claims, size, rate := 50_000.0, 1.0, 5060.0
	for range 5 {
		claim := dist.Capped{Limit: 5e6, Size: dist.Scaled{Factor: size, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}}}
		plan.Periods = append(plan.Periods, model.Periodic{
			Premium: dist.Constant{Value: claims * rate},
			Claims:  dist.Compound{Count: dist.NegativeBinomial{Shape: 400, Mu: claims}, Size: claim},
		})
		claims, size, rate = 1.05*claims, 1.03*size, 1.02*rate
	}
	capital, err := ruin.Capital(context.Background(), plan, 0.005, 5, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2fm\n", capital.Value/1e6)
	// Output: 47.38m
}

// In a hard market premiums are high. A soft one tends to last, and brings worse claims too.
func Example_regimes() {
	cycle := model.Regimes{
		States: []model.Periodic{
			{Premium: dist.Constant{Value: 114e6}, Claims: dist.Gamma{Shape: 50, Rate: 50 / 98e6}},
			{Premium: dist.Constant{Value: 102e6}, Claims: dist.Gamma{Shape: 50, Rate: 50 / 104e6}},
		},
		P: [][]float64{{0.8, 0.2}, {0.3, 0.7}},
	}
	for start, market := range []string{"hard", "soft"} {
		cycle.Start = start
		e, err := ruin.Probability(context.Background(), cycle, 60e6, 10, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("after a %s year: %.4f\n", market, e.Value)
	}
	// Output:
	// after a hard year: 0.0211
	// after a soft year: 0.0468
}

// Shares need more capital than bonds do, although their mean return is higher.
func Example_return() {
	insurer := model.Periodic{Premium: dist.Constant{Value: 106e6}, Claims: dist.Gamma{Shape: 50, Rate: 50 / 100e6}}
	for _, factor := range []dist.Law{dist.Constant{Value: 1.03}, dist.LogNormal{Mu: 0.04, Sigma: 0.2}} {
		insurer.Interest = model.Return{Factor: factor}
		capital, err := ruin.Capital(context.Background(), insurer, 0.005, 10, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.1fm\n", capital.Value/1e6)
	}
	// Output:
	// 64.4m
	// 81.8m
}

// A higher barrier pays later, and is safer.
func ExampleDividends() {
	ctx := context.Background()
	insurer := model.Periodic{Premium: dist.Constant{Value: 106e6}, Claims: dist.Gamma{Shape: 50, Rate: 50 / 100e6}}
	for _, barrier := range []float64{30e6, 60e6} {
		paying := model.Dividends{Insurer: insurer, Barrier: barrier}
		worth, err := ruin.Dividends(ctx, paying, 0.08, 30e6, ruin.Forever, nil)
		if err != nil {
			log.Fatal(err)
		}
		risk, err := ruin.Probability(ctx, paying, 30e6, 20, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("barrier %.0fm: worth %.2fm, ruin in 20 years %.3f\n", barrier/1e6, worth.Value/1e6, risk.Value)
	}
	// Output:
	// barrier 30m: worth 65.86m, ruin in 20 years 0.474
	// barrier 60m: worth 53.38m, ruin in 20 years 0.146
}
