package continuous_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// A trial is a model that some method covers, in any units, with horizons that it covers.
type trial struct {
	in       func(money, time, morePremium float64) model.Continuous
	horizons []float64
}

// anyTrial draws from the domains of all the methods.
func anyTrial(t *rapid.T) trial {
	sizes, waits, horizon := anyLaw(t), dist.Law(unit), spread(t, "horizon", .5, 10)
	horizons := []float64{horizon / 3, horizon, forever}
	kind := rapid.SampledFrom([]string{"Poisson", "Poisson", "renewal", "chain", "income"}).Draw(t, "kind")
	switch kind {
	case "renewal":
		sizes, waits, horizons = dist.Gamma{Shape: 2, Rate: 2}, sizes, horizons[2:]
	case "chain", "income":
		sizes, horizons = dist.Constant{Value: 2}, horizons[:2]
	}
	premium := spread(t, "premium", 1.5, 3) * testkit.Must(sizes.Mean()) / testkit.Must(waits.Mean())
	return trial{horizons: horizons, in: func(money, time, morePremium float64) model.Continuous {
		m := renewal(premium*morePremium*money/time, dist.Scaled{Factor: time, Size: waits}, dist.Scaled{Factor: money, Size: sizes})
		if kind == "chain" || kind == "income" {
			m.Claims.Sizes = markov.Chain{Values: []float64{0, money, 2 * money, 3 * money}, P: firstChain.P, Start: 2}
		}
		if kind == "income" {
			m.PremiumRate, m.Income = m.PremiumRate/4, model.Poisson(1/time, dist.Scaled{Factor: money / 2, Size: dist.Geometric{P: .3}})
		}
		return m
	}}
}

func TestMonotoneInCapitalHorizonAndPremium(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		trial, capital := anyTrial(t), spread(t, "capital", .1, 15)
		capitals := []float64{0, capital, capital * 1.0001, 2 * capital}
		g := solved(t)(continuous.Table(background, trial.in(1, 1, 1), capitals, trial.horizons, within(1e-3)))
		richer := solved(t)(continuous.Table(background, trial.in(1, 1, 1.05), capitals, trial.horizons, within(1e-3)))
		for i := range capitals {
			for j := range trial.horizons {
				e := g.At(i, j)
				if i > 0 && e.Value > g.At(i-1, j).Value {
					t.Fatalf("more capital raises ruin from %v to %v", g.At(i-1, j), e)
				}
				if shorter := g.At(i, j-1); j > 0 && e.Value+e.Error < shorter.Value-shorter.Error {
					t.Fatalf("more time lowers ruin from %v to %v", shorter, e)
				}
				// On a lattice, a little more premium may complete no further step.
				if gain := e.Value - richer.At(i, j).Value; gain < -e.Error || gain <= 0 && e.Method != "uniformisation" {
					t.Fatalf("more premium takes ruin from %v to %v", e, richer.At(i, j))
				}
			}
		}
	})
}

func TestUnitsDoNotMatter(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		trial, capital := anyTrial(t), float64(rapid.IntRange(0, 20).Draw(t, "capital"))/2
		money, time := spread(t, "money", 1e-9, 1e12), spread(t, "time", 1e-6, 1e6)
		horizon := rapid.SampledFrom(trial.horizons).Draw(t, "horizon")
		want := probability(t, trial.in(1, 1, 1), capital, horizon, 1e-4)
		if horizon != forever {
			horizon *= time
		}
		holds(t, probability(t, trial.in(money, time, 1), capital*money, horizon, 1e-4), want.Value, want.Error)
	})
}

