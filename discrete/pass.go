package discrete

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/conv"
	"github.com/goruin/ruin/internal/law"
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
	zeroJump    float64 // any jump at a capital of zero, where the field itself has no left neighbours to show it
	readings    [][]reading
}

// pass returns the readings, and how many periods they took. With hold, the surplus is held at the ceiling instead of dropped.
func (s *sweep) pass(ctx context.Context, l lattice, hold bool, report *progress) ([][]reading, float64, error) {
	p := &pass{sweep: s, lattice: l, plan: s.schedule(l.step)}
	if len(p.plan.blocks) == 0 || !s.tariff.fits(p.plan.longest) {
		return nil, 0, s.tooLarge()
	}
	if err := p.setUp(ctx, hold); err != nil {
		return nil, 0, err
	}
	if err := p.run(ctx, report); err != nil {
		return nil, 0, err
	}
	for len(p.readings) < len(s.horizons) {
		p.read()
	}
	return p.readings, p.done, nil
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
	if p.plan.watch {
		p.later = newField(p.period.states, p.period.margin, false)
		p.later.resize(length)
		for j := range length {
			p.later.row(0)[j] = math.Exp(p.bounds.logBound(float64(j)*p.lattice.step, math.Inf(1)))
		}
		for state := range p.period.states {
			copy(p.later.row(state), p.later.row(0))
		}
		// Nothing says in advance how long this takes, so the budget ends it if the bound does not.
		periods := math.Ceil(maxWork / 16 / p.tariff.period(p.plan.longest, p.lattice.step, p.directTaps))
		p.plan.blocks = []block{{min(p.plan.periods, periods, maxPeriods), p.plan.longest}}
	}
	return nil
}

func (p *pass) run(ctx context.Context, report *progress) error {
	expected := p.plan.periods
	if p.plan.watch {
		expected = min(expected, p.watched)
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
			if p.plan.watch && int(p.done)%4 == 0 && p.settled() {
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
	var probe func(*field)
	if p.lattice.rough {
		probe = p.probeZero
	}
	if err := p.period.back(ctx, p.ruin, p.spare, length, probe); err != nil {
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

// probeZero looks for a jump where a capital of zero meets its first claim, after its likeliest premium.
func (p *pass) probeZero(afterClaims *field) {
	premium := p.Premium.Min()
	if atoms := p.Premium.Next(p.Premium.Start()).Atoms; len(atoms) > 0 {
		premium = slices.MaxFunc(atoms, func(a, b law.Atom) int { return int(math.Copysign(1, a.Prob-b.Prob)) }).Value
	}
	row := afterClaims.row(p.period.start)
	p.zeroJump = p.lattice.jump(row, p.lattice.index(premium, len(row)))
}

// remaining returns the watched bound on ruin after the periods done.
func (p *pass) remaining(capital float64) float64 {
	row := p.later.row(p.period.start)
	j := p.lattice.index(capital, len(row))
	if j >= len(row) {
		return 0 // the slack covers it
	}
	return row[max(j-1, 0)]
}

func (p *pass) settled() bool {
	row := p.ruin.row(p.period.start)
	return !slices.ContainsFunc(p.capitals, func(capital float64) bool {
		remaining := p.remaining(capital)
		return remaining > math.Exp(p.logSlack[0]) && p.relative(p.lattice.on(exact).read(row, capital), remaining) > p.share
	})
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
		r := reading{value: p.lattice.read(row, capital), loss: loss, jump: p.lattice.jump(row, j)}
		if j < 3 {
			r.jump = max(r.jump, p.zeroJump)
		}
		noise := p.ruin.noise[p.period.start]
		switch {
		case horizon > p.done && p.inPeriod:
			r, noise = reading{loss: loss}, 0
		case horizon > p.done && p.plan.watch:
			r.loss, noise = r.loss+p.remaining(capital), noise+p.later.noise[p.period.start]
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
