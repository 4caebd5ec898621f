package aggregate

import (
	"cmp"
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// The relative errors of a probability when the caller names none: that aimed at, and that which will do near a kink.
const defaultAim, defaultEnough = 1e-10, 1e-7

// A family is a total that is evaluated to some precision. All those of one total share their work.
type family struct {
	*total
	ctx      context.Context
	accuracy laplace.Accuracy
	bound    float64      // the share of the error that is added to the survival function
	last     *lastReading // nil for the default family, which goroutines share
}

// A lastReading spares a walk up a lattice from reading each point twice.
type lastReading struct {
	x float64
	laplace.Reading
}

func (f *family) Within(ctx context.Context, p law.Precision) law.Total {
	a := f.accuracy
	if a.Step > 0 {
		p.Step = min(p.Step, a.Step)
	}
	if p.Aim > 0 {
		a.Aim, a.Enough = p.Aim, p.Enough
	}
	return &family{f.total, ctx, laplace.Accuracy{
		Aim: a.Aim, Enough: a.Enough, Step: cmp.Or(p.Step, a.Step), Proven: p.Bound != law.None, Sharpness: max(p.Sharpness, a.Sharpness),
		NegligibleBelow: cmp.Or(p.NegligibleBelow, a.NegligibleBelow), NegligibleAbove: cmp.Or(p.NegligibleAbove, a.NegligibleAbove),
	}, float64(p.Bound), &lastReading{}}
}

func (f *family) Roughly(aim, negligibleBelow, negligibleAbove float64) law.Total {
	rough := *f
	rough.accuracy.Aim, rough.accuracy.Enough, rough.last = aim, 1, &lastReading{}
	rough.accuracy.NegligibleBelow, rough.accuracy.NegligibleAbove = negligibleBelow, negligibleAbove
	return &rough
}

func (f *family) Read(x float64) laplace.Reading {
	if f.last == nil || x <= 0 {
		return f.read(f.ctx, x, f.accuracy)
	}
	if x != f.last.x {
		*f.last = lastReading{x, f.read(f.ctx, x, f.accuracy)}
	}
	return f.last.Reading
}

func (t *total) read(ctx context.Context, x float64, a laplace.Accuracy) laplace.Reading {
	// Below this, amounts are as good as 0 and their inverses would overflow.
	const least = 1e-280
	switch floor, excess := t.aboveFloor(); {
	case x >= t.max || x > 1/least:
		return laplace.Reading{Tails: laplace.Tails{Below: 1, Shortfall: x - t.Mean(), Limited: min(t.Mean(), x)}}
	case t.obstacle != nil:
		return t.guess(x)
	case floor > 0:
		const rounding = 0x1p-50 // of the floor, which must not put x below an atom that it is on
		if x < floor*(1-law.Slack) {
			return laplace.Reading{Tails: laplace.Tails{Above: 1, Excess: t.Mean() - x, Limited: x}}
		}
		r := excess.read(ctx, max(x-floor*(1-rounding), 0), a)
		r.Limited += floor
		return r
	case x < max(least, t.span):
		positive := -math.Expm1(t.logZero())
		return laplace.Reading{Tails: laplace.Tails{
			Below: math.Exp(t.logZero()), Above: positive, Shortfall: x * (1 - positive), Excess: t.Mean() - x*positive, Limited: x * positive,
		}}
	}
	r := t.blurred(t.inverse().Read(ctx, x, a))
	if r.Below < r.Above {
		r.Error += t.cutBelow()
	}
	return r
}

// at returns where to read for x. A smaller law is also asked for P(X ≥ x), so its atoms count as just past their places.
func (f *family) at(x float64) float64 {
	if f.bound < 0 && f.span == 0 {
		return x * (1 - 4*law.Slack)
	}
	return x
}

func (f *family) CDF(x float64) float64 {
	r := f.Read(f.at(x))
	return min(max(r.Below-f.bound*r.Error, 0), 1)
}

func (f *family) Survival(x float64) float64 {
	// What lies up to the start is lost beside 1, unless that is only a floor, which may hold an atom.
	if _, excess := f.aboveFloor(); x > 0 && excess.Start() > 0 && x <= (f.Start()+f.span/2)*(1+law.Slack) {
		return 1
	}
	r := f.Read(f.at(x))
	return min(max(r.Above+f.bound*r.Error, 0), 1)
}

// Layer subtracts whichever partial means are the smallest, to lose the fewest digits.
func (f *family) Layer(a, b float64) float64 {
	from := f.Read(a)
	if math.IsInf(b, 1) {
		return max(from.Excess+f.bound*from.MeanError, 0)
	}
	to := f.Read(b)
	layer := to.Limited - from.Limited
	switch min(to.Shortfall, from.Excess, to.Limited) {
	case to.Shortfall:
		layer = b - a - (to.Shortfall - from.Shortfall)
	case from.Excess:
		layer = from.Excess - to.Excess
	}
	if f.bound == 0 { // over a short range, the errors of the two means can exceed what the probabilities leave open
		layer = min(max(layer, (b-a)*min(from.Above, to.Above)), (b-a)*max(from.Above, to.Above))
	}
	return min(max(layer+f.bound*(from.MeanError+to.MeanError), 0), b-a)
}
