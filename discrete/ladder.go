package discrete

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
)

// A ladder finds ultimate ruin for independent premiums and claims without interest.
// The worst total loss is a sum of ladder heights, so ψ(u) = P(height > u) + Σ P(height = k) ψ(u − k).
type ladder struct {
	*question
	bounds *envelope
	share  float64

	top         float64 // the largest capital at which ruin is within the range of a float64
	mostPremium float64 // larger ones are too rare to count
	mostClaim   float64 // likewise; +Inf for a heavy tail
	margin      float64 // how far past the capital a heavy tail is followed
	direct      bool
}

func ladderApplies(p *risk.Periodic) bool {
	return p.Claims.Law != nil && p.Premium.Law != nil && !heavy(p.Premium) && !p.HasInterest() && p.Outlook() == risk.Profitable
}

func newLadder(q *question, bounds *envelope, scale, share float64) *ladder {
	l := &ladder{question: q, bounds: bounds, share: share, top: min(q.mostCapital, bounds.safeAbove(math.Inf(1), leastLogSlack))}
	l.mostPremium = quantileBound(q.Premium.Law, -48, scale)
	l.mostClaim = quantileBound(q.Claims.Law, -bounds.coefficient*(l.top+l.mostPremium)-60, scale)
	if bounds.coefficient == 0 {
		l.mostClaim = q.Claims.Max()
	}
	l.margin = l.mostPremium + 16*q.Premium.Law.Mean() + 16*scale
	return l
}

// quantileBound returns an amount that is exceeded with a chance below exp(logChance), by Chernoff's bound.
func quantileBound(l *law.Law, logChance, scale float64) float64 {
	most := l.Max()
	for theta := min(0.9*l.MGFLimit(), 64/scale); theta*scale > 1e-6 && math.IsInf(l.Max(), 1); theta /= 2 {
		most = min(most, (l.LogMGF(theta)-logChance)/theta)
	}
	return most
}

func (l *ladder) name() string { return "ladder heights" }

// sizes returns, in points, the largest capital, premium and net loss that are held in full.
func (l *ladder) sizes(step float64) (capital, premium, loss float64) {
	premium = law.Ceil(l.mostPremium / step)
	capital = points(l.top, step)
	return capital, premium, min(capital+2*math.Ceil(l.margin/step), math.Ceil(l.mostClaim/step)+1)
}

// cutsTail reports whether the margin ends the net loss, and not the claims' own rarity. Only then can a wider one help.
func (l *ladder) cutsTail(step float64) bool {
	_, _, loss := l.sizes(step)
	return loss*step < l.mostClaim
}

func (l *ladder) cost(step float64) float64 { return l.costWith(step, l.direct) }

func (l *ladder) costWith(step float64, direct bool) float64 {
	const rounds, halvings = 30, 8
	capital, premium, loss := l.sizes(step)
	if !(max(capital, loss+premium) <= maxPoints) {
		return math.Inf(1)
	}
	sum := halvings*conv.Cost(int(capital), int(min(capital, loss)), direct) + 20*capital
	if direct {
		sum /= halvings / 2
	}
	return sum + l.Claims.Law.DiscretizeCost(step, loss+premium) + rounds*(loss+premium)*(10+0.06*premium)
}

func (l *ladder) solve(ctx context.Context, on lattice) ([][]reading, error) {
	for {
		readings, err := l.bound(ctx, on)
		if err != nil {
			return nil, err
		}
		worst := 0.0
		for _, r := range readings[0] {
			worst = max(worst, l.relative(r.value, r.loss))
		}
		if l.margin *= 4; worst > max(l.share, 1e-13) && l.cost(on.step) <= l.goal.Budget(worst) {
			continue
		}
		if l.margin /= 4; l.direct || !l.worthQuietening(readings, on, l.costWith(on.step, true)) {
			return readings, nil
		}
		l.direct = true
	}
}

