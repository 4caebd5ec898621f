package continuous

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// PollaczekKhinchine returns the probability of ultimate ruin for Poisson arrivals of claims of any law,
// heavy-tailed or empirical. The grid has the one horizon [model.Forever].
//
// With claims X at rate λ and premium rate c, the deepest fall of the surplus is the sum of a geometric number of
// ladder heights, whose density is (λ/c) P(X > y). Rounding those down and up to a lattice gives Lower and Upper. Rounding
// them so as to keep their mean, on ever finer lattices, gives Value and Error. A lattice has at most about 4 million points.
func PollaczekKhinchine(ctx context.Context, m model.Continuous, capitals []float64, o *Options) (*model.Grid, error) {
	return tabulate(ctx, m, capitals, []float64{model.Forever}, o, nil, pollaczekMethod)
}

func pollaczekMethod(q question) (solver, error) {
	m, err := q.classical()
	if err = fault.First(err, checkAmount("the capital", slices.Max(q.capitals))); err != nil {
		return nil, err
	}
	return func(ctx context.Context, progress func(int)) (answers, error) {
		load := m.rate / m.premium * m.claims.Mean()
		s := pollaczek{m, m.naturalStep(), max(1-load, roundoff), q.workers}
		cells, estimates := cellsOf(q)
		if cells[0].capital == 0 {
			cells, estimates[0] = cells[1:], risk.Exactly(load, 1e-14*load, s.name())
		}
		return q.stored(estimates, newRefiner(q, progress).answer(ctx, s, cells))
	}, nil
}

// pollaczek is the scheme for ultimate ruin.
type pollaczek struct {
	classical
	natural float64
	escape  float64 // the chance of survival from a capital of 0
	workers int
}

func (pollaczek) name() string { return "Pollaczek–Khinchine formula on lattices" }

func (s pollaczek) suits(lead, c *cell) bool { return s.extent(c) >= s.extent(lead)/4 }

// extent is the capital, but at least an amount below which ruin is as good as linear.
func (s pollaczek) extent(c *cell) float64 { return max(c.capital, 1e-9*s.claims.Mean()) }

func (s pollaczek) coarsest(lead *cell) float64 { return alignedStep(s.natural, s.extent(lead)/128) }

func (s pollaczek) cost(g grid, lead *cell) float64 {
	points := s.extent(lead) / g.step
	rounding := 2 * s.claims.DiscretizeCost(g.step, points) // the masses, and then their lean
	switch {
	case points > maxPoints:
		return math.Inf(1)
	case g.direct:
		return rounding + points*points/20
	}
	return rounding + 300*points
}

func (s pollaczek) read(ctx context.Context, g grid, cells []*cell) error {
	heights, err := s.heights(ctx, g.step, cells[len(cells)-1].capital, law.Split)
	if err != nil {
		return err
	}
	fall, err := heights.deepestFall(ctx, g.options(s.workers))
	if err != nil {
		return err
	}
	// The term of a single ladder height has all the kinks, and is known exactly. So only the rest is interpolated.
	single, unresolved := s.escape, s.unresolved(g.step)
	if s.claims.HasCompound() {
		single = 0
	}
	for i, c := range cells {
		if i%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		// The chance of exceeding k steps stands for the middle of the step that follows.
		at := stencilAt(c.capital/g.step-0.5, 0)
		value := at.falling(func(k int) float64 { return max(fall.above[k]-single*heights.above[k], 0) })
		if single > 0 {
			value += single * s.rate / s.premium * s.claims.StopLoss(c.capital)
		}
		c.reading = reading{value: value, slack: unresolved(c.capital, s.escape), noise: 4 * fall.noiseAt(at.first), residual: s.rounding(value, len(fall.above))}
	}
	return nil
}

// rounding returns the rounding error of a value. That of the ladder's total mass acts on the loading.
func (s pollaczek) rounding(value float64, points int) float64 {
	depth := depthOf(value)
	return value*roundoff*(256+8*math.Sqrt(float64(points))+16*(1+depth)/s.escape) + underflow
}

func (s pollaczek) bound(ctx context.Context, g grid, cells []*cell) error {
	for _, rounding := range []law.Rounding{law.Down, law.Up} {
		heights, err := s.heights(ctx, g.step, cells[len(cells)-1].capital, rounding)
		if err != nil {
			return err
		}
		fall, err := heights.deepestFall(ctx, g.options(s.workers))
		if err != nil {
			return err
		}
		for _, c := range cells {
			k := int(c.capital / g.step)
			c.setBound(rounding, fall.above[k], fall.noiseAt(k)+s.rounding(fall.above[k], len(fall.above)))
		}
	}
	return nil
}

// A fall is the law of the deepest fall of the surplus, in steps.
type fall struct {
	above       []float64 // the chance of exceeding each point
	noise, tilt float64
}

func (f fall) noiseAt(k int) float64 { return f.noise * math.Exp(-f.tilt*float64(k)) }

// deepestFall solves the renewal equation, under the tilt that makes the heights a proper law and so the solution level.
func (h heights) deepestFall(ctx context.Context, o conv.Options) (fall, error) {
	mass := trimmed(h.mass, 0)
	excess := func(tilt float64) float64 { return tiltedSum(mass, tilt) - 1 }
	if most := maxExponent / float64(len(h.mass)); excess(most) <= 0 {
		o.Tilt = most
	} else if excess(0) < 0 {
		o.Tilt = numeric.Root(excess, 0, most)
	}
	above, noise, err := conv.Renewal(ctx, mass, h.above, o)
	return fall{above, noise, o.Tilt}, err
}
