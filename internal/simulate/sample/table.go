package sample

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
)

// This file draws from any tilted family, given only its distribution function. The range is cut into cells. In each,
// a polynomial inverts the family's own law, and rejection then applies the tilt, which varies little across a cell.

const (
	maxCells = 1 << 17
	degree   = 5

	// maxCellTilt is the most that tilt × x changes across a cell, which keeps rejections near 6%.
	maxCellTilt = 0.125
	// A cell's polynomial may misplace cellMisfit of the cell's own mass, or totalMisfit of the whole.
	cellMisfit, totalMisfit = 1e-10, 1e-14
	// logNegligible is the logarithm of a share of the mass far below what a uniform draw can reach.
	logNegligible = -45
)

// A cell is a range, with the inverse of its distribution function in Newton's form.
type cell struct {
	from, to     float64
	highest      float64 // of tilt × x
	nodes, terms [degree + 1]float64
}

func (c *cell) invert(u float64) float64 {
	x := c.terms[4] + float64(c.terms[5]*(u-c.nodes[4]))
	x = c.terms[3] + float64(x*(u-c.nodes[3]))
	x = c.terms[2] + float64(x*(u-c.nodes[2]))
	x = c.terms[1] + float64(x*(u-c.nodes[1]))
	x = c.from + float64(x*u)
	switch {
	case x > c.to:
		return c.to
	case x > c.from:
		return x
	}
	return c.from
}

// A table is the cells of a tilted family so far, each with a bound on its share of the tilted mass.
type table struct {
	builder
	family         law.Family
	tilt, logTotal float64
	narrowest      float64
	cells          []cell
	bounds         []float64
}

// tabulate returns the sampler of the part's family, clamped as the part is and then tilted.
func (b builder) tabulate(p law.Part, tilt float64) (Sampler, error) {
	from, to := p.Standard()
	standard := law.Part{Family: p.Family, Factor: 1, Min: from, Max: to}
	t := &table{builder: b, family: p.Family, tilt: tilt, logTotal: standard.LogMGF(tilt)}
	top := t.reach(from, to)
	t.narrowest = 1e-100 * min(top, 1)
	lowCut, highCut := t.cut(from), t.cut(top)
	t.addAtom(from, numeric.Log(p.Family.CDF(lowCut)))
	t.addAtom(top, t.logSurvival(highCut))
	if err := t.cover(lowCut, highCut); err != nil {
		return Sampler{}, err
	}
	// The bounds lie within e^maxCellTilt of the true shares, or the moment generating function belongs to another law.
	if sum := total(t.bounds); !(sum > 1-1e-6 && sum < 1+2*maxCellTilt) {
		return Sampler{}, fault.Unsupportedf("a law's survival function is not accurate far enough into its tail to tilt it; limit it with dist.Capped")
	}
	return rejection(t.bounds, func(dst, allowances *lanes.Row, picks *[lanes.Width]int32) {
		for lane, u := range dst {
			c := &t.cells[picks[lane]]
			x := c.invert(u)
			dst[lane] = [2]float64{lanes.Rejected, x}[lanes.Indicator(c.highest-float64(tilt*x) < allowances[lane])]
		}
	}), nil
}

// reach returns the end of the range, or an earlier point beyond which the tilted mass is negligible.
func (t *table) reach(from, to float64) float64 {
	if t.tilt > 0 && !math.IsInf(to, 1) { // a cap may hold much of the tilted mass, however little lies before it
		return to
	}
	to = min(to, 1e300)
	last := math.Inf(-1)
	for width := 0x1p-300; from+width < to; width *= 2 {
		x := from + width
		logShare := t.logSurvival(t.cut(x)) + t.tilt*x - t.logTotal
		if logShare < 2*logNegligible && (t.tilt <= 0 || logShare < last-1) { // a positive tilt must be past its peak
			return x
		}
		last = logShare
	}
	return to
}

// cut moves a point to the middle of a lattice family's step, where rounding cannot matter.
func (t *table) cut(x float64) float64 {
	if span := t.family.Span(); span > 0 {
		return (law.Floor(x/span) + 0.5) * span
	}
	return x
}

// highest returns the greatest tilt × x from a to b.
func (t *table) highest(a, b float64) float64 {
	if t.tilt > 0 {
		return t.tilt * b
	}
	return t.tilt * a
}

func (t *table) logSurvival(x float64) float64 { return law.LogSurvival(t.family, x) }

