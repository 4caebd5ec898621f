package ruin_test

import (
	"errors"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// Numbers near the ends of a float64 get an answer from some method, or else a limit.
func TestAbsurdNumbersAreAnsweredOrMeetALimit(t *testing.T) {
	t.Parallel()
	ctx, few := t.Context(), &ruin.Options{Paths: 64}
	book := func(premium float64) model.Continuous {
		return model.Continuous{PremiumRate: premium, Claims: model.Poisson(1, dist.Gamma{Shape: 1.5, Rate: 1.5})}
	}
	noisy := func(premium float64) model.Diffusion { return model.Diffusion{Insurer: book(premium), Volatility: 1} }
	under := func(m model.Model, barrier float64) model.Dividends {
		return model.Dividends{Insurer: m, Barrier: barrier}
	}
	one := func(_, _ float64) float64 { return 1 }
	exponential := model.Continuous{PremiumRate: 1.3, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
	year := model.Periodic{Premium: dist.Constant{Value: 1.3}, Claims: dist.Exponential{Rate: 1}, Interest: dist.Constant{Value: 0.03}}
	for name, err := range map[string]error{
		"a premium to pay out":     failure(ruin.Dividends(ctx, under(model.Invested{Insurer: book(1e307), Force: 0.03}, 5), 0.05, 2, ruin.Forever, few)),
		"a force to pay out":       failure(ruin.Dividends(ctx, under(model.Invested{Insurer: book(1.3), Force: 1.7e308}, 5), 0.05, 2, ruin.Forever, few)),
		"a discount":               failure(ruin.Dividends(ctx, under(noisy(1.3), 5), 1e300, 2, 3, few)),
		"a barrier":                failure(ruin.Dividends(ctx, under(noisy(1.3), 1.7e308), 0.05, 2, 3, few)),
		"a tiny barrier":           failure(ruin.Dividends(ctx, under(book(1.3), 1e-310), 0.05, 2, ruin.Forever, few)),
		"a tiny periodic barrier":  failure(ruin.Dividends(ctx, under(year, 5e-324), 0.05, 2, 3, few)),
		"a premium":                failure(ruin.Probability(ctx, noisy(1.7e308), 2, 3, few)),
		"a tiny horizon":           failure(ruin.Probability(ctx, noisy(1.3), 2, 5e-324, few)),
		"a capital":                failure(ruin.Probability(ctx, noisy(1e-200), 1.7e308, 3, few)),
		"a tiny capital":           failure(ruin.Probability(ctx, noisy(1.3), 1e-310, 3, few)),
		"a tiny capital, invested": failure(ruin.Probability(ctx, model.Invested{Insurer: book(0), Force: 0.03}, 1e-310, ruin.Forever, few)),
		"a tiny force":             failure(ruin.Probability(ctx, model.Invested{Insurer: exponential, Force: 5e-324}, 2, ruin.Forever, few)),
		"a floor":                  failure(ruin.Probability(ctx, model.Accounts{Insurer: year, Floors: []float64{1e30, 1}, Payout: 0.2}, 2, 3, few)),
		"a penalty's discount":     failure(ruin.GerberShiu(ctx, book(1.3), one, 1.7e308, 2, nil)),
		"a penalty's premium":      failure(ruin.GerberShiu(ctx, book(1e-310), one, 0.05, 2, nil)),
	} {
		if err != nil && !errors.Is(err, ruin.ErrTooLarge) && !errors.Is(err, ruin.ErrUnsupported) && !errors.Is(err, ruin.ErrTolerance) {
			t.Errorf("%s gives %v", name, err)
		}
	}
	testkit.Refused(t, failure(ruin.GerberShiu(ctx, book(1.3), one, 1e300, 2, nil)), ruin.ErrTooLarge, "discount", "1e+280")
}
