package ruin_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// atTwoSizes times a job at its usual size and at ten times that.
func atTwoSizes(b *testing.B, name string, job func(b *testing.B, size int) (model.Estimate, error)) {
	for _, size := range []int{1, 10} {
		b.Run(fmt.Sprintf("%s/x%d", name, size), func(b *testing.B) {
			for b.Loop() {
				testkit.Must(job(b, size))
			}
		})
	}
}

func BenchmarkBook(b *testing.B) {
	fiveDigits := &ruin.Options{Tolerance: 1e-5}
	claim := dist.Capped{Limit: 5e6, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}}
	motor := func(size int) model.Model {
		return perPeriod(253e6*float64(size), dist.Compound{Count: dist.NegativeBinomial{Shape: 400, Mu: 50_000 * float64(size)}, Size: claim})
	}
	atTwoSizes(b, "quantile", func(b *testing.B, size int) (model.Estimate, error) {
		return ruin.VaR(b.Context(), dist.CompoundPoisson{Rate: 100 * float64(size), Size: dist.LogNormal{Sigma: 2}}, 0.999, fiveDigits)
	})
	atTwoSizes(b, "capital for five years", func(b *testing.B, size int) (model.Estimate, error) {
		return ruin.Capital(b.Context(), motor(size), 0.005, 5, fiveDigits)
	})
	atTwoSizes(b, "ultimate ruin", func(b *testing.B, size int) (model.Estimate, error) {
		return ruin.Probability(b.Context(), motor(size), 30e6*float64(size), ruin.Forever, nil)
	})
	atTwoSizes(b, "capital for any time in a year", func(b *testing.B, size int) (model.Estimate, error) {
		flowing := model.Continuous{PremiumRate: 243e6 * float64(size), Claims: model.Poisson(50_000*float64(size), claim)}
		return ruin.Capital(b.Context(), flowing, 0.005, 1, nil)
	})
}

// threeLines is a year of 50,000 claims, with a layer on the largest. Its claims are worse by a factor, at the same premium.
func threeLines(growth, worse float64, interest model.Amounts) model.Periodic {
	return model.Periodic{Premium: dist.Constant{Value: 262e6 * growth}, Interest: interest, Claims: dist.Sum{Laws: []dist.Law{
		dist.Compound{Count: dist.NegativeBinomial{Shape: 400, Mu: 35_000 * growth * worse}, Size: dist.Capped{Limit: 5e6, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}}},
		dist.Compound{Count: dist.NegativeBinomial{Shape: 100, Mu: 15_000 * growth * worse}, Size: dist.Gamma{Shape: 0.7, Rate: 2e-4}},
		dist.Net{
			Count: dist.Poisson{Rate: 50 * growth}, Size: dist.Capped{Limit: 30e6, Size: dist.Pareto{Shape: 1.8, Scale: 4e5}},
			Layers: []dist.Layer{{Attachment: 5e6, Limit: 15e6, AggregateLimit: 45e6, Price: 3e6, Reinstatement: 3e6}},
		},
	}}}
}

func BenchmarkPlan(b *testing.B) {
	fourDigits := &ruin.Options{Tolerance: 1e-4}
	atTwoSizes(b, "ten years with risky returns", func(b *testing.B, size int) (model.Estimate, error) {
		var plan model.Plan
		for year := range 10 * size {
			plan.Periods = append(plan.Periods, threeLines(math.Pow(1.04, float64(year)/float64(size)), 1, shares))
		}
		return ruin.Capital(b.Context(), plan, 0.005, float64(10*size), fourDigits)
	})
	atTwoSizes(b, "three regimes for ten years", func(b *testing.B, size int) (model.Estimate, error) {
		var cycle model.Regimes
		states := 3 * size
		for state := range states {
			row := make([]float64, states)
			row[state], row[(state+1)%states], row[(state+states-1)%states] = 0.6, 0.3, 0.1
			worse := 1 + 0.04*math.Sin(2*math.Pi*float64(state)/float64(states))
			cycle.States, cycle.P = append(cycle.States, threeLines(1, worse, shares)), append(cycle.P, row)
		}
		return ruin.Capital(b.Context(), cycle, 0.005, 10, fourDigits)
	})
}
