package annual

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// This file puts the sums Wⱼ on a lattice. Takes that lie on one are summed exactly. Any others are rounded so as to keep
// their mean, on two lattices, and Richardson's extrapolation of the masses leaves an error of the fourth order in the step.

const (
	// coarsest is the fewest steps to the limit, and usual the fewest where a small book shows them.
	coarsest, usual = 64, 512
	// maxWork limits the products in the convolutions of a lattice that is needed, and spareWork those of one that would be better.
	maxWork, spareWork = 2e9, 3e8
	// aim is the error wanted in the transform, and rounding that which the logarithms of its terms leave.
	aim, rounding = 1e-9, 1e-14
)

// work returns the products that so many convolutions take, with so many steps to the limit.
func (l *layer) work(within, steps float64) float64 {
	const storing = 500 // products that are worth as much as a stored mass, so that the memory stays within some tens of megabytes
	return within * (min(l.Borne.Last().From/l.Limit, within/2) + 1) * steps * (steps + storing)
}

// sums are the laws of Wⱼ, cut into cells on each of which g(n × limit + w) is linear for every n.
type sums struct {
	*layer
	step float64
	// rows holds the masses of each Wⱼ. In the last cell, where g is linear for good, it holds only the sums that have just got there.
	rows   [][]float64
	starts []int // of the cells, and then the end of the last
	routes [][]route
	views  []view
	// levels holds the masses of each j and cell, and then the same on lattices that double in step.
	levels []func() [][][]float64

	blur Blur
}

// A view is the transform of a cell at slope × s, from the cell's start.
type view struct {
	cell  int
	slope float64
}

// A route says what g does to a cell, for a given n: how far it has risen by the start, and which view it needs.
type route struct {
	rise float64
	view int
}

// refinedSums halves the step until the transform settles, or the work would be too much.
func (n Net) refinedSums() *sums {
	if n.span > 0 {
		return n.newSums(n.span, n.convolutions(n.span))
	}
	step := n.firstStep()
	coarse, fine := n.convolutions(2*step), n.convolutions(step)
	for s := n.newSums(step, extrapolated(fine, coarse)); ; {
		before := s
		step /= 2
		coarse, fine = fine, n.convolutions(step)
		s = n.newSums(step, extrapolated(fine, coarse))
		n.assess(s, before)
		if steps := n.Limit / step; s.blur.Error <= aim && (s.blur.Step == 0 || steps >= usual) || n.work(float64(n.mostWithin), 2*steps) > spareWork {
			return s
		}
	}
}

// firstStep returns one whose double divides the limit and, if they are round enough, the knots of g and the atoms of the take.
func (l *layer) firstStep() float64 {
	marks := append(l.Borne.Points(), l.Limit)
	all := slices.Clone(marks)
	for _, atom := range l.take.Atoms {
		all = append(all, atom.Value)
	}
	step := l.Limit
	for _, span := range []float64{law.CommonSpan(marks...), law.CommonSpan(all...)} {
		if span*coarsest >= l.Limit {
			step = span
		}
	}
	for step /= 2; step*coarsest > 2*l.Limit; {
		step /= 2
	}
	return step
}

// assess finds the error of some sums from the change that they make to the transform, at frequencies that double.
// The claims below the layer smooth the law; if they are too few, the lattice would show.
func (n Net) assess(s, before *sums) {
	steepest := n.Borne.Steepest()
	below := func(frequency float64) complex128 {
		const finest, damping = 1024, -1e-30 // the claims are resolved no further, and a heavy tail is never tilted up
		frequency = min(frequency, finest/n.Below.Max())
		return n.Below.Transform(laplace.At(complex(damping*frequency, frequency))).Logs()[0]
	}
	// A wave of four steps is the shortest that the lattice follows at all, and one of a hundred steps it follows well.
	highest := math.Pi / 2 / (steepest * s.step)
	hit := complex(n.chanceWithin+n.chanceAbove, 0)
	if real(n.count.Generating(laplace.Gains([]complex128{n.argument(below(highest)).gain + hit})).Logs()[0]) > math.Log(aim) {
		s.blur.Step, highest = 2*steepest*s.step, highest/25
	}
	reached := -math.Expm1(n.count.LogMGF(math.Log1p(-min(n.chanceWithin, 0.5))))
	for frequency := 1 / (steepest * n.Limit * float64(n.mostWithin+1)); frequency <= highest; frequency *= 2 {
		at := []point{{s: complex(0, frequency), below: below(frequency)}}
		change := cmplx.Abs(cmplx.Exp(s.logTransform(at)[0]) - cmplx.Exp(before.logTransform(at)[0]))
		s.blur.Error = max(s.blur.Error, (change-rounding)/reached)
	}
}

