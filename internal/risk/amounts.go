package risk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/chain"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/markov"
)

// Amounts has exactly one of Law and Chain set. A chain is as the user gave it:
// it may be periodic or reducible, and may have states that are never drawn.
type Amounts struct {
	Law   *law.Law
	Chain *markov.Chain

	closed func() []ClosedClass // of the chain, found once; nil in amounts that were not compiled
}

// closedClasses returns the classes that a chain can settle in.
func (a Amounts) closedClasses() []ClosedClass {
	if a.closed != nil {
		return a.closed()
	}
	return closedClasses(a.Chain.P, a.Chain.Start)
}

// States returns the number of states, which is 1 for a law.
func (a Amounts) States() int {
	if a.Chain == nil {
		return 1
	}
	return len(a.Chain.Values)
}

// Start returns the state before the first draw.
func (a Amounts) Start() int {
	if a.Chain == nil {
		return 0
	}
	return a.Chain.Start
}

// Next returns the law of the amount that follows the given state.
func (a Amounts) Next(state int) *law.Law {
	if a.Chain == nil {
		return a.Law
	}
	return law.Table(a.Chain.Values, a.Chain.P[state])
}

// Landmarks returns the amounts that a chain can draw, or those at which a law has atoms and kinks.
func (a Amounts) Landmarks() []float64 {
	if a.Chain == nil {
		return a.Law.Landmarks()
	}
	var values []float64
	for _, state := range chain.Reachable(a.Chain.P, a.Chain.P[a.Chain.Start]) {
		values = append(values, a.Chain.Values[state])
	}
	return values
}

// Min returns the least amount that can be drawn.
func (a Amounts) Min() float64 {
	if a.Chain == nil {
		return a.Law.Min()
	}
	return slices.Min(a.Landmarks())
}

// Max returns the greatest amount that can be drawn, which may be +Inf.
func (a Amounts) Max() float64 {
	if a.Chain == nil {
		return a.Law.Max()
	}
	return slices.Max(a.Landmarks())
}

// Span returns the step of the lattice on which the amounts lie: 0 if there is none, +Inf if they are always 0.
func (a Amounts) Span() float64 {
	if a.Chain == nil {
		return a.Law.Span()
	}
	return law.CommonSpan(a.Landmarks()...)
}

// Means returns the least and the greatest long-run mean. They differ only for a chain with several closed classes.
func (a Amounts) Means() (least, most float64) {
	if a.Chain == nil {
		mean := a.Law.Mean()
		return mean, mean
	}
	least = math.Inf(1)
	for _, class := range a.closedClasses() {
		mean := floats.Dot(class.Shares, a.Chain.Values)
		least, most = min(least, mean), max(most, mean)
	}
	return least, most
}

// Reduced returns the same amounts in their smallest form: a chain loses the states that it never visits,
// and becomes a law if its remaining rows are all alike. States are renumbered.
func (a Amounts) Reduced() Amounts {
	if a.Chain == nil {
		return a
	}
	c := a.Chain
	drawn := chain.Reachable(c.P, c.P[c.Start])
	if a.Min() == a.Max() || !slices.ContainsFunc(drawn, func(i int) bool { return !slices.Equal(c.P[i], c.P[c.Start]) }) {
		return Amounts{Law: a.Next(c.Start)}
	}
	if len(drawn) == len(c.Values) {
		return a
	}
	states := drawn
	if !slices.Contains(states, c.Start) {
		states = append(states, c.Start)
	}
	out := &markov.Chain{Start: slices.Index(states, c.Start)}
	for k, i := range states {
		row := make([]float64, len(states))
		for column, j := range states {
			row[column] = c.P[i][j]
		}
		if k == len(drawn) { // the start is never drawn, so its amount must not count
			i = states[0]
		}
		out.Values, out.P = append(out.Values, c.Values[i]), append(out.P, row)
	}
	return Amounts{Chain: out}
}

// wanders reports whether the running total strays without bound from its trend, wherever a chain settles.
// It does not for a constant, nor for a chain that only cycles.
func (a Amounts) wanders() bool {
	if a.Chain == nil {
		return !a.Law.Constant()
	}
	return !slices.ContainsFunc(a.closedClasses(), func(class ClosedClass) bool { return onlyCycles(a.Chain, class) })
}

// onlyCycles reports whether the total less its trend is a function of the state alone.
func onlyCycles(c *markov.Chain, class ClosedClass) bool {
	mean := floats.Dot(class.Shares, c.Values)
	offset := map[int]float64{class.States[0]: 0}
	for queue := class.States[:1:1]; len(queue) > 0; queue = queue[1:] {
		for next, prob := range c.P[queue[0]] {
			if prob == 0 {
				continue
			}
			reached := offset[queue[0]] + c.Values[next] - mean
			if known, seen := offset[next]; !seen {
				offset[next], queue = reached, append(queue, next)
			} else if math.Abs(known-reached) > 1e-10*mean {
				return false
			}
		}
	}
	return true
}

// Spread returns the standard deviation of one amount or, if that is infinite or far beyond its usual range, that range.
func (a Amounts) Spread() float64 {
	l := a.Law
	if l == nil {
		return (a.Max() - a.Min()) / 2
	}
	if l.Constant() {
		return 0
	}
	return min(math.Sqrt(l.Variance()/l.Survival(0)), l.TypicalSize()-l.Bulk().Min())
}

// Scaled returns the amounts times a factor.
func (a Amounts) Scaled(factor float64) Amounts {
	return a.mapped(func(l *law.Law) *law.Law { return l.Scale(factor) })
}

// Shifted returns the amounts plus another, and at least 0.
func (a Amounts) Shifted(by float64) Amounts {
	return a.mapped(func(l *law.Law) *law.Law { return l.Shift(by) })
}

func (a Amounts) mapped(transform func(*law.Law) *law.Law) Amounts {
	if a.Chain == nil {
		return Amounts{Law: transform(a.Law)}
	}
	chain := *a.Chain
	chain.Values = make([]float64, len(a.Chain.Values))
	for i, value := range a.Chain.Values {
		chain.Values[i] = transform(law.Point(value)).Min()
	}
	return Amounts{Chain: &chain, closed: a.closed}
}
