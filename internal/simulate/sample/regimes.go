package sample

import (
	"slices"

	"github.com/goruin/ruin/internal/kernel/lanes"
)

// This file draws amounts whose law depends on the state of a chain.

// Regimes is the sampler of the states of a chain, each of which has laws of its own.
type Regimes struct {
	Cost  float64
	chain Amounts // its amounts are the numbers of its states
	// next is nil unless the chain leaves nothing to chance. It then holds the successor of each state, followed by the first state.
	next []int
}

// NewRegimes returns the sampler of a chain, given the chance of each state in the first period.
func NewRegimes(p [][]float64, first []float64) Regimes {
	rows := append(slices.Clone(p), first)
	if next := successors(rows); next != nil {
		return Regimes{next: next}
	}
	start := slices.IndexFunc(rows, func(row []float64) bool { return slices.Equal(row, first) })
	numbers := make([]float64, max(len(p), start+1)) // the start needs a state of its own only if no other has its row
	for state := range numbers {
		numbers[state] = float64(state)
	}
	chain := Chain(numbers, rows[:len(numbers)], start)
	return Regimes{Cost: chain.Cost, chain: chain}
}

// successors returns the one state that each row leads to, or nil if some row has several.
func successors(rows [][]float64) []int {
	positive := func(chance float64) bool { return chance > 0 }
	next := make([]int, len(rows))
	for i, row := range rows {
		if next[i] = slices.IndexFunc(row, positive); slices.ContainsFunc(row[next[i]+1:], positive) {
			return nil
		}
	}
	return next
}

// Needed reports which of the states need a sampler, for paths of at most the given number of periods.
func (g Regimes) Needed(states int, periods float64) []bool {
	needed := slices.Repeat([]bool{g.next == nil}, states)
	for state, n := states, 0.0; g.next != nil && n < periods && !needed[g.next[state]]; n++ {
		state = g.next[state]
		needed[state] = true
	}
	return needed
}

// A History is one worker's states in the periods last drawn.
type History struct {
	// Rewind goes back to before the first period, and Advance draws the states of so many more, up to lanes.Depth.
	Rewind  func()
	Advance func(periods int)

	common  [lanes.Depth]int // the state of all lanes, if nothing is left to chance
	states  []lanes.IndexRow
	numbers []lanes.Row // the states again, as the kernels compare them
}

// Start makes a history for one worker.
func (g Regimes) Start(s *Source) *History {
	if g.next == nil {
		q, numbers := g.chain.Start(s), lanes.Buffer()
		return &History{Rewind: q.Rewind, Advance: func(periods int) { q.Fill(numbers[:periods], nil) }, states: q.States, numbers: numbers}
	}
	h, state := new(History), 0
	h.Rewind = func() { state = len(g.next) - 1 }
	h.Advance = func(periods int) {
		for r := range periods {
			state = g.next[state]
			h.common[r] = state
		}
	}
	return h
}

// Switched is the sampler of amounts that follow the law of each period's state.
type Switched struct {
	// Cost is that of one draw, and SetUp what a path may cost besides, however short it is.
	Cost, SetUp float64
	// Start makes the function that draws for the periods that the history last advanced by.
	Start func(s *Source, h *History) Fill
}

// The costs of picking out the lanes of one state, of reading a table for one lane, of taking a draw from a queue, and of a lane's share in seeding a law.
// They decide how regimes are drawn, so changing one can change the paths of a seed.
const replaceCost, lookUpCost, queueCost, seedCost = 0.25, 1, 3, 1

// Switch returns the sampler that draws from laws[lawOf[state]]. A law that no needed state has may be the zero Sampler.
func (g Regimes) Switch(laws []Sampler, lawOf []int) Switched {
	if len(laws) == 1 && laws[0].Start != nil {
		return Switched{Cost: laws[0].Cost, Start: func(s *Source, _ *History) Fill { return laws[0].Start(s) }}
	}
	if g.next != nil {
		return inTurn(laws, lawOf)
	}
	dense, sparse := fromAll(laws, lawOf), fromQueues(laws, lawOf)
	if dense.Cost <= sparse.Cost {
		return dense
	}
	return sparse
}

