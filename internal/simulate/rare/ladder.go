package rare

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/cpu"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// A ladder is ultimate ruin under Poisson arrivals, as Pollaczek and Khinchine see it: the greatest loss is a sum of
// ladder heights, each followed by another with chance ρ, whose density is the claims' survival function over their mean.
type ladder struct {
	claims    *law.Law
	mean, rho float64
}

// tailCost is the work of one value of the heights' tail, in the unit of sample.Sampler.
const tailCost = 250

func (p *Plan) addLadders(ctx context.Context, m risk.Model, cells []*cell) error {
	l, lacks := newLadder(m, cells)
	if lacks != "" {
		return fault.Unsupportedf("Claims has a heavy tail, which rules out tilting, and the Asmussen–Kroese estimator needs %s; use plain simulation, or limit the claims with dist.Capped", lacks)
	}
	var oneJump []*cell
	for _, c := range cells {
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case c.capital == 0:
			c.settle(risk.Exactly(l.rho, 1e-15*l.rho, "mean claims over premiums"))
		case l.suitsOneJump(ctx, c.capital):
			oneJump = append(oneJump, c)
		default:
			if err := p.addTiltedLadder(ctx, l, c); err != nil {
				return err
			}
		}
	}
	if len(oneJump) == 0 {
		return nil
	}
	return p.addAsmussenKroese(ctx, l, oneJump)
}

// newLadder returns the ladder of a model, or what it lacks to answer the cells.
func newLadder(m risk.Model, cells []*cell) (l ladder, lacks string) {
	c := m.Continuous
	if c == nil {
		return l, "a Continuous model"
	}
	rate, poisson := c.Claims.PoissonRate()
	switch claims := c.Claims.Sizes.Law; {
	case !poisson:
		return l, "Poisson arrivals"
	case c.Income != nil:
		return l, "a model without Income"
	case slices.ContainsFunc(cells, func(c *cell) bool { return !c.endless() }):
		return l, "a horizon of Forever"
	case claims == nil || claims.HasCompound():
		return l, "independent claims that are not a Compound or a Sum"
	default:
		return ladder{claims, claims.Mean(), rate * claims.Mean() / c.PremiumRate}, ""
	}
}

// tail returns the chance that a height exceeds x.
func (l ladder) tail(x float64) float64 { return l.claims.StopLoss(x) / l.mean }

// between returns the chance that a height lies between a and b.
func (l ladder) between(a, b float64) float64 { return l.claims.Layer(a, b) / l.mean }

// cumulant returns the function log ρ E[e^{θH}; H ≤ top] of θ > 0, for a height H.
// It is +Inf once the context has ended, which soon ends any search.
func (l ladder) cumulant(ctx context.Context, top float64) func(theta float64) float64 {
	capped := l.claims.Cap(top)
	return func(theta float64) float64 {
		if ctx.Err() != nil {
			return math.Inf(1)
		}
		logMGF := capped.LogMGF(theta)
		return logMGF + math.Log(-math.Expm1(-logMGF)*l.rho/(theta*l.mean))
	}
}

// suitsOneJump reports whether the Asmussen–Kroese estimator can be trusted. It can if ruin is not rare, or if ruin comes
// from one great height: the tail must be flat across a long sum of heights, and Lundberg's bound must show that
// heights below half the capital all but never add up to it. Elsewhere its paths would miss most of the probability.
func (l ladder) suitsOneJump(ctx context.Context, capital float64) bool {
	const common, longSum, negligible = 0.01, 10, 1e-3 // a probability; in mean numbers of heights; a share of the answer
	tail := l.tail(capital)
	oneJump := l.rho * tail / (1 - l.rho + l.rho*tail)
	if oneJump >= common {
		return true
	}
	large := numeric.Least(func(x float64) bool { return l.between(0, x) >= 0.9 }, 0, capital)
	reach := longSum * large / (1 - l.rho)
	return oneJump > 1e-300 && reach < capital/2 && l.tail(capital-reach) <= 2*tail &&
		l.cumulant(ctx, capital/2)(-math.Log(negligible*oneJump)/capital) <= 0
}

