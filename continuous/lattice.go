package continuous

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/refine"
	"github.com/goruin/ruin/model"
)

// Lattice returns the probability of ruin within finite horizons, for Poisson arrivals of claims of any law.
// The premium rate may be anything, 0 included.
//
// Claims are moved to a lattice, and time advances by the period that earns one step of premium; for such claims that
// is exact. Rounding claims down and up gives Lower and Upper. Splitting them so as to keep their mean,
// on ever finer lattices, gives Value and Error.
//
// The work grows a little faster than the number of claims within the horizon, and the limit is about 100,000 of them.
// Where the capital exceeds 16,384 times the premiums up to the horizon, only the total of the claims is held against it,
// and Error covers what the timing of the premiums may change.
func Lattice(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return tabulate(ctx, m, capitals, horizons, o, latticeMethod, finiteOnly)
}

// maxCapitalToPremiums is where a lattice that resolves the premiums grows too long.
const maxCapitalToPremiums = 1 << 14

func latticeMethod(q question) (solver, error) {
	m, err := q.classical()
	if err != nil {
		return nil, err
	}
	horizon := slices.Max(q.horizons)
	if err := fault.First(checkAmount("the capital plus the premiums", slices.Max(q.capitals)+m.premium*horizon), m.checkSteps(horizon)); err != nil {
		return nil, err
	}
	return func(ctx context.Context, progress func(int)) ([]model.Estimate, error) {
		cells, answers := cellsOf(q)
		earning := func(c *cell) bool { return m.premium*c.horizon > max(c.capital/maxCapitalToPremiums, 1/maxAmount) }
		r, natural := newRefiner(q, progress), naturalStep(m.claims)
		if err := r.answer(ctx, outgo{m, natural, q.workers}, slices.DeleteFunc(slices.Clone(cells), earning)); err != nil {
			return nil, err
		}
		cells = slices.DeleteFunc(cells, func(c *cell) bool { return !earning(c) })
		return answers, r.answer(ctx, &stepping{classical: m, natural: natural, workers: q.workers, aim: q.goal.Aim}, cells)
	}, nil
}

// checkSteps refuses a horizon at which no affordable lattice resolves the claims.
func (m classical) checkSteps(horizon float64) error {
	const affordable, depth = 1e10, 20
	premiums := m.premium * horizon
	if !(premiums > 0) || slices.ContainsFunc(m.claims.Parts, isCompound) && m.rate*horizon < 1e4 {
		return nil
	}
	typical := m.claims.LimitedMean(premiums) / m.claims.Survival(0)
	if sweepCost(4*premiums/typical, 4*premiums/typical) <= affordable {
		return nil
	}
	claims := m.claims.Cap(premiums).Scale(1 / typical)
	step := math.Sqrt((claims.Variance()+claims.Mean()*claims.Mean())/claims.Survival(0)) / 4
	earned := premiums / typical
	growth := func(tilt float64) float64 { return m.rate*horizon*math.Expm1(claims.LogMGF(tilt)) - tilt*earned }
	climb, fall := reach(growth, -1, depth), reach(growth, 1, depth)
	if sweepCost(earned/step, min(climb, fall, earned)/step) <= affordable {
		return nil
	}
	return fault.TooLargef("the premiums up to the horizon %g are worth %.3g mean claims, which is past the limit of about 100,000 for a lattice; "+
		"shorten the horizon, use Forever, or simulate", horizon, earned)
}

// stepping is the scheme for finite horizons.
type stepping struct {
	classical
	natural float64
	workers int
	aim     float64
	ceiling float64 // the highest surplus that mattered in the last reading
}

func (*stepping) name() string { return "lattices with one step of premium a period" }

func (s *stepping) suits(lead, c *cell) bool {
	return c.horizon >= lead.horizon/4 && c.capital+s.premium*c.horizon >= (lead.capital+s.premium*lead.horizon)/4
}

func (s *stepping) coarsest(lead *cell) float64 {
	return alignedStep(s.natural, s.premium*lead.horizon/4)
}

func (s *stepping) cost(g grid, lead *cell) float64 {
	periods := s.premium * lead.horizon / g.step
	points := lead.capital/g.step + periods
	if points > maxPoints {
		return math.Inf(1)
	}
	held := min(points-periods/2, s.ceiling/g.step)
	if g.direct {
		return points*pointCost(s.claims) + (periods+40)*held*held/20
	}
	return points*pointCost(s.claims) + sweepCost(periods+20, held)
}

// sweepCost is the nanoseconds that the given number of periods take on a lattice of so many points.
func sweepCost(periods, points float64) float64 { return periods * (300 + 5*points) }

// A probe gathers a cell's values over the periods around its horizon.
type probe struct {
	*cell
	money, time    stencil
	ruin, atZero   [stencilSize]float64 // at the capital and at 0, each over the number of periods
	periods, noise float64
}

