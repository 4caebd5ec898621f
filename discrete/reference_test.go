package discrete_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

func claimTable(unit float64) dist.Finite {
	f := dist.Finite{Probs: []float64{0.3, 0.2, 0.15, 0.1, 0.1, 0.1, 0.05}}
	for _, k := range []float64{0, 1, 2, 3, 4, 6, 10} {
		f.Values = append(f.Values, k*unit)
	}
	return f
}

// The references come from 50-digit closed forms, plain recursions and extrapolated quadrature.
func TestReferenceValues(t *testing.T) {
	const forever = model.Forever
	zeta := insurer(1, dist.Zeta{S: 3.17988})
	portfolio := dist.CompoundPoisson{Rate: 1000, Size: dist.Finite{Values: []float64{1, 2}, Probs: []float64{0.5, 0.5}}}
	for _, c := range []struct {
		m                                 model.Periodic
		capital, horizon, want, tolerance float64
	}{
		{insurer(1.1, thinned(0.5)), 5, 20, 0.009064727350825722, 1e-12},
		{insurer(1.1, thinned(0.5)), 5, forever, 0.0092262764987962, 1e-12},
		{insurer(0.505, thinned(0.5)), 30, 1000, 0.21676515330224372, 1e-11},
		{insurer(1.1, thinned(0.5)), 600, 400, 1.5909472998970073e-183, 1e-11},
		{insurer(0.9, thinned(1)), 20, 500, 0.953186621268796, 1e-11},
		{insurer(1.1, thinned(1e-6)), 1, 50, 1.8355751940503624e-07, 1e-11},
		{insurer(1, dist.Geometric{P: 0.75}), 400, 20, 1.5716422628605046e-223, 1e-11},
		{zeta, 5, 20, 0.035184106932000817, 1e-10},
		{zeta, 0, forever, 0.16361043098586037, 1e-10},
		{zeta, 300, forever, 0.0005570309084915608, 1e-10},
		{zeta, 5000, 20, 6.752408648611637e-08, 1e-10},
		{insurer(3, claimTable(1)), 900, 250, 2.993498084209189e-102, 1e-10},
		{insurer(3, claimTable(1)), 150, forever, 4.0034877380071795e-12, 1e-10},
		{insurer(0.3, claimTable(0.1)), 0.7, 40, 0.1775850655602387, 1e-12},
		{insurer(3e6, claimTable(1e6)), 7.5e6, 40, 0.1775850655602387, 1e-12},
		{insurer(1, claimTable(1)), 50, forever, 1, 1e-15},
		{insurer(10, claimTable(1)), 0, forever, 0, 1e-15},
		{insurer(3, claimTable(1)), 0, 0, 0, 1e-15},
		{insurer(1530, portfolio), 100, 5, 0.03438249556587501, 1e-9},
		{insurer(1.2, dist.Gamma{Shape: 2.5, Rate: 2.5}), 4, 12, 0.011508730951634733, 1e-8},
		{insurer(1.2, dist.LogNormal{Mu: -0.5, Sigma: 1}), 4, 12, 0.14646774065955412, 1e-8},
		{insurer(1.2, dist.Pareto{Shape: 2.5, Scale: 1.5}), 4, 12, 0.19029243794326375, 1e-8},
		{insurer(1.2, dist.Weibull{Shape: 2, Scale: 1.1}), 4, 12, 0.0005789194023490206, 1e-8},
		{paperC(nil, false), 0, 10, 0.24530732161931879, 1e-12},
		{paperC(nil, false), 3, forever, 0.002809458166460488, 1e-11},
	} {
		t.Run(fmt.Sprintf("%T/%v/%v", c.m.Claims, c.capital, c.horizon), func(t *testing.T) {
			grid := testkit.Must(discrete.Table(t.Context(), c.m, []float64{c.capital}, []float64{c.horizon}, &discrete.Options{Tolerance: c.tolerance}))
			holds(t, grid.At(0, 0), c.want, c.tolerance, c.tolerance/20)
		})
	}
}

