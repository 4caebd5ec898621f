package recursion

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/refine"
)

// A pass is one run of a solver on one lattice.
type pass struct {
	*solver
	lattice lattice.Lattice
	plan    schedule
	period  *period
	tilt    float64

	ruin, spare *valueTable
	later       *valueTable // when stopping early, a bound on the ruin still to come
	done        float64     // periods
	readings    lattice.Readings

	// Just above zero, random interest bends the table too sharply to interpolate. At zero it has no effect, and can be skipped.
	zeroEarnsNothing bool
	atZero           refine.Reading

	// These are lattice.Row's First and Survival, for the periods done.
	first    []float64
	survival float64
}

// An earlyStop is how many periods a pass that stops early took, and the bound that it left on later ruin from each capital.
type earlyStop struct {
	periods   float64
	remaining []float64
}

// pass returns the readings, and the newest early stop. With hold, the surplus is held at the ceiling instead of dropped.
func (s *solver) pass(ctx context.Context, l lattice.Lattice, hold bool, report *method.Progress) (lattice.Readings, earlyStop, error) {
	p := &pass{solver: s, lattice: l, plan: s.schedule(l.Step)}
	if len(p.plan.blocks) == 0 || !s.costs.fits(p.plan.longest) {
		return nil, earlyStop{}, s.TooLarge()
	}
	if err := p.setUp(ctx, hold); err != nil {
		return nil, earlyStop{}, err
	}
	if err := p.run(ctx, report.Next()); err != nil {
		return nil, earlyStop{}, err
	}
	for len(p.readings) < len(s.Horizons) {
		p.read()
	}
	if p.later == nil {
		return p.readings, s.lastStop, nil
	}
	seen := earlyStop{periods: p.done}
	for i := range s.Capitals {
		seen.remaining = append(seen.remaining, p.remaining(i))
	}
	return p.readings, seen, nil
}

func (p *pass) setUp(ctx context.Context, hold bool) (err error) {
	const maxTiltDepth = 299 // a convolution multiplies two tilted values, and e^600 is still finite
	length := int(p.plan.longest)
	// Tilting by the adjustment coefficient makes the table about level, so the FFT's noise is small beside every point.
	p.tilt = min(p.tiltRate*p.lattice.Step, maxTiltDepth/p.plan.longest)
	builder := periodBuilder{p.lattice, p.Problem, length, int(min(p.directTaps, lattice.MaxPoints)), conv.Options{Tilt: p.tilt, Workers: p.Workers}, nil}
	if p.period, err = builder.build(ctx, p.Periodic); err != nil {
		return err
	}
	p.ruin, p.spare = newValueTable(p.period.states, p.period.margin, hold), newValueTable(p.period.states, p.period.margin, hold)
	p.ruin.ruined = 1
	p.zeroEarnsNothing = p.lattice.Side == lattice.Middle && p.HasInterest() && p.Interest.Law != nil && !p.PremiumEarnsInterest && !p.SplitsFirstPeriod()
	if p.plan.stopsEarly {
		p.boundLaterRuin()
	}
	return nil
}

// boundLaterRuin sets up the bound on later ruin, unless this pass can do without it.
func (p *pass) boundLaterRuin() {
	length, each := int(p.plan.longest), p.costs.period(p.plan.longest, p.lattice.Step, p.directTaps)
	const costly = 5e6 // nanoseconds
	// A lower bound holds after any number of periods. A value on a costly lattice takes what a coarser one found.
	if p.lattice.Side == lattice.Below || p.lattice.Side == lattice.Middle && p.lastStop.remaining != nil && each*p.lastStop.periods > costly {
		p.plan.blocks = []block{{min(p.plan.periods, p.lastStop.periods), p.plan.longest}}
		return
	}
	// Nothing says in advance how long this takes, so the budget ends it if the bound does not.
	p.plan.blocks = []block{{min(p.plan.periods, math.Ceil(accuracy.MaxWork/16/each), lattice.MaxPeriods), p.plan.longest}}
	p.later = newValueTable(p.period.states, p.period.margin, false)
	p.later.resize(length)
	for j := range length {
		p.later.row(0)[j] = math.Exp(p.Bounds.LogBound(float64(j)*p.lattice.Step, math.Inf(1)))
	}
	for state := range p.period.states {
		copy(p.later.row(state), p.later.row(0))
	}
}