// end returns the index from which g is linear for good, or which the sums never reach.
func (l *layer) end(step float64) int {
	return int(law.Ceil(min(l.Borne.Last().From, float64(l.mostWithin+1)*l.Limit) / step))
}

// convolutions returns the rows on a lattice.
func (l *layer) convolutions(step float64) [][]float64 {
	const faint = 1e-100                                                                                  // a mass that is dropped, long before its products would be slow to underflow
	lattice, _ := l.take.Discretize(context.Background(), step, int(law.Ceil(l.Limit/step))+1, law.Split) // fails only with its context
	taps, end := lattice.Trimmed(), l.end(step)
	slices.Reverse(taps)
	rows, margin := [][]float64{{1}}, make([]float64, len(taps)-1)
	for j := range l.mostWithin {
		open := rows[j][:min(len(rows[j]), end)]
		next := make([]float64, len(open)+len(margin))
		vec.Correlate(next, taps, slices.Concat(margin, open, margin))
		for i, mass := range next {
			if mass < faint {
				next[i] = 0
			}
		}
		rows = append(rows, next)
	}
	return rows
}

// extrapolated returns (4 × fine − coarse)/3 on the fine lattice.
func extrapolated(fine, coarse [][]float64) [][]float64 {
	rows := make([][]float64, len(fine))
	for j := range rows {
		rows[j] = make([]float64, max(len(fine[j]), 2*len(coarse[j])-1))
		vec.AddScaled(rows[j][:len(fine[j])], 4.0/3, fine[j])
		for i, mass := range coarse[j] {
			rows[j][2*i] -= mass / 3
		}
	}
	return rows
}

func (l *layer) newSums(step float64, rows [][]float64) *sums {
	s := &sums{layer: l, step: step, rows: rows, blur: Blur{Rounding: rounding}}
	end, longest := l.end(step), 0
	for _, row := range rows {
		longest = max(longest, len(row))
	}
	s.starts = []int{0, end, max(longest, end+1)}
	for above := range l.mostAbove + 1 {
		for _, k := range l.Borne {
			if start := law.Ceil((k.From - float64(above)*l.Limit) / step); 0 < start && start < float64(end) {
				s.starts = append(s.starts, int(start))
			}
		}
	}
	slices.Sort(s.starts)
	s.starts = slices.Compact(s.starts)
	for above := 0; above <= l.mostAbove && float64(above)*l.Limit < l.Borne.Last().From; above++ {
		s.routes = append(s.routes, s.routesFrom(float64(above)*l.Limit))
	}
	s.prepareLevels()
	return s
}

func (s *sums) cells() int { return len(s.starts) - 1 }

// routesFrom returns the route of each cell, where the claims above the layer have given it so much.
func (s *sums) routesFrom(taken float64) []route {
	routes := make([]route, s.cells())
	for cell := range routes {
		first, last := float64(s.starts[cell])*s.step, float64(s.starts[cell+1]-1)*s.step
		routes[cell] = route{s.Borne.At(taken+first) - s.Borne.At(taken), s.viewOf(cell, s.Borne.Piece(taken+(first+last)/2).Slope)}
		if cell == s.cells()-1 { // which has one view, to carry its sums on in
			routes[cell].view = s.viewOf(cell, s.Borne.Last().Slope)
		}
	}
	return routes
}

