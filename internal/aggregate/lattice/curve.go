package lattice

import (
	"math"
	"slices"
)

// A curve is a distribution as one grid gives it. Amounts are counted in steps from the origin.
type curve struct {
	// smooth[k] is the chance of at most k + ½, leaving out atoms. It is interpolated.
	smooth []float64
	// atoms[k] is the chance of an atom at k or below. It is nil if there are none.
	atoms []float64
	// shortfall[k] is E(k − X)⁺, and mean is E X.
	shortfall []float64
	mean      float64
	// straight says to interpolate along straight lines.
	straight bool
	// unresolved is as in Grid.MarkUnresolved.
	unresolved bool
}

// newCurve takes over the masses, and those among them that are atoms, which may be the same slice or nil.
func newCurve(masses, atoms []float64, mean float64) *curve {
	c := &curve{smooth: make([]float64, len(masses)), atoms: atoms, shortfall: make([]float64, len(masses)+1), mean: mean}
	below, atomic := 0.0, 0.0
	for k, mass := range masses {
		below += mass
		if atoms != nil {
			atomic += atoms[k]
			atoms[k] = atomic
		}
		c.smooth[k], c.shortfall[k+1] = below-atomic, c.shortfall[k]+below
	}
	return c
}

func (c *curve) atomsUpTo(k int) float64 {
	if c.atoms == nil || k < 0 {
		return 0
	}
	return c.atoms[k]
}

// at returns the distribution function and the shortfall at a position, which lies in the cell k but for rounding.
func (c *curve) at(position float64, k int) (below, shortfall float64) {
	f := position - float64(k)
	shortfall = c.shortfall[k] + f*(c.shortfall[k+1]-c.shortfall[k])
	if c.straight {
		other := max(k-1, 0)
		if f > 0.5 {
			other = k + 1
		}
		return c.smooth[k] + math.Abs(f-0.5)*(c.smooth[other]-c.smooth[k]) + c.atomsUpTo(k), shortfall
	}
	first := min(max(int(position+0.5)-2, 0), len(c.smooth)-4)
	y, t := c.smooth[first:first+4], position-0.5-float64(first)
	// This is the cubic through four values, in Newton's form.
	d1, d2, d3 := y[1]-y[0], y[2]-2*y[1]+y[0], y[3]-3*y[2]+3*y[1]-y[0]
	below = y[0] + t*(d1+(t-1)*(d2/2+(t-2)*d3/6))
	// The shortfall bends within a cell by the density there.
	return below + c.atomsUpTo(k), shortfall - f*(1-f)/2*c.density(k)
}

// density returns the mass of a cell, leaving out atoms.
func (c *curve) density(k int) float64 {
	from, to := max(k-1, 0), min(k+1, len(c.smooth)-1)
	return (c.smooth[to] - c.smooth[from]) / float64(to-from)
}

// variation returns the mass, but for atoms, that is near enough to the cell k for rounding to have moved it past a point there.
// Further atoms leak less into that point than into the cells between, so the error of a plain curve is no more than this.
func (c *curve) variation(k int, roundings float64) float64 {
	const deviations = 2
	reach := 1 + int(math.Ceil(deviations*math.Sqrt(roundings/6)))
	if k+reach >= len(c.smooth) {
		return 1
	}
	if k-reach-1 < 0 {
		return c.smooth[k+reach]
	}
	return math.Abs(c.smooth[k+reach] - c.smooth[k-reach-1])
}

// against calls visit for each cell with how far the curve is from one on twice the step: in the distribution function at the
// middle of the cell, and in the shortfall at its start.
func (c *curve) against(coarse *curve, visit func(k int, below, shortfall float64)) {
	for k, smooth := range c.smooth {
		below, _ := coarse.at((float64(k)+0.5)/2, k/2)
		shortfall := coarse.shortfall[k/2]
		if k%2 == 1 {
			shortfall = (shortfall+coarse.shortfall[k/2+1])/2 - coarse.density(k/2)/8
		}
		visit(k, smooth+c.atomsUpTo(k)-below, c.shortfall[k]-2*shortfall)
	}
}

// extrapolate removes the error that is in proportion to the square of the step, by Richardson's rule.
func (c *curve) extrapolate(coarse *curve) *curve {
	out := &curve{
		smooth: slices.Clone(c.smooth), atoms: c.atoms, shortfall: slices.Clone(c.shortfall),
		mean: c.mean + c.meanAgainst(coarse)/3, unresolved: c.unresolved || coarse.unresolved,
	}
	c.against(coarse, func(k int, below, shortfall float64) {
		out.smooth[k] += below / 3
		out.shortfall[k] += shortfall / 3
	})
	return out
}

func (c *curve) meanAgainst(coarse *curve) float64 {
	if math.IsInf(c.mean, 1) {
		return 0
	}
	return c.mean - 2*coarse.mean
}

// An estimate is an extrapolated curve with its errors, in blocks of cells.
type estimate struct {
	*curve
	plain              *curve // before extrapolation, and read along straight lines
	block              int
	errors, meanErrors []float64
}

// newEstimate compares an extrapolated curve with the one before it, and with the plain one that it was made from.
func newEstimate(fine, coarse, plain *curve, roundings float64) *estimate {
	const (
		// At an atom that no grid resolves, the curves may differ by as little as a fifth of their error.
		atJumps = 5
		// Atoms between the points leave an error that extrapolation does not remove. It is taken as this share of what it does.
		irregular = 1.0 / 8
	)
	// Rounding spreads an atom over about √roundings cells of the coarsest curve. The largest difference that near stands for all.
	block := 4 + int(2*math.Sqrt(roundings))
	blocks := len(fine.smooth)/block + 1
	straight := *plain
	straight.straight = true
	e := &estimate{fine, &straight, block, make([]float64, blocks), make([]float64, blocks)}
	mean, plainMean := fine.meanAgainst(coarse), 0.0
	if !math.IsInf(fine.mean, 1) {
		plainMean = fine.mean - plain.mean
	}
	fine.against(coarse, func(k int, below, shortfall float64) {
		i, removed := k/block, fine.shortfall[k]-plain.shortfall[k]
		e.errors[i] = max(e.errors[i], atJumps*math.Abs(below), irregular*math.Abs(fine.smooth[k]-plain.smooth[k]))
		e.meanErrors[i] = max(e.meanErrors[i], math.Abs(shortfall), math.Abs(shortfall+mean), irregular*math.Abs(removed+plainMean))
	})
	return e
}

// errorsAt returns the largest errors in the block of a cell and in those beside it.
func (e *estimate) errorsAt(k int) (probability, mean float64) {
	from, to := max(k/e.block-1, 0), min(k/e.block+2, len(e.errors))
	return slices.Max(e.errors[from:to]), slices.Max(e.meanErrors[from:to])
}