func (p *pass) run(ctx context.Context, report func(done, total int)) error {
	expected := p.plan.periods
	if p.plan.stopsEarly {
		expected = min(expected, p.lastStop.periods)
	}
	for _, b := range p.plan.blocks {
		for range int(b.periods) {
			if err := p.step(ctx, int(b.length)); err != nil {
				return err
			}
			if p.done == p.Horizons[len(p.readings)] {
				p.read()
			}
			if p.later != nil && int(p.done)%2 == 0 && p.settled() {
				report(int(expected), int(expected))
				return nil
			}
		}
		report(int(p.done), int(expected))
	}
	return nil
}

func (p *pass) step(ctx context.Context, length int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if p.premiumShift != nil {
		p.period.premium.(*chainStage).moves[0].shift = min(p.premiumShift(p.plan.periods-p.done), length)
	}
	if p.SplitsFirstPeriod() && (p.plan.stopsEarly || p.done+1 >= min(p.Horizons[len(p.readings)], p.plan.periods)) { // so it may be read next
		p.survival = 1 - p.lattice.Read(p.row(p.ruin), 0).Value
	}
	if err := p.period.back(ctx, p.ruin, p.spare, length, p.probe); err != nil {
		return err
	}
	if p.done == 0 && p.SplitsFirstPeriod() {
		p.first = slices.Clone(p.ruin.row(p.period.start))
	}
	if p.done++; p.InPeriod {
		p.ruin.ruined = 0
	}
	if p.later == nil {
		return nil
	}
	return p.period.back(ctx, p.later, p.spare, length, nil)
}

// row returns a table's values in the state that the model starts in.
func (p *pass) row(f *valueTable) lattice.Row {
	noise := f.noise[p.period.start]
	return lattice.Row{
		Ruin: f.row(p.period.start), Noise: func(point int) float64 { return noise * math.Exp(-p.tilt*float64(point)) },
		First: p.first, Survival: p.survival, Periods: p.done,
	}
}

// probe reads a capital of zero before interest is applied.
func (p *pass) probe(afterPremium *valueTable) {
	if p.zeroEarnsNothing {
		l := p.lattice
		l.Rough = l.RoughAtZero
		p.atZero = l.Read(p.row(afterPremium), 0)
	}
}

// remaining returns the carried bound on ruin after the periods done, from the capital with the given index.
// It may rise with the capital, since it counts only the paths that are still alive. So a value between points takes the largest around.
func (p *pass) remaining(i int) float64 {
	switch {
	case p.lattice.Side == lattice.Below:
		return 0
	case p.later == nil:
		return 2 * p.lastStop.remaining[i]
	}
	later := p.row(p.later)
	j := p.lattice.Index(p.Capitals[i], len(later.Ruin))
	if j >= len(later.Ruin) {
		return 0 // the omitted chance covers it
	}
	return slices.Max(later.Ruin[max(j-1, 0):min(j+2, len(later.Ruin))]) + later.Noise(j)
}

func (p *pass) settled() bool {
	row := p.row(p.ruin)
	noise := p.later.noise[p.period.start] // which no more periods would reduce
	for i, capital := range p.Capitals {
		remaining := p.remaining(i) - 2*noise*math.Exp(-p.tilt*capital/p.lattice.Step)
		if remaining > math.Exp(p.logOmitted[0]) && p.Accuracy.Relative(p.lattice.On(lattice.Exact).Read(row, capital).Value, remaining) > p.Share {
			return false
		}
	}
	return true
}

// read adds the readings for the next horizon, which the pass has reached or will never need to.
func (p *pass) read() {
	horizon, loss := p.Horizons[len(p.readings)], 0.0
	if omitted := p.logOmitted[len(p.readings)]; (horizon >= p.plan.cutFrom || horizon > p.done && !p.plan.stopsEarly) && omitted > lattice.LogNegligible+10 {
		loss = math.Exp(omitted)
	}
	column := p.Read(p.lattice, p.row(p.ruin))
	for i, r := range column {
		if p.Capitals[i] == 0 && p.zeroEarnsNothing {
			r = p.atZero
		}
		r.Omitted = loss
		switch {
		case horizon > p.done && p.InPeriod:
			r = refine.Reading{Omitted: loss}
		case horizon > p.done && p.plan.stopsEarly:
			r.Omitted += p.remaining(i)
		}
		if r.Value > 0 { // each stage rounds a few times, and a small mass carries the rounding of its exponent
			r.Residual += r.Value * method.Epsilon * (64 + 2*p.done*float64(len(p.period.stages)) - 4*numeric.Log(r.Value))
		}
		column[i] = r
	}
	p.readings = append(p.readings, column)
}
