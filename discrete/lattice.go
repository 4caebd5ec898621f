package discrete

import (
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// epsilon is the spacing of float64 numbers near 1.
const epsilon = 0x1p-52

// A side is a way to put the model on a lattice of step h. In each, point j stands for a surplus from jh up to (j+1)h.
type side int

const (
	exact  side = iota // every amount is a multiple of h already
	below              // rounds in the insurer's favour: a lower bound
	above              // rounds against the insurer: an upper bound
	middle             // spreads the surplus evenly over its cell, which keeps every mean; the error is a series in h²
)

func (s side) claims() law.Rounding {
	return [...]law.Rounding{exact: law.Up, below: law.Down, above: law.Up, middle: law.Split}[s]
}

func (s side) premiums() law.Rounding {
	return [...]law.Rounding{exact: law.Down, below: law.Up, above: law.Down, middle: law.Split}[s]
}

// stencil is how many cells the value at a capital is interpolated from.
const stencil = 6

// A lattice is a step and a side, with what is known of where the probability of ruin bends or jumps.
type lattice struct {
	step  float64
	side  side
	piece int  // it is smooth over each run of this many cells; 0 if no such runs are known
	rough bool // it may jump inside a cell
	// roughAtZero says the same of a capital of zero alone, which earns no interest that could smooth it.
	roughAtZero bool
}

func (l lattice) on(s side) lattice {
	l.side = s
	return l
}

// index returns the point that holds an amount, or at least length if that is past the end.
func (l lattice) index(amount float64, length int) int {
	return int(min(law.Floor(amount/l.step), float64(length+stencil)))
}

// read returns the value of a row at a capital, with the size of any jump near it.
func (l lattice) read(row []float64, capital float64) reading {
	j := l.index(capital, len(row))
	if j >= len(row) {
		return reading{}
	}
	if l.side != middle {
		return reading{value: min(row[j], 1), bends: bends(row[j:])}
	}
	from, to := 0, len(row)
	if l.piece >= stencil {
		from = j / l.piece * l.piece
		to = min(to, from+l.piece)
	}
	var r reading
	if l.rough {
		// A jump exactly at the capital, as round amounts make, is no trouble to a stencil that starts there.
		around, onwards := jump(row, j), jump(row[j:], 0)
		if r.jump = max(around, onwards); law.Ceil(capital/l.step) == float64(j) && 4*onwards < around {
			from, r.jump = j, onwards
		}
	}
	if r.value = min(row[j], 1); to-from >= stencil {
		centre := capital/l.step - 0.5 // a cell's value belongs to its middle
		first := min(max(int(math.Floor(centre))-stencil/2+1, from), to-stencil)
		r.value = min(max(refine.Interpolate(row[first:first+stencil], centre-float64(first)), 0), 1)
	}
	return r
}

// strides are the numbers of cells over which a lattice may have smeared a jump.
var strides = [...]int{1, 2, 4}

// jump estimates the size of any jump near point j from fourth differences.
// Refinement cannot see a jump that lies closer to the capital than its smear: every lattice gives its midpoint.
func jump(row []float64, j int) float64 {
	size := 0.0
	for _, stride := range strides {
		for first := max(j-3*stride, 0); first < max(j, 1) && first+4*stride < len(row); first += stride {
			v := row[first:]
			size = max(size, math.Abs(v[0]-4*v[stride]+6*v[2*stride]-4*v[3*stride]+v[4*stride]))
		}
	}
	return size
}

// bends returns the second differences at the start of a row. A jump a hair's breadth past a lattice point looks,
// in the middle, like one exactly on it; but the two bounds round it apart, and their bends then differ by its size.
func bends(row []float64) (differences [len(strides)]float64) {
	for k, stride := range strides {
		if 2*stride < len(row) {
			differences[k] = row[0] - 2*row[stride] + row[2*stride]
		}
	}
	return differences
}

// A reading is the answer for one cell on one lattice, with what may have put it off apart from the lattice itself.
type reading struct {
	value    float64
	rounding float64
	noise    float64 // from an FFT
	loss     float64 // what the states and periods left out could add
	jump     float64
	bends    [len(strides)]float64
	caution  float64 // what a proven bound on the loss adds to an estimate of it
}

func (r reading) err() float64   { return r.rounding + r.noise + r.loss + r.jump }
func (r reading) least() float64 { return r.value - r.rounding - r.noise }
func (r reading) most() float64  { return r.value + r.rounding + r.noise + r.loss + r.caution }

// width returns the distance over which the law of the next amount changes, or 0 for a constant.
func width(a risk.Amounts) float64 {
	next := a.Next(a.Start())
	if a.Chain != nil {
		return (a.Max() - a.Min()) / 2
	}
	if next.Constant() {
		return 0
	}
	return min(next.TypicalSize(), math.Sqrt(next.Variance()/next.Survival(0)))
}

// A layout chooses lattices that put the atoms and kinks of the model on their points, where it can.
type layout struct {
	scale  float64 // the distance over which the probability of ruin changes
	anchor float64 // steps are this times a power of two
	bends  bool    // the probability bends or jumps at multiples of the anchor, and nowhere else that is known
	jumps  bool    // it has jumps
	drifts bool    // interest takes the jumps off any lattice
	smooth float64 // interest with a density smooths the jumps out, as seen at steps below this
}

func newLayout(p *risk.Periodic) layout {
	l := layout{scale: max(width(p.Claims), width(p.Premium))}
	if l.scale == 0 {
		l.scale = p.Claims.Max()
	}
	claims, premiums := law.CommonSpan(p.Claims.Landmarks()...), law.CommonSpan(p.Premium.Landmarks()...)
	usable := func(span float64) bool { return l.scale/256 <= span && span < math.Inf(1) }
	l.jumps = hasAtoms(p.Claims, true) && hasAtoms(p.Premium, false)
	l.drifts = p.HasInterest() && hasAtoms(p.Interest, false)
	if p.HasInterest() && !l.drifts {
		l.smooth = min(width(p.Interest), 1) * l.scale / 4
	}
	switch both := law.JoinSpans(claims, premiums); {
	case usable(both):
		l.anchor, l.bends = both, claims < math.Inf(1)
	case l.jumps && usable(claims):
		l.anchor = claims
	case usable(premiums), width(p.Premium) == 0 && p.Premium.Max() > 0:
		l.anchor = premiums
	case usable(claims):
		l.anchor = claims
	default:
		l.anchor = l.scale
	}
	return l
}

func hasAtoms(a risk.Amounts, positive bool) bool {
	if a.Chain != nil {
		return true
	}
	return a.Law.HasAtoms(positive)
}

// coarsest returns the step to start refining from.
func (l layout) coarsest() float64 {
	wanted := l.scale / 4
	if l.bends && l.anchor >= wanted {
		wanted = min(wanted, l.anchor/8)
	}
	return l.anchor * math.Exp2(math.Floor(math.Log2(wanted/l.anchor)))
}

func (l layout) at(step float64) lattice {
	out := lattice{step: step, side: middle}
	if l.bends {
		out.piece = int(min(l.anchor/step, maxPoints))
	}
	out.roughAtZero = l.jumps && (l.drifts || out.piece < stencil)
	out.rough = out.roughAtZero && step > l.smooth
	return out
}
