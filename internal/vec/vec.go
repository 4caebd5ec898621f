// Package vec holds the vector kernels of the hot loops.
package vec

// Dot returns Σ a[i]·b[i]. b is at least as long as a.
func Dot(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// AddScaled adds weight·src to dst. src is at least as long as dst.
func AddScaled(dst []float64, weight float64, src []float64) {
	for i := range dst {
		dst[i] += weight * src[i]
	}
}

// Mix sets dst[j] = Σ weights[i]·rows[i][j]. Each row is at least as long as dst, and none overlaps it.
func Mix(dst, weights []float64, rows [][]float64) {
	clear(dst)
	for i, weight := range weights {
		AddScaled(dst, weight, rows[i])
	}
}
