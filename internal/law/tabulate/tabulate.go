// Package tabulate makes a table from which to draw any tilted family, given only its distribution function.
package tabulate

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/adapt"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

var inf = math.Inf(1)

const (
	maxCells = 1 << 17
	// maxCellTilt is the most that tilt × x changes across a cell, which keeps rejections near 6%.
	maxCellTilt = 0.125
	// A cell's polynomial may misplace cellMisfit of the cell's own mass, or wholeMisfit of the whole.
	cellMisfit, wholeMisfit = 1e-10, 1e-14
	// logUnreached is the logarithm of a share of the mass far below what a uniform draw can reach.
	logUnreached = -45
	// fittedSteps is the fewest steps of a lattice that one polynomial serves, so that its nodes and checks all differ.
	fittedSteps = 24
	// A total is read and fitted to totalAim of its nearer tail, and refused where it is off by more than totalEnough.
	totalAim, totalEnough = 1e-7, 1e-5
)

// A Table is the range of a tilted family, cut into cells: the atoms at its two ends, and then the rest in ascending order.
type Table struct {
	Tilt  float64
	Cells []Cell
	// Bounds holds each cell's share of the tilted mass, as it would be if all of the cell had its highest weight.
	Bounds []float64
}

// A tabulation is a table in the making.
type tabulation struct {
	Table
	ctx      context.Context
	of       family.Family
	logTotal float64

	misfit    float64 // that a cell may have
	narrowest float64 // below which a cell is an atom
	fewest    float64 // steps of a lattice in a cell with a polynomial
}

