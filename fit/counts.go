package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
)

// Counts returns the law of a family under which the numbers of claims, in periods of equal exposure, are most likely.
func Counts(ctx context.Context, f Family, counts []int) (Result, error) {
	if f != Poisson && f != NegativeBinomial {
		return Result{}, fault.Invalidf("the family is %q; for counts use %s or %s", f, Poisson, NegativeBinomial)
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	for i, count := range counts {
		if count < 0 {
			return Result{}, fault.NonNegative(fmt.Sprintf("counts[%d]", i), float64(count))
		}
	}
	var points []point
	for _, count := range slices.Sorted(slices.Values(counts)) {
		points = add(points, float64(count))
	}
	n := float64(len(counts))
	mean := sum(points, func(k float64) float64 { return k }) / n

	var result Result
	var err error
	switch {
	case !(mean > 0):
		err = noMaximum("too few claims: there is none in %d counts", len(counts))
	case f == Poisson:
		result = poisson(points, n, mean)
	default:
		result, err = negativeBinomial(ctx, points, n, mean)
	}
	if err != nil {
		return Result{}, fault.In(string(f), err)
	}
	result.Family, result.observations = f, len(counts)
	return result, nil
}

func poisson(counts []point, n, mean float64) Result {
	return Result{
		Law:           dist.Poisson{Rate: mean},
		LogLikelihood: sum(counts, func(k float64) float64 { return numeric.LogPoisson(k, mean) }),
		Parameters:    []Parameter{{"Rate", mean, math.Sqrt(mean / n)}},
	}
}

// negativeBinomial searches for Shape alone, from its moment estimate: the best Mu is the mean, whatever the Shape.
func negativeBinomial(ctx context.Context, counts []point, n, mean float64) (Result, error) {
	variance := sum(counts, func(k float64) float64 { return (k - mean) * (k - mean) }) / n
	if variance < mean*(1+negligible) {
		return Result{}, noMaximum("the counts have too little variance, %.4g for a mean of %.4g, and the law tends to a Poisson; fit Poisson", variance, mean)
	}
	shapeAt := func(t []float64) float64 { return math.Exp(t[0]) * mean * mean / (variance - mean) }
	s := surface{1, n, func(t []float64) float64 {
		shape := shapeAt(t)
		return sum(counts, func(k float64) float64 { // shape/(shape + k) times a binomial chance, as a ratio of Poisson ones
			share := (shape + k) / (shape + mean)
			return numeric.LogPoisson(k, mean*share) + numeric.LogPoisson(shape, shape*share) - numeric.LogPoisson(shape+k, shape+k) - math.Log1p(k/shape)
		})
	}}
	t, err := s.maximize(ctx)
	if err != nil {
		return Result{}, err
	}
	parameters, err := s.parameters(t, []string{"Shape"}, func(t []float64) []float64 { return []float64{shapeAt(t)} })
	if err != nil {
		return Result{}, err
	}
	law := dist.NegativeBinomial{Shape: shapeAt(t), Mu: mean}
	mu := Parameter{"Mu", mean, math.Sqrt((mean + mean*mean/law.Shape) / n)}
	return Result{Law: law, LogLikelihood: s.logLikelihood(t), Parameters: append(parameters, mu)}, nil
}
