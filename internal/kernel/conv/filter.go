// Package conv convolves sequences of probabilities. Every input is non-negative.
//
// Direct and sparse sums keep the relative accuracy of each output. An FFT does not: its error is spread evenly, so it
// drowns small outputs. Tilting lifts a decaying tail above that noise, and each call returns a bound on what is left.
package conv

import (
	"context"

	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/kernel/vec"
)

// Options tune a convolution.
type Options struct {
	Tilt    float64 // an FFT works on the inputs times e^{Tilt·index}; not negative
	Direct  bool    // forbids the FFT
	Workers int     // 0 means GOMAXPROCS; the result does not depend on it
}

// A Filter convolves signals with one kernel. It keeps transforms and scratch between calls,
// so it serves one goroutine at a time.
type Filter struct {
	kernel    []float64
	support   span // outside it the kernel is zero
	forbidFFT bool
	workspace *workspace
	direct    directSums
	sparse    sparseSums
	spectral  spectralSums
}

// NewFilter returns a filter for the kernel, which must not change afterwards. Tilt·len(kernel) is at most 300.
func NewFilter(kernel []float64, o Options) *Filter {
	return newFilter(kernel, o, newWorkspace(parallel.Workers(o.Workers)))
}

func newFilter(kernel []float64, o Options, c *workspace) *Filter {
	f := &Filter{kernel: kernel, support: span{0, len(kernel)}.trimZeros(kernel), forbidFFT: o.Direct, workspace: c}
	f.sparse.places = sparsePlaces(kernel, f.support)
	f.spectral.tilt = newTilt(o.Tilt)
	return f
}

// Apply sets dst[i] = Σ kernel[k]·signal[offset+i−k], where the signal is zero outside its slice.
// dst does not overlap signal, and Tilt·len(signal) is at most 300.
//
// Beyond the relative rounding of a direct sum, dst[i] is off by at most noise·e^{−Tilt·(offset+i)}. It is never negative.
// The only error is the context's.
func (f *Filter) Apply(ctx context.Context, dst, signal []float64, offset int) (noise float64, err error) {
	p := f.clip(dst, signal, offset)
	if p.outputs.empty() {
		return 0, ctx.Err()
	}
	direct, sparse := directCost(p.terms(), p.outputs.len()), f.sparse.cost(p)
	if cheapest := min(direct, sparse); !f.forbidFFT && cheapest > leastSpectralCost(p.outputs.len()) {
		widened := p
		widened.taps = p.taps.widen().meet(f.support)
		if l := chooseLayout(widened.shape()); l.cost < cheapest {
			return f.spectral.apply(ctx, f.workspace, widened, l)
		}
	}
	if sparse < direct {
		return 0, f.sparse.apply(ctx, f.workspace, p, sparse)
	}
	return 0, f.direct.apply(ctx, f.workspace, p, f.support, direct)
}

// clip zeroes the outputs that no term reaches, and returns what remains to be done.
func (f *Filter) clip(dst, signal []float64, offset int) problem {
	if f.support.empty() || offset <= -len(dst) || offset >= len(signal)+len(f.kernel) {
		clear(dst)
		return problem{}
	}
	p := problem{dst: dst, kernel: f.kernel, signal: signal, offset: offset, outputs: span{offset, offset + len(dst)}}
	p.samples = p.outputs.minus(f.support).meet(span{0, len(signal)}).trimZeros(signal)
	if p.samples.empty() {
		clear(dst)
		return problem{}
	}
	p.taps = p.outputs.minus(p.samples).meet(f.support)
	p.outputs = p.outputs.meet(p.samples.plus(p.taps))
	clear(dst[:p.outputs.from-offset])
	clear(dst[p.outputs.to-offset:])
	return p
}

// resize returns a slice of n values with arbitrary contents, in the same memory if that is large enough.
func resize[T float64 | vec.Norms](values []T, n int) []T {
	if n > cap(values) {
		return make([]T, n, max(n, 2*cap(values)))
	}
	return values[:n]
}
