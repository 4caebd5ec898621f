package composed

import (
	"context"
	"sync/atomic"
)

// A Countdown is a context that ends once it has been polled a number of times, so that a test can cut work short without a clock.
type Countdown struct {
	context.Context
	left atomic.Int64
	end  func()
}

// NewCountdown returns a context that ends with its parent, or at the given call of its Err or Done. It then calls ended, if that is not nil.
func NewCountdown(parent context.Context, polls int, ended func()) *Countdown {
	ctx, cancel := context.WithCancel(parent)
	c := &Countdown{Context: ctx, end: func() {
		if cancel(); ended != nil {
			ended()
		}
	}}
	c.left.Store(int64(polls))
	return c
}

func (c *Countdown) poll() {
	if c.left.Add(-1) == 0 {
		c.end()
	}
}

// Err counts as a poll.
func (c *Countdown) Err() error {
	c.poll()
	return c.Context.Err()
}

// Done counts as a poll.
func (c *Countdown) Done() <-chan struct{} {
	c.poll()
	return c.Context.Done()
}

// Left returns how many polls remain. It is negative if there were more after the end.
func (c *Countdown) Left() int { return int(c.left.Load()) }