func TestRecursionMatchesClosedForms(t *testing.T) {
	for _, c := range []struct {
		m                  model.Periodic
		capitals, horizons []float64
		tolerance          float64
	}{
		{insurer(1, dist.Geometric{P: 0.75}), []float64{0, 3.5, 530}, []float64{1, 20, 1e9, model.Forever}, 1e-11},
		{insurer(0.1, dist.Scaled{Factor: 0.1, Size: dist.Geometric{P: 0.501}}), []float64{0, 0.3, 40}, []float64{3000, model.Forever}, 1e-9},
		{insurer(1, dist.Geometric{P: 0.4}), []float64{0, 100}, []float64{7, 300, 1e12}, 1e-11},
		{insurer(1.1, thinned(0.5)), []float64{0, 0.01, math.Pi, 40}, []float64{1, 2, 50, model.Forever}, 1e-8},
		{insurer(1.1, thinned(0.5)), []float64{940}, []float64{5, model.Forever}, 1e-6},
		{insurer(0.505, thinned(0.5)), []float64{30}, []float64{10_000, model.Forever}, 1e-6},
		{insurer(0.02, thinned(0.01)), []float64{0, 5}, []float64{365, model.Forever}, 1e-6},
		{insurer(1.0001, thinned(1)), []float64{0, 3000}, []float64{model.Forever}, 1e-6},
		{insurer(0, thinned(0.5)), []float64{0, 3}, []float64{1, 9}, 1e-8},
		{insurer(8e7, dist.Excess{Deductible: 5e7, Size: dist.Exponential{Rate: 1e-8}}), []float64{0, 3e8}, []float64{9, model.Forever}, 1e-8},
	} {
		want := testkit.Must(discrete.Table(t.Context(), c.m, c.capitals, c.horizons, nil))
		got := testkit.Must(discrete.Recursion(t.Context(), c.m, c.capitals, c.horizons, &discrete.Options{Tolerance: c.tolerance}))
		for i := range c.capitals {
			for j := range c.horizons {
				if w := want.At(i, j); w.Value > 1e-300 {
					holds(t, got.At(i, j), w.Value, c.tolerance, w.Error/w.Value)
				}
			}
		}
	}
}

// The capital decides where the ladder cuts the claims off, and no place may stall it. Far out the probability falls exponentially.
func TestUltimateRuinAtEveryCapital(t *testing.T) {
	m := insurer(1.2, dist.Gamma{Shape: 2.5, Rate: 2.5})
	decay, previous := math.Exp(-4*testkit.Must(lundberg.Coefficient(m))), 0.0
	for capital := 20.0; capital <= 100; capital += 4 {
		e := testkit.Must(discrete.Table(t.Context(), m, []float64{capital}, []float64{model.Forever}, nil)).At(0, 0)
		if previous > 0 {
			testkit.Near(t, "the fall over 4", e.Value/previous, decay, 2e-6)
		}
		previous = e.Value
	}
}

// With a premium of 1, ultimate ruin from 0 is (E[Y] − P(Y > 0))/P(Y = 0) for any law; here at a premium of 2 in units of 2.
func TestUltimateRuinUnderAHeavyTail(t *testing.T) {
	claims := dist.Zeta{S: 2.6}
	positive := testkit.Must(claims.Survival(0))
	want := (testkit.Must(claims.Mean()) - positive) / (1 - positive)
	odd := insurer(3, dist.Shifted{By: 1, Size: dist.Scaled{Factor: 2, Size: claims}})
	holds(t, testkit.Must(discrete.Table(t.Context(), odd, []float64{1}, []float64{model.Forever}, nil)).At(0, 0), want, 1e-12, 1e-14)
}

// Ruin within n claims under Poisson arrivals ends in the Pollaczek–Khinchine values: 1/(1 + loading) from a capital of 0.
func TestWithinClaims(t *testing.T) {
	for _, sizes := range []dist.Law{dist.Pareto{Shape: 2, Scale: 1}, dist.Gamma{Shape: 0.5, Rate: 0.5}, dist.Constant{Value: 1}} {
		m := model.Continuous{PremiumRate: 2.2, Claims: model.Poisson(2, sizes)}
		grid := testkit.Must(discrete.WithinClaims(t.Context(), m, []float64{0}, []float64{1, model.Forever}, &discrete.Options{Tolerance: 1e-5}))
		holds(t, grid.At(0, 0), 1-testkit.Must(sizes.MGF(-1/1.1)), 1e-5, 1e-13)
		holds(t, grid.At(0, 1), 1/1.1, 1e-5, 0)
	}
}

