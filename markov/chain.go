package markov

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/chain"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
)

const (
	maxStates = 1024
	maxSample = 100_000_000
)

// A Chain is a homogeneous Markov chain whose states are amounts.
type Chain struct {
	Values []float64   // the amount in each state, 0 or more; two states may share one
	P      [][]float64 // P[i][j] is the chance that state j follows state i; each row sums to 1 within 1e-9
	Start  int         // the state before the first draw: the first amount comes from row Start
}

// Validate reports the first field that is out of range, or the first row that does not sum to 1.
func (c Chain) Validate() error {
	if err := c.checkShape(); err != nil {
		return err
	}
	for i, row := range c.P {
		if sum := numeric.Sum(row); math.Abs(sum-1) > fault.SumSlack {
			return fault.Invalidf("Chain.P row %d sums to %.12g; make it sum to 1, or call Normalize", i, sum)
		}
	}
	return nil
}

func (c Chain) checkShape() error {
	n := len(c.Values)
	if n == 0 {
		return fault.Invalidf("Chain.Values is empty; give the amount in each state")
	}
	switch largest := floats.Max(c.Values); {
	case n > maxStates:
		return fault.TooLargef("Chain has %d states, past the limit of %d; merge states with similar amounts", n, maxStates)
	case len(c.P) != n:
		return fault.Invalidf("Chain.P has %d rows; give %d, one for each of Values", len(c.P), n)
	case c.Start < 0 || c.Start >= n:
		return fault.Invalidf("Chain.Start is %d; use a state from 0 to %d", c.Start, n-1)
	case largest > 1e150 || 0 < largest && largest < 1e-150:
		return fault.Invalidf("Chain.Values holds %v; use a unit in which the largest amount is from 1e-150 to 1e150", largest)
	}
	for i, row := range c.P {
		if len(row) != n {
			return fault.Invalidf("Chain.P row %d has %d entries; give %d, one for each of Values", i, len(row), n)
		}
		if err := fault.Each(fmt.Sprintf("Chain.P[%d]", i), row, fault.NonNegative); err != nil {
			return err
		}
	}
	return fault.Each("Chain.Values", c.Values, fault.NonNegative)
}

// Normalize returns a copy of the chain with each row divided by its sum. The rows may hold counts.
func (c Chain) Normalize() (Chain, error) {
	if err := c.checkShape(); err != nil {
		return Chain{}, err
	}
	out := Chain{Values: slices.Clone(c.Values), P: make([][]float64, len(c.P)), Start: c.Start}
	for i, row := range c.P {
		sum := numeric.Sum(row)
		if err := fault.Positive(fmt.Sprintf("the sum of Chain.P row %d", i), sum); err != nil {
			return Chain{}, err
		}
		for _, weight := range row {
			out.P[i] = append(out.P[i], weight/sum)
		}
	}
	return out, nil
}

// Stationary returns the share of its time that the chain spends in each state in the long run.
// If the chain can settle in more than one closed set of states, this is the mixture that Start leads to.
func (c Chain) Stationary() ([]float64, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	return chain.LongRun(c.P, c.Start), nil
}

// Mean returns the mean amount under [Chain.Stationary].
func (c Chain) Mean() (float64, error) {
	shares, err := c.Stationary()
	if err != nil {
		return 0, err
	}
	return floats.Dot(shares, c.Values), nil
}

// StartingFrom returns a chain whose state before the first draw is i with probability probs[i].
// The result has one more state, the last, which stands for that random start and is never drawn.
func (c Chain) StartingFrom(probs []float64) (Chain, error) {
	if err := c.Validate(); err != nil {
		return Chain{}, err
	}
	n := len(c.Values)
	if len(probs) != n {
		return Chain{}, fault.Invalidf("probs has %d entries; give %d, one for each state", len(probs), n)
	}
	if err := fault.Distribution("probs", probs); err != nil {
		return Chain{}, err
	}
	out := Chain{Values: append(slices.Clone(c.Values), c.Values[0]), Start: n}
	first := make([]float64, n+1)
	for i, row := range c.P {
		out.P = append(out.P, append(slices.Clone(row), 0))
		for j, prob := range row {
			first[j] += float64(probs[i] * prob) // the conversion stops some processors from fusing the two roundings
		}
	}
	out.P = append(out.P, first)
	return out.Normalize()
}

// Sample returns the first n amounts of one path, by inverting each row's distribution function.
// One seed always gives the same path.
func (c Chain) Sample(n int, seed uint64) ([]float64, error) {
	switch err := c.Validate(); {
	case err != nil:
		return nil, err
	case n < 0:
		return nil, fault.Invalidf("n is %d; ask for 0 or more draws", n)
	case n > maxSample:
		return nil, fault.TooLargef("%d draws are past the limit of %d", n, maxSample)
	}
	cumulative := make([][]float64, len(c.P))
	for i, row := range c.P {
		cumulative[i] = floats.CumSum(make([]float64, len(row)), row)
	}
	random := rand.New(rand.NewPCG(seed, 0xbf58476d1ce4e5b9))
	path, state := make([]float64, n), c.Start
	for i := range path {
		row := cumulative[state]
		state, _ = slices.BinarySearch(row, (1-random.Float64())*row[len(row)-1])
		path[i] = c.Values[state]
	}
	return path, nil
}
