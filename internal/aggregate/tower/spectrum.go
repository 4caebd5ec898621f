package tower

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/aggregate/lattice"
	"github.com/goruin/ruin/internal/law"
)

// This file makes a tower a summand of the lattice method.

// onGrid is the algebra of spectra.
type onGrid struct {
	lattice.Grid
	plan        *plan
	origin      float64
	sums, atoms map[*layer]*sums
	masses      []float64 // scratch
}

// Spectrum returns the law of the cost, less the origin of its shape.
func (t *Tower) Spectrum(g lattice.Grid) lattice.Spectrum {
	const omitted = 400 // what a plan leaves out is under this many times the chance of its least outcome
	p := t.plan(min(math.Log(omitted/g.Negligible), usualDepth))
	return evaluate[lattice.Spectrum](t, p, &onGrid{Grid: g, plan: p, origin: t.plan(usualDepth).origin(), sums: map[*layer]*sums{}, atoms: map[*layer]*sums{}})
}

// A shapedSummand remembers its shape.
type shapedSummand struct {
	lattice.Summand
	shape lattice.Shape
}

func (s shapedSummand) Shape() lattice.Shape { return s.shape }

// summandOf returns one of the members' laws as a summand, the same for every grid.
func (p *plan) summandOf(l *law.Law) lattice.Summand {
	known, ok := p.summands.Load(l)
	if !ok {
		s := lattice.Of(l)
		// The companions of a large book are claims far below a step too, so they are summed before they are rounded.
		if i := slices.IndexFunc(p.members, func(m plannedMember) bool { return m.companion == l }); i >= 0 && p.summandOf(p.members[i].rest).Shape().Origin > 0 {
			s = lattice.Plain(l)
		}
		known, _ = p.summands.LoadOrStore(l, shapedSummand{s, s.Shape()})
	}
	return known.(shapedSummand)
}

// origin returns an amount that the claims below the layers reach in any case. That is far above 0 for a large book.
func (p *plan) origin() float64 {
	if len(p.members) != 1 || len(p.listed) > 0 || p.members[0].withoutHits > 0 {
		return 0
	}
	return p.summandOf(p.members[0].rest).Shape().Origin
}

// Shape describes the cost to the lattice method.
func (t *Tower) Shape() lattice.Shape {
	const productCost, rowCost = 0.25, 32 // nanoseconds for a point. A row costs little time, but must fit in memory
	p := t.plan(usualDepth)
	s := lattice.Shape{Prunes: true, Origin: p.origin(), Cost: productCost*float64(p.products) + 3*lattice.FFTCost*float64(p.layers) + rowCost*float64(p.rows)}
	below := lattice.ShapeOf(t.below)
	claim := lattice.Shape{Atomic: (1 - t.hit()) * below.Atomic, Sharp: (1 - t.hit()) * below.Sharp}
	for _, b := range t.bands {
		own := lattice.ShapeOf(b.each)
		if b.layer != nil { // wherever the annual cost is flat, a claim within the layer is an atom
			own.Atomic, own.Sharp = 1, 1
			own.Landmarks = []float64{b.kept}
			for _, k := range b.AnnualCost {
				own.Landmarks = append(own.Landmarks, k.Value, k.Slope*min(b.grain, b.Limit))
			}
		}
		s.Landmarks, s.Periods, s.Cost = append(s.Landmarks, own.Landmarks...), append(s.Periods, own.Periods...), s.Cost+own.Cost
		claim.Atomic, claim.Sharp = claim.Atomic+b.chance*own.Atomic, claim.Sharp+b.chance*own.Sharp
	}
	all := claim.Times(t.number)
	s.Atomic, s.Sharp = all.Atomic, all.Sharp
	hits := t.hit() * t.number.RoughSize()
	hits += 2 * math.Sqrt(hits)
	s.Roundings = all.Roundings + float64(len(t.bands))/2
	for i, m := range p.members {
		rest := p.summandOf(m.rest).Shape()
		if m.companion != nil {
			companion := p.summandOf(m.companion).Shape()
			rest.Roundings, rest.Cost = rest.Roundings+hits*companion.Roundings, rest.Cost+companion.Cost
		}
		if s.Cost += rest.Cost; i == 0 && len(p.listed) == 0 {
			s.Roundings = min(s.Roundings, rest.Roundings+hits+float64(len(t.bands))/2)
		}
	}
	s.Landmarks, s.Periods, s.Cost = append(s.Landmarks, below.Landmarks...), append(s.Periods, below.Periods...), s.Cost+below.Cost
	return s
}

