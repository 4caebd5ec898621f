package ruin

import (
	"context"

	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/internal/solve/search"
	"github.com/goruin/ruin/model"
)

// This file puts the questions about a model as inquiries, which allow for the error of a dependent total.

// compiled returns the function that compiles the model under a context, and asks the question of it.
func compiled[T any](m model.Model, o *Options, ask func(context.Context, solve.Problem) (T, error)) func(context.Context) (T, error) {
	return func(ctx context.Context) (none T, _ error) {
		p, err := solve.New(ctx, m, o.internal())
		if err != nil {
			return none, err
		}
		return ask(ctx, p)
	}
}

// estimate answers a question whose value is at most the given one, or has no limit if that is 0.
func estimate(ctx context.Context, m model.Model, o *Options, most float64, ask func(context.Context, solve.Problem) (model.Estimate, error)) (model.Estimate, error) {
	q := solve.One(compiled(m, o, ask))
	q.Most = most
	return q.Answer(ctx, o.internal())
}

func retentions(ctx context.Context, m model.Model, o *Options, ask func(context.Context, solve.Problem) ([]search.Retention, error)) ([]search.Retention, error) {
	return solve.Inquiry[[]search.Retention]{
		Ask: compiled(m, o, ask), Most: 1,
		Read: func(found []search.Retention) (ruin []model.Estimate) {
			for _, r := range found {
				ruin = append(ruin, r.Ruin)
			}
			return ruin
		},
		Write: func(found []search.Retention, ruin []model.Estimate) []search.Retention {
			for i := range found {
				found[i].Ruin = ruin[i]
			}
			return found
		},
	}.Answer(ctx, o.internal())
}
