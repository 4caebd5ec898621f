package markov

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
)

// Fit returns the maximum-likelihood chain for an observed sequence.
//
// Its states are the distinct amounts in ascending order, so round continuous amounts into bands first.
// Start is the last observation, so the chain carries the sequence on.
// An amount seen only at the very end has no transitions to estimate, which is an error.
func Fit(sequence []float64) (Chain, error) {
	if len(sequence) < 2 {
		return Chain{}, fault.Invalidf("sequence has %d amounts; give at least 2", len(sequence))
	}
	if err := fault.Each("sequence", sequence, fault.NonNegative); err != nil {
		return Chain{}, err
	}
	counts := Chain{Values: slices.Compact(slices.Sorted(slices.Values(sequence)))}
	n := len(counts.Values)
	if n > maxStates {
		return Chain{}, fault.TooLargef("sequence has %d distinct amounts, past the limit of %d states; round them into bands", n, maxStates)
	}
	for range n {
		counts.P = append(counts.P, make([]float64, n))
	}
	for i, amount := range sequence {
		state, _ := slices.BinarySearch(counts.Values, amount)
		if i > 0 {
			counts.P[counts.Start][state]++
		}
		counts.Start = state
	}
	if floats.Sum(counts.P[counts.Start]) == 0 {
		return Chain{}, fault.Invalidf("the amount %v occurs only at the end of the sequence, so nothing shows what follows it; drop it, or use wider bands",
			counts.Values[counts.Start])
	}
	return counts.Normalize()
}
