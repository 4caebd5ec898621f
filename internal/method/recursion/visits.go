package recursion

import (
	"fmt"
	"slices"
)

// visits says which states the chain can be in at each period. A plan is in only one, and the recursion skips the rest.
type visits struct {
	next     [][]int // by state, those that can follow it
	byPeriod [][]int // from the first, until they repeat
	loop     int     // the period that follows the last of those
}

func newVisits(p [][]float64, first []float64) visits {
	positive := func(row []float64) (states []int) {
		for state, chance := range row {
			if chance > 0 {
				states = append(states, state)
			}
		}
		return states
	}
	var v visits
	for _, row := range p {
		v.next = append(v.next, positive(row))
	}
	seen := map[string]int{}
	for now := positive(first); ; now = v.union(now, func(state int) []int { return v.next[state] }) {
		if len(v.byPeriod) > 2*len(p) { // cycles of many lengths could take ages to repeat
			now = v.union(now, func(int) []int { return v.all() })
		}
		key := fmt.Sprint(now)
		if period, ok := seen[key]; ok {
			v.loop = period
			return v
		}
		seen[key], v.byPeriod = len(v.byPeriod), append(v.byPeriod, now)
	}
}

func (v visits) all() []int {
	states := make([]int, len(v.next))
	for state := range states {
		states[state] = state
	}
	return states
}

// union returns the states that any of the keys lead to, in order.
func (v visits) union(keys []int, statesOf func(key int) []int) []int {
	var states []int
	for _, key := range keys {
		states = append(states, statesOf(key)...)
	}
	slices.Sort(states)
	return slices.Compact(states)
}

// at returns the states of the period that follows so many others.
func (v visits) at(before int) []int {
	if before >= v.loop {
		before = v.loop + (before-v.loop)%(len(v.byPeriod)-v.loop)
	}
	return v.byPeriod[before]
}

// needed returns the states that have so many periods left before any of the ascending stops.
func (v visits) needed(left int, stops []int) []int {
	first, _ := slices.BinarySearch(stops, left)
	switch stops = stops[first:]; {
	case len(stops) == 1 || len(v.next) == 1:
		return v.at(stops[0] - left)
	case len(stops) > len(v.next):
		return v.all()
	}
	return v.union(stops, func(stop int) []int { return v.at(stop - left) })
}

// count returns about how many times a pass takes each state back by a period.
func (v visits) count(stops []int) []float64 {
	last, uses := stops[len(stops)-1], make([]float64, len(v.next))
	sampled := min(last, 2*len(v.byPeriod)) // by then they repeat
	for left := last; left > last-sampled; left-- {
		for _, state := range v.needed(left, stops) {
			uses[state] += float64(last) / float64(sampled)
		}
	}
	if len(stops) > 1 { // the earlier stops need the most states
		for _, state := range v.needed(1, stops) {
			uses[state] = max(uses[state], float64(last)/2)
		}
	}
	return uses
}
