package dist

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// This file holds the one body behind each method of Law.

const (
	maxSample        = 100_000_000
	maxDraws         = 1e9  // counting each claim of a total that is drawn claim by claim
	maxRelativeError = 1e-4 // of what is read from a total of claims
)

func validate(l Law) error {
	_, err := flatten(l)
	return err
}

// computable flattens a law, and refuses it with the given reason if it can only be simulated.
func computable(l Law, argument error, uncomputable func(*law.Law) error) (*law.Law, error) {
	form, err := flatten(l)
	if err := fault.First(err, argument); err != nil {
		return nil, err
	}
	if err := uncomputable(form); err != nil {
		return nil, fmt.Errorf("%w; use Sample, or ruin.VaR, ruin.TVaR or ruin.Probability", err)
	}
	return form, nil
}

// evaluate applies f to a law, once both the law and the argument have passed their checks.
func evaluate(l Law, argument error, f func(*law.Law) float64) (float64, error) {
	return evaluateUnless((*law.Law).Uncomputable, l, argument, f)
}

func evaluateUnless(uncomputable func(*law.Law) error, l Law, argument error, f func(*law.Law) float64) (float64, error) {
	form, err := computable(l, argument, uncomputable)
	if err != nil {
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

func mean(l Law) (float64, error) {
	return evaluateUnless((*law.Law).MeanUncomputable, l, nil, (*law.Law).Mean)
}
func variance(l Law) (float64, error) { return evaluate(l, nil, (*law.Law).Variance) }
func mgfLimit(l Law) (float64, error) {
	return evaluateUnless((*law.Law).MeanUncomputable, l, checkTransform(l, 1), (*law.Law).MGFLimit)
}

func skewness(l Law) (float64, error) {
	form, err := computable(l, nil, (*law.Law).Uncomputable)
	if err != nil {
		return 0, err
	}
	if v := form.Variance(); v == 0 || math.IsInf(v, 1) {
		return 0, fault.Invalidf("the law has a variance of %v, and so no skewness; use a law whose variance is positive and finite", v)
	}
	return evaluate(&prepared{flat: form}, nil, (*law.Law).Skewness)
}

// approximately is evaluate for a quantity that is inexact where the law holds a total, as f reports.
func approximately(l Law, argument error, f func(*law.Law) (value float64, accurate bool)) (float64, error) {
	accurate := true
	value, err := evaluate(l, argument, func(form *law.Law) (value float64) {
		value, accurate = f(form)
		return value
	})
	if err == nil && !accurate {
		err = fault.Newf(fault.ErrTolerance, "the distribution is too rough or too flat there to be known to %g of its size; use Discretize to bracket it", maxRelativeError)
	}
	return value, err
}

func probability(l Law, x float64, of func(*law.Law, float64) float64) (float64, error) {
	return approximately(l, number("x", x), func(form *law.Law) (float64, bool) {
		value := of(form, x)
		off, _ := form.Errors(x)
		if off > maxRelativeError*value && form.TableError(off) > 0 { // far in a tail, a table can sum its laws instead
			exact, _ := accuracy.New(maxRelativeError / 10)
			form = form.Within(context.Background(), exact)
			value = of(form, x)
			off, _ = form.Errors(x)
		}
		return value, off <= maxRelativeError*max(value, accuracy.Floor)
	})
}

func cdf(l Law, x float64) (float64, error)      { return probability(l, x, (*law.Law).CDF) }
func survival(l Law, x float64) (float64, error) { return probability(l, x, (*law.Law).Survival) }

func quantile(l Law, p float64) (float64, error) {
	return approximately(l, fault.Probability("p", p), func(form *law.Law) (float64, bool) {
		x := form.Quantile(p)
		return x, p == 0 || p == 1 || !form.HasCompound() && !form.IsFlatAt(p, x) || form.QuantileError(p, x) <= maxRelativeError*x
	})
}

func limitedMean(l Law, limit float64) (float64, error) {
	return approximately(l, number("limit", limit), func(form *law.Law) (float64, bool) {
		if limit <= 0 {
			return limit, true
		}
		// These bounds keep the digits of a limit that is lost beside a deductible.
		least, most := min(limit, math.MaxFloat64)*form.Survival(limit), limit*form.Survival(0)
		value := form.LimitedMean(limit)
		if most > 0 {
			value = min(max(value, least), most)
		}
		_, off := form.Errors(limit)
		return value, min(off, most-least) <= maxRelativeError*value
	})
}

func stopLoss(l Law, retention float64) (float64, error) {
	return approximately(l, number("retention", retention), func(form *law.Law) (float64, bool) {
		switch {
		case retention <= 0:
			return form.Mean() - retention, true
		case retention >= form.Max():
			return 0, true
		}
		value := form.StopLoss(retention)
		return value, form.StopLossError(retention) <= maxRelativeError*max(value, accuracy.Floor*retention)
	})
}

func mgf(l Law, t float64) (float64, error) {
	isBound := false
	value, err := evaluate(l, fault.First(fault.Finite("t", t), checkTransform(l, t)), func(form *law.Law) float64 {
		value := math.Exp(form.LogMGF(t))
		isBound = 0 < value && value < math.Inf(1) && form.MGFFallsBackAt(t)
		return value
	})
	if err == nil && isBound {
		err = fault.Newf(fault.ErrTolerance, "at so steep a t, the MGF of layers with annual terms depends on too many claims; the value returned is an upper bound")
	}
	return value, err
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
