// Package method says what a way of finding ruin probabilities is. Each folder below holds one.
package method

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
)

// A Method finds probabilities of ruin.
type Method interface {
	// Name is what the literature calls it.
	Name() string
	// Supports lists the features of models and questions that it takes into account. It is asked about no others.
	Supports() risk.Features
	// Solve answers as accurately as it can, up to the question's tolerance. It declines with ErrUnsupported
	// a law that it does not cover, and with ErrTooLarge a job past its limits.
	// If the context ends, it may return what it has, with an error from fault.WithResult. Cells not reached are left zero.
	Solve(ctx context.Context, q risk.Question) (risk.Answers, error)
}

// ErrPass is how a special case or a fast path declines a question that a more general method takes.
// The driver reports that method's reasons, and not this one.
var ErrPass = fault.Unsupportedf("the question is left to another method")

// New returns the method that solves by the given function.
func New(name string, supports risk.Features, solve func(context.Context, risk.Question) (risk.Answers, error)) Method {
	return function{name, supports, solve}
}

type function struct {
	name     string
	supports risk.Features
	solve    func(context.Context, risk.Question) (risk.Answers, error)
}

func (f function) Name() string            { return f.name }
func (f function) Supports() risk.Features { return f.supports }

func (f function) Solve(ctx context.Context, q risk.Question) (risk.Answers, error) {
	return f.solve(ctx, q)
}

// A Progress adds up tasks that each count their work from 0. Without a Report it tells nobody.
type Progress struct {
	Report func(done, total int)
	total  int
}

// Next starts a task, and counts whatever the one before did not need as done.
func (p *Progress) Next() func(done, total int) {
	before := p.total
	return func(done, total int) {
		if p.total = before + total; p.Report != nil {
			p.Report(before+min(done, total), p.total)
		}
	}
}
