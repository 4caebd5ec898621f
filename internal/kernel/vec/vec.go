// Package vec holds the vector kernels of the hot loops: assembly for AVX-512 and AVX2, each with a portable twin.
//
// Slices need no alignment. A source that is too short panics, as an index out of range does.
package vec

import "github.com/goruin/ruin/internal/kernel/cpu"

//go:generate go run -C _asm . -pkg vec -out ../kernels_amd64.s -stubs ../kernels_amd64.go

// Dot returns Σ a[i]·b[i]. b is at least as long as a.
func Dot(a, b []float64) float64 { return dot(cpu.Best(), a, prefix(b, len(a))) }

// AddScaled adds weight·src to dst. src is at least as long as dst.
func AddScaled(dst []float64, weight float64, src []float64) {
	addScaled(cpu.Best(), dst, weight, prefix(src, len(dst)))
}

// Mix sets dst[j] = Σ weights[i]·rows[i][j]. Each row is at least as long as dst, and none overlaps it.
func Mix(dst, weights []float64, rows [][]float64) { mix(cpu.Best(), dst, weights, rows) }

// mix goes by panels, so that dst stays in the first cache and the prefetcher has few rows to follow.
func mix(level cpu.Level, dst, weights []float64, rows [][]float64) {
	const panelColumns, panelRows = 2048, 16
	for i := range weights {
		prefix(rows[i], len(dst))
	}
	for column := 0; column < len(dst); column += panelColumns {
		panel := dst[column:min(column+panelColumns, len(dst))]
		var start []float64
		for row := 0; row == 0 || row < len(weights); row += panelRows {
			end := min(row+panelRows, len(weights))
			addMix(level, panel, start, weights[row:end], rows[row:end], column)
			start = panel
		}
	}
}

// Correlate sets dst[i] = Σ taps[k]·src[i+k]. src has at least len(dst)+len(taps)−1 values, and does not overlap dst.
func Correlate(dst, taps, src []float64) {
	if len(dst) == 0 {
		return
	}
	src = prefix(src, len(dst)+len(taps)-1)
	// So few outputs would leave the kernel waiting on one chain of additions.
	if len(dst) <= 24 && len(taps) >= 128 {
		for i := range dst {
			dst[i] = Dot(taps, src[i:])
		}
		return
	}
	// So would a ragged end. It is quicker to do a whole tile there, and some outputs twice.
	const tile = 128
	if ragged := len(dst) % tile; ragged != 0 && len(dst) > tile {
		last := len(dst) - tile
		if ragged <= tile/2 {
			last += tile / 2
		}
		correlate(cpu.Best(), dst[last:], taps, src[last:])
		dst = dst[:len(dst)-ragged]
	}
	correlate(cpu.Best(), dst, taps, src)
}

// Norms measure a non-negative vector.
type Norms struct{ Sum, Squares, Peak float64 }

// Weigh sets dst[i] = src[i]·scale·factors[i], and measures the result. Empty factors stand for ones.
func Weigh(dst, src, factors []float64, scale float64) (n Norms) {
	n.Sum, n.Squares, n.Peak = weigh(cpu.Best(), dst, prefix(src, len(dst)), optional(factors, len(dst)), scale)
	return n
}

// WeighPositive sets dst[i] = max(0, src[i]·scale·factors[i]). Empty factors stand for ones.
func WeighPositive(dst, src, factors []float64, scale float64) {
	weighPositive(cpu.Best(), dst, prefix(src, len(dst)), optional(factors, len(dst)), scale)
}

// prefix is the bounds check that assembly lacks. Unlike values[:n], it does not reach into spare capacity.
func prefix(values []float64, n int) []float64 { return values[:len(values):len(values)][:n] }

func optional(values []float64, n int) []float64 {
	if len(values) == 0 {
		return nil
	}
	return prefix(values, n)
}
