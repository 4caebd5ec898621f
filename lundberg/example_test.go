package lundberg_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func ExampleCoefficient() {
	insurer := model.Continuous{PremiumRate: 1.25, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	coefficient, err := lundberg.Coefficient(insurer)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", coefficient)

	insurer.Claims.Sizes = dist.Pareto{Shape: 3, Scale: 2}
	_, err = lundberg.Coefficient(insurer)
	fmt.Println(errors.Is(err, lundberg.ErrNoCoefficient), errors.Is(err, lundberg.ErrHeavyTail))
	// Output:
	// 0.2000
	// true true
}

// Two states of premium and two of claims give four coefficients.
func ExampleStateCoefficients() {
	insurer := model.Periodic{
		Premium: markov.Chain{Values: []float64{2, 4}, P: [][]float64{{0.4, 0.6}, {0.35, 0.65}}},
		Claims:  markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0.45, 0.55}, {0.5, 0.5}}},
	}
	table, err := lundberg.StateCoefficients(insurer)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", table)
	// Output: [[1.370274 1.485355] [1.525452 1.638097]]
}

// With exponential interest of mean 1 the bound is e^{−Ru}/(1 + Ru), here with R = 1.370274.
func ExampleInductiveBound() {
	insurer := model.Periodic{
		Premium:  markov.Chain{Values: []float64{2, 4}, P: [][]float64{{0.4, 0.6}, {0.35, 0.65}}},
		Claims:   markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0.45, 0.55}, {0.5, 0.5}}},
		Interest: dist.Exponential{Rate: 1},
	}
	bound, err := lundberg.InductiveBound(insurer, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f\n", bound)
	// Output: 0.10718
}

// For these chains, whose surplus falls by at most 1 a period, the bound is the probability itself.
func ExampleBound() {
	insurer := model.Periodic{
		Premium: markov.Chain{Values: []float64{2, 4}, P: [][]float64{{0.4, 0.6}, {0.35, 0.65}}},
		Claims:  markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0.45, 0.55}, {0.5, 0.5}}},
	}
	bound, err := lundberg.Bound(insurer, 3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f\n", bound)
	// Output: 0.00281
}

func ExampleExponentialBound() {
	insurer := model.Continuous{PremiumRate: 1.25, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	bound, err := lundberg.ExponentialBound(insurer, 10)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", bound)
	// Output: 0.1353
}

// A start in the costly state raises the bound above e^{−Ru}, which is 1/8.
func ExampleMartingaleBound() {
	insurer := model.Periodic{
		Premium: dist.Constant{Value: 1},
		Claims:  markov.Chain{Values: []float64{0, 2}, P: [][]float64{{0.8, 0.2}, {0.6, 0.4}}, Start: 1},
	}
	bound, err := lundberg.MartingaleBound(insurer, 3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", bound)
	// Output: 0.1875
}

// For exponential claims the weighted bound is the probability itself.
func ExampleOvershootBound() {
	insurer := model.Continuous{PremiumRate: 1.25, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	bound, err := lundberg.OvershootBound(insurer, 10)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", bound)
	// Output: 0.1083
}

func ExampleOvershootWeight() {
	insurer := model.Continuous{PremiumRate: 1.25, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	weight, err := lundberg.OvershootWeight(insurer)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", weight)
	// Output: 0.8000
}

// With no loading ruin is certain in the end, but unlikely soon.
func ExampleHorizonBound() {
	insurer := model.Continuous{PremiumRate: 1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	for _, horizon := range []float64{10, model.Forever} {
		bound, err := lundberg.HorizonBound(insurer, 30, horizon)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.1e\n", bound)
	}
	// Output:
	// 2.2e-05
	// 1.0e+00
}

func ExampleCramerLundberg() {
	insurer := model.Continuous{PremiumRate: 1.2, Claims: model.Poisson(1, dist.Gamma{Shape: 2, Rate: 2})}
	estimate, err := lundberg.CramerLundberg(insurer, 10)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f, at most %.4f\n", estimate.Kind, estimate.Value, estimate.Upper)
	// Output: approximation 0.0882, at most 0.0918
}

func ExampleDeVylder() {
	insurer := model.Continuous{PremiumRate: 1.25, Claims: model.Poisson(1, dist.Gamma{Shape: 2, Rate: 2})}
	estimate, err := lundberg.DeVylder(insurer, 10)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", estimate.Value)
	// Output: 0.0535
}

func ExampleDiffusionApproximation() {
	insurer := model.Continuous{PremiumRate: 1.05, Claims: model.Poisson(1, dist.Gamma{Shape: 2, Rate: 2})}
	estimate, err := lundberg.DiffusionApproximation(insurer, 60)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", estimate.Value)
	// Output: 0.0183
}
