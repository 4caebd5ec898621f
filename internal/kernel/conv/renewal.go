package conv

import (
	"context"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/kernel/vec"
)

const (
	renewalBlock = 128 // points solved at once
	shortKernel  = 256 // taps up to which a renewal gains little from an FFT
)

// Renewal solves x[j] = source[j] + Σ_{k≤j} kernel[k]·x[j−k] for j < len(source), in time n·log²n.
// It needs kernel[0] < 1 and Σ kernel[k]·e^{Tilt·k} ≤ 1 up to rounding. Tilt·len(source) is at most 750.
//
// Beyond the relative rounding of a direct recursion, x[j] is off by at most noise·e^{−Tilt·j}.
// That bound lets the errors of all renewals add up with one sign, so it is often a thousand times too large.
// The only error is the context's.
func Renewal(ctx context.Context, kernel, source []float64, o Options) (x []float64, noise float64, err error) {
	kernel = kernel[:span{0, min(len(kernel), len(source))}.trimZeros(kernel).to]
	direct, rate, c := o.Direct || len(kernel) <= shortKernel, newTilt(o.Tilt).rate, newWorkspace(parallel.Workers(o.Workers))
	if direct {
		rate = 0
	}
	x = make([]float64, len(source))
	if err := tiltInto(ctx, c, x, source, rate); err != nil {
		return nil, 0, err
	}
	if rate == 0 {
		return solveRenewal(ctx, c, kernel, x, direct)
	}
	if floats.Max(x) > 1e130 { // a source that does not decay, whose squares would overflow
		x, noise, err = Renewal(ctx, kernel, source, Options{Workers: o.Workers})
		half := math.Exp(o.Tilt * float64(len(source)) / 2)
		return x, noise * half * half, err
	}
	tilted := make([]float64, len(kernel))
	if err := tiltInto(ctx, c, tilted, kernel, rate); err != nil {
		return nil, 0, err
	}
	if x, noise, err = solveRenewal(ctx, c, tilted, x, false); err != nil {
		return nil, 0, err
	}
	return x, noise, tiltInto(ctx, c, x, x, -rate)
}

// solveRenewal turns x from the source into the solution, with no tilt.
//
// It is divide and conquer, unrolled: when the solved blocks number an odd multiple of 2^level,
// the last 2^level of them pass their terms on to the next 2^level.
func solveRenewal(ctx context.Context, c *workspace, kernel, x []float64, direct bool) ([]float64, float64, error) {
	if len(kernel) == 0 {
		return x, 0, ctx.Err()
	}
	// Beyond the top level, the reach is the whole kernel and no longer grows.
	top := bits.Len(uint((len(kernel) - 1) / renewalBlock))
	filters, noises := make([]*Filter, top+1), make([]float64, top+1)
	solver := newBlockSolver(kernel)
	passed := make([]float64, 0, min(len(kernel), len(x)/2))
	for solved := renewalBlock; ; solved += renewalBlock {
		solver.solve(x[solved-renewalBlock : min(solved, len(x))])
		if solved >= len(x) {
			return x, renewalNoise(kernel, x, noises), ctx.Err()
		}
		level := min(bits.TrailingZeros(uint(solved/renewalBlock)), top)
		width := renewalBlock << level
		if filters[level] == nil {
			filters[level] = newFilter(kernel[:min(2*width, len(kernel))], Options{Direct: direct}, c)
		}
		passed = passed[:min(width, len(kernel), len(x)-solved)]
		noise, err := filters[level].Apply(ctx, passed, x[solved-width:solved], width)
		if err != nil {
			return nil, 0, err
		}
		vec.AddScaled(x[solved:][:len(passed)], 1, passed)
		noises[level] = max(noises[level], noise)
		if level < top && solved+2*width >= len(x) {
			filters[level] = nil // its last use; the large ones hold much memory
		}
	}
}

// A blockSolver solves one block, by convolving it with the solution for a unit source at zero.
type blockSolver struct {
	reversed [renewalBlock]float64 // that solution, last value first
	padded   [2 * renewalBlock]float64
}

func newBlockSolver(kernel []float64) *blockSolver {
	var b blockSolver
	const last = renewalBlock - 1
	b.reversed[last] = 1 / (1 - kernel[0])
	for j := 1; j <= last; j++ {
		b.reversed[last-j] = vec.Dot(kernel[1:min(j+1, len(kernel))], b.reversed[last-j+1:]) / (1 - kernel[0])
	}
	return &b
}

func (b *blockSolver) solve(block []float64) {
	copy(b.padded[renewalBlock-1:], block)
	vec.Correlate(block, b.reversed[:], b.padded[:])
}

// renewalNoise bounds the error of x. The noise of each level enters an equation at most once, and then acts as a
// source. So it grows by the expected number of renewals before n = len(x), which is at most 1/(1 − Σ kernel),
// and by Wald's identity at most 2n/E min(step, n), where the missing mass counts as an endless step.
func renewalNoise(kernel, x, noises []float64) float64 {
	residual := floats.Sum(noises)
	if residual == 0 {
		return 0
	}
	residual += 32 * roundoff * floats.Max(x) // from the tilt and the direct sums
	n, mean := float64(len(x)), 0.0
	for k, tap := range kernel {
		mean += float64(k) * tap
	}
	missing := max(0, 1-floats.Sum(kernel))
	return residual * min(1/missing, 2*n/(mean+n*missing))
}
