package ruin_test

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
)

// The price of 10m in excess of 5m, with two reinstatements at 100%. The reinsurer wants premiums of 1.4 times what it pays, on average.
// Each amount paid, up to twice the limit, brings it a further premium pro rata.
func Example_reinstatements() {
	const limit, reinstatements, loading = 10e6, 2, 0.4
	paidUpTo := func(limits float64) float64 {
		mean, err := dist.Ceded{
			Count: dist.Poisson{Rate: 3},
			Size:  dist.ParetoI{Shape: 1.2, Min: 2e6},
			Layer: dist.Layer{Attachment: 5e6, Limit: limit, AggregateLimit: limits * limit},
		}.Mean()
		if err != nil {
			log.Fatal(err)
		}
		return mean
	}
	paid, restored := paidUpTo(reinstatements+1), paidUpTo(reinstatements)
	price := (1 + loading) * paid / (1 + restored/limit)
	fmt.Printf("the layer pays %.2fm a year, and its price is %.2fm: a rate on line of %.1f%%\n", paid/1e6, price/1e6, 100*price/limit)
	// Output:
	// the layer pays 4.92m a year, and its price is 4.65m: a rate on line of 46.5%
}

// Three programmes, ranked by their mean cost plus 8% of the capital that a 1-in-200 year then needs.
func Example_rankProgrammes() {
	// Each layer has one reinstatement at 100%.
	lower := dist.Layer{Attachment: 5e6, Limit: 10e6, AggregateLimit: 20e6, Price: 4e6, Reinstatement: 4e6}
	upper := dist.Layer{Attachment: 15e6, Limit: 85e6, AggregateLimit: 170e6, Price: 7e6, Reinstatement: 7e6}
	type outcome struct {
		name          string
		mean, capital float64
	}
	var outcomes []outcome
	for name, layers := range map[string][]dist.Layer{"none": nil, "upper": {upper}, "both": {lower, upper}} {
		year := dist.Net{Count: dist.Poisson{Rate: 3}, Size: dist.Capped{Limit: 100e6, Size: dist.ParetoI{Shape: 1.2, Min: 2e6}}, Layers: layers}
		mean, err := year.Mean()
		if err != nil {
			log.Fatal(err)
		}
		bad, err := ruin.VaR(context.Background(), year, 0.995, &ruin.Options{Tolerance: 1e-4})
		if err != nil {
			log.Fatal(err)
		}
		outcomes = append(outcomes, outcome{name, mean, bad.Value - mean})
	}
	total := func(o outcome) float64 { return o.mean + 0.08*o.capital }
	slices.SortFunc(outcomes, func(a, b outcome) int { return cmp.Compare(total(a), total(b)) })
	for _, o := range outcomes {
		fmt.Printf("%-5s mean %.1fm, capital %.0fm, in all %.1fm\n", o.name, o.mean/1e6, o.capital/1e6, total(o)/1e6)
	}
	// Output:
	// both  mean 24.2m, capital 30m, in all 26.6m
	// upper mean 23.5m, capital 42m, in all 26.8m
	// none  mean 22.3m, capital 115m, in all 31.4m
}
