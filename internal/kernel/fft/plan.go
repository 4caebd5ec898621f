// Package fft multiplies real polynomials modulo x^size + 1, which is a convolution whose overflow wraps round negated.
//
// Such a polynomial is also a complex one modulo x^n − i, with n = size/2: its lower half is the real part and its upper
// half the imaginary part. The transform splits that modulus again and again. A block of m points, taken modulo
// x^m − ρ^m, splits into r blocks taken modulo x^{m/r} − (ρ·e^{2πi·c/m})^{m/r}, for c < r. So a whole block shares its
// r − 1 twiddles ρ^{jm/r}, the tables are small, and nothing is ever reordered. The smallest blocks, the leaves, are
// squares of numbers that fit the registers. They are transposed there, so that the last stages also use whole vectors.
package fft

import (
	"fmt"
	"math/bits"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

//go:generate go run -C ../vec/_asm . -pkg fft -out ../../fft/kernels_amd64.s -stubs ../../fft/kernels_amd64.go

// MinSize is the smallest size of a plan. Every size is MinSize·2^a·3^b.
const MinSize = 128

// A pass splits or merges one block for every radix − 1 twiddles. A block has radix rows, which start stride
// points apart, and the pass treats the first columns points of each.
type pass func(re, im []float64, twiddles []complex128, stride, columns int)

// A leafPass does the innermost stages on every leaf in re and im.
type leafPass func(re, im []float64, twiddles []complex128, square, spectrum []float64)

// kernels are the routines of one cpu.Level. A leaf has lanes² points.
type kernels struct {
	lanes               int
	split, merge        [9]pass // by radix
	transform, convolve leafPass
	// addProduct sets dst = start + weight·a·b, for spectra. The sum may take the place of any of them.
	addProduct func(dst, start, a, b []float64, weight float64)
}

// A tier is one depth of the tree of blocks.
type tier struct {
	points   int // in each block
	radix    int
	twiddles []complex128 // radix − 1 for each block
}

// A Plan holds the twiddles of one size. It is safe for concurrent use.
type Plan struct {
	kernels
	points       int
	tiers        []tier
	outer        int          // how many tiers have blocks too large for one task
	leafAngles   []int        // of each leaf's ρ
	leafTwiddles []complex128 // ρ^{j·lanes} and then ρ^j, for 0 < j < lanes, leaf by leaf
	square       []float64    // e^{2πi·jk/lanes²} for 0 < j < lanes: the real parts for all k, then the imaginary ones
}

// NewPlan returns a plan for size real values. It panics unless size is MinSize·2^a·3^b.
func NewPlan(size int) *Plan { return newPlan(cpu.Best(), size) }

func newPlan(level cpu.Level, size int) *Plan {
	p := &Plan{kernels: kernelsOf(level), points: size / 2}
	radices := p.radices(size)
	circle := newCircle(4 * p.points)
	// Each block's ρ is circle.root(angle).
	angles, points := []int{1}, p.points
	for _, radix := range radices {
		t := tier{points, radix, make([]complex128, 0, len(angles)*(radix-1))}
		children := make([]int, 0, len(angles)*radix)
		for _, angle := range angles {
			t.twiddles = circle.appendPowers(t.twiddles, angle*(points/radix), radix)
			for c := range radix {
				children = append(children, angle+c*(circle.steps/points))
			}
		}
		if points > taskPoints {
			p.outer++
		}
		p.tiers, angles, points = append(p.tiers, t), children, points/radix
	}
	p.planLeaves(circle, angles)
	return p
}

func (p *Plan) planLeaves(circle *circle, angles []int) {
	p.leafAngles, p.leafTwiddles = angles, make([]complex128, 0, 2*(p.lanes-1)*len(angles))
	for _, angle := range angles {
		p.leafTwiddles = circle.appendPowers(p.leafTwiddles, angle*p.lanes, p.lanes)
		p.leafTwiddles = circle.appendPowers(p.leafTwiddles, angle, p.lanes)
	}
	p.square = make([]float64, 2*p.lanes*p.lanes)
	for j := 1; j < p.lanes; j++ {
		row := p.square[2*(j-1)*p.lanes:]
		for k := range p.lanes {
			w := circle.root(circle.steps / (p.lanes * p.lanes) * j * k)
			row[k], row[p.lanes+k] = real(w), imag(w)
		}
	}
}

// radices lists the splits from the whole down to the leaves.
func (k *kernels) radices(size int) []int {
	var radices []int
	leaves := size / (2 * k.lanes * k.lanes)
	for ; leaves > 0 && leaves%3 == 0; leaves /= 3 {
		radices = append(radices, 3)
	}
	if size <= 0 || size%MinSize != 0 || bits.OnesCount(uint(leaves)) != 1 {
		panic(fmt.Sprintf("fft: size %d is not %d·2^a·3^b", size, MinSize))
	}
	for ; leaves > 8 || leaves == 4; leaves /= 4 {
		radices = append(radices, 4)
	}
	// Radix 8 comes only last: further out, its sixteen rows would fight over one set of the cache.
	switch {
	case leaves == 8 && k.split[8] == nil:
		return append(radices, 2, 4)
	case leaves > 1:
		return append(radices, leaves)
	}
	return radices
}

// Size returns the number of real values that the plan works on.
func (p *Plan) Size() int { return 2 * p.points }
