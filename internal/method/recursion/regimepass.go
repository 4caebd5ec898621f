package recursion

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// A regimePass is the states' periods on one lattice. It can be run for several quantities.
type regimePass struct {
	*regimeSolver
	builder periodBuilder
	built   []*period // by state; nil until it is needed
}

// A quantity is what a run carries back through the periods.
type quantity int

const (
	dropped quantity = iota // ruin or dividends, with none after the surplus passes the ceiling
	held                    // ruin, with the surplus held at the ceiling
	open                    // the discounted chance that ruin is still possible, and the ceiling not passed, at the stop
)

func (s *regimeSolver) newPass(l lattice.Lattice) *regimePass {
	b := periodBuilder{Lattice: l, problem: s.Problem, length: int(lattice.Points(s.ceiling, l.Step)), conv: conv.Options{Workers: s.Workers}}
	b.growths = &growthStages{byLaw: map[*law.Law]stage{}}
	if s.direct {
		b.directTaps = lattice.MaxPoints
	}
	return &regimePass{s, b, make([]*period, len(s.Periods))}
}

// period builds the stages of a state. A constant premium is rounded up to the lattice, and the claims raised by as much:
// the periods' premiums have no step in common, and sharing each between two points would spoil the series in the step.
func (p *regimePass) period(ctx context.Context, state int) (_ *period, err error) {
	if p.built[state] == nil {
		laws, step := *p.Periods[state], p.builder.Step
		if growth := laws.Growth(); growth.Constant() && laws.PremiumEarnsInterest {
			laws.Premium, laws.PremiumEarnsInterest = laws.Premium.Scaled(growth.Min()), false
		}
		premium := laws.Premium.Min()
		if whole := law.Ceil(premium / step); laws.Premium.Law.Constant() && !laws.PremiumEarnsInterest && whole != law.Floor(premium/step) {
			laws.Premium, laws.Claims = risk.Amounts{Law: law.Point(whole * step)}, laws.Claims.Shifted(whole*step-premium)
		}
		p.built[state], err = p.builder.build(ctx, &laws)
	}
	return p.built[state], err
}

// buildUsed shares out the states among the workers, since for large books their set-up is most of the work.
// The two bounds run at once and read the same totals, so they start from opposite ends.
func (p *regimePass) buildUsed(ctx context.Context) error {
	uses := p.visits.count(p.stops())
	return parallel.For(p.Workers, len(uses), func(state int) (err error) {
		if p.builder.Side == lattice.Above {
			state = len(uses) - 1 - state
		}
		if uses[state] > 0 {
			_, err = p.period(ctx, state)
		}
		return err
	})
}

// A run is the tables of a quantity, by the state of the period that is about to begin.
type run struct {
	*regimePass
	quantity     quantity
	now, earlier []*valueTable
	spare        *valueTable
	done         int
	atBarrier    float64 // what reading the tables at the barrier may have put them off by
}

func (p *regimePass) run(ctx context.Context, what quantity) (readings lattice.Readings, err error) {
	if math.IsInf(p.Cost(p.builder.Step), 1) {
		return nil, p.TooLarge()
	}
	n, stops := len(p.Periods), p.stops()
	if err := p.buildUsed(ctx); err != nil {
		return nil, err
	}
	r := &run{regimePass: p, quantity: what, now: make([]*valueTable, n), earlier: make([]*valueTable, n)}
	r.spare = r.newTable()
	report, last := p.progress.Next(), stops[len(stops)-1]
	for r.done < last {
		if err := r.step(ctx, p.visits.needed(r.done+1, stops)); err != nil {
			return nil, err
		}
		for len(readings) < len(stops) && stops[len(readings)] == r.done {
			readings = append(readings, r.read())
		}
	}
	if p.builder.Side == lattice.Middle || p.builder.Side == lattice.Exact { // the two bounds run at once
		report(last, last)
	}
	return readings, nil
}

func (r *run) newTable() *valueTable {
	margin := 0
	for _, p := range r.Periods {
		if p.Claims.Law.Constant() {
			margin = max(margin, int(min(math.Ceil(p.Claims.Max()/r.builder.Step)+2, float64(r.builder.length))))
		}
	}
	f := newValueTable(1, margin, r.quantity == held)
	if f.resize(r.builder.length); r.pay == nil && r.quantity != open {
		f.ruined = 1
	}
	return f
}

// step takes the given states back by one period.
func (r *run) step(ctx context.Context, states []int) error {
	off := 0.0
	for _, state := range states {
		period, err := r.period(ctx, state)
		if err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
		if r.earlier[state] == nil {
			r.earlier[state] = r.newTable()
		}
		f := r.earlier[state]
		r.mix(f, r.Regimes.P[state], r.visits.next[state])
		off = max(off, r.payOut(f))
		if err := period.back(ctx, f, r.spare, f.length, nil); err != nil {
			return err
		}
	}
	r.now, r.earlier, r.done, r.atBarrier = r.earlier, r.now, r.done+1, r.pay.factor()*(r.atBarrier+off)
	return nil
}

