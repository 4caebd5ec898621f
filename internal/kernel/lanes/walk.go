package lanes

import "math"

// A Position is how far each path has come. Its loss is claims less premiums, so the surplus is the capital less the loss.
// A carry is what rounding has so far kept out of a sum.
type Position struct {
	Time, TimeCarry Row
	Loss, LossCarry Row
	// Peak is the greatest loss within the horizon: the least capital that survives.
	Peak Row
}

// walk takes a step for each row, which lasts waits and loses claims − rate·earned.
// Unless times is empty, it records the time and the loss after each.
// It reports whether any path is still within the horizon with a peak at or below the ceiling.
//
// The steps are summed apart from the totals, and the rounding of the totals is carried over, so that it cannot build up.
// A sum that overflows turns to NaN, which counts as no peak and as past the horizon.
func walk(claims, earned, waits, times, losses []Row, p *Position, rate, horizon, ceiling float64) (open bool) {
	for lane := range Width {
		waited, lost, peak := p.TimeCarry[lane], p.LossCarry[lane], p.Peak[lane]
		var time, loss float64
		for r := range claims {
			waited += waits[r][lane]
			lost += math.FMA(-rate, earned[r][lane], claims[r][lane])
			time, loss = waited+p.Time[lane], lost+p.Loss[lane]
			if len(times) > 0 {
				times[r][lane], losses[r][lane] = time, loss
			}
			if loss > peak && time <= horizon {
				peak = loss
			}
		}
		p.TimeCarry[lane], p.LossCarry[lane] = waited-(time-p.Time[lane]), lost-(loss-p.Loss[lane])
		p.Time[lane], p.Loss[lane], p.Peak[lane] = time, loss, peak
		open = open || time <= horizon && peak <= ceiling
	}
	return open
}

// until raises peaks to the losses that come no later than the lane's due time, and finds the first of the times after it, or +Inf.
func until(times, losses []Row, due, peaks, next *Row) {
	for lane := range Width {
		next[lane] = math.Inf(1)
		for r := range times {
			if times[r][lane] <= due[lane] {
				peaks[lane] = larger(losses[r][lane], peaks[lane])
			} else {
				next[lane] = smaller(times[r][lane], next[lane])
			}
		}
	}
}

// Clocks holds the time so far, and the times left until the next claim and the next income.
type Clocks struct{ Now, Claim, Income Row }

// merge interleaves two flows. Each step goes to whichever arrives first, and to the income if they are within slack × the time.
// That flow takes its next wait from the step's row, and the other flow's is thrown away.
//
// It leaves the length of the step in waits. For a claim it leaves 0 in incomeWaits, and in leads the
// positive time by which the next income is later. For an income it leaves 1, and a lead of 0 or less.
func merge(waits, incomeWaits, leads []Row, c *Clocks, slack float64) {
	for r := range waits {
		for lane := range Width {
			step := smaller(c.Claim[lane], c.Income[lane])
			now, claim, income := c.Now[lane]+step, c.Claim[lane]-step, c.Income[lane]-step
			lead := math.FMA(-slack, now, income)
			if lead > 0 {
				claim, incomeWaits[r][lane] = claim+waits[r][lane], 0
			} else {
				income, incomeWaits[r][lane] = income+incomeWaits[r][lane], 1
			}
			waits[r][lane], leads[r][lane] = step, lead
			c.Now[lane], c.Claim[lane], c.Income[lane] = now, claim, income
		}
	}
}

// An Account holds the last interest rate of each path, and the present value of 1 paid now.
type Account struct{ Rate, Discount Row }

// These keep a discount factor clear of 0, and what it multiplies clear of overflow.
const (
	mostRate      = 1e270
	leastDiscount = 1e-280
)

// discount replaces each claim by the present value of the period's loss, and each draw of the rate by the discount factor.
// The rate is persistence × the last rate + the draw, and the premium earns it if early is 1 and not if it is 0.
//
// The premium counts for slack more than it is, so that rounding never ruins. That is left out where it equals
// the claim, since interest would swell it until a surplus that stays at zero looked safe.
func discount(claims, premiums, rates []Row, a *Account, persistence, early, slack float64) {
	for r := range claims {
		for lane := range Width {
			rate := smaller(math.FMA(a.Rate[lane], persistence, rates[r][lane]), mostRate)
			factor := larger(a.Discount[lane]/(rate+1), leastDiscount)
			premium := math.FMA(premiums[r][lane]*early, rate, premiums[r][lane])
			loss := claims[r][lane] - premium
			if loss != 0 {
				loss = math.FMA(-slack, premium, loss)
			}
			claims[r][lane], rates[r][lane] = loss*factor, factor
			a.Rate[lane], a.Discount[lane] = rate, factor
		}
	}
}
