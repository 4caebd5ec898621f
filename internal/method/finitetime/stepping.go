package finitetime

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/classical"
	"github.com/goruin/ruin/internal/numeric/refine"
)

// stepping is the scheme that runs the recursion.
type stepping struct {
	classical.Model
	aim     float64
	ceiling float64 // the highest surplus that mattered in the last reading
}

func (*stepping) Name() string { return "lattices with one step of premium a period" }

func (s *stepping) Suits(lead, c *classical.Cell) bool {
	return c.Horizon >= lead.Horizon/4 && c.Capital+s.Premium*c.Horizon >= (lead.Capital+s.Premium*lead.Horizon)/4
}

func (s *stepping) Coarsest(lead *classical.Cell) float64 {
	return s.AlignedStep(s.Premium * lead.Horizon / 4)
}

func (s *stepping) Cost(g classical.Grid, lead *classical.Cell) float64 {
	periods := s.Premium * lead.Horizon / g.Step
	points := lead.Capital/g.Step + periods
	if points > classical.MaxPoints {
		return math.Inf(1)
	}
	held := min(points-periods/2, s.ceiling/g.Step)
	if g.Direct {
		taps := min(held/2, 16*s.Claims.Max()/g.Step) // a period seldom has more claims that count
		return s.Claims.DiscretizeCost(g.Step, points) + (periods+40)*held*taps/10
	}
	return s.Claims.DiscretizeCost(g.Step, points) + recursionCost(periods+20, held)
}

// recursionCost is the nanoseconds that the given number of periods take on a lattice of so many points.
func recursionCost(periods, points float64) float64 { return periods * (300 + 5*points) }

// A probe gathers a cell's values over the periods around its horizon.
type probe struct {
	*classical.Cell
	money, time    refine.Stencil
	ruin, atZero   [refine.StencilSize]float64 // at the capital and at 0, each over the number of periods
	periods, noise float64
	least, most    float64 // of the values at the stencils' points
}

func (s *stepping) Read(ctx context.Context, g classical.Grid, cells []*classical.Cell) error {
	probes, rough := make([]probe, len(cells)), s.Natural > 0 || s.SeesAtoms(g.Step)
	for i, c := range cells {
		p := &probes[i]
		p.Cell, p.periods, p.least = c, s.Premium*c.Horizon/g.Step, 1
		p.money, p.time = refine.StencilAt(c.Capital/g.Step, 0), refine.StencilAt(p.periods, 1)
		if rough { // atoms make kinks wherever capital and premiums reach a sum of them
			p.time = refine.StencilAround(p.periods, 1)
		}
	}
	w, err := s.newRecursion(ctx, g, law.Split, cells)
	if err != nil {
		return err
	}
	s.ceiling = float64(len(w.ruin)) * g.Step
	waiting := probes
	err = w.run(ctx, func(period int) {
		for len(waiting) > 0 && waiting[0].time.Last() < period {
			waiting = waiting[1:]
		}
		// A stencil of one point may follow wider ones that end later, or precede ones that start earlier.
		for i := 0; i < len(waiting) && waiting[i].time.First <= period+refine.StencilSize && ctx.Err() == nil; i++ {
			waiting[i].gather(w, period)
		}
	})
	unresolved, skew := s.Unresolved(g.Step), s.Skew(g.Step)
	for i := 0; i < len(probes) && err == nil; i++ {
		p := &probes[i]
		value, survival := p.overTime(p.ruin), 1-min(p.overTime(p.atZero), 1)
		kinks := s.kinks(p, w.claims, g.Step, survival)
		held := min(max(value+kinks, p.least), p.most)
		moved := min(math.Abs(value+kinks-held), p.most-p.least) // or levels would agree for being held alike
		p.Reading = refine.Reading{Value: held, Roughness: moved + unresolved(p.Capital, survival), Noise: refine.StencilGain * p.noise, Residual: w.rounding(held), Skew: skew}
		if p.periods < 2 {
			p.Roughness = math.Inf(1)
		}
		if rough { // a further claim repeats each kink elsewhere, smaller by the mean number of claims in a period
			p.Roughness += p.periods*roughness(p.ruin) + min(math.Abs(kinks)*min(16*s.Rate*g.Step/s.Premium, 1), p.most-p.least)
		}
		p.Roughness, err = p.Roughness+w.lost, ctx.Err()
	}
	return err
}

