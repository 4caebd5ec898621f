package markov_test

import (
	"fmt"
	"log"

	"github.com/goruin/ruin/markov"
)

// Calm periods tend to follow calm ones, and storms to follow storms.
func ExampleChain_Stationary() {
	claims := markov.Chain{Values: []float64{1, 5}, P: [][]float64{{0.9, 0.1}, {0.4, 0.6}}}
	shares, err := claims.Stationary()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", shares)
	// Output: [0.80 0.20]
}

func ExampleChain_Normalize() {
	counts := markov.Chain{Values: []float64{1, 5}, P: [][]float64{{18, 2}, {2, 3}}}
	fmt.Println(counts.Validate())
	claims, err := counts.Normalize()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(claims.P)
	// Output:
	// Chain.P row 0 sums to 20; make it sum to 1, or call Normalize
	// [[0.9 0.1] [0.4 0.6]]
}

func ExampleChain_Sample() {
	claims := markov.Chain{Values: []float64{1, 5}, P: [][]float64{{0.7, 0.3}, {0.4, 0.6}}}
	path, err := claims.Sample(12, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(path)
	// Output: [1 5 1 1 1 5 5 5 1 1 1 1]
}

func ExampleChain_StartingFrom() {
	claims := markov.Chain{Values: []float64{1, 5}, P: [][]float64{{0.9, 0.1}, {0.4, 0.6}}}
	unsure, err := claims.StartingFrom([]float64{0.5, 0.5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the first draw has the law %.2f\n", unsure.P[unsure.Start][:2])
	// Output: the first draw has the law [0.65 0.35]
}

func ExampleFit() {
	claims, err := markov.Fit([]float64{0, 0, 3, 3, 0, 0, 0, 3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(claims.Values, claims.P, claims.Start)
	// Output: [0 3] [[0.6 0.4] [0.5 0.5]] 1
}
