// Package ladder finds ultimate ruin of a random walk from its ladder heights, by Wiener–Hopf factorisation.
//
// Premiums and claims are independent from period to period, there is a net profit, and no interest. The greatest total
// loss is then the sum of a geometric number of ascending ladder heights H, so ruin obeys the defective renewal equation
//
//	ψ(u) = P(H > u) + Σ P(H = k) ψ(u − k).
//
// The ascending and descending ladders each give the other, and are solved in turn. A heavy tail enters through its
// stop-loss premium. With a period for each claim, this is the Sparre Andersen model.
package ladder

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

const (
	name     = "ladder heights"
	supports = risk.PeriodicTime | risk.RandomPremium | risk.InfiniteHorizon
)

// Applies reports whether these methods take a question. The recursion is then slower and less sure.
func Applies(q *risk.Question) bool {
	return !q.Uses().Has(^supports) && !lattice.Heavy(q.Periodic.Premium) && q.Outlook() == risk.Profitable
}

// Exact returns the method for amounts that share a lattice. Unless slow is set, it passes where refinement is far cheaper.
func Exact(slow bool) method.Method {
	return method.New(name, supports, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
		step := law.JoinSpans(q.Periodic.Claims.Span(), q.Periodic.Premium.Span())
		if step == 0 || !Applies(&q) {
			return nil, method.ErrPass
		}
		return lattice.SolveExactly(ctx, q, slow, func(p *lattice.Problem) (lattice.Solver, float64) { return newLadder(p), step })
	})
}

// Refined is the method for any amounts.
var Refined = method.New(name, supports, func(ctx context.Context, q risk.Question) (risk.Answers, error) {
	if !Applies(&q) {
		return nil, method.ErrPass
	}
	return lattice.SolveRefined(ctx, q, func(p *lattice.Problem) lattice.Bounder { return newLadder(p) })
})

// A ladder is the lattice.Bounder for these methods.
type ladder struct {
	*lattice.Problem

	mostPremium float64 // larger ones are too rare to count
	mostClaim   float64 // likewise; +Inf for a heavy tail
	margin      float64 // how far past the capital a heavy tail is followed
	direct      bool    // no FFT: slow, but without noise
}

func newLadder(p *lattice.Problem) *ladder {
	const (
		logRarePremium = -48 // 1e-21: premiums rarer than this are rounded down
		logRareClaim   = -60 // the same for claims, beside Lundberg's bound at the largest capital
		marginScales   = 32  // past two premiums, for a start
	)
	l := &ladder{Problem: p}
	l.mostPremium = quantileBound(p.Premium.Law, logRarePremium, p.Scale)
	l.mostClaim = quantileBound(p.Claims.Law, logRareClaim-p.Bounds.Coefficient*(l.MaxCapital()+l.mostPremium), p.Scale)
	if p.Bounds.Coefficient == 0 {
		l.mostClaim = p.Claims.Max()
	}
	l.margin = 2*l.mostPremium + marginScales*p.Scale
	return l
}

// quantileBound returns an amount that is exceeded with a chance below exp(logChance), by Chernoff's bound.
func quantileBound(l *law.Law, logChance, scale float64) float64 {
	most := l.Max()
	// Any theta gives a bound. It is halved from near the end of its domain, or from 64 over the scale, down to a millionth of that inverse.
	for theta := min(0.9*l.MGFLimit(), 64/scale); theta*scale > 1e-6 && math.IsInf(l.Max(), 1); theta /= 2 {
		most = min(most, (l.LogMGF(theta)-logChance)/theta)
	}
	return most
}

func (l *ladder) Name() string { return name }

// sizes returns, in points, the largest capital, premium and net loss that are held in full.
func (l *ladder) sizes(step float64) (capital, premium, loss float64) {
	premium = law.Ceil(l.mostPremium / step)
	capital = lattice.Points(l.MaxCapital(), step)
	return capital, premium, min(capital+2*math.Ceil(l.margin/step), math.Ceil(l.mostClaim/step)+1)
}

// cutsTail reports whether the margin ends the net loss, and not the claims' own rarity. Only then can a wider one help.
func (l *ladder) cutsTail(step float64) bool {
	_, _, loss := l.sizes(step)
	return loss*step < l.mostClaim
}

func (l *ladder) Cost(step float64) float64 { return l.costWith(step, l.direct) }

func (l *ladder) costWith(step float64, direct bool) float64 {
	const rounds, halvings = 12, 8 // typical of the factorisation, and of the renewal equation by blocks
	capital, premium, loss := l.sizes(step)
	if !(max(capital, loss+premium) <= lattice.MaxPoints) {
		return math.Inf(1)
	}
	sum := halvings*conv.Cost(int(capital), int(min(capital, loss)), direct) + 20*capital
	if direct {
		sum /= halvings / 2
	}
	return sum + l.Claims.Law.DiscretizeCost(step, loss+premium) + rounds*(loss+premium)*(10+0.06*premium)
}

