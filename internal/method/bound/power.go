package bound

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/powers"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

// This file bounds ultimate ruin by a power of the capital, for a surplus that moves from U to UG − L. The growth G = 1 + I
// may be below 1, and is independent of the loss L, which is claims less premium, given the state.

const (
	powerSupports = risk.PeriodicTime | risk.RandomPremium | chains | interest | risk.Switching | risk.NegativeReturn
	// maxPower is the greatest that is tried. Where a greater one would do better, the bound is already near e^−64.
	maxPower = 64
	// zeroGrowth is the rounding of the logarithm of a Perron root that is 1.
	zeroGrowth = 1e-13
)

// Power returns the β for which ultimate ruin falls as capital^−β.
func (p *Problem) Power() (float64, error) { return tilt.Power(p.Model) }

// leastPower returns the least of the power bounds, or +Inf if there is none.
func (p *Problem) leastPower() float64 {
	found := powerLines(context.Background(), p.Model, func(logVector []float64) float64 { return logVector[len(logVector)-1] })
	if len(found) == 0 {
		return math.Inf(1)
	}
	return probability(found.at(math.Log(p.capital)))
}

// powerLines returns bounds against the logarithm of the capital. start picks the entry of a Perron vector for the state at the start.
func powerLines(ctx context.Context, m risk.Model, start func(logVector []float64) float64) (found lines) {
	if !m.HasInterest() || m.Features&^powerSupports != 0 {
		return nil
	}
	r, err := m.AsRegimes()
	if err != nil {
		return nil
	}
	r = r.Each(func(p *risk.Periodic) { p.Premium.Law, p.PremiumEarnsInterest = surePremium(p), false })
	orders, logDiscount := powersToTry(ctx, r), tilt.Discount(r)
	all := make([]discounts, len(orders))
	for k, b := range orders {
		all[k] = discounts{ctx, b, make([]float64, len(r.States)), start}
		for i := range r.States {
			all[k].logs[i] = logDiscount(i, b)
		}
	}
	// Heavy claims are split at a limit. Ruin from u + v needs the parts below it to take u, or those above it to take v.
	limit := splitLimit(r)
	capped := map[*law.Law]*law.Law{}
	light := r.Each(func(p *risk.Periodic) {
		if claims := p.Claims.Law; claims.MGFLimit() == 0 {
			if capped[claims] == nil {
				capped[claims] = claims.CapEachClaim(limit)
			}
			p.Claims.Law = capped[claims]
		}
	})
	for k, below := range lightMoments(ctx, light, all) {
		above, b := math.Inf(-1), orders[k]
		if len(capped) > 0 {
			above = all[k].minkowski(r, func(p *risk.Periodic) float64 {
				if capped[p.Claims.Law] == nil {
					return 0
				}
				return powers.ExcessNormEachClaim(p.Claims.Law, limit, b)
			})
		}
		found = found.with((b+1)*numeric.LogAdd(below/(b+1), above/(b+1)), b) // at the best u and v
	}
	return found
}

// powersToTry returns powers up to the greatest that the returns and the claims allow. A small capital does best with a low one.
func powersToTry(ctx context.Context, r *risk.Regimes) (orders []float64) {
	top := float64(maxPower)
	for _, p := range r.States {
		index, _ := powers.TailIndex(p.Claims.Law)
		top = min(top, index)
	}
	if top = tilt.ReturnPower(ctx, r, top); top > 0 {
		orders = []float64{1, 0.95, 0.85, 0.7, 0.5, 0.35, 0.2, 0.1}
		floats.Scale(top, orders)
	}
	return orders
}

// splitLimit returns an amount that few claims exceed, and that leaves the rest a tail as light as the spread of a period allows.
func splitLimit(r *risk.Regimes) (limit float64) {
	const spreads = 4 // on large books, 0.3 and 1 gave bounds up to 20 times higher
	for _, p := range r.States {
		if claims := p.Claims.Law; claims.MGFLimit() == 0 {
			scale := min(math.Sqrt(claims.Variance()), claims.Mean())
			if math.IsInf(scale, 1) {
				scale = claims.TypicalSize()
			}
			limit = max(limit, spreads*scale)
		}
	}
	return limit
}

// lightMoments returns, for each of the powers, the logarithm of a C for which ruin is at most C u^−b, or +Inf.
func lightMoments(ctx context.Context, r *risk.Regimes, all []discounts) []float64 {
	logs := slices.Repeat([]float64{math.Inf(1)}, len(all))
	passed := make([]bool, len(all)) // the best tilt
	// A smaller tilt charges less for the states that make a loss. Past a factor of 4096, Minkowski's bound does better.
	const halvings = 12
	loss, logMGFs := tilt.NetLoss(r, (*law.Law).LogMGFBound), make([]float64, len(r.States))
	for t, left := greatestTilt(ctx, r), halvings; t > 0 && left > 0 && slices.Contains(passed, false); t, left = t/2, left-1 {
		for i := range logMGFs {
			logMGFs[i] = loss(i, t)
		}
		for k, d := range all {
			if !passed[k] {
				logC := d.mixture(r, t, logMGFs)
				passed[k], logs[k] = logC > logs[k] || floats.Max(logMGFs) <= 0, min(logs[k], logC)
			}
		}
	}
	for k, d := range all {
		if math.IsInf(logs[k], 1) {
			logs[k] = d.minkowski(r, func(p *risk.Periodic) float64 { return powers.ExcessNorm(p.Claims.Law, p.Premium.Min(), d.power) })
		}
	}
	return logs
}

