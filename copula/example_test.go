package copula_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/dist"
)

// These copulas all have a Kendall's τ of 1/3, and differ in the tail that they tie. The last is flipped.
func Example() {
	lines := []dist.Law{dist.LogNormal{Mu: math.Log(30), Sigma: 0.3}, dist.LogNormal{Mu: math.Log(20), Sigma: 0.4}}
	correlation := [][]float64{{1, 0.5}, {0.5, 1}}
	for _, c := range []copula.Copula{
		copula.Clayton{Theta: 1},
		copula.Gaussian{Correlation: correlation},
		copula.StudentT{Correlation: correlation, DF: 4},
		copula.Gumbel{Theta: 1.5},
		copula.Clayton{Theta: 1, Flipped: true},
	} {
		e, err := ruin.VaR(context.Background(), dist.Dependent{Laws: lines, Copula: c}, 0.995, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.0f under %T\n", e.Value, c)
	}
	// Output:
	// 101 under copula.Clayton
	// 109 under copula.Gaussian
	// 112 under copula.StudentT
	// 116 under copula.Gumbel
	// 118 under copula.Clayton
}

func ExampleGaussian_Validate() {
	fmt.Println(copula.Gaussian{Correlation: [][]float64{{1, 0.9, -0.9}, {0.9, 1, 0.9}, {-0.9, 0.9, 1}}}.Validate())
	// Output:
	// Gaussian.Correlation cannot hold: its least eigenvalue is -0.8, and a correlation matrix has none below 0; move the correlations towards 0, or make them agree in sign
}
