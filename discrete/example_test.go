package discrete_test

import (
	"context"
	"fmt"
	"log"

	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func ExampleTable() {
	insurer := model.Periodic{
		Premium: dist.Constant{Value: 2},
		Claims:  dist.Finite{Values: []float64{0, 1, 6}, Probs: []float64{0.4, 0.35, 0.25}},
	}
	grid, err := discrete.Table(context.Background(), insurer, []float64{0, 10, 1000}, []float64{12, model.Forever}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(grid)
	// Output:
	// capital \ horizon  12        forever
	// 0                  0.707298  0.877754
	// 10                 0.140857  0.555793
	// 1000               0         6.71657e-22
	// exact: recursion on a lattice
	// exact: ladder heights on a lattice
	// exact: a bound below the range of a float64
}

// Premiums and claims are Markov chains, and the surplus earns a random rate of interest.
func ExampleTable_interest() {
	insurer := model.Periodic{
		Premium:  markov.Chain{Values: []float64{2, 4}, P: [][]float64{{0.4, 0.6}, {0.35, 0.65}}},
		Claims:   markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0.45, 0.55}, {0.5, 0.5}}},
		Interest: dist.Exponential{Rate: 1},
	}
	grid, err := discrete.Table(context.Background(), insurer, []float64{1}, []float64{model.Forever}, &discrete.Options{Tolerance: 1e-5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", grid.At(0, 0).Value)
	// Output: 0.021085
}

// The closed form gives 0.059520.
func ExampleRecursion() {
	insurer := model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Exponential{Rate: 3}}
	grid, err := discrete.Recursion(context.Background(), insurer, []float64{0}, []float64{20}, nil)
	if err != nil {
		log.Fatal(err)
	}
	e := grid.At(0, 0)
	fmt.Printf("%.6f, proven to lie in [%.3f, %.3f]\n", e.Value, e.Lower, e.Upper)
	// Output: 0.059520, proven to lie in [0.059, 0.060]
}

func ExampleInPeriod() {
	insurer := model.Periodic{
		Premium: dist.Constant{Value: 2},
		Claims:  dist.Finite{Values: []float64{0, 1, 6}, Probs: []float64{0.4, 0.35, 0.25}},
	}
	grid, err := discrete.InPeriod(context.Background(), insurer, []float64{3}, []float64{1, 2, 3, 4}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(grid)
	// Output:
	// capital \ horizon  1     2  3         4
	// 3                  0.25  0  0.046875  0.0703125
	// exact: recursion on a lattice
}

func ExampleMeanTime() {
	insurer := model.Periodic{
		Premium: dist.Constant{Value: 2},
		Claims:  dist.Finite{Values: []float64{0, 1, 6}, Probs: []float64{0.4, 0.35, 0.25}},
	}
	e, err := discrete.MeanTime(context.Background(), insurer, 10, model.Forever, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f periods\n", e.Value)
	// Output: 77.72 periods
}

func ExampleWithinClaims() {
	waits := dist.Shifted{By: 1, Size: dist.Geometric{P: 0.5}}
	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Flow{Waits: waits, Sizes: dist.Exponential{Rate: 1}}}
	grid, err := discrete.WithinClaims(context.Background(), insurer, []float64{0}, []float64{1, 10}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f at the first claim, %.5f within ten\n", grid.At(0, 0).Value, grid.At(0, 1).Value)
	// Output: 0.19967 at the first claim, 0.30064 within ten
}

// Ruin within 20 periods from no capital, with a mean claim of a third of the premium.
func ExampleGeometricClaims() {
	e, err := discrete.GeometricClaims(context.Background(), dist.Geometric{P: 0.75}, 0, 20)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e)
	// Output: 0.1110961468 (exact; closed form for geometric claims)
}

func ExampleExponentialClaims() {
	e, err := discrete.ExponentialClaims(context.Background(), dist.Exponential{Rate: 3}, 1, 0, 20)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e)
	// Output: 0.05952020928 (exact; closed form for exponential claims)
}

// Half of the periods have no claim.
func ExampleThinnedExponentialClaims() {
	claims := dist.Thinned{P: 0.5, Size: dist.Exponential{Rate: 1}}
	e, err := discrete.ThinnedExponentialClaims(context.Background(), claims, 1.1, 0, 5)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e)
	// Output: 0.2786938408 (exact; closed form for thinned exponential claims)
}

func ExampleFirstClaim() {
	claims := dist.Thinned{P: 0.5, Size: dist.Exponential{Rate: 1}}
	e, err := discrete.FirstClaim(claims, 1.1, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e)
	// Output: 0.1996672725 (exact; closed form for the first claim)
}
