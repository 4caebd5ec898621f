package paths

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// taskCost is about half a millisecond of work, in the unit of sample.Recipe.
const taskCost = 1 << 20

// A Team spreads cohorts over goroutines. It serves one call of the public API.
type Team struct {
	Seed    uint64
	Workers int // 0 for one to a core
	// Progress, unless nil, is told the paths finished and the paths begun on, over all of the team's runs.
	Progress func(done, total int)

	done, total int
}

// A Worker is the state of one goroutine.
type Worker struct {
	Run func(Cohort)
	// Fold, unless nil, is called after each task of several cohorts. Folds come one at a time and in the order
	// of the paths, and tasks do not depend on the number of workers, so sums of floats come out the same.
	Fold func()
}

// A run is the state that the workers share.
type run struct {
	*Team
	from, to, taskPaths, tasks int
	taken                      atomic.Int64
	stop                       context.CancelCauseFunc

	mu     sync.Mutex
	turn   *sync.Cond
	folded int
	over   bool
}

// Run covers the paths from one number up to another, each of the given cost. The first is a multiple of lanes.Width.
// It calls hire once for each goroutine, one call at a time. If a worker panics, so does Run, once all have stopped.
func (t *Team) Run(parent context.Context, from, to int, cost float64, hire func(*sample.Watch) Worker) error {
	if err := parent.Err(); err != nil || from == to {
		return err
	}
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)
	r := &run{Team: t, from: from, to: to, stop: stop, taskPaths: lanes.Width * int(max(taskCost/lanes.Width/max(cost, 16), 1))}
	r.tasks, r.turn = (to-from-1)/r.taskPaths+1, sync.NewCond(&r.mu)
	t.total += to - from

	count := min(runtime.GOMAXPROCS(0), r.tasks)
	if t.Workers > 0 {
		count = min(count, t.Workers)
	}
	err := parallel.For(count, count, func(int) error { return r.work(sample.NewWatch(ctx, stop), hire) })
	return fault.First(parent.Err(), context.Cause(ctx), err)
}

var errStopped = errors.New("paths: the run was stopped")

// work does tasks while there are any. If it ends sooner, even by a panic, so does the whole run.
func (r *run) work(watch *sample.Watch, hire func(*sample.Watch) Worker) error {
	finished := false
	defer func() {
		if !finished {
			r.abandon()
		}
	}()
	worker := r.hire(watch, hire)
	for task := r.taken.Add(1) - 1; task < int64(r.tasks); task = r.taken.Add(1) - 1 {
		first := r.from + int(task)*r.taskPaths
		size := min(r.taskPaths, r.to-first)
		for offset := 0; offset < size; offset += lanes.Width {
			worker.Run(Cohort{r.Seed, (first + offset) / lanes.Width, min(lanes.Width, size-offset)})
			if watch.Stopped(0) {
				return errStopped
			}
		}
		r.report(int(task), size, worker.Fold)
	}
	finished = true
	return nil
}

// hire runs on the worker's own goroutine. Its memory then comes from that core's pages, and shares no cache line with another's.
func (r *run) hire(watch *sample.Watch, hire func(*sample.Watch) Worker) Worker {
	r.mu.Lock()
	defer r.mu.Unlock()
	return hire(watch)
}

// report folds a finished task in its turn, and counts its paths.
func (r *run) report(task, size int, fold func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if fold != nil {
		for r.folded != task && !r.over {
			r.turn.Wait()
		}
		fold()
		r.folded++
		r.turn.Broadcast()
	}
	if r.done += size; r.Progress != nil && !r.over {
		r.Progress(r.done, r.total)
	}
}

// abandon ends the run, and frees the workers that wait for their turn.
func (r *run) abandon() {
	r.stop(errStopped)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.over = true
	r.turn.Broadcast()
}
