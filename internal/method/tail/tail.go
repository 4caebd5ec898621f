// Package tail finds ruin where it is the tail of a single law, which needs no recursion.
//
// In one period with a constant premium c and rate of interest i, ruin from a capital u is P(Y > u(1 + i) + c).
// In continuous time, ruin by T lies between P(S > u + cT) and P(S > u), where S is the compound Poisson total of the claims.
package tail

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// OnePeriod is the method for a horizon of one period.
var OnePeriod = method.New("the tail of one period's claims", risk.PeriodicTime|risk.Interest|risk.PremiumEarnsInterest|risk.FiniteHorizon|risk.TimeOfRuin, onePeriod)

func onePeriod(ctx context.Context, q risk.Question) (risk.Answers, error) {
	p := q.Reduced().Periodic
	if q.MaxHorizon() > 1 || !p.Interest.Law.Constant() {
		return nil, method.ErrPass
	}
	growth, premium := 1+p.Interest.Min(), p.Premium.Min()
	if p.PremiumEarnsInterest {
		premium *= growth
	}
	claims := New(ctx, p.Claims.Law, q.Accuracy)
	return method.Table(&q, func(i, _ int) model.Estimate {
		return claims.Above(min(q.Capitals[i]*growth+premium, math.MaxFloat64), q.Accuracy.WantsBounds(), "tail of one period's claims")
	}), fault.WithResult(ctx.Err())
}

// SmallPremium is the method for Poisson arrivals where the premiums up to the horizon are nil, or tiny beside every capital.
// Its error covers what their timing may change.
var SmallPremium = method.New("the total of the claims", risk.ContinuousTime|risk.FiniteHorizon, smallPremium)

func smallPremium(ctx context.Context, q risk.Question) (risk.Answers, error) {
	const tiny, maxClaims = 1.0 / 1024, 1e15 // of the capital; and a count past which a float64 cannot place the total
	c := q.Reduced().Continuous
	rate, _ := c.Claims.PoissonRate()
	if c.PremiumRate*q.Horizons[0] > tiny*q.MaxCapital() && rate*q.Horizons[0] <= maxClaims {
		return nil, method.ErrPass
	}
	answers := method.Blank[model.Estimate](&q)
	for j, horizon := range q.Horizons {
		total := New(ctx, aggregate.Poisson(min(rate*horizon, maxClaims), c.Claims.Sizes.Law), q.Accuracy)
		for i, capital := range q.Capitals {
			const name = "total of the claims"
			most := total.Above(capital, q.Accuracy.WantsBounds(), name)
			least := total.Above(min(capital+c.PremiumRate*horizon, math.MaxFloat64), q.Accuracy.WantsBounds(), name)
			if rate*horizon > maxClaims { // the first so many give only a lower bound
				most = risk.Exactly(1, 0, name)
			}
			err := math.Abs(most.Value-least.Value)/2 + max(most.Error, least.Error)
			answers[j][i] = risk.Bracketed((most.Value+least.Value)/2, err, least.Lower, most.Upper, name)
			if err := ctx.Err(); err != nil {
				return method.Monotone(answers), fault.WithResult(err)
			}
		}
	}
	return method.Monotone(answers), nil
}

// A Law is read to a relative error, and between proven bounds if it holds a total of claims.
type Law struct{ value, smaller, larger *law.Law }

// New prepares a law to be read.
func New(ctx context.Context, l *law.Law, request accuracy.Request) Law {
	// A rough law takes a hundred times the work for the aim, so it settles for well within what is accepted.
	const margin = 4
	usual := accuracy.Request{}.WithNegligible(request.Negligible())
	bounds := usual.WithBounds(request.Sharpness())
	return Law{
		l.Within(ctx, usual.WithError(request.Aim()/margin, request.Accept()/margin).WithStep(request.Step())),
		l.Bounding(ctx, bounds, law.Smaller), l.Bounding(ctx, bounds, law.Larger),
	}
}

// Above returns P(X > x). Without bounds, those of a total are 0 and 1.
func (l Law) Above(x float64, bounds bool, name string) model.Estimate {
	value := l.value.Survival(x)
	// The families' own functions are right to about 1e-13, less the digits of an exponent, and x itself has been rounded.
	err := value*1e-13*(1+method.Depth(value)) + math.Abs(l.value.Survival(x*(1-2*method.Epsilon))-value)
	if !l.value.HasCompound() {
		return risk.Exactly(value, err, name)
	}
	off, _ := l.value.Errors(x)
	if !bounds {
		return risk.Bracketed(value, err+off, 0, 1, name)
	}
	return risk.Bracketed(value, err+off, l.smaller.Survival(x*(1+8*law.Slack))-err, l.larger.Survival(x)+err, name)
}
