package composed_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/internal/testkit/composed"
	"github.com/goruin/ruin/model"
)

func (c *trial) checkProbability(ctx context.Context, p problem, o *ruin.Options) {
	question := fmt.Sprintf("Probability(capital %v, horizon %v) by %v at tolerance %v", p.Capital, p.Horizon, o.Method, o.Tolerance)
	if e, err := ruin.Probability(ctx, p.Model, p.Capital*c.Unit, p.Horizon, o); c.answered(question, err) {
		c.holds(question, e, 1, c.ruin(p))
	}
}

func TestProbability(t *testing.T) {
	search(t, 60, func(c *trial) {
		p, o := c.problem(c.Insurer(c.depth)), c.options()
		if c.OneIn(5) {
			o.Method = ruin.Simulation
		}
		c.checkProbability(c.limited(), p, o)
	})
}

// No truth reaches the end of time. But ultimate ruin is at least that by any horizon, and at most any proven bound.
func TestUltimateRuin(t *testing.T) {
	search(t, 12, func(c *trial) {
		p, o := c.problem(c.Insurer(min(c.depth, 1))), c.options()
		p.Horizon, o.Tolerance = 12, 1e-2
		truth := span{c.ruin(p).lower, 1}
		if bound, err := ruin.Bound(p.Model, p.Capital*c.Unit); err == nil {
			c.agree(fmt.Sprintf("below Bound(%v)", p.Capital), span{0, bound}, truth)
			truth.upper = max(bound, truth.lower)
		}
		question := fmt.Sprintf("Probability(capital %v, Forever)", p.Capital)
		if e, err := ruin.Probability(c.limited(), p.Model, p.Capital*c.Unit, ruin.Forever, o); c.answered(question, err) {
			c.holds(question, e, 1, truth)
		}
	})
}

// checkSearch holds the result of a search against the probability of ruin as a function of what was searched for.
func (c *trial) checkSearch(question string, e model.Estimate, err error, target float64, probability func(float64) span) {
	if errors.Is(err, ruin.ErrUnreachable) {
		const ample = 1e6
		c.agree(fmt.Sprintf("%s: %v; but with %v the probability", question, err, ample), probability(ample), span{target, 1})
	} else if c.answered(question, err) {
		c.crosses(fmt.Sprintf("%s = %#v", question, e), c.claimed(question, e, c.Unit), target, probability)
	}
}

func (c *trial) target() float64 {
	return composed.OneOf(c.Generator, 0.005, 0.05, 0.25, c.Between(0.02, 0.8), c.Between(0.02, 0.8))
}

func (c *trial) checkCapital(ctx context.Context, p problem) {
	target, o := c.target(), c.options()
	e, err := ruin.Capital(ctx, p.Model, target, p.Horizon, o)
	c.checkSearch(fmt.Sprintf("Capital(target %v, horizon %v) at tolerance %v", target, p.Horizon, o.Tolerance), e, err, target, func(capital float64) span {
		p.Capital = capital
		return c.ruin(p)
	})
}

func TestCapital(t *testing.T) {
	search(t, 20, func(c *trial) { c.checkCapital(c.limited(), c.problem(c.Insurer(c.depth))) })
}

func (c *trial) checkPremium(ctx context.Context, p problem) {
	target, o := c.target(), c.options()
	e, err := ruin.Premium(ctx, p.Model, target, p.Capital*c.Unit, p.Horizon, o)
	c.checkSearch(fmt.Sprintf("Premium(target %v, capital %v, horizon %v) at tolerance %v", target, p.Capital, p.Horizon, o.Tolerance), e, err, target, func(premium float64) span {
		p.PremiumFactor = premium / p.Premium
		return c.ruin(p)
	})
}

func TestPremium(t *testing.T) {
	search(t, 12, func(c *trial) { c.checkPremium(c.limited(), c.problem(c.Insurer(c.depth))) })
}

func TestDividends(t *testing.T) {
	search(t, 12, func(c *trial) {
		p, o := c.problem(c.WithDividends(c.Insurer(c.depth))), c.options()
		p.Discount = c.Between(0.01, 0.2)
		question := fmt.Sprintf("Dividends(discount %v, capital %v, horizon %v) at tolerance %v", p.Discount, p.Capital, p.Horizon, o.Tolerance)
		if e, err := ruin.Dividends(c.limited(), p.Model.(model.Dividends), p.Discount, p.Capital*c.Unit, p.Horizon, o); c.answered(question, err) {
			c.holds(question, e, c.Unit, c.stopLoss(c.distributionOf(p.Dividends(p.Terms)), 0))
		}
	})
}

// An answer that the end of the context cut short must be as honest as any other.
func TestBestSoFar(t *testing.T) {
	search(t, 40, func(c *trial) {
		brief := func() context.Context { return composed.NewCountdown(c.ctx, int(c.Between(10, 800)), nil) }
		switch c.IntN(4) {
		case 0:
			c.checkMeasures(c.law(), brief)
		case 1:
			c.checkCapital(brief(), c.problem(c.Insurer(c.depth)))
		case 2:
			c.checkPremium(brief(), c.problem(c.Insurer(c.depth)))
		default:
			c.checkProbability(brief(), c.problem(c.Insurer(c.depth)), c.options())
		}
	})
}

// probability returns where the library says that the probability of ruin lies, and skips the case if it does not say.
func (c *trial) probability(m model.Model, t composed.Terms, o *ruin.Options) (string, span) {
	e, err := ruin.Probability(c.limited(), m, t.Capital*c.Unit, t.Horizon, o)
	question := fmt.Sprintf("Probability(%T, capital %v, horizon %v) at tolerance %v", m, t.Capital, t.Horizon, o.Tolerance)
	if !c.answered(question, err) {
		c.SkipNow()
	}
	return fmt.Sprintf("%s = %#v", question, e), c.claimed(question, e, 1)
}

func (c *trial) sameProbability(a model.Model, b func() model.Model, t composed.Terms) {
	one, first := c.probability(a, t, c.options())
	other, second := c.probability(b(), t, c.options())
	c.agree(one+",\nheld against "+other+",\n", first, second)
}

func TestEqualYearsAreAPeriodic(t *testing.T) {
	search(t, 20, func(c *trial) {
		p := c.problem(c.Periodic(c.depth, false))
		p.Horizon *= 2
		years := slices.Repeat([]model.Periodic{p.Model.(model.Periodic)}, 2)
		same := composed.OneOf[model.Model](c.Generator,
			model.Plan{Periods: years}, model.Plan{Periods: years, Repeat: true}, model.Regimes{States: years, P: [][]float64{{0.3, 0.7}, {0.6, 0.4}}})
		c.sameProbability(p.Model, func() model.Model { return same }, p.Terms)
	})
}

func TestTheUnitOfMoneyDoesNotMatter(t *testing.T) {
	search(t, 20, func(c *trial) {
		p := c.problem(c.Insurer(c.depth))
		c.sameProbability(p.Model, func() model.Model {
			c.restart()
			c.Unit *= math.Pi * 1e4
			return c.problem(c.Insurer(c.depth)).Model
		}, p.Terms)
	})
}
