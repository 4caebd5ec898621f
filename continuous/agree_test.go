package continuous_test

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// rootFormula returns ultimate ruin for a mixture of exponential claims with ascending rates, from the roots of Lundberg's equation,
// which lie between the rates. It also returns the rounding error, which grows as a root nears a rate.
func rootFormula(weights, rates []float64, logLaplace func(s float64) float64, capital float64) (ruin, rounding float64) {
	var roots []float64
	from := 1e-12 * rates[0]
	for _, to := range rates {
		roots = append(roots, numeric.Least(func(s float64) bool {
			gain := 0.0
			for i, rate := range rates {
				gain += weights[i] * s / (rate - s)
			}
			return gain > -1 && math.Log1p(gain)+logLaplace(s) > 0
		}, from, to))
		from = math.Nextafter(to, math.Inf(1))
	}
	for i, root := range roots {
		term := math.Exp(-root * capital)
		for j, rate := range rates {
			if j != i {
				term *= (rate - root) / rate * roots[j] / (roots[j] - root)
			}
		}
		ruin, rounding = ruin+term*(rates[i]-root)/rates[i], rounding+1e-14*math.Abs(term)
	}
	return ruin, rounding
}

func checkRootFormula(t testkit.T, weights, rates []float64, waits dist.Law, loading, capital float64) {
	claims := dist.Mixture{Weights: weights}
	floats.Scale(1/floats.Sum(weights), weights)
	for _, rate := range rates {
		claims.Laws = append(claims.Laws, dist.Exponential{Rate: rate})
	}
	premium := (1 + loading) * testkit.Must(claims.Mean()) / testkit.Must(waits.Mean())
	form := testkit.Must(prepare.Form(context.Background(), waits))
	want, rounding := rootFormula(weights, rates, func(s float64) float64 { return form.LogMGF(-premium * s) }, capital)
	holds(t, probability(t, renewal(premium, waits, claims), capital, forever, 1e-7), want, rounding)
}

func TestPhaseTypeMatchesRootFormula(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		weights, rates := []float64{1}, []float64{spread(t, "slowest", 1e-8, 1e3)}
		for range rapid.IntRange(0, 2).Draw(t, "more phases") {
			weights, rates = append(weights, spread(t, "weight", .01, 100)), append(rates, rates[len(rates)-1]*spread(t, "stiffness", 1.5, 1e3))
		}
		loading := spread(t, "loading", 1e-5, 5)
		checkRootFormula(t, weights, rates, anyLaw(t), loading, spread(t, "capital", .001, 30)/rates[0]*(1+1/loading))
	})
}

// A rare slow phase under regular waits is far from its Poisson guess, from which Newton's method finds a wrong root.
func TestPhaseTypeRecoversFromPoorGuess(t *testing.T) {
	for _, rare := range []float64{1e-3, 3e-4, 1e-4, 3e-5} {
		checkRootFormula(t, []float64{rare, .02, 1}, []float64{1, 37, 360}, dist.Capped{Limit: .37, Size: dist.Pareto{Shape: 2, Scale: 1}}, 2.5e-5, 1000)
	}
}

func TestPhaseTypeTakesManyAtomsAsWaits(t *testing.T) {
	waits := dist.Empirical(testkit.Must(dist.LogNormal{Sigma: 1}.Sample(3000, 1)))
	checkRootFormula(t, []float64{1, 2}, []float64{1, 5}, waits, 0.01, 40)
}

// Waits of 0 put claims in batches, so thinned waits are Poisson arrivals of geometric sums, which are exponential again.
func TestBatchesMatchLargerClaims(t *testing.T) {
	batches := probability(t, renewal(5, dist.Thinned{P: .25, Size: unit}, unit), 1000, forever, 0)
	single := probability(t, poisson(5, 1, dist.Exponential{Rate: .25}), 1000, forever, 0)
	// The first batch may come at time 0, and with the chance 3/4 it is not empty; e^{Rx} has the mean 5/4 over it.
	testkit.Near(t, "ruin", batches.Value, single.Value*(.25+.75*1.25), 1e-10)
}

func TestPollaczekKhinchineMatchesPhaseType(t *testing.T) {
	general := dist.PhaseType{Start: []float64{.7, .3}, Rates: [][]float64{{-2, 1.5}, {.3, -1}}}
	testkit.Check(t, func(t *rapid.T) {
		rate := spread(t, "rate", .3, 3)
		erlang := dist.Gamma{Shape: float64(rapid.IntRange(1, 12).Draw(t, "phases")), Rate: rate}
		claims := rapid.SampledFrom([]dist.Law{
			erlang,
			dist.Thinned{P: .3, Size: erlang},
			dist.Excess{Deductible: 1.5, Size: erlang},
			dist.Mixture{Weights: []float64{.3, .3, .4}, Laws: []dist.Law{erlang, dist.Gamma{Shape: 2, Rate: rate}, unit}},
			dist.Mixture{Weights: []float64{.5, .5}, Laws: []dist.Law{erlang, dist.Scaled{Factor: 3, Size: general}}},
		}).Draw(t, "claims")
		mean, loading := testkit.Must(claims.Mean()), spread(t, "loading", .01, 2)
		m, top := poisson(mean*(1+loading), 1, claims), spread(t, "capital", .1, 20)*mean/loading
		capitals := []float64{top, 0, top / 3, top / 50}
		agree(t, solved(t)(continuous.PollaczekKhinchine(background, m, capitals, within(1e-4))), solved(t)(continuous.PhaseType(background, m, capitals, nil)))
	})
}

