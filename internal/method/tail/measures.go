package tail

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/model"
)

// rounding is the relative error of a quantile or a partial mean of a law that holds no total.
const rounding = 1e-12

// widest is the share of a quantile past which its bracket is worth more work.
const widest = 0.018

// VaR returns the quantile of a law at p, strictly between 0 and 1.
func VaR(ctx context.Context, l *law.Law, p float64, goal accuracy.Request) (model.Estimate, error) {
	e, _, err := valueAtRisk(ctx, l, p, goal)
	return judged(ctx, e, goal, err)
}

// TVaR returns the mean of the quantiles above p. That is the least of v + E(X − v)⁺/(1 − p), which the quantile attains,
// so an error in the quantile hardly shows.
func TVaR(ctx context.Context, l *law.Law, p float64, goal accuracy.Request) (model.Estimate, error) {
	e, read, err := valueAtRisk(ctx, l, p, goal)
	if err != nil {
		return model.Estimate{}, err
	}
	if math.IsInf(l.Mean(), 1) {
		return model.Estimate{}, fault.Unsupportedf("the law's mean is infinite, and so is its TVaR; limit the claims with dist.Capped")
	}
	at := func(l *law.Law, v float64) float64 { return v + l.StopLoss(v)/(1-p) }
	chanceOff, off := read.value.Errors(e.Value)
	// The function is convex, so it lies above its least by no more than its slope times the distance from there.
	slope := (math.Abs(1-p-read.value.Survival(e.Value)) + chanceOff) / (1 - p)
	out := model.Estimate{Value: at(read.value, e.Value), Kind: e.Kind, Method: e.Method}
	out.Error = off/(1-p) + slope*e.Error + rounding*out.Value
	out.Lower, out.Upper = max(out.Value-out.Error, 0), out.Value+out.Error
	if e.Kind != model.Exact {
		// Within the quantile's bracket the function lies above its tangent at the top.
		out.Lower = e.Lower + (read.smaller.StopLoss(e.Upper)+(e.Upper-e.Lower)*min(read.smaller.Survival(e.Upper), 1-p))/(1-p)
		out.Upper = min(at(read.larger, e.Value), at(read.larger, e.Upper), l.Max())
	}
	return judged(ctx, out, goal, nil)
}

func valueAtRisk(ctx context.Context, l *law.Law, p float64, goal accuracy.Request) (model.Estimate, Law, error) {
	read := New(ctx, l, goal, 0)
	value := read.value.Quantile(p)
	if !(value < math.MaxFloat64) {
		return model.Estimate{}, Law{}, fault.TooLargef("the quantile at %v is past the limit of a float64; limit the claims with dist.Capped", p)
	}
	e := model.Estimate{Value: value, Error: rounding * value, Kind: model.Exact, Method: "quantile of the law"}
	e.Lower, e.Upper = value-e.Error, value+e.Error
	if l.HasCompound() {
		e.Error += read.value.QuantileError(p, value)
		e.Lower, e.Upper = read.bracket(p, value)
		for sharpness := 1; e.Upper-e.Lower > widest*value && sharpness <= accuracy.MaxSharpness; sharpness++ {
			read = New(ctx, l, goal, sharpness)
			before := e.Upper - e.Lower
			if e.Lower, e.Upper = read.bracket(p, value); e.Upper-e.Lower > 0.9*before { // rounding, and not the step, keeps it wide
				break
			}
		}
		e.Kind, e.Method = model.Bracket, "Fourier series of the total"
	}
	return e, read, nil
}

// bracket steps out from a quantile until the bounds on the law settle each side.
func (l Law) bracket(p, x float64) (lower, upper float64) {
	least, most := l.value.Min(), min(l.value.Max(), math.MaxFloat64)
	below := func(l *law.Law, x float64) bool {
		if p < 0.5 {
			return l.CDF(x) < p
		}
		return l.Survival(x) > 1-p
	}
	lower = x - distance(x, x-least, func(step float64) bool { return below(l.smaller, x-step) })
	// A bound that is lost in rounding would never settle, and leaves only Markov's inequality.
	reach := most - x
	if x > 0 {
		reach = min(reach, 4*x)
	}
	step := distance(x, reach, func(step float64) bool { return !below(l.larger, x+step) })
	if step == reach && reach < most-x {
		return max(lower, least), min(l.value.Mean()/(1-p), most)
	}
	return max(lower, least), min(x+step, most)
}

// distance returns about the least step from x that settles, or the reach if none below it does.
func distance(x, reach float64, settles func(step float64) bool) float64 {
	const first, growth, halvings = 1e-7, 4, 4 // of x; it is then within a tenth of the least
	if settles(0) {
		return 0
	}
	step := max(first*x, math.SmallestNonzeroFloat64*8)
	for ; !(step < reach && settles(step)); step *= growth {
		if step >= reach {
			return reach
		}
	}
	for i, ratio := 0, math.Sqrt(growth); i < halvings; i, ratio = i+1, math.Sqrt(ratio) {
		if settles(step / ratio) {
			step /= ratio
		}
	}
	return step
}

// judged puts an estimate in order, and reports a missed tolerance or an ended context.
func judged(ctx context.Context, e model.Estimate, goal accuracy.Request, err error) (model.Estimate, error) {
	if err != nil {
		return model.Estimate{}, err
	}
	if math.IsNaN(e.Value + e.Error + e.Lower + e.Upper) {
		return model.Estimate{}, fault.Unsupportedf("the law cannot be evaluated in float64 there; bring its amounts closer in size, or use Sample")
	}
	e.Lower, e.Upper = min(e.Lower, e.Value), max(e.Upper, e.Value)
	e.Error = min(e.Error, max(e.Value-e.Lower, e.Upper-e.Value))
	return e, fault.First(fault.WithResult(ctx.Err()), goal.Miss(goal.Relative(e.Value, e.Error)))
}