// simulate returns the share of paths that are ruined. A path whose surplus passes safe is not followed further.
func simulate(m model.Continuous, capital, horizon, safe float64, paths int) float64 {
	c, random := testkit.Must(risk.Compile(context.Background(), m)).Continuous, rand.New(rand.NewPCG(1, 2))
	draw := func(a risk.Amounts, state *int) float64 {
		if a.Chain == nil {
			return a.Law.Rand(random)
		}
		row, target := a.Chain.P[*state], random.Float64()
		for *state = 0; *state < len(row)-1 && target >= row[*state]; *state++ {
			target -= row[*state]
		}
		return a.Chain.Values[*state]
	}
	ruined := 0
	for range paths {
		funds, claimState, incomeState, income := capital, c.Claims.Sizes.Start(), 0, math.Inf(1)
		if c.Income != nil {
			incomeState, income = c.Income.Sizes.Start(), c.Income.Waits.Rand(random)
		}
		for now := c.Claims.Waits.Rand(random); now <= horizon && funds+c.PremiumRate*now < safe; now += c.Claims.Waits.Rand(random) {
			for ; income <= now; income += c.Income.Waits.Rand(random) {
				funds += draw(c.Income.Sizes, &incomeState)
			}
			if funds -= draw(c.Claims.Sizes, &claimState); funds+c.PremiumRate*now < 0 {
				ruined++
				break
			}
		}
	}
	return float64(ruined) / float64(paths)
}

func TestAgreesWithSimulation(t *testing.T) {
	const paths, safe = 4000, 60
	testkit.Check(t, func(t *rapid.T) {
		trial, capital := anyTrial(t), spread(t, "capital", .05, 4)
		m, horizon := trial.in(1, 1, 1), rapid.SampledFrom(trial.horizons).Draw(t, "horizon")
		g := solved(t)(continuous.Table(background, m, []float64{capital, safe / 2}, []float64{horizon}, within(1e-2)))
		want, missed := g.At(0, 0).Value, g.At(1, 0).Upper
		margin := 4.5*math.Sqrt(want*(1-want)/paths) + 2.0/paths + g.At(0, 0).Error
		if got := simulate(m, capital, horizon, safe, paths); got > want+margin || got < want-margin-missed {
			t.Fatalf("simulation gives %v, against %+v", got, g.At(0, 0))
		}
	})
}

// Each method's table, with its cells in any order and repeated, holds what the method says of each cell alone.
func TestTableMatchesSingleCells(t *testing.T) {
	capitals, horizons := []float64{7.3, 0, 1e-3, 25, 7.3}, []float64{4, 0, 0.01, 4, 11.5}
	for _, m := range []model.Continuous{poisson(1.2, 1, unit), poisson(1.2, 1, dist.Pareto{Shape: 3, Scale: 2}), poisson(5, 2.5, firstChain), twoFlows} {
		horizons := slices.Clone(horizons)
		if _, independent := m.Claims.Sizes.(dist.Law); independent {
			horizons = append(horizons, math.Inf(1), forever)
		}
		g := solved(t)(continuous.Table(background, m, capitals, horizons, within(1e-3)))
		for i, capital := range capitals {
			for j, horizon := range horizons {
				alone := probability(t, m, capital, horizon, 1e-3)
				holds(t, g.At(i, j), alone.Value, alone.Error)
			}
		}
	}
}

// Many capitals off the lattice share their runs in another way than a few do.
func TestManyCapitalsMatchSingleOnes(t *testing.T) {
	capitals, horizons := uneven(1000, 40), []float64{0.1, 5}
	for _, m := range []model.Continuous{poisson(7, 2, firstChain), {PremiumRate: 3, Claims: twoFlows.Claims, Income: twoFlows.Income}} {
		g := solved(t)(continuous.Table(background, m, capitals, horizons, within(1e-10)))
		for i := 0; i < len(capitals); i += 333 {
			for j, horizon := range horizons {
				alone := probability(t, m, capitals[i], horizon, 1e-10)
				holds(t, g.At(i, j), alone.Value, alone.Error)
			}
		}
	}
}

func TestWorkersDoNotMatter(t *testing.T) {
	for _, sizes := range []dist.Law{unit, dist.LogNormal{Sigma: 1}} {
		solve := func(workers int) *model.Grid {
			return solved(t)(continuous.Table(background, poisson(2, 1, sizes), []float64{1, 30}, []float64{20, forever}, &continuous.Options{Workers: workers}))
		}
		one, many := solve(1), solve(5)
		for k := range 4 {
			if one.At(k/2, k%2) != many.At(k/2, k%2) {
				t.Fatalf("one worker gives %v, and five %v", one.At(k/2, k%2), many.At(k/2, k%2))
			}
		}
	}
}