func (p *probe) gather(w *recursion, period int) {
	if i := period - p.time.First; i >= 0 && i < p.time.Size {
		p.ruin[i], p.atZero[i] = p.money.Probability(w.at)/float64(period), w.at(0)/float64(period)
		p.least, p.most = min(p.least, w.at(p.money.Last())), max(p.most, w.at(p.money.First))
		p.noise = max(p.noise, w.noiseAt(p.money.First))
	}
}

// overTime interpolates to the horizon. Early ruin grows in proportion to time, so it is smoother as a rate.
func (p *probe) overTime(rates [refine.StencilSize]float64) float64 {
	return min(p.periods*refine.Interpolate(rates[:p.time.Size], p.time.Offset), 1)
}

// kinks returns what interpolation misses of the terms of ruin that are as rough as the claims. With L the integral of the
// claims' survival function, those are (λ/c)(P(no claim)·L(u + ct) − P(no ruin from 0)·L(u)).
func (s *stepping) kinks(p *probe, claims []float64, step, survival float64) float64 {
	if s.Claims.HasCompound() {
		return 0
	}
	missed := func(time refine.Stencil, amount float64) float64 {
		if p.money.Size*time.Size == 1 {
			return 0
		}
		first := p.money.First + time.First
		var layers [2 * refine.StencilSize]float64
		for k := range p.money.Size + time.Size - 2 {
			layers[k+1] = layers[k] + step*claims[first+k]
		}
		from := float64(first) * step
		sum := s.Claims.Layer(min(from, amount), amount) - s.Claims.Layer(min(from, amount), from)
		for i := range p.money.Size {
			for j, weight := 0, p.money.Weight(i); j < time.Size; j++ {
				sum -= weight * time.Weight(j) * layers[i+j]
			}
		}
		return sum
	}
	sum := -survival * missed(refine.Stencil{Size: 1}, p.Capital)
	if noClaim := math.Exp(-s.Rate * p.Horizon * s.Claims.Survival(0)); noClaim > method.Roundoff {
		sum += noClaim * missed(p.time, p.Capital+s.Premium*p.Horizon)
	}
	return sum * s.Rate / s.Premium
}

func (s *stepping) Bound(ctx context.Context, g classical.Grid, rounding law.Rounding, cells []*classical.Cell) error {
	money, time := law.Ceil, law.Floor
	if rounding == law.Up {
		money, time = time, money
	}
	point := func(c *classical.Cell) int { return int(money(c.Capital / g.Step)) }
	periods := func(c *classical.Cell) int { return int(time(s.Premium * c.Horizon / g.Step)) }
	waiting := cells
	w, err := s.newRecursion(ctx, g, rounding, cells)
	if err != nil {
		return err
	}
	return w.run(ctx, func(period int) {
		for ; len(waiting) > 0 && periods(waiting[0]) <= period; waiting = waiting[1:] {
			c := waiting[0]
			value := w.at(point(c))
			c.SetBound(rounding, value, w.noiseAt(point(c))+w.rounding(value)+w.lost)
		}
	})
}

// roughness bounds what a kink among the values of a stencil adds to the error, which is of first order in the step.
func roughness(values [refine.StencilSize]float64) float64 {
	scale := 1.0
	if slices.Min(values[:]) > 0 { // a steep tail is smoother as a logarithm
		scale = values[refine.StencilSize/2]
		for i, value := range values {
			values[i] = math.Log(value / scale)
		}
	}
	return scale * refine.Roughness(values[:], 1) / 2
}
