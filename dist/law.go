package dist

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

//go:generate go run ../internal/cmd/lawmethods

// A Law is a probability distribution on [0, ∞). Only this package implements it; see [Adapt].
type Law interface {
	// Validate reports the first field that is out of range. The other methods return the same error.
	Validate() error
	// Mean returns E[X], which may be +Inf.
	Mean() (float64, error)
	// Variance returns Var[X], which may be +Inf.
	Variance() (float64, error)
	// Skewness returns E[(X − mean)³] / Var[X]^1.5, which may be +Inf. It is an error if the variance is 0 or infinite.
	Skewness() (float64, error)
	// CDF returns P(X ≤ x).
	CDF(x float64) (float64, error)
	// Survival returns P(X > x), with its relative accuracy kept far into the tail.
	Survival(x float64) (float64, error)
	// Quantile returns the least x with P(X ≤ x) ≥ p. At 0 and 1 it returns the ends of the support.
	Quantile(p float64) (float64, error)
	// LimitedMean returns E[min(X, limit)].
	LimitedMean(limit float64) (float64, error)
	// StopLoss returns E[max(X − retention, 0)], the net stop-loss premium, with its relative accuracy kept far into the tail.
	StopLoss(retention float64) (float64, error)
	// MGF returns E[exp(tX)], which is +Inf outside its domain.
	MGF(t float64) (float64, error)
	// MGFLimit returns the upper end of the domain of MGF: 0 for a heavy tail, +Inf if there is no end.
	MGFLimit() (float64, error)
	// Sample returns n independent draws. One seed always gives the same draws, but for their last digits on another processor.
	// A total of more than 100 claims takes about as long to draw as one claim, after some milliseconds to set up.
	Sample(n int, seed uint64) ([]float64, error)

	// form checks the law and flattens it.
	form(*nesting) (*law.Law, error)
}

// Limits on one law. The last two stop a mixture that shares its components from growing exponentially.
const (
	maxDepth         = 64
	maxCompoundDepth = 4 // each level with a limit or a deductible multiplies the work
	maxComponents    = 100_000
	maxValues        = 50_000_000
)

// A nesting counts what has gone into a law so far.
type nesting struct{ depth, components, values int }

// enter flattens a law held in the named field.
func (n *nesting) enter(field string, l Law) (*law.Law, error) {
	if err := fault.Missing(field, l, "a law, such as dist.Exponential{Rate: 1}"); err != nil {
		return nil, err
	}
	n.depth++
	defer func() { n.depth-- }()
	if n.components++; n.depth > maxDepth || n.components > maxComponents {
		return nil, fault.TooLargef("a law is past the limit of %d levels of nesting or %d components; flatten it into one Mixture", maxDepth, maxComponents)
	}
	form, err := l.form(n)
	if err != nil {
		if n.depth > 1 && n.depth <= 8 { // a longer trail would bury the cause
			err = fault.In(field, err)
		}
		return nil, err
	}
	if n.values += len(form.Atoms) + len(form.Parts); n.values > maxValues {
		return nil, tooManyValues(n.values)
	}
	return form, representable(l, form)
}

func tooManyValues(count int) error {
	return fault.TooLargef("a law holds %d values, past the limit of %d; round or thin the data", count, maxValues)
}

// representable refuses a law whose scale has left the range in which float64 arithmetic is sound.
func representable(l Law, form *law.Law) error {
	const least, most = 1e-150, 1e150
	largest := form.Min()
	if n := len(form.Atoms); n > 0 {
		largest = form.Atoms[n-1].Value
	}
	fits := largest <= most && (largest >= least || largest == 0 || len(form.Parts) > 0)
	for _, p := range form.Parts {
		fits = fits && least <= p.Factor && p.Factor <= most && p.Max >= least && math.Abs(p.Shift) <= most
	}
	if !fits {
		return fault.Invalidf("%T has a scale outside %g to %g; use another unit", l, least, most)
	}
	return nil
}

func flatten(l Law) (*law.Law, error) {
	if p, ok := l.(*prepared); ok {
		return p.Form()
	}
	return new(nesting).enter("the law", l)
}