// addAsmussenKroese draws the number of heights n, and all but one of them. With S their sum and M their greatest, the
// chance that the last is the greatest and brings ruin is the tail at max(M, u − S), and any of the n could be the greatest.
// The part where one height exceeds u on its own is in closed form, so no height beyond the capitals need be known.
func (p *Plan) addAsmussenKroese(ctx context.Context, l ladder, cells []*cell) error {
	top := cells[len(cells)-1].capital
	heights, heightsErr := sample.Ladder(ctx, l.claims, top, 0, l.claims.StopLoss(top))
	others, othersErr := sample.Law(ctx, law.Of(family.Geometric{P: min(1-l.rho, 1-0x1p-53)}, 1), 0)
	logClear, units := make([]float64, len(cells)), make([]float64, len(cells))
	for i, c := range cells {
		tail := l.tail(c.capital)
		c.method, c.logScale = "Asmussen–Kroese", math.Log(l.rho*tail)
		logClear[i], units[i] = math.Log1p(-min(tail, 1)), tail
	}
	steps := 1 / (1 - l.rho)
	p.add(func(interrupt *sample.Interrupt) func(paths.Cohort, []sum) {
		source := sample.NewSource(lanes.For(cpu.Best()), interrupt)
		height, count := source.Draws(heights), source.Draws(others)
		return func(cohort paths.Cohort, sums []sum) {
			source.Seed(cohort.Key(0))
			for range cohort.Size {
				n, total, greatest := count()+1, 0.0, 0.0
				for k := 1.0; k < n && !interrupt.Stopped(heights.Cost); k++ {
					h := height()
					total, greatest = total+h, max(greatest, h)
				}
				for i := 0; i < len(cells) && !interrupt.Stopped(tailCost); i++ {
					term := -math.Expm1(n * logClear[i])
					if u := cells[i].capital; greatest < u {
						term += n * l.between(max(greatest, u-total), u)
					}
					sums[cells[i].index].add(term / units[i])
				}
			}
		}
	}, steps, steps*heights.Cost+tailCost*float64(len(cells)))
	return fault.First(heightsErr, othersErr)
}

// addTiltedLadder serves the capitals at which many modest heights matter too. The probability of ruin is the sum over
// n of ρⁿ⁺¹ E[tail(u − Sₙ); Sₙ ≤ u]. Heights up to u have an adjustment coefficient θ, whatever the tail, and tilted by
// it they turn each ρⁿ into e^{−θSₙ}. They then reach u both ways: by many steps, and by one jump.
func (p *Plan) addTiltedLadder(ctx context.Context, l ladder, c *cell) error {
	u, cumulant := c.capital, l.cumulant(ctx, c.capital)
	low, high := 1e-9/u, 1/u
	for cumulant(high) <= 0 {
		low, high = high, 2*high
	}
	theta, tail := numeric.Root(cumulant, low, high), l.tail(u)
	c.method, c.logScale = "tilted ladder heights", max(numeric.Log(l.rho*tail), -theta*u)
	if c.logScale < logUnderflow+math.Log(1-l.rho) {
		c.settleUnderflow()
		return nil
	}
	heights, err := sample.Ladder(ctx, l.claims, u, theta, 0)
	steps := 1 + u/slope(cumulant, theta)
	logTail := newTailTable(ctx, func(x float64) float64 { return math.Log(l.rho * (tail + l.between(x, u))) }, u, int(min(256*(steps-1), 16384)))
	p.add(func(interrupt *sample.Interrupt) func(paths.Cohort, []sum) {
		source := sample.NewSource(lanes.For(cpu.Best()), interrupt)
		height := source.Draws(heights)
		return func(cohort paths.Cohort, sums []sum) {
			source.Seed(cohort.Key(0))
			for range cohort.Size {
				term := 0.0
				for total := 0.0; total <= u && !interrupt.Stopped(tailCost); total += height() {
					term += math.Exp(logTail.at(u-total) - theta*total - c.logScale)
				}
				sums[c.index].add(term)
			}
		}
	}, steps, steps*(heights.Cost+tailCost))
	return err
}

// A tailTable stands in for the logarithm of the heights' tail, which takes ten times as long as the rest of a step.
// It joins nodes by straight lines where that is within 1e-6, far inside any sampling error, and is exact elsewhere.
type tailTable struct {
	exact    func(x float64) float64
	density  float64 // cells to a unit of money
	nodes    []float64
	straight []bool
}

func newTailTable(ctx context.Context, exact func(float64) float64, top float64, cells int) tailTable {
	t := tailTable{exact: exact, density: float64(cells) / top, nodes: []float64{exact(0)}}
	for i := 0; i < cells && ctx.Err() == nil; i++ {
		t.nodes = append(t.nodes, exact(float64(i+1)/t.density))
		middle := exact((float64(i) + 0.5) / t.density)
		t.straight = append(t.straight, math.Abs(middle-(t.nodes[i]+t.nodes[i+1])/2) < 5e-7)
	}
	return t
}

func (t tailTable) at(x float64) float64 {
	position := x * t.density
	if i := int(position); i < len(t.straight) && t.straight[i] {
		return t.nodes[i] + (position-float64(i))*(t.nodes[i+1]-t.nodes[i])
	}
	return t.exact(x)
}
