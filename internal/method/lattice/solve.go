package lattice

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// A Solver answers a problem on one lattice.
type Solver interface {
	Name() string
	// Cost returns the rough nanoseconds of one pass, or +Inf if it would be past a limit on size.
	Cost(step float64) float64
	// Solve reads every cell, and adapts to what it finds until what it leaves out is negligible.
	Solve(ctx context.Context, l Lattice) (Readings, error)
}

// A Bounder is a solver for lattices on which the amounts do not lie.
type Bounder interface {
	Solver
	// Bound reads every cell on the side Below or Above, as the last Solve left things. Both may run at once.
	Bound(ctx context.Context, l Lattice) (Readings, error)
}

// withinReach answers 0 for the capitals whose ruin is below the range of a float64, so that they do not stretch the lattice for the rest.
func withinReach(ctx context.Context, q risk.Question, share float64, solve func(*Problem) (risk.Answers, error)) (risk.Answers, error) {
	p, err := NewProblem(ctx, q)
	if err != nil {
		return nil, err
	}
	near, _ := slices.BinarySearch(q.Capitals, p.Bounds.SafeAbove(q.MaxHorizon(), LogNegligible))
	answers := make(risk.Answers, len(q.Horizons))
	if p.Capitals, p.Share = q.Capitals[:near], share; near > 0 {
		answers, err = solve(p)
		if answers != nil {
			p.chargeTotals(answers)
		}
	}
	far := slices.Repeat([]model.Estimate{risk.Exactly(0, 0, "a bound below the range of a float64")}, len(q.Capitals)-near)
	for j := range answers {
		answers[j] = append(answers[j], far...)
	}
	return answers, err
}

// SolveExactly answers on a lattice that needs no rounding, with the solver and the step that choose returns.
// It passes if refinement would be far cheaper or, when slow is set, only near the limit on work.
func SolveExactly(ctx context.Context, q risk.Question, slow bool, choose func(*Problem) (Solver, float64)) (risk.Answers, error) {
	const (
		share = 1e-15
		// Past these shares of an answer, what was left out and the whole error are more than rounding.
		exactOmitted, exactError = 1e-12, 1e-6
		refinedSteps             = 32 // to the scale, which refinement would reach anyway
	)
	if min(q.Capitals[0], q.Ceiling()) > MaxPoints*q.Typical().Claims.Span() { // as for amounts in cents, which are not worth finding bounds for
		return nil, method.ErrPass
	}
	return withinReach(ctx, q, share, func(p *Problem) (risk.Answers, error) {
		s, step := choose(p)
		budget := accuracy.Affordable
		switch {
		case step >= p.Scale/refinedSteps:
			budget = accuracy.MaxWork
		case slow:
			budget = accuracy.MaxWork / 4
		case q.Accuracy.IsQuick():
			budget = q.Accuracy.Budget(0)
		}
		if step == 0 || !(s.Cost(step) <= budget) {
			return nil, method.ErrPass
		}
		readings, err := s.Solve(ctx, Lattice{Step: step, Side: Exact})
		if err != nil {
			return nil, err
		}
		name := s.Name() + " on a lattice"
		return method.Table(&p.Question, func(i, j int) model.Estimate {
			r := &readings[j][i]
			e := risk.Bracketed(r.Value, r.Irreducible(), r.Least(), r.Most(), name)
			if !r.Unsettled && p.Accuracy.Relative(r.Value, r.Omitted+r.Unproven) <= exactOmitted && p.Accuracy.Relative(r.Value, r.Irreducible()) <= exactError {
				e.Kind = model.Exact
			}
			return e
		}), nil
	})
}

// SolveRefined answers on ever finer lattices.
func SolveRefined(ctx context.Context, q risk.Question, newSolver func(*Problem) Bounder) (risk.Answers, error) {
	return withinReach(ctx, q, q.Accuracy.Aim()/100, func(p *Problem) (risk.Answers, error) {
		p.layout.findNarrow(p.Periods)
		return p.refine(ctx, newSolver)
	})
}

// maxCells limits the cells under refinement at once, each of which takes about 800 bytes. A larger table is answered in pieces.
const maxCells = 1 << 16