func (a *onGrid) law(l *law.Law) lattice.Spectrum { return a.Law(l) }
func (a *onGrid) stopped() bool                   { return a.Stopped() }

func (a *onGrid) addProduct(mixture *lattice.Spectrum, weight float64, x, y lattice.Spectrum) {
	a.AddProduct(mixture, weight, x, y)
}

func (a *onGrid) release(s lattice.Spectrum) { a.Release(s) }

// total leaves out the tower's origin. If there is one, it is that of the only rest.
func (a *onGrid) total(l *law.Law) lattice.Spectrum {
	summand := a.plan.summandOf(l)
	s, origin := summand.Spectrum(a.Grid), summand.Shape().Origin
	if a.origin > 0 && l == a.plan.members[0].rest {
		origin -= a.origin
	}
	if origin > 0 {
		return a.Add(s, a.Law(law.Point(origin)))
	}
	return s
}

// sumsOf rounds a layer's takes on a lattice that their cost turns into about that of the grid.
func (a *onGrid) sumsOf(l *layer, cache map[*layer]*sums, r law.Rounding) *sums {
	if cache[l] == nil {
		wanted := a.Step / max(l.AnnualCost.Steepest(), 1)
		step := l.stepBelow(max(wanted, l.length/float64(4*a.Points)))
		if l.exact && (a.Exact || step < l.grain) {
			step = l.grain
		} else if step > l.mostSpread()*wanted || step > l.detail/2 {
			a.MarkUnresolved()
		}
		cache[l] = newSums(a.Round(l.take, step, l.points(step), r), step, false)
	}
	return cache[l]
}

func (a *onGrid) layer(b *band, above, within int) lattice.Spectrum {
	rounding := a.Rounding
	if rounding == law.OnlyAtoms {
		rounding = law.Split
	}
	s := a.sumsOf(b.layer, a.sums, rounding)
	takes := s.of(a.Context(), within)
	if a.Rounding == law.OnlyAtoms {
		takes = b.atomsAmong(takes, a.sumsOf(b.layer, a.atoms, law.OnlyAtoms).of(a.Context(), within), above, s.step)
	}
	kept := float64(within) * b.kept
	points := int(min((kept+b.AnnualCost.At(float64(above)*b.Limit+float64(len(takes))*s.step))/a.Step+2, float64(a.Points)))
	a.masses = append(a.masses[:0], make([]float64, points)...)
	cost := law.Lattice{Mass: a.masses}
	b.eachPiece(above, s.step, len(takes), func(from, to int, first, rise float64) {
		if a.Rounding == law.Split && b.smooth && within > 0 && a.Step < rise && rise <= b.mostSpread()*a.Step {
			spreadRun(&cost, (kept+first)/a.Step, rise/a.Step, takes[from:to])
		} else {
			cost.DepositRun((kept+first)/a.Step, rise/a.Step, takes[from:to], a.Rounding)
		}
	})
	return a.Masses(cost)
}

// spreadRun is DepositRun for masses that stand for a density, and are more than a step apart. Each is spread evenly over its own cell.
func spreadRun(cost *law.Lattice, position, distance float64, masses []float64) {
	inside := int(max(min((float64(len(cost.Mass))-position)/distance+2, float64(len(masses))), 1))
	cost.DepositRun(position+float64(inside)*distance, distance, masses[inside:], law.Split)
	copies := 2 * math.Ceil(distance) // two to a step leave no ripple worth the name
	shares := floats.ScaleTo(make([]float64, inside), 1/copies, masses[:inside])
	for i := range int(copies) {
		// The cost is flatter before the run, so its first mass does not spread that way.
		offset := ((float64(i)+0.5)/copies - 0.5) * distance
		cost.DepositRun(position+max(offset, 0), 0, shares[:1], law.Split)
		cost.DepositRun(position+offset+distance, distance, shares[1:], law.Split)
	}
}
