// Package fit estimates laws from losses and from counts, by maximum likelihood.
//
// Each loss may have its own reporting threshold, and may be censored, as by a policy limit.
// No starting values are needed, and the unit of money does not matter.
// Use [Severity] for one family, [Rank] to compare several, [Spliced] for a body with a GPD tail,
// and [Counts] or [Frequency] for numbers of claims.
package fit

import (
	"context"
	"fmt"
	"slices"

	"github.com/goruin/ruin/internal/fault"
)

// A Loss is one observation of the size of a claim.
type Loss struct {
	Amount    float64 // from the ground up, before any deductible; above 0
	Threshold float64 // the loss is known only because it reached this: left truncation. 0 is none
	Censored  bool    // the loss was at least Amount: right censoring
}

// Validate reports an Amount that is not a finite number above 0, or a Threshold that is negative or above the Amount.
func (l Loss) Validate() error {
	err := fault.First(fault.Positive("Amount", l.Amount), fault.NonNegative("Threshold", l.Threshold))
	if err == nil && l.Amount < l.Threshold {
		return fault.Invalidf("Amount is %v, below its Threshold of %v; give the loss from the ground up", l.Amount, l.Threshold)
	}
	return err
}

// Losses returns amounts as losses that are neither truncated nor censored.
func Losses(amounts []float64) []Loss {
	losses := make([]Loss, len(amounts))
	for i, amount := range amounts {
		losses[i].Amount = amount
	}
	return losses
}

// A Family names the type in package dist whose parameters are to be estimated.
type Family string

// The families for [Severity].
const (
	Exponential Family = "exponential"
	Gamma       Family = "gamma"
	LogNormal   Family = "lognormal"
	Weibull     Family = "weibull"
	Pareto      Family = "pareto"
	ParetoI     Family = "pareto1" // its Min is not estimated: it is the least Threshold, which must be above 0
	LogLogistic Family = "loglogistic"
	Burr        Family = "burr"
	GPD         Family = "gpd" // with a Shape above −1; the standard errors hold above −1/2
)

// The families for [Counts] and [Frequency].
const (
	Poisson          Family = "poisson"
	NegativeBinomial Family = "negativebinomial"
)

// ErrNoMaximum reports data that single out no law of the family: they are too few or all equal, or the likelihood
// rises towards a limit outside the family, which the message names. It also matches ruin.ErrInvalid.
var ErrNoMaximum = fault.Invalidf("the likelihood has no maximum")

// A noMaximum is an [ErrNoMaximum] with its cause, and what to do about it.
type noMaximum struct{ cause, remedy string }

func (e *noMaximum) Error() string { return fmt.Sprintf("%v: %s; %s", ErrNoMaximum, e.cause, e.remedy) }
func (e *noMaximum) Unwrap() error { return ErrNoMaximum }

// Severity returns the law of a family under which the losses are most likely.
// That is the law of all losses, including those that stayed below their thresholds and were never seen.
func Severity(ctx context.Context, f Family, losses []Loss) (Result, error) {
	family, err := severityFamily(f)
	if err = fault.First(err, checkLosses(losses)); err != nil {
		return Result{}, err
	}
	result, err := family.fit(ctx, slices.Clone(losses))
	if err != nil {
		return Result{}, fault.In(string(f), err)
	}
	result.Family = f
	return result, nil
}

func checkLosses(losses []Loss) error {
	for i, l := range losses {
		if err := l.Validate(); err != nil {
			return fault.In(fmt.Sprintf("losses[%d]", i), err)
		}
	}
	return nil
}
