package dist_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
)

// A policy pays what a loss exceeds 1 by, up to 10.
func Example() {
	payment := dist.Capped{Limit: 10, Size: dist.Excess{Deductible: 1, Size: dist.Pareto{Shape: 2, Scale: 3}}}
	mean, err := payment.Mean()
	if err != nil {
		log.Fatal(err)
	}
	large, err := payment.Quantile(0.9)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.4f, 90%% quantile %.4f\n", mean, large)
	// Output: mean 1.6071, 90% quantile 5.4868
}

func ExampleLaw_invalid() {
	_, err := dist.Thinned{P: 0.5, Size: dist.Exponential{Rate: -1}}.Mean()
	fmt.Println(err)
	// Output: Thinned.Size: Exponential.Rate is -1; use a finite number above 0
}

func ExampleEmpirical() {
	claims := dist.Empirical([]float64{1.2, 0.4, 7.5, 0.4})
	chance, err := claims.Survival(1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(chance)
	// Output: 0.5
}

func ExampleAdapt() {
	claims := dist.Adapt(distuv.InverseGamma{Alpha: 3, Beta: 2})
	kept, err := claims.LimitedMean(2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", kept)
	// Output: 0.896362
}

func ExampleSurvivalFunc() {
	burr := dist.Adapt(dist.SurvivalFunc(func(x float64) float64 { return math.Pow(1+x*x, -2) }))
	mean, err := burr.Mean()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", mean)
	// Output: 0.785398
}

func ExamplePrepare() {
	year, err := dist.Prepare(dist.CompoundPoisson{Rate: 1000, Size: dist.Geometric{P: 0.5}})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range []float64{0.5, 0.995} {
		total, err := year.Quantile(p)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(p, total)
	}
	// Output:
	// 0.5 999
	// 0.995 1145
}

func ExampleDiscretize() {
	lattice, err := dist.Discretize(context.Background(), dist.Exponential{Rate: 1}, 1, 4, dist.MeanPreserving)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f and %.4f beyond\n", lattice.Mass, lattice.Tail)
	// Output: [0.3679 0.3996 0.1470 0.0541] and 0.0315 beyond
}

func ExampleExpectedValuePremium() {
	premium, err := dist.ExpectedValuePremium(dist.Thinned{P: 0.2, Size: dist.Gamma{Shape: 2, Rate: 0.01}}, 0.25)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", premium)
	// Output: 50.00
}
