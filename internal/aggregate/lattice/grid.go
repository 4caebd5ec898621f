package lattice

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A Grid is a lattice with a way to round claims onto it. It turns laws into spectra, for one goroutine.
//
// Only its first Points matter: a claim beyond them is dropped, since no sum with it comes back.
// The FFT has room for at least twice as many, and the masses are damped so that little wraps round.
type Grid struct {
	Step     float64
	Points   int
	Rounding law.Rounding
	// Exact says that every amount is a multiple of Step.
	Exact bool
	// Negligible is a chance that a summand which Prunes may leave out, or 0.
	Negligible float64

	*pass
}

// A pass is what all scales of a grid share.
type pass struct {
	ctx                    context.Context
	fft                    *fft.Real
	size                   int
	damping, ones, indices []float64 // by point
	err                    error
	unchecked              int // values since the last look at the context
	unresolved             bool
}

// A Spectrum stands for a law on a grid, or for a part of one. The zero value has no mass.
type Spectrum struct {
	// kept is the mass that has not been dropped, and values is the transform of that mass, damped.
	kept   float64
	values []float64
	// Mass and Moment are the integrals of 1 and of the amount, with nothing dropped.
	Mass, Moment float64
}

// Context returns that of the work.
func (g Grid) Context() context.Context { return g.ctx }

// Stopped is called once for each step of work on a spectrum. It reports whether the context has ended, after which all spectra are meaningless.
func (g Grid) Stopped() bool {
	const betweenLooks = 1 << 18 // values, which take a fraction of a millisecond
	if g.unchecked += g.size; g.unchecked >= betweenLooks {
		g.unchecked = 0
		return g.failure() != nil
	}
	return g.err != nil
}

// failure looks at the context at once.
func (g Grid) failure() error {
	if g.err == nil {
		g.err = g.ctx.Err()
	}
	return g.err
}

// MarkUnresolved says that some detail is finer than the grid, in a way that comparing it with other grids would not show.
// Only the bounds are then used.
func (g Grid) MarkUnresolved() { g.unresolved = true }

// in returns the grid for amounts that are to be multiplied by the factor.
func (g Grid) in(factor float64) Grid {
	g.Step /= factor
	return g
}

// Round puts a law on the first points of a lattice, rounded as the grid is. Totals within it are read to suit that.
func (g Grid) Round(l *law.Law, step float64, points int, r law.Rounding) law.Lattice {
	if l.HasCompound() {
		l = l.Within(g.ctx, accuracy.Request{}.WithError(innerAim, innerAccept).WithNegligible(innerNoise, innerNoise).WithStep(step))
	}
	rounded, err := l.Discretize(g.ctx, step, points, r)
	if err != nil {
		g.err, rounded.Mass = err, []float64{1}
	}
	return rounded
}

// A total within a claim, or one that joins a sum as a plain law, is read to these relative errors, and to this absolute one.
const innerAim, innerAccept, innerNoise = 1e-9, 1e-7, 1e-13

// Law returns the spectrum of a law.
func (g Grid) Law(l *law.Law) Spectrum {
	rounded := g.Round(l, g.Step, int(min(l.Max()/g.Step+2, float64(g.Points))), g.Rounding)
	return g.Masses(rounded)
}

// Masses returns the spectrum of a law that is on the grid already.
func (g Grid) Masses(l law.Lattice) Spectrum {
	kept := vec.Dot(l.Mass, g.ones)
	moment := vec.Dot(l.Mass, g.indices) + l.Tail*float64(len(l.Mass)-1) + l.Excess
	vec.Weigh(g.fft.Input()[:len(l.Mass)], l.Mass, g.damping, 1)
	return Spectrum{kept, g.fft.Forward(), kept + l.Tail, g.Step * moment}
}

// Release gives up a spectrum, so that its memory serves the next.
func (g Grid) Release(s Spectrum) {
	if s.values != nil {
		g.fft.Release(s.values)
	}
}

// AddProduct adds to a mixture the law of the sum of two independent amounts, with a weight.
func (g Grid) AddProduct(s *Spectrum, weight float64, a, b Spectrum) {
	s.values = g.fft.AddProduct(s.values, weight, a.values, b.values)
	s.kept += weight * a.kept * b.kept
	s.Mass += weight * a.Mass * b.Mass
	s.Moment += weight * (a.Mass*b.Moment + a.Moment*b.Mass)
}

// Add returns the law of the sum of two independent amounts, and releases both.
func (g Grid) Add(a, b Spectrum) (sum Spectrum) {
	g.AddProduct(&sum, 1, a, b)
	g.Release(a)
	g.Release(b)
	return sum
}

// compound makes the spectrum that of the total of a count of such claims, by the count's generating function.
func (g Grid) compound(count *law.Law, s Spectrum) Spectrum {
	const (
		batch = 1024  // values between looks at the context
		least = 1e-15 // stands for a value of 0, which has no logarithm
	)
	kept, z := min(max(s.kept, least), 1), make([]complex128, 0, 1+min(batch, g.size/2))
	for first := 0; first < g.size/2 && (first == 0 || g.failure() == nil); first += batch {
		// The generating function wants first the value of the greatest modulus.
		z = append(z[:0], complex(kept-1, 0))
		for k := first; k < min(first+batch, g.size/2); k++ {
			value := g.fft.At(s.values, k)
			if math.Abs(real(value))+math.Abs(imag(value)) < least {
				value = least
			}
			z = append(z, value-1)
		}
		logs := count.Generating(laplace.MinusOne(z)).Logs()
		for k, logValue := range logs[1:] {
			g.fft.Set(s.values, first+k, laplace.Exp(logValue))
		}
		s.kept = math.Exp(real(logs[0]))
	}
	return Spectrum{s.kept, s.values, 1, count.Mean() * s.Moment}
}
