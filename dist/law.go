package dist

import (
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
	// Two laws that are drawn with one seed share their random numbers, and so are not independent: give each its own, or use a Sum.
	// A total of more than 100 claims takes about as long to draw as one claim, after some milliseconds to set up.
	Sample(n int, seed uint64) ([]float64, error)

	// form checks the law and flattens it.
	form(*nesting) (*law.Law, error)
}
