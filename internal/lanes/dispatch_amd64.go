//go:build !purego

package lanes

import "github.com/goruin/ruin/internal/cpu"

func assembly(level cpu.Level) *Kernels {
	switch level {
	case cpu.AVX512:
		return &Kernels{
			uniformAVX512, exponentialAVX512, projectAVX512, logsAVX512, expsAVX512, affineAVX512,
			replaceAVX512, chooseAVX512, mergeAVX512, discountAVX512, walkAVX512,
		}
	case cpu.AVX2:
		return &Kernels{
			uniformAVX2, exponentialAVX2, projectAVX2, logsAVX2, expsAVX2, affineAVX2,
			replaceAVX2, chooseAVX2, mergeAVX2, discountAVX2, walkAVX2,
		}
	}
	return nil
}
