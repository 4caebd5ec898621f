package sample

import (
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/tabulate"
)

// This file draws from the cells of a law's table.

// tabulated returns the sampler of the part's family, clamped as the part is and then tilted.
func (b builder) tabulated(p law.Part, tilt float64) (Sampler, error) {
	cells, err := tabulate.Part(b.ctx, p, tilt)
	if err != nil {
		return Sampler{}, err
	}
	return fromCells(cells), nil
}

// fromCells inverts the table if it can. Its draws then move only a little when the table does, as on another processor.
func fromCells(t *tabulate.Table) Sampler {
	if t.Tilt != 0 {
		return byRejection(t)
	}
	inverse := t.Inverse()
	return uniform().then(10, func(_ *lanes.Kernels, dst []lanes.Row) {
		for r := range dst {
			inverse.Apply(dst[r][:])
		}
	})
}

// byRejection draws from the family within a cell, and then applies the tilt, which varies little across it.
func byRejection(t *tabulate.Table) Sampler {
	return rejection(t.Bounds, func(dst, allowances *lanes.Row, picks *[lanes.Width]int32) {
		for lane, u := range dst {
			c := &t.Cells[picks[lane]]
			x := c.Invert(u)
			dst[lane] = [2]float64{lanes.Rejected, x}[lanes.Indicator(c.Highest-float64(t.Tilt*x) < allowances[lane])]
		}
	})
}

// rejection picks a cell for each lane by its weight. Then propose turns the uniform draws in dst into candidates from
// those cells, or lanes.Rejected. To accept with chance e^−y, it compares y with the allowance, an exponential draw.
func rejection(weights []float64, propose func(dst, allowances *lanes.Row, picks *[lanes.Width]int32)) Sampler {
	cells := newAlias(weights)
	return Sampler{15, func(s *Source) Fill {
		uniforms, pickers, exponentials := uniform().Start(s), uniform().Start(s), exponential(1).Start(s)
		choices, allowances, picks := lanes.Buffer(), lanes.Buffer(), new([lanes.Width]int32)
		return func(dst []lanes.Row) {
			uniforms(dst)
			pickers(choices[:len(dst)])
			exponentials(allowances[:len(dst)])
			for r := range dst {
				for lane, u := range &choices[r] {
					picks[lane] = cells.pick(u)
				}
				propose(&dst[r], &allowances[r], picks)
			}
		}
	}}.retried()
}
