package rare

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

// This file chooses the tilts. With κ(θ) the growth of log E e^{θ × loss} per unit of time, a path that is tilted by θ
// and ruined by time T from capital u has a weight of at most about e^{Tκ(θ) − θu}, for κ(θ) ≥ 0. The best θ makes that least:
// it is the adjustment coefficient, where κ is 0, or for a short horizon the saddlepoint beyond it.
// But a period's claims can leap far past the capital, as in a large book. Then the best θ lies below the coefficient, where
// κ(θ) < 0 and the weight is at most e^{κ(θ) − θu}, since ruin takes at least one period.

const (
	// sharingLoss is how much a cell's exponent may exceed its least for the sake of sharing another cell's paths.
	sharingLoss = 0.4
	// logUnderflow is the logarithm of a probability that rounds to 0.
	logUnderflow = -746
)

// A tilter holds a light-tailed model and what is known of its cumulant.
type tilter struct {
	ctx context.Context // once it is done, every cumulant is +Inf, which soon ends any search
	risk.Model
	walk             *tilt.Walk
	claims, premiums *tilt.Source // the premiums are those of a period or of the income flow, or nil

	least  float64 // the adjustment coefficient, or 0 if there is none
	size   float64 // of a claim, which sets the scale of the search
	growth map[float64]float64
	leaps  bool // the claims of a period are a large total. Other models keep the tilts, and so the paths, that their seeds always had
}

func (p *Plan) addTilts(ctx context.Context, m risk.Model, cells []*cell) error {
	if err := checkWaits(m.Continuous); err != nil {
		return err
	}
	walk := tilt.NewWalk(m).Until(ctx)
	t := &tilter{ctx: ctx, Model: m, walk: walk, claims: walk.Claims, premiums: walk.Income, size: sizeOf(walk.Claims.Amounts), growth: map[float64]float64{}}
	if m.Periodic != nil {
		t.premiums, t.leaps = walk.Premium, m.Periodic.Claims.Law != nil && slices.ContainsFunc(m.Periodic.Claims.Law.Parts, isLargeTotal)
	}
	coefficient, missing := t.coefficient()
	bounded := errors.Is(missing, tilt.ErrBoundedLoss) || errors.Is(missing, tilt.ErrNoRuin)
	if missing != nil && !bounded && !errors.Is(missing, tilt.ErrNoProfit) {
		return fault.Unsupportedf("tilting is not valid here: %v", missing)
	}
	t.least = coefficient
	t.growth[t.least] = 0

	if missing == nil && t.overshootsFar() {
		endless := slices.DeleteFunc(slices.Clone(cells), func(c *cell) bool { return !c.endless() })
		cells = slices.DeleteFunc(cells, (*cell).endless)
		if err := p.addLadders(ctx, m, endless); err != nil {
			return err
		}
	}

	best := map[*cell]float64{}
	for _, c := range cells {
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case bounded && walk.SafeFrom(c.capital):
			c.settle(risk.Exactly(0, 0, "the capital covers every run of claims"))
		case missing != nil && c.endless():
			return fault.Unsupportedf("tilting cannot reach a horizon of Forever here, so use a finite one: %v", missing)
		case bounded:
			best[c] = 0
		default:
			best[c] = t.bestTilt(c)
			t.checkUnderflow(c, best[c])
		}
	}
	cells = slices.DeleteFunc(cells, func(c *cell) bool { return c.known != nil })
	slices.SortStableFunc(cells, func(a, b *cell) int { return cmp.Compare(best[a], best[b]) })
	for len(cells) > 0 {
		theta, sharers := best[cells[0]], 1
		for sharers < len(cells) && t.exponent(cells[sharers], theta) <= t.exponent(cells[sharers], best[cells[sharers]])+sharingLoss {
			sharers++
		}
		if err := p.addTilt(ctx, t, theta, cells[:sharers]); err != nil {
			return err
		}
		cells = cells[sharers:]
	}
	return nil
}

func isLargeTotal(p law.Part) bool {
	t, ok := p.Total()
	return ok && aggregate.IsLarge(t)
}

// coefficient is the walk's Coefficient, but heeds the context, since each cumulant can take many quadratures.
func (t *tilter) coefficient() (float64, error) {
	if err := t.walk.WhyNoCoefficient(); err != nil {
		return 0, err
	}
	return tilt.Root(func(theta float64) float64 {
		if t.ctx.Err() != nil {
			return math.Inf(1)
		}
		return t.walk.Cumulant(theta)
	}, t.claims)
}

