package recursion

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
)

// A lawStage moves the surplus by an independent draw, which is a convolution.
type lawStage struct {
	pieces      []kernelPiece
	outside     []float64 // for claims, by point, the chance of falling below zero; for premiums, of passing the end
	premiums    bool
	noiseFactor float64 // what the stage multiplies tilted noise by
	scratch     []float64
}

// A kernelPiece convolves with a run of a law's masses.
type kernelPiece struct {
	filter *conv.Filter
	offset int
	lift   float64 // turns the filter's noise into the table's, which is counted from another origin
}

// newLawStage sums the first directTaps masses directly. The noise of an FFT is in proportion
// to the masses that go into it, so under a heavy tail that takes away nearly all of it.
func newLawStage(amounts law.Lattice, premiums bool, directTaps int, o conv.Options) *lawStage {
	masses := amounts.Trimmed()
	s := &lawStage{outside: amounts.Survival(), premiums: premiums}
	exponent := o.Tilt
	if premiums {
		exponent = -o.Tilt
		slices.Reverse(s.outside)
	} else if last := slices.Index(s.outside, 0); last >= 0 {
		s.outside = s.outside[:last]
	}
	for k, mass := range masses {
		s.noiseFactor += mass * math.Exp(exponent*float64(k))
	}
	addPiece := func(from, to int, direct bool) {
		offset := -from
		if premiums {
			slices.Reverse(masses[from:to])
			offset = to - 1
		}
		if o.Direct = direct; from < to {
			s.pieces = append(s.pieces, kernelPiece{conv.NewFilter(masses[from:to], o), offset, math.Exp(-o.Tilt * float64(offset))})
		}
	}
	split := min(directTaps, len(masses))
	addPiece(0, split, true)
	addPiece(split, len(masses), false)
	return s
}

func (s *lawStage) apply(ctx context.Context, dst, src *valueTable) error {
	length := src.length
	if src.hold {
		length = max(length, dst.length)
		src.pad(0, length)
	}
	for state := range dst.rows {
		out := dst.row(state)
		noise, err := s.convolve(ctx, out, src.rows[state][src.margin:src.margin+length])
		if err != nil {
			return err
		}
		dst.noise[state] = src.noise[state]*s.noiseFactor + noise
		if s.premiums {
			src.addPast(out, state, s.outside[len(s.outside)-length:])
		} else if n := min(len(out), len(s.outside)); src.ruined > 0 {
			vec.AddScaled(out[:n], 1, s.outside[:n])
		}
	}
	return nil
}

func (s *lawStage) convolve(ctx context.Context, dst, signal []float64) (noise float64, err error) {
	for i, piece := range s.pieces {
		out := dst
		if i > 0 {
			s.scratch = slices.Grow(s.scratch[:0], len(dst))[:len(dst)]
			out = s.scratch
		}
		added, err := piece.filter.Apply(ctx, out, signal, piece.offset)
		if err != nil {
			return 0, err
		}
		if noise += added * piece.lift; i > 0 {
			vec.AddScaled(dst, 1, out)
		}
	}
	return noise, nil
}