func TestLatticeMatchesExponential(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		premium := rapid.SampledFrom([]float64{0, .1, .9, 1, 1.2, 3}).Draw(t, "premium")
		m := poisson(premium, 2, dist.Thinned{P: .5, Size: unit})
		capital, horizon := spread(t, "capital", .1, 30), spread(t, "horizon", .5, 30)
		capitals, horizons := []float64{capital, 0, capital / 3}, []float64{horizon, horizon / 7}
		agree(t, solved(t)(continuous.Lattice(background, m, capitals, horizons, within(1e-4))), solved(t)(continuous.Exponential(background, m, capitals, horizons, nil)))
	})
}

func TestLatticeMatchesUniformization(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		large := float64(rapid.IntRange(4, 23).Draw(t, "large claim"))
		claims := dist.Finite{Values: []float64{3, 7, large}, Probs: []float64{.5, .3, .2}}
		m := poisson(testkit.Must(claims.Mean())*spread(t, "premium", .3, 2), 1, claims)
		capitals, horizons := []float64{spread(t, "capital", 1, 60), 0, 7}, []float64{spread(t, "horizon", .3, 8)}
		agree(t, solved(t)(continuous.Lattice(background, m, capitals, horizons, within(1e-3))), solved(t)(continuous.Uniformization(background, m, capitals, horizons, nil)))
	})
}

// Just past an atom, ruin has a jump in its curvature, which misleads extrapolation.
func TestLatticeJustPastAnAtom(t *testing.T) {
	m := poisson(9.2883755, 1, dist.Finite{Values: []float64{3, 7, 10}, Probs: []float64{.5, .3, .2}})
	capitals, horizons := []float64{7.17997}, []float64{0.80495}
	agree(t, solved(t)(continuous.Lattice(background, m, capitals, horizons, within(1e-3))), solved(t)(continuous.Uniformization(background, m, capitals, horizons, nil)))
}

// Every lattice coarser than whole amounts adds too little variance by the same amount, which extrapolation cannot see.
func TestLatticeCoarserThanWholeAmounts(t *testing.T) {
	claims := dist.Geometric{P: 0.05}
	for _, sizes := range []dist.Law{claims, dist.Capped{Limit: 80, Size: claims}} {
		for _, premium := range []float64{0, 19.2} {
			m, capitals, horizons := poisson(premium, 1, sizes), []float64{0, 130, 700}, []float64{5}
			agree(t, solved(t)(continuous.Lattice(background, m, capitals, horizons, within(0.1))), solved(t)(continuous.Uniformization(background, m, capitals, horizons, nil)))
		}
	}
	m, at := poisson(19.2, 1, claims), []float64{5}
	agree(t, solved(t)(continuous.Lattice(background, m, []float64{0}, at, within(1e-4))), solved(t)(continuous.Uniformization(background, m, []float64{0}, at, nil)))
}

func TestTinyProbabilitiesKeepRelativeAccuracy(t *testing.T) {
	m, capitals := poisson(1.5, 1, unit), []float64{1, 100, 700, 1e6}
	agree(t, solved(t)(continuous.PollaczekKhinchine(background, m, capitals, within(1e-5))), solved(t)(continuous.PhaseType(background, m, capitals, nil)))
	capitals, horizons := capitals[:3], []float64{2, 30}
	agree(t, solved(t)(continuous.Lattice(background, m, capitals, horizons, within(1e-3))), solved(t)(continuous.Exponential(background, m, capitals, horizons, nil)))
}

func TestLatticeHoldsWherePremiumsHardlyCount(t *testing.T) {
	for _, m := range []model.Continuous{poisson(1e-7, 3, unit), poisson(0.5, 1e100, unit)} {
		capitals, horizons := []float64{0, 20}, []float64{1}
		agree(t, solved(t)(continuous.Lattice(background, m, capitals, horizons, within(1e-5))), solved(t)(continuous.Exponential(background, m, capitals, horizons, nil)))
	}
}

// Without premiums ruin jumps at an atom, and lattices that split it all agree on the middle of the jump.
func TestLatticeOwnsUpToJump(t *testing.T) {
	m, at := poisson(0, 4, dist.Constant{Value: 1}), []float64{1}
	holds(t, solved(t)(continuous.Lattice(background, m, at, at, within(0.5))).At(0, 0), 1-5*math.Exp(-4), 0)
}

// Poisson batches of unit claims are a law on a lattice, so the exact method checks the handling of compound laws.
func TestCompoundClaims(t *testing.T) {
	m := poisson(2.5, 1, dist.CompoundPoisson{Rate: 2, Size: dist.Constant{Value: 1}})
	capitals := []float64{0, 6.3}
	agree(t, solved(t)(continuous.Lattice(background, m, capitals, []float64{5}, within(1e-4))), solved(t)(continuous.Uniformization(background, m, capitals, []float64{5}, nil)))
	m.PremiumRate = 6
	agree(t, solved(t)(continuous.PollaczekKhinchine(background, m, capitals, within(1e-5))), solved(t)(continuous.Uniformization(background, m, capitals, []float64{60}, nil)))
}

// A chain whose amount does not depend on which of two twin states it is in has independent draws.
func TestChainWithIndependentDrawsMatchesLaw(t *testing.T) {
	chain := markov.Chain{Values: []float64{1, 1, 3}, P: [][]float64{{.6, 0, .4}, {.1, .5, .4}, {.3, .3, .4}}, Start: 2}
	law := dist.Finite{Values: []float64{1, 3}, Probs: []float64{.6, .4}}
	solve := func(sizes model.Amounts) *model.Grid {
		m := model.Continuous{PremiumRate: .7, Claims: model.Poisson(2, sizes), Income: model.Poisson(1.5, sizes)}
		return solved(t)(continuous.Table(background, m, []float64{0, .4, 9.25}, []float64{.1, 3, 20}, nil))
	}
	agree(t, solve(chain), solve(law))
}
