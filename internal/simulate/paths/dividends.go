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
// Money paid after period n is worth exp(−discount × n). The model must have a barrier.
func (p *Process) Dividends(ctx context.Context, runner *Runner, from, to int, capital, horizon, discount float64, total Payouts) (Payouts, error) {
	unit := total.Unit
	err := runner.Run(ctx, from, to, p.Cost(horizon), func(interrupt *sample.Interrupt) Worker {
		w := p.NewWalker(interrupt)
		w.fund.terms.Discount = math.Exp(-discount)
		var own Payouts
		return Worker{
			Run: func(c Cohort) {
				w.Walk(c, Allowing(horizon), Allowing(capital), nil)
				var sum, squares float64
				for _, paid := range w.fund.Dividends[:c.Size] {
					paid /= unit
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
