package continuous_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

type workload struct {
	model              model.Continuous
	capitals           []float64
	horizon, tolerance float64
}

// benchmark times a workload at its usual size and at ten times that.
func benchmark(b *testing.B, unit string, usual int, at func(size int) workload) {
	for _, size := range []int{usual, 10 * usual} {
		w := at(size)
		b.Run(fmt.Sprintf("%s=%d", unit, size), func(b *testing.B) {
			for b.Loop() {
				solved(b)(continuous.Table(background, w.model, w.capitals, []float64{w.horizon}, within(w.tolerance)))
			}
		})
	}
}

// uneven returns capitals up to top with no common step.
func uneven(count int, top float64) []float64 {
	capitals := make([]float64, count)
	for i := range capitals {
		capitals[i] = top * math.Pow(float64(i+1)/float64(count), 1.5)
	}
	return capitals
}

func BenchmarkPhaseType(b *testing.B) {
	benchmark(b, "capitals", 1000, func(count int) workload {
		return workload{poisson(1.1, 1, threeRates), uneven(count, 100), forever, 1e-8}
	})
}

func BenchmarkPhaseTypeRenewal(b *testing.B) {
	benchmark(b, "phases", 3, func(phases int) workload {
		claims := dist.Gamma{Shape: float64(phases), Rate: float64(phases)}
		return workload{renewal(1.001, dist.Gamma{Shape: 2.5, Rate: 2.5}, claims), uneven(64, 1000), forever, 1e-8}
	})
}

func BenchmarkPollaczekKhinchine(b *testing.B) {
	benchmark(b, "capital", 100, func(top int) workload {
		return workload{poisson(1.1, 1, dist.Pareto{Shape: 2, Scale: 1}), uneven(64, float64(top)), forever, 1e-6}
	})
}

func BenchmarkExponential(b *testing.B) {
	benchmark(b, "claims", 1000, func(claims int) workload {
		return workload{poisson(1.1, 1, unit), uneven(64, 100), float64(claims), 1e-9}
	})
}

func BenchmarkLattice(b *testing.B) {
	losses := dist.Empirical(testkit.Must(dist.Shifted{By: 1, Size: dist.Pareto{Shape: 1.4, Scale: 1}}.Sample(2000, 1)))
	benchmark(b, "claims", 200, func(claims int) workload {
		return workload{poisson(1.1*testkit.Must(losses.Mean()), 1, losses), uneven(64, 1000), float64(claims), 1e-3}
	})
}

func BenchmarkUniformization(b *testing.B) {
	benchmark(b, "horizon", 10, func(horizon int) workload {
		return workload{twoFlows, uneven(64, 30), float64(horizon), 1e-9}
	})
}
