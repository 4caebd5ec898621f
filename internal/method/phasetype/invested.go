package phasetype

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

const investedName = "phase-type equations under a force of interest"

// Invested finds ultimate ruin under Poisson arrivals at rate λ and a force of interest δ. Ruin from u is the share of
// the density g that lies beyond u, where there is also a mass of 1 at 0, and
//
//	(c + δx) g = λ y·1,  y′ = yT + gα,  y(0) = α.
//
// Taylor series follow y times the exponential that makes T non-negative, so long steps keep their relative accuracy.
// It passes where that takes many steps.
var Invested = method.New(investedName, risk.ContinuousTime|risk.Invested|risk.InfiniteHorizon, solveInvested)

const (
	stepNorm    = 5  // the most that the equation's norm comes to over a step
	taylorTerms = 36 // which reach rounding at that norm
)

// A march is the solution so far. Its units make λ, and the greatest rate of leaving a phase, 1.
type march struct {
	start, remaining []float64 // α, and the mean of what is left of a claim in each phase
	generator        sparse    // T + I
	premium, force   float64
	unit             float64 // of money

	x, length     float64 // where the last step ended, and how long it was
	y, term, next []float64
	mass          [taylorTerms]float64 // the series of ∫ g over a share s of the last step, times exp(s × length) / s
}

func solveInvested(ctx context.Context, q risk.Question) (risk.Answers, error) {
	if !q.Features.Has(risk.Invested) {
		return nil, method.ErrPass
	}
	c := q.Reduced().Continuous
	claims, err := phasesOf(c.Claims.Sizes.Law, maxPoissonPhases)
	if err != nil || c.PremiumRate == 0 {
		return nil, method.ErrPass
	}
	m := newMarch(claims, c)
	masses, steps, err := m.between(ctx, q.Capitals)
	if err != nil {
		return nil, err
	}
	slices.Reverse(masses)
	floats.CumSum(masses, masses)
	// The mass beyond a capital is a difference within a step, over which g falls by at most exp(stepNorm).
	rounding := method.Epsilon * (4*math.Exp(stepNorm) + 8*stepNorm*float64(steps))
	return method.Table(&q, func(i, _ int) model.Estimate {
		value := masses[len(masses)-2-i] / masses[len(masses)-1]
		return risk.Exactly(value, value*rounding+method.Underflow, investedName)
	}), nil
}

func newMarch(claims phases, c *risk.Continuous) *march {
	n, fastest := len(claims.start), 0.0
	generator := newMatrix(n)
	for i, row := range generator {
		copy(row, claims.moves[i])
		row[i] = -floats.Sum(row) - claims.exit[i]
		fastest = max(fastest, -row[i])
	}
	for i, row := range generator {
		row[i] += fastest
		floats.Scale(1/fastest, row)
	}
	rate, _ := c.Claims.PoissonRate()
	return &march{
		start: claims.start, remaining: claims.sojourns(0).times(slices.Repeat([]float64{fastest}, n)), generator: newSparse(generator),
		premium: c.PremiumRate * fastest / rate, force: c.Force / rate, unit: 1 / fastest,
		y: slices.Clone(claims.start), term: make([]float64, n), next: make([]float64, n),
	}
}

// between returns the mass up to the first capital, from each to the next, and beyond the last, all up to one factor.
func (m *march) between(ctx context.Context, capitals []float64) (masses []float64, steps int, err error) {
	const (
		work  = 1.5e6 // steps × the terms in a step's sums, some tens of milliseconds: about what Laplace inversion takes
		fixed = 16    // what a step costs besides, in such terms
		large = 1e100 // at which all is scaled down, as a negative loading makes it grow
	)
	most := work / float64(m.generator.cost()+3*len(m.y)+fixed)
	if mean := floats.Dot(m.start, m.remaining); mean > m.premium+m.force*most {
		return nil, 0, method.ErrPass
	}
	masses = make([]float64, len(capitals)+1)
	masses[0] = 1
	for passed, total := 0, 1.0; ; steps++ {
		if rest := m.rest(); rest <= method.Roundoff*masses[len(capitals)] || rest/total <= method.Underflow {
			return masses, steps, nil
		}
		if float64(steps) > most || ctx.Err() != nil {
			return nil, 0, fault.First(ctx.Err(), method.ErrPass)
		}
		from, counted := m.x, 0.0
		m.step()
		for ; passed < len(capitals) && capitals[passed]/m.unit < m.x; passed++ {
			below := m.massOver((capitals[passed]/m.unit - from) / m.length)
			masses[passed], counted = masses[passed]+max(below-counted, 0), below
		}
		whole := m.massOver(1)
		if masses[passed], total = masses[passed]+max(whole-counted, 0), total+whole; total > large {
			floats.Scale(1/total, masses)
			floats.Scale(1/total, m.y)
			total = 1
		}
	}
}

// rest bounds the mass still to come, by integrating both equations from here on.
func (m *march) rest() float64 {
	if profit := m.premium + m.force*m.x - floats.Dot(m.start, m.remaining); profit > 0 {
		return floats.Dot(m.y, m.remaining) / profit
	}
	return math.Inf(1)
}

// step moves on by a length well short of the distance to the pole of g.
func (m *march) step() {
	const margin = 8
	income := m.premium + m.force*m.x
	end := m.x + income/max((1+income)/stepNorm, margin*m.force)
	m.x, m.length = end, end-m.x
	g, mass := 0.0, 0.0
	copy(m.term, m.y)
	for n := range m.mass {
		g = (floats.Sum(m.term) - m.force*m.length*g) / income
		share := m.length / float64(n+1)
		mass = share * (mass + g)
		m.mass[n] = mass
		m.generator.mix(m.next, m.term)
		for i, moved := range m.next {
			m.term[i] = share * (moved + g*m.start[i])
			m.y[i] += m.term[i]
		}
	}
	floats.Scale(math.Exp(-m.length), m.y)
}

// massOver returns the integral of g over the first share of the last step.
func (m *march) massOver(share float64) (sum float64) {
	for n := taylorTerms - 1; n >= 0; n-- {
		sum = share * (sum + m.mass[n])
	}
	return sum * math.Exp(-share*m.length)
}
