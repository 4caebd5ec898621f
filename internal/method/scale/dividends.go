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
	if x == from {
		return before
	}
	var noise, reads float64
	mean := before.value / (x - from) // is integrated too, so that the tolerance applies to the sum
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
func (f *Function) BestBarrier(ctx context.Context, capital float64) (float64, error) {
	const steps, peaks, closeness = 256, 8, 1e-7
	top := 1 / f.root
	if err := f.checkSpan("the highest barrier that could be best", top, widest); err != nil {
		return 0, err
	}
	// A greater capital only adds to every value. Under a diffusion, a capital of 0 would leave them all at 0.
	capital = min(max(capital, closeness*closeness*top), top)
	scan := append(f.marks(top), floats.Span(make([]float64, steps+1), 0, top)...)
	// A discount near 0 puts the top far above the best barrier.
	scan = upTo(top, append(scan, floats.LogSpan(make([]float64, steps), min(f.Unit(), top)/steps, top)...))
	d := f.newDamped(ctx, scan)
	loss := func(barrier float64) float64 { return -d.dividends(ctx, capital, barrier).value }
	losses := make([]float64, len(scan))
	for i, barrier := range scan {
		losses[i] = loss(barrier)
	}
	var dips []int
	for i := range scan {
		if losses[i] <= losses[max(i-1, 0)] && losses[i] <= losses[min(i+1, len(scan)-1)] {
			dips = append(dips, i)
		}
	}
	sort.SliceStable(dips, func(a, b int) bool { return losses[dips[a]] < losses[dips[b]] })
	best, least := 0.0, losses[0]
	for _, i := range dips[:min(len(dips), peaks)] {
		from, to := scan[max(i-1, 0)], scan[min(i+1, len(scan)-1)]
		for _, barrier := range []float64{scan[i], numeric.Minimize(loss, from, to, closeness*to)} {
			if value := loss(barrier); value < least*(1+rounding) {
				best, least = barrier, value
			}
		}
	}
	return best, nil
}
