package ruin_test

import (
	"context"
	"fmt"
	"log"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// A supervisor steps in below a floor. The reserves are invested beside the surplus, and tax takes a quarter of every profit.
func Example_accounts() {
	year := model.Periodic{
		Premium:  dist.Constant{Value: 106e6},
		Claims:   dist.Gamma{Shape: 50, Rate: 50 / 100e6},
		Interest: model.Return{Factor: dist.LogNormal{Mu: 0.03, Sigma: 0.05}},
	}
	accounts := model.Accounts{
		Insurer:  year,
		Reserves: []float64{150e6, 160e6, 170e6, 180e6},
		Floors:   []float64{20e6, 22e6, 24e6, 26e6},
		Payout:   0.25,
	}
	for _, insurer := range []model.Model{year, accounts} {
		capital, err := ruin.Capital(context.Background(), insurer, 0.005, 5, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%T: %.1fm\n", insurer, capital.Value/1e6)
	}
	// Output:
	// model.Periodic: 56.6m
	// model.Accounts: 81.3m
}
