package sample

import (
	"context"
	"runtime"
)

// yieldAfter is about a quarter of a millisecond of work, in the unit of Sampler.Cost.
const yieldAfter = 1e6

// An Interrupt tells one worker when to give up.
type Interrupt struct {
	done <-chan struct{}
	fail context.CancelCauseFunc
	work float64
	_    [104]byte // fills two cache lines, since work is written often
}

// NewInterrupt returns an interrupt on a context, which fail cancels.
func NewInterrupt(ctx context.Context, fail context.CancelCauseFunc) *Interrupt {
	return &Interrupt{done: ctx.Done(), fail: fail}
}

// Stopped counts some work, and reports whether the run is over.
// Now and then it yields, since with a worker on every core nothing else would get to cancel the context.
func (w *Interrupt) Stopped(work float64) bool {
	if w.work += work; w.work > yieldAfter {
		w.work = 0
		runtime.Gosched()
	}
	select {
	case <-w.done:
		return true
	default:
		return false
	}
}
