package law

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A Term is the sum of Count many independent draws from Size. Count takes whole values only.
type Term struct{ Count, Size *Law }

// A Sum is the family of a sum of independent terms, or of one term under a programme of reinsurance.
type Sum interface {
	Total
	generating
	// Programme is nil if the terms simply add up.
	Programme() Programme
	// WithSizes returns the sum, which has no programme, with other sizes in its terms.
	WithSizes(size func(*Law) *Law) *Law
	Transform(g laplace.Grid) laplace.Values
}

// A Total is a Sum, or a truncated one. Its distribution has no closed form:
// package aggregate finds it from the transform, to an accuracy that it reports.
type Total interface {
	Family
	// Terms returns what it is made from.
	Terms() []Term
	// IsBlurred and Obstacle are as for a law.
	IsBlurred() bool
	Obstacle() error
	// Start returns a point below which the total is negligible.
	Start() float64
	// Atoms returns its largest atoms, in ascending order.
	Atoms() []Atom
	// DrawCost is as for a law. For a large total it makes the table that draws come from.
	DrawCost() float64
	// Read returns the distribution at x, with its errors.
	Read(x float64) laplace.Reading
	// Within returns the same family, evaluated as the precision says, for one goroutine.
	Within(ctx context.Context, p Precision) Total
	// Roughly is Within for a Precision of these three amounts, under the same context, and with no costly series.
	Roughly(aim, negligibleBelow, negligibleAbove float64) Total
}

// A Precision says how to evaluate the totals within a law. An amount that is 0 stays as it was.
type Precision struct {
	// Aim is the relative error wanted.
	Aim float64
	// Enough, if it is larger, takes the place of that Aim where it would be costly.
	Enough float64
	// NegligibleBelow and NegligibleAbove are absolute errors that will do in each tail, however small it is.
	NegligibleBelow, NegligibleAbove float64
	// Step is an amount below which detail is of no use. A finer one stays.
	Step float64
	// Bound, unless it is None, asks for a proven bound that is about one Step away.
	Bound Bound
	// Sharpness is how many times to halve the usual distance of a bound, down to Step.
	Sharpness int
}

// A Bound is a law whose amounts are surely no larger than those of another, or no smaller.
type Bound int

// The bounds, each with the sign of what it adds to a survival function.
const (
	Smaller Bound = -1
	None    Bound = 0
	Larger  Bound = 1
)

// Total returns the part's family, if that is a total.
func (p Part) Total() (Total, bool) {
	t, ok := p.Family.(Total)
	return t, ok
}

// IsCompound reports whether the part is a total, and so is inexact and slow at its first use.
func (p Part) IsCompound() bool {
	_, ok := p.Total()
	return ok
}

// HasCompound reports whether any part is a total.
func (l *Law) HasCompound() bool { return slices.ContainsFunc(l.Parts, Part.IsCompound) }

// Within returns the law with its totals evaluated as the precision says, for one goroutine. They add no more detail once the context has ended.
func (l *Law) Within(ctx context.Context, precision Precision) *Law {
	return l.withParts(func(p Part) Part { return p.within(ctx, precision) })
}

// withParts returns the law with each part changed, but not its weight.
func (l *Law) withParts(change func(Part) Part) *Law {
	out := &Law{Atoms: l.Atoms, Parts: make([]Part, len(l.Parts)), sums: l.sums}
	for i, p := range l.Parts {
		out.Parts[i] = change(p)
	}
	return out
}

func (p Part) within(ctx context.Context, precision Precision) Part {
	if t, ok := p.Total(); ok {
		precision.Step /= p.Factor
		p.Family = t.Within(ctx, precision)
	}
	return p
}

// Errors returns the absolute error of CDF and Survival at x, and that of LimitedMean and StopLoss. Both are 0 but for totals.
func (l *Law) Errors(x float64) (probability, mean float64) {
	for _, p := range l.Parts {
		t, ok := p.Total()
		if !ok {
			continue
		}
		if p.Min <= x && x < p.Max {
			probability += p.Weight * t.Read(p.onStep(x, 1)).Error
		}
		for _, end := range slices.Compact([]float64{p.Min, min(max(x, p.Min), p.Max), p.Max}) {
			if end == x || end == p.Min && p.Floored() || end == p.Max && p.Capped() {
				mean += p.Weight * p.Factor * t.Read(p.standard(end)).MeanError
			}
		}
	}
	return probability, mean
}

// StopLossError is the error of StopLoss alone, which owes nothing to a deductible below the retention.
func (l *Law) StopLossError(retention float64) float64 {
	if !l.HasCompound() {
		return 0
	}
	_, mean := l.Shift(-retention).Errors(0)
	return mean
}

// roughlyAbove guesses the amount that a total exceeds with the given chance: by the normal law, or by one large claim.
func roughlyAbove(t Total, tail float64) float64 {
	centre := roughCentre(t)
	guess := centre
	if variance := t.Variance(); variance < inf {
		guess -= mathext.NormalQuantile(tail) * math.Sqrt(variance)
	}
	for _, term := range t.Terms() {
		if each := tail / term.Count.Mean(); tail < 0.1 && each > 0 && each < 1 && !term.Size.HasCompound() {
			guess = max(guess, centre+term.Size.Above(each)-min(term.Size.Mean(), centre))
		}
	}
	return max(guess, t.Start())
}

// roughCentre returns a total's mean or, if that is infinite, an amount of its usual size.
func roughCentre(t Total) float64 {
	if mean := t.Mean(); mean < inf {
		return mean
	}
	centre := 0.0
	for _, term := range t.Terms() {
		centre += term.Count.TypicalSize() * term.Size.TypicalSize()
	}
	return max(centre, t.Start())
}

// MGFLimit returns where the transform of a claim ends, or reaches the end of the count's.
func (t Term) MGFLimit() float64 {
	limit, ofCount := t.Size.MGFLimit(), t.Count.MGFLimit()
	if limit == 0 || math.IsInf(ofCount, 1) {
		return limit
	}
	// By Jensen's inequality it is reached no later than here.
	if most := min(ofCount/t.Size.Mean(), limit); most > 0 {
		return numeric.Root(func(tilt float64) float64 { return t.Size.LogMGF(tilt) - ofCount }, 0, math.Nextafter(most, inf))
	}
	return 0
}

// CompoundDepth returns how deeply totals nest within the law.
func (l *Law) CompoundDepth() int {
	depth := 0
	for _, p := range l.Parts {
		if t, ok := p.Total(); ok {
			for _, term := range t.Terms() {
				depth = max(depth, 1+term.Count.CompoundDepth(), 1+term.Size.CompoundDepth())
			}
		}
	}
	return depth
}

// PoissonRate returns the rate of a term whose count is Poisson.
func (t Term) PoissonRate() (float64, bool) {
	f, ok := t.Count.PlainCount().(Poisson)
	return f.Rate, ok
}

// PlainSum returns the sum that a law is, with nothing done to it.
func (l *Law) PlainSum() (Sum, bool) {
	if len(l.Atoms) > 0 || len(l.Parts) != 1 {
		return nil, false
	}
	p := l.Parts[0]
	t, ok := p.claims()
	return t, ok && t.Programme() == nil && p.Shift == 0 && p.Factor == 1
}