// Part returns the table of the part's family at its standard scale, clamped as the part is and then tilted.
func Part(ctx context.Context, p law.Part, tilt float64) (*Table, error) {
	from, to := p.Standard()
	standard := law.Part{Family: p.Family, Factor: 1, Min: from, Max: to, Least: p.Least}
	t := &tabulation{Table: Table{Tilt: tilt}, ctx: ctx, of: p.Family, logTotal: standard.LogMGF(tilt), misfit: cellMisfit, fewest: fittedSteps}
	var top float64
	var atoms []law.Atom
	switch f := p.Family.(type) {
	case law.Total:
		t.of, t.misfit, atoms = f.Within(law.View{Context: ctx, Accuracy: tableRequest(tilt)}), totalAim, f.Atoms()
		if tilt >= 0 {
			from = min(max(from, f.Start()), to)
		}
		// Each doubling of the range costs a Fourier series, so it starts in the body and ends soon.
		top = t.reach(from, to, max(law.RoughCentre(f)-f.Start(), law.Slack*from, f.Span()), math.Log(wholeMisfit/10))
	case *adapt.Custom, family.Geometric, family.Zeta: // a seed keeps its paths, which come from a cell for each step
		t.fewest, top = inf, t.reach(from, to, 0x1p-300, 2*logUnreached)
	default:
		top = t.reach(from, to, 0x1p-300, 2*logUnreached)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := t.fill(from, top, atoms); err != nil {
		return nil, err
	}
	// The bounds lie within e^maxCellTilt of the true shares, or the moment generating function belongs to another law.
	if sum := numeric.Sum(t.Bounds); !(sum > 1-1e-6 && sum < 1+2*maxCellTilt) {
		return nil, fault.Unsupportedf("a law's survival function is not accurate far enough into its tail to tilt it; limit it with dist.Capped")
	}
	return &t.Table, nil
}

// tableRequest spares a total the far end of any tail that the tilt does not lift.
func tableRequest(tilt float64) accuracy.Request {
	var below, above float64
	if tilt >= 0 {
		below = wholeMisfit / 100
	}
	if tilt <= 0 {
		above = wholeMisfit / 100
	}
	request, _ := accuracy.New(totalEnough / 2) // which is in range
	return request.WithError(totalAim, totalAim).WithNegligible(below, above)
}

// reach returns the end of the range, or an earlier point beyond which the tilted mass is below e^logLeast. It doubles the given width.
func (t *tabulation) reach(from, to, width, logLeast float64) float64 {
	if t.Tilt > 0 && !math.IsInf(to, 1) { // a cap may hold much of the tilted mass, however little lies before it
		return to
	}
	to = min(to, 1e300)
	last := math.Inf(-1)
	for ; from+width < to; width *= 2 {
		x := from + width
		if t.ctx.Err() != nil { // the table is then abandoned, and a far end would cost a reading there
			return x
		}
		logShare := t.logSurvival(t.cut(x)) + t.Tilt*x - t.logTotal
		if logShare < logLeast && (t.Tilt <= 0 || logShare < last-1 || logShare == -inf) { // a positive tilt must be past its peak
			return x
		}
		last = logShare
	}
	return to
}

// fill adds the cells of a range, with all that lies outside it at its ends. Any atoms that are known get their exact places.
func (t *tabulation) fill(from, top float64, atoms []law.Atom) error {
	t.narrowest = 1e-100 * min(top, 1)
	a, b := t.cut(from), t.cut(top)
	t.addAtom(from, numeric.Log(t.of.CDF(a)))
	t.addAtom(top, t.logSurvival(b))
	for _, atom := range atoms {
		below := atom.Value * (1 - 4*law.Slack)
		if t.of.Span() > 0 || below <= a || atom.Value >= b || math.Log(atom.Prob)+t.Tilt*atom.Value-t.logTotal < math.Log(wholeMisfit) {
			continue
		}
		if err := t.cover(a, below); err != nil {
			return err
		}
		t.addAtom(atom.Value, math.Log(atom.Prob))
		a = atom.Value
	}
	return t.cover(a, b)
}

func (t *tabulation) cut(x float64) float64 { return midStep(x, t.of.Span()) }

// highest returns the greatest tilt × x from a to b.
func (t *tabulation) highest(a, b float64) float64 {
	if t.Tilt > 0 {
		return t.Tilt * b
	}
	return t.Tilt * a
}

func (t *tabulation) logSurvival(x float64) float64 { return family.LogSurvival(t.of, x) }

// logMassFrom returns the function log P(a < X ≤ x). It subtracts in whichever tail is the nearer.
func (t *tabulation) logMassFrom(a float64) func(x float64) float64 {
	logAbove := t.logSurvival(a)
	if logAbove > -math.Ln2 {
		below := t.of.CDF(a)
		return func(x float64) float64 { return numeric.Log(max(t.of.CDF(x)-below, 0)) }
	}
	return func(x float64) float64 {
		if math.IsInf(logAbove, -1) {
			return logAbove
		}
		return logAbove + numeric.Log(-math.Expm1(min(t.logSurvival(x)-logAbove, 0)))
	}
}

func (t *tabulation) add(c Cell, logMass float64) {
	c.Highest = t.highest(c.from, c.to)
	t.Cells, t.Bounds = append(t.Cells, c), append(t.Bounds, math.Exp(logMass+c.Highest-t.logTotal))
}

func (t *tabulation) addAtom(x, logMass float64) { t.add(Cell{from: x, to: x}, logMass) }

// cover adds cells for the mass above a and up to b.
func (t *tabulation) cover(a, b float64) error {
	if len(t.Bounds) > maxCells {
		return fault.Unsupportedf("a law is too rough or too wide to tilt with %d cells; limit it with dist.Capped, or use plain simulation", maxCells)
	}
	logMassTo, span := t.logMassFrom(a), t.of.Span()
	logMass := logMassTo(b)
	logShare := logMass + t.highest(a, b) - t.logTotal
	if !(logShare > logUnreached) {
		return t.ctx.Err()
	}
	noise, err := t.noise(a)
	switch {
	case err != nil:
		return err
	case b-a < 1.5*span:
		t.addAtom(math.Floor(b/span)*span, logMass)
		return t.ctx.Err()
	case b-a <= max(b*law.Slack/16, t.narrowest):
		t.addAtom(b, logMass)
		return t.ctx.Err()
	case (span == 0 || b-a >= t.fewest*span) && math.Abs(t.Tilt)*(b-a) <= maxCellTilt:
		c, misfit := fitCell(a, b, span, func(x float64) float64 { return math.Exp(logMassTo(x) - logMass) })
		if misfit <= t.misfit || misfit*math.Exp(logShare) <= wholeMisfit || misfit*math.Exp(logMass) < noise {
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

// noise returns the error of a total's distribution function at x, which no polynomial need better.
// It refuses one that is too rough there, or about to underflow, if the tilt gives that enough weight to matter.
func (t *tabulation) noise(x float64) (float64, error) {
	total, ok := t.of.(law.Total)
	if !ok {
		return 0, nil
	}
	const underflow, unseen = 1e-300, 1e-13 // the latter is a share that no run has the paths to show
	r := total.Read(x)
	tail := min(r.Below, r.Above)
	if off := r.Error + underflow; off > totalEnough*tail && math.Log(min(off, tail))+t.Tilt*x-t.logTotal > math.Log(unseen) {
		return 0, fault.Unsupportedf("a total of claims is too rough, or too far out in its tail, to tilt as a whole; use plain simulation")
	}
	return r.Error, nil
}
