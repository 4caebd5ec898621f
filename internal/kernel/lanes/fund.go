package lanes

import "math"

// A Fund holds the surplus of paths whose assets can lose value, or that pay out what lies above a barrier.
//
// Without a barrier, the surplus from a capital u is (Capital × u + Earned)/Unit. Only the ratios of these three matter, so
// they are scaled to keep the greater of Capital and Unit near 1. A present value would overflow where a factor is 0.
//
// With one, the surplus is the lesser of that and of Surplus, for any capital up to the one that Surplus started from.
type Fund struct {
	Factor                Row // of the last period
	Capital, Unit         Row
	Earned, EarnedCarry   Row
	Surplus, SurplusCarry Row
	Discount, Dividends   Row // the present values of 1 paid now, and of the dividends from Surplus until its ruin
}

// Terms are what all paths of a Fund share.
type Terms struct {
	Persistence float64 // a period's factor is this × the last factor + its draw
	Barrier     float64 // finite
	Discount    float64 // of dividends, for one period
	Slack       float64 // as in discount
	Horizon     float64
}

// A power of 2 and its reciprocal have bits that add up to reciprocalBits.
const exponentBits, reciprocalBits = 0x7ff << 52, 2 * oneBits

// grow is walk for a Fund, with a period for each row. The premium earns the period's factor where early is positive.
// It replaces each claim by the Surplus after dividends. The loss that it records is the least capital
// that leaves the period's surplus at 0 or more: +Inf if Surplus is below 0, and NaN if the capital no longer counts and none is needed.
func grow(claims, premiums, factors, early, times, losses []Row, p *Position, f *Fund, t *Terms) {
	for r := range claims {
		for lane := range Width {
			factor := smaller(math.FMA(f.Factor[lane], t.Persistence, factors[r][lane]), mostRate)
			premium := premiums[r][lane]
			if early[r][lane] > 0 {
				premium = float64(premium * factor)
			}
			gain := premium - claims[r][lane]
			if gain != 0 {
				gain = math.FMA(t.Slack, premium, gain)
			}

			grown := f.Capital[lane] * factor
			scale := math.Float64frombits(reciprocalBits - math.Float64bits(larger(grown, f.Unit[lane]))&exponentBits)
			capital, unit := grown*scale, larger(f.Unit[lane]*scale, leastDiscount)
			if capital < leastDiscount {
				capital = 0
			}
			accrue(&f.Earned[lane], &f.EarnedCarry[lane], factor*scale, gain*unit, math.MaxFloat64)
			surplus := accrue(&f.Surplus[lane], &f.SurplusCarry[lane], factor, gain, t.Barrier)

			time, loss := p.Time[lane]+1, (0-f.Earned[lane])/capital
			if surplus < 0 {
				loss = math.Inf(1)
			}
			if loss > p.Peak[lane] && time <= t.Horizon {
				p.Peak[lane] = loss
			}
			if f.Discount[lane] *= t.Discount; p.Peak[lane] <= math.MaxFloat64 {
				f.Dividends[lane] = math.FMA(f.Discount[lane], larger(surplus-t.Barrier, 0), f.Dividends[lane])
			}
			f.Factor[lane], f.Capital[lane], f.Unit[lane], p.Time[lane] = factor, capital, unit, time
			claims[r][lane], times[r][lane], losses[r][lane] = f.Surplus[lane], time, loss
		}
	}
}

// accrue returns factor × sum + gain, and keeps as much of it as the limit allows. The rounding of the addition is carried over.
func accrue(sum, carry *float64, factor, gain, limit float64) float64 {
	grown, added := float64(*sum*factor), math.FMA(*carry, factor, gain)
	total := grown + added
	if *sum, *carry = limit, 0; total < limit {
		*sum, *carry = total, added-(total-grown)
	}
	return total
}
