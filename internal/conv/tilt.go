package conv

import (
	"math"

	"github.com/goruin/ruin/internal/vec"
)

// A tilt holds the tables of e^{±rate·j}. They stay empty if the rate is zero.
type tilt struct {
	rate     float64
	up, down []float64
}

// newTilt cuts the rate to 26 bits. That makes rate·j exact, without which e^{rate·j}·e^{rate·k} would be
// hundreds of ulps from e^{rate·(j+k)}. It moves e^{rate·j} by under 1e-4, which the noise bounds have room for.
func newTilt(rate float64) tilt {
	return tilt{rate: math.Float64frombits(math.Float64bits(rate) &^ (1<<27 - 1))}
}

// cover extends the tables to n entries.
func (t *tilt) cover(n int) {
	if t.rate != 0 && len(t.up) < n {
		t.up, t.down = exponentials(t.up, t.rate, n), exponentials(t.down, -t.rate, n)
	}
}

// undo returns the factors e^{−rate·j} from one j on.
func (t *tilt) undo(from int) []float64 { return t.down[min(from, len(t.down)):] }

// at returns e^{rate·j}.
func (t *tilt) at(j int) float64 { return math.Exp(t.rate * float64(j)) }

// exponentials extends a table of e^{rate·j} to at least n entries. Each row is a multiple of the first.
func exponentials(table []float64, rate float64, n int) []float64 {
	const row = 128
	known := len(table)
	table = append(table, make([]float64, span{known, n}.pieces(row)*row)...)
	for ; known < row; known++ {
		table[known] = math.Exp(rate * float64(known))
	}
	for j := known; j < n; j += row {
		vec.WeighPositive(table[j:j+row], table, nil, math.Exp(rate*float64(j)))
	}
	return table
}
