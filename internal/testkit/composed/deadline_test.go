package composed_test

import (
	"context"
	"errors"
	"runtime"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/internal/testkit/composed"
	"github.com/goruin/ruin/model"
)

// work returns how many objects and bytes the process has allocated.
func work() (objects, bytes uint64) {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.Mallocs, stats.TotalAlloc
}

// question draws any question that takes a context.
func (c *trial) question() (string, func(context.Context) error) {
	o := c.options()
	if c.OneIn(4) {
		l, p := c.Law(c.depth).Law, c.level()
		c.aboutLaw(l)
		return "TVaR", func(ctx context.Context) error { return second(ruin.TVaR(ctx, l, p, o)) }
	}
	p, target := c.problem(c.Insurer(c.depth)), c.target()
	m, capital, horizon := p.Model, p.Capital*c.Unit, composed.OneOf(c.Generator, p.Horizon, 10*p.Horizon, ruin.Forever)
	switch c.IntN(7) {
	case 0:
		return "Capital", func(ctx context.Context) error { return second(ruin.Capital(ctx, m, target, horizon, o)) }
	case 1:
		return "Premium", func(ctx context.Context) error { return second(ruin.Premium(ctx, m, target, capital, horizon, o)) }
	case 2:
		return "BestRetention", func(ctx context.Context) error {
			return second(ruin.BestRetention(ctx, m, model.ExcessOfLoss{Loading: 0.4}, capital, horizon, o))
		}
	case 3:
		paying := c.WithDividends(p.Insurer).Model.(model.Dividends)
		return "Dividends", func(ctx context.Context) error { return second(ruin.Dividends(ctx, paying, 0.05, capital, horizon, o)) }
	case 4:
		o.Method = composed.OneOf(c.Generator, ruin.Simulation, ruin.RareEvent)
	}
	return "Probability", func(ctx context.Context) error { return second(ruin.Probability(ctx, m, capital, horizon, o)) }
}

func second[T any](_ T, err error) error { return err }

// Time would depend on the machine, so the work after the end is counted in allocations, and in further looks at the context.
// Those are the whole process's, so this test does not run beside others.
func TestQuestionsStopSoonAfterTheirContextEnds(t *testing.T) {
	const mostObjects, mostBytes, mostPolls = 20_000, 16 << 20, 2_000
	searchAlone(t, 60, func(c *trial) {
		name, ask := c.question()
		var objects, bytes uint64
		polls := int(c.Between(1, 200))
		ctx := composed.NewCountdown(c.ctx, polls, func() { objects, bytes = work() })
		err := ask(ctx)
		if c.answered(name, err); ctx.Left() > 0 {
			return
		}
		c.checks++
		if err != nil && !errors.Is(err, context.Canceled) && errors.Is(err, ruin.ErrTolerance) && ctx.Left() < -1 {
			c.Errorf("%s was cut short at poll %d, but its error does not say so: %v", name, polls, err)
		}
		if objectsNow, bytesNow := work(); objectsNow-objects > mostObjects || bytesNow-bytes > mostBytes || -ctx.Left() > mostPolls {
			c.Errorf("after its context ended at poll %d, %s allocated %d objects and %d bytes, and polled %d times", polls, name, objectsNow-objects, bytesNow-bytes, -ctx.Left())
		}
	})
}
