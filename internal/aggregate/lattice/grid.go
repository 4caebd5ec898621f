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

	*pass
}

// A pass is what all scales of a grid share.
type pass struct {
	ctx        context.Context
	fft        *fft.Real
	size       int
	damping    []float64 // by point
	err        error
	unchecked  int // values since the last look at the context
	unresolved bool
}

// A Spectrum stands for a law on a grid, or for a part of one. The zero value has no mass.
type Spectrum struct {
	// Values[0] is the mass that has not been dropped. The rest is the transform of that mass, damped.
	Values []complex128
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
	return g.Masses(rounded, nil)
}

// Masses returns the spectrum of a law that is on the grid already. It reuses the given memory, unless that is nil.
func (g Grid) Masses(l law.Lattice, values []complex128) Spectrum {
	if values == nil {
		values = make([]complex128, 1+g.size/2)
	}
	kept, moment := 0.0, l.Tail*float64(len(l.Mass)-1)+l.Excess
	for k, mass := range l.Mass {
		kept, moment = kept+mass, moment+float64(k)*mass
	}
	vec.Weigh(g.fft.Input()[:len(l.Mass)], l.Mass, g.damping, 1)
	g.fft.Forward(values[1:])
	values[0] = complex(kept, 0)
	return Spectrum{values, kept + l.Tail, g.Step * moment}
}

// AddProduct adds the law of the sum of two independent amounts, with a weight.
func (s *Spectrum) AddProduct(weight float64, a, b Spectrum) {
	if s.Values == nil {
		s.Values = make([]complex128, len(a.Values))
	}
	sum, x, y := s.Values, a.Values[:len(s.Values)], b.Values[:len(s.Values)]
	for k := range sum {
		sum[k] += laplace.Scale(weight, x[k]*y[k])
	}
	s.Mass += weight * a.Mass * b.Mass
	s.Moment += weight * (a.Mass*b.Moment + a.Moment*b.Mass)
}

// add makes the spectrum that of its sum with an independent amount.
func (s *Spectrum) add(other Spectrum) {
	if s.Values == nil {
		*s = other
		return
	}
	for k, value := range other.Values {
		s.Values[k] *= value
	}
	s.Mass, s.Moment = s.Mass*other.Mass, s.Mass*other.Moment+s.Moment*other.Mass
}

// compound makes the spectrum that of the total of a count of such claims, by the count's generating function.
func (g Grid) compound(count *law.Law, s Spectrum) Spectrum {
	const (
		batch = 1024  // values between looks at the context
		least = 1e-15 // stands for a value of 0, which has no logarithm
	)
	mass := s.Values[0]
	for first := 0; first < len(s.Values) && (first == 0 || g.failure() == nil); first += batch {
		values := s.Values[first:min(first+batch, len(s.Values))]
		// The generating function wants first the value of the greatest modulus.
		z := append(make([]complex128, 0, 1+batch), complex(min(max(real(mass), least), 1)-1, 0))
		for _, value := range values {
			if math.Abs(real(value))+math.Abs(imag(value)) < least {
				value = least
			}
			z = append(z, value-1)
		}
		for k, logValue := range count.Generating(laplace.MinusOne(z)).Logs()[1:] {
			values[k] = laplace.Exp(logValue)
		}
	}
	return Spectrum{s.Values, 1, count.Mean() * s.Moment}
}
