package paths

import (
	"context"
	"errors"
	"sync"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// taskCost is about half a millisecond of work, in the unit of sample.Sampler.
const taskCost = 1 << 20

// A Runner spreads cohorts over goroutines. It serves one call of the public API.
type Runner struct {
	Seed    uint64
	Workers int // 0 for one to a core
	// Progress, unless nil, is told the paths finished and the paths begun on, over all of the runner's runs.
	Progress func(done, total int)

	done, total, expected int
}

// Expect makes Progress count so many further paths as begun on, although they will take several runs.
func (r *Runner) Expect(paths int) { r.expected = r.total + paths }

// TaskPaths returns how many paths of the given cost make a task. Runs that are cut at its multiples give the same sums as one.
func TaskPaths(cost float64) int {
	return lanes.Width * int(max(taskCost/lanes.Width/max(cost, setUpCost), 1))
}

// A Worker is the state of one goroutine.
type Worker struct {
	Run func(Cohort)
	// Fold, unless nil, is called after each task of several cohorts. Folds come one at a time and in the order
	// of the paths, and tasks do not depend on the number of workers, so sums of floats come out the same.
	Fold func()

	interrupt *sample.Interrupt
}

var errPanicked = errors.New("paths: a worker panicked")

// Run covers the paths from one number up to another, each of the given cost. The first is a multiple of lanes.Width.
// It calls newWorker once for each goroutine, one call at a time. If a worker panics, so does Run, once all have stopped.
func (r *Runner) Run(parent context.Context, from, to int, cost float64, newWorker func(*sample.Interrupt) Worker) error {
	if err := parent.Err(); err != nil || from == to {
		return err
	}
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)
	turn, folded := sync.NewCond(new(sync.Mutex)), 0
	locked := func(f func()) {
		turn.L.Lock()
		defer turn.L.Unlock()
		f()
		turn.Broadcast()
	}
	defer context.AfterFunc(ctx, func() { locked(func() {}) })() // wakes the workers that wait for their turn

	r.total += to - from
	taskPaths := TaskPaths(cost)
	workers := make([]Worker, parallel.Workers(r.Workers))
	err := parallel.ForWorkers(len(workers), (to-from-1)/taskPaths+1, func(id, task int) error {
		finished := false
		defer func() {
			if !finished {
				stop(errPanicked) // any other cause has come first
			}
		}()
		w := &workers[id]
		if w.Run == nil { // made on its own goroutine, a worker's memory shares no cache line with another's
			interrupt := sample.NewInterrupt(ctx, stop)
			locked(func() { *w = newWorker(interrupt) })
			w.interrupt = interrupt
		}
		first := from + task*taskPaths
		size := min(taskPaths, to-first)
		for offset := 0; offset < size && !w.interrupt.Stopped(lanes.Width*setUpCost); offset += lanes.Width {
			w.Run(Cohort{r.Seed, (first + offset) / lanes.Width, min(lanes.Width, size-offset)})
		}
		locked(func() {
			for w.Fold != nil && folded != task && ctx.Err() == nil {
				turn.Wait()
			}
			if ctx.Err() == nil {
				folded++
				r.report(size, w.Fold)
			}
		})
		finished = true
		return ctx.Err()
	})
	return fault.First(parent.Err(), context.Cause(ctx), err)
}

// report folds a finished task, and counts its paths.
func (r *Runner) report(paths int, fold func()) {
	if fold != nil {
		fold()
	}
	if r.done += paths; r.Progress != nil {
		r.Progress(r.done, max(r.total, r.expected))
	}
}
