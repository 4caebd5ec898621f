package lattice_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// A fixed number of exponential claims has a gamma law, so ruin in two periods is one integral.
func TestOffsetsLeaveRuinAsItWas(t *testing.T) {
	const claims, spread = 1e4, 100
	total := dist.Compound{Count: dist.Constant{Value: claims}, Size: dist.Exponential{Rate: 1}}
	for name, c := range map[string]struct {
		capital, premium, rate float64
		earns                  bool
	}{
		"below the claims": {claims + 2*spread, claims / 2, 0, false},
		"near":             {spread, claims, 0, false},
		"far above":        {0, claims + 6*spread, 0, false},
		"interest":         {2 * spread, claims, 0.05, false},
		"on the premium":   {2 * spread, claims / 1.05, 0.05, true},
	} {
		funds := func(surplus float64) float64 {
			if c.earns {
				return (surplus + c.premium) * (1 + c.rate)
			}
			return surplus*(1+c.rate) + c.premium
		}
		first := funds(c.capital)
		want := numeric.IncompleteGamma(claims, first).Upper + quad.Fixed(func(x float64) float64 {
			return numeric.IncompleteGamma(claims, x).Kernel / x * numeric.IncompleteGamma(claims, funds(first-x)).Upper
		}, claims-12*spread, min(first, claims+20*spread), 300, nil, 0)
		m := model.Periodic{Premium: dist.Constant{Value: c.premium}, Claims: total, Interest: dist.Constant{Value: c.rate}, PremiumEarnsInterest: c.earns}
		e := testkit.Must(ruin.Probability(t.Context(), m, c.capital, 2, nil))
		if !(math.Abs(e.Value-want) <= e.Error+1e-10*want && e.Lower <= want && want <= e.Upper) {
			t.Errorf("%s: got %#v, want %v", name, e, want)
		}
	}
}
