package awkward_test

import (
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

// classical returns claims that arrive at the rate 1 against a premium rate, and their ultimate ruin.
func (e exponentials) classical(claims dist.Law, premium float64) (model.Continuous, func(capital float64) truth) {
	return model.Continuous{PremiumRate: premium, Claims: model.Poisson(1, claims)}, e.ultimate(func(r float64) float64 { return e.gain(r) - premium*r })
}

func TestTwoScalesUnderPoissonArrivals(t *testing.T) {
	search(t, func(c trial) {
		claims := c.exponentials(1e6)
		m, want := claims.classical(claims.law(c), claims.mean()*(1+c.between(0.01, 10)))
		c.table(m, claims.capitals(c), ruin.Forever, c.options(1e-3, 1e-6), want)
	})
}

func TestTwoScalesUnderRenewalArrivals(t *testing.T) {
	search(t, func(c trial) {
		claims := c.exponentials(1e4)
		premium := claims.mean() * c.between(1.2, 5)
		waits, laplace := c.premium(1)
		m := model.Continuous{PremiumRate: premium, Claims: model.Flow{Waits: waits, Sizes: claims.law(c)}}
		c.table(m, claims.capitals(c), ruin.Forever, c.options(1e-2, 1e-3), claims.walk(func(r float64) float64 { return laplace(premium * r) }))
	})
}

func TestAtomsUnderPoissonArrivals(t *testing.T) {
	search(t, func(c trial) {
		amounts, claims, share := c.atoms(1e6)
		premium := amounts.mean() * (1 + c.between(0.05, 2))
		horizon := oneOf(c, ruin.Forever, c.between(0.05, 5), c.between(0.05, 5))
		capitals := make([]float64, 1+c.IntN(2))
		for i := range capitals {
			atom, hair := oneOf(c, amounts[:]...).value, 1+oneOf(c, -1.0, 0, 1)*c.between(1e-5, 0.1)
			capitals[i] = min(max(oneOf(c, 0, atom, atom*c.between(0.1, 3), atom-premium*min(horizon, 1e3))*hair, 0), 4*premium)
		}
		m := model.Continuous{PremiumRate: premium, Claims: model.Poisson(1, claims)}
		c.table(m, capitals, horizon, c.options(1e-2, 1e-4), func(capital float64) truth {
			if horizon == ruin.Forever {
				return truth{amounts.erlang(premium, capital), 1e-10 + 100*share}
			}
			return truth{amounts.seal(premium, capital, horizon), 1e-12 + 100*share}
		})
	})
}

func TestIncome(t *testing.T) {
	search(t, func(c trial) {
		claims := c.exponentials(30)
		total, steady, rate := claims.mean()*c.between(1.5, 4), oneOf(c, 0, c.Float64()), c.between(0.2, 3)
		sizes, laplace := c.premium(total * (1 - steady) / rate)
		m := model.Continuous{PremiumRate: total * steady, Claims: model.Poisson(1, claims.law(c)), Income: model.Poisson(rate, sizes)}
		want := claims.ultimate(func(r float64) float64 { return claims.gain(r) - m.PremiumRate*r + rate*(laplace(r)-1) })
		c.table(m, claims.capitals(c), ruin.Forever, c.options(0.02), want)
	})
}

func TestCramerLundberg(t *testing.T) {
	search(t, func(c trial) {
		claims := c.exponentials(1e6)
		m, want := claims.classical(claims.law(c), claims.mean()*(1+c.between(0.01, 10)))
		capital := claims.capitals(c)[0]
		e, err := lundberg.CramerLundberg(m, capital)
		c.holds(e, err, want(capital), m, capital)
	})
}
