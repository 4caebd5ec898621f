//go:build !amd64 || purego

package vec

import "github.com/goruin/ruin/internal/kernel/cpu"

func dot(_ cpu.Level, a, b []float64) float64 {
	return dotPortable(a, b)
}

func addScaled(_ cpu.Level, dst []float64, weight float64, src []float64) {
	addScaledPortable(dst, weight, src)
}

func addMix(_ cpu.Level, dst, start, weights []float64, rows [][]float64, column int) {
	addMixPortable(dst, start, weights, rows, column)
}

func correlate(_ cpu.Level, dst, taps, src []float64) {
	correlatePortable(dst, taps, src)
}

func weigh(_ cpu.Level, dst, src, factors []float64, scale float64) (sum, squares, peak float64) {
	return weighPortable(dst, src, factors, scale)
}

func weighPositive(_ cpu.Level, dst, src, factors []float64, scale float64) {
	weighPositivePortable(dst, src, factors, scale)
}
