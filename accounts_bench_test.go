package ruin_test

import (
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// BenchmarkAccounts holds a five-year plan under accounts against the plan alone.
// Reserves and floors should cost at most twice as much, and a payout five times.
func BenchmarkAccounts(b *testing.B) {
	var plan model.Plan
	for year := range 5 {
		plan.Periods = append(plan.Periods, model.Periodic{
			Premium: dist.Constant{Value: 106 + float64(year)}, Claims: dist.Gamma{Shape: 50, Rate: 0.5},
			Interest: model.Return{Factor: dist.LogNormal{Mu: 0.03, Sigma: 0.05}},
		})
	}
	reserves, floors := []float64{150, 160, 170, 180, 190}, []float64{20, 22, 24, 26, 28}
	for _, c := range []struct {
		name string
		model.Model
	}{
		{"none", plan},
		{"reserves and floors", model.Accounts{Insurer: plan, Reserves: reserves, Floors: floors}},
		{"payout", model.Accounts{Insurer: plan, Payout: 0.25}},
		{"all three", model.Accounts{Insurer: plan, Reserves: reserves, Floors: floors, Payout: 0.6}},
		{"uneven floors", model.Accounts{Insurer: plan, Reserves: reserves, Floors: []float64{20.37, 22.11, 24.9, 26.03, 28.41}, Payout: 0.6}},
	} {
		b.Run("probability/"+c.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := ruin.Probability(b.Context(), c.Model, 45, 5, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run("capital/"+c.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := ruin.Capital(b.Context(), c.Model, 0.005, 5, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
