package recursion

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// A pass is the model on one lattice. It can be run for several quantities.
type pass struct {
	*solver
	plan    schedule
	builder periodBuilder
	built   []*period // by regime; nil until it is needed
}

// A quantity is what a run carries back through the periods.
type quantity int

const (
	dropped quantity = iota // ruin or dividends, with none after the surplus passes the ceiling
	held                    // ruin, with the surplus held at the ceiling
	later                   // a bound on what comes after the last period, from a surplus that has not passed the ceiling
)

// newPass builds the periods of the regimes that the schedule uses. The workers share them out, since for large books that is most of the work.
func (s *solver) newPass(ctx context.Context, l lattice.Lattice) (*pass, error) {
	const maxTiltDepth = 299 // a convolution multiplies two tilted values, and e^600 is still finite
	plan := s.schedule(l.Step)
	if !s.fits(plan, l.Step) {
		return nil, s.TooLarge()
	}
	// Tilting by the adjustment coefficient makes the table about level, so the FFT's noise is small beside every point.
	options := conv.Options{Tilt: min(s.tiltRate*l.Step, maxTiltDepth/plan.longest), Workers: s.Workers}
	p := &pass{solver: s, plan: plan, built: make([]*period, len(s.Periods))}
	p.builder = periodBuilder{l, s.Problem, int(plan.longest), int(min(s.directTaps, lattice.MaxPoints)), options, newGrowthCache()}
	uses := s.visits.count(s.stops(plan))
	return p, parallel.For(s.Workers, len(uses), func(regime int) (err error) {
		if l.Side == lattice.Above { // the two bounds run at once and read the same totals, so they start from opposite ends
			regime = len(uses) - 1 - regime
		}
		if uses[regime] > 0 {
			_, err = p.period(ctx, regime)
		}
		return fault.First(err, ctx.Err())
	})
}

func (p *pass) period(ctx context.Context, regime int) (_ *period, err error) {
	if p.built[regime] == nil {
		p.built[regime], err = p.builder.build(ctx, p.Periods[regime])
	}
	return p.built[regime], err
}

// A run is the tables of one quantity, as they go back through the periods.
type run struct {
	*pass
	quantity quantity
	// now holds a table for each regime that the coming period may have, and earlier is the room for those of the period before.
	now, earlier []*valueTable
	spare        *valueTable
	done         int     // periods
	atBarrier    float64 // what reading the tables at the barrier may have put them off by

	atZero *refine.Reading // see readZero

	// These are lattice.Row's First and Survival, for the periods done.
	first    []float64
	survival float64
}

// run returns the quantity from each capital, for each horizon.
func (p *pass) run(ctx context.Context, what quantity, report *method.Progress) (readings lattice.Readings, err error) {
	r := &run{pass: p, quantity: what, now: make([]*valueTable, len(p.built)), earlier: make([]*valueTable, len(p.built))}
	r.spare = r.newTable()
	stops, tell := p.stops(p.plan), report.Next()
	for _, b := range p.plan.blocks {
		for range int(b.periods) {
			if err := r.step(ctx, int(b.length), stops[len(readings):]); err != nil {
				return nil, err
			}
			for len(readings) < len(stops) && stops[len(readings)] == r.done {
				readings = append(readings, r.read(len(readings)))
			}
		}
		tell(r.done, int(p.plan.periods))
	}
	return readings, nil
}

func (r *run) newTable() *valueTable {
	margin := 0.0 // claims that are a chain or a constant read a table below zero
	for _, p := range r.Periods {
		if p.Claims.Chain != nil || p.Claims.Law.Constant() {
			margin = max(margin, min(math.Ceil(p.Claims.Max()/r.builder.Step)+2, r.plan.longest))
		}
	}
	return newValueTable(jointStates(r.Periodic), int(margin), r.quantity == held)
}

// step takes the tables back by one period, to the given length. The stops are those still to be read.
func (r *run) step(ctx context.Context, length int, stops []int) error {
	off := 0.0
	for _, regime := range r.visits.needed(r.done+1, stops) {
		period, err := r.period(ctx, regime)
		if err := fault.First(err, ctx.Err()); err != nil {
			return err
		}
		f := r.following(regime, length)
		if r.SplitsFirstPeriod() && r.done+1 == stops[0] {
			r.survival = 1 - r.builder.Read(r.row(f), 0).Value
		}
		if f.ruined = 0; r.pay == nil && r.quantity != later && (r.done == 0 || !r.InPeriod) {
			f.ruined = 1
		}
		if r.premiumShift != nil {
			period.premium.(*chainStage).moves[0].shift = min(r.premiumShift(r.plan.periods-float64(r.done)), length)
		}
		off = max(off, r.applyBarrier(f, regime))
		if err := period.back(ctx, f, r.spare, length, r.readZero); err != nil {
			return err
		}
		if r.SplitsFirstPeriod() && r.done == 0 {
			r.first = slices.Clone(r.row(f).Ruin)
		}
	}
	r.now, r.earlier, r.done, r.atBarrier = r.earlier, r.now, r.done+1, r.pay.factor()*(r.atBarrier+off)
	return nil
}

