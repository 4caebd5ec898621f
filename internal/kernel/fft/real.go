package fft

import (
	"math/bits"
	"sync"
)

// A Real turns size real values into size/2 complex ones and back, for one goroutine.
// The product of two spectra is that of their polynomials modulo x^size + 1. The order within a spectrum is private.
type Real struct {
	plan           *Plan
	data, spectrum []float64
}

// idleReals holds those that are not in use, by the bits of their size.
var idleReals [bits.UintSize]sync.Pool

// BorrowReal returns a transform for a caller that will Return it. The size is a power of 2, and at least MinSize.
func BorrowReal(size int) *Real {
	if r, ok := idleReals[bits.Len(uint(size))].Get().(*Real); ok {
		return r
	}
	return &Real{NewPlan(size), make([]float64, size), make([]float64, size)}
}

// Return gives the transform up.
func (r *Real) Return() { idleReals[bits.Len(uint(len(r.data)))].Put(r) }

// Input returns the values, all 0, for the caller to set before Forward.
func (r *Real) Input() []float64 {
	clear(r.data)
	return r.data
}

// Forward uses up the input to fill the spectrum.
func (r *Real) Forward(spectrum []complex128) {
	r.plan.Transform(r.spectrum, r.data).runAll()
	lanes := r.plan.lanes
	for i := 0; i < len(r.data)/2; i += lanes {
		out, row := spectrum[i:i+lanes], r.spectrum[2*i:2*i+2*lanes]
		re, im := row[:len(out)], row[lanes:][:len(out)]
		for k := range out {
			out[k] = complex(re[k], im[k])
		}
	}
}

// Inverse returns the values that have the spectrum. They last until the next call.
func (r *Real) Inverse(spectrum []complex128) []float64 {
	lanes := r.plan.lanes
	for k, value := range spectrum[:len(r.data)/2] {
		i := 2*k - k%lanes
		r.spectrum[i], r.spectrum[i+lanes] = real(value), imag(value)
	}
	r.Input()[0] = 2 / float64(len(r.data))
	r.plan.Convolve(r.data, r.spectrum).runAll()
	return r.data
}
