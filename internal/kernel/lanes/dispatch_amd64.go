//go:build !purego

package lanes

import "github.com/goruin/ruin/internal/kernel/cpu"

func assembly(level cpu.Level) *Kernels {
	switch level {
	case cpu.AVX512:
		return &Kernels{
			seedAVX512, uniformAVX512, exponentialAVX512, projectAVX512, cubeAVX512, logsAVX512, expsAVX512, affineAVX512,
			addProductsAVX512, replaceAVX512, chooseAVX512, mergeAVX512, discountAVX512, walkAVX512, growAVX512, untilAVX512, aboveAVX512,
		}
	case cpu.AVX2:
		return &Kernels{
			seedAVX2, uniformAVX2, exponentialAVX2, projectAVX2, cubeAVX2, logsAVX2, expsAVX2, affineAVX2,
			addProductsAVX2, replaceAVX2, chooseAVX2, mergeAVX2, discountAVX2, walkAVX2, growAVX2, untilAVX2, aboveAVX2,
		}
	}
	return nil
}
