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
		pass = "func(re, im []float64, twiddles []complex128, stride, columns int)"
		leaf = "func(re, im []float64, twiddles []complex128, square, spectrum []float64)"
	)
	for _, radix := range []int{2, 3, 4, 8} {
		if radix <= m.lanes {
			m.function(fmt.Sprint("split", radix), pass, func() { m.pass(radix, false) })
			m.function(fmt.Sprint("merge", radix), pass, func() { m.pass(radix, true) })
		}
	}
	m.function("transformLeaves", leaf, func() { m.leaves(false) })
	m.function("convolveLeaves", leaf, func() { m.leaves(true) })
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
		re, im = im, re // see swapped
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

// A leaf is a block of lanes² points, which is transformed without leaving the registers.
type leaf struct {
	*machine
	twiddles, square reg.Register
	dft              func([]pair) []pair
}

// leaves emits the innermost stages. They either write the spectrum, or multiply by it and undo themselves.
func (m *machine) leaves(convolve bool) {
	re, im, spectrum := base("re"), base("im"), base("spectrum")
	l := leaf{m, base("twiddles"), base("square"), m.dft(m.lanes)}
	at := func(slice reg.Register, j int) Mem { return Mem{Base: slice, Disp: j * m.bytes()} }
	m.while(length("re"), m.lanes*m.lanes, func() {
		x := make([]pair, m.lanes)
		for j := range x {
			x[j] = m.loadPair(at(re, j), at(im, j))
		}
		for j, p := range l.forward(x) {
			if convolve {
				x[j] = m.times(p, factor{at(spectrum, 2*j), at(spectrum, 2*j+1)})
			} else {
				m.storePair(p, at(spectrum, 2*j), at(spectrum, 2*j+1))
			}
		}
		if convolve {
			for j, p := range l.inverse(x) {
				m.storePair(p, at(re, j), at(im, j))
			}
		}
		ADDQ(U32(m.lanes*m.bytes()), re)
		ADDQ(U32(m.lanes*m.bytes()), im)
		ADDQ(U32(2*m.lanes*m.bytes()), spectrum)
		ADDQ(U32(2*(m.lanes-1)*complexBytes), l.twiddles)
	})
}

func (l leaf) forward(x []pair) []pair {
	x = l.twistSquare(l.dft(l.twist(x, 0)))
	l.transpose(x)
	return l.dft(l.twist(x, 1))
}

func (l leaf) inverse(x []pair) []pair {
	x = l.twist(l.dft(swapped(x)), 1)
	l.transpose(x)
	return swapped(l.twist(l.dft(l.twistSquare(x)), 0))
}

// twist multiplies by the leaf's own twiddles of the first or the second round.
func (l leaf) twist(x []pair, round int) []pair {
	for j := 1; j < l.lanes; j++ {
		w := l.twiddle(l.twiddles, round*(l.lanes-1)+j-1)
		x[j] = l.times(x[j], w.factor())
		l.release(w.re, w.im)
	}
	return x
}

// twistSquare multiplies by the twiddles that differ from lane to lane, which all leaves share.
func (l leaf) twistSquare(x []pair) []pair {
	for j := 1; j < l.lanes; j++ {
		at := Mem{Base: l.square, Disp: 2 * (j - 1) * l.bytes()}
		w := l.loadPair(at, at.Offset(l.bytes()))
		x[j] = l.times(x[j], w.factor())
		l.release(w.re, w.im)
	}
	return x
}
