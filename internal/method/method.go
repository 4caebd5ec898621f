// Package method says what a way of finding ruin probabilities is. Each folder below holds one.
package method

import (
	"context"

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
	Solve(ctx context.Context, q risk.Question) (risk.Answers, error)
}
