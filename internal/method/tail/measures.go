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

// negligible is the share of the error wanted at a quantile that will do for any reading further out in a tail.
const negligible = 0.01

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
	if math.IsInf(read.value.StopLoss(e.Value), 1) {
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
	e := model.Estimate{Kind: model.Exact, Method: "quantile of the law"}
	goal = goal.WithNegligible(negligible*goal.Aim()*p, negligible*goal.Aim()*(1-p))
	read := New(ctx, l, goal)
	if l.HasCompound() {
		e.Kind, e.Method = model.Bracket, "distribution of the total"
		if e.Value, e.Error, read = quantileOfTotal(ctx, l, p, goal); math.IsInf(e.Error, 1) {
			return model.Estimate{}, Law{}, ctx.Err()
		}
	} else if e.Value = l.Quantile(p); l.IsFlatAt(p, e.Value) {
		e.Kind, e.Error = model.Bracket, l.QuantileError(p, e.Value)
	}
	if !(e.Value < math.MaxFloat64) {
		return model.Estimate{}, Law{}, fault.TooLargef("the quantile at %v is past the limit of a float64; limit the claims with dist.Capped", p)
	}
	e.Error += rounding * e.Value
	if e.Lower, e.Upper = max(e.Value-e.Error, 0), e.Value+e.Error; !l.HasCompound() {
		return e, read, nil
	}
	e.Lower, e.Upper = read.bracket(p, e.Value)
	for sharpness := 1; e.Upper-e.Lower > widest*e.Value && sharpness <= accuracy.MaxSharpness && ctx.Err() == nil; sharpness++ {
		sharper, before := New(ctx, l, goal.WithBounds(sharpness)), e.Upper-e.Lower
		lower, upper := sharper.bracket(p, e.Value)
		if e.Lower, e.Upper = max(e.Lower, lower), min(e.Upper, upper); e.Upper-e.Lower > 0.9*before { // rounding, and not the step, keeps it wide
			break
		}
		read.smaller, read.larger = sharper.smaller, sharper.larger
	}
	return e, read, nil
}

// quantileOfTotal reads a total in ever finer detail until its quantile is settled. Near an atom no reading settles the probability,
// so it is the error of the quantile that decides. That error is +Inf if the context ended before there was any estimate.
func quantileOfTotal(ctx context.Context, l *law.Law, p float64, goal accuracy.Request) (value, err float64, read Law) {
	// The steps are shares of the error that is accepted. The first reading, which only finds the scale, has the rough error.
	const rough, firstStep, lastStep, finer = 1e-2, 1.0 / 4, 1.0 / 1024, 4
	if l.PrepareCuts(ctx) != nil {
		return 0, math.Inf(1), read
	}
	if value = l.Within(ctx, accuracy.Request{}.WithError(rough, 1).WithNegligible(rough*p, rough*(1-p))).Crossing(p); ctx.Err() != nil {
		return value, math.Inf(1), read
	}
	scale, err := min(value, math.MaxFloat64), math.Inf(1)
	for step := firstStep; step >= lastStep && !(err <= goal.Accept()*value/2); step /= finer {
		next := New(ctx, l, goal.WithStep(step*goal.Accept()*scale))
		x := next.value.Crossing(p)
		off := next.value.QuantileError(p, x)
		if off <= err {
			value, err, read = x, min(off, math.MaxFloat64), next
		}
		if ctx.Err() != nil {
			break
		}
	}
	return value, err, read
}

// bracket steps out from a quantile until the bounds on the law settle each side.
func (l Law) bracket(p, x float64) (lower, upper float64) {
	least, most := l.value.Min(), min(l.value.Max(), math.MaxFloat64)
	// A chance within rounding of the level settles neither side, unless the law has only atoms and ties go to the lower one.
	tie := law.Tie(p)
	if l.value.Span() > 0 {
		tie = 0
	}
	below := func(l *law.Law, x, by float64) bool {
		if p < 0.5 {
			return l.CDF(x) < p-by
		}
		return l.Survival(x) > 1-p+by
	}
	lower = x - distance(x, x-least, func(step float64) bool { return below(l.smaller, x-step, tie) })
	// A bound that is lost in rounding would never settle, and leaves only Markov's inequality.
	reach := most - x
	if x > 0 {
		reach = min(reach, 4*x)
	}
	step := distance(x, reach, func(step float64) bool { return !below(l.larger, x+step, -tie) })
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
