// Package lattice puts a periodic model on lattices, for the recursion and for ladder heights alike.
//
// Where the amounts share a lattice, one solve on it is exact. Otherwise they are discretised: rounding against and in
// favour of the insurer gives bounds, and matching each mean locally gives values for Richardson extrapolation.
// Chernoff's bounds say which states and periods can be left out.
package lattice

import (
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
)

// A Side is a way to put the model on a lattice of step h. In each, point j stands for a surplus from jh up to (j+1)h.
type Side int

// The sides.
const (
	Exact  Side = iota // every amount is a multiple of h already
	Below              // rounds in the insurer's favour: a lower bound
	Above              // rounds against the insurer: an upper bound
	Middle             // spreads the surplus evenly over its cell, which keeps every mean; the error is a series in h²
)

// Claims returns how claims are rounded.
func (s Side) Claims() law.Rounding {
	return [...]law.Rounding{Exact: law.Up, Below: law.Down, Above: law.Up, Middle: law.Split}[s]
}

// Premiums returns how premiums are rounded.
func (s Side) Premiums() law.Rounding {
	return [...]law.Rounding{Exact: law.Down, Below: law.Up, Above: law.Down, Middle: law.Split}[s]
}

// Opposite returns Above for Below, and Below for Above.
func (s Side) Opposite() Side { return Below + Above - s }

// Place returns where in its cell a side takes the surplus to be, as a share of the step.
func (s Side) Place() float64 { return [...]float64{Exact: 0, Below: 1, Above: 0, Middle: 0.5}[s] }

// A Lattice is a step and a side, with what is known of where the probability of ruin bends or jumps.
type Lattice struct {
	Step  float64
	Side  Side
	Rough bool // it may jump inside a cell
	// RoughAtZero says the same of a capital of zero alone, which earns no interest that could smooth it.
	RoughAtZero bool
	steep       bool // it may change inside a cell as steeply as at a jump
	// Amounts far below a step in effect move the level of ruin by a share of it. An affordable lattice removes the first, but not the second.
	removableShift, lastingShift float64
	piece                        int // it is smooth over each run of this many cells; 0 if no such runs are known
}

// On returns the same lattice on another side.
func (l Lattice) On(s Side) Lattice {
	l.Side = s
	return l
}

// Points returns how many points it takes to read up to a surplus, with room for the widest difference past it.
func Points(surplus, step float64) float64 { return math.Ceil(surplus/step) + 4*refine.StencilSize }

// Index returns the point that holds an amount, or at least length if that is past the end.
func (l Lattice) Index(amount float64, length int) int {
	return int(min(law.Floor(amount/l.Step), float64(length+refine.StencilSize)))
}

// Read returns the value of a row at a capital, with the size of any jump near it.
func (l Lattice) Read(row Row, capital float64) refine.Reading {
	ruin := row.Ruin
	j := l.Index(capital, len(ruin))
	if j >= len(ruin) {
		return refine.Reading{}
	}
	r := refine.Reading{Value: min(ruin[j], 1), Noise: row.Noise(j)}
	if l.Side != Middle {
		r.Curvature = curvature(ruin[j:])
		return r
	}
	from, to := 0, len(ruin)
	if l.piece >= refine.StencilSize && !l.steep {
		from = j / l.piece * l.piece
		to = min(to, from+l.piece)
	}
	if l.Rough {
		// A jump exactly at the capital, as round amounts make, is no trouble to a stencil that starts there.
		around, onwards := jump(ruin, j), jump(ruin[j:], 0)
		if r.Roughness = max(around, onwards); !l.steep && law.Ceil(capital/l.Step) == float64(j) && 4*onwards < around {
			from, r.Roughness = j, onwards
		}
	}
	if to-from < refine.StencilSize {
		return r
	}
	slope := math.Abs(ruin[max(j, 1)-1]-ruin[min(j+1, len(ruin)-1)]) / 2
	r.Roughness, r.Residual = r.Roughness+l.removableShift*slope, l.lastingShift*slope
	position := capital/l.Step - 0.5 // a cell's value belongs to its middle
	r.Unresolved = refine.Unresolved(ruin[from:to], position-float64(from), 1, r.Noise)
	if l.steep {
		for _, stride := range strides {
			r.Roughness = max(r.Roughness, refine.Unresolved(ruin, position, stride, r.Noise))
		}
	}
	s := refine.StencilAround(position, from).Before(to)
	value := refine.Interpolate(ruin[s.First:][:s.Size], s.Offset)
	if r.Value = min(max(value, 0), 1); r.Value != value { // or levels would agree for being clamped alike
		r.Roughness += math.Abs(r.Value - ruin[j])
	}
	return r
}

// strides are the numbers of cells over which a lattice may have smeared a jump.
var strides = [...]int{1, 2, 4}

// jump estimates the size of any jump near point j.
func jump(row []float64, j int) float64 {
	size := 0.0
	for _, stride := range strides {
		size = max(size, refine.Roughness(row[max(j-3*stride, 0):min(max(j, 1)+4*stride, len(row))], stride))
	}
	return size
}

// curvature returns the second differences at the start of a row. A jump a hair's breadth past a lattice point looks,
// in the middle, like one exactly on it; but the two bounds round it apart, and their curvature then differs by its size.
func curvature(row []float64) (differences [len(strides)]float64) {
	for k, stride := range strides {
		if 2*stride < len(row) {
			differences[k] = row[0] - 2*row[stride] + row[2*stride]
		}
	}
	return differences
}