// Constants is Switch for an amount that each state fixes.
func (g Regimes) Constants(values []float64) Switched {
	var laws []Sampler
	distinct, lawOf := slices.Compact(slices.Sorted(slices.Values(values))), make([]int, len(values))
	for _, value := range distinct {
		laws = append(laws, finite([]float64{value}, nil))
	}
	for state, value := range values {
		lawOf[state], _ = slices.BinarySearch(distinct, value)
	}
	if general := g.Switch(laws, lawOf); g.next != nil || general.Cost <= lookUpCost {
		return general
	}
	return Switched{Cost: lookUpCost, Start: func(_ *Source, h *History) Fill {
		return func(dst []lanes.Row) {
			for r := range dst {
				row := &dst[r]
				for lane, state := range &h.states[r] {
					row[lane] = values[state]
				}
			}
		}
	}}
}

// inTurn serves a chain with no chance in it. Each state has streams of its own, which a change to another state's law leaves alone.
func inTurn(laws []Sampler, lawOf []int) Switched {
	return Switched{Cost: dearest(laws) + seedCost, Start: func(s *Source, h *History) Fill {
		fills := make([]Fill, len(lawOf))
		for state, l := range lawOf {
			if laws[l].Start != nil {
				fills[state] = laws[l].onBranch(state).Start(s)
			}
		}
		return func(dst []lanes.Row) {
			for from, to := 0, 1; from < len(dst); to++ {
				if to == len(dst) || h.common[to] != h.common[from] {
					fills[h.common[from]](dst[from:to])
					from = to
				}
			}
		}
	}}
}

// fromAll draws from every law in every lane, and keeps the draw of the lane's state. That is quickest if the laws are few and cheap.
func fromAll(laws []Sampler, lawOf []int) Switched {
	statesOf, cost := make([][]float64, len(laws)), 0.0
	for state, l := range lawOf {
		if statesOf[l] = append(statesOf[l], float64(state)); l > 0 {
			cost += replaceCost
		}
	}
	for _, l := range laws {
		cost += l.Cost
	}
	return Switched{Cost: cost, Start: func(s *Source, h *History) Fill {
		fills, scratch := make([]Fill, len(laws)), lanes.Buffer()
		for i, l := range laws {
			fills[i] = l.onBranch(i).Start(s)
		}
		return func(dst []lanes.Row) {
			fills[0](dst)
			for l := 1; l < len(fills); l++ {
				fills[l](scratch[:len(dst)])
				for _, state := range statesOf[l] {
					s.Replace(dst, scratch, h.numbers, state, 1)
				}
			}
		}
	}}
}

// fromQueues gives each lane the next draw of its state's law, so the number of laws hardly matters. A cohort wastes less than a row of each.
func fromQueues(laws []Sampler, lawOf []int) Switched {
	waste := 0.0
	for _, l := range laws {
		waste += l.Cost + seedCost
	}
	return Switched{dearest(laws) + queueCost, waste, func(s *Source, h *History) Fill {
		ofLaw, queues := make([]*queue, len(laws)), make([]*queue, len(lawOf))
		for i, l := range laws {
			ofLaw[i] = s.queue(l.onBranch(i))
		}
		for state, l := range lawOf {
			queues[state] = ofLaw[l]
		}
		return func(dst []lanes.Row) {
			for r := range dst {
				row := &dst[r]
				for lane, state := range &h.states[r] {
					if q := queues[state]; q.empty() {
						row[lane] = q.next()
					} else { // the same without a call, which would double the cost
						row[lane] = q.row[0][q.used]
						q.used++
					}
				}
			}
		}
	}}
}

func dearest(laws []Sampler) (cost float64) {
	for _, l := range laws {
		cost = max(cost, l.Cost)
	}
	return cost
}
