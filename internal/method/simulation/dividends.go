package simulation

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/model"
)

// negligible is the present value of 1 at which the paths are cut short.
const negligible = 1e-10

// Dividends estimates the expected present value of the dividends until ruin, from the question's one capital and by its one horizon.
// Money paid at the time t is worth exp(−discount × t), and what is paid at the start counts in full.
//
// The paths stop once money is worth next to nothing. The most that later dividends could add is part of Error and of Upper.
func Dividends(ctx context.Context, q risk.Question, discount float64) (model.Estimate, error) {
	if err := fault.First(fault.NonNegative("discount", discount), ctx.Err()); err != nil {
		return model.Estimate{}, err
	}
	horizon := q.MaxHorizon()
	switch {
	case !q.Features.Has(risk.Dividends):
		return model.Estimate{}, fault.Invalidf("the model pays no dividends; put it in a model.Dividends")
	case risk.Endless(horizon) && discount == 0:
		return model.Estimate{}, fault.Unsupportedf("a simulated path need never end if the horizon is Forever and discount is 0; use a finite horizon or a positive discount")
	}
	discount = math.Abs(discount) // since −0 is a discount too
	period := 1.0
	if q.Continuous != nil && horizon > 0 {
		period = min(horizon, 1/discount)
	}
	q.Horizons = []float64{min(horizon, period*math.Ceil(-math.Log(negligible)/(discount*period)))}
	p, err := NewPaths(ctx, q)
	if err != nil {
		return model.Estimate{}, err
	}
	d := dividends{level: p.level(), atOnce: max(q.MaxCapital()-q.Barrier, 0)}
	if horizon > 0 {
		if d.Unit, err = mostPerPeriod(q.Model, period, discount); err != nil {
			return model.Estimate{}, err
		}
	}
	const mostPaid = 1e300 // which leaves room for the sum of a path's payments
	if !(d.Unit <= mostPaid) {
		return model.Estimate{}, fault.TooLargef("the premiums and interest that a barrier can pay out in one period are past the limit of %g; use another unit of money", mostPaid)
	}
	if d.Unit == 0 {
		return model.Estimate{Value: d.atOnce, Lower: d.atOnce, Upper: d.atOnce, Kind: model.Exact, Method: "only the capital is paid out"}, nil
	}
	d.most = annuity(discount*period, math.Ceil(p.horizon/period))
	d.rest = math.Exp(-discount*p.horizon) * annuity(discount*period, math.Ceil((horizon-p.horizon)/period))

	runner := p.runner()
	done, err := p.run(ctx, estimator{
		cost: p.cost, runner: runner,
		worst: func(count int) float64 {
			e := d.estimate(count)
			return relative(e.Error, e.Value)
		},
		extend: func(from, to int) error {
			payouts, err := p.process.Dividends(ctx, runner, from, to, q.MaxCapital(), p.horizon, discount, d.Payouts)
			if err == nil {
				d.Payouts = payouts
			}
			return err
		},
	})
	if done == 0 {
		return model.Estimate{}, err
	}
	return d.estimate(done), err
}

// dividends are the results so far. The unit of the payouts is the most that one period can pay on average.
type dividends struct {
	paths.Payouts
	level      interval.Level
	atOnce     float64 // paid at the start, in money
	most, rest float64 // the most that the periods of a path can pay on average, and those after its end
}

// estimate allows for one more path as generous as any so far or, while few have paid, as generous as can be expected at all.
func (d dividends) estimate(count int) model.Estimate {
	const few = 10 // paths: the greatest of fewer says little of the next
	n, unseen := float64(count), d.Most
	if d.Paying < few {
		unseen = max(unseen, d.most)
	}
	mean := d.Sum / n
	variance := max(d.Squares/n-mean*mean, 0) / max(n-1, 1)
	lower, upper := d.level.Weighted(mean, variance, unseen, n)
	money := func(x float64) float64 { return d.atOnce + d.Unit*x }
	return d.level.Estimate(money(mean), d.Unit*(math.Hypot(math.Sqrt(variance), unseen/n)+d.rest), money(lower), money(upper+d.rest), PlainName)
}

// annuity returns the present value of 1 paid after each of so many periods.
func annuity(discount, periods float64) float64 {
	if discount == 0 {
		return periods
	}
	return -math.Expm1(-discount*periods) / math.Expm1(discount)
}

// mostPerPeriod bounds the mean dividend of any period, whatever came before: it is at most the premium and the gain on the barrier.
// It declines dividends that may have no variance, since no interval would hold.
func mostPerPeriod(m risk.Model, period, discount float64) (most float64, err error) {
	if m.Continuous != nil {
		most, err = mostWithin(m.Continuous, m.Barrier, period)
		return min(most*math.Exp(discount*period), math.MaxFloat64), err // as if paid at the period's end
	}
	for _, p := range m.Periods() {
		premium, factor := p.Premium.Max(), p.Growth()
		variance := factor.Variance()
		if l := p.Premium.Law; l != nil {
			premium, variance = l.Mean(), variance+l.Variance()
		}
		if math.IsInf(variance, 1) {
			return 0, fault.Unsupportedf("simulation has no interval for dividends if Premium or Interest has an infinite variance; limit it with dist.Capped")
		}
		// An autoregressive rate's mean moves from where it starts to that of the long run.
		rate := max(factor.StopLoss(1)/(1-p.Persistence), p.StartRate)
		if p.PremiumEarnsInterest {
			premium *= 1 + rate
		}
		most = max(most, premium+rate*m.MostInvested(m.Barrier))
	}
	return min(most, math.MaxFloat64), nil
}

// mostWithin bounds the mean dividends of any stretch of continuous time by all that comes in meanwhile.
func mostWithin(c *risk.Continuous, barrier, time float64) (float64, error) {
	most := (c.PremiumRate+c.Force*barrier)*time + c.Volatility*math.Sqrt(time)
	if c.Income == nil {
		return most, nil
	}
	size := c.Income.Sizes.Max()
	if l := c.Income.Sizes.Law; l != nil {
		if size = l.Mean(); math.IsInf(l.Variance(), 1) {
			return 0, fault.Unsupportedf("simulation has no interval for dividends if Income.Sizes has an infinite variance; limit it with dist.Capped")
		}
	}
	return most + size*2*time/c.Income.Waits.LimitedMean(time), nil // Wald's identity bounds the arrivals
}
