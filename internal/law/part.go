package law

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// A Part is Shift + Factor × a draw from Family, held between Min and Max, and taken with probability Weight.
// Min < Max, and both lie within the range of the unclamped values.
type Part struct {
	Weight        float64
	Family        family.Family
	Shift, Factor float64
	Min, Max      float64
	// Least is a draw below which the family is absent or negligible. A Min that is no higher cuts nothing off.
	Least float64
}

// Floored reports whether Min cuts off lower values, and so holds an atom.
func (p Part) Floored() bool {
	return p.Min > p.Shift && numeric.Exceeds(p.Min-p.Shift, p.Factor*p.Least)
}

// Capped reports whether Max cuts off higher values, and so holds an atom.
func (p Part) Capped() bool { return numeric.Exceeds(p.Shift+p.Factor*p.Family.Max(), p.Max) }

// Value turns a draw from the family into an amount.
func (p Part) Value(draw float64) float64 { return min(max(p.Shift+p.Factor*draw, p.Min), p.Max) }

// standard turns an amount into the family's scale.
func (p Part) standard(x float64) float64 { return max(x-p.Shift, 0) / p.Factor }

// Standard returns Min and Max on the scale of the family.
func (p Part) Standard() (from, to float64) { return p.standard(p.Min), p.standard(p.Max) }

// onStep is standard for the step functions of a lattice family. It moves to the middle of a step,
// and nudge says which way an amount within rounding of a lattice point falls.
func (p Part) onStep(x, nudge float64) float64 {
	span := p.Family.Span()
	if span == 0 {
		return min(p.standard(x), math.MaxFloat64)
	}
	moved := p.standard(x + nudge*Slack*(math.Abs(x)+math.Abs(p.Shift)))
	return min((math.Floor(moved/span)+0.5)*span, math.MaxFloat64)
}

func (p Part) cdf(x float64) float64 {
	switch {
	case numeric.Exceeds(p.Min, x):
		return 0
	case !numeric.Exceeds(p.Max, x):
		return 1
	}
	return p.Family.CDF(p.onStep(x, 1))
}

func (p Part) survival(x float64) float64 {
	switch {
	case numeric.Exceeds(p.Min, x):
		return 1
	case !numeric.Exceeds(p.Max, x):
		return 0
	}
	return p.Family.Survival(p.onStep(x, 1))
}

// atLeast returns P(X ≥ x). It errs low if a user's own law has an atom at x off any lattice.
func (p Part) atLeast(x float64) float64 {
	switch {
	case !numeric.Exceeds(x, p.Min):
		return 1
	case numeric.Exceeds(x, p.Max):
		return 0
	}
	return p.Family.Survival(p.onStep(x, -1))
}

// below returns P(X < x).
func (p Part) below(x float64) float64 {
	switch {
	case !numeric.Exceeds(x, p.Min):
		return 0
	case numeric.Exceeds(x, p.Max):
		return 1
	}
	return p.Family.CDF(p.onStep(x, -1))
}

// layer integrates the survival function from a to b.
func (p Part) layer(a, b float64) float64 {
	sum := max(min(b, p.Min)-a, 0)
	if from, to := p.standard(max(a, p.Min)), p.standard(min(b, p.Max)); from < to {
		sum += p.Factor * p.Family.Layer(from, to)
	}
	return sum
}

// Mean returns that of the part alone, without its weight.
func (p Part) Mean() float64 {
	if _, truncated := p.Truncation(); truncated && p.IsCompound() || p.Floored() || p.Capped() {
		return p.smoothed(meanSteps).viewed(func(v View) View { return View{v.Context, v.Accuracy.ForMeans(), v.Bound} }).layer(0, inf)
	}
	return p.Shift + p.Factor*p.Family.Mean()
}

func (p Part) variance() float64 {
	if _, whole := p.Whole(); !whole {
		p = p.smoothed(momentSteps)
	}
	variance := p.Family.Variance()
	if p.Capped() || p.Floored() && variance < inf {
		variance = family.ClampedVariance(p.Family, p.standard(p.Min), p.standard(p.Max))
	}
	return p.Factor * (p.Factor * variance)
}

// LogMGF returns log E e^{tX} for this part alone, without its weight.
func (p Part) LogMGF(t float64) float64 {
	scaled := t * p.Factor
	switch {
	case scaled == 0:
		return t * p.Min
	case math.IsInf(scaled, 0):
		return scaled
	case p.Floored() || p.Capped():
		from := p.standard(p.Min)
		return t*p.Min + family.ClampedLogMGF(p.smoothed(momentSteps).Family, from, p.standard(p.Max), scaled)
	}
	if _, whole := p.Whole(); !whole {
		p = p.smoothed(momentSteps)
	}
	return t*p.Shift + p.Family.LogMGF(scaled)
}

// MGFLimit is as for a law.
func (p Part) MGFLimit() float64 {
	if p.Max < inf {
		return inf
	}
	return p.Family.MGFLimit() / p.Factor
}

// landmarks returns the amounts at which the part has a kink or an atom; a lattice family adds its step.
func (p Part) landmarks() []float64 {
	marks := []float64{p.Min}
	if p.Least > 0 && !p.Floored() && p.Family.Span() == 0 { // nothing happens where a negligible tail is cut off
		marks[0] = 0
	}
	if p.Max < inf {
		marks = append(marks, p.Max)
	}
	if span := p.Family.Span(); span > 0 {
		marks = append(marks, p.Shift, span*p.Factor)
	}
	if t, ok := p.Total(); ok && t.Span() == 0 && t.Start() == 0 {
		for _, mark := range landmarksWithin(t) {
			marks = append(marks, mark*p.Factor)
		}
	}
	return marks
}

// landmarksWithin returns those of a total's claims, unless it knows better.
func landmarksWithin(t Total) (marks []float64) {
	if own, ok := t.(interface{ Landmarks() []float64 }); ok {
		return own.Landmarks()
	}
	for _, term := range t.Terms() {
		marks = append(marks, term.Size.Landmarks()...)
	}
	return marks
}

func (p Part) rand(random *rand.Rand) float64 {
	if f, ok := p.Family.(family.Drawable); ok {
		return p.Value(f.Rand(random))
	}
	return p.Value(family.Invert(p.Family, 1-random.Float64()))
}

// Alone returns the law of the part, without its weight.
func (p Part) Alone() *Law {
	p.Weight = 1
	return New(nil, []Part{p})
}

// LogSurvival returns log P(X > x) for an x within the part's range, also where that chance would underflow.
func (p Part) LogSurvival(x float64) float64 { return family.LogSurvival(p.Family, p.onStep(x, -1)) }
