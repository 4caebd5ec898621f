package composed_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/goruin/ruin/internal/testkit/composed"
	"github.com/goruin/ruin/model"
)

// A span is an interval that holds a number.
type span struct{ lower, upper float64 }

func around(x, by float64) span { return span{x - by, x + by} }

func (s span) String() string { return fmt.Sprintf("[%.12g, %.12g]", s.lower, s.upper) }

// meets reports whether two spans overlap, but for rounding and for what an enumeration leaves out.
func (s span) meets(other span) bool {
	lower, upper := max(s.lower, other.lower), min(s.upper, other.upper)
	return lower <= upper+1e-9*math.Abs(upper)+1e-13
}

// A distribution is all the atoms of a variable, or a sample of it.
type distribution struct {
	atoms []composed.Atom
	draws float64 // 0 for an enumeration
}

// A meter counts the random numbers that a sample uses.
type meter struct {
	rand.Source
	used int
}

func (m *meter) Uint64() uint64 {
	m.used++
	return m.Source.Uint64()
}

func (c *trial) distributionOf(v *composed.Variable) distribution {
	if atoms := v.Atoms(); atoms != nil {
		return distribution{atoms: atoms}
	}
	const numbersPerDraw = 20 // costlier variables get a smaller sample
	source := &meter{Source: rand.NewPCG(c.stream, *seed)}
	r := rand.New(source)
	var sample []float64
	for len(sample) < *draws && source.used < numbersPerDraw**draws {
		sample = append(sample, v.Draw(r))
	}
	return sampleOf(sample)
}

func sampleOf(sample []float64) distribution {
	slices.Sort(sample)
	d := distribution{draws: float64(len(sample))}
	for _, x := range sample {
		d.atoms = append(d.atoms, composed.Atom{Value: x, Prob: 1 / d.draws})
	}
	return d
}

func (d distribution) largest() float64 { return d.atoms[len(d.atoms)-1].Value }

// mean returns E f(X), for an f that lies between 0 and most. For a sample it is Bernstein's interval,
// which misses less than once in 1e9: 6.5 standard errors, and room for 30 draws of the largest value that did not come.
func (d distribution) mean(most float64, f func(float64) float64) span {
	var mean, variance float64
	for _, a := range d.atoms {
		mean += a.Prob * f(a.Value)
	}
	if d.draws == 0 {
		return around(mean, 0)
	}
	for _, a := range d.atoms {
		variance += a.Prob * (f(a.Value) - mean) * (f(a.Value) - mean)
	}
	return around(mean, 6.5*math.Sqrt(variance/d.draws)+30*most/d.draws)
}

// survival returns P(X > x).
func (d distribution) survival(x float64) span {
	return d.mean(1, func(value float64) float64 {
		if value > x {
			return 1
		}
		return 0
	})
}

// stopLoss returns E max(X − x, 0). A sample from a heavy tail only bounds it from below.
func (c *trial) stopLoss(d distribution, x float64) span {
	s := d.mean(2*d.largest()+10, func(value float64) float64 { return max(value-x, 0) })
	if d.draws > 0 && c.Heavy {
		s.upper = math.Inf(1)
	}
	return s
}

// claimed returns where an estimate says that the truth lies: within its interval and, if it was computed, within five times its Error.
func (c *trial) claimed(question string, e model.Estimate, unit float64) span {
	c.Helper()
	if !(0 <= e.Lower && e.Lower <= e.Value && e.Value <= e.Upper && e.Upper <= math.MaxFloat64 && 0 <= e.Error && e.Error <= math.MaxFloat64) {
		c.Fatalf("%s is not a sound estimate: %#v", question, e)
	}
	if e.Kind == model.ConfidenceInterval {
		return span{e.Lower / unit, e.Upper / unit}
	}
	return span{max(e.Lower, e.Value-5*e.Error) / unit, min(e.Upper, e.Value+5*e.Error) / unit}
}

// agree requires two spans to overlap.
func (c *trial) agree(question string, got, want span) {
	c.Helper()
	if c.checks++; !got.meets(want) {
		c.Errorf("%s is in %v, want %v", question, got, want)
	}
}

// holds requires an estimate to claim nothing that the truth refutes.
func (c *trial) holds(question string, e model.Estimate, unit float64, truth span) {
	c.Helper()
	c.agree(fmt.Sprintf("%s = %#v", question, e), c.claimed(question, e, unit), truth)
}

// crosses requires a span to hold the least x at which a falling probability is at most the target.
func (c *trial) crosses(question string, got span, target float64, probability func(x float64) span) {
	c.Helper()
	const margin = 100 * composed.Tie // enough to get past an atom
	if x := got.upper*(1+margin) + margin; x < 1e100 {
		c.agree(fmt.Sprintf("%s is at most %.12g, where the probability", question, got.upper), probability(x), span{0, target})
	}
	if x := got.lower*(1-margin) - margin; x > 0 {
		c.agree(fmt.Sprintf("%s is at least %.12g, but just below that the probability", question, got.lower), probability(x), span{target, 1})
	}
}

// ruin returns the probability of ruin.
func (c *trial) ruin(p problem) span { return c.distributionOf(p.Ruin(p.Terms)).survival(0.5) }
