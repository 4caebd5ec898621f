package conv

import (
	"context"

	"github.com/goruin/ruin/internal/kernel/parallel"
)

const (
	shareCost = 150e3 // nanoseconds of work that pay for waking a goroutine
	checkCost = 50e3  // nanoseconds of work between looks at the context
)

// A batch is work cut into tasks that are independent of each other and of who runs them.
type batch interface {
	run(task int, s *scratch)
}

// scratch is the memory of one worker.
type scratch struct {
	values  []float64
	weights []float64
	rows    [][]float64
	block   block
}

// A workspace holds the memory of each worker, and runs batches on as many of them as pays.
type workspace struct{ scratch []scratch }

func newWorkspace(workers int) *workspace { return &workspace{make([]scratch, workers)} }

// run does every task of a batch that takes about cost nanoseconds, unless the context ends first.
func (c *workspace) run(ctx context.Context, b batch, tasks int, cost float64) error {
	all, size := span{0, tasks}, int(max(1, float64(tasks)*min(1, checkCost/cost)))
	if workers := int(min(float64(len(c.scratch)), cost/shareCost)); workers > 1 {
		return parallel.ForWorkers(workers, all.pieces(size), func(worker, piece int) error {
			return c.scratch[worker].do(ctx, b, all.piece(piece, size))
		})
	}
	// One worker needs no pool, and so allocates nothing.
	for piece := range all.pieces(size) {
		if err := c.scratch[0].do(ctx, b, all.piece(piece, size)); err != nil {
			return err
		}
	}
	return nil
}

// do runs some tasks, and then looks at the context.
func (s *scratch) do(ctx context.Context, b batch, tasks span) error {
	for task := tasks.from; task < tasks.to; task++ {
		b.run(task, s)
	}
	return ctx.Err()
}

// streamPiece is the number of values in one task of a plain pass over memory.
const streamPiece = 1 << 14

type batchFunc func(task int)

func (f batchFunc) run(task int, _ *scratch) { f(task) }

// stream visits the indices below n, piece by piece. Such passes are worth sharing, and need to watch the context,
// because the first touch of fresh memory is slow.
func (c *workspace) stream(ctx context.Context, n int, visit func(span)) error {
	all := span{0, n}
	return c.run(ctx, batchFunc(func(task int) { visit(all.piece(task, streamPiece)) }), all.pieces(streamPiece), streamCost*float64(n))
}