// overshootsFar reports whether ladder heights can serve ultimate ruin, and serve it better. They do when tilted claims are
// so large that few paths stop near the capital, as under a high limit on a heavy tail. Cramér's constant is then small.
func (t *tilter) overshootsFar() bool {
	l, lacks := newLadder(t.Model, nil)
	if lacks != "" || t.logOvershoot(t.least) != 0 {
		return false
	}
	const leastConstant = 0.25
	return t.Continuous.PremiumRate*(1-l.rho) < leastConstant*slope(t.cumulant, t.least)
}

// checkWaits refuses the waits that cannot be tilted, before any search spends minutes on them.
func checkWaits(c *risk.Continuous) error {
	switch {
	case c == nil:
		return nil
	case c.Income != nil && c.Income.Waits.MGFLimit() == 0:
		return fault.Unsupportedf("Income.Waits has a heavy tail, so it cannot be tilted to make incomes scarce; limit it with dist.Capped, or use plain simulation")
	}
	return fault.First(checkFlow("Claims", &c.Claims), checkFlow("Income", c.Income))
}

func checkFlow(field string, f *risk.Flow) error {
	if f != nil && f.Waits.HasCompound() && (f.Waits.Span() == 0 || f.Waits.MGFLimit() == 0) {
		return fault.Unsupportedf("%s.Waits is a Compound or a Sum, which as waits can be tilted only on a lattice and with a light tail; use plain simulation", field)
	}
	return nil
}

// cumulant returns κ(θ). It remembers its values, since the searches of a table's cells ask for the same ones.
func (t *tilter) cumulant(theta float64) float64 {
	growth, ok := t.growth[theta]
	if ok {
		return growth
	}
	if t.ctx.Err() != nil {
		return math.Inf(1)
	}
	if growth = t.claims.LogRoot(theta); !math.IsInf(growth, 1) {
		inflow := 0.0
		if t.premiums != nil {
			inflow = t.premiums.LogRoot(-theta)
		}
		growth = t.walk.Rate(theta, growth, inflow)
	}
	if math.IsNaN(growth) {
		growth = math.Inf(1)
	}
	t.growth[theta] = growth
	return growth
}

func (t *tilter) exponent(c *cell, theta float64) float64 {
	growth := t.cumulant(theta)
	if t.leaps && theta < t.least && growth < 0 {
		return growth - theta*c.capital
	}
	return c.horizon*max(growth, 0) - theta*c.capital
}

// bestTilt returns the tilt for a cell's own paths.
func (t *tilter) bestTilt(c *cell) float64 {
	theta := t.saddlepoint(c)
	if !t.leaps || theta != t.least || theta == 0 {
		return theta
	}
	// A smaller gain is not worth the longer paths.
	const tolerance, worthwhile = 1e-3, 2
	exponent := func(share float64) float64 { return t.exponent(c, share*t.least) }
	best := numeric.Minimize(exponent, 0, 1, tolerance)
	if exponent(1) < exponent(best)+worthwhile {
		return theta
	}
	// From a capital of 0 the best tilt leaves no drift towards ruin, so this one is a little higher.
	goal := exponent(best) + sharingLoss
	return t.least * numeric.Root(func(share float64) float64 { return exponent(share) - goal }, best, 1)
}

// saddlepoint searches on a logarithmic scale, which near the end of the domain becomes that of the distance to the end.
func (t *tilter) saddlepoint(c *cell) float64 {
	if c.endless() {
		return t.least
	}
	room := t.claims.Limit() - t.least
	at := func(y float64) float64 { return t.least + 1/(t.size*math.Exp(-y)+1/room) }
	// From e^−20 to e^14 over the size of a claim, to 1%.
	theta := at(numeric.Minimize(func(y float64) float64 { return t.exponent(c, at(y)) }, -20, 14, 0.01))
	if t.exponent(c, t.least) <= t.exponent(c, theta)+sharingLoss/8 {
		return t.least
	}
	return theta
}

func sizeOf(claims risk.Amounts) float64 {
	if claims.Law != nil {
		return claims.Law.TypicalSize()
	}
	return claims.Max()
}

// checkUnderflow settles a cell whose bound is below the range of a float64.
func (t *tilter) checkUnderflow(c *cell, theta float64) {
	logBound := t.exponent(c, theta)
	if logBound > logUnderflow {
		return
	}
	logBound += logSpread(t.claims, t.claims.At(theta))
	if t.premiums != nil {
		growth := t.premiums.At(-theta)
		logBound += logSpread(t.premiums, growth)
		if t.Continuous != nil {
			logBound -= growth.LogRoot
		}
	}
	if logBound < logUnderflow {
		c.settleUnderflow()
	}
}

// logSpread returns the most that a chain's states can add to the logarithm of a weight.
func logSpread(s *tilt.Source, g tilt.Growth) float64 {
	return g.LogVector[s.Start()] - floats.Min(g.LogVector)
}
