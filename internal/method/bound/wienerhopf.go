package bound

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

const (
	maxLatticePoints = 1 << 15 // a model's own lattice is used if claims and premiums span no more
	roundedPoints    = 1 << 13 // otherwise they are rounded to this many points, and to twice as many
	maxFrequencies   = 1 << 19 // the longest transform, which takes some tenths of a second
	// constantAgreement is how closely those two lattices must agree.
	constantAgreement = 1e-3
	// seriesAgreement is how closely two lengths of transform must agree: a little above their rounding.
	seriesAgreement = 1e-11
	// negligible is −log of the share of a law that may be cut off.
	negligible = 32
)

// walkConstant returns the Cramér–Lundberg constant of a walk of independent claims less premiums, and the walk's lattice or 0.
func walkConstant(claims, premium *law.Law, root, span float64) (constant, step float64, err error) {
	claims = claims.Cap(tiltedReach(claims, root))
	premium = premium.Cap(min(premium.Above(math.Exp(-negligible)), claims.Max()+negligible/root))
	width := claims.Max() + premium.Max()
	if width <= span*maxLatticePoints {
		w, err := newLatticeWalk(claims, premium, span, law.Nearest)
		if err != nil {
			return 0, 0, err
		}
		return math.Exp(w.logFactorRatio() - w.root), w.step, nil
	}
	if root*width > roundedPoints/2 { // ruin would fall steeply within one step
		return 0, 0, errUnresolved()
	}
	var levels [2]float64
	for level := range levels {
		w, err := newLatticeWalk(claims, premium, math.Ldexp(width/roundedPoints, -level), law.Split)
		if err != nil {
			return 0, 0, errUnresolved()
		}
		levels[level] = math.Exp(w.logFactorRatio() - w.root/2) // a lattice point stands for the half step on either side
	}
	if !(math.Abs(levels[1]-levels[0]) <= constantAgreement*levels[1]) {
		return 0, 0, errUnresolved()
	}
	return levels[1] + (levels[1]-levels[0])/3, 0, nil // Richardson, for an error of the second order
}

func errUnresolved() error {
	return fault.Unsupportedf("claims and premiums range too widely to resolve the Cramér–Lundberg constant on %d points; use Bound", 2*roundedPoints)
}

// tiltedReach returns a claim beyond which the tilted law is negligible, by Chernoff's bound.
// Any further tilt gives one, so the range of the search need only be wide.
func tiltedReach(claims *law.Law, root float64) float64 {
	atRoot, hi := claims.LogMGF(root), min(claims.MGFLimit()-root, 1e3/claims.Mean())
	return leastOver(func(more float64) float64 { return (claims.LogMGF(root+more) - atRoot + negligible) / more }, hi/1e9, hi)
}

// A latticeWalk moves by offset + claim − premium steps, and no coarser lattice holds it.
type latticeWalk struct {
	claims, premium []float64 // masses under the tilt, from the least amount up
	offset          int
	step            float64
	root            float64 // the coefficient, per step
}

func newLatticeWalk(claims, premium *law.Law, step float64, r law.Rounding) (*latticeWalk, error) {
	var sides [2]*law.Law // in steps
	for k, l := range []*law.Law{claims, premium} {
		rounded, err := l.Discretize(context.Background(), step, int(l.Max()/step)+3, r)
		if err != nil {
			return nil, err
		}
		atoms := make([]law.Atom, len(rounded.Mass))
		for point, mass := range rounded.Mass {
			atoms[point] = law.Atom{Value: float64(point), Prob: mass}
		}
		sides[k] = law.New(atoms, nil)
	}
	root, err := tilt.Root(func(t float64) float64 { return sides[0].LogMGF(t) + sides[1].LogMGF(-t) }, tilt.New(risk.Amounts{Law: sides[0]}))
	if err != nil {
		return nil, errUnresolved()
	}
	offset := sides[0].Min() - sides[1].Min()
	moves := []float64{offset}
	for _, side := range sides {
		for _, atom := range side.Atoms {
			moves = append(moves, atom.Value-side.Min())
		}
	}
	stride := math.Round(law.CommonSpan(moves...))
	return &latticeWalk{
		claims: tiltedMasses(sides[0], root, stride), premium: tiltedMasses(sides[1], -root, stride),
		offset: int(offset / stride), step: step * stride, root: root * stride,
	}, nil
}

func tiltedMasses(l *law.Law, t, stride float64) []float64 {
	least, logTotal := l.Min(), l.LogMGF(t)
	masses := make([]float64, int((l.Max()-least)/stride)+1)
	for _, atom := range l.Atoms {
		masses[int((atom.Value-least)/stride)] = math.Exp(numeric.Log(atom.Prob) + t*atom.Value - logTotal)
	}
	return masses
}

// logFactorRatio returns log A(1)/A(ρ), where ρ = e^root and the step's generating function φ factors as
//
//	1 − φ(z) = (1 − z/ρ) A(z) × (1 − 1/z) B(1/z),
//
// with A and B power series and A(0) = 1. Ruin from k steps of capital is then asymptotic to ρ^{−k−1} A(1)/A(ρ).
// This is Spitzer's series with its two roots divided out, so it converges as fast at any loading.
func (w *latticeWalk) logFactorRatio() float64 {
	n := 64
	for n < 2*(len(w.claims)+len(w.premium)+max(w.offset, -w.offset)) {
		n *= 2
	}
	for last := w.logFactorRatioAt(n); ; {
		n *= 2
		next := w.logFactorRatioAt(n)
		if math.Abs(next-last) < seriesAgreement || n >= maxFrequencies {
			return next
		}
		last = next
	}
}

// logFactorRatioAt reads the series of log A off n values of log AB on the circle |z| = ρ, which lie half a step off the root at ρ.
func (w *latticeWalk) logFactorRatioAt(n int) float64 {
	fft := fourier.NewCmplxFFT(n)
	halfTurn := func(k int) complex128 { return cmplx.Rect(1, math.Pi*float64(k)/float64(n)) }
	transform := func(masses []float64, offset int) []complex128 {
		terms := make([]complex128, n)
		for k, mass := range masses {
			terms[(k+offset+n)%n] = complex(mass, 0) * halfTurn(k+offset)
		}
		return fft.Sequence(terms, terms)
	}
	values, premium := transform(w.claims, w.offset), transform(w.premium, 0)
	for j := range values {
		z := halfTurn(2*j + 1)
		values[j] = cmplx.Log(1-values[j]*cmplx.Conj(premium[j])) - cmplx.Log((1-z)*(1-complex(math.Exp(-w.root), 0)/z))
	}
	sum := 0.0
	for k, term := range fft.Coefficients(values, values)[:n/2] {
		sum += real(term*halfTurn(-k)) * math.Expm1(-w.root*float64(k))
	}
	return sum / float64(n)
}