func TestGeometricWaitsAreThinnedClaims(t *testing.T) {
	waits := dist.Shifted{By: 1, Size: dist.Geometric{P: 0.3}}
	m := model.Continuous{PremiumRate: 0.5, Claims: model.Flow{Waits: waits, Sizes: dist.Exponential{Rate: 1}}}
	grid := testkit.Must(discrete.WithinClaims(t.Context(), m, []float64{2}, []float64{1, model.Forever}, &discrete.Options{Tolerance: 1e-8}))
	holds(t, grid.At(0, 0), testkit.Must(discrete.FirstClaim(thinned(0.3), 0.5, 2)).Value, 1e-8, 1e-14)
	holds(t, grid.At(0, 1), testkit.Must(discrete.ThinnedExponentialClaims(t.Context(), thinned(0.3), 0.5, 2, model.Forever)).Value, 1e-8, 1e-14)
}

// A walk that steps up with chance p > 1/2 and down otherwise takes (u+1)/(2p − 1) steps to ruin, given ruin; by symmetry so does its mirror.
func TestMeanTime(t *testing.T) {
	for _, up := range []float64{0.7, 0.3} {
		walk := insurer(1, dist.Finite{Values: []float64{0, 2}, Probs: []float64{up, 1 - up}})
		holds(t, testkit.Must(discrete.MeanTime(t.Context(), walk, 9, model.Forever, nil)), 10/0.4, 1e-11, 1e-14)
		holds(t, testkit.Must(discrete.MeanTime(t.Context(), walk, 0, 3, nil)), (1+3*up*(1-up))/(1+up*(1-up)), 1e-13, 1e-15)
	}
	// A shift that hides the closed form takes the same question through refinement.
	hidden := dist.Shifted{By: 0.25, Size: dist.Exponential{Rate: 1}}
	want := testkit.Must(discrete.MeanTime(t.Context(), insurer(1.5, thinned(1)), 2, model.Forever, nil))
	holds(t, testkit.Must(discrete.MeanTime(t.Context(), insurer(1.75, hidden), 2, model.Forever, nil)), want.Value, 1e-6, 1e-12)
}

// The first cell adds a term in h³ to the error, which the estimate must cover. The reference is from quadrature.
func TestFixedInterestFromNoCapital(t *testing.T) {
	m := insurer(0.5, thinned(1))
	m.Interest, m.PremiumEarnsInterest = dist.Constant{Value: 0.02}, true
	holds(t, testkit.Must(discrete.Table(t.Context(), m, []float64{0}, []float64{3}, nil)).At(0, 0), 0.8673561099, 1e-6, 1e-10)
}

// Claims of exactly the capital plus the premium make a jump at the capital itself, and do not ruin.
func TestAJumpAtTheCapitalDoesNoHarm(t *testing.T) {
	claims := dist.Finite{Values: []float64{0, math.Sqrt2, 3, math.Pi * 2}, Probs: []float64{0.6, 0.1, 0.2, 0.1}}
	for _, premium := range []float64{1, 3} {
		m := insurer(premium, claims)
		want := bruteForce(m, 3-premium, 2)
		grid := testkit.Must(discrete.Table(t.Context(), m, []float64{3 - premium, 1e300}, []float64{2}, nil))
		holds(t, grid.At(0, 0), want[0]+want[1], 1e-6, 1e-14)
		holds(t, grid.At(1, 0), 0, 0, 0)
	}
}

// Rounding that keeps the mean cannot tell these claims from 10, but they ruin and 10 does not.
func TestAJumpBesideTheCapitalIsNotMissed(t *testing.T) {
	claims := dist.Finite{Values: []float64{0, math.Pi, 10 + 1e-9*math.E}, Probs: []float64{0.8, 0.1, 0.1}}
	for _, premium := range []float64{1, 10} {
		grid, _ := discrete.Table(t.Context(), insurer(premium, claims), []float64{10 - premium}, []float64{1}, &discrete.Options{Tolerance: 0.9})
		if e := grid.At(0, 0); math.Abs(e.Value-0.1) > e.Error+1e-15 || e.Upper < 0.1 {
			t.Errorf("premium %v: %+v is not honest about 0.1", premium, e)
		}
	}
}
