package sample

import "github.com/goruin/ruin/internal/kernel/lanes"

// Amounts is the sampler of a chain, or of independent draws, which are a chain of one state.
type Amounts struct {
	Cost  float64
	start int64
	// stepper makes the function that draws for a sequence and moves it on.
	stepper func(s *Source, q *Sequence) func(dst, gates []lanes.Row)
}

// A Sequence is the amounts of each lane.
type Sequence struct {
	// Fill is as for a law. If there are gates, a chain moves only where its gate is positive.
	Fill func(dst, gates []lanes.Row)
	// States holds the state after each draw of the last Fill.
	States []lanes.IndexRow

	start lanes.IndexRow
	last  *lanes.IndexRow
}

// Start makes a sequence for one worker.
func (a Amounts) Start(s *Source) *Sequence {
	q := &Sequence{States: make([]lanes.IndexRow, lanes.Depth), last: new(lanes.IndexRow)}
	for lane := range q.start {
		q.start[lane] = a.start
	}
	q.Fill = a.stepper(s, q)
	return q
}

// Rewind puts every lane in the state before the first draw.
func (q *Sequence) Rewind() { *q.last = q.start }

// Independent returns the amounts that are independent draws.
func Independent(r Sampler) Amounts {
	return Amounts{r.Cost, 0, func(s *Source, _ *Sequence) func(dst, gates []lanes.Row) {
		fill := r.Start(s)
		return func(dst, _ []lanes.Row) { fill(dst) }
	}}
}

// Chain returns the amounts of a Markov chain. The rows need not sum to 1.
func Chain(values []float64, p [][]float64, start int) Amounts {
	if len(values) > lanes.MaxChoices {
		return largeChain(values, p, start)
	}
	choices := newChoices(values, p)
	return Amounts{1, int64(start), func(s *Source, q *Sequence) func(dst, gates []lanes.Row) {
		stream := s.stream()
		return func(dst, gates []lanes.Row) { s.Choose(dst, stream, q.States, gates, q.last, choices) }
	}}
}

func largeChain(values []float64, p [][]float64, start int) Amounts {
	tables := make([]alias, len(p))
	for state, row := range p {
		tables[state] = newAlias(row)
	}
	return Amounts{6, int64(start), func(s *Source, q *Sequence) func(dst, gates []lanes.Row) {
		stream := s.stream()
		return func(dst, gates []lanes.Row) {
			s.Uniform(dst, stream)
			for r := range dst {
				row, last := &dst[r], q.last
				for lane, u := range row {
					state := int64(tables[last[lane]].pick(u))
					if gates != nil {
						state = last[lane] + (state-last[lane])*lanes.Indicator(gates[r][lane] > 0)
					}
					last[lane], row[lane] = state, values[state]
				}
				q.States[r] = *last
			}
		}
	}}
}
