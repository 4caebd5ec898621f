package transform

import (
	"math"
	"math/cmplx"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A matched lattice stands for a law by local moment matching: each value is shared among the points around it by
// the weights of Lagrange's polynomial, some of them negative. That keeps the mean of e^{sx} for any s that the step resolves.
//
// It holds tails and not masses, so that φ(s) − 1 keeps its relative accuracy however small the claims are beside the step h:
//
//	φ(s) − 1 = (e^{sh} − 1)/h × Σ atoms[j] e^{sjh} + s × Σ rest[j] e^{sjh}
type matched struct {
	step float64
	// tails holds atoms[j] as its real parts and rest[j] as its imaginary ones, from j = −laplace.Lead on.
	tails    []complex128
	hasAtoms bool
}

func newMatched(step, reach float64) *matched {
	return &matched{step: step, tails: make([]complex128, int(reach/step)+laplace.Order+2)}
}

// share adds a weight to the points around a position, in steps: a mass as the real part, or a piece of the integral of a tail as the imaginary.
func (m *matched) share(position float64, weight complex128) {
	below := int(position)
	if position == float64(below) {
		m.tails[below+laplace.Lead] += weight
		return
	}
	var weights [laplace.Order]float64
	laplace.Lagrange(&weights, position-float64(below), 1)
	points := (*[laplace.Order]complex128)(m.tails[below:])
	for i, w := range &weights {
		points[i] += laplace.Scale(w, weight)
	}
}

func (m *matched) addAtom(x, prob float64) {
	if x > 0 && prob != 0 {
		m.share(numeric.Snap(x/m.step), complex(prob, 0))
		m.hasAtoms = true
	}
}

// accumulate turns the masses of the atoms into tails. The mass at 0 is never read, since it would only be subtracted again.
func (m *matched) accumulate() {
	above, below := 0.0, 0.0
	for j := len(m.tails) - 1; j >= laplace.Lead; j-- {
		m.tails[j], above = complex(m.step*above, imag(m.tails[j])), above+real(m.tails[j])
	}
	for j := range laplace.Lead {
		below += real(m.tails[j])
		m.tails[j] = complex(-m.step*below, imag(m.tails[j]))
	}
}

// minusOne returns φ(s) − 1 from the two sums.
func (m *matched) minusOne(s, atoms, rest complex128) complex128 {
	if !m.hasAtoms {
		return s * rest
	}
	return laplace.Scale(1/m.step, laplace.Expm1(laplace.Scale(m.step, s)))*atoms + s*rest
}

// minusOneAt returns φ(s) − 1 at one point, by Horner's rule over blocks, within which the products do not wait on each other.
func (m *matched) minusOneAt(s complex128) complex128 {
	const block = 16
	var powers [block + 1]complex128
	powers[0], powers[1] = 1, cmplx.Exp(laplace.Scale(m.step, s))
	for i := 2; i <= block; i++ {
		powers[i] = powers[i/2] * powers[i-i/2]
	}
	var atoms, rest complex128
	for first := (len(m.tails) - 1) / block * block; first >= 0; first -= block {
		var cos, sin complex128 // the sums by the real and by the imaginary parts of the powers
		for i, tail := range m.tails[first:min(first+block, len(m.tails))] {
			cos, sin = cos+laplace.Scale(real(powers[i]), tail), sin+laplace.Scale(imag(powers[i]), tail)
		}
		atoms, rest = atoms*powers[block]+complex(real(cos), real(sin)), rest*powers[block]+complex(imag(cos), imag(sin))
	}
	// Below this a real transform is all rounding, so that it can only be bounded.
	const least = 1e-14
	switch lessOne := m.minusOne(s, atoms, rest) / powers[laplace.Lead]; {
	case cmplx.IsNaN(lessOne) || cmplx.IsInf(lessOne): // it has overflowed
		return complex(inf, 0)
	case imag(s) == 0:
		return complex(max(real(lessOne), least-1), 0)
	default:
		return lessOne
	}
}

// minusOneOn returns φ(s) − 1 on a grid of the lattice's own step, by one Fourier transform.
func (m *matched) minusOneOn(g laplace.Grid) []complex128 {
	tilt := real(g.First) * m.step
	g.DFT.Reset()
	// The tilt of a point is that of its block, which alone may overflow and so is applied in halves, times that within the block.
	const longest, mostExponent = 32, 600
	var within [longest]float64
	block := longest
	if math.Abs(tilt)*longest > mostExponent { // the tilt within a block would itself overflow or vanish
		block = 1
	}
	for i := range block {
		within[i] = math.Exp(tilt * float64(i))
	}
	for first := 0; first < len(m.tails) && !g.Abandoned(); first += block {
		half := math.Exp(tilt * float64(first-laplace.Lead) / 2)
		for i, tail := range m.tails[first:min(first+block, len(m.tails))] {
			if tail != 0 {
				g.DFT.Add(first+i-laplace.Lead, laplace.Scale(half*within[i], laplace.Scale(half, tail)))
			}
		}
	}
	values := make([]complex128, g.Count)
	if g.Abandoned() {
		return values
	}
	g.DFT.Apply()
	for k := 0; k < len(values) && !g.Abandoned(); k++ {
		sum, mirror := g.DFT.At(k), cmplx.Conj(g.DFT.At(-k))
		values[k] = m.minusOne(g.Point(k), laplace.Scale(0.5, sum+mirror), (sum-mirror)*-0.5i)
	}
	return values
}

// OfAtoms returns Σ weight × e^{iωx} at the frequencies ω of a grid, whose tilt it leaves to the caller.
// The weights may have either sign, and the values may lie anywhere, since the sum has the grid's period.
func OfAtoms(atoms []family.Atom, g laplace.Grid) []complex128 {
	values := make([]complex128, g.Count)
	if g.DFT == nil {
		for _, atom := range atoms {
			values[0] += cmplx.Rect(atom.Prob, imag(g.First)*atom.Value)
		}
		return values
	}
	points := g.DFT.Len()
	masses := make([]float64, points+laplace.Order)
	var weights [laplace.Order]float64
	for _, atom := range atoms {
		below, fraction := math.Modf(numeric.Snap(atom.Value / g.Step()))
		first := int(math.Mod(below, float64(points)))
		if fraction == 0 {
			masses[first+laplace.Lead] += atom.Prob
			continue
		}
		laplace.Lagrange(&weights, fraction, atom.Prob)
		for i, w := range &weights {
			masses[first+i] += w
		}
	}
	g.DFT.Reset()
	for j, mass := range masses {
		if mass != 0 {
			g.DFT.Add(j-laplace.Lead, complex(mass, 0))
		}
	}
	g.DFT.Apply()
	for k := range values {
		values[k] = g.DFT.At(k)
	}
	return values
}
