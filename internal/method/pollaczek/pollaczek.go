// Package pollaczek finds ultimate ruin in the Cramér–Lundberg model by the Pollaczek–Khinchine formula:
//
//	ψ(u) = (1 − ρ) Σ ρⁿ P(H₁ + … + Hₙ > u),  ρ = λE[X]/c < 1.
//
// Claims X of any law arrive as a Poisson process of rate λ against the premium rate c, and the ladder heights H have
// the density P(X > y)/E[X]. They are rounded to lattices, on which package ladder sums them.
package pollaczek

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/classical"
	"github.com/goruin/ruin/internal/method/ladder"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// Method finds ultimate ruin for claims of any law.
var Method = method.New("the Pollaczek–Khinchine formula", classical.Features|risk.InfiniteHorizon, solve)

func solve(ctx context.Context, q risk.Question) (risk.Answers, error) {
	if err := classical.CheckAmount("the capital", q.MaxCapital()); err != nil {
		return nil, err
	}
	m := classical.New(q.Model)
	load := m.Rate / m.Premium * m.Claims.Mean()
	s := scheme{m, max(1-load, method.Roundoff)}
	cells, answers := classical.Cells(&q)
	if q.Capitals[0] == 0 {
		cells, answers[0][0] = cells[1:], risk.Exactly(load, 1e-14*load, s.Name())
	}
	err := classical.Answer(ctx, q, s, cells)
	return method.Monotone(answers), err
}

// A scheme is the formula as a classical.Scheme.
type scheme struct {
	classical.Model
	escape float64 // the chance of survival from a capital of 0
}

func (scheme) Name() string { return "Pollaczek–Khinchine formula on lattices" }

func (s scheme) Suits(lead, c *classical.Cell) bool { return s.extent(c) >= s.extent(lead)/4 }

// extent is the capital, but at least an amount below which ruin is as good as linear.
func (s scheme) extent(c *classical.Cell) float64 { return max(c.Capital, 1e-9*s.Claims.Mean()) }

func (s scheme) Coarsest(lead *classical.Cell) float64 { return s.AlignedStep(s.extent(lead) / 128) }

func (s scheme) Cost(g classical.Grid, lead *classical.Cell) float64 {
	points := s.extent(lead) / g.Step
	rounding := 2 * s.Claims.DiscretizeCost(g.Step, points) // the masses, and then their first moments
	switch {
	case points > classical.MaxPoints:
		return math.Inf(1)
	case g.Direct:
		return rounding + points*points/20
	}
	return rounding + 300*points
}

func (s scheme) sum(ctx context.Context, g classical.Grid, r law.Rounding, cells []*classical.Cell) (h ladder.Heights, sum ladder.Maximum, err error) {
	if h, err = roundHeights(ctx, s.Model, g.Step, cells[len(cells)-1].Capital, r); err == nil {
		sum, err = h.Sum(ctx, len(h.Mass), g.Options)
	}
	return h, sum, err
}

func (s scheme) Read(ctx context.Context, g classical.Grid, cells []*classical.Cell) error {
	heights, deepest, err := s.sum(ctx, g, law.Split, cells)
	if err != nil {
		return err
	}
	// The term of a single ladder height has all the kinks, and is known exactly. So only the rest is interpolated.
	single, unresolved := s.escape, s.Unresolved(g.Step)
	if s.Claims.HasCompound() {
		single = 0
	}
	for i, c := range cells {
		if i%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		// The chance of exceeding k steps stands for the middle of the step that follows.
		at := refine.StencilAt(c.Capital/g.Step-0.5, 0)
		value := at.Falling(func(k int) float64 { return max(deepest.Survival[k]-single*heights.Survival[k], 0) })
		if single > 0 {
			value += single * s.Rate / s.Premium * s.Claims.StopLoss(c.Capital)
		}
		c.Reading = refine.Reading{
			Value: value, Roughness: unresolved(c.Capital, s.escape),
			Noise: refine.StencilGain * deepest.Noise(at.First), Residual: s.rounding(value, len(deepest.Survival)),
		}
	}
	return nil
}

// rounding returns the rounding error of a value. That of the ladder's total mass acts on the loading.
func (s scheme) rounding(value float64, points int) float64 {
	depth := method.Depth(value)
	return value*method.Roundoff*(256+8*math.Sqrt(float64(points))+16*(1+depth)/s.escape) + method.Underflow
}

func (s scheme) Bound(ctx context.Context, g classical.Grid, rounding law.Rounding, cells []*classical.Cell) error {
	_, deepest, err := s.sum(ctx, g, rounding, cells)
	if err != nil {
		return err
	}
	for _, c := range cells {
		k := int(c.Capital / g.Step)
		c.SetBound(rounding, deepest.Survival[k], deepest.Noise(k)+s.rounding(deepest.Survival[k], len(deepest.Survival)))
	}
	return nil
}
