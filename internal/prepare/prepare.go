// Package prepare flattens all the laws of one model under one context and one budget, which dist.Prepare alone cannot be told of.
package prepare

import (
	"context"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/budget"
)

// Laws prepares the laws of one model.
type Laws struct {
	allowance *budget.Budget
	err       error
}

// New starts on a model.
func New(ctx context.Context) *Laws { return &Laws{allowance: budget.New(ctx)} }

// Law returns the law prepared. One that is not valid comes back as it is, for the model's own checks to name with its field.
// Once the budget is spent or the context has ended, every law comes back as a constant, and Err says why.
func (p *Laws) Law(l dist.Law) dist.Law {
	if l == nil {
		return nil
	}
	if p.err == nil {
		prepared, err := dist.Prepare(budgeted{l, p.allowance})
		if err == nil {
			return prepared
		}
		if p.err = p.allowance.Spend(0); p.err == nil {
			return l
		}
	}
	return dist.Constant{Value: 1}
}

// Err returns the error of the budget or of the context, if either has stopped the work.
func (p *Laws) Err() error { return p.err }

// HoldDependents reports whether any of the laws so far holds a dependent total.
func (p *Laws) HoldDependents() bool { return p.allowance.Dependents.Count > 0 }

// Form validates one law and flattens it.
func Form(ctx context.Context, l dist.Law) (*law.Law, error) {
	if err := fault.Missing("the law", l, "a law, such as dist.Exponential{Rate: 1}"); err != nil {
		return nil, err
	}
	prepared, err := dist.Prepare(budgeted{l, budget.New(ctx)})
	if err != nil {
		return nil, err
	}
	return prepared.(law.Holder).Form()
}

// budgeted is what dist.Prepare looks for.
type budgeted struct {
	dist.Law
	allowance *budget.Budget
}

func (b budgeted) Budget() *budget.Budget { return b.allowance }
func (b budgeted) Unwrap() dist.Law       { return b.Law }
