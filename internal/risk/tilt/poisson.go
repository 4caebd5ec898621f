package tilt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A poissonEquation is the equation δ_i + mean = reward_i + Σ_j moves_ij δ_j of a Markov chain.
//
// A large tilt all but cuts a chain in pieces, and LU factors then lose the sign of the step.
// State reduction never subtracts probabilities, and also skips the zeros of a sparse chain.
type poissonEquation struct {
	moves                 [][]float64
	reward, time, leaving []float64 // of one step, with the visits to removed states folded in
}

func newPoissonEquation(n int) *poissonEquation {
	moves := slices.Collect(slices.Chunk(make([]float64, n*n), n))
	return &poissonEquation{moves: moves, reward: make([]float64, n), time: make([]float64, n), leaving: make([]float64, n)}
}

// solve returns the long-run mean reward and δ, and spoils the equation.
// Pieces that barely connect are moved apart by at most widest, and not at all if their means differ only by noise.
func (e *poissonEquation) solve(widest, noise float64) (mean float64, delta []float64) {
	order := e.reduce()
	mean = e.reward[order[0]] / e.time[order[0]]
	delta = make([]float64, len(order))
	for _, k := range order[1:] {
		if e.leaving[k] > 0 {
			delta[k] = floats.Dot(e.moves[k], delta)
		}
		excess := e.reward[k] - mean*e.time[k]
		if math.Abs(excess) > noise*e.time[k] || math.Abs(excess) < e.leaving[k] {
			delta[k] += min(max(excess/e.leaving[k], -widest), widest)
		}
	}
	return mean, delta
}

// reduce removes the states one by one, the most fleeting first, and returns them in the reverse of that order.
// The row of a removed state is left as the law of where it goes next.
func (e *poissonEquation) reduce() []int {
	order := make([]int, len(e.moves))
	for i, row := range e.moves {
		row[i] = 0
		order[i], e.time[i], e.leaving[i] = i, 1, floats.Sum(row)
	}
	for last := len(order) - 1; last > 0; last-- {
		for at, i := range order[:last] {
			if k := order[last]; e.leaving[i]*e.time[k] > e.leaving[k]*e.time[i] {
				order[at], order[last] = k, i
			}
		}
		e.remove(order[last], order[:last])
	}
	return order
}

func (e *poissonEquation) remove(k int, remaining []int) {
	if e.leaving[k] < 1e-200*e.time[k] { // nor can any state that remains be left
		e.leaving[k] = 0
		return
	}
	floats.Scale(1/e.leaving[k], e.moves[k])
	for _, i := range remaining {
		row := e.moves[i]
		if via := row[k]; via > 0 {
			floats.AddScaled(row, via, e.moves[k])
			row[i], row[k] = 0, 0
			visits := via / e.leaving[k]
			e.reward[i] += visits * e.reward[k]
			e.time[i] += visits * e.time[k]
			e.leaving[i] = floats.Sum(row)
		}
	}
}
