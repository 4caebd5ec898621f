package recursion

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/kernel/vec"
)

// A stage takes a table back over one of the things that happen in a period: claims, premium or interest.
// Doing them one after another is what makes the work grow with the sum of the chains' sizes, not their product.
type stage interface {
	// apply fills dst, whose length is set, from src.
	apply(ctx context.Context, dst, src *valueTable) error
}

// An axis locates one chain's state within the joint state.
type axis struct{ stride, states int }

func (a axis) of(joint int) int          { return joint / a.stride % a.states }
func (a axis) with(joint, state int) int { return joint + (state-a.of(joint))*a.stride }

// parallelWork is the multiplications in a stage from which waking more goroutines pays.
const parallelWork = 2_000_000

// spread runs task over ranges that cover [0, n), on several goroutines if the work is large enough.
func spread(ctx context.Context, workers, n int, work float64, task func(from, to int)) error {
	if work < parallelWork {
		task(0, n)
		return nil
	}
	pieces := min(n, max(int(min(work/parallelWork, 1024)), 8))
	return parallel.For(workers, pieces, func(piece int) error {
		task(n*piece/pieces, n*(piece+1)/pieces)
		return ctx.Err()
	})
}

// A move takes a chain to a state and the surplus by some lattice points.
type move struct{ state, shift int }

// A chainStage draws the next state of a chain, and moves the surplus by its amount. A constant is a chain with one state.
type chainStage struct {
	axis
	moves   []move
	weights [][]float64 // by state, the chance of each move
	tilt    float64
	workers int

	windows [][]float64 // scratch, kept for a stage with little work
}

func (c *chainStage) apply(ctx context.Context, dst, src *valueTable) error {
	below, above := 0, 0
	for _, m := range c.moves {
		below, above = max(below, -m.shift), max(above, m.shift)
	}
	src.pad(below, dst.length+above)
	work := float64(len(dst.rows)*len(c.moves)) * float64(dst.length)
	return spread(ctx, c.workers, len(dst.rows), work, func(from, to int) {
		windows := c.windows
		if work >= parallelWork {
			windows = make([][]float64, len(c.moves))
		}
		for k := from; k < to; k++ {
			// States that differ only on this axis read the same windows, so they run together.
			joint := c.with(k/c.states%c.stride+k/(c.states*c.stride)*c.states*c.stride, k%c.states)
			weights := c.weights[c.of(joint)]
			dst.noise[joint] = 0
			for i, m := range c.moves {
				next := c.with(joint, m.state)
				windows[i] = src.rows[next][src.margin+m.shift:]
				if noise := src.noise[next]; noise > 0 {
					dst.noise[joint] += weights[i] * noise * math.Exp(-c.tilt*float64(m.shift))
				}
			}
			vec.Mix(dst.row(joint), weights, windows)
		}
	})
}
