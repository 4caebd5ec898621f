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

// Only losses above 10 are reported. Their mean is not that of all losses, which is 5.
func ExampleTruncated() {
	reported := dist.Truncated{Min: 10, Max: math.Inf(1), Size: dist.Pareto{Shape: 3, Scale: 10}}
	mean, err := reported.Mean()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", mean)
	// Output: 20.0
}

// The observed losses serve up to 10. Above that a Pareto tail allows for larger ones than any yet seen.
func ExampleSpliced() {
	losses := []float64{1, 2, 2, 3, 4, 6, 7, 9, 14, 31}
	size := dist.Spliced{Threshold: 10, TailProb: 0.2, Body: dist.Empirical(losses), Tail: dist.GPD{Shape: 0.5, Scale: 5}}
	chance, err := size.Survival(100)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", chance)
	// Output: 0.0020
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

// A motor book has 50,000 claims a year, each limited to 5 million.
func ExampleCompound() {
	year := dist.Compound{
		Count: dist.Poisson{Rate: 50_000},
		Size:  dist.Capped{Limit: 5e6, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}},
	}
	bad, err := year.Quantile(0.995)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("one year in 200 costs over %.1f million\n", bad/1e6)
	// Output: one year in 200 costs over 248.5 million
}

// Many small claims and a rare storm are two lines of one book.
func ExampleSum() {
	book := dist.Sum{Laws: []dist.Law{
		dist.CompoundPoisson{Rate: 2000, Size: dist.Gamma{Shape: 2, Rate: 0.001}},
		dist.CompoundPoisson{Rate: 0.05, Size: dist.Uniform{Min: 1e6, Max: 5e6}},
	}}
	chance, err := book.Survival(6e6)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", chance)
	// Output: 0.0369
}

// If the rate of claims is itself uncertain by 5%, that is nearly all of the spread of a large count.
func ExampleNegativeBinomial() {
	for _, count := range []dist.Law{dist.Poisson{Rate: 50_000}, dist.NegativeBinomial{Shape: 400, Mu: 50_000}} {
		variance, err := count.Variance()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%T: ±%.0f\n", count, math.Sqrt(variance))
	}
	// Output:
	// dist.Poisson: ±224
	// dist.NegativeBinomial: ±2510
}

// Seven years in ten have no flood, but the others often have several.
func ExampleZeroModified() {
	floods := dist.ZeroModified{P0: 0.7, Count: dist.Poisson{Rate: 2}}
	several, err := floods.Survival(1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", several)
	// Output: 0.2061
}

// The skewness of a Poisson total falls as the root of its number of claims.
func ExampleCompound_Skewness() {
	for _, rate := range []float64{2, 200} {
		skewness, err := dist.Compound{Count: dist.Poisson{Rate: rate}, Size: dist.Exponential{Rate: 1}}.Skewness()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.3f\n", skewness)
	}
	// Output:
	// 1.500
	// 0.150
}

// A stop-loss treaty pays what the year's claims exceed 120% of their mean by.
func ExampleCompound_StopLoss() {
	year := dist.Compound{Count: dist.Poisson{Rate: 100}, Size: dist.Exponential{Rate: 0.001}}
	premium, err := year.StopLoss(120_000)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", premium)
	// Output: 604.89
}

// A layer of 1,000 in excess of 500 with one reinstatement, at the same price as the cover itself.
func ExampleLayer() {
	layer := dist.Layer{Attachment: 500, Limit: 1000, AggregateLimit: 2000, Price: 150, Reinstatement: 150}
	for _, claims := range []float64{0, 1, 2, 3} {
		cost, _ := dist.Net{Count: dist.Constant{Value: claims}, Size: dist.Constant{Value: 1500}, Layers: []dist.Layer{layer}}.Mean()
		fmt.Printf("%v claims of 1500 cost %.0f\n", claims, cost)
	}
	// Output:
	// 0 claims of 1500 cost 150
	// 1 claims of 1500 cost 800
	// 2 claims of 1500 cost 1300
	// 3 claims of 1500 cost 2800
}

// A year in 200 for a fire book, gross and net of a tower, and then of a stop-loss too.
func ExampleNet() {
	count, size := dist.Poisson{Rate: 2000}, dist.Pareto{Shape: 2.2, Scale: 12}
	net := dist.Net{Count: count, Size: size, Layers: []dist.Layer{
		{Attachment: 250, Limit: 750, AggregateLimit: 3000, Price: 380, Reinstatement: 190},
		{Attachment: 1000, Limit: 9000, Price: 160},
	}}
	stopLoss := dist.Net{Size: net, Layers: []dist.Layer{{Attachment: 21_500, Limit: 3000, Price: 60}}}
	for _, claims := range []dist.Law{dist.Compound{Count: count, Size: size}, net, stopLoss} {
		mean, _ := claims.Mean()
		bad, _ := claims.Quantile(0.995)
		fmt.Printf("mean %.0f, one year in 200 %.0f\n", mean, bad)
	}
	// Output:
	// mean 20000, one year in 200 24770
	// mean 20152, one year in 200 22783
	// mean 20172, one year in 200 21560
}

// What a layer pays on average, and how often its annual limit is used up.
func ExampleCeded() {
	paid := dist.Ceded{
		Count: dist.Poisson{Rate: 2000}, Size: dist.Pareto{Shape: 2.2, Scale: 12},
		Layer: dist.Layer{Attachment: 250, Limit: 750, AggregateLimit: 1500},
	}
	mean, _ := paid.Mean()
	usedUp, _ := paid.Survival(1499.99)
	fmt.Printf("%.1f, %.4f\n", mean, usedUp)
	// Output: 391.4, 0.0198
}