// mix sets a table to the mean over the next state, which has the given chances.
func (r *run) mix(f *valueTable, chances []float64, states []int) {
	row := f.row(0)
	clear(row)
	f.noise[0] = 0
	for _, state := range states {
		switch {
		case r.done > 0:
			vec.AddScaled(row, chances[state], r.now[state].row(0))
			f.noise[0] += chances[state] * r.now[state].noise[0]
		case r.quantity == open && (r.pay != nil || r.atRisk[state]):
			fill(row, row[0]+chances[state])
		}
	}
}

func rowOf(f *valueTable) lattice.Row {
	return lattice.Row{Ruin: f.row(0), Noise: func(int) float64 { return f.noise[0] }}
}

// payOut gives a surplus above the barrier the value at the barrier, with its dividend, and discounts the table.
// It returns the error of that value.
func (r *run) payOut(f *valueTable) float64 {
	l, row, barrier := r.builder.Lattice, f.row(0), r.Ceiling()
	first := l.Index(min(barrier, math.MaxFloat64), len(row))
	if first+refine.StencilSize >= len(row) {
		return 0
	}
	at, slope := l.Read(rowOf(f), barrier), 0.0
	if r.pay != nil && r.quantity != open {
		slope = l.Step / r.pay.unit
	}
	position, within := barrier/l.Step, row[first]
	for j := first; j < len(row); j++ {
		row[j] = at.Value + slope*max(float64(j)+l.Side.Place()-position, 0)
	}
	if below := position - float64(first); l.Side == lattice.Middle && below > 0 { // of the cell that holds the barrier
		row[first] = below*within + (1-below)*(at.Value+slope*(1-below)/2)
	}
	if r.pay != nil {
		floats.Scale(r.pay.factor(), row)
	}
	return at.Roughness + at.Unresolved
}

// read returns the quantity at each capital, for the periods done.
func (r *run) read() []refine.Reading {
	r.mix(r.spare, r.Regimes.First, r.visits.at(0))
	column, periods := make([]refine.Reading, len(r.Capitals)), float64(r.done)
	for i, capital := range r.Capitals {
		reading := r.builder.Read(rowOf(r.spare), min(capital, r.Ceiling()))
		reading.Roughness += r.atBarrier
		if reading.Value > 0 { // each stage rounds a few times, and a small mass carries the rounding of its exponent
			reading.Residual += reading.Value * method.Epsilon * (64 + 10*periods - 4*numeric.Log(reading.Value))
		}
		if r.Features.Has(risk.NegativeReturn) {
			reading.Residual += periods * negligibleLoss
		}
		column[i] = reading
	}
	return column
}

// aboveCeiling returns what the surplus could still do to each reading once it has passed the ceiling.
// Holding it there overstates ruin up to the stop, and by then for about as long as it would take to get clear.
func (p *regimePass) aboveCeiling(ctx context.Context, readings lattice.Readings) ([][]float64, error) {
	if p.pay != nil {
		return method.Table(&p.Question, func(i, j int) float64 {
			return 2 * negligibleRate * p.periods * (readings[j][i].Value + p.ceiling/p.pay.unit)
		}), nil
	}
	most, err := p.run(ctx, held)
	if err != nil {
		return nil, err
	}
	proven, afterwards := 1.0, 0.0
	if p.stopsEarly() {
		proven, afterwards = p.boundAbove(p.ceiling), p.oneLargeClaim()
	}
	return method.Table(&p.Question, func(i, j int) float64 {
		return min(max(most[j][i].Value-readings[j][i].Value, 0)+afterwards, proven)
	}), nil
}

// oneLargeClaim returns Embrechts and Veraverbeke's estimate of ultimate ruin from the ceiling under a heavy tail:
// the stop-loss premium over the profit. Interest ends that wait far sooner, so it then returns 0.
func (p *regimePass) oneLargeClaim() (worst float64) {
	if p.HasInterest() || p.Features.Has(risk.Dividends) || !slices.ContainsFunc(p.Periods, func(s *risk.Periodic) bool { return lattice.Heavy(s.Claims) }) {
		return 0
	}
	for _, class := range p.Regimes.Closed() {
		profit := p.Regimes.Mean(class, func(s *risk.Periodic) float64 { return s.Premium.Law.Mean() - s.Claims.Law.Mean() })
		excess := p.Regimes.Mean(class, func(s *risk.Periodic) float64 { return s.Claims.Law.StopLoss(p.ceiling + s.Claims.Law.Mean()) })
		if profit > 0 {
			worst = max(worst, excess/profit)
		}
	}
	return worst
}

// afterStop bounds what the periods after the stop add to each reading, but for a surplus that has passed the ceiling.
func (p *regimePass) afterStop(ctx context.Context) ([][]float64, error) {
	if !p.stopsEarly() {
		return method.Blank[float64](&p.Question), nil
	}
	// The chance of being alive rises with the surplus, and that of passing the ceiling too. So no rounding bounds it
	// for the true model, but it holds for the lattice's own, whose ruin is then a bound.
	still, err := p.run(ctx, open)
	if err != nil {
		return nil, err
	}
	return method.Table(&p.Question, func(i, j int) float64 {
		if p.Horizons[j] <= p.periods {
			return 0
		}
		return (still[j][i].Value + still[j][i].Noise) * p.pay.toCome(p.periods)
	}), nil
}
