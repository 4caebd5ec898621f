//go:build !purego

package fft

import "github.com/goruin/ruin/internal/kernel/cpu"

func kernelsOf(level cpu.Level) kernels {
	switch level {
	case cpu.AVX512:
		return kernels{
			lanes:      8,
			split:      [9]pass{2: split2AVX512, 3: split3AVX512, 4: split4AVX512, 8: split8AVX512},
			merge:      [9]pass{2: merge2AVX512, 3: merge3AVX512, 4: merge4AVX512, 8: merge8AVX512},
			transform:  transformLeavesAVX512,
			convolve:   convolveLeavesAVX512,
			addProduct: addProductAVX512,
		}
	case cpu.AVX2:
		return kernels{
			lanes:      4,
			split:      [9]pass{2: split2AVX2, 3: split3AVX2, 4: split4AVX2},
			merge:      [9]pass{2: merge2AVX2, 3: merge3AVX2, 4: merge4AVX2},
			transform:  transformLeavesAVX2,
			convolve:   convolveLeavesAVX2,
			addProduct: addProductAVX2,
		}
	}
	return portableKernels()
}
