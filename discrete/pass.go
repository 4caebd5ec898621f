package discrete

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/numeric"
)

// A pass is one run of a sweep on one lattice.
type pass struct {
	*sweep
	lattice lattice
	plan    schedule
	period  *period
	tilt    float64

	ruin, spare *field
	later       *field  // under watch, a bound on the ruin still to come
	done        float64 // periods
	readings    [][]reading

	// Just above zero, random interest bends the field too sharply to interpolate. At zero it has no effect, and can be skipped.
	zeroEarnsNothing bool
	atZero           reading
}

// A watch is how many periods a pass under watch took, and the bound that it left on later ruin from each capital.
type watch struct {
	periods   float64
	remaining []float64
}

// pass returns the readings, and the newest watch. With hold, the surplus is held at the ceiling instead of dropped.
func (s *sweep) pass(ctx context.Context, l lattice, hold bool, report *progress) ([][]reading, watch, error) {
	p := &pass{sweep: s, lattice: l, plan: s.schedule(l.step)}
	if len(p.plan.blocks) == 0 || !s.tariff.fits(p.plan.longest) {
		return nil, watch{}, s.tooLarge()
	}
	if err := p.setUp(ctx, hold); err != nil {
		return nil, watch{}, err
	}
	if err := p.run(ctx, report); err != nil {
		return nil, watch{}, err
	}
	for len(p.readings) < len(s.horizons) {
		p.read()
	}
	if p.later == nil {
		return p.readings, s.lastWatch, nil
	}
	seen := watch{periods: p.done}
	for i := range s.capitals {
		seen.remaining = append(seen.remaining, p.remaining(i))
	}
	return p.readings, seen, nil
}

func (p *pass) setUp(ctx context.Context, hold bool) (err error) {
	length := int(p.plan.longest)
	// Tilting by the adjustment coefficient makes the field about level, so the FFT's noise is small beside every point.
	p.tilt = min(p.bounds.coefficient*p.lattice.step, 299/p.plan.longest)
	builder := periodBuilder{p.lattice, length, int(min(p.directTaps, maxPoints)), conv.Options{Tilt: p.tilt, Workers: p.workers}}
	if p.period, err = builder.build(ctx, p.Periodic); err != nil {
		return err
	}
	p.ruin, p.spare = newField(p.period.states, p.period.margin, hold), newField(p.period.states, p.period.margin, hold)
	p.ruin.ruined = 1
	p.zeroEarnsNothing = p.lattice.side == middle && p.HasInterest() && p.Interest.Law != nil && !p.PremiumEarnsInterest
	if p.plan.watch {
		p.startWatch()
	}
	return nil
}

// startWatch sets up the bound on later ruin, unless this pass can do without it.
func (p *pass) startWatch() {
	length, each := int(p.plan.longest), p.tariff.period(p.plan.longest, p.lattice.step, p.directTaps)
	// A lower bound holds after any number of periods. A value on a costly lattice takes what a coarser one found.
	if p.lattice.side == below || p.lattice.side == middle && p.lastWatch.remaining != nil && each*p.lastWatch.periods > 5e6 {
		p.plan.blocks = []block{{min(p.plan.periods, p.lastWatch.periods), p.plan.longest}}
		return
	}
	// Nothing says in advance how long this takes, so the budget ends it if the bound does not.
	p.plan.blocks = []block{{min(p.plan.periods, math.Ceil(maxWork/16/each), maxPeriods), p.plan.longest}}
	p.later = newField(p.period.states, p.period.margin, false)
	p.later.resize(length)
	for j := range length {
		p.later.row(0)[j] = math.Exp(p.bounds.logBound(float64(j)*p.lattice.step, math.Inf(1)))
	}
	for state := range p.period.states {
		copy(p.later.row(state), p.later.row(0))
	}
}

func (p *pass) run(ctx context.Context, report *progress) error {
	expected := p.plan.periods
	if p.plan.watch {
		expected = min(expected, p.lastWatch.periods)
	}
	report.plan(int(expected))
	for _, b := range p.plan.blocks {
		for range int(b.periods) {
			if err := p.step(ctx, int(b.length)); err != nil {
				return err
			}
			if p.done == p.horizons[len(p.readings)] {
				p.read()
			}
			if p.later != nil && int(p.done)%2 == 0 && p.settled() {
				report.advance(int(expected))
				return nil
			}
		}
		report.advance(int(b.periods))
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
	if err := p.period.back(ctx, p.ruin, p.spare, length, p.probe); err != nil {
		return err
	}
	if p.done++; p.inPeriod {
		p.ruin.ruined = 0
	}
	if p.later == nil {
		return nil
	}
	return p.period.back(ctx, p.later, p.spare, length, nil)
}

// probe reads a capital of zero before interest is applied.
func (p *pass) probe(afterPremium *field) {
	if p.zeroEarnsNothing {
		l := p.lattice
		l.rough = l.roughAtZero
		p.atZero = l.read(afterPremium.row(p.period.start), 0)
	}
}

// remaining returns the watched bound on ruin after the periods done, from the capital with the given index.
func (p *pass) remaining(i int) float64 {
	switch {
	case p.lattice.side == below:
		return 0
	case p.later == nil:
		return 2 * p.lastWatch.remaining[i]
	}
	row := p.later.row(p.period.start)
	j := p.lattice.index(p.capitals[i], len(row))
	if j >= len(row) {
		return 0 // the slack covers it
	}
	return row[max(j-1, 0)] + p.later.noise[p.period.start]*math.Exp(-p.tilt*float64(j))
}

func (p *pass) settled() bool {
	row := p.ruin.row(p.period.start)
	noise := p.later.noise[p.period.start] // which no more periods would reduce
	for i, capital := range p.capitals {
		remaining := p.remaining(i) - 2*noise*math.Exp(-p.tilt*capital/p.lattice.step)
		if remaining > math.Exp(p.logSlack[0]) && p.relative(p.lattice.on(exact).read(row, capital).value, remaining) > p.share {
			return false
		}
	}
	return true
}

// read adds the readings for the next horizon, which the pass has reached or will never need to.
func (p *pass) read() {
	horizon, row := p.horizons[len(p.readings)], p.ruin.row(p.period.start)
	loss := 0.0
	if slack := p.logSlack[len(p.readings)]; (horizon >= p.plan.cutFrom || horizon > p.done && !p.plan.watch) && slack > leastLogSlack+10 {
		loss = math.Exp(slack)
	}
	column := make([]reading, len(p.capitals))
	for i, capital := range p.capitals {
		j := p.lattice.index(capital, len(row))
		r := p.lattice.read(row, capital)
		if capital == 0 && p.zeroEarnsNothing {
			r = p.atZero
		}
		r.loss = loss
		noise := p.ruin.noise[p.period.start]
		switch {
		case horizon > p.done && p.inPeriod:
			r, noise = reading{loss: loss}, 0
		case horizon > p.done && p.plan.watch:
			r.loss += p.remaining(i)
		}
		if j < len(row) {
			r.noise = noise * math.Exp(-p.tilt*float64(j))
		}
		if r.value > 0 { // each stage rounds a few times, and a small mass carries the rounding of its exponent
			r.rounding = r.value * epsilon * (64 + 2*p.done*float64(len(p.period.stages)) - 4*numeric.Log(r.value))
		}
		column[i] = r
	}
	p.readings = append(p.readings, column)
}
