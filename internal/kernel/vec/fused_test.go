package vec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

func TestFusedMixGivesTheSameBitsAtEveryLevel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	everyLevelAndLength(t, func(t *testing.T, level cpu.Level, n int) {
		weights, rows := make([]float64, n%40), make([][]float64, n%40)
		for i := range rows {
			for weights[i] = random.Float64(); len(rows[i]) < n; {
				rows[i] = append(rows[i], random.Float64())
			}
		}
		got, want := make([]float64, n), make([]float64, n)
		fusedMix(level, got, weights, rows)
		if fusedMix(cpu.Portable, want, weights, rows); !slices.Equal(got, want) {
			t.Fatalf("%d rows of %d differ from the portable result", len(rows), n)
		}
	})
}
