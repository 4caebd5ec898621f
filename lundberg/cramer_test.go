package lundberg_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

func approximate(m model.Model, capital float64) float64 {
	return testkit.Must(lundberg.CramerLundberg(m, capital)).Value
}

// A random premium with an exponential law is the classical model again, so both formulas for C have the same oracle.
func TestCramerConstantForGammaClaims(t *testing.T) {
	for _, shape := range []float64{0.5, 2, 30} {
		for _, loading := range []float64{1e-8, 1e-3, 0.2, 2, 100} {
			claims, premium, name := dist.Gamma{Shape: shape, Rate: 1e-6}, 1e6*shape*(1+loading), fmt.Sprint(shape, loading)
			m := classical(premium, claims)
			root := 1e6 * must(lundberg.Coefficient(m))
			want := loading / (math.Expm1(-(shape+1)*math.Log1p(-root)) - loading)
			testkit.Near(t, "Poisson "+name, approximate(m, 0), want, 1e-10+1e-14/loading)
			if loading < 100 {
				walk := model.Periodic{Premium: dist.Exponential{Rate: 1 / premium}, Claims: claims}
				testkit.Near(t, "walk "+name, approximate(walk, 0), want, 1e-4)
			}
		}
	}
}

// For Erlang(2) claims the walk's ladder heights are phase-type, and ruin is a sum of two exponentials whose rates
// solve E e^{−sX} = (1 − s)². That gives C = (1 − R)² S/(S − R), with S the root above 1.
func TestCramerConstantForErlangClaimsAndConstantPremium(t *testing.T) {
	m := periodic(2.5, dist.Gamma{Shape: 2, Rate: 1})
	root, second := must(lundberg.Coefficient(m)), 1.0
	for range 200 {
		second = 1 + math.Exp(-2.5*second/2)
	}
	testkit.Near(t, "C", approximate(m, 0), (1-root)*(1-root)*second/(second-root), 1e-6)
}

// A rare, huge claim makes the moment generating function turn sharply just past the root.
func TestCramerConstantWithARareHugeClaim(t *testing.T) {
	const huge, chance = 1e4, 1e-18
	for _, loading := range []float64{1e-8, 1e-4, 1e-3, 0.2} {
		mean := 1 + chance*huge
		m := classical(mean*(1+loading), coin(1, huge, chance))
		root := must(lundberg.Coefficient(m))
		want := mean * loading / (math.Expm1(root) + chance*huge*math.Expm1(root*huge) - mean*loading)
		testkit.Near(t, fmt.Sprint(loading), approximate(m, 0), want, 1e-9+1e-14/loading)
	}
}

func TestCramerLundbergOnALattice(t *testing.T) {
	for _, c := range []struct{ premium, claims dist.Finite }{
		{coin(2, 2, 1), coin(0, 5, 0.2)},
		{coin(1, 3, 0.7), coin(1, 5, 0.1)}, // the walk moves in steps of 2
		{coin(1, 4, 0.5), dist.Finite{Values: []float64{0, 3, 7}, Probs: []float64{0.6, 0.3, 0.1}}},
	} {
		const top, capital = 400, 151
		ruin := make([]float64, top+10)
		for range 3000 {
			for u := range top {
				sum := 0.0
				for i, x := range c.premium.Values {
					for j, y := range c.claims.Values {
						next := 1.0
						if v := u + int(x-y); v >= 0 {
							next = ruin[v]
						}
						sum += c.premium.Probs[i] * c.claims.Probs[j] * next
					}
				}
				ruin[u] = sum
			}
		}
		m := model.Periodic{Premium: c.premium, Claims: c.claims}
		testkit.Near(t, fmt.Sprint(c), approximate(m, capital+0.5), ruin[capital], 1e-8)
	}
	const up = 0.5 - 1e-7
	testkit.Near(t, "a small loading", approximate(periodic(1, coin(0, 2, up)), 0), up/(1-up), 1e-12)
}

// A walk that all but keeps to a coarser lattice, against Spitzer's series for the chance of no ladder height and for its tilted mean.
func TestCramerConstantForANearlyPeriodicWalk(t *testing.T) {
	const premium, claim, chance = 500, 1001, 0.4
	m := periodic(premium, coin(0, claim, chance))
	root, series := must(lundberg.Coefficient(m)), 0.0
	tilted := chance * math.Exp(root*(claim-premium))
	for n := 1.0; n < 5000; n++ {
		covered := math.Floor(n * premium / claim)
		series += (distuv.Binomial{N: n, P: 1 - chance}.CDF(n-covered-1) + distuv.Binomial{N: n, P: tilted}.CDF(covered)) / n
	}
	testkit.Near(t, "C", approximate(m, 0), math.Exp(-series)/(tilted*claim-premium)/math.Expm1(root), 1e-11)
}

func TestCramerLundbergIsMarked(t *testing.T) {
	m := model.Continuous{PremiumRate: 1.2, Claims: model.Flow{Waits: dist.Gamma{Shape: 2, Rate: 1}, Sizes: exponential}}
	e := testkit.Must(lundberg.CramerLundberg(m, 0))
	testkit.Near(t, "Erlang waits", e.Value, 0.2925003, 2e-7)
	if e.Kind != model.Approximation || e.Lower != 0 || e.Upper != must(lundberg.Bound(m, 0)) || e.Error != e.Value {
		t.Errorf("got %#v", e)
	}
	if want := "≈0.29 in [0, 0.293] (approximation; Cramér–Lundberg)"; e.String() != want {
		t.Errorf("got %v, want %s", e, want)
	}
}

func TestCramerLundbergRefuses(t *testing.T) {
	for word, m := range map[string]model.Model{
		"chain":    paperC(nil, false),
		"Interest": model.Periodic{Premium: constant(2), Claims: exponential, Interest: constant(0.01)},
		"Income":   model.Continuous{Claims: model.Poisson(1, constant(1)), Income: model.Poisson(3, exponential)},
		"widely":   periodic(202, dist.Gamma{Shape: 2, Rate: 1}),
	} {
		_, err := lundberg.CramerLundberg(m, 1)
		testkit.Refused(t, err, fault.ErrUnsupported, word)
	}
}
