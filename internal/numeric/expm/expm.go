// Package expm computes the matrix exponential α e^{Tt} of a sub-generator T: the state at time t of a continuous-time
// Markov chain that starts in its phases by α, and leaves them in the end.
//
// It uses uniformisation and repeated squaring. The exit is kept as a last state and every row is scaled to sum to 1.
// So nothing is ever subtracted, and neither repeated eigenvalues, stiff rates, a tiny exit rate nor a far tail costs
// relative accuracy, as they do with the Padé approximant of gonum's Dense.Exp.
//
// A state does not depend on the vector instructions or on memory alignment, since it can enter a model's fingerprint.
package expm

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/numeric"
)

// seriesTerms takes a Poisson series with a mean of at most 1 to full precision. It is even.
const seriesTerms = 22

// An Exponential is e^{Tt} for one T and every t. It is safe to share between goroutines.
type Exponential struct {
	rate float64     // of the uniformised jumps
	jump [][]float64 // the transitions in one of them
	unit func() *power
}

// A power holds the transitions over 2^k mean times between jumps. It is nil if they leave no phase occupied.
type power struct {
	rows   [][]float64
	square func() *power
}

// New takes the rates between phases, whose diagonal it ignores, and the rates of leaving. Some rate is positive.
func New(moves [][]float64, exit []float64) *Exponential {
	n := len(exit)
	e := &Exponential{jump: newMatrix(n+1, n+1)}
	for i, row := range e.jump[:n] {
		copy(row, moves[i])
		row[i], row[n] = 0, exit[i]
		e.rate = max(e.rate, numeric.Sum(row))
	}
	for i, row := range e.jump {
		for j := range row {
			row[j] /= e.rate
		}
		row[i] = max(1-numeric.Sum(row), 0)
	}
	e.unit = lazyPower(n, func(i int, row []float64) {
		row[i] = 1
		e.series(row, 1)
	})
	return e
}

// Rate returns the greatest rate at which a phase is left.
func (e *Exponential) Rate() float64 { return e.rate }

// lazyPower returns the function that makes a power on its first call, row by row.
func lazyPower(phases int, fill func(i int, row []float64)) func() *power {
	return sync.OnceValue(func() *power {
		rows, staying := newMatrix(phases+1, phases+1), 0.0
		for i, row := range rows {
			fill(i, row)
			floats.Scale(1/numeric.Sum(row), row)
			staying += numeric.Sum(row[:phases])
		}
		if !(staying > 0) {
			return nil
		}
		return &power{rows, lazyPower(phases, func(i int, row []float64) { vec.FusedMix(row, rows[i], rows) })}
	})
}

// State returns the chance of being in each phase at a time, and last the chance of having left.
func (e *Exponential) State(start []float64, time float64) []float64 {
	whole, fraction := e.jumpsIn(time)
	state := make([]float64, len(e.jump))
	e.setState(state, make([]float64, len(state)), start, whole)
	e.series(state, fraction)
	return state
}

func (e *Exponential) jumpsIn(time float64) (whole, fraction float64) {
	return math.Modf(min(time*e.rate, math.MaxFloat64))
}

// setState finds the state after a whole mean number of jumps, by a power for each binary digit of that number.
func (e *Exponential) setState(state, scratch, start []float64, jumps float64) {
	clear(state[copy(state, start):])
	for next := e.unit; jumps > 0; {
		p, half := next(), math.Floor(jumps/2)
		if p == nil {
			clear(state)
			state[len(start)] = numeric.Sum(start)
			return
		}
		if 2*half != jumps {
			p.apply(state, scratch)
		}
		next, jumps = p.square, half
	}
}

func (p *power) apply(state, scratch []float64) {
	vec.FusedMix(scratch, state, p.rows)
	copy(state, scratch)
}

// series moves a state on by a mean number of jumps that is at most 1.
func (e *Exponential) series(state []float64, jumps float64) {
	term, next := slices.Clone(state), make([]float64, len(state))
	clear(state)
	weight := math.Exp(-jumps)
	for k := range seriesTerms {
		for i, x := range term {
			state[i] = math.FMA(weight, x, state[i])
		}
		vec.FusedMix(next, term, e.jump)
		term, next, weight = next, term, weight*jumps/float64(k+1)
	}
}

// Survival returns the function that gives the chance of being in any phase at a time. That function serves one goroutine.
// It is fastest for ascending times: those within one mean time between jumps share all but a polynomial.
func (e *Exponential) Survival(start []float64) func(time float64) float64 {
	const (
		restartEvery = 8    // single steps from the last state, so that their rounding cannot build up
		exactlyWhole = 1e15 // below it, a float64 can count in ones
	)
	taylor, coefficients := e.taylor(), new([seriesTerms]float64)
	state, scratch, reached := make([]float64, len(e.jump)), make([]float64, len(e.jump)), -1.0
	return func(time float64) float64 {
		whole, fraction := e.jumpsIn(time)
		if whole != reached {
			if whole == reached+1 && whole < exactlyWhole && int64(whole)%restartEvery != 0 {
				e.unit().apply(state, scratch)
			} else {
				e.setState(state, scratch, start, whole)
			}
			vec.Mix(coefficients[:], state[:len(start)], taylor)
			reached = whole
		}
		// Even and odd powers go side by side, which halves the wait for each product.
		even, odd, square := 0.0, 0.0, fraction*fraction
		for k := seriesTerms - 2; k >= 0; k -= 2 {
			even, odd = even*square+coefficients[k], odd*square+coefficients[k+1]
		}
		return (even + odd*fraction) * math.Exp(-fraction)
	}
}

// taylor returns, for each phase and each k, the chance of outlasting k jumps from that phase, over k!.
func (e *Exponential) taylor() [][]float64 {
	n := len(e.jump) - 1
	terms, column := newMatrix(n, seriesTerms), slices.Repeat([]float64{1}, n)
	for k := range seriesTerms {
		for i, row := range terms {
			row[k] = column[i]
		}
		for i := range column {
			column[i] = 0
			for j, row := range terms {
				column[i] += e.jump[i][j] * row[k]
			}
			column[i] /= float64(k + 1)
		}
	}
	return terms
}

func newMatrix(rows, columns int) [][]float64 {
	return slices.AppendSeq(make([][]float64, 0, rows), slices.Chunk(make([]float64, rows*columns), columns))
}
