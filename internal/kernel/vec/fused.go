package vec

import (
	"math"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

// FusedMix is Mix with the same bits on every processor: without assembly, it too rounds once for each row in turn.
func FusedMix(dst, weights []float64, rows [][]float64) { fusedMix(cpu.Best(), dst, weights, rows) }

func fusedMix(level cpu.Level, dst, weights []float64, rows [][]float64) {
	if level != cpu.Portable {
		mix(level, dst, weights, rows)
		return
	}
	clear(dst)
	for i, weight := range weights {
		for j, x := range prefix(rows[i], len(dst)) {
			dst[j] = math.FMA(weight, x, dst[j])
		}
	}
}
