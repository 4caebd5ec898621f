package law

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/numeric/refine"
)

// The distribution of a Compound has no closed form. It is read from tables, which are exact for lattice sizes,
// and otherwise are made ever finer and extrapolated. They are kept, as most callers ask for many points.

const compoundAim = 1e-10

// A tableKey is the range of a table, a power of 2, and its step.
type tableKey struct{ reach, step float64 }

// A totalTable holds each quantity at each lattice point.
type totalTable [4][]float64

type quantity int

const (
	cdfAt quantity = iota
	survivalAt
	limitedMeanAt
	stopLossAt
)

func (c *Compound) CDF(x float64) float64         { return min(c.value(cdfAt, x), 1) }
func (c *Compound) Survival(x float64) float64    { return min(c.value(survivalAt, x), 1) }
func (c *Compound) Layer(a, b float64) float64    { return layerOf(c, a, b) }
func (c *Compound) limitedMean(x float64) float64 { return c.value(limitedMeanAt, x) }
func (c *Compound) stopLoss(x float64) float64    { return c.value(stopLossAt, x) }

func (c *Compound) value(q quantity, x float64) float64 {
	value, _ := c.evaluate(q, x)
	return max(value, 0)
}

// Doubt returns the estimated relative error of CDF and Survival at x. It is 0 but for a compound law off any lattice.
func (l *Law) Doubt(x float64) float64 {
	doubt := 0.0
	for _, p := range l.Parts {
		if c, ok := p.Family.(*Compound); ok && p.Min <= x && x < p.Max {
			_, below := c.evaluate(cdfAt, p.onStep(x, 1))
			_, above := c.evaluate(survivalAt, p.onStep(x, 1))
			doubt = max(doubt, below, above)
		}
	}
	return doubt
}

// evaluate returns a quantity with its estimated relative error.
func (c *Compound) evaluate(q quantity, x float64) (value, relative float64) {
	arrivals := c.Rate * c.Size.Survival(0)
	switch positive := -math.Expm1(-arrivals); {
	case q == stopLossAt && math.IsInf(c.Mean(), 1):
		return inf, 0
	case x < 1e-200 || x*1e12 < c.Mean() && c.Rate*(c.Size.CDF(x)-c.Size.CDF(0)) < 1e-17: // a total up to x is all but surely 0
		return [...]float64{math.Exp(-arrivals), positive, x * positive, c.Mean() - x*positive}[q], 0
	case x > min(c.far(), 1e300):
		return [...]float64{1, 0, c.Mean(), 0}[q], 0
	}
	reach := math.Exp2(math.Ceil(math.Log2(x)))
	if c.span > 0 && c.work(reach, c.span) <= 4*cheapPanjerWork {
		table := c.table(max(reach, 64*c.span), c.span)
		k, fraction := math.Modf(x / c.span)
		row := table[q][int(k):]
		if q >= limitedMeanAt { // straight between the points
			return row[0] + fraction*(row[1]-row[0]), 0
		}
		return row[0], 0
	}
	var levels []float64
	relative = inf
	finest := reach / max(4096, 128*c.Rate) // many claims need cells that are finer than each
	for step := reach / 128; relative > compoundAim && step >= finest && c.work(reach, step) <= 2*cheapPanjerWork; step /= 2 {
		position := x / step
		if q <= survivalAt { // under Split these belong to the middle of a cell
			position -= 0.5
		}
		first := int(position) - 2
		levels = append(levels, refine.Interpolate(c.table(reach, step)[q][first:first+6], position-float64(first)))
		value, relative = refine.Extrapolate(levels)
		relative = refine.Relative(value, relative)
	}
	return value, relative
}

func (c *Compound) table(reach, step float64) *totalTable {
	c.mu.Lock()
	defer c.mu.Unlock()
	key := tableKey{reach, step}
	if c.tables[key] != nil {
		return c.tables[key]
	}
	points := int(reach/step) + 8
	l, err := c.lattice(context.Background(), step, points, Split)
	if err != nil { // only a compound within Size can be too large; the table then says nothing
		l = Lattice{Mass: make([]float64, points), Tail: math.NaN()}
	}
	survival := l.Survival()
	limited, stopLoss := make([]float64, points), make([]float64, points)
	stopLoss[points-1] = step * l.Excess
	for k := 1; k < points; k++ {
		limited[k] = limited[k-1] + step*survival[k-1]
		stopLoss[points-1-k] = stopLoss[points-k] + step*survival[points-1-k]
	}
	c.tables[key] = &totalTable{floats.CumSum(make([]float64, points), l.Mass), survival, limited, stopLoss}
	return c.tables[key]
}
