package fft

import (
	"math/cmplx"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

// A DFT is the plain discrete Fourier transform of n complex points, in their natural order. It serves one goroutine.
//
// A plan evaluates a polynomial at the roots of x^n − i. Turning point j back by j/n of a right angle makes those the roots of unity.
type DFT struct {
	plan   *Plan
	circle *circle
	values []complex128
	data   []float64 // what the plan works on, and then its spectrum
}

// NewDFT returns the transform of n points. It panics unless 2n is a size that NewPlan takes.
func NewDFT(n int) *DFT { return newDFT(cpu.Best(), n) }

func newDFT(level cpu.Level, n int) *DFT {
	return &DFT{newPlan(level, 2*n), newCircle(4 * n), make([]complex128, n), make([]float64, 4*n)}
}

// Len returns the number of points.
func (d *DFT) Len() int { return len(d.values) }

// Zeros returns the transform's own points, set to 0, to be filled in.
func (d *DFT) Zeros() []complex128 {
	clear(d.values)
	return d.values
}

// Apply replaces each of those points, values[k], by Σ values[j] e^{2πi·jk/n}.
func (d *DFT) Apply() {
	n, lanes, values := d.Len(), d.plan.lanes, d.values
	re, im, spectrum := d.data[:n], d.data[n:2*n], d.data[2*n:]
	for j, value := range values {
		if value != 0 { // most are 0, since a series is summed on more points than it has terms
			value *= cmplx.Conj(d.circle.root(j))
		}
		put(re, im, j, value)
	}
	job := d.plan.Transform(spectrum, d.data)
	for step := range job.Steps() {
		for task := range job.Tasks(step) {
			job.Run(step, task)
		}
	}
	// A leaf is stored as rows of real and then imaginary parts. Its roots lie evenly round the circle, row by row.
	rows, stride := spectrum, n/(lanes*lanes)
	for _, angle := range d.plan.leafAngles {
		for k := angle / 4; k < n; rows = rows[2*lanes:] {
			for lane := range lanes {
				values[k], k = complex(rows[lane], rows[lanes+lane]), k+stride
			}
		}
	}
}
