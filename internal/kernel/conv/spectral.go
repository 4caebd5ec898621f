package conv

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/kernel/vec"
)

// sharedSize is the size above which the workers share each transform, instead of taking one each.
const sharedSize = 1 << 17

// spectralSums convolves by overlap-save, of which one large transform is the case of a single block.
// Each block is tilted from its own start, so that one short table serves them all.
type spectralSums struct {
	problem
	tilt   tilt
	hop    int
	noises []float64 // by block

	plan        *fft.Plan
	transformed span // the taps behind the spectrum
	spectrum    []float64
	loadedTaps  operand
}

func (s *spectralSums) apply(ctx context.Context, c *workspace, p problem, l layout) (noise float64, err error) {
	s.problem, s.hop = p, int(l.hop)
	s.noises = resize(s.noises, p.outputs.pieces(s.hop))
	if err := s.replan(ctx, c, int(l.size)); err != nil {
		return 0, err
	}
	// A pass that the context cuts short is caught below, before anything is kept.
	together := func(b batch, tasks int) { _ = c.run(ctx, b, tasks, streamCost*l.size) }
	if s.transformed != s.taps {
		b := s.blockOf(&c.scratch[0])
		s.transformed, s.loadedTaps = span{}, b.load(together, s.taps.of(s.kernel), s.tilt.up)
		b.transform(together, s.plan.Transform(s.spectrum, b.values))
	}
	if l.size <= sharedSize {
		err = c.run(ctx, s, len(s.noises), l.cost)
	} else {
		for index := 0; index < len(s.noises) && err == nil; index++ {
			s.convolve(together, index, s.blockOf(&c.scratch[0]))
			err = ctx.Err()
		}
	}
	if err != nil {
		return 0, err
	}
	s.transformed = s.taps
	underflow := 2 * math.SmallestNonzeroFloat64 * s.tilt.at(p.outputs.to)
	return slices.Max(s.noises) + underflow, nil
}

func (s *spectralSums) replan(ctx context.Context, c *workspace, size int) error {
	if s.plan != nil && s.plan.Size() == size {
		return nil
	}
	s.plan, s.spectrum, s.transformed = nil, resize(s.spectrum, size), span{}
	if err := cmp.Or(ctx.Err(), s.tilt.cover(ctx, c, size)); err != nil {
		return err
	}
	s.plan = fft.NewPlan(size)
	return ctx.Err()
}

func (s *spectralSums) blockOf(w *scratch) *block {
	w.block.values = resize(w.block.values, s.plan.Size())
	return &w.block
}

func (s *spectralSums) run(index int, w *scratch) { s.convolve(alone, index, s.blockOf(w)) }

// convolve writes one block's outputs, and records their noise.
func (s *spectralSums) convolve(run runner, index int, b *block) {
	outputs := s.outputs.piece(index, s.hop)
	window := outputs.minus(s.taps).meet(s.samples)
	samples := b.load(run, window.of(s.signal), s.tilt.up)
	b.transform(run, s.plan.Convolve(b.values, s.spectrum))
	origin, unit, size := window.from+s.taps.from, samples.unit*s.loadedTaps.unit, s.plan.Size()
	b.unload(run, s.target(outputs), outputs.from-origin, s.tilt.down, unit*2/float64(size))
	s.noises[index] = productNoise(samples, s.loadedTaps, size, s.tilt.rate != 0) * s.tilt.at(origin) * unit
}

const roundoff = 0x1p-53

// An operand describes one input of an FFT, as it was loaded.
type operand struct {
	vec.Norms
	unit float64 // the loaded values times unit are the tilted ones
}

// euclidean returns a bound on the 2-norm, even if the squares have underflowed.
func (o operand) euclidean() float64 {
	if o.Squares < 0x1p-1000 {
		return o.Sum
	}
	return math.Sqrt(o.Squares)
}

// productNoise bounds the error of each value in the convolution of a and b, in their loaded units.
//
// Nothing cancels in non-negative inputs, so the error is some roundings of the largest output, which Hölder's
// inequality bounds. It is greater where the outputs are level, since equal values round alike, and Young's inequality
// bounds their root mean square. The factors are measured, not proven: they give twice the worst error seen.
func productNoise(a, b operand, size int, tilted bool) float64 {
	largest := min(a.euclidean()*b.euclidean(), a.Sum*b.Peak, a.Peak*b.Sum)
	level := min(largest, min(a.Sum*b.euclidean(), a.euclidean()*b.Sum)/math.Sqrt(float64(size)))
	roundings := float64(bits.Len(uint(size))+8) * (0.6*largest + 1.8*level)
	if tilted {
		roundings += 8 * largest
	}
	return roundoff * roundings
}
