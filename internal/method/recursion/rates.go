package recursion

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/lattice"
)

// A reach says where interest can take the lattice point j.
type reach interface {
	from(j float64) (first, last float64)
	// upTo sets chances[i] to the chance of landing at or below the point first + i. It may skip the last point.
	upTo(chances []float64, j, first float64)
}

// fixedRate returns the reach of a known factor 1 + I, after which accounts lift the surplus by so many points.
func fixedRate(factor, lift float64, s lattice.Side) reach {
	if s == lattice.Middle && (factor != 1 || lift != 0) {
		return splineRate{factor, lift}
	}
	return cellEnd{factor, lift, s}
}

// A cellEnd takes a cell to where its top goes on the side below, and otherwise to where its bottom goes.
type cellEnd struct {
	factor, lift float64
	side         lattice.Side
}

func (c cellEnd) from(j float64) (first, last float64) {
	first = law.Floor(j*c.factor + c.lift)
	if c.side == lattice.Below {
		first = max(law.Ceil((j+1)*c.factor+c.lift)-1, first)
	}
	return first, first
}

func (cellEnd) upTo([]float64, float64, float64) {}

// centre returns where the middle of cell j goes, in cells, when it grows by the factor.
func centre(j, factor float64) float64 { return (j+0.5)*factor - 0.5 }

// A splineRate shares the grown middle of a cell among three cells by a quadratic B-spline. Unlike sharing between two,
// that adds the same variance wherever it lands, so the error stays a smooth series in the step.
//
// Near zero two cells share. A spline would add to cell 0 without taking from it, and so overstate any steep change inside that cell.
type splineRate struct{ factor, lift float64 }

func (s splineRate) centre(j float64) float64 { return centre(j, s.factor) + s.lift }

// firstSpline is the least cell around which a spline stays clear of cell 0.
const firstSpline = 2

func (s splineRate) from(j float64) (first, last float64) {
	at := s.centre(j)
	if nearest := math.Round(at); nearest >= firstSpline {
		return nearest - 1, nearest + 1
	}
	first = max(math.Floor(at), 0)
	return first, first + 1
}

func (s splineRate) upTo(chances []float64, j, first float64) {
	nearest := math.Round(s.centre(j))
	offset := s.centre(j) - nearest
	if nearest < firstSpline {
		copy(chances, []float64{first + 1 - s.centre(j)})
		return
	}
	copy(chances, []float64{(0.5 - offset) * (0.5 - offset) / 2, 1 - (0.5+offset)*(0.5+offset)/2})
}

// negligibleRate is the chance of the highest rates, which are rounded down to the rest.
const negligibleRate = 1e-17

// A randomRate is the reach of a law of interest, read from one table of the distribution function of the factor 1 + I.
// The nodes are evenly spaced in the discount 1/(1 + I), so they cover any rates as finely as the lattice can tell them apart.
type randomRate struct {
	side                   lattice.Side
	start, density         float64 // the first discount, and the nodes per unit of discount
	factors, cdf, integral []float64
}

// newRandomRate makes the table finer with the lattice, so that its error is refined away with the rest.
func newRandomRate(ctx context.Context, rates *law.Law, s lattice.Side, length int) (*randomRate, error) {
	least, nodes := rates.Min(), 16*length
	const highest, narrowest = 1e15, 1e-9 // a rate that takes any point past the end, and a range whose nodes are still distinct
	most := max(min(rates.Above(negligibleRate), highest), least+narrowest*(1+least))
	r := &randomRate{side: s, start: 1 / (1 + least), factors: []float64{1 + least}, cdf: []float64{rates.CDF(least)}, integral: []float64{0}}
	r.density = float64(nodes) / (r.start - 1/(1+most))
	for m := range nodes {
		if m%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		factor, chance := 1+most, 1.0
		if m+1 < nodes {
			factor = 1 / (r.start - float64(m+1)/r.density)
			chance = max(rates.CDF(factor-1), r.cdf[m])
		}
		r.integral = append(r.integral, r.integral[m]+(factor-r.factors[m])*(r.cdf[m]+chance)/2)
		r.factors, r.cdf = append(r.factors, factor), append(r.cdf, chance)
	}
	return r, nil
}

func (r *randomRate) from(j float64) (first, last float64) {
	least, most := r.factors[0], r.factors[len(r.factors)-1]
	if r.side == lattice.Middle {
		return math.Floor(centre(j, least)), math.Floor(centre(j, most)) + 1
	}
	first, _ = cellEnd{least, 0, r.side}.from(j)
	_, last = cellEnd{most, 0, r.side}.from(j)
	return first, last
}

// node returns the position of a discount in the table, from 0 to the last node.
func (r *randomRate) node(discount float64) float64 {
	position, last := (r.start-discount)*r.density, float64(len(r.cdf)-1)
	switch { // the built-in min and max mind NaN, which would double the time taken
	case position < 0:
		return 0
	case position > last:
		return last
	}
	return position
}

// upTo rounds to a node in the side's own direction. In the middle, the grown centre of the cell is shared between two cells.
func (r *randomRate) upTo(chances []float64, j, first float64) {
	inverse := 1 / (j + 0.5)
	previous := r.area((first + 0.5) * inverse)
	for i := range chances {
		switch next := first + float64(i+1); r.side {
		case lattice.Above:
			chances[i] = r.cdf[int(math.Ceil(r.node(j/next)))]
		case lattice.Below:
			chances[i] = r.cdf[int(r.node((j+1)/next))]
		default:
			area := r.area((next + 0.5) * inverse)
			chances[i], previous = (j+0.5)*(area-previous), area
		}
	}
}

// area integrates the table, joined by straight lines, up to a factor.
func (r *randomRate) area(factor float64) float64 {
	m := int(r.node(1 / factor))
	past := factor - r.factors[m]
	switch {
	case past <= 0:
		return r.integral[m]
	case m == len(r.cdf)-1 || r.factors[m+1] == r.factors[m]:
		return r.integral[m] + past*r.cdf[m]
	}
	return r.integral[m] + past*(r.cdf[m]+past*(r.cdf[m+1]-r.cdf[m])/(r.factors[m+1]-r.factors[m])/2)
}
