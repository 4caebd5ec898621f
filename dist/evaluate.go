package dist

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// This file holds the one body behind each method of Law.

const (
	maxSample        = 100_000_000
	maxDraws         = 1e9  // counting each claim of a compound law
	maxRelativeError = 1e-4 // of a compound law's distribution function
)

func validate(l Law) error {
	_, err := flatten(l)
	return err
}

// evaluate applies f to a law, once both the law and the argument have passed their checks.
func evaluate(l Law, argument error, f func(*law.Law) float64) (float64, error) {
	form, err := flatten(l)
	if err := fault.First(err, argument); err != nil {
		return 0, err
	}
	value := f(form)
	if math.IsNaN(value) {
		return 0, fault.Newf(fault.ErrTolerance, "%T cannot be evaluated accurately there; use Discretize to bracket the value, or Sample to estimate it", l)
	}
	return value, nil
}

func number(field string, value float64) error {
	if math.IsNaN(value) {
		return fault.Invalidf("%s is NaN; use a number", field)
	}
	return nil
}

func mean(l Law) (float64, error)     { return evaluate(l, nil, (*law.Law).Mean) }
func variance(l Law) (float64, error) { return evaluate(l, nil, (*law.Law).Variance) }
func mgfLimit(l Law) (float64, error) { return evaluate(l, nil, (*law.Law).MGFLimit) }

// evaluateAt is evaluate for a quantity that is as accurate as the distribution function at the point that f also returns.
func evaluateAt(l Law, argument error, f func(*law.Law) (value, at float64)) (float64, error) {
	relativeError := 0.0
	value, err := evaluate(l, argument, func(form *law.Law) float64 {
		value, at := f(form)
		relativeError = form.Doubt(at)
		return value
	})
	if err == nil && !(relativeError <= maxRelativeError) {
		err = fault.Newf(fault.ErrTolerance, "a CompoundPoisson law is known only to a relative error of %.2g there; use Discretize to bracket it", relativeError)
	}
	return value, err
}

func cdf(l Law, x float64) (float64, error) {
	return evaluateAt(l, number("x", x), func(form *law.Law) (float64, float64) { return form.CDF(x), x })
}

func survival(l Law, x float64) (float64, error) {
	return evaluateAt(l, number("x", x), func(form *law.Law) (float64, float64) { return form.Survival(x), x })
}

func quantile(l Law, p float64) (float64, error) {
	return evaluateAt(l, fault.Probability("p", p), func(form *law.Law) (float64, float64) {
		x := form.Quantile(p)
		return x, x
	})
}

func limitedMean(l Law, limit float64) (float64, error) {
	return evaluateAt(l, number("limit", limit), func(form *law.Law) (float64, float64) {
		if limit <= 0 {
			return limit, limit
		}
		return form.LimitedMean(limit), limit
	})
}

func mgf(l Law, t float64) (float64, error) {
	return evaluate(l, fault.Finite("t", t), func(form *law.Law) float64 { return math.Exp(form.LogMGF(t)) })
}

func sample(l Law, n int, seed uint64) ([]float64, error) {
	form, err := flatten(l)
	switch {
	case err != nil:
		return nil, err
	case n < 0:
		return nil, fault.Invalidf("n is %d; ask for 0 or more draws", n)
	case n > maxSample || float64(n)*form.DrawCost() > maxDraws:
		return nil, fault.TooLargef("%d draws are past the limit of %d, or of %g claims within them; draw in batches with different seeds", n, maxSample, maxDraws)
	}
	const stream = 0x9e3779b97f4a7c15 // any constant would do, but the draws of a seed depend on it
	random := rand.New(rand.NewPCG(seed, stream))
	draws := make([]float64, n)
	for i := range draws {
		draws[i] = min(form.Rand(random), math.MaxFloat64)
	}
	return draws, nil
}
