package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const complexBytes = 16

func fftKernels(m *machine) {
	const (
		pass     = "func(re, im []float64, twiddles []complex128, stride, columns int)"
		leafPass = "func(re, im []float64, twiddles []complex128, square, spectrum []float64)"
	)
	for _, radix := range []int{2, 3, 4, 8} {
		if radix <= m.lanes {
			m.function(fmt.Sprint("split", radix), pass, func() { m.pass(radix, false) })
			m.function(fmt.Sprint("merge", radix), pass, func() { m.pass(radix, true) })
		}
	}
	m.function("addProduct", "func(dst, start, a, b []float64, weight float64)", m.addProduct)
	m.function("transformLeaves", leafPass, func() {
		m.eachLeaf(leaf.splitRows, leaf.twistSquare)
		m.eachLeaf(leaf.transposed, leaf.splitLanes, leaf.keep)
	})
	m.function("convolveLeaves", leafPass, func() {
		m.eachLeaf(leaf.splitRows, leaf.twistSquare, leaf.transposed)
		m.eachLeaf(leaf.splitLanes, leaf.multiply, leaf.swapped, leaf.mergeLanes, leaf.swapped)
		m.eachLeaf(leaf.swapped, leaf.transposed, leaf.twistSquare, leaf.mergeRows, leaf.swapped)
	})
}

func (m *machine) loadPair(re, im Mem) pair { return pair{m.fresh(VMOVUPD, re), m.fresh(VMOVUPD, im)} }

func (m *machine) storePair(p pair, re, im Mem) {
	VMOVUPD(p.re, re)
	VMOVUPD(p.im, im)
	m.release(p.re, p.im)
}

func (m *machine) twiddle(twiddles reg.Register, i int) pair {
	at := Mem{Base: twiddles, Disp: i * complexBytes}
	return pair{m.fresh(VBROADCASTSD, at), m.fresh(VBROADCASTSD, at.Offset(8))}
}

// pass emits the butterflies that split each block into radix smaller ones, or that merge those again.
func (m *machine) pass(radix int, merge bool) {
	re, im, twiddles := base("re"), base("im"), base("twiddles")
	if merge {
		re, im = im, re // see leaf.swapped
	}
	stride := Load(Param("stride"), GP64())
	SHLQ(U8(3), stride)
	row, dft := rowAddresses(stride, radix), m.dft(radix)
	blockBytes := GP64()
	IMUL3Q(U8(radix), stride, blockBytes)
	m.while(length("twiddles"), radix-1, func() {
		w := make([]pair, radix)
		for j := 1; j < radix; j++ {
			w[j] = m.twiddle(twiddles, j-1)
		}
		twist := func(x []pair) []pair {
			for j := 1; j < radix; j++ {
				x[j] = m.times(x[j], w[j].factor())
			}
			return x
		}
		columnRe, columnIm := copyOf(re), copyOf(im)
		m.while(Load(Param("columns"), GP64()), m.lanes, func() {
			x := make([]pair, radix)
			for j := range x {
				x[j] = m.loadPair(row(columnRe, j), row(columnIm, j))
			}
			if merge {
				x = twist(dft(x))
			} else {
				x = dft(twist(x))
			}
			for j := range x {
				m.storePair(x[j], row(columnRe, j), row(columnIm, j))
			}
			ADDQ(U8(m.bytes()), columnRe)
			ADDQ(U8(m.bytes()), columnIm)
		})
		ADDQ(blockBytes, re)
		ADDQ(blockBytes, im)
		ADDQ(U8((radix-1)*complexBytes), twiddles)
	})
}

// rowAddresses returns a way to address base + j·stride, which keeps only the odd multiples in registers.
func rowAddresses(stride reg.Register, radix int) func(base reg.Register, j int) Mem {
	multiples := map[int]reg.Register{1: stride}
	for j := 3; j < radix; j += 2 {
		multiples[j] = GP64()
		IMUL3Q(U8(j), stride, multiples[j])
	}
	return func(base reg.Register, j int) Mem {
		if j == 0 {
			return Mem{Base: base}
		}
		scale := j & -j
		return Mem{Base: base, Index: multiples[j/scale], Scale: uint8(scale)}
	}
}

// addProduct sets dst = start + weight·a·b, for spectra whose rows hold real and imaginary parts in turn.
func (m *machine) addProduct() {
	dst, start, a, b, weight := base("dst"), base("start"), base("a"), base("b"), m.scalar("weight")
	m.while(length("dst"), 2*m.lanes, func() {
		re := func(slice reg.Register) Mem { return Mem{Base: slice} }
		im := func(slice reg.Register) Mem { return Mem{Base: slice, Disp: m.bytes()} }
		aRe, aIm := m.fresh(VMULPD, re(a), weight), m.fresh(VMULPD, im(a), weight)
		bRe, bIm := m.fresh(VMOVUPD, re(b)), m.fresh(VMOVUPD, im(b))
		sumRe, sumIm := m.fresh(VMOVUPD, re(start)), m.fresh(VMOVUPD, im(start))
		VFMADD231PD(aRe, bRe, sumRe)
		VFNMADD231PD(aIm, bIm, sumRe)
		VFMADD231PD(aRe, bIm, sumIm)
		VFMADD231PD(aIm, bRe, sumIm)
		VMOVUPD(sumRe, re(dst))
		VMOVUPD(sumIm, im(dst))
		m.release(aRe, aIm, bRe, bIm, sumRe, sumIm)
		for _, slice := range []reg.Register{dst, start, a, b} {
			ADDQ(U32(2*m.bytes()), slice)
		}
	})
}