// logMassFrom returns the function log P(a < X ≤ x). It subtracts in whichever tail is the nearer.
func (t *table) logMassFrom(a float64) func(x float64) float64 {
	logAbove := t.logSurvival(a)
	if logAbove > -math.Ln2 {
		below := t.family.CDF(a)
		return func(x float64) float64 { return numeric.Log(max(t.family.CDF(x)-below, 0)) }
	}
	return func(x float64) float64 {
		if math.IsInf(logAbove, -1) {
			return logAbove
		}
		return logAbove + numeric.Log(-math.Expm1(min(t.logSurvival(x)-logAbove, 0)))
	}
}

func (t *table) add(c cell, logMass float64) {
	c.highest = t.highest(c.from, c.to)
	t.cells, t.bounds = append(t.cells, c), append(t.bounds, math.Exp(logMass+c.highest-t.logTotal))
}

func (t *table) addAtom(x, logMass float64) { t.add(cell{from: x, to: x}, logMass) }

// cover adds cells for the mass above a and up to b.
func (t *table) cover(a, b float64) error {
	if len(t.cells) > maxCells {
		return fault.Unsupportedf("a law is too rough or too wide to tilt with %d cells; limit it with dist.Capped, or use plain simulation", maxCells)
	}
	logMassTo, span := t.logMassFrom(a), t.family.Span()
	logMass := logMassTo(b)
	logShare := logMass + t.highest(a, b) - t.logTotal
	switch {
	case !(logShare > logNegligible):
		return t.ctx.Err()
	case b-a < 1.5*span:
		t.addAtom(math.Floor(b/span)*span, logMass)
		return t.ctx.Err()
	case b-a <= max(b*law.Slack/16, t.narrowest):
		t.addAtom(b, logMass)
		return t.ctx.Err()
	case span == 0 && math.Abs(t.tilt)*(b-a) <= maxCellTilt:
		c, misfit := fit(a, b, func(x float64) float64 { return math.Exp(logMassTo(x) - logMass) })
		if misfit <= cellMisfit || misfit*math.Exp(logShare) <= totalMisfit {
			t.add(c, logMass)
			return t.ctx.Err()
		}
	}
	middle := t.cut(a + (b-a-span)/2)
	if err := t.cover(a, middle); err != nil {
		return err
	}
	return t.cover(middle, b)
}

// fit interpolates the inverse of a distribution function on [a, b] at Chebyshev points.
// It returns the greatest error in probability halfway between them.
func fit(a, b float64, cdf func(float64) float64) (c cell, misfit float64) {
	c = cell{from: a, to: b}
	for k := range c.nodes {
		c.terms[k] = a + (b-a)*(1-math.Cos(math.Pi*float64(k)/degree))/2
		c.nodes[k] = cdf(c.terms[k])
	}
	for order := 1; order <= degree; order++ {
		for k := degree; k >= order; k-- {
			c.terms[k] = (c.terms[k] - c.terms[k-1]) / (c.nodes[k] - c.nodes[k-order])
		}
	}
	for k := range degree {
		u := (c.nodes[k] + c.nodes[k+1]) / 2
		misfit = max(misfit, math.Abs(cdf(c.invert(u))-u))
	}
	if math.IsNaN(c.terms[degree] - c.terms[degree]) { // the function is flat somewhere
		misfit = 1
	}
	return c, misfit
}

// rejection picks a cell for each lane by its weight. Then propose turns the uniform draws in dst into candidates from
// those cells, or lanes.Rejected. To accept with chance e^−y, it compares y with the allowance, an exponential draw.
func rejection(weights []float64, propose func(dst, allowances *lanes.Row, picks *[lanes.Width]int32)) Sampler {
	cells := newAlias(weights)
	return Sampler{15, func(s *Source) Fill {
		uniforms, pickers, exponentials := uniform().Start(s), uniform().Start(s), exponential(1).Start(s)
		choices, allowances, picks := lanes.Buffer(), lanes.Buffer(), new([lanes.Width]int32)
		return func(dst []lanes.Row) {
			uniforms(dst)
			pickers(choices[:len(dst)])
			exponentials(allowances[:len(dst)])
			for r := range dst {
				for lane, u := range &choices[r] {
					picks[lane] = cells.pick(u)
				}
				propose(&dst[r], &allowances[r], picks)
			}
		}
	}}.retried()
}
