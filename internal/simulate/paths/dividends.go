package paths

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// Payouts sums up the present values of the dividends of some paths, in a unit that keeps their squares in range.
type Payouts struct {
	Unit               float64
	Sum, Squares, Most float64
	Paying             int // the paths that pay anything
}

func (s *Payouts) merge(other Payouts) {
	s.Sum, s.Squares, s.Most, s.Paying = s.Sum+other.Sum, s.Squares+other.Squares, max(s.Most, other.Most), s.Paying+other.Paying
}

// Dividends returns the payouts with those of a further range of paths, but for what is paid at the start.
// Money paid at the time t is worth exp(−discount × t). The model must have a barrier.
func (p *Process) Dividends(ctx context.Context, runner *Runner, from, to int, capital, horizon, discount float64, total Payouts) (Payouts, error) {
	unit := total.Unit
	err := runner.Run(ctx, from, to, p.Cost(p.Steps(horizon)), func(interrupt *sample.Interrupt) Worker {
		w := p.NewWalker(interrupt)
		if w.dividendDiscount = discount; w.fund != nil {
			w.fund.terms.Discount = math.Exp(-discount)
		}
		var own Payouts
		return Worker{
			Run: func(c Cohort) {
				w.Walk(c, Allowing(horizon), Allowing(capital), nil)
				var sum, squares float64
				for lane := range c.Size {
					paid := w.paid(lane) / unit
					sum, squares = sum+paid, squares+float64(paid*paid)
					if own.Paying += int(lanes.Indicator(paid > 0)); paid > own.Most {
						own.Most = paid
					}
				}
				own.merge(Payouts{Sum: sum, Squares: squares})
			},
			Fold: func() { total.merge(own); own = Payouts{} },
		}
	})
	return total, err
}

// paid returns the present value of a lane's dividends after a walk.
func (w *Walker) paid(lane int) float64 {
	if w.fund != nil {
		return w.fund.Dividends[lane]
	}
	return w.states[lane].paid
}
