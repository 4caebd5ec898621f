package conv

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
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

// A crew runs batches, on several goroutines where that pays.
type crew struct {
	scratch []scratch // by worker
	next    atomic.Int64
	helpers sync.WaitGroup
}

func newCrew(workers int) *crew {
	limit := runtime.GOMAXPROCS(0)
	if workers > 0 {
		limit = min(limit, workers)
	}
	return crewOf(limit)
}

func crewOf(workers int) *crew { return &crew{scratch: make([]scratch, workers)} }

// run does every task of a batch that takes about cost nanoseconds, unless the context ends first.
func (c *crew) run(ctx context.Context, b batch, tasks int, cost float64) error {
	workers := int(max(1, min(float64(min(len(c.scratch), tasks)), cost/shareCost)))
	turn := int(max(1, float64(tasks)*min(1, checkCost/cost)))
	c.next.Store(0)
	for worker := 1; worker < workers; worker++ {
		c.helpers.Add(1)
		go func() {
			defer c.helpers.Done()
			c.work(ctx, b, tasks, turn, &c.scratch[worker])
		}()
	}
	c.work(ctx, b, tasks, turn, &c.scratch[0])
	c.helpers.Wait()
	return ctx.Err()
}

// work claims tasks, turn at a time, until none is left.
func (c *crew) work(ctx context.Context, b batch, tasks, turn int, s *scratch) {
	for {
		first := int(c.next.Add(int64(turn))) - turn
		if first >= tasks || ctx.Err() != nil {
			return
		}
		for task := first; task < min(first+turn, tasks); task++ {
			b.run(task, s)
		}
	}
}

// streamPiece is the number of values in one task of a plain pass over memory.
const streamPiece = 1 << 14

type batchFunc func(task int)

func (f batchFunc) run(task int, _ *scratch) { f(task) }

// stream visits the indices below n, piece by piece. Such passes are worth sharing, and need to watch the context,
// because the first touch of fresh memory is slow.
func (c *crew) stream(ctx context.Context, n int, visit func(span)) error {
	all := span{0, n}
	return c.run(ctx, batchFunc(func(task int) { visit(all.piece(task, streamPiece)) }), all.pieces(streamPiece), streamCost*float64(n))
}
