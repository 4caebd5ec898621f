package paths

import (
	"math"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
)

// hasFund reports whether the model's paths follow a lanes.Fund, since a sum of present values would not serve.
func (p *Process) hasFund() bool {
	return p.newStep == nil && (p.Continuous == nil && p.Features.Has(risk.Dividends) || p.Regimes != nil && p.HasInterest())
}

// A fund is a walker's lanes.Fund, with what it takes to open it for each cohort.
type fund struct {
	*lanes.Fund
	opening *lanes.Fund
	terms   lanes.Terms
	barrier float64    // without the allowance for rounding
	never   *lanes.Row // +Inf
}

func newFund(p *Process) *fund {
	ones, never := lanes.Repeat(1), lanes.Repeat(math.Inf(1))
	f := &fund{
		Fund: new(lanes.Fund), opening: &lanes.Fund{Capital: ones, Unit: ones, Discount: ones},
		terms:   lanes.Terms{Barrier: Allowing(p.Ceiling()), Slack: law.Slack},
		barrier: p.Ceiling(), never: &never,
	}
	if m := p.Periodic; m != nil {
		f.terms.Persistence, f.opening.Factor = m.Persistence, lanes.Repeat(1+m.StartRate)
	}
	return f
}

// open starts the paths from the greatest capital that they serve, less what is paid out at once.
func (f *fund) open(capital, horizon float64) {
	if surplus := min(capital, f.terms.Barrier); surplus != f.opening.Surplus[0] {
		f.opening.Surplus = lanes.Repeat(surplus)
	}
	*f.Fund, f.terms.Horizon = *f.opening, horizon
}

// grow is the kernel Walk for a fund. It leaves the surplus after each period in amounts.
func (w *Walker) grow() (open bool) {
	f := w.fund
	w.kernels.Grow(w.amounts[:len(w.Times)], w.earned, w.rates, w.early, w.Times, w.Losses, w.Position, f.Fund, &f.terms)
	return w.kernels.Above(f.never, &w.Peak)&w.kernels.Above(f.never, &w.Time) != 0
}
