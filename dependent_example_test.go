package ruin_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// The smallest line is the most volatile, and needs the most capital.
func ExampleAllocate() {
	names := []string{"motor", "property", "liability"}
	claims := dist.Dependent{Copula: copula.Gumbel{Theta: 2}, Laws: []dist.Law{
		dist.LogNormal{Mu: math.Log(40), Sigma: 0.1},
		dist.LogNormal{Mu: math.Log(25), Sigma: 0.2},
		dist.LogNormal{Mu: math.Log(10), Sigma: 0.4},
	}}
	shares, err := ruin.Allocate(context.Background(), claims, 0.99, nil)
	if err != nil {
		log.Fatal(err)
	}
	for i, share := range shares {
		mean, _ := claims.Laws[i].Mean()
		fmt.Printf("%-9s %.1f, of which %.0f is above its mean\n", names[i], share.Value, share.Value-mean)
	}
	// Output:
	// motor     51.7, of which 12 is above its mean
	// property  42.1, of which 17 is above its mean
	// liability 28.7, of which 18 is above its mean
}

// Computed capitals have so little noise that they can be subtracted. Here liability, with its premium, grows by 10% in each of five years.
func ExampleCapital_marginal() {
	capital := func(growth float64) float64 {
		var plan model.Plan
		for year := range 5 {
			size := math.Pow(1+growth, float64(year))
			plan.Periods = append(plan.Periods, model.Periodic{
				Premium: dist.Constant{Value: 44 + 12*size},
				Claims: dist.Dependent{
					Laws:   []dist.Law{dist.LogNormal{Mu: math.Log(40), Sigma: 0.1}, dist.LogNormal{Mu: math.Log(10 * size), Sigma: 0.4}},
					Copula: copula.Gaussian{Correlation: [][]float64{{1, 0.5}, {0.5, 1}}},
				},
			})
		}
		e, err := ruin.Capital(context.Background(), plan, 0.005, 5, &ruin.Options{Tolerance: 1e-4})
		if err != nil {
			log.Fatal(err)
		}
		return e.Value
	}
	level, growing := capital(0), capital(0.1)
	fmt.Printf("%.2f as it is, and %.2f more to grow\n", level, growing-level)
	// Output:
	// 29.31 as it is, and 4.31 more to grow
}
