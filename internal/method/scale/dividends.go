package scale

import (
	"context"
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/lobatto"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// A damped is e^{−Φx} W(x), held at some marks from which it is quick to find anywhere below the last.
type damped struct {
	*Function
	marks  []float64
	values []amount
}

func (f *Function) newDamped(ctx context.Context, marks []float64) damped {
	d := damped{f, marks, []amount{{value: f.atom}}}
	for i, mark := range marks[1:] {
		d.values = append(d.values, d.from(ctx, i, mark))
	}
	return d
}

// from goes on from the i-th mark to x.
func (d damped) from(ctx context.Context, i int, x float64) amount {
	from, before := d.marks[i], d.values[i]
	mean := before.value / (x - from) // is integrated too, so that the tolerance applies to the sum
	if !(mean < math.Inf(1)) {        // x is the mark, or as good as that
		return before
	}
	var noise, reads float64
	integrand := lobatto.Integrand{F: func(y float64) float64 {
		a := d.density(ctx, y).times(math.Exp(-d.root * y))
		noise, reads = noise+a.err, reads+1
		return mean + a.value
	}}
	pieces, err := integrand.Integrate(ctx, []float64{from, x}, d.tolerance)
	return amount{floats.Sum(pieces), before.err + err + noise/reads*(x-from)}
}

func (d damped) at(ctx context.Context, x float64) amount {
	return d.from(ctx, sort.Search(len(d.marks), func(i int) bool { return d.marks[i] > x })-1, x)
}

// dividends returns W(u)/W′(b) from the capital u, of which any part above the barrier b is paid at once.
func (d damped) dividends(ctx context.Context, capital, barrier float64) amount {
	kept := min(capital, barrier)
	slope := d.at(ctx, barrier).times(d.root).plus(d.density(ctx, barrier).times(math.Exp(-d.root * barrier)))
	return d.at(ctx, kept).over(slope).times(math.Exp(-d.root * (barrier - kept))).plus(amount{value: capital - kept})
}

// Dividends returns the expected present value of the dividends until ruin, for a question with one cell and a capital up to the barrier.
func Dividends(ctx context.Context, q risk.Question, discount float64) (model.Estimate, error) {
	q.Features &^= risk.Dividends
	f, err := New(q.Model, discount, q.Accuracy)
	if err := fault.First(err, q.Uses().Within(^risk.FiniteHorizon, name)); err != nil {
		return model.Estimate{}, err
	}
	if err := f.checkSpan("the barrier", q.Barrier, widest); err != nil {
		return model.Estimate{}, err
	}
	value := f.newDamped(ctx, f.marks(q.Barrier)).dividends(ctx, q.MaxCapital(), q.Barrier)
	lower, upper := 0.0, math.MaxFloat64
	exact := f.exact || q.Barrier == 0
	if !exact {
		lower, upper = f.dividendBounds(ctx, q.MaxCapital(), q.Barrier)
	}
	return f.estimate(ctx, value, exact, lower, upper)
}

// dividendBounds needs none on the density: log W is concave, so its slope at the barrier lies between those of two chords.
func (f *Function) dividendBounds(ctx context.Context, capital, barrier float64) (lower, upper float64) {
	const steepest = 1e3 // Φb, past which a series of W would not resolve its damping
	wait := math.Exp(-f.root * (barrier - capital))
	if f.root*barrier > steepest {
		return 0, wait / f.root
	}
	bounds, step := newTransform(f).damped(), barrier/8 // which balances the curvature against the width of the bounds
	startLow, startHigh := bounds(ctx, capital)
	low, high := bounds(ctx, barrier)
	before, _ := bounds(ctx, barrier-step)
	after, _ := bounds(ctx, barrier+step)
	least, most := startLow/high, min(startHigh/low, 1)
	if capital == barrier {
		least, most = 1, 1
	}
	lower, upper = wait*least/(f.root+math.Log(high/before)/step), wait*most/(f.root+max(math.Log(after/high), 0)/step)
	if !(lower <= upper) { // as where a bound is 0 or infinite
		return 0, math.MaxFloat64
	}
	return lower, min(upper, math.MaxFloat64)
}

// BestBarrier returns the barrier at which the dividends are worth most, for a positive discount.
//
// None above 1/Φ can be best. The value may have several peaks, and jumps at the claims' atoms, so each peak of a scan is refined.
// If the context ends, it returns the best barrier so far, with its value. Otherwise that value is left to Dividends, which also bounds it.
func (f *Function) BestBarrier(ctx context.Context, capital float64) (float64, model.Estimate, error) {
	const steps, peaks, closeness = 256, 8, 1e-7
	top := 1 / f.root
	if err := f.checkSpan("the highest barrier that could be best", top, widest); err != nil {
		return 0, model.Estimate{}, err
	}
	// A greater capital only adds to every value. Under a diffusion, a capital of 0 would leave them all at 0.
	start := min(max(capital, closeness*closeness*top), top)
	scan := append(f.marks(top), floats.Span(make([]float64, steps+1), 0, top)...)
	// A discount near 0 puts the top far above the best barrier.
	scan = upTo(top, append(scan, floats.LogSpan(make([]float64, steps), min(f.Unit(), top)/steps, top)...))
	d, best, most := f.newDamped(ctx, scan[:1]), 0.0, amount{}
	loss := func(barrier float64) float64 {
		if barrier > 0 && ctx.Err() != nil { // a barrier of 0 takes no time, and so there is always an answer
			return 0
		}
		value := d.dividends(ctx, start, barrier)
		if barrier == 0 || value.value > most.value*(1+rounding) && ctx.Err() == nil {
			best, most = barrier, value
		}
		return -value.value
	}
	losses := make([]float64, len(scan))
	for i, barrier := range scan {
		if i > 0 && ctx.Err() == nil {
			d.values, d.marks = append(d.values, d.from(ctx, i-1, barrier)), scan[:i+1]
		}
		losses[i] = loss(barrier)
	}
	var dips []int
	for i := range scan {
		if losses[i] <= losses[max(i-1, 0)] && losses[i] <= losses[min(i+1, len(scan)-1)] {
			dips = append(dips, i)
		}
	}
	sort.SliceStable(dips, func(a, b int) bool { return losses[dips[a]] < losses[dips[b]] })
	for _, i := range dips[:min(len(dips), peaks)] {
		from, to := scan[max(i-1, 0)], scan[min(i+1, len(scan)-1)]
		loss(numeric.Minimize(loss, from, to, closeness*to))
	}
	if most.value += max(capital-start, 0); capital < start && f.Diffusion > 0 { // the value is then in proportion to the capital
		most = most.times(capital / start)
	}
	e, err := f.estimate(ctx, most, false, 0, math.MaxFloat64)
	if fault.Ended(err) == nil {
		err = nil
	}
	return best, e, err
}
