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
	q, err := findQuantile(ctx, l, p, goal, func(q quantile) (float64, float64) { return q.Value, q.Error })
	return judged(ctx, q.Estimate, goal, err)
}

// TVaR returns the mean of the quantiles above p. That is the least of v + E(X − v)⁺/(1 − p), which the quantile attains,
// so an error in the quantile hardly shows.
func TVaR(ctx context.Context, l *law.Law, p float64, goal accuracy.Request) (model.Estimate, error) {
	at := func(l *law.Law, v float64) float64 { return v + l.StopLoss(v)/(1-p) }
	measure := func(q quantile) (value, err float64) {
		value = at(q.value, q.Value) // before its errors, which grow if the context ends on the way
		chanceOff, off := q.value.Errors(q.Value)
		// The function is convex, so it lies above its least by no more than its slope times the distance from there.
		slope := (math.Abs(1-p-q.value.Survival(q.Value)) + chanceOff) / (1 - p)
		return value, off/(1-p) + slope*q.Error + rounding*value
	}
	q, err := findQuantile(ctx, l, p, goal, measure)
	if err != nil {
		return model.Estimate{}, err
	}
	out := model.Estimate{Kind: q.Kind, Method: q.Method}
	if out.Value, out.Error = measure(q); math.IsInf(out.Value, 1) {
		return model.Estimate{}, fault.Unsupportedf("the law's mean is infinite, and so is its TVaR; limit the claims with dist.Capped")
	}
	if out.Lower, out.Upper = max(out.Value-out.Error, 0), out.Value+out.Error; l.HasCompound() {
		// Within the quantile's bracket the function lies above its tangent at the top.
		out.Lower = q.Lower + (q.smaller.StopLoss(q.Upper)+(q.Upper-q.Lower)*min(q.smaller.Survival(q.Upper), 1-p))/(1-p)
		out.Upper = min(at(q.larger, q.Value), at(q.larger, q.Upper), l.Max(), math.MaxFloat64)
	}
	return judged(ctx, out, goal, nil)
}

// A quantile is an estimate of one, with the law as it was read for that.
type quantile struct {
	model.Estimate
	Law
}

// A measure gives what the caller wants of a quantile, with its error.
type measure func(quantile) (value, err float64)

func findQuantile(ctx context.Context, l *law.Law, p float64, goal accuracy.Request, wanted measure) (q quantile, err error) {
	if l.HasCompound() {
		if q, err = quantileOfTotal(ctx, l, p, goal, wanted); err != nil {
			return q, err
		}
	} else if q = (quantile{model.Estimate{Value: l.Quantile(p), Kind: model.Exact, Method: "quantile of the law"}, New(ctx, l, goal)}); l.IsFlatAt(p, q.Value) {
		q.Kind, q.Error = model.Bracket, l.QuantileError(p, q.Value)
	}
	if !(q.Value < math.MaxFloat64) {
		return q, fault.TooLargef("the quantile at %v is past the limit of a float64; limit the claims with dist.Capped", p)
	}
	q.Error += rounding * q.Value
	if q.Lower, q.Upper = max(q.Value-q.Error, 0), q.Value+q.Error; l.HasCompound() {
		q.prove(ctx, l, p, goal.Workers())
	}
	return q, nil
}

// prove finds the quantile's bracket, from ever sharper bounds until it is narrow enough to act on.
func (q *quantile) prove(ctx context.Context, l *law.Law, p float64, workers int) {
	const negligible, little = 2e-3, 0.9 // of each tail at the quantile, which hardly moves a bound; and of the width before
	q.Lower, q.Upper = 0, math.Inf(1)
	for sharpness := 0; sharpness <= accuracy.MaxSharpness && q.Upper-q.Lower > widest*q.Value; sharpness++ {
		sharper, before := New(ctx, l, accuracy.Request{}.WithWorkers(workers).WithBounds(sharpness).WithNegligible(negligible*p, negligible*(1-p))), q.Upper-q.Lower
		lower, upper := sharper.bracket(p, q.Value)
		if q.Lower, q.Upper = max(q.Lower, lower), min(q.Upper, upper); sharpness > 0 && q.Upper-q.Lower > little*before {
			return // rounding, and not the step, keeps it wide
		}
		if q.smaller, q.larger = sharper.smaller, sharper.larger; ctx.Err() != nil {
			return
		}
	}
}

// quantileOfTotal reads a total in ever finer detail until the measure is settled. Near an atom no reading settles the probability,
// and elsewhere a quantile is usually better known than its probability. So it is the error of the measure that decides.
func quantileOfTotal(ctx context.Context, l *law.Law, p float64, goal accuracy.Request, wanted measure) (best quantile, _ error) {
	if err := l.PrepareCuts(ctx); err != nil {
		return best, err
	}
	aim := goal.Aim()
	if l.IsIrregular() {
		aim = goal.ForIrregular().Aim()
	}
	goal = goal.WithNegligible(negligible*aim*p, negligible*aim*(1-p))
	const rough = 1e-2 // the error of a first reading, which only finds the scale
	scale := l.Within(ctx, goal.WithError(rough, 1).WithNegligible(rough*p, rough*(1-p))).Crossing(p)
	if err := ctx.Err(); err != nil {
		return best, err
	}
	return refined(ctx, l, p, scale, goal, wanted), nil
}

// refined finds the quantile in rounds, given its rough size. Once the context has ended, it returns the best so far.
func refined(ctx context.Context, l *law.Law, p, scale float64, goal accuracy.Request, wanted measure) (best quantile) {
	// The first round asks for loose probabilities, and each later one for detail that is finer by a factor. Both are shares of the goal.
	const loose, firstStep, finer, rounds = 32, 2, 8, 5
	request, step, least := goal.WithError(loose*goal.Aim(), loose*goal.Accept()), firstStep*goal.Accept()*min(scale, math.MaxFloat64), math.Inf(1)
	for round := range rounds {
		q := quantile{model.Estimate{Kind: model.Bracket, Method: "distribution of the total"}, New(ctx, l, request.WithStep(step))}
		q.Value = q.value.Crossing(p)
		q.Error = min(q.value.QuantileError(p, q.Value), math.MaxFloat64)
		value, err := wanted(q)
		if round == 0 || err <= least {
			best, least = q, err
		}
		if !(least > goal.Aim()*value) || round > 0 && least <= goal.Accept()*value || ctx.Err() != nil {
			break
		}
		request, step = goal, step/finer
	}
	return best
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
