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
