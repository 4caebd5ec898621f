package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/law"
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
	found := powerLines(p.Model, func(logVector []float64) float64 { return logVector[len(logVector)-1] })
	if len(found) == 0 {
		return math.Inf(1)
	}
	return probability(found.at(math.Log(p.capital)))
}

// powerLines returns bounds against the logarithm of the capital. start picks the entry of a Perron vector for the state at the start.
func powerLines(m risk.Model, start func(logVector []float64) float64) (found lines) {
	if !m.HasInterest() || m.Features&^powerSupports != 0 {
		return nil
	}
	r, err := m.AsRegimes()
	if err != nil {
		return nil
	}
	r = r.Each(func(p *risk.Periodic) { p.Premium.Law, p.PremiumEarnsInterest = surePremium(p), false })
	top := float64(maxPower)
	for _, p := range r.States {
		index, _ := p.Claims.Law.TailIndex()
		top = min(top, index)
	}
	if top = tilt.ReturnPower(r, top); top == 0 {
		return nil
	}
	// A large capital does best near the top, and a small one lower down. At 2, the variance gives the norm of any total.
	powers := []float64{min(2, top/10)}
	for _, share := range []float64{1, 0.95, 0.85, 0.7, 0.5, 0.35, 0.22} {
		powers = append(powers, share*top)
	}
	if 2 < top && top < 20 {
		powers = append(powers, 2)
	}
	d := discounted{r, tilt.Discount(r), start}
	if found = d.mixtures(powers); len(found) > 0 {
		return found
	}
	for _, b := range powers {
		found = found.with(d.minkowski(b), b)
	}
	return found
}

// discounted is regimes with what both power bounds need of them.
type discounted struct {
	*risk.Regimes
	logDiscount func(state int, b float64) float64
	start       func(logVector []float64) float64
}

// minkowski returns the logarithm of a bound on E Z^b, where Z = Σ L⁺ₙ/(G₁…Gₙ) must exceed the capital for ruin to happen.
//
// With λ and h the Perron root and vector of the discounts E G^−b, term n has a moment of at most λⁿ h(start) max(E L⁺^b/h).
// Their norms add, by Minkowski's inequality, and for b below 1 the moments themselves do.
func (d discounted) minkowski(b float64) float64 {
	g := growthOf(tilt.Switching(d.Regimes, d.logDiscount), b)
	if !(g.LogRoot < -zeroGrowth) {
		return math.Inf(1)
	}
	type excess struct {
		claims *law.Law
		level  float64
	}
	norms, worst := map[excess]float64{}, math.Inf(-1)
	for i, p := range d.States {
		e := excess{p.Claims.Law, p.Premium.Min()}
		if _, known := norms[e]; !known && p.CanLose() {
			norms[e] = e.claims.ExcessNorm(e.level, b)
		}
		worst = max(worst, b*math.Log(norms[e])-g.LogVector[i])
	}
	order := max(b, 1)
	return worst + d.start(g.LogVector) - order*math.Log(math.Expm1(-g.LogRoot/order))
}

// growthOf returns the growth at t. A reducible chain spends a tenth of what it falls by on evening out its vector.
func growthOf(s *tilt.Source, t float64) tilt.Growth {
	if s.Reducible() {
		return s.Above(t, max(-s.LogRoot(t), 0)/10)
	}
	return s.At(t)
}

// mixtures returns the bounds that mix Lundberg's e^{−tu} over the tilts up to R, with weight t^{b−1}. For one state with
// E e^{RL} ≤ 1 and E G^−b ≤ 1, the mixture V(u) is a supermartingale: the loss lowers each of its terms in the mean, and V(uG) is
// concave and rising in G^−b. So ruin is at most V(u)/V(0) ≤ Γ(b + 1) (Ru)^−b.
//
// In general V = ∫₀ᶻ exp(−u (s/y)^{1/b}) ds, which is concave and homogeneous in y and z together. Each is a Perron vector: y that of
// m E G^−b, and z that of m, where m = max(E e^{RL}, 1). So every state that the chain can settle in must make a profit.
func (d discounted) mixtures(powers []float64) (found lines) {
	loss := tilt.NetLoss(d.Regimes)
	root := d.leastRoot(loss)
	shares := []float64{1, 0.9, 0.5, 0.2, 0.05} // a smaller tilt charges less for the states that are left for good
	for _, share := range shares {
		if root == 0 {
			break
		}
		t, charges := share*root, make([]float64, len(d.States))
		for i := range charges {
			charges[i] = max(loss(i, t), 0)
		}
		z := tilt.Switching(d.Regimes, func(i int, _ float64) float64 { return charges[i] }).At(1)
		ys := tilt.Switching(d.Regimes, func(i int, b float64) float64 { return charges[i] + d.logDiscount(i, b) })
		for _, b := range powers {
			if y := growthOf(ys, b); y.LogRoot <= zeroGrowth && z.LogRoot <= zeroGrowth {
				// y is scaled so that no state's tilts pass t, and z is never below 1.
				scale := floats.Max(floats.SubTo(make([]float64, len(charges)), z.LogVector[:len(charges)], y.LogVector[:len(charges)]))
				logGamma, _ := math.Lgamma(b + 1)
				found = found.with(logGamma-b*math.Log(t)+d.start(y.LogVector)+scale, b)
			}
		}
		if floats.Max(charges) == 0 {
			break
		}
	}
	return found
}

// leastRoot returns the least adjustment coefficient of the states that the chain can settle in, or 0 if one has none.
func (d discounted) leastRoot(loss func(state int, t float64) float64) float64 {
	var settled []int
	for _, class := range d.Closed() {
		settled = append(settled, class.States...)
	}
	walk := tilt.NewWalk(risk.Model{Regimes: d.Regimes})
	if walk.Claims.Limit() == 0 || slices.ContainsFunc(settled, func(i int) bool {
		p := d.States[i]
		return p.CanLose() && p.Claims.Law.Mean() >= p.Premium.Law.Mean()
	}) {
		return 0
	}
	most := (&Problem{walk: walk}).maxTilt()
	root, _ := tilt.Root(func(t float64) float64 { // with ErrNoRoot it is still a sound tilt, and with any other error 0
		worst := t/most - 1
		for _, i := range settled {
			worst = max(worst, loss(i, t))
		}
		return worst
	}, walk.Claims)
	return root
}
