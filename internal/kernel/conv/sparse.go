package conv

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/vec"
)

const sparsePiece = 2048 // outputs in one task: 16 KB, which stay in the first cache

// sparseSums adds one shifted copy of the signal for each tap that is not zero.
type sparseSums struct {
	problem
	places []int // of the taps that are not zero; nil for a dense kernel
}

// sparsePlaces lists the taps that are not zero, unless there are too many for sparse sums to beat direct ones.
func sparsePlaces(kernel []float64, support span) []int {
	count, most := 0, int(float64(support.len())*directTermCost/sparseTermCost)
	for _, tap := range support.of(kernel) {
		if tap != 0 {
			if count++; count > most {
				return nil
			}
		}
	}
	places := make([]int, 0, count)
	for k := support.from; k < support.to; k++ {
		if kernel[k] != 0 {
			places = append(places, k)
		}
	}
	return places
}

func (p *sparseSums) within(taps span) []int {
	from, _ := slices.BinarySearch(p.places, taps.from)
	to, _ := slices.BinarySearch(p.places, taps.to)
	return p.places[from:to]
}

func (p *sparseSums) cost(next problem) float64 {
	if p.places == nil {
		return math.Inf(1)
	}
	return sparseTermCost * float64(len(p.within(next.taps))) * float64(min(next.outputs.len(), next.samples.len()))
}

func (p *sparseSums) apply(ctx context.Context, c *workspace, next problem, cost float64) error {
	p.problem = next
	return c.run(ctx, p, next.outputs.pieces(sparsePiece), cost)
}

func (p *sparseSums) run(task int, s *scratch) {
	outputs := p.outputs.piece(task, sparsePiece)
	places := p.within(outputs.minus(p.samples))
	s.weights, s.rows = s.weights[:0], s.rows[:0]
	for _, k := range places {
		if p.samples.shift(k).meet(outputs) == outputs {
			s.weights, s.rows = append(s.weights, p.kernel[k]), append(s.rows, outputs.shift(-k).of(p.signal))
		}
	}
	vec.Mix(p.target(outputs), s.weights, s.rows)
	for _, k := range places {
		if reached := p.samples.shift(k).meet(outputs); reached != outputs {
			vec.AddScaled(p.target(reached), p.kernel[k], reached.shift(-k).of(p.signal))
		}
	}
}
