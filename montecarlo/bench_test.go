package montecarlo_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

var fourStates = markov.Chain{
	Values: []float64{0, 1, 2, 3},
	P:      [][]float64{{.1, .2, .3, .4}, {.1, .15, .35, .4}, {.1, .4, .35, .15}, {.1, .15, .3, .45}},
}

func poisson(premiumRate float64, claims model.Amounts) model.Continuous {
	return model.Continuous{PremiumRate: premiumRate, Claims: model.Poisson(1, claims)}
}

func steps(count int, by float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = float64(i+1) * by
	}
	return values
}

const benchPaths, benchEvents = 200_000, 100

// BenchmarkTable reports events a second on all cores. An event is a claim, an income or a period, within the horizon.
func BenchmarkTable(b *testing.B) {
	unit, losses := dist.Exponential{Rate: 1}, steps(2000, 1/2001.0)
	for i, u := range losses {
		losses[i] = -math.Log(u)
	}
	for _, c := range []struct {
		name  string
		model model.Model
	}{
		{"exponential", poisson(1.1, unit)},
		{"markov", poisson(2, fourStates)},
		{"lognormal", poisson(1.8, dist.LogNormal{Sigma: 1})},
		{"pareto", poisson(1.1, dist.Pareto{Shape: 3, Scale: 2})},
		{"empirical", poisson(1.1, dist.Empirical(losses))},
		{"interest", model.Periodic{Premium: dist.Constant{Value: 1.1}, Claims: unit, Interest: dist.Uniform{Max: 0.02}}},
		{"gamma", poisson(1.1, dist.Gamma{Shape: 2.5, Rate: 2.5})},
		{"compound", perPeriod(1.1, dist.CompoundPoisson{Rate: 1, Size: unit})},
		{"large total", perPeriod(2.65e8, motorBook)},
		{"phase-type", poisson(1.1, dist.PhaseType{Start: []float64{0.6, 0.4}, Rates: [][]float64{{-3, 2}, {0.5, -1.5}}})},
		{"income", model.Continuous{Claims: model.Poisson(0.4, fourStates), Income: model.Poisson(0.6, fourStates)}},
	} {
		b.Run(c.name, func(b *testing.B) { benchmarkTable(b, c.model, []float64{25}, []float64{benchEvents}) })
	}
	b.Run("5000 capitals", func(b *testing.B) { benchmarkTable(b, poisson(1.1, unit), steps(5000, 0.01), []float64{benchEvents}) })
	b.Run("100 by 10", func(b *testing.B) { benchmarkTable(b, poisson(1.1, unit), steps(100, 0.5), steps(10, benchEvents/10)) })
}

// threeLines is a year of 150,000 claims, at the given level of prices.
func threeLines(prices float64) model.Periodic {
	line := func(size dist.Law) dist.Law { return dist.CompoundPoisson{Rate: 50_000, Size: size} }
	return perPeriod(3.95e8*prices, dist.Sum{Laws: []dist.Law{
		line(dist.LogNormal{Mu: 7.5 + math.Log(prices), Sigma: 1.2}), line(dist.Gamma{Shape: 0.8, Rate: 4e-4 / prices}), line(dist.Weibull{Shape: 0.7, Scale: 1700 * prices}),
	}})
}

// BenchmarkPlans reports periods a second on all cores, with the time that it takes to make the tables of large books.
func BenchmarkPlans(b *testing.B) {
	shares := dist.LogNormal{Mu: 0.03, Sigma: 0.1}
	books := map[string]func(prices float64) model.Periodic{
		"exponential": func(prices float64) model.Periodic { return perPeriod(1.1*prices, dist.Exponential{Rate: 1 / prices}) },
		"three lines": threeLines,
	}
	for _, name := range []string{"exponential", "three lines"} {
		year := func(i float64) model.Periodic { return books[name](1 + i/100) }
		risky := func(i float64) model.Periodic { return investing(year(i), shares) }
		interest, capital := year(0), 10*testkit.Must(year(0).Premium.Mean())
		interest.Interest = dist.Uniform{Max: 0.02}
		for _, c := range []struct {
			name    string
			model   model.Model
			periods float64
		}{
			{"interest", interest, 10},
			{"plan", model.Plan{Periods: cycle(10, year).States}, 10},
			{"plan with returns", model.Plan{Periods: cycle(10, risky).States}, 10},
			{"plan with returns", model.Plan{Periods: cycle(100, risky).States}, 100},
			{"3 regimes", cycle(3, year), 10},
			{"3 regimes", cycle(3, year), 100},
			{"30 regimes", cycle(30, year), 10},
			{"30 regimes", cycle(30, year), 100},
			{"3 regimes with returns and barrier", model.Dividends{Insurer: cycle(3, risky), Barrier: 2 * capital}, 10},
		} {
			b.Run(fmt.Sprintf("%s/%s/%v", name, c.name, c.periods), func(b *testing.B) {
				for b.Loop() {
					testkit.Must(montecarlo.Table(context.Background(), c.model, []float64{capital}, []float64{c.periods}, &montecarlo.Options{Paths: benchPaths}))
				}
				b.ReportMetric(float64(b.N)*benchPaths*c.periods/b.Elapsed().Seconds(), "periods/s")
			})
		}
	}
}

func benchmarkTable(b *testing.B, m model.Model, capitals, horizons []float64) {
	for b.Loop() {
		if _, err := montecarlo.Table(context.Background(), m, capitals, horizons, &montecarlo.Options{Paths: benchPaths}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N)*benchPaths*benchEvents/b.Elapsed().Seconds(), "events/s")
}
