package fit_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/model"
)

// Losses below 1,000 are never reported, and the policy stops at 50,000. The fit recovers the law of all losses.
func ExampleSeverity() {
	amounts, _ := dist.LogNormal{Mu: 8, Sigma: 1.5}.Sample(1000, 1)
	var losses []fit.Loss
	for _, x := range amounts {
		if x >= 1000 {
			losses = append(losses, fit.Loss{Amount: min(x, 50_000), Threshold: 1000, Censored: x >= 50_000})
		}
	}
	result, err := fit.Severity(context.Background(), fit.LogNormal, losses)
	if err != nil {
		log.Fatal(err)
	}
	seen, _ := result.Law.Survival(1000)
	fmt.Println(result)
	fmt.Printf("%.0f%% of losses are reported\n", 100*seen)
	// Output:
	// lognormal: Mu 8.011 ± 0.13, Sigma 1.548 ± 0.084
	// 76% of losses are reported
}

// With only 60 losses, the capital that the fitted law asks for is itself uncertain.
func ExampleSeverity_bootstrap() {
	ctx := context.Background()
	amounts, _ := dist.Gamma{Shape: 2, Rate: 0.2}.Sample(60, 1)
	insurer := func(sample []float64) model.Model {
		result, err := fit.Severity(ctx, fit.Gamma, fit.Losses(sample))
		if err != nil {
			return nil // which ends the bootstrap with an error
		}
		return model.Continuous{PremiumRate: 15, Claims: model.Poisson(1, result.Law)}
	}
	capital, err := ruin.BootstrapCapital(ctx, amounts, insurer, 39, 0.005, ruin.Forever, &ruin.Options{Tolerance: 1e-3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("capital %.0f, from %.0f to %.0f\n", capital.Value, capital.Lower, capital.Upper)
	// Output:
	// capital 104, from 56 to 183
}

func ExampleRank() {
	amounts, _ := dist.Gamma{Shape: 2, Rate: 0.001}.Sample(300, 1)
	ranking, err := fit.Rank(context.Background(), fit.Losses(amounts), fit.LogNormal, fit.Gamma, fit.Weibull, fit.Pareto)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ranking)
	// Output:
	// family     log-likelihood  AIC      BIC      KS      AD    parameters
	// gamma      -2538.77        5081.55  5088.96  0.0289  0.32  Shape 1.986 ± 0.15, Rate 0.001018 ± 8.8e-05
	// weibull    -2541.14        5086.28  5093.69  0.0421  0.72  Shape 1.471 ± 0.064, Scale 2164 ± 90
	// lognormal  -2553.05        5110.10  5117.51  0.0645  2.07  Mu 7.304 ± 0.047, Sigma 0.8082 ± 0.033
	// pareto: the likelihood has no maximum: the tail is too light, and the law tends to an exponential; fit Exponential or Gamma
}

func ExampleSpliced() {
	amounts, _ := dist.LogLogistic{Shape: 2, Scale: 3}.Sample(800, 1)
	result, err := fit.Spliced(context.Background(), fit.LogNormal, 8, fit.Losses(amounts))
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Parameters {
		fmt.Printf("%-10s %.2f ± %.2f\n", p.Name, p.Value, p.StdErr)
	}
	// Output:
	// Body.Mu    1.10 ± 0.06
	// Body.Sigma 0.91 ± 0.04
	// TailProb   0.14 ± 0.01
	// Tail.Shape 0.55 ± 0.14
	// Tail.Scale 5.21 ± 0.82
}

// The book has grown, so its counts vary far more than chance alone would make them. Next year it has 4,000 policies.
func ExampleFrequency() {
	counts := []int{55, 42, 50, 77, 47, 79, 110, 89, 78, 134, 187, 118, 136, 225}
	policies := []float64{859, 858, 1024, 1186, 1313, 1527, 1693, 1916, 1793, 2191, 2477, 2541, 2809, 3722}
	result, err := fit.Frequency(context.Background(), fit.NegativeBinomial, counts, policies, 4000)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result)
	// Output:
	// negativebinomial: Shape 37.79 ± 20, Mu 218 ± 11
}

// Counts that vary no more than Poisson ones have no best negative binomial.
func ExampleCounts() {
	for _, counts := range [][]int{{12, 31, 18, 9, 25, 22, 14, 37}, {20, 23, 18, 21, 25, 19, 22, 20}} {
		result, err := fit.Counts(context.Background(), fit.NegativeBinomial, counts)
		if errors.Is(err, fit.ErrNoMaximum) {
			result, err = fit.Counts(context.Background(), fit.Poisson, counts)
		}
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result)
	}
	// Output:
	// negativebinomial: Shape 7.058 ± 4.7, Mu 21 ± 3.2
	// poisson: Rate 21 ± 1.6
}
