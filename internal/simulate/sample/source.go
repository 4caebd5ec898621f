// Package sample draws from laws, tilted laws and chains, many rows of lanes at a time.
//
// A sampler gives a fixed sequence for each seed, however many rows are asked for at a time. Its draws use only
// correctly rounded arithmetic and the kernels of package lanes, so they do not depend on the processor.
package sample

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"

	"github.com/goruin/ruin/internal/kernel/lanes"
)

// A Fill overwrites from 1 to lanes.Depth rows with the next draws. Once its Interrupt has stopped, it may leave anything there.
type Fill func(dst []lanes.Row)

// A Sampler is a way to draw from a law. It holds the tables, which all workers share.
type Sampler struct {
	// Cost is the work of one draw, where an exponential one takes 1.
	// It decides how a mixture is drawn, so changing one can change the paths of a seed.
	Cost float64
	// Start makes the function that draws for one worker.
	Start func(s *Source) Fill
}

// A Source holds the random streams of one worker's samplers.
type Source struct {
	*lanes.Kernels
	interrupt *Interrupt
	streams   []*lanes.Stream
	queues    []*queue

	branched bool // some sampler draws from a branch
	key      uint64
	seeds    int // how often the key has been set
}

// NewSource returns a source with no streams yet.
func NewSource(kernels *lanes.Kernels, interrupt *Interrupt) *Source {
	return &Source{Kernels: kernels, interrupt: interrupt}
}

// Used reports whether any sampler draws from the source. If none does, it needs no seed.
func (s *Source) Used() bool { return len(s.streams)+len(s.queues) > 0 || s.branched }

// Seed moves every sampler to the start of the sequence that belongs to the key.
func (s *Source) Seed(key uint64) {
	s.key, s.seeds = key, s.seeds+1
	for i, stream := range s.streams {
		s.Kernels.Seed(stream, lanes.Branch(key, uint64(i)))
	}
	for _, f := range s.queues {
		f.used = lanes.Width
	}
}

func (s *Source) stream() *lanes.Stream {
	s.streams = append(s.streams, new(lanes.Stream))
	return s.streams[len(s.streams)-1]
}

// onBranch returns the sampler with streams that depend on the number, and not on what else draws from its source.
// They are seeded when it first draws, so a sampler that a path never reaches costs nothing.
func (r Sampler) onBranch(number int) Sampler {
	return Sampler{r.Cost, func(parent *Source) Fill {
		own := NewSource(parent.Kernels, parent.interrupt)
		fill, seeds := r.Start(own), 0
		if !own.Used() {
			return fill
		}
		parent.branched = true
		return func(dst []lanes.Row) {
			if seeds != parent.seeds {
				seeds = parent.seeds
				own.Seed(lanes.Branch(parent.key, ^uint64(number))) // the parent's own streams count up from 0
			}
			fill(dst)
		}
	}}
}

// A queue hands out draws one at a time.
type queue struct {
	fill Fill
	row  []lanes.Row
	used int
}

func (s *Source) queue(r Sampler) *queue {
	f := &queue{fill: r.Start(s), row: make([]lanes.Row, 1)}
	s.queues = append(s.queues, f)
	return f
}

// Draws returns a sampler that gives one draw at a time.
func (s *Source) Draws(r Sampler) func() float64 { return s.queue(r).next }

// Generators returns a function that seeds one generator afresh at each call. However much is drawn from that, the next seed is the same.
func (s *Source) Generators() func() *rand.Rand {
	next, state := s.Draws(uniform()), new(rand.PCG)
	random := rand.New(state)
	return func() *rand.Rand {
		key := math.Float64bits(next())
		state.Seed(lanes.Branch(key, 0), lanes.Branch(key, 1))
		return random
	}
}

// Stopped is that of the source's Interrupt.
func (s *Source) Stopped(work float64) bool { return s.interrupt.Stopped(work) }

func (f *queue) empty() bool { return f.used == lanes.Width }

func (f *queue) next() float64 {
	if f.empty() {
		f.fill(f.row)
		f.used = 0
	}
	f.used++
	return f.row[0][f.used-1]
}

// patched returns a sampler that replaces each negative draw of fill by what patch makes of it.
func (s *Source) patched(fill Fill, patch func(mark float64) float64) Fill {
	zeros := new(lanes.Row)
	return func(dst []lanes.Row) {
		fill(dst)
		for r := range dst {
			for lane := range s.Above(zeros, &dst[r]).All {
				dst[r][lane] = patch(dst[r][lane])
			}
		}
	}
}

// retried returns the sampler that replaces the candidates marked lanes.Rejected by later ones.
func (r Sampler) retried() Sampler {
	const tries = 1.1 // for each draw, at the usual rate of rejection
	return Sampler{tries*r.Cost + 1, func(s *Source) Fill {
		spares := s.queue(r)
		return s.patched(r.Start(s), func(x float64) float64 {
			for x < 0 && !(spares.empty() && s.interrupt.Stopped(r.Cost*lanes.Width)) {
				x = spares.next()
			}
			return x
		})
	}}
}

// then returns the sampler that passes each batch of draws through a further step.
func (r Sampler) then(cost float64, step func(k *lanes.Kernels, dst []lanes.Row)) Sampler {
	return Sampler{r.Cost + cost, func(s *Source) Fill {
		fill := r.Start(s)
		return func(dst []lanes.Row) {
			fill(dst)
			step(s.Kernels, dst)
		}
	}}
}

// with returns the sampler that combines each batch of draws with an independent batch from another.
func (r Sampler) with(other Sampler, combine func(k *lanes.Kernels, dst, src []lanes.Row)) Sampler {
	return Sampler{r.Cost + other.Cost + 1, func(s *Source) Fill {
		fill, fillOther, scratch := r.Start(s), other.Start(s), lanes.Buffer()
		return func(dst []lanes.Row) {
			fill(dst)
			fillOther(scratch[:len(dst)])
			combine(s.Kernels, dst, scratch)
		}
	}}
}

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