func (l *ladder) Solve(ctx context.Context, on lattice.Lattice) (lattice.Readings, error) {
	for {
		readings, err := l.Bound(ctx, on)
		if err != nil {
			return nil, err
		}
		worst := 0.0
		for _, r := range readings[0] {
			worst = max(worst, l.Accuracy.Relative(r.Value, r.Omitted))
		}
		const rounding = 1e-13 // which hides any smaller effect of the cut
		if l.margin *= 4; worst > max(l.Share, rounding) && l.Cost(on.Step) <= l.Accuracy.Budget(worst) {
			continue
		}
		if l.margin /= 4; l.direct || !l.NoiseMatters(readings, on, l.costWith(on.Step, true)) {
			return readings, nil
		}
		l.direct = true
	}
}

func (l *ladder) netLoss(ctx context.Context, on lattice.Lattice) (netLoss, error) {
	_, premium, loss := l.sizes(on.Step)
	claims, err := l.DiscretizeClaims(ctx, l.Claims.Law, on.Step, int(loss+premium)+1, on.Side.Claims())
	if err != nil {
		return netLoss{}, err
	}
	premiums, err := l.Premium.Law.Discretize(ctx, on.Step, int(premium)+1, on.Side.Premiums())
	if err != nil {
		return netLoss{}, err
	}
	premiums.Mass[int(premium)] += premiums.Tail
	return newNetLoss(ctx, claims, premiums.Mass)
}

func (l *ladder) Bound(ctx context.Context, on lattice.Lattice) (lattice.Readings, error) {
	z, err := l.netLoss(ctx, on)
	if err != nil {
		return nil, err
	}
	capital, _, _ := l.sizes(on.Step)
	if on.Side == lattice.Exact {
		var unit int
		z, unit = z.coarsened()
		on.Step, capital = on.Step*float64(unit), math.Ceil(capital/float64(unit))
	}
	column := slices.Repeat([]refine.Reading{{Value: 1}}, len(l.Capitals))
	if z.profitable() { // rounding against the insurer can eat a thin profit
		if column, err = l.read(ctx, on, z, int(capital)); err != nil {
			return nil, err
		}
	}
	readings := lattice.Readings{column}
	if on.Side == lattice.Above {
		l.LimitByChernoff(readings)
	}
	return readings, nil
}

func (l *ladder) read(ctx context.Context, on lattice.Lattice, z netLoss, points int) ([]refine.Reading, error) {
	tolerance := 0.0 // a bound may not rest on an estimate of what the iteration has left
	if on.Side == lattice.Middle {
		tolerance = l.Share / float64(points) // the error counts at most once for each point
	}
	up, down, uncertainty, err := z.ladders(ctx, tolerance)
	if err != nil {
		return nil, err
	}
	cutError := 0.0
	if l.cutsTail(on.Step) {
		if cutError, err = z.cutError(ctx, up, down, points); err != nil {
			return nil, err
		}
	}
	deepest, err := up.Sum(ctx, points, conv.Options{Direct: l.direct, Workers: l.Workers})
	if err != nil {
		return nil, err
	}
	row := lattice.Row{Ruin: deepest.Survival, Noise: deepest.Noise}
	if l.SplitsFirstPeriod() {
		row.First, row.Survival = law.Lattice{Mass: z.losses, Tail: z.tail}.Survival(), 1-on.Read(row, 0).Value
		row.Periods = math.Inf(1)
	}
	column := l.Read(on, row)
	for i, capital := range l.Capitals {
		j, r := on.Index(capital, points), &column[i]
		if r.Value > 0 {
			// An error in the heights counts once for each height on the way to ruin.
			count := 2 + min(float64(j), (2-numeric.Log(r.Value))/max(1-up.Survival[0], method.Epsilon))
			r.Residual += r.Value * count * (uncertainty + method.Epsilon*(16+math.Sqrt(float64(len(up.Mass)))))
			r.Omitted = r.Value * count * cutError
			r.Residual += r.Omitted // of either sign
		}
		if uncertainty > settled {
			r.Unsettled = true
		}
	}
	return column, nil
}

// cutError bounds the relative error of the heights from cutting a heavy tail off at K.
//
// A loss of m adds to the height k in proportion to U(m − k), the mean number of descents that end at that depth. Past the cut,
// ascents takes U at its limit. Each U is a mean of those just before it, so none strays further from that than they do.
func (z netLoss) cutError(ctx context.Context, up Heights, down []float64, points int) (float64, error) {
	if len(z.losses) <= points+1 || z.tail <= 1e-20*up.Survival[points] { // a tail that is lost in rounding
		return 0, nil
	}
	stays := floats.Sum(down[1:])
	kernel, source := floats.ScaleTo(make([]float64, len(down)), 1/stays, down), make([]float64, max(len(z.losses)-points-len(down), len(down)))
	kernel[0], source[0] = 0, 1/stays
	descents, _, err := conv.Renewal(ctx, kernel, source, conv.Options{Direct: true})
	if err != nil {
		return 0, err
	}
	last := descents[len(descents)-len(down):]
	// The chance of a height above k is off by as much as the masses over one descent, which is at most all of the premium.
	return min(float64(len(down))*z.tail*(floats.Max(last)-floats.Min(last))/up.Survival[points], 1), nil
}
