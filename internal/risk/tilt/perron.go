package tilt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/chain"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/markov"
)

// This file solves log Σ_j p_ij e^{t v_j + g_j − g_i} = λ for every state i of a class, where g = log h.
// An eigenvalue routine would give e^λ to 1e-16, which is no digit of λ at a small tilt, and would overflow at a large one.

const (
	epsilon        = 0x1p-53 // one rounding; the tests of convergence allow a few for each sum
	maxNewtonSteps = 200     // a guard against cycling in the last bits
)

// A class is a set of states that all lead to each other, with its Perron root and vector at the last tilt.
type class struct {
	chain.Class
	values []float64
	p      [][]float64
	leak   []float64 // the chance of leaving the class from each state
	rarest float64   // −log of the least positive transition

	tilt, logRoot float64
	logVector     []float64

	ended func() bool // whether to give up
}

func newClass(c *markov.Chain, found chain.Class) *class {
	n := len(found.States)
	out := &class{Class: found, tilt: math.NaN(), leak: make([]float64, n), logVector: make([]float64, n), ended: func() bool { return false }}
	least := 1.0
	for k, i := range found.States {
		row := make([]float64, 0, n)
		for j, prob := range c.P[i] {
			if len(row) == n || found.States[len(row)] != j {
				out.leak[k] += prob
			} else if row = append(row, prob); prob > 0 {
				least = min(least, prob)
			}
		}
		out.values, out.p = append(out.values, c.Values[i]), append(out.p, row)
	}
	out.rarest = -numeric.Log(least)
	return out
}

// solve moves the class to the tilt t.
func (c *class) solve(t float64) {
	if t == c.tilt {
		return
	}
	if ratio := t / c.tilt; ratio > 0.5 && ratio < 2 { // log h is roughly proportional to the tilt
		floats.Scale(ratio, c.logVector)
	} else {
		clear(c.logVector)
	}
	c.tilt = t
	switch most := t * floats.Norm(c.values, math.Inf(1)); {
	case c.ended():
	case len(c.p) == 1 && c.p[0][0] == 0:
		c.logRoot = math.Inf(-1)
	case math.Abs(most) > 1e290: // so large that only the amounts count, and sums of them would overflow
		c.logRoot = math.Abs(t) * newLongestPaths(c.p, c.values, c.p[0], math.Copysign(1, t)).cycleMean()
	case len(c.p) == 1:
		c.logRoot = c.twist(0, make([]float64, 1))
	case !c.iterate():
		c.newton()
	}
	if c.ended() {
		c.logRoot = math.Inf(1)
	}
}

// iterate runs the power method for as long as it gains quickly, and reports whether that was enough.
// Its steps cost n² to Newton's n³, so it may take n/8 that fail to cut the spread by 30%.
func (c *class) iterate() bool {
	n := len(c.p)
	weights, next := make([]float64, n), make([]float64, n)
	for spread, patience := math.Inf(1), n/8; patience > 0 && !c.ended(); {
		floats.AddScaledTo(weights, c.logVector, c.tilt, c.values)
		if !c.logProduct(next, weights) {
			return false
		}
		floats.SubTo(weights, next, c.logVector)
		least, most := floats.Min(weights), floats.Max(weights)
		if c.logRoot = (least + most) / 2; most-least <= 16*epsilon*math.Abs(c.logRoot) {
			return true
		}
		if !(most-least < 0.7*spread) {
			patience--
		}
		spread = min(spread, most-least)
		floats.AddConst(-next[0], next)
		copy(c.logVector, next)
	}
	return false
}

// logProduct sets dst to log(P e^x), spoiling x, and reports whether no row underflowed.
func (c *class) logProduct(dst, x []float64) bool {
	peak := floats.Max(x)
	if c.Closed && max(peak, -floats.Min(x)) < 0.5 { // near 1, only Expm1 and Log1p keep the digits
		for j := range x {
			x[j] = math.Expm1(x[j])
		}
		for i, row := range c.p {
			dst[i] = math.Log1p(floats.Dot(row, x))
		}
		return true
	}
	for j := range x {
		x[j] = math.Exp(x[j] - peak)
	}
	for i, row := range c.p {
		dst[i] = peak + math.Log(floats.Dot(row, x))
	}
	return floats.Min(dst) > peak-600 // well clear of the subnormal numbers, which start at e^−708
}

// newton is Newton's method, which here is policy iteration and so suits periodic and slowly mixing chains too.
// Each step solves the Poisson equation of the twisted chain, whose reward in a state is the growth of its row.
func (c *class) newton() {
	n := len(c.p)
	equation := newPoissonEquation(n, c.ended)
	size := math.Abs(c.tilt) * floats.Norm(c.values, math.Inf(1))
	widest := float64(n) * (size + c.rarest) // no two entries of the solution are further apart
	for range maxNewtonSteps {
		for i, row := range equation.moves {
			if c.ended() {
				return
			}
			equation.reward[i] = c.twist(i, row)
		}
		least, most := floats.Min(equation.reward), floats.Max(equation.reward)
		if c.logRoot = most; most-least <= 4*epsilon*math.Abs(most) {
			return
		}
		noise := 8 * epsilon * (max(-least, most) + size + floats.Norm(c.logVector, math.Inf(1)))
		floats.AddConst(-least, equation.reward) // what all states share would only add rounding to the step
		mean, step := equation.solve(2*widest, noise)
		if most-least <= noise {
			c.logRoot = least + mean // the rounding of the vector cancels from this mean
			return
		}
		floats.Add(c.logVector, step)
		floats.AddConst(-c.logVector[0], c.logVector)
	}
}

// twist sets row to the terms p_ij e^{t v_j + g_j − g_i} over their sum, and returns the logarithm of that sum.
func (c *class) twist(i int, row []float64) float64 {
	exponent := func(j int) float64 { return c.tilt*c.values[j] + (c.logVector[j] - c.logVector[i]) }
	lessOne := -c.leak[i]
	for j, prob := range c.p[i] {
		if row[j] = 0; prob > 0 {
			x := exponent(j)
			change := math.Expm1(x)
			if lessOne, row[j] = lessOne+prob*change, prob*(1+change); change < -0.9 { // 1 + change has lost a digit
				row[j] = prob * math.Exp(x)
			}
		}
	}
	if lessOne > -0.5 && lessOne < 1e300 {
		floats.Scale(1/(1+lessOne), row)
		return math.Log1p(lessOne)
	}
	for j, prob := range c.p[i] {
		row[j] = numeric.Log(prob) + exponent(j)
	}
	peak := floats.Max(row)
	for j := range row {
		row[j] = math.Exp(row[j] - peak)
	}
	sum := floats.Sum(row)
	floats.Scale(1/sum, row)
	return peak + math.Log(sum)
}

// A poissonEquation is the equation δ_i + mean = reward_i + Σ_j moves_ij δ_j of a Markov chain.
//
// A large tilt all but cuts a chain in pieces, and LU factors then lose the sign of the step.
// State reduction never subtracts probabilities, and also skips the zeros of a sparse chain.
type poissonEquation struct {
	moves                 [][]float64
	reward, time, leaving []float64   // of one step, with the visits to removed states folded in
	ended                 func() bool // whether to give up, and leave any solution
}

func newPoissonEquation(n int, ended func() bool) *poissonEquation {
	moves := slices.Collect(slices.Chunk(make([]float64, n*n), n))
	return &poissonEquation{moves: moves, reward: make([]float64, n), time: make([]float64, n), leaving: make([]float64, n), ended: ended}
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
	for last := len(order) - 1; last > 0 && !e.ended(); last-- {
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
