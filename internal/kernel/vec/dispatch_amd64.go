//go:build !purego

package vec

import "github.com/goruin/ruin/internal/kernel/cpu"

// These are switches because a table of functions would force every caller's slices onto the heap.

func dot(level cpu.Level, a, b []float64) float64 {
	switch level {
	case cpu.AVX512:
		return dotAVX512(a, b)
	case cpu.AVX2:
		return dotAVX2(a, b)
	default:
		return dotPortable(a, b)
	}
}

func addScaled(level cpu.Level, dst []float64, weight float64, src []float64) {
	switch level {
	case cpu.AVX512:
		addScaledAVX512(dst, weight, src)
	case cpu.AVX2:
		addScaledAVX2(dst, weight, src)
	default:
		addScaledPortable(dst, weight, src)
	}
}

func addMix(level cpu.Level, dst, start, weights []float64, rows [][]float64, column int) {
	switch level {
	case cpu.AVX512:
		addMixAVX512(dst, start, weights, rows, column)
	case cpu.AVX2:
		addMixAVX2(dst, start, weights, rows, column)
	default:
		addMixPortable(dst, start, weights, rows, column)
	}
}

func correlate(level cpu.Level, dst, taps, src []float64) {
	switch level {
	case cpu.AVX512:
		correlateAVX512(dst, taps, src)
	case cpu.AVX2:
		correlateAVX2(dst, taps, src)
	default:
		correlatePortable(dst, taps, src)
	}
}

func weigh(level cpu.Level, dst, src, factors []float64, scale float64) (sum, squares, peak float64) {
	switch level {
	case cpu.AVX512:
		return weighAVX512(dst, src, factors, scale)
	case cpu.AVX2:
		return weighAVX2(dst, src, factors, scale)
	default:
		return weighPortable(dst, src, factors, scale)
	}
}

func weighPositive(level cpu.Level, dst, src, factors []float64, scale float64) {
	switch level {
	case cpu.AVX512:
		weighPositiveAVX512(dst, src, factors, scale)
	case cpu.AVX2:
		weighPositiveAVX2(dst, src, factors, scale)
	default:
		weighPositivePortable(dst, src, factors, scale)
	}
}
