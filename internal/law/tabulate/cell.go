package tabulate

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
)

const degree = 5

// A Cell is a range of a family, with the inverse of its distribution function there as a polynomial in Newton's form.
type Cell struct {
	// Highest is the greatest tilt × x within it.
	Highest float64

	from, to     float64
	span         float64 // to which draws are rounded, or 0
	nodes, terms [degree + 1]float64
}

// Invert returns the amount below which a share u of the cell's mass lies.
func (c *Cell) Invert(u float64) float64 {
	x := min(max(c.curve(u), c.from), c.to)
	if c.span > 0 {
		return c.span * math.Floor(x/c.span+0.5)
	}
	return x
}

// curve rounds each product, so that no processor fuses it with a sum.
func (c *Cell) curve(u float64) float64 {
	x := c.terms[4] + float64(c.terms[5]*(u-c.nodes[4]))
	x = c.terms[3] + float64(x*(u-c.nodes[3]))
	x = c.terms[2] + float64(x*(u-c.nodes[2]))
	x = c.terms[1] + float64(x*(u-c.nodes[1]))
	return c.terms[0] + float64(x*u)
}

// fitCell interpolates the inverse of a distribution function on [a, b] at Chebyshev points, and returns the greatest error in
// probability halfway between them. Given a span, all those points are at the middles of its steps, as a and b must be.
func fitCell(a, b, span float64, cdf func(float64) float64) (c Cell, misfit float64) {
	c = Cell{from: a + span/2, to: b - span/2, span: span}
	for k := range c.nodes {
		c.terms[k] = midStep(a+(b-a)*(1-math.Cos(math.Pi*float64(k)/degree))/2, span)
		c.nodes[k] = cdf(c.terms[k])
	}
	for order := 1; order <= degree; order++ {
		for k := degree; k >= order; k-- {
			c.terms[k] = (c.terms[k] - c.terms[k-1]) / (c.nodes[k] - c.nodes[k-order])
		}
	}
	if math.IsNaN(c.terms[degree] - c.terms[degree]) { // the function is flat somewhere
		return Cell{from: c.from, to: c.to}, 1
	}
	for k := range degree {
		u := (c.nodes[k] + c.nodes[k+1]) / 2
		if x := midStep(c.Invert(u), span); span > 0 {
			misfit = max(misfit, math.Abs(c.curve(cdf(x))-x)/(b-a))
		} else {
			misfit = max(misfit, math.Abs(cdf(x)-u))
		}
	}
	return c, misfit
}

// midStep moves a point to the middle of a lattice family's step, where rounding cannot matter.
func midStep(x, span float64) float64 {
	if span > 0 {
		return (law.Floor(x/span) + 0.5) * span
	}
	return x
}

// An Inverse is the quantile function of a table without a tilt.
type Inverse struct {
	cells  []Cell
	ends   []float64 // the mass below each cell, and then 1
	guides []int32   // the first cell of each of some equal ranges of probability
}

// Inverse returns the table's quantile function. Its tilt must be 0.
func (t *Table) Inverse() *Inverse {
	const guidesToCell = 8 // so that a search seldom takes a second step
	v := &Inverse{ascending(t.Cells), make([]float64, len(t.Cells)+1), make([]int32, guidesToCell*len(t.Cells))}
	for i, mass := range ascending(t.Bounds) {
		v.ends[i+1] = v.ends[i] + mass
	}
	for i := range v.ends {
		v.ends[i] /= v.ends[len(t.Cells)]
	}
	cell := int32(0)
	for k := range v.guides {
		for v.ends[cell+1] < float64(k)/float64(len(v.guides)) {
			cell++
		}
		v.guides[k] = cell
	}
	return v
}

// ascending moves what belongs to a table's top end from second place to last.
func ascending[T Cell | float64](items []T) []T {
	return slices.Concat(items[:1], items[2:], items[1:2])
}

// Apply replaces probabilities, each below 1, by their quantiles.
func (v *Inverse) Apply(values []float64) {
	for k, p := range values {
		i := v.guides[int(p*float64(len(v.guides)))]
		for v.ends[i+1] <= p {
			i++
		}
		values[k] = v.cells[i].Invert((p - v.ends[i]) / (v.ends[i+1] - v.ends[i]))
	}
}
