package continuous

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
)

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
		taps := min(held/2, 16*s.claims.Max()/g.step) // a period seldom has more claims that count
		return s.claims.DiscretizeCost(g.step, points) + (periods+40)*held*taps/10
	}
	return s.claims.DiscretizeCost(g.step, points) + sweepCost(periods+20, held)
}

// sweepCost is the nanoseconds that the given number of periods take on a lattice of so many points.
func sweepCost(periods, points float64) float64 { return periods * (300 + 5*points) }

// A probe gathers a cell's values over the periods around its horizon.
type probe struct {
	*cell
	money, time    stencil
	ruin, atZero   [stencilSize]float64 // at the capital and at 0, each over the number of periods
	periods, noise float64
	least, most    float64 // of the values at the stencils' points
}

func (s *stepping) read(ctx context.Context, g grid, cells []*cell) error {
	probes, rough := make([]probe, len(cells)), s.natural > 0 || s.claims.HasAtoms(true)
	for i, c := range cells {
		p := &probes[i]
		p.cell, p.periods, p.least = c, s.premium*c.horizon/g.step, 1
		p.money, p.time = stencilAt(c.capital/g.step, 0), stencilAt(p.periods, 1)
		if rough { // atoms make kinks wherever capital and premiums reach a sum of them
			p.time = stencilAround(p.periods, 1)
		}
	}
	w, err := s.newSweep(ctx, g, law.Split, cells)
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
	unresolved, skew := s.unresolved(g.step), s.skew(g.step)
	for i := 0; i < len(probes) && err == nil; i++ {
		p := &probes[i]
		value, survival := p.overTime(p.ruin), 1-min(p.overTime(p.atZero), 1)
		kinks := s.kinks(p, w.claims, g.step, survival)
		value = min(max(value+kinks, p.least), p.most)
		p.reading = reading{value: value, slack: unresolved(p.capital, survival), noise: 4 * p.noise, residual: w.rounding(value), skew: skew}
		if p.periods < 2 {
			p.slack = math.Inf(1)
		}
		if rough { // each kink has echoes, smaller by the number of claims in a period
			p.slack += p.periods*roughness(p.ruin) + min(math.Abs(kinks)*min(16*s.rate*g.step/s.premium, 1), p.most-p.least)
		}
		p.slack, err = p.slack+w.lost, ctx.Err()
	}
	return err
}

func (p *probe) gather(w *sweep, period int) {
	if i := period - p.time.first; i >= 0 && i < p.time.size {
		p.ruin[i], p.atZero[i] = p.money.falling(w.at)/float64(period), w.at(0)/float64(period)
		p.least, p.most = min(p.least, w.at(p.money.last())), max(p.most, w.at(p.money.first))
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
	if s.claims.HasCompound() {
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
	for _, rounding := range []law.Rounding{law.Down, law.Up} {
		money, time := law.Ceil, law.Floor
		if rounding == law.Up {
			money, time = time, money
		}
		point := func(c *cell) int { return int(money(c.capital / g.step)) }
		periods := func(c *cell) int { return int(time(s.premium * c.horizon / g.step)) }
		waiting := cells
		w, err := s.newSweep(ctx, g, rounding, cells)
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