func (s *sums) viewOf(cell int, slope float64) int {
	if i := slices.Index(s.views, view{cell, slope}); i >= 0 {
		return i
	}
	s.views = append(s.views, view{cell, slope})
	return len(s.views) - 1
}

// overhang is how many points of a coarser level lie before the start of its cell.
const overhang = laplace.Order

// prepareLevels goes on until the longest cell is a few steps. Each level is made when it is first needed.
func (s *sums) prepareLevels() {
	const faint = 1e-40 // the mass of a cell that is left out
	level := func(masses func(j, cell int) []float64) func() [][][]float64 {
		return sync.OnceValue(func() [][][]float64 {
			level := make([][][]float64, len(s.rows))
			for j := range level {
				for cell := range s.cells() {
					level[j] = append(level[j], masses(j, cell))
				}
			}
			return level
		})
	}
	s.levels = append(s.levels, level(func(j, cell int) []float64 {
		row := s.rows[j]
		if masses := row[min(s.starts[cell], len(row)):min(s.starts[cell+1], len(row))]; floats.Norm(masses, 1) > faint {
			return masses
		}
		return nil
	}))
	longest := 0
	for cell := range s.cells() {
		longest = max(longest, s.starts[cell+1]-s.starts[cell])
	}
	for before := 0; longest > 2*overhang; longest, before = longest/2, overhang {
		finer := s.levels[len(s.levels)-1]
		lead := before
		s.levels = append(s.levels, level(func(j, cell int) []float64 { return halved(finer()[j][cell], lead) }))
	}
}

// halved moves masses, of which so many lie before 0, to a lattice of twice the step. Lagrange's weights keep their transform at a low frequency.
func halved(masses []float64, lead int) []float64 {
	if len(masses) == 0 {
		return nil
	}
	var weights [laplace.Order]float64
	laplace.Lagrange(&weights, 0.5, 1)
	out := make([]float64, overhang+(len(masses)-1-lead)/2+laplace.Order-laplace.Lead)
	for i, mass := range masses {
		below := overhang + (i-lead)>>1
		if i%2 == 0 {
			out[below] += mass
			continue
		}
		points := (*[laplace.Order]float64)(out[below-laplace.Lead:])
		for k, weight := range &weights {
			points[k] += weight * mass
		}
	}
	return out
}

// atoms returns those of shift + g(T), given the numbers of claims within the layer and above it.
func (s *sums) atoms(within, above int, shift float64) []law.Atom {
	var atoms []law.Atom
	taken := float64(above) * s.Limit
	for i, k := range s.Borne {
		if k.Slope == 0 && within > 0 {
			mass := s.massBelow(within, s.Borne.End(i)-taken) - s.massBelow(within, k.From-taken)
			atoms = append(atoms, law.Atom{Value: shift + k.Value, Prob: mass})
		}
	}
	for i := 0; i < len(s.rows[within]) && (s.span > 0 || within == 0); i++ {
		if total := taken + float64(i)*s.step; within == 0 || s.Borne.Piece(total*(1+law.Slack)).Slope > 0 {
			atoms = append(atoms, law.Atom{Value: shift + s.Borne.At(total), Prob: s.rows[within][i]})
		}
	}
	return law.Merged(atoms)
}

// massBelow returns P(Wⱼ < w), for a w that is +Inf or no higher than the last knot of g.
func (s *sums) massBelow(j int, w float64) float64 {
	row := s.rows[j]
	before := func(i int) float64 { return floats.Sum(row[:min(i, len(row))]) }
	switch {
	case w <= law.Slack*s.Limit:
		return 0
	case w >= float64(j)*s.Limit*(1-law.Slack):
		return 1
	case s.span > 0:
		return before(int(law.Ceil(w / s.step)))
	}
	// The extrapolated masses are the terms of Simpson's rule, which ends with half of an even one.
	simpson := func(i int) float64 {
		if i == 0 {
			return 0
		}
		return (before(i) + before(i+1)) / 2
	}
	pairs := law.Floor(w / (2 * s.step))
	share := max(w/(2*s.step)-pairs, 0)
	return (1-share)*simpson(2*int(pairs)) + share*simpson(2*int(pairs)+2)
}
