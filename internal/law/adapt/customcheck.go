package adapt

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
)

// This file refuses a user's law that is not one on [0, ∞), or whose methods contradict each other.

// farthest is as far out as a user's survival function is probed.
const farthest = 1e100

// justBelowZero returns NaN for a formula that is undefined there, even one that panics, as gonum's F does.
func justBelowZero(source Survivor) (survival float64) {
	defer func() {
		if recover() != nil {
			survival = math.NaN()
		}
	}()
	return source.Survival(-1e-300)
}

func probe(source Survivor) error {
	if s := justBelowZero(source); s < 1-fault.SumSlack {
		return fault.Invalidf("Survival just below 0 is %v; use a law that takes no negative value, for which it is 1", s)
	}
	previous := 1.0
	for x := 0.0; x < farthest && previous > 0; x = max(1.5*x, 1/farthest) {
		s := source.Survival(x)
		if !(s >= -fault.SumSlack && s <= previous+fault.SumSlack) {
			return fault.Invalidf("Survival(%g) is %v after %v; it must fall from 1 to 0 and never rise", x, s, previous)
		}
		previous = s
	}
	if previous > 1e-6 {
		return fault.Invalidf("Survival(%g) is still %v; it must fall to 0", farthest, previous)
	}
	return nil
}

// lastSeen returns the last value that the survival function takes before it is 0 or stays level for good, and where that begins.
// The value is 0 for a function that is still falling at the farthest point.
func (c *Custom) lastSeen() (x, survival float64) {
	final := c.Survival(farthest)
	if final > 0 && final < c.Survival(farthest/10) {
		return farthest, 0
	}
	x = numeric.Least(func(x float64) bool { return c.Survival(x) <= final }, 0, farthest)
	return x, max(c.Survival(x*(1-10*numeric.Slack)), c.Survival(math.Nextafter(x, -1))) // rounding may make it flicker
}

// checkAbruptEnd refuses a tail that rounding has cut short or held up, if that shows in the mean.
func (c *Custom) checkAbruptEnd(end, last float64) error {
	const (
		remedy       = "compute the tail directly and not as 1 − CDF, or give the law a Prob or LogProb method"
		mostRounding = 1e-15 // of a difference from 1
		mostUnseen   = 1e-7  // share of the mean
	)
	if floor := c.Survival(farthest); floor > 0 {
		return fault.Invalidf("Survival sticks at %.3g from %.6g on, which makes the mean infinite; %s", floor, end, remedy)
	}
	integral := c.Layer(0, end)
	if last < mostRounding && last*end > mostUnseen*integral {
		return fault.Invalidf("Survival drops from %.3g to 0 at %.6g, too early for so long a tail; %s", last, end, remedy)
	}
	if mean, ok := c.statedMean(); ok && !(math.Abs(mean-integral) <= 10*mostUnseen*integral) {
		return fault.Invalidf("Mean is %.9g, but Survival integrates to %.9g; %s", mean, integral, remedy)
	}
	return nil
}

const (
	// What a probability from one of the user's methods may differ by from that of another.
	relativeMisfit, absoluteMisfit = 1e-6, 1e-13
	// misfitRemedy is for methods that disagree, as some of gonum's do at shapes in the millions.
	misfitRemedy = "use parameters at which the law's methods are accurate, or one of package dist's own laws"
)

// roundingAt returns a distance that rounding cannot move x by, even in a formula that takes 1 − x, as gonum's Beta does.
func roundingAt(x float64) float64 { return 1e-15 + 10*numeric.Slack*x }

// checkBody holds the density and the quantiles against the survival function, from one tail to the other.
func (c *Custom) checkBody(d density, hasDensity bool) error {
	previous := 0.0
	for _, tail := range []float64{1 - 1e-9, 1 - 1e-6, 0.999, 0.9, 0.7, 0.5, 0.3, 0.1, 1e-3, 1e-6, 1e-9} {
		x := c.above(tail)
		if x < 1/farthest || x > farthest {
			continue
		}
		var err error
		if hasDensity && previous > 0 {
			err = c.checkDensity(d, previous, x)
		}
		if err := fault.First(err, c.checkQuantile(tail, x)); err != nil {
			return err
		}
		previous = x
	}
	return nil
}

// checkDensity requires the survival function to fall from a to b by the sum of the masses, or by at least the integral of the density.
// It may fall by more than that, at an atom.
func (c *Custom) checkDensity(d density, a, b float64) error {
	from, to := a+roundingAt(a), b-roundingAt(b)
	if d.whole {
		b = min(b, math.Round(a)+maxSummed)
		from, to = a, b
	}
	if from >= to {
		return nil
	}
	fall, mass := c.Survival(a)-c.Survival(b), d.between(from, to)
	if slack := relativeMisfit*fall + absoluteMisfit; mass > fall+slack || d.whole && 0 < mass && mass < fall-slack {
		return fault.Invalidf("Survival falls by %.9g from %.9g to %.9g, but the density there adds up to %.9g; %s", fall, a, b, mass, misfitRemedy)
	}
	return nil
}

// checkQuantile requires the quantile for a tail to be near x. One that is negative or NaN is left to the simulator, which alone uses it.
func (c *Custom) checkQuantile(tail, x float64) error {
	if !c.HasQuantile() {
		return nil
	}
	q := c.Invert(tail)
	off := roundingAt(q) + relativeMisfit*c.spread
	if q >= 0 && (c.Survival(q+off) > tail+relativeMisfit || c.Survival(q-off) < tail-relativeMisfit) {
		return fault.Invalidf("Quantile(%.9g) is %.9g, but Survival puts it at %.9g; %s", 1-tail, q, x, misfitRemedy)
	}
	return nil
}
