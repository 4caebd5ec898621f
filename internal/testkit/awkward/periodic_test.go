package awkward_test

import (
	"math"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// earning returns a model with a constant premium and perhaps interest, what a surplus grows to before the claim, and the inverse of that.
func (c trial) earning(premium float64, claims dist.Law) (m model.Periodic, funds, surplus func(float64) float64) {
	rate := oneOf(c, 0, 0, c.between(0.001, 0.3))
	m = model.Periodic{Premium: dist.Constant{Value: premium}, Claims: claims, Interest: dist.Constant{Value: rate}, PremiumEarnsInterest: c.IntN(2) == 0}
	if m.PremiumEarnsInterest {
		premium *= 1 + rate
	}
	return m, func(u float64) float64 { return u*(1+rate) + premium }, func(f float64) float64 { return (f - premium) / (1 + rate) }
}

func TestNarrowBands(t *testing.T) {
	search(t, func(c trial) {
		rare, centre, share := c.between(0.005, 0.5), c.unit*c.between(2, 100), c.between(1e-6, 0.03)
		claims := mixture{c.body(1-rare, c.unit), c.band(rare, centre, share)}
		m, funds, surplus := c.earning(centre*c.between(0.05, 0.9), claims.law())
		edge := centre * (1 + share*oneOf(c, 0, 1, -1, 3*c.NormFloat64()))
		capital := max(oneOf(c, surplus(edge), surplus(edge), centre*c.Float64()), 0)
		if share > 1e-3 && c.IntN(2) == 0 { // it just meets two large claims; a narrower band then takes seconds
			capital = max(surplus(centre+surplus(edge)), 0)
		}
		periods := oneOf(c, 1.0, 2, 2)
		c.table(m, []float64{capital}, periods, c.options(1e-3, 1e-5), func(capital float64) truth {
			value := claims.survival(funds(capital))
			if periods == 2 {
				value = claims.twoPeriods(capital, funds, surplus)
			}
			return truth{value, 1e-12 + 1e-8*value + 1e-14/share} // rounding an amount moves it across that much of the band
		})
	})
}

func TestTwoScalesAgainstAConstantPremium(t *testing.T) {
	search(t, func(c trial) {
		rare, large := c.between(0.01, 0.5), c.unit*c.between(1, 1e6)
		claims := mixture{c.body(1-rare, c.unit), c.body(rare, large)}
		m, funds, surplus := c.earning(oneOf(c, c.unit, large)*c.between(0.1, 3), claims.law())
		c.table(m, []float64{oneOf(c, 0, c.unit, large) * c.Float64()}, 2, c.options(1e-2, 1e-3), func(capital float64) truth {
			value := claims.twoPeriods(capital, funds, surplus)
			return truth{value, 1e-12 + 1e-8*value}
		})
	})
}

func TestTwoScalesAgainstARandomPremium(t *testing.T) {
	search(t, func(c trial) {
		claims := c.exponentials(1e6)
		rate, periods := 1/(claims.mean()*c.between(1.2, 10)), oneOf(c, 1.0, 2)
		m := model.Periodic{Premium: dist.Exponential{Rate: rate}, Claims: claims.law(c)}
		c.table(m, claims.capitals(c), periods, c.options(1e-3, 1e-5), func(capital float64) truth {
			value := claims.within(periods, rate, capital)
			return truth{value, 1e-10 * value}
		})
	})
}

// premium draws a law with the given mean, and its Laplace transform.
func (c trial) premium(mean float64) (dist.Law, func(float64) float64) {
	shape, half := c.between(0.5, 1e4), mean*c.between(1e-6, 1)
	switch c.IntN(4) {
	case 0:
		return dist.Constant{Value: mean}, func(r float64) float64 { return math.Exp(-r * mean) }
	case 1:
		return dist.Uniform{Min: mean - half, Max: mean + half}, func(r float64) float64 { return math.Exp(-r*(mean-half)) * -math.Expm1(-2*r*half) / (2 * r * half) }
	case 2:
		return dist.Gamma{Shape: shape, Rate: shape / mean}, func(r float64) float64 { return math.Exp(-shape * math.Log1p(r*mean/shape)) }
	}
	return dist.Exponential{Rate: 1 / mean}, func(r float64) float64 { return 1 / (1 + r*mean) }
}

func TestTwoScalesForever(t *testing.T) {
	search(t, func(c trial) {
		claims := c.exponentials(1e6)
		premium, laplace := c.premium(claims.mean() * c.between(1.2, 10))
		c.table(model.Periodic{Premium: premium, Claims: claims.law(c)}, claims.capitals(c), ruin.Forever, c.options(1e-2, 1e-3), claims.walk(laplace))
	})
}

func TestStaircases(t *testing.T) {
	search(t, func(c trial) {
		amounts, claims, share := c.atoms(1e3)
		m, funds, surplus := c.earning(amounts.mean()*c.between(0.8, 1.5), claims)
		onStep := surplus(amounts[1].value + oneOf(c, 0, surplus(amounts[1].value)))
		capital := oneOf(c, 0, amounts[1].value*c.between(0.01, 3), onStep*(1+oneOf(c, -1.0, 1)*c.between(1e-6, 1e-2)))
		if share == 0 && c.IntN(4) == 0 { // right on a step, which it takes a lattice to settle
			amounts[1].value = c.unit * math.Ceil(amounts[1].value/c.unit)
			premium := c.unit * math.Ceil(4*amounts.mean()/c.unit) / 4
			m = model.Periodic{Premium: dist.Constant{Value: premium}, Claims: amounts.law()}
			capital, funds = amounts[1].value-premium, func(u float64) float64 { return u + premium }
		}
		periods := 1 + c.IntN(8)
		c.table(m, []float64{max(capital, 0)}, float64(periods), c.options(0.05, 1e-2), func(capital float64) truth {
			least := amounts.everyPath(capital, periods, funds, (1e-14+100*share)*amounts[1].value)
			most := amounts.everyPath(capital, periods, funds, (1e-14-100*share)*amounts[1].value)
			return truth{(least + most) / 2, (most-least)/2 + 1e-13}
		})
	})
}

// Between its steps, a staircase does not change when its amounts move by a hair and leave their lattice.
func TestOffALatticeByAHair(t *testing.T) {
	testkit.Slow(t)
	search(t, func(c trial) {
		const hair, settled = 1e-11, 1000 // periods
		rare := c.between(0.02, 0.3)
		amounts := atoms{{float64(1 + c.IntN(3)), 1 - rare}, {float64(9 + c.IntN(12)), rare}}
		premium, capital, periods := int(1.3*amounts.mean())+1, c.IntN(30), oneOf(c, 3+c.IntN(40), settled)
		claims := mixture{c.band(1-rare, amounts[0].value*c.unit, hair), c.band(rare, amounts[1].value*c.unit, hair)}
		m, horizon := model.Periodic{Premium: dist.Constant{Value: float64(premium) * c.unit}, Claims: claims.law()}, float64(periods)
		if periods == settled {
			horizon = ruin.Forever
		}
		past := c.between(0.02, 0.5)
		c.table(m, []float64{(float64(capital) + oneOf(c, past, 1-past)) * c.unit}, horizon, c.options(0.05, 1e-2), func(float64) truth {
			value := amounts.onLattice(premium, capital, periods)
			return truth{value, 1e-9 * value}
		})
	})
}

func TestInterestForever(t *testing.T) {
	search(t, func(c trial) {
		rate, premium := c.between(0.12, 1), c.between(0.2, 3)
		m := model.Periodic{Premium: dist.Constant{Value: premium * c.unit}, Claims: dist.Exponential{Rate: 1 / c.unit}, Interest: dist.Constant{Value: rate}}
		c.table(m, []float64{c.unit * oneOf(c, 0, c.between(1e-3, 10))}, ruin.Forever, c.options(0.05, 1e-3, 1e-6), func(capital float64) truth {
			value := underInterest(1+rate, premium, capital/c.unit)
			return truth{value, 1e-8 * value}
		})
	})
}

// The bound on later ruin counts only the paths that are still alive, so here it rises with the capital.
func TestRuinAllButCertainUnderInterest(t *testing.T) {
	search(t, func(c trial) {
		m := model.Periodic{Premium: dist.Constant{Value: c.between(0.3, 0.5) * c.unit}, Claims: dist.Exponential{Rate: 1 / c.unit}, Interest: dist.Constant{Value: c.between(0.007, 0.01)}}
		c.table(m, []float64{2 * c.unit * c.Float64()}, ruin.Forever, c.options(0.1, 0.01), func(float64) truth { return truth{1, 1e-13} })
	})
}
