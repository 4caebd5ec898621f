// Package sample draws from laws, tilted laws and chains, many rows of lanes at a time.
//
// A sampler is a fixed sequence for each seed, however many rows are asked for at a time. Its draws use only
// correctly rounded arithmetic and the kernels of package lanes, so they do not depend on the processor.
package sample

import "github.com/goruin/ruin/internal/lanes"

// A Fill overwrites from 1 to lanes.Depth rows with the next draws. Once its Watch has stopped, it may leave anything there.
type Fill func(dst []lanes.Row)

// A Recipe holds the tables of a sampler, which all workers share.
type Recipe struct {
	// Cost is the work of one draw, where an exponential one takes 1.
	Cost float64
	// Start makes a sampler for one worker.
	Start func(s *Source) Fill
}

// A Source holds the random streams of one worker's samplers.
type Source struct {
	*lanes.Kernels
	watch   *Watch
	streams []*lanes.Stream
	feeds   []*feed
}

// NewSource returns a source with no streams yet.
func NewSource(kernels *lanes.Kernels, watch *Watch) *Source {
	return &Source{Kernels: kernels, watch: watch}
}

// Seed moves every sampler to the start of the sequence that belongs to the key.
func (s *Source) Seed(key uint64) {
	for i, stream := range s.streams {
		stream.Seed(lanes.Branch(key, uint64(i)))
	}
	for _, f := range s.feeds {
		f.used = len(f.batch)
	}
}

func (s *Source) stream() *lanes.Stream {
	s.streams = append(s.streams, new(lanes.Stream))
	return s.streams[len(s.streams)-1]
}

// A feed hands out draws in any number, from batches of its own size.
type feed struct {
	batch  []float64
	used   int
	refill func() []float64
}

// batches returns a feed of whatever refill returns, which may at times be nothing.
func (s *Source) batches(refill func() []float64) *feed {
	s.feeds = append(s.feeds, &feed{refill: refill})
	return s.feeds[len(s.feeds)-1]
}

func (s *Source) feed(r Recipe) *feed {
	fill, row := r.Start(s), make([]lanes.Row, 1)
	return s.batches(func() []float64 {
		fill(row)
		return row[0][:]
	})
}

// Draws returns a sampler that gives one draw at a time.
func (s *Source) Draws(r Recipe) func() float64 { return s.feed(r).next }

func (f *feed) restock() {
	for f.used == len(f.batch) {
		f.batch, f.used = f.refill(), 0
	}
}

func (f *feed) next() float64 {
	if f.used == len(f.batch) {
		f.restock()
	}
	f.used++
	return f.batch[f.used-1]
}

// take returns at least one draw and at most the given number.
func (f *feed) take(most int) []float64 {
	f.restock()
	from := f.used
	f.used = min(from+most, len(f.batch))
	return f.batch[from:f.used]
}

func (f *feed) fill(dst []lanes.Row) {
	for r := range dst {
		for rest := dst[r][:]; len(rest) > 0; {
			rest = rest[copy(rest, f.take(len(rest))):]
		}
	}
}

// trialRows is how many rows of candidates a rejection sampler tries at a time.
const trialRows = 2

// trials returns a function that draws the next rows of candidates.
func (s *Source) trials(r Recipe) func() []lanes.Row {
	fill, rows := r.Start(s), make([]lanes.Row, trialRows)
	return func() []lanes.Row {
		fill(rows)
		return rows
	}
}

// then returns the recipe that passes each batch of draws through a further step.
func (r Recipe) then(cost float64, step func(k *lanes.Kernels, dst []lanes.Row)) Recipe {
	return Recipe{r.Cost + cost, func(s *Source) Fill {
		fill := r.Start(s)
		return func(dst []lanes.Row) {
			fill(dst)
			step(s.Kernels, dst)
		}
	}}
}

// with returns the recipe that combines each batch of draws with an independent batch from another.
func (r Recipe) with(other Recipe, combine func(k *lanes.Kernels, dst, src []lanes.Row)) Recipe {
	return Recipe{r.Cost + other.Cost + 1, func(s *Source) Fill {
		fill, fillOther, scratch := r.Start(s), other.Start(s), lanes.Buffer()
		return func(dst []lanes.Row) {
			fill(dst)
			fillOther(scratch[:len(dst)])
			combine(s.Kernels, dst, scratch)
		}
	}}
}
