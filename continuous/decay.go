package continuous

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/vec"
)

// seriesTerms takes a Poisson series with a mean of at most 1 to full precision.
const seriesTerms = 20

// A decay is the exponential of a sub-generator, by uniformisation and repeated squaring. It serves one goroutine.
//
// The exit is kept as a last state and every row is scaled to sum to 1. So nothing is ever subtracted, and neither
// repeated eigenvalues, stiff rates, a tiny exit rate nor a far tail costs relative accuracy.
type decay struct {
	rate   float64  // of the uniformised jumps
	jump   matrix   // one of them
	powers []matrix // the transitions over 1, 2, 4, … mean times between jumps, as far as needed yet

	leaping, summing [2][]float64 // scratch
}

// newDecay takes the rates between phases, with a diagonal of 0, and those of leaving.
func newDecay(moves matrix, exit []float64) *decay {
	n := len(exit)
	d := &decay{rate: fastest(moves, exit), jump: newMatrix(n + 1)}
	for i, row := range d.jump[:n] {
		for j, rate := range moves[i] {
			row[j] = rate / d.rate
		}
		row[n] = exit[i] / d.rate
		row[i] = max(1-floats.Sum(row), 0)
	}
	d.jump[n][n] = 1
	for i := range 2 {
		d.leaping[i], d.summing[i] = make([]float64, n+1), make([]float64, n+1)
	}
	return d
}

// power returns the transitions over 2^level mean times between jumps, or nil if they leave no phase occupied.
func (d *decay) power(level int) matrix {
	n := len(d.jump) - 1
	for len(d.powers) <= level {
		known := len(d.powers)
		if known > 0 && d.powers[known-1] == nil {
			return nil
		}
		next, staying := newMatrix(n+1), 0.0
		for i, row := range next {
			if known == 0 {
				row[i] = 1
				copy(row, d.series(row, 1))
			} else {
				vec.Mix(row, d.powers[known-1][i], d.powers[known-1])
			}
			floats.Scale(1/floats.Sum(row), row)
			staying += floats.Sum(row[:n])
		}
		if !(staying > 0) {
			next = nil
		}
		d.powers = append(d.powers, next)
	}
	return d.powers[level]
}

// series moves a state on by a mean number of jumps that is at most 1.
func (d *decay) series(state []float64, jumps float64) []float64 {
	sum, term, next := make([]float64, len(state)), d.summing[0], d.summing[1]
	copy(term, state)
	weight := math.Exp(-jumps)
	for k := range seriesTerms {
		vec.AddScaled(sum, weight, term)
		vec.Mix(next, term, d.jump)
		term, next, weight = next, term, weight*jumps/float64(k+1)
	}
	return sum
}

// leap returns the state, with the exit last, that follows start by a whole mean number of jumps.
// It is valid until the next call.
func (d *decay) leap(start []float64, jumps float64) []float64 {
	state, next := d.leaping[0], d.leaping[1]
	clear(state[copy(state, start):])
	for level := 0; jumps > 0; level++ {
		half := math.Floor(jumps / 2)
		if 2*half != jumps {
			power := d.power(level)
			if power == nil {
				clear(state)
				return state
			}
			vec.Mix(next, state, power)
			state, next = next, state
		}
		jumps = half
	}
	return state
}

func (d *decay) jumpsIn(time float64) (whole, fraction float64) {
	return math.Modf(min(time*d.rate, math.MaxFloat64))
}

// after returns the chance of each phase at the given time.
func (d *decay) after(start []float64, time float64) []float64 {
	whole, fraction := d.jumpsIn(time)
	return d.series(d.leap(start, whole), fraction)[:len(start)]
}

// survival returns the function that gives the chance of being in any phase at a time.
// Times that follow each other within one mean time between jumps share all but a polynomial.
func (d *decay) survival(start []float64) func(time float64) float64 {
	// columns[i][k] is the chance of outlasting k jumps from phase i, over k!.
	columns, column := make([][]float64, len(start)), append(ones(len(start)), 0)
	room := make([]float64, (len(start)+1)*seriesTerms)
	for i := range columns {
		columns[i], room = room[:seriesTerms], room[seriesTerms:]
	}
	for k := range seriesTerms {
		for i := range columns {
			columns[i][k] = column[i]
		}
		column = d.jump.times(column)
		floats.Scale(1/float64(k+1), column)
	}
	coefficients, reached := (*[seriesTerms]float64)(room), -1.0
	state, spare := make([]float64, len(column)), column
	return func(time float64) float64 {
		whole, fraction := d.jumpsIn(time)
		if whole != reached {
			// One jump on from the last state is cheaper than a leap, and seven in a row add no rounding to speak of.
			if whole == reached+1 && int64(whole)%8 != 0 && whole < 1e15 {
				vec.Mix(spare, state, d.power(0))
				state, spare = spare, state
			} else {
				copy(state, d.leap(start, whole))
			}
			vec.Mix(coefficients[:], state[:len(start)], columns)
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