func (p *Problem) refine(ctx context.Context, newSolver func(*Problem) Bounder) (risk.Answers, error) {
	if len(p.Capitals)*len(p.Horizons) > maxCells {
		cuts := []int{0}
		for last := 0; last < len(p.Capitals); cuts = append(cuts, last) {
			last = min(last+maxCells, len(p.Capitals))
		}
		return p.refineApart(ctx, newSolver, cuts, maxCells/cuts[1])
	}
	s := scheme{newSolver(p), p, method.Table(&p.Question, func(_, _ int) *refine.Cell { return new(refine.Cell) })}
	if p.IsIrregular() {
		const usual = 1e-4 // if the answers are far smaller, the next lattice corrects the first
		p.leastAnswer = usual
	}
	step, err := s.firstStep()
	if err != nil {
		return nil, err
	}
	// Cells wider than the claims say nothing of a capital of a few cells, which gets lattices of its own.
	if low, _ := slices.BinarySearch(p.Capitals, refine.StencilSize*step); step > p.Scale && low > 0 && low < len(p.Capitals) {
		return p.refineApart(ctx, newSolver, []int{0, low, len(p.Capitals)}, len(p.Horizons))
	}
	if p.layout.sampled && !p.InPeriod {
		p.firstPeriod, p.quiet = p.firstClaimRuin(ctx), p.Claims.Law.CDF(0)
	} else if p.layout.finest < math.Inf(1) {
		p.firstPeriod = p.firstPeriodRuin(ctx)
	}
	if _, err = refine.Refine(ctx, p.latticeRequest(), s, step, slices.Concat(s.cells...)); !fault.HasResult(err) {
		return nil, err
	}
	name := s.Name() + ", extrapolated from lattices"
	return method.Table(&p.Question, func(i, j int) model.Estimate {
		c := s.cells[j][i]
		return risk.Bracketed(c.Limit, c.Error(), c.Lower, c.Upper, name)
	}), err
}

// refineApart answers for each range of capitals between two of the given indices, and for so many horizons at a time.
func (p *Problem) refineApart(ctx context.Context, newSolver func(*Problem) Bounder, cuts []int, horizons int) (risk.Answers, error) {
	answers := method.Blank[model.Estimate](&p.Question)
	for i, end := range cuts[1:] {
		for j := 0; j < len(p.Horizons); j += horizons {
			part := p.Over(p.Horizons[j:min(j+horizons, len(p.Horizons))])
			part.Capitals = p.Capitals[cuts[i]:end]
			found, err := part.refine(ctx, newSolver)
			for k, column := range found {
				copy(answers[j+k][cuts[i]:], column)
			}
			if err != nil {
				return answers, fault.WithResult(err)
			}
		}
	}
	return answers, nil
}

// A scheme is a solver as a refine.Scheme.
type scheme struct {
	Bounder
	*Problem
	cells [][]*refine.Cell
}

// firstStep returns the coarsest useful step, or a coarser one if the lattices after it would cost too much.
func (s scheme) firstStep() (float64, error) {
	const finest = 1 << (refine.MinLevels - 1)
	// Cells wider than the claims distort the walk, which only a heavy tail at a capital of hundreds of cells can bear.
	step, coarsest := s.layout.coarsest(), s.Scale
	if Heavy(s.Claims) || s.IsIrregular() {
		coarsest = max(coarsest, min(s.MaxCapital(), s.Ceiling())/256)
	}
	if s.IsIrregular() { // each point is costly, and the table also spans the largest of the periods
		for _, p := range s.Periods {
			coarsest = max(coarsest, min(width(p.Claims)/16, s.Ceiling()/256))
		}
	}
	affordable := accuracy.Affordable / 10
	if s.Accuracy.IsQuick() { // thousands of them may be asked for
		affordable /= 100
	} else if s.IsIrregular() { // fewer digits are aimed at
		affordable /= 10
	}
	for step > 0 && s.Cost(step/finest) > affordable && 2*step <= coarsest {
		step *= 2
	}
	if !(s.Cost(step/finest) <= s.Accuracy.Budget(math.Inf(1))) {
		return 0, s.TooLarge()
	}
	return step, nil
}

func (s scheme) Jumps(step float64) bool { return s.layout.at(step).Rough }

func (s scheme) Resolves(step float64) bool { return step < s.layout.finest/resolvingSteps }