// greatestTilt returns the adjustment coefficient of the regimes without their returns, or a tilt that serves as well, or 0.
func greatestTilt(ctx context.Context, r *risk.Regimes) float64 {
	p := New(risk.Model{Regimes: r}, 0)
	root, err := p.walk.Until(ctx).Coefficient()
	if errors.Is(err, tilt.ErrBoundedLoss) || errors.Is(err, tilt.ErrNoRuin) {
		return p.maxTilt() / 100 // so that the halvings reach below 1/(a typical claim)
	}
	return root
}

// discounts holds log E G^−b for each state, at one power b.
type discounts struct {
	ctx   context.Context
	power float64
	logs  []float64
	start func(logVector []float64) float64
}

// minkowski returns the logarithm of a bound on E Z^b, where Z = Σ L⁺ₙ/(G₁…Gₙ) must exceed the capital for ruin to happen.
// norm bounds (E L⁺^b)^{1/b} in a state.
//
// With λ and h the Perron root and vector of the discounts, term n has a moment of at most λⁿ h(start) max(E L⁺^b/h).
// Their norms add, by Minkowski's inequality, and for b below 1 the moments themselves do.
func (d discounts) minkowski(r *risk.Regimes, norm func(*risk.Periodic) float64) float64 {
	g := growthOf(d.ctx, r, d.logs)
	if !(g.LogRoot < -zeroGrowth) {
		return math.Inf(1)
	}
	norms, worst := map[[2]*law.Law]float64{}, math.Inf(-1)
	for i, p := range r.States {
		laws := [2]*law.Law{p.Claims.Law, p.Premium.Law}
		if _, known := norms[laws]; !known && p.CanLose() {
			norms[laws] = norm(p)
		}
		worst = max(worst, d.power*math.Log(norms[laws])-g.LogVector[i])
	}
	order := max(d.power, 1)
	return worst + d.start(g.LogVector) - order*math.Log(math.Expm1(-g.LogRoot/order))
}

// mixture returns the logarithm of a C for which ruin is at most C u^−b, given log E e^{RL} in each state.
//
// Mix Lundberg's e^{−tu} over the tilts up to R, with weight t^{b−1}. For one state with E e^{RL} ≤ 1 and E G^−b ≤ 1, the mixture V(u)
// is a supermartingale: the loss lowers each of its terms in the mean, and V(uG) is concave and rising in G^−b.
// So ruin is at most V(u)/V(0) ≤ Γ(b + 1) (Ru)^−b.
//
// For regimes, a state has V(u) = ∫₀ᶻ exp(−u (s/y)^{1/b}) ds, whose tilts reach (z/y)^{1/b}. That is concave and homogeneous in y
// and z together, so both may be Perron vectors. The growth multiplies y by G^−b. The loss multiplies y by at most the greatest
// E e^{tL} over those tilts, and z by at most its mean over them; as a convex function of t, it lies below its chord.
func (d discounts) mixture(r *risk.Regimes, root float64, logMGFs []float64) float64 {
	b, n := d.power, len(logMGFs)
	logs := make([]float64, n)
	for i, logMGF := range logMGFs {
		logs[i] = d.logs[i] + max(logMGF, 0)
	}
	y := growthOf(d.ctx, r, logs)
	if !(y.LogRoot <= zeroGrowth) {
		return math.Inf(1)
	}
	// A state with a profit gets credit for it only if its tilts are sure to reach some way towards R. How far is a guess, checked after.
	for _, margin := range []float64{0.9, 0.6, 0} {
		reaches, least := make([]float64, n), floats.Min(y.LogVector[:n])
		for i, logMGF := range logMGFs {
			reach := 1.0
			if logMGF < 0 {
				reaches[i] = margin * math.Exp((least-y.LogVector[i])/b)
				reach = reaches[i]
			}
			logs[i] = math.Log1p(math.Expm1(logMGF) * reach * b / (b + 1))
		}
		z := growthOf(d.ctx, r, logs)
		ratios := floats.SubTo(make([]float64, n), z.LogVector[:n], y.LogVector[:n])
		scale, sound := floats.Max(ratios), z.LogRoot <= zeroGrowth // y is scaled so that no tilt passes R
		for i, reach := range reaches {
			sound = sound && math.Exp((ratios[i]-scale)/b) >= reach
		}
		if sound { // and at ruin V is at least z, which is at least 1
			logGamma, _ := math.Lgamma(b + 1)
			return logGamma - b*math.Log(root) + d.start(y.LogVector) + scale
		}
	}
	return math.Inf(1)
}

// growthOf returns the Perron root and vector of regimes whose states have weights with the given logarithms.
// A reducible chain spends a tenth of what it falls by on evening out its vector.
func growthOf(ctx context.Context, r *risk.Regimes, logs []float64) tilt.Growth {
	if ctx.Err() != nil {
		return tilt.Growth{LogRoot: math.Inf(1), LogVector: make([]float64, len(logs)+1)}
	}
	s := tilt.Switching(r, func(state int, _ float64) float64 { return logs[state] }).Until(ctx)
	if s.Reducible() {
		return s.Above(1, max(-s.LogRoot(1), 0)/10)
	}
	return s.At(1)
}
