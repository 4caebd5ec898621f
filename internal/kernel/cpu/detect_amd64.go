//go:build !purego

package cpu

func cpuid(leaf uint32) (eax, ebx, ecx uint32)
func xgetbv() uint32

func detect() Level {
	const (
		fmaOSXSaveAVX = 1<<12 | 1<<27 | 1<<28         // leaf 1, ECX
		avx2          = 1 << 5                        // leaf 7, EBX
		avx512        = 1<<16 | 1<<17 | 1<<30 | 1<<31 // leaf 7, EBX: F, DQ, BW, VL
		savesYMM      = 0x06                          // XCR0
		savesZMM      = 0xe6
	)
	has := func(bits, wanted uint32) bool { return bits&wanted == wanted }
	lastLeaf, _, _ := cpuid(0)
	_, _, basic := cpuid(1)
	if lastLeaf < 7 || !has(basic, fmaOSXSaveAVX) {
		return Portable
	}
	_, extended, _ := cpuid(7)
	saved := xgetbv()
	switch {
	case !has(extended, avx2) || !has(saved, savesYMM):
		return Portable
	case !has(extended, avx512) || !has(saved, savesZMM):
		return AVX2
	}
	return AVX512
}
