// Package invested finds ultimate ruin for a surplus that earns a force of interest δ, besides the premium rate c, and pays
// claims X that arrive as a Poisson process of rate λ. It needs no net profit.
//
// Ruin from the capital u is P(V > u), where V is the long-run content of a store that the claims fill and that drains at the rate
// c + δV. With φ = P(V = 0), the transform N(s) = E[e^{sV}; V > 0] solves
//
//	δ N′ = (a − c) N + φ a,  where a(s) = λ(E e^{sX} − 1)/s.
//
// For exponential claims that is Segerdahl's formula. For others it is solved by quadrature along the real axis and by
// collocation away from it, and package laplace inverts the result. No claim is ever resolved, so their number does not matter.
package invested

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric/laplace"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

const (
	supports      = risk.ContinuousTime | risk.Invested | risk.InfiniteHorizon
	inversionName = "Laplace inversion under a force of interest"
)

// Inversion takes claims of any law.
var Inversion = method.New(inversionName, supports, invert)

// A book is the model in the terms of the package comment.
type book struct {
	rate, premium, force float64
	claims               *law.Law
}

func newBook(m risk.Model) book {
	c := m.Reduced().Continuous
	rate, _ := c.Claims.PoissonRate()
	return book{rate, c.PremiumRate, c.Force, c.Claims.Sizes.Law}
}

func invert(ctx context.Context, q risk.Question) (risk.Answers, error) {
	if !q.Features.Has(risk.Invested) {
		return nil, method.ErrPass
	}
	b := newBook(q.Model)
	// In these units of time and money, nothing overflows for the sake of the user's.
	unit := b.claims.TypicalSize()
	b = book{b.rate / b.force, b.premium / unit / b.force, 1, b.claims.Scale(1 / unit)}
	const most = 1e15
	if !(b.rate <= most && b.premium <= most*most) {
		return nil, fault.Unsupportedf("Force is %g, which is lost in rounding beside the claims and premiums; use a Force of 0", q.Continuous.Force)
	}
	// With next to no premium, ruin still changes at capitals whose transform a float64 cannot reach.
	const least = 1e-280
	if i := slices.IndexFunc(q.Capitals, func(capital float64) bool { return capital/unit > b.negligibleCapital() }); i >= 0 && q.Capitals[i] < least*unit {
		return nil, fault.TooLargef("the capital is %g, past the lower limit of %g times a claim; use a capital of 0", q.Capitals[i], least)
	}
	whole := newStore(ctx, b)
	inverse := laplace.New(laplace.Law{Unit: 1, Max: math.Inf(1), UpTo: func(_, top float64) laplace.Measure { return whole.upTo(ctx, top) }})
	answers := method.Blank[model.Estimate](&q)
	for i, capital := range q.Capitals {
		e := whole.ruin(ctx, &q, inverse, capital/unit)
		if ctx.Err() != nil {
			break
		}
		answers[0][i] = e
	}
	return method.Monotone(answers), fault.WithResult(ctx.Err())
}

// negligibleCapital is earned so soon that the chance of a claim by then is lost in rounding.
func (b book) negligibleCapital() float64 { return method.Epsilon * b.premium / b.rate }

// ruin reads the estimate at one capital.
func (s *store) ruin(ctx context.Context, q *risk.Question, inverse *laplace.Inverse, capital float64) model.Estimate {
	if capital <= s.negligibleCapital() {
		return risk.Exactly(s.mass, s.noise()*s.mass, inversionName)
	}
	const farthest = 1e100 // claims. Only the heaviest tails leave any ruin there, and past it their transforms overflow
	if capital > farthest {
		e := s.ruin(ctx, q, inverse, farthest)
		return risk.Bracketed(0, e.Value+e.Error, 0, e.Upper, inversionName)
	}
	const finest, coarsest = 1024, 64 // steps to the scale, for a value at a kink and for a bound
	scale := min(capital, math.Abs(capital-s.centre)+s.spread)
	value := inverse.Read(ctx, capital, accuracy.To(q.Accuracy.Aim()/4).WithStep(scale/finest))
	lower, upper := 0.0, 1.0
	if q.Accuracy.WantsBounds() {
		bound := inverse.Bound(ctx, capital, q.Accuracy.WithStep(math.Ldexp(scale/coarsest, -q.Accuracy.Sharpness())))
		lower, upper = bound.Above-bound.Error, bound.Above+bound.Error
	}
	return risk.Bracketed(value.Above, value.Error+value.Above*(1+method.Depth(value.Above))*s.noise(), lower, upper, inversionName)
}