func (l *ladder) netLoss(ctx context.Context, on lattice) (netLoss, error) {
	_, premium, loss := l.sizes(on.step)
	claims, err := l.Claims.Law.Discretize(ctx, on.step, int(loss+premium)+1, on.side.claims())
	if err != nil {
		return netLoss{}, err
	}
	premiums, err := l.Premium.Law.Discretize(ctx, on.step, int(premium)+1, on.side.premiums())
	if err != nil {
		return netLoss{}, err
	}
	premiums.Mass[int(premium)] += premiums.Tail
	return newNetLoss(ctx, claims, premiums.Mass)
}

func (l *ladder) bound(ctx context.Context, on lattice) ([][]reading, error) {
	z, err := l.netLoss(ctx, on)
	if err != nil {
		return nil, err
	}
	capital, _, _ := l.sizes(on.step)
	if on.side == exact {
		var unit int
		z, unit = z.coarsened()
		on.step, capital = on.step*float64(unit), math.Ceil(capital/float64(unit))
	}
	column := slices.Repeat([]reading{{value: 1}}, len(l.capitals))
	if z.profitable() { // rounding against the insurer can eat a thin profit
		if column, err = l.read(ctx, on, z, int(capital)); err != nil {
			return nil, err
		}
	}
	readings := [][]reading{column}
	if on.side == above {
		l.limitByChernoff(readings, l.bounds)
	}
	return readings, nil
}

func (l *ladder) read(ctx context.Context, on lattice, z netLoss, points int) ([]reading, error) {
	up, down, uncertainty, err := z.ladders(ctx)
	if err != nil {
		return nil, err
	}
	cutError := 0.0
	if l.cutsTail(on.step) {
		if cutError, err = z.cutError(ctx, up, down, points); err != nil {
			return nil, err
		}
	}
	source := make([]float64, points)
	copy(source, up.survival)
	tilt := min(up.decay(), 740/float64(points))
	ruin, noise, err := conv.Renewal(ctx, up.mass[:min(points, len(up.mass))], source, conv.Options{Tilt: tilt, Direct: l.direct, Workers: l.workers})
	if err != nil {
		return nil, err
	}
	column := make([]reading, len(l.capitals))
	for i, capital := range l.capitals {
		j := on.index(capital, points)
		r := on.read(ruin, capital)
		if j < points {
			r.noise = noise * math.Exp(-tilt*float64(j))
		}
		if r.value > 0 {
			// An error in the heights counts once for each height on the way to ruin.
			count := 2 + min(float64(j), (2-numeric.Log(r.value))/max(1-up.survival[0], epsilon))
			r.rounding = r.value * count * (uncertainty + epsilon*(16+math.Sqrt(float64(len(up.mass)))))
			r.loss = r.value * count * cutError
			r.rounding += r.loss // of either sign
		}
		column[i] = r
	}
	return column, nil
}

// cutError estimates the relative error from cutting a heavy tail off, by cutting it off sooner.
func (z netLoss) cutError(ctx context.Context, up heights, down []float64, points int) (float64, error) {
	if len(z.losses) <= points+1 || z.tail <= 1e-20*up.survival[points] {
		return 0, nil
	}
	sooner, err := z.cut((points+len(z.losses))/2).ascents(ctx, down)
	if err != nil {
		return 0, err
	}
	worst := 0.0
	for k, chance := range up.survival[:points] {
		worst = max(worst, math.Abs(sooner.survival[k]/chance-1))
	}
	return worst, nil
}

// decay returns the largest tilt under which the heights still sum to at most 1.
func (h heights) decay() float64 {
	excess := func(tilt float64) float64 {
		sum, weight, ratio := -1.0, 1.0, math.Exp(tilt)
		for _, mass := range h.mass {
			sum, weight = sum+mass*weight, min(weight*ratio, 1e300)
		}
		return sum
	}
	tilt := 0.0
	for step := 256.0; step*float64(len(h.mass)) > 1e-3 && step > 1e-3*tilt; step /= 2 {
		if excess(tilt+step) < -1e-12 {
			tilt += step
		}
	}
	return tilt
}
