package conv

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fft"
	"github.com/goruin/ruin/internal/vec"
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
	step   jobStep

	plan        *fft.Plan
	transformed span // the taps behind the spectrum
	spectrum    []float64
	loadedTaps  operand
}

func (s *spectralSums) apply(ctx context.Context, c *crew, p problem, l layout) (noise float64, err error) {
	s.problem, s.hop = p, int(l.hop)
	if err := s.prepare(ctx, c, int(l.size)); err != nil {
		return 0, err
	}
	s.noises = resize(s.noises, p.outputs.pieces(s.hop))
	if s.plan.Size() > sharedSize {
		err = s.runShared(ctx, c)
	} else {
		err = c.run(ctx, s, len(s.noises), l.cost)
	}
	if err != nil {
		return 0, err
	}
	underflow := 2 * math.SmallestNonzeroFloat64 * s.tilt.at(p.outputs.to)
	return slices.Max(s.noises) + underflow, nil
}

// prepare makes sure that the spectrum is that of the problem's taps at this size.
func (s *spectralSums) prepare(ctx context.Context, c *crew, size int) error {
	if s.plan == nil || s.plan.Size() != size {
		s.plan, s.spectrum, s.transformed = fft.NewPlan(size), resize(s.spectrum, size), span{}
		s.tilt.cover(size)
	}
	if s.transformed == s.taps {
		return nil
	}
	s.transformed = span{}
	if err := ctx.Err(); err != nil {
		return err
	}
	block := s.block(&c.scratch[0])
	s.loadedTaps = load(block, s.taps.of(s.kernel), s.tilt.up)
	if err := s.share(ctx, c, s.plan.Transform(s.spectrum, block)); err != nil {
		return err
	}
	s.transformed = s.taps
	return nil
}

func (s *spectralSums) block(w *scratch) []float64 {
	w.values = resize(w.values, s.plan.Size())
	return w.values
}

// run does one block alone.
func (s *spectralSums) run(index int, w *scratch) {
	block := s.block(w)
	samples := load(block, s.window(index).of(s.signal), s.tilt.up)
	job := s.plan.Convolve(block, s.spectrum)
	for step := range job.Steps() {
		for task := range job.Tasks(step) {
			job.Run(step, task)
		}
	}
	s.unload(index, block, samples)
}

// runShared does the blocks in turn, each with the whole crew.
func (s *spectralSums) runShared(ctx context.Context, c *crew) error {
	block := s.block(&c.scratch[0])
	for index := range s.noises {
		samples := load(block, s.window(index).of(s.signal), s.tilt.up)
		if err := s.share(ctx, c, s.plan.Convolve(block, s.spectrum)); err != nil {
			return err
		}
		s.unload(index, block, samples)
	}
	return nil
}

// window returns the samples that a block needs.
func (s *spectralSums) window(index int) span {
	return s.outputs.piece(index, s.hop).minus(s.taps).meet(s.samples)
}

// unload writes out a block's outputs, and records their noise.
func (s *spectralSums) unload(index int, block []float64, samples operand) {
	outputs, origin := s.outputs.piece(index, s.hop), s.window(index).from+s.taps.from
	first, unit := outputs.from-origin, samples.unit*s.loadedTaps.unit
	vec.WeighPositive(s.target(outputs), block[first:], s.tilt.undo(first), unit*2/float64(len(block)))
	s.noises[index] = productNoise(samples, s.loadedTaps, len(block)) * s.tilt.at(origin) * unit
}

// A jobStep is one step of a transform, as a batch.
type jobStep struct {
	job  fft.Job
	step int
}

func (j *jobStep) run(task int, _ *scratch) { j.job.Run(j.step, task) }

func (s *spectralSums) share(ctx context.Context, c *crew, job fft.Job) error {
	const stepCost = 0.6 // for each value
	for step := range job.Steps() {
		s.step = jobStep{job, step}
		if err := c.run(ctx, &s.step, job.Tasks(step), stepCost*float64(s.plan.Size())); err != nil {
			return err
		}
	}
	return nil
}
