package awkward_test

import (
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/model"
)

// least returns the least amount, up to most, at which a falling probability meets the target.
func least(probability func(float64) float64, target, most float64) truth {
	at := func(target float64) float64 {
		return crossing(func(x float64) bool { return probability(x) <= target }, 0, most)
	}
	value := at(target)
	return truth{value, at(target*(1-1e-9)) - value + 1e-12*most}
}

func TestCapitalOnTwoScales(t *testing.T) {
	search(t, func(c trial) {
		claims := c.exponentials(1e6)
		m, want := claims.classical(claims.law(c), claims.mean()*(1+c.between(0.05, 10)))
		target, o := want(claims.capitals(c)[0]).value*oneOf(c, 1, 0.999, 0.01), c.options(1e-2, 1e-4)
		e, err := ruin.Capital(c.Context(), m, target, ruin.Forever, o)
		c.holds(e, err, least(func(u float64) float64 { return want(u).value }, target, 1e3/claims[1].rate), m, target, o.Tolerance)
	})
}

func TestCapitalInANarrowBand(t *testing.T) {
	search(t, func(c trial) {
		rare, centre := c.between(0.005, 0.5), c.unit*c.between(2, 100)
		claims := mixture{c.body(1-rare, c.unit), c.band(rare, centre, c.between(1e-6, 0.03))}
		m, funds, _ := c.earning(centre*c.between(0.05, 0.9), claims.law())
		target, o := rare*c.between(0.05, 1.5), c.options(1e-2, 1e-4)
		e, err := ruin.Capital(c.Context(), m, target, 1, o)
		c.holds(e, err, least(func(u float64) float64 { return claims.survival(funds(u)) }, target, 1e4*centre), m, target, o.Tolerance)
	})
}

func TestPremiumOnTwoScales(t *testing.T) {
	search(t, func(c trial) {
		claims := c.exponentials(1e6)
		m, capital := model.Continuous{Claims: model.Poisson(1, claims.law(c))}, claims.capitals(c)[0]
		at := func(premium float64) float64 {
			_, want := claims.classical(nil, max(premium, claims.mean()*1.001))
			return want(capital).value
		}
		target, o := at(claims.mean()*(1+c.between(0.05, 10))), c.options(1e-2, 1e-4)
		e, err := ruin.Premium(c.Context(), m, target, capital, ruin.Forever, o)
		c.holds(e, err, least(at, target, 20*claims.mean()), m, target, capital, o.Tolerance)
	})
}
