package lundberg_test

import (
	"fmt"
	"log"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

// Once the surplus is held in shares, doubling the capital divides ruin by only 2^β.
func ExamplePower() {
	insurer := model.Periodic{
		Premium:  dist.Constant{Value: 1.2},
		Claims:   dist.Exponential{Rate: 1},
		Interest: model.Return{Factor: dist.LogNormal{Mu: 0.04, Sigma: 0.2}},
	}
	power, err := lundberg.Power(insurer)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ruin falls as capital^-%.4g\n", power)
	for _, capital := range []float64{100, 200} {
		bound, err := lundberg.Bound(insurer, capital)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("from %v it is at most %.3g\n", capital, bound)
	}
	// Output:
	// ruin falls as capital^-2
	// from 100 it is at most 0.00203
	// from 200 it is at most 0.000508
}