func (s *stepping) read(ctx context.Context, g grid, cells []*cell) error {
	probes, least := make([]probe, len(cells)), 1.0
	var top, periods int
	for i, c := range cells {
		p := &probes[i]
		p.cell, p.periods = c, s.premium*c.horizon/g.step
		p.money, p.time = stencilAt(c.capital/g.step, 0), stencilAt(p.periods, 1)
		top, periods, least = max(top, p.money.last()), max(periods, p.time.last()), min(least, c.limit)
	}
	w, err := s.newSweep(ctx, g, law.Split, top, periods, least)
	if err != nil {
		return err
	}
	s.ceiling = float64(len(w.ruin)) * g.step
	waiting := probes
	err = w.run(ctx, func(period int) {
		for len(waiting) > 0 && waiting[0].time.last() < period {
			waiting = waiting[1:]
		}
		// A stencil of one point may follow wider ones that end later, or precede ones that start earlier.
		for i := 0; i < len(waiting) && waiting[i].time.first <= period+stencilSize && ctx.Err() == nil; i++ {
			waiting[i].gather(w, period)
		}
	})
	unresolved := s.unresolved(g.step)
	for i := 0; i < len(probes) && err == nil; i++ {
		p := &probes[i]
		value, survival := p.overTime(p.ruin), 1-min(p.overTime(p.atZero), 1)
		value = max(value+s.kinks(p, w.claims, g.step, survival), 0)
		p.reading = reading{value, unresolved(p.capital, survival), 4 * p.noise, w.rounding(value)}
		if p.periods < 2 {
			p.slack = math.Inf(1)
		}
		p.slack, err = p.slack+w.lost, ctx.Err()
	}
	return err
}

func (p *probe) gather(w *sweep, period int) {
	if i := period - p.time.first; i >= 0 && i < p.time.size {
		p.ruin[i], p.atZero[i] = p.money.falling(w.at)/float64(period), w.at(0)/float64(period)
		p.noise = max(p.noise, w.noiseAt(p.money.first))
	}
}

// overTime interpolates to the horizon. Early ruin grows in proportion to time, so it is smoother as a rate.
func (p *probe) overTime(rates [stencilSize]float64) float64 {
	return min(p.periods*refine.Interpolate(rates[:p.time.size], p.time.offset), 1)
}

// kinks returns what interpolation misses of the terms of ruin that are as rough as the claims. With L the integral of the
// claims' survival function, those are (λ/c)(P(no claim)·L(u + ct) − P(no ruin from 0)·L(u)).
func (s *stepping) kinks(p *probe, claims []float64, step, survival float64) float64 {
	if slices.ContainsFunc(s.claims.Parts, isCompound) {
		return 0
	}
	missed := func(time stencil, amount float64) float64 {
		if p.money.size*time.size == 1 {
			return 0
		}
		first := p.money.first + time.first
		var layers [2 * stencilSize]float64
		for k := range p.money.size + time.size - 2 {
			layers[k+1] = layers[k] + step*claims[first+k]
		}
		from := float64(first) * step
		sum := s.claims.Layer(min(from, amount), amount) - s.claims.Layer(min(from, amount), from)
		for i := range p.money.size {
			for j, weight := 0, p.money.weight(i); j < time.size; j++ {
				sum -= weight * time.weight(j) * layers[i+j]
			}
		}
		return sum
	}
	sum := -survival * missed(stencil{size: 1}, p.capital)
	if noClaim := math.Exp(-s.rate * p.horizon * s.claims.Survival(0)); noClaim > roundoff {
		sum += noClaim * missed(p.time, p.capital+s.premium*p.horizon)
	}
	return sum * s.rate / s.premium
}

func (s *stepping) bound(ctx context.Context, g grid, cells []*cell) error {
	least := 1.0
	for _, c := range cells {
		least = min(least, c.limit)
	}
	for _, rounding := range []law.Rounding{law.Down, law.Up} {
		money, time := law.Ceil, law.Floor
		if rounding == law.Up {
			money, time = time, money
		}
		point := func(c *cell) int { return int(money(c.capital / g.step)) }
		periods := func(c *cell) int { return int(time(s.premium * c.horizon / g.step)) }
		lead, waiting := cells[len(cells)-1], cells
		w, err := s.newSweep(ctx, g, rounding, point(lead), periods(lead), least)
		if err != nil {
			return err
		}
		err = w.run(ctx, func(period int) {
			for ; len(waiting) > 0 && periods(waiting[0]) <= period; waiting = waiting[1:] {
				c := waiting[0]
				value := w.at(point(c))
				c.setBound(rounding, value, w.noiseAt(point(c))+w.rounding(value)+w.lost)
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}