// following returns the regime's table in earlier, filled with the quantity for the periods that follow one of that regime.
func (r *run) following(regime, length int) *valueTable {
	switch {
	case len(r.now) == 1 && r.done > 0: // a single regime follows itself, so its table is taken back in place
		r.earlier[0] = r.now[0]
	case r.earlier[regime] == nil:
		r.earlier[regime] = r.newTable()
	}
	f := r.earlier[regime]
	switch {
	case r.done == 0:
		r.start(f, regime, length)
	case len(r.now) > 1:
		r.mix(f, r.Regimes.P[regime], r.visits.next[regime])
	}
	return f
}

// start fills a new table with what comes after the last period. That is nothing, but for the quantity later.
func (r *run) start(f *valueTable, regime, length int) {
	f.resize(length)
	if r.quantity != later || r.pay == nil && r.atRisk != nil && !slices.ContainsFunc(r.visits.next[regime], func(next int) bool { return r.atRisk[next] }) {
		return
	}
	for j := range length {
		f.row(0)[j] = math.Exp(r.Bounds.LogBound(float64(j)*r.builder.Step, math.Inf(1)))
	}
	for state := range f.rows {
		copy(f.row(state), f.row(0))
	}
}

// mix sets a table to the mean over the next regime, which has the given chances.
func (r *run) mix(f *valueTable, chances []float64, regimes []int) {
	f.resize(r.builder.length)
	clear(f.row(0))
	f.noise[0] = 0
	for _, next := range regimes {
		vec.AddScaled(f.row(0), chances[next], r.now[next].row(0))
		f.noise[0] += chances[next] * r.now[next].noise[0]
	}
}

// row returns a table's values in the state that the chains start in.
func (r *run) row(f *valueTable) lattice.Row {
	start := startState(r.Periodic)
	noise, tilt := f.noise[start], r.builder.conv.Tilt
	return lattice.Row{
		Ruin: f.row(start), Noise: func(point int) float64 { return noise * math.Exp(-tilt*float64(point)) },
		First: r.first, Survival: r.survival, Periods: float64(r.done),
	}
}

// readZero reads a capital of zero before interest is applied, which has no effect on it.
// Just above zero, random interest bends the table too sharply to interpolate.
func (r *run) readZero(afterPremium *valueTable) {
	l := r.builder.Lattice
	if r.Capitals[0] == 0 && l.Side == lattice.Middle && r.Regimes == nil && r.HasInterest() && r.Interest.Law != nil && !r.PremiumEarnsInterest && !r.SplitsFirstPeriod() {
		l.Rough = l.RoughAtZero
		reading := l.Read(r.row(afterPremium), 0)
		r.atZero = &reading
	}
}

// read returns the column for the horizon with the given index, which the run has reached or will never need to.
func (r *run) read(index int) []refine.Reading {
	f := r.now[0]
	if len(r.now) > 1 {
		f = r.spare
		r.mix(f, r.Regimes.First, r.visits.at(0))
	}
	if r.quantity == later {
		return r.Read(r.builder.On(lattice.Exact), lattice.Row{Ruin: r.row(f).Ruin, Noise: r.row(f).Noise})
	}
	column := r.Read(r.builder.Lattice, r.row(f))
	if r.atZero != nil {
		column[0] = *r.atZero
	}
	horizon, periods, omitted := r.Horizons[index], float64(r.done), 0.0
	if logChance := r.logOmitted[index]; (horizon >= r.plan.cutFrom || horizon > periods && !r.triesPeriods) && logChance > lattice.LogNegligible+10 {
		omitted = math.Exp(logChance)
	}
	for i := range column {
		c := &column[i]
		if horizon > periods && r.InPeriod {
			*c = refine.Reading{}
		}
		c.Omitted, c.Roughness = omitted, c.Roughness+r.atBarrier
		if c.Value > 0 { // each stage rounds a few times, and a small mass carries the rounding of its exponent
			c.Residual += c.Value * method.Epsilon * (64 + 2*periods*r.stages() - 4*numeric.Log(c.Value))
		}
		if r.Features.Has(risk.NegativeReturn) {
			c.Residual += periods * lattice.NegligibleLoss
		}
	}
	return column
}

// stages returns how many steps of a period round a table. Those are claims and the premium, two for any interest, and one to mix regimes.
func (r *run) stages() float64 {
	stages := 2.0
	if r.Features.Has(risk.Interest) {
		stages += 2
	}
	if len(r.now) > 1 {
		stages++
	}
	return stages
}
