package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/examples/solvency/internal/ledger"
	"github.com/goruin/ruin/fit"
)

// bestFamily is the value of -fit that leaves the choice to the AIC.
const bestFamily fit.Family = "best"

var families = []fit.Family{
	bestFamily, fit.Exponential, fit.Gamma, fit.LogNormal, fit.Weibull, fit.Pareto, fit.ParetoI, fit.LogLogistic, fit.Burr, fit.GPD,
}

// A fitting is a law for the number of losses in a period, and one for their sizes.
type fitting struct {
	count  fit.Result
	sizes  fit.Ranking // the first is used
	claims dist.Law    // a period's total
}

func fitLosses(ctx context.Context, book ledger.Ledger, family fit.Family, threshold float64) (*fitting, error) {
	var losses []fit.Loss
	counts := make([]int, len(book.Amounts))
	for i, amounts := range book.Amounts {
		for _, size := range netOfRecoveries(amounts, book.Totals[i]) {
			if size < threshold {
				return nil, fmt.Errorf("a loss of %s, net of any recoveries, is below -threshold %s; lower that", amount(size), amount(threshold))
			}
			losses = append(losses, fit.Loss{Amount: size, Threshold: threshold})
			counts[i]++
		}
	}
	var candidates []fit.Family // none: all the usual ones
	if family != bestFamily {
		candidates = append(candidates, family)
	}
	sizes, err := fit.Rank(ctx, losses, candidates...)
	if err != nil {
		return nil, err
	}
	count, err := fitCounts(ctx, counts)
	if err != nil {
		return nil, err
	}
	size := sizes.Fits[0].Law
	if threshold > 0 { // the counts are of reported losses alone
		size = dist.Truncated{Min: threshold, Max: math.Inf(1), Size: size}
	}
	return &fitting{count, sizes, dist.Compound{Count: count.Law, Size: size}}, nil
}

// netOfRecoveries returns a period's losses above 0. It shares recoveries out by size, as a file does not say whose they are.
func netOfRecoveries(amounts []float64, total float64) []float64 {
	if total == 0 {
		return nil
	}
	sizes := slices.DeleteFunc(slices.Clone(amounts), func(x float64) bool { return x <= 0 })
	if slices.Min(amounts) < 0 {
		floats.Scale(total/floats.Sum(sizes), sizes)
	}
	return sizes
}

// fitCounts prefers a Poisson law, unless a negative binomial has the lower AIC.
func fitCounts(ctx context.Context, counts []int) (fit.Result, error) {
	poisson, err := fit.Counts(ctx, fit.Poisson, counts)
	if err != nil {
		return poisson, err
	}
	wider, err := fit.Counts(ctx, fit.NegativeBinomial, counts)
	if errors.Is(err, fit.ErrNoMaximum) || err == nil && poisson.AIC() <= wider.AIC() {
		return poisson, nil
	}
	return wider, err
}
