package law

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A truncatedTotal is still read to an accuracy, and with errors.
//
// As one piece of a total that is cut up and put together again, it keeps the chances at its cuts as they were first read.
// The other pieces were weighted by those, so their errors cancel. Alone, it must count them.
type truncatedTotal struct {
	Truncated
	total Total
	alone bool
}

// Conditional marks a law from Given as the whole of what is wanted, and not as a piece to be mixed with the rest again.
func (l *Law) Conditional() *Law {
	return l.withParts(func(p Part) Part {
		if t, ok := p.Family.(truncatedTotal); ok {
			t.alone = true
			p.Family = t
		}
		return p
	})
}

func (t truncatedTotal) Terms() []Term       { return t.total.Terms() }
func (t truncatedTotal) HasAtoms() bool      { return t.total.HasAtoms() }
func (truncatedTotal) SlowTail()             {}
func (t truncatedTotal) Uncomputable() error { return t.total.Uncomputable() }

func (t truncatedTotal) View() View {
	v := t.total.View()
	below, above := v.Accuracy.Negligible()
	v.Accuracy = v.Accuracy.WithNegligible(below/t.Chance, above/t.Chance)
	return v
}

// Within makes a bound on a conditional law as a ratio of bounds: the tail at x from one side, and the cuts from the other.
func (t truncatedTotal) Within(v View) Total {
	below, above := v.Accuracy.Negligible()
	v.Accuracy = v.Accuracy.WithNegligible(below*t.Chance, above*t.Chance)
	t.total = t.total.Within(v)
	if t.Whole = t.total; !t.alone || v.Bound == None {
		return t
	}
	v.Bound = -v.Bound
	other := t.total.Within(v)
	if t.Low.At >= 0 {
		t.Low = newCut(other, t.Low.At)
	}
	if !t.isTail() {
		t.High = newCut(other, t.High.At)
	}
	t.Chance = max(t.between(), leastChance)
	return t
}

func (t truncatedTotal) Prepare(ctx context.Context) error { return t.total.Prepare(ctx) }

// RoughMoments holds those of the whole total within the range.
func (t truncatedTotal) RoughMoments() (mean, variance float64) {
	mean, variance = roughMomentsOf(t.total)
	return min(max(mean-t.Origin, roughWidth(t.total)), t.Max()/2), min(variance, t.Max()*t.Max()/12)
}

// cutError returns how far the chance at a cut, as it was first read, is from the truth.
func (t truncatedTotal) cutError(c Cut) float64 {
	if c.At < 0 || c.At == inf {
		return 0
	}
	r := t.total.Read(c.At)
	return r.Error + min(math.Abs(r.Below-c.below), math.Abs(r.Above-c.above))
}

func (t truncatedTotal) Start() float64 {
	const likely = 1e-3 // a range of which the whole total's negligible part is still a negligible share
	if t.Chance < likely {
		return 0
	}
	return max(t.total.Start()-t.Origin, 0)
}

func (t truncatedTotal) Atoms() []Atom {
	var atoms []Atom
	for _, atom := range t.total.Atoms() {
		if t.Holds(atom.Value) {
			atoms = append(atoms, Atom{Value: max(atom.Value-t.Origin, 0), Prob: atom.Prob / t.Chance})
		}
	}
	return atoms
}

func (t truncatedTotal) DrawCost() float64 {
	const inversion = 1000 // 64 readings of a series
	if t.Redraws() {
		return t.total.DrawCost() / t.Chance
	}
	return inversion
}

func (t truncatedTotal) Read(x float64) laplace.Reading {
	r := t.total.Read(t.Origin + min(x, t.Max()))
	if t.alone {
		low, high := t.cutError(t.Low), t.cutError(t.High)
		r.Error += low*t.Survival(x) + high*t.CDF(x)
		r.MeanError += (low + high) * min(t.Max(), x+t.Mean())
	}
	r.Error, r.MeanError = r.Error/t.Chance, r.MeanError/t.Chance
	r.Tails = laplace.Tails{Below: t.CDF(x), Above: t.Survival(x)}
	return r
}
