package recursion

import (
	"slices"

	"github.com/goruin/ruin/internal/kernel/vec"
)

// A valueTable is a probability for each lattice point of the surplus, in each joint state of the chains.
type valueTable struct {
	rows   [][]float64 // by state; each starts with margin points below zero
	noise  []float64   // by state: FFT noise has put the value at point j off by at most noise × exp(−tilt j)
	margin int
	length int
	// ruined is the value of a surplus below zero: 1 to count ruin in this period, 0 to count only later ruin.
	ruined float64
	// hold says that values past the end equal the last one, which overstates them. Otherwise they are dropped.
	hold bool
}

func newValueTable(states, margin int, hold bool) *valueTable {
	f := &valueTable{rows: make([][]float64, states), noise: make([]float64, states), margin: margin, hold: hold}
	for state := range f.rows {
		f.rows[state] = make([]float64, margin)
	}
	return f
}

// row returns the values in a state from a surplus of zero up.
func (f *valueTable) row(state int) []float64 { return f.rows[state][f.margin : f.margin+f.length] }

// resize sets the length, leaving the values undefined.
func (f *valueTable) resize(length int) {
	f.length = length
	for state, row := range f.rows {
		f.rows[state] = slices.Grow(row[:f.margin], length)[:f.margin+length]
	}
}

// beyond returns the value past the end in a state.
func (f *valueTable) beyond(state int) float64 {
	if !f.hold || f.length == 0 {
		return 0
	}
	return f.rows[state][f.margin+f.length-1]
}

// pad makes the points from −below up to length readable through rows, without changing the table's own length.
func (f *valueTable) pad(below, length int) {
	for state, row := range f.rows {
		if below > 0 && row[0] != f.ruined {
			fill(row[:f.margin], f.ruined)
		}
		if end := f.margin + f.length; length > f.length {
			beyond := f.beyond(state)
			f.rows[state] = slices.Grow(row[:end], length-f.length)[:f.margin+length]
			fill(f.rows[state][end:], beyond)
		}
	}
}

// addPast adds to dst the value past the end, times the chance of getting there from each point.
func (f *valueTable) addPast(dst []float64, state int, chances []float64) {
	if beyond := f.beyond(state); beyond > 0 {
		vec.AddScaled(dst, beyond, chances[:len(dst)])
	}
}

func fill(values []float64, value float64) {
	for i := range values {
		values[i] = value
	}
}
