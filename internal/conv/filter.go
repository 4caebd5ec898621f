// Package conv convolves sequences of probabilities.
package conv

import (
	"context"

	"github.com/goruin/ruin/internal/vec"
)

// Options tune a convolution.
type Options struct {
	Tilt    float64 // an FFT works on the inputs times e^{Tilt·index}
	Direct  bool    // forbids the FFT
	Workers int     // 0 means GOMAXPROCS
}

// A Filter convolves signals with one kernel.
type Filter struct{ kernel []float64 }

// NewFilter returns a filter for the kernel.
func NewFilter(kernel []float64, _ Options) *Filter { return &Filter{kernel} }

// Apply sets dst[i] = Σ kernel[k]·signal[offset+i−k].
func (f *Filter) Apply(ctx context.Context, dst, signal []float64, offset int) (noise float64, err error) {
	clear(dst)
	for k, tap := range f.kernel {
		if from, to := max(0, k-offset), min(len(dst), len(signal)+k-offset); from < to {
			vec.AddScaled(dst[from:to], tap, signal[offset+from-k:])
		}
	}
	return 0, ctx.Err()
}

// Cost returns the rough nanoseconds of one Apply.
func Cost(outputs, taps int, direct bool) float64 {
	if direct {
		return float64(outputs) * float64(taps) / 40
	}
	return float64(outputs) * min(float64(taps)/40, 4)
}

// Renewal solves x[j] = source[j] + Σ kernel[k]·x[j−k].
func Renewal(ctx context.Context, kernel, source []float64, _ Options) (x []float64, noise float64, err error) {
	x = append(x, source...)
	for j := 0; j < len(x) && len(kernel) > 0; j++ {
		x[j] /= 1 - kernel[0]
		vec.AddScaled(x[j+1:min(len(x), j+len(kernel))], x[j], kernel[1:])
	}
	return x, 0, ctx.Err()
}