func (s scheme) Read(ctx context.Context, step float64) error {
	l, small := s.layout.at(step), s.smallAmounts(step)
	if shift := small.shift(s.MaxHorizon()); shift > 0 && s.Cost(small.premium.mean/small.premium.chance) <= accuracy.Affordable {
		l.removableShift = shift
	} else {
		l.lastingShift = shift
	}
	readings, err := s.Solve(ctx, l)
	if s.leastAnswer > 0 && err == nil {
		least := slices.MinFunc(slices.Concat(readings...), func(a, b refine.Reading) int { return cmp.Compare(a.Value, b.Value) })
		s.leastAnswer = max(least.Value, accuracy.Floor)
	}
	for j, column := range readings {
		for i, r := range column {
			if s.Horizons[j] > 1 || i >= len(s.firstPeriod) {
				r.Roughness += small.ruin(s.Capitals[i], s.Horizons[j])
			}
			s.cells[j][i].Reading = r
		}
	}
	return err
}

func (s scheme) Bracket(ctx context.Context, step float64, tight bool) error {
	l, irregular := s.layout.at(step), s.IsIrregular()
	// Where the probability jumps, a tight bracket can pin the value even if no bounds are wanted.
	// The jumps that a sample of claims makes are too small and too many for that.
	unsettled := func(c *refine.Cell) bool { return c.Error() > c.Limit/10 }
	if !s.Accuracy.WantsBounds() && (!tight || s.layout.sampled && !slices.ContainsFunc(slices.Concat(s.cells...), unsettled)) {
		return nil
	}
	// Bounds are only of first order in the step. With a hundred steps to the scale they are a few percent of a capital apart,
	// so they get that many where a pass takes only a few milliseconds.
	const usefulSteps, cheap = 100, 3e6
	if !tight && !l.RoughAtZero && s.Cost(step) > accuracy.Affordable/20 { // two more passes this fine would triple the time
		l = s.layout.at(2 * step)
	}
	for !l.RoughAtZero && l.Step > s.Scale/usefulSteps && s.Cost(l.Step/2) <= cheap {
		l = s.layout.at(l.Step / 2)
	}
	const totalsSteps = 2048 // to a capital, which is finer than the bounds of an irregular total are
	for irregular && 2*l.Step*totalsSteps <= s.MaxCapital() {
		l = s.layout.at(2 * l.Step)
	}
	// Sharper bounds are asked for their own sake, so they need not show the jumps of the lattice that gave the values.
	for i := 0; i < s.Accuracy.Sharpness() && s.Cost(l.Step/2) <= accuracy.Affordable/5; i++ {
		l = s.layout.at(l.Step / 2)
	}
	bounds, err := s.bothBounds(ctx, l)
	if err != nil {
		return err
	}
	// Values can settle on a lattice whose bounds are too wide to act on. One more halving is then worth a few times the usual cost.
	const wide, dearer = 0.2, 5
	if !l.RoughAtZero && l.Step > s.Scale/usefulSteps && s.Cost(l.Step/2) <= dearer*cheap && s.leastWidth(bounds) > wide {
		l = s.layout.at(l.Step / 2)
		if bounds, err = s.bothBounds(ctx, l); err != nil {
			return err
		}
	}
	for j, column := range s.cells {
		for i, c := range column {
			lower, upper := bounds[0][j][i], bounds[1][j][i]
			// The bounds of an irregular total have the kinks of its own lattice, which say nothing of jumps.
			if l.Rough && !irregular || l.RoughAtZero && s.Capitals[i] < l.Step {
				c.Discretization += floats.Distance(lower.Curvature[:], upper.Curvature[:], math.Inf(1))
			}
			c.Lower, c.Upper = max(lower.Least(), 0), min(upper.Most(), 1)
		}
	}
	return nil
}

// bothBounds returns the readings on the sides Below and Above.
func (s scheme) bothBounds(ctx context.Context, l Lattice) (bounds [2]Readings, err error) {
	err = parallel.For(s.Workers, 2, func(i int) (err error) {
		bounds[i], err = s.Bound(ctx, l.On([]Side{Below, Above}[i]))
		return err
	})
	return bounds, err
}

// leastWidth returns the least distance between the two sides, as a share of the cell's value.
func (s scheme) leastWidth(bounds [2]Readings) float64 {
	least := math.Inf(1)
	for j, column := range s.cells {
		for i, c := range column {
			least = min(least, s.Accuracy.Relative(c.Limit, bounds[1][j][i].Value-bounds[0][j][i].Value))
		}
	}
	return least
}
