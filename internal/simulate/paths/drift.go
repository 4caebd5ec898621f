package paths

import (
	"math"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
)

// A drift is how a surplus with no Brownian part moves between claims: by dU = (premium + force × U) dt, up to the barrier.
type drift struct{ premium, force, barrier float64 }

func (p *Process) drift() drift {
	return drift{p.Continuous.PremiumRate, p.Continuous.Force, p.Ceiling()}
}

// rate returns what a surplus earns in a unit of time. At the barrier, that is the rate of dividends.
func (d drift) rate(surplus float64) float64 { return d.premium + d.force*surplus }

// earned returns what a surplus earns in a time, if no barrier stops it.
func (d drift) earned(surplus, time float64) float64 {
	if rate := d.rate(surplus); rate > 0 {
		return rate * accumulated(d.force, time)
	}
	return 0
}

// timeToBarrier is +Inf for a surplus that never gets there.
func (d drift) timeToBarrier(surplus float64) float64 {
	if surplus >= d.barrier {
		return 0
	}
	time := (d.barrier - surplus) / d.rate(surplus)
	if growth := d.force * time; growth > slight {
		return math.Log1p(growth) / d.force
	}
	return time
}

// step pays out all that is earned at the barrier.
func (d drift) step(s *state, e event) {
	if !s.running() {
		return
	}
	if reached := d.timeToBarrier(s.surplus.value); reached < e.wait {
		s.pay(reached, d.rate(d.barrier)*accumulated(-s.discount, max(min(e.wait, s.left())-reached, 0)))
		s.surplus = total{value: d.barrier}
	} else {
		s.surplus.add(d.earned(s.surplus.value, e.wait))
	}
	s.time.add(e.wait)
	s.jump(-e.claim+law.Slack*min(s.surplus.value, max(e.claim, 0)), d.barrier) // so that a claim of the whole surplus is not rounded into ruin
}

// slight is a growth over which interest on interest is lost in rounding.
const slight = 0x1p-53

// accumulated returns ∫ e^{force × t} dt up to the time.
func accumulated(force, time float64) float64 {
	if growth := force * time; math.Abs(growth) > slight {
		return math.Expm1(growth) / force
	}
	return time
}

// invest turns what each wait earns, and the amount that ends it, into present values under a force of interest.
// A path is ruined once their sum passes the capital, so the kernels serve every capital at once.
func (w *Walker) invest(force float64) {
	const leastDiscount = 1e-200 // at which a claim still ruins a surplus of 0, and is far from underflow
	var discount lanes.Row
	w.earned, w.Discounts, w.premiumRate = lanes.Buffer(), w.rates, Allowing(w.premiumRate)
	w.then(func() { discount = lanes.Repeat(1) }, func(rows int) {
		copy(w.earned[:rows], w.waits)
		copy(w.Discounts[:rows], w.waits)
		w.kernels.Exp(w.earned[:rows], -force, 1)
		w.kernels.Exp(w.Discounts[:rows], -force, 0)
		for r := range rows {
			earned, discounts, amounts := &w.earned[r], &w.Discounts[r], &w.amounts[r]
			for lane, annuity := range &w.waits[r] {
				if lost := -earned[lane]; lost > slight {
					annuity = lost / force
				}
				earned[lane] = discount[lane] * annuity
				discounts[lane] = max(discount[lane]*discounts[lane], leastDiscount)
				amounts[lane] *= discounts[lane]
			}
			discount = *discounts
		}
	})
}
