package paths

import (
	"cmp"
	"math"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// This file is the general step: one path's surplus, moved on in plain Go. The kernels follow the loss, which serves every
// capital at once only as long as a path's least surviving capital has a recursion. A step may depend on the surplus in any way,
// so each capital has a walk of its own, on the same random numbers.
//
// To simulate a new feature, add it to Supports, what it remembers to state, and what it does to the model's step.

// A state is one path between two steps. It is ruined once a step leaves its surplus below its floor.
type state struct {
	time, surplus total
	floor         float64 // 0 but under accounts
	periods       int     // so far
	rate          float64 // of interest, in the last period
	paid          float64 // the present value of the dividends by the horizon

	horizon, discount float64
	untimed           bool // it matters only whether ruin comes by the horizon, and not when
}

// running reports whether a path is neither ruined nor past the horizon.
func (s *state) running() bool { return s.surplus.value >= s.floor && s.left() >= 0 }

// left returns the time to the horizon.
func (s *state) left() float64 { return s.horizon - s.time.value }

// pay counts a dividend that is due after a delay.
func (s *state) pay(delay, amount float64) {
	if amount > 0 && delay <= s.left() {
		s.paid += amount * math.Exp(-s.discount*(s.time.value+delay))
	}
}

// jump adds an amount to the surplus, and pays out what then exceeds the barrier.
func (s *state) jump(amount, barrier float64) {
	if s.surplus.add(amount); s.surplus.value > barrier {
		s.pay(0, s.surplus.value-barrier)
		s.surplus = total{value: barrier}
	}
}

// An event is what was drawn for one period, or for the wait up to a claim or an income.
type event struct {
	wait    float64
	premium float64 // of the period
	claim   float64 // negative for an income
	rate    float64 // the draw from Interest or, under regimes, 1 plus that
	early   bool    // the premium earns interest
}

// A step moves a path through an event. If ruin comes during the wait, it stops the time there.
// A greater surplus must never lead to a smaller one.
type step func(s *state, e event)

// A stepMaker returns the step of one worker. Any further random numbers must come from the source's Draws,
// and as many of them whatever the surplus, so that every capital meets the same ones.
type stepMaker func(source *sample.Source) step

// generalStep is the model's stepMaker.
func (p *Process) generalStep(source *sample.Source) step {
	switch {
	case p.Features.Has(risk.Diffusion):
		return p.brownian().newStep(source)
	case p.Continuous != nil:
		return p.drift().step
	}
	return p.periodStep()
}

// periodStep returns the step of a periodic model, with its accounts and barrier. A ruined path stays as it is.
//
// It allows for rounding as the kernels do: a profit other than 0 counts for law.Slack more of what came in,
// and a floor for that much less.
func (p *Process) periodStep() step {
	accounts, barrier := cmp.Or(p.Accounts, &risk.Accounts{Reserves: []float64{0}, Floors: []float64{0}}), Allowing(p.Ceiling())
	factors, persistence, startRate := p.Regimes != nil && p.HasInterest(), p.Typical().Persistence, p.Typical().StartRate
	return func(s *state, e event) {
		if s.time.add(e.wait); s.surplus.value < s.floor {
			return
		}
		if s.periods == 0 {
			s.rate = startRate
		}
		if s.rate = min(persistence*s.rate+e.rate, math.MaxFloat64); factors {
			s.rate--
		}
		invested := s.surplus.value + accounts.Reserve(s.periods)
		if e.early {
			invested += e.premium
		}
		interest := min(min(invested, math.MaxFloat64)*s.rate, math.MaxFloat64/2)
		premium := min(e.premium, math.MaxFloat64/2)
		if profit := interest + (premium - e.claim); profit != 0 {
			s.surplus.add(profit - accounts.Payout*max(profit, 0) + law.Slack*(math.Abs(interest)+premium))
		}
		s.floor = accounts.Floor(s.periods) * (1 - law.Slack)
		if s.periods++; s.surplus.value >= s.floor {
			s.jump(0, barrier)
			s.floor = min(s.floor, barrier) // a dividend that takes the surplus below the floor is not ruin
		}
	}
}

// A total is Kahan's compensated sum, so that rounding cannot build up. It stops at the ends of the float64 range.
type total struct{ value, carry float64 }

func (t *total) add(x float64) {
	x += t.carry
	if next := t.value + x; math.IsInf(next, 0) {
		*t = total{value: math.Copysign(math.MaxFloat64, next)}
	} else {
		*t = total{next, x - (next - t.value)}
	}
}

// open starts a lane's path from a capital, less what is paid out at once.
func (w *Walker) open(lane int, capital float64) {
	w.states[lane] = state{surplus: total{value: min(capital, w.barrier)}, discount: w.dividendDiscount}
}

// takeSteps is the kernel Walk for the general step. The loss that it records is the floor less the surplus.
// It leaves the surplus after each step in amounts.
func (w *Walker) takeSteps(horizon float64) (open bool) {
	for lane := range lanes.Width {
		s := &w.states[lane]
		for r := range w.Times {
			w.step(s, event{w.waits[r][lane], w.premiumRate * w.earned[r][lane], w.amounts[r][lane], w.rates[r][lane], w.early[r][lane] > 0})
			loss := s.floor - s.surplus.value
			w.Times[r][lane], w.Losses[r][lane], w.amounts[r][lane] = s.time.value, loss, s.surplus.value
			if loss > 0 && s.time.value <= horizon {
				w.Peak[lane] = max(w.Peak[lane], loss)
			}
		}
		w.Time[lane] = s.time.value
		open = open || s.time.value <= horizon && w.Peak[lane] == 0
	}
	return open
}

// Bisections is how many capitals it takes to find the least that survives a path: one for each bit of a float64 but its sign.
const Bisections = 63

// leastCapitals returns the least capital that survives each path of a cohort, or at least math.MaxFloat64 if none does.
func (w *Walker) leastCapitals(c Cohort, horizon float64) (capitals lanes.Row) {
	if w.step == nil {
		w.Walk(c, horizon, math.MaxFloat64, nil)
		return w.Peak
	}
	var least [lanes.Width]uint64 // every float64 with lower bits is ruined
	number := func(bits uint64) float64 { return math.Float64frombits(min(bits, math.Float64bits(math.MaxFloat64))) }
	for stride := uint64(1) << (Bisections - 1); stride > 0; stride /= 2 {
		for lane := range w.states {
			w.open(lane, number(least[lane]+stride-1))
			w.states[lane].untimed = true
		}
		w.walk(c, horizon, 0, nil)
		for lane, deficit := range w.Peak {
			if deficit > 0 {
				least[lane] += stride
			}
			capitals[lane] = number(least[lane])
		}
	}
	return capitals
}
