package ruin_test

import (
	"context"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// An insurerCase is a model with a question to put to it.
type insurerCase struct {
	name             string
	model            func(sample []float64) model.Model
	capital, horizon float64
	loading          float64 // of a reinsurer
}

// motorBooks have 50,000 claims a year.
func motorBooks() []insurerCase {
	size := dist.Capped{Limit: 5e6, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}}
	total := dist.Compound{Count: dist.NegativeBinomial{Shape: 400, Mu: 50_000}, Size: size}
	always := func(m model.Model) func([]float64) model.Model { return func([]float64) model.Model { return m } }
	yearly, flowing := always(perPeriod(253e6, total)), always(model.Continuous{PremiumRate: 243e6, Claims: model.Poisson(50_000, size)})
	return []insurerCase{
		{"motor/1 year", yearly, 30e6, 1, 0.08},
		{"motor/5 years", yearly, 30e6, 5, 0.08},
		{"motor/forever", yearly, 30e6, ruin.Forever, 0.08},
		{"motor/5 years with a stop loss", always(perPeriod(250e6, dist.Capped{Limit: 270e6, Size: total})), 30e6, 5, 0.08},
		{"motor/any time in a year", flowing, 6e6, 1, 0.02},
		{"motor/any time ever", flowing, 6e6, ruin.Forever, 0.02},
	}
}

// fireLosses stands for eleven years of large fires: 2,167 heavy-tailed claims of 1 or more.
func fireLosses() []float64 {
	return testkit.Must(dist.Shifted{By: 1, Size: dist.Capped{Limit: 260, Size: dist.Pareto{Shape: 1.6, Scale: 1.6}}}.Sample(2167, 1))
}

// fireBooks are built from such a sample.
func fireBooks() []insurerCase {
	const perYear = 197
	premium := 1.1 * perYear * testkit.Must(dist.Empirical(fireLosses()).Mean())
	flowing := func(sample []float64) model.Model {
		return model.Continuous{PremiumRate: premium, Claims: model.Poisson(perYear, dist.Empirical(sample))}
	}
	totals := func(periods float64) func(sample []float64) model.Model {
		return func(sample []float64) model.Model {
			return perPeriod(premium/periods, dist.CompoundPoisson{Rate: perYear / periods, Size: dist.Empirical(sample)})
		}
	}
	daily := func(sample []float64) model.Model {
		return perPeriod(premium/365, dist.Thinned{P: perYear / 365.0, Size: dist.Empirical(sample)})
	}
	return []insurerCase{
		{"fire/365 days", daily, 100, 365, 0.2},
		{"fire/365 daily totals", totals(365), 100, 365, 0.2},
		{"fire/5 years", totals(1), 100, 5, 0.2},
		{"fire/forever", totals(1), 100, ruin.Forever, 0.2},
		{"fire/any time in a year", flowing, 100, 1, 0.2},
		{"fire/any time ever", flowing, 100, ruin.Forever, 0.2},
	}
}

func benchmarkEach(b *testing.B, cases []insurerCase, ask func(ctx context.Context, c insurerCase, sample []float64) error) {
	sample := fireLosses()
	for _, c := range cases {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				if err := ask(b.Context(), c, sample); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkBestRetention(b *testing.B) {
	benchmarkEach(b, append(motorBooks(), fireBooks()...), func(ctx context.Context, c insurerCase, sample []float64) error {
		_, err := ruin.BestRetention(ctx, c.model(sample), model.ExcessOfLoss{Loading: c.loading}, c.capital, c.horizon, nil)
		return err
	})
}

func BenchmarkPremium(b *testing.B) {
	benchmarkEach(b, motorBooks(), func(ctx context.Context, c insurerCase, sample []float64) error {
		_, err := ruin.Premium(ctx, c.model(sample), 0.01, c.capital, c.horizon, nil)
		return err
	})
}

func BenchmarkBootstrap(b *testing.B) {
	benchmarkEach(b, fireBooks(), func(ctx context.Context, c insurerCase, sample []float64) error {
		_, err := ruin.Bootstrap(ctx, sample, c.model, 999, c.capital, c.horizon, nil)
		return err
	})
}

func BenchmarkBootstrapCapital(b *testing.B) {
	benchmarkEach(b, fireBooks(), func(ctx context.Context, c insurerCase, sample []float64) error {
		_, err := ruin.BootstrapCapital(ctx, sample, c.model, 999, 0.005, c.horizon, nil)
		return err
	})
}

func BenchmarkTableFromACapitalOfZero(b *testing.B) {
	benchmarkEach(b, fireBooks()[:1], func(ctx context.Context, c insurerCase, sample []float64) error {
		_, err := ruin.Table(ctx, c.model(sample), []float64{0, 50, 100, 200, 500}, []float64{30, 90, 365, 730, 1825}, nil)
		return err
	})
}
