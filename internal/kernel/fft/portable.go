package fft

// portableKernels have leaves of one point. A merge is a split run backwards with the real and imaginary parts
// exchanged, which conjugates every root of unity.
func portableKernels() kernels {
	k := kernels{lanes: 1, transform: transformPoints, convolve: convolvePoints, addProduct: addProductOfPoints}
	for radix, butterflies := range [...]butterflies{2: radix2, 3: radix3, 4: radix4} {
		if butterflies == nil {
			continue
		}
		k.split[radix] = func(re, im []float64, twiddles []complex128, stride, columns int) {
			butterflies(re, im, twiddles, stride, columns, false)
		}
		k.merge[radix] = func(re, im []float64, twiddles []complex128, stride, columns int) {
			butterflies(im, re, twiddles, stride, columns, true)
		}
	}
	return k
}

// butterflies are a pass that applies its twiddles either first or last.
type butterflies func(re, im []float64, twiddles []complex128, stride, columns int, twistLast bool)

func get(re, im []float64, i int) complex128    { return complex(re[i], im[i]) }
func put(re, im []float64, i int, z complex128) { re[i], im[i] = real(z), imag(z) }

// turn returns i·scale·z.
func turn(scale float64, z complex128) complex128 { return complex(-scale*imag(z), scale*real(z)) }

func radix2(re, im []float64, twiddles []complex128, stride, columns int, twistLast bool) {
	im = im[:len(re)]
	for block, w := range twiddles {
		for i := 2 * stride * block; i < 2*stride*block+columns; i++ {
			a, b := get(re, im, i), get(re, im, i+stride)
			if twistLast {
				a, b = a+b, (a-b)*w
			} else {
				a, b = a+b*w, a-b*w
			}
			put(re, im, i, a)
			put(re, im, i+stride, b)
		}
	}
}

func radix3(re, im []float64, twiddles []complex128, stride, columns int, twistLast bool) {
	const sine = 0.86602540378443864676 // of a third of a circle
	im = im[:len(re)]
	for from, w := 0, twiddles; len(w) >= 2; from, w = from+3*stride, w[2:] {
		for i := from; i < from+columns; i++ {
			a, b, c := get(re, im, i), get(re, im, i+stride), get(re, im, i+2*stride)
			if !twistLast {
				b, c = b*w[0], c*w[1]
			}
			sum, across := b+c, turn(sine, b-c)
			middle := a - complex(real(sum)/2, imag(sum)/2)
			a, b, c = a+sum, middle+across, middle-across
			if twistLast {
				b, c = b*w[0], c*w[1]
			}
			put(re, im, i, a)
			put(re, im, i+stride, b)
			put(re, im, i+2*stride, c)
		}
	}
}

func radix4(re, im []float64, twiddles []complex128, stride, columns int, twistLast bool) {
	im = im[:len(re)]
	for from, w := 0, twiddles; len(w) >= 3; from, w = from+4*stride, w[3:] {
		for i := from; i < from+columns; i++ {
			a, b, c, d := get(re, im, i), get(re, im, i+stride), get(re, im, i+2*stride), get(re, im, i+3*stride)
			if !twistLast {
				b, c, d = b*w[0], c*w[1], d*w[2]
			}
			a, b, c, d = a+c, b+d, a-c, turn(1, b-d)
			a, b, c, d = a+b, c+d, a-b, c-d
			if twistLast {
				b, c, d = b*w[0], c*w[1], d*w[2]
			}
			put(re, im, i, a)
			put(re, im, i+stride, b)
			put(re, im, i+2*stride, c)
			put(re, im, i+3*stride, d)
		}
	}
}

func transformPoints(re, im []float64, _ []complex128, _, spectrum []float64) {
	for i := range re {
		spectrum[2*i], spectrum[2*i+1] = re[i], im[i]
	}
}

func convolvePoints(re, im []float64, _ []complex128, _, spectrum []float64) {
	for i := range re {
		put(re, im, i, get(re, im, i)*complex(spectrum[2*i], spectrum[2*i+1]))
	}
}

func addProductOfPoints(dst, start, a, b []float64, weight float64) {
	for i := 0; i+1 < len(dst); i += 2 {
		re, im := weight*a[i], weight*a[i+1]
		dst[i], dst[i+1] = start[i]+re*b[i]-im*b[i+1], start[i+1]+re*b[i+1]+im*b[i]
	}
}
