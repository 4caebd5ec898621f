package fft

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

func random(n int, seed uint64) []float64 {
	source, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range values {
		values[i] = source.NormFloat64()
	}
	return values
}

// finish runs each step's tasks backwards, since their order must not matter.
func finish(j Job) {
	for step := range j.Steps() {
		for task := j.Tasks(step) - 1; task >= 0; task-- {
			j.Run(step, task)
		}
	}
}

func multiply(level cpu.Level, a, b []float64) []float64 {
	p, product, spectrum := newPlan(level, len(a)), slices.Clone(a), make([]float64, len(a))
	finish(p.Transform(spectrum, slices.Clone(b)))
	finish(p.Convolve(product, spectrum))
	floats.Scale(2/float64(len(a)), product)
	return product
}

func multiplyByGonum(a, b []float64) []float64 {
	n := len(a)
	f := fourier.NewFFT(2 * n)
	spectrum := f.Coefficients(nil, slices.Concat(a, make([]float64, n)))
	for i, z := range f.Coefficients(nil, slices.Concat(b, make([]float64, n))) {
		spectrum[i] *= z
	}
	full := f.Sequence(nil, spectrum)
	floats.Sub(full[:n], full[n:])
	floats.Scale(0.5/float64(n), full)
	return full[:n]
}

func TestEveryLevelMatchesGonumAndThePortableTwin(t *testing.T) {
	for _, odd := range []int{1, 3, 9, 27, 81} {
		for size := MinSize * odd; size < 300_000; size *= 2 {
			a, b := random(size, 1), random(size, 2)
			byGonum, byTwin := multiplyByGonum(a, b), multiply(cpu.Portable, a, b)
			scale := math.Sqrt(float64(size)) // of a typical coefficient
			for _, level := range cpu.Levels() {
				got := multiply(level, a, b)
				if miss := floats.Distance(got, byGonum, math.Inf(1)) / scale; !(miss < 2e-14) {
					t.Errorf("%v, size %d: %g from gonum", level, size, miss)
				}
				if miss := floats.Distance(got, byTwin, math.Inf(1)) / scale; !(miss < 6e-15) {
					t.Errorf("%v, size %d: %g from the twin", level, size, miss)
				}
			}
		}
	}
}

func TestAMonomialShiftsAndNegates(t *testing.T) {
	const size, shift = 3 << 19, 777_777
	a, monomial := random(size, 3), make([]float64, size)
	monomial[shift] = 1
	want := slices.Concat(a[size-shift:], a[:size-shift])
	floats.Scale(-1, want[:shift])
	if miss := floats.Distance(multiply(cpu.Best(), a, monomial), want, math.Inf(1)); !(miss < 6e-15) {
		t.Errorf("off by %g", miss)
	}
}

// rootError returns the larger error of the parts of z as e^{2πi·angle/steps}, by a Taylor series in math/big.
func rootError(z complex128, angle, steps int) float64 {
	number := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(128) }
	radians, _ := number(0).SetString("6.283185307179586476925286766559005768394")
	radians.Mul(radians, number(float64(angle))).Quo(radians, number(float64(steps)))
	parts, term := [2]*big.Float{number(-real(z)), number(-imag(z))}, number(1)
	for k := range 60 {
		parts[k%2].Add(parts[k%2], term)
		term.Mul(term, radians).Quo(term, number(float64((k+1)*(1-k%2*2))))
	}
	re, _ := parts[0].Float64()
	im, _ := parts[1].Float64()
	return max(math.Abs(re), math.Abs(im))
}

func TestRootsAreGoodToAnUlpOfOne(t *testing.T) {
	for _, steps := range []int{256, 768, 27 << 10, 1 << 24} {
		c := newCircle(steps)
		for angle := 0; angle <= steps; angle += steps/997 + 1 {
			if miss := rootError(c.root(angle), angle, steps); miss > 0x1p-52 {
				t.Errorf("root %d of %d is off by %g", angle, steps, miss)
			}
		}
	}
}

func TestBadSizesPanic(t *testing.T) {
	for _, size := range []int{-128, 0, 64, 129, 5 * MinSize} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("size %d was accepted", size)
				}
			}()
			NewPlan(size)
		}()
	}
}

// BenchmarkConvolve times a transform, a product and an inverse transform, at every level and by gonum.
func BenchmarkConvolve(b *testing.B) {
	for _, size := range []int{1 << 11, 1 << 14, 9 << 11, 3 << 13, 1 << 16, 1 << 20, 1 << 23} {
		input, data, spectrum := random(size, 1), make([]float64, size), random(size, 2)
		for _, level := range cpu.Levels() {
			b.Run(fmt.Sprint(size, "/", level), func(b *testing.B) {
				job := newPlan(level, size).Convolve(data, spectrum)
				for b.Loop() {
					copy(data, input)
					finish(job)
				}
			})
		}
		b.Run(fmt.Sprint(size, "/gonum"), func(b *testing.B) {
			f := fourier.NewFFT(size)
			factors, product := f.Coefficients(nil, spectrum), make([]complex128, size/2+1)
			for b.Loop() {
				cmplxs.Mul(f.Coefficients(product, input), factors)
				f.Sequence(data, product)
			}
		})
	}
}

func BenchmarkNewPlan(b *testing.B) {
	for _, size := range []int{1 << 11, 1 << 14, 1 << 23} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				NewPlan(size)
			}
		})
	}
}

func TestDFTMatchesGonum(t *testing.T) {
	for _, level := range cpu.Levels() {
		for _, n := range []int{64, 128, 256, 512, 4096, 1 << 17} {
			d := newDFT(level, n)
			values := cmplxs.Complex(make([]complex128, n), random(n, 1), random(n, 2))
			want := fourier.NewCmplxFFT(n).Sequence(nil, values)
			for j, value := range values {
				d.Add(j-n, value)
			}
			d.Apply()
			for k := range values {
				values[k] = d.At(k - n)
			}
			if off := cmplxs.Distance(values, want, 2) / cmplxs.Norm(want, 2); !(off < 1e-14) {
				t.Errorf("level %v, %d points: off by %.2g", level, n, off)
			}
		}
	}
}
