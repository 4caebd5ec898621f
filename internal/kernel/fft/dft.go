package fft

import (
	"math/bits"
	"math/cmplx"
	"sync"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

// A DFT is the plain discrete Fourier transform of n complex points. It serves one goroutine, in rounds of Reset, Add, Apply and At.
// Its callers set few of the points and read few of the sums, so it never walks over the rest.
//
// A plan evaluates a polynomial at the roots of x^n − i. Turning point j back by j/n of a right angle makes those the roots of unity.
type DFT struct {
	plan           *Plan
	circle         *circle
	data, spectrum []float64
	leafOf         []int // by the first sum that a leaf holds
}

// NewDFT returns the transform of n points, for a power of 2 that is at least MinSize/2.
func NewDFT(n int) *DFT { return newDFT(cpu.Best(), n) }

// idle holds the transforms that are not in use, by the bits of their length. Making one costs more than applying it.
var idle [bits.UintSize]sync.Pool

// Borrow is NewDFT for a caller that will Return it.
func Borrow(n int) *DFT {
	if d, ok := idle[bits.Len(uint(n))].Get().(*DFT); ok {
		return d
	}
	return NewDFT(n)
}

// Return gives the transform up. Only Len may be called after it.
func (d *DFT) Return() { idle[bits.Len(uint(d.Len()))].Put(d) }

func newDFT(level cpu.Level, n int) *DFT {
	plan := newPlan(level, 2*n)
	d := &DFT{plan, newCircle(4 * n), make([]float64, 2*n), make([]float64, 2*n), make([]int, len(plan.leafAngles))}
	for leaf, angle := range plan.leafAngles {
		d.leafOf[angle/4] = leaf
	}
	return d
}

// Len returns the number of points.
func (d *DFT) Len() int { return d.plan.points }

// Reset sets every point to 0.
func (d *DFT) Reset() { clear(d.data) }

// Add adds a value to point j, which is taken modulo n.
func (d *DFT) Add(j int, value complex128) {
	n := d.Len()
	j &= n - 1
	value *= cmplx.Conj(d.circle.root(j))
	d.data[j] += real(value)
	d.data[n+j] += imag(value)
}

// Apply uses up the points to make the sums.
func (d *DFT) Apply() { d.plan.Transform(d.spectrum, d.data).runAll() }

// At returns the sum over the points j of their value times e^{2πi·jk/n}, for any whole k.
func (d *DFT) At(k int) complex128 {
	// A leaf is stored as rows of real and then imaginary parts. Its roots lie evenly round the circle, row by row.
	leaves, lanes := len(d.leafOf), d.plan.lanes
	within := k & (d.Len() - 1) >> bits.TrailingZeros(uint(leaves))
	lane := within & (lanes - 1)
	i := 2*(d.leafOf[k&(leaves-1)]*lanes*lanes+within-lane) + lane
	return complex(d.spectrum[i], d.spectrum[i+lanes])
}
