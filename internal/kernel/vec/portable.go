package vec

func dotPortable(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func addScaledPortable(dst []float64, weight float64, src []float64) {
	for i, x := range src[:len(dst)] {
		dst[i] += weight * x
	}
}

// addFour adds four weighted rows in one trip through dst.
func addFour(dst, weights, a, b, c, d []float64) {
	wa, wb, wc, wd := weights[0], weights[1], weights[2], weights[3]
	a, b, c, d = a[:len(dst)], b[:len(dst)], c[:len(dst)], d[:len(dst)]
	for j := range dst {
		dst[j] += (wa*a[j] + wb*b[j]) + (wc*c[j] + wd*d[j])
	}
}

// addMixPortable sets dst[j] = start[j] + Σ weights[i]·rows[i][column+j]. An empty start stands for zeros.
func addMixPortable(dst, start, weights []float64, rows [][]float64, column int) {
	clear(dst[copy(dst, start):])
	for ; len(weights) >= 4; weights, rows = weights[4:], rows[4:] {
		addFour(dst, weights, rows[0][column:], rows[1][column:], rows[2][column:], rows[3][column:])
	}
	for i, weight := range weights {
		addScaledPortable(dst, weight, rows[i][column:])
	}
}

func correlatePortable(dst, taps, src []float64) {
	clear(dst)
	k := 0
	for ; k+4 <= len(taps); k += 4 {
		addFour(dst, taps[k:], src[k:], src[k+1:], src[k+2:], src[k+3:])
	}
	for ; k < len(taps); k++ {
		addScaledPortable(dst, taps[k], src[k:])
	}
}

func product(src, factors []float64, scale float64, i int) float64 {
	if len(factors) == 0 {
		return src[i] * scale
	}
	return src[i] * scale * factors[i]
}

func weighPortable(dst, src, factors []float64, scale float64) (sum, squares, peak float64) {
	for i := range dst {
		x := product(src, factors, scale, i)
		dst[i] = x
		sum += x
		squares += x * x
		if x > peak {
			peak = x
		}
	}
	return sum, squares, peak
}

func weighPositivePortable(dst, src, factors []float64, scale float64) {
	for i := range dst {
		dst[i] = max(0, product(src, factors, scale, i))
	}
}
