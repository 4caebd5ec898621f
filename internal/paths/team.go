package paths

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/goruin/ruin/internal/lanes"
	"github.com/goruin/ruin/internal/sample"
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
	relay  func() // repeats, on the caller's goroutine, whatever ended a worker abruptly
}

var errAbrupt = errors.New("paths: a worker ended abruptly")

// Run covers the paths from one number up to another, each of the given cost. The first is a multiple of lanes.Width.
// It calls hire once for each goroutine, before any starts. If a worker panics, so does Run, once all have stopped.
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
	shifts := make([]func(), count)
	var group sync.WaitGroup
	for i := range shifts {
		watch := sample.NewWatch(ctx, stop)
		worker := hire(watch)
		shifts[i] = func() {
			defer group.Done()
			r.work(worker, watch)
		}
	}
	group.Add(count)
	for _, shift := range shifts {
		go shift()
	}
	group.Wait()

	if r.relay != nil {
		r.relay()
	}
	if err := parent.Err(); err != nil {
		return err
	}
	return context.Cause(ctx)
}

func (r *run) work(worker Worker, watch *sample.Watch) {
	returned := false
	defer func() {
		switch value := recover(); {
		case value != nil:
			r.abandon(func() { panic(value) })
		case !returned:
			r.abandon(runtime.Goexit)
		}
	}()
	for r.nextTask(worker, watch) {
	}
	returned = true
}

// nextTask does one task, and reports whether there may be more.
func (r *run) nextTask(worker Worker, watch *sample.Watch) bool {
	task := int(r.taken.Add(1) - 1)
	if task >= r.tasks {
		return false
	}
	first := r.from + task*r.taskPaths
	size := min(r.taskPaths, r.to-first)
	for offset := 0; offset < size; offset += lanes.Width {
		worker.Run(Cohort{r.Seed, (first + offset) / lanes.Width, min(lanes.Width, size-offset)})
		if watch.Stopped(0) {
			r.abandon(nil)
			return false
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for worker.Fold != nil && r.folded != task && !r.over {
		r.turn.Wait()
	}
	if r.over {
		return false
	}
	if worker.Fold != nil {
		worker.Fold()
		r.folded++
		r.turn.Broadcast()
	}
	if r.done += size; r.Progress != nil {
		r.Progress(r.done, r.total)
	}
	return true
}

// abandon ends the run, and frees the workers that wait for their turn.
func (r *run) abandon(relay func()) {
	r.stop(errAbrupt)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.over = true; r.relay == nil {
		r.relay = relay
	}
	r.turn.Broadcast()
}
