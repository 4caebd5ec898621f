package fft

import (
	"math/bits"
	"sync"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

// A Real turns size real values into a spectrum and back, for one goroutine.
// The product of two spectra is that of their polynomials modulo x^size + 1.
//
// A spectrum holds size/2 complex numbers in size values. Their order is private.
type Real struct {
	plan        *Plan
	data, zeros []float64
	free        [][]float64
}

// idleReals holds those that are not in use, by the bits of their size.
var idleReals [bits.UintSize]sync.Pool

// BorrowReal returns a transform for a caller that will Return it. The size is a power of 2, and at least MinSize.
func BorrowReal(size int) *Real {
	if r, ok := idleReals[bits.Len(uint(size))].Get().(*Real); ok {
		return r
	}
	return newReal(cpu.Best(), size)
}

func newReal(level cpu.Level, size int) *Real {
	return &Real{plan: newPlan(level, size), data: make([]float64, size), zeros: make([]float64, size)}
}

// Return gives the transform up, with the spectra that were released to it.
func (r *Real) Return() { idleReals[bits.Len(uint(len(r.data)))].Put(r) }

// Release takes back a spectrum that is no longer needed, so that its memory serves the next.
func (r *Real) Release(spectrum []float64) { r.free = append(r.free, spectrum) }

func (r *Real) newSpectrum() []float64 {
	if n := len(r.free); n > 0 {
		spectrum := r.free[n-1]
		r.free = r.free[:n-1]
		return spectrum
	}
	return make([]float64, len(r.data))
}

// Input returns the values, all 0, for the caller to set before Forward.
func (r *Real) Input() []float64 {
	clear(r.data)
	return r.data
}

// Forward uses up the input, and returns its spectrum.
func (r *Real) Forward() []float64 {
	spectrum := r.newSpectrum()
	r.plan.Transform(spectrum, r.data).runAll()
	return spectrum
}

// Inverse returns the values that have the spectrum. They last until the next call.
func (r *Real) Inverse(spectrum []float64) []float64 {
	r.Input()[0] = 2 / float64(len(r.data))
	r.plan.Convolve(r.data, spectrum).runAll()
	return r.data
}

// AddProduct adds weight × a × b to a spectrum and returns it. A nil sum is a new spectrum of zeros.
func (r *Real) AddProduct(sum []float64, weight float64, a, b []float64) []float64 {
	n, start := len(r.data), sum
	if sum == nil {
		sum, start = r.newSpectrum(), r.zeros
	}
	r.plan.addProduct(sum[:n], start[:n], a[:n], b[:n], weight)
	return sum
}

// index returns where a spectrum holds the real part of its k-th number. The imaginary part lies one row of lanes further on.
func (r *Real) index(k int) int { return 2*k - k&(r.plan.lanes-1) }

// At returns the k-th number of a spectrum.
func (r *Real) At(spectrum []float64, k int) complex128 {
	i := r.index(k)
	return complex(spectrum[i], spectrum[i+r.plan.lanes])
}

// Set changes the k-th number of a spectrum.
func (r *Real) Set(spectrum []float64, k int, value complex128) {
	i := r.index(k)
	spectrum[i], spectrum[i+r.plan.lanes] = real(value), imag(value)
}
