package lundberg_test

import (
	"fmt"
	"log"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

// Pareto claims have no adjustment coefficient until excess of loss cuts their tail off.
func ExampleBestRetention() {
	insurer := model.Continuous{PremiumRate: 1.2, Claims: model.Poisson(1, dist.Pareto{Shape: 3, Scale: 2})}
	retention, coefficient, err := lundberg.BestRetention(insurer, model.ExcessOfLoss{Loading: 0.4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("keep %.3f for a coefficient of %.4f\n", retention, coefficient)
	// Output: keep 1.857 for a coefficient of 0.1812
}
