package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A leaf is a block of lanes² points: a square that fits the registers.
type leaf struct {
	*machine
	twiddles, square, spectrum reg.Register
	dft                        func([]pair) []pair
}

type leafStage func(l leaf, x []pair) []pair

// eachLeaf emits a loop that runs some stages on every leaf. One loop for all stages would be slower,
// as the processor cannot look far enough ahead to overlap one leaf's long chain of operations with the next.
func (m *machine) eachLeaf(stages ...leafStage) {
	m.busy = [32]bool{}
	re, im := base("re"), base("im")
	l := leaf{m, base("twiddles"), base("square"), base("spectrum"), m.dft(m.lanes)}
	m.while(length("re"), m.lanes*m.lanes, func() {
		x := make([]pair, m.lanes)
		for j := range x {
			x[j] = m.loadPair(l.row(re, j), l.row(im, j))
		}
		for _, stage := range stages {
			x = stage(l, x)
		}
		for j, p := range x {
			m.storePair(p, l.row(re, j), l.row(im, j))
		}
		ADDQ(U32(m.lanes*m.bytes()), re)
		ADDQ(U32(m.lanes*m.bytes()), im)
		ADDQ(U32(2*m.lanes*m.bytes()), l.spectrum)
		ADDQ(U32(2*(m.lanes-1)*complexBytes), l.twiddles)
	})
}

func (l leaf) row(slice reg.Register, j int) Mem { return Mem{Base: slice, Disp: j * l.bytes()} }

func (l leaf) splitRows(x []pair) []pair  { return l.dft(l.twist(x, 0)) }
func (l leaf) splitLanes(x []pair) []pair { return l.dft(l.twist(x, 1)) }
func (l leaf) mergeLanes(x []pair) []pair { return l.twist(l.dft(x), 1) }
func (l leaf) mergeRows(x []pair) []pair  { return l.twist(l.dft(x), 0) }

// keep writes the leaf to the spectrum instead of its own place.
func (l leaf) keep(x []pair) []pair {
	for j, p := range x {
		l.storePair(p, l.row(l.spectrum, 2*j), l.row(l.spectrum, 2*j+1))
	}
	return nil
}

// multiply multiplies by the spectrum.
func (l leaf) multiply(x []pair) []pair {
	for j, p := range x {
		w := l.loadPair(l.row(l.spectrum, 2*j), l.row(l.spectrum, 2*j+1))
		x[j] = l.times(p, w.factor())
		l.release(w.re, w.im)
	}
	return x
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

// swapped exchanges real and imaginary parts. Between two swaps, every root of unity acts as its conjugate,
// so the inverse transform needs no butterflies of its own.
func (leaf) swapped(x []pair) []pair {
	out := make([]pair, len(x))
	for i, p := range x {
		out[i] = pair{p.im, p.re}
	}
	return out
}

// transposed exchanges the lanes and the registers of a square of numbers.
func (l leaf) transposed(x []pair) []pair {
	for distance := 1; distance < l.lanes; distance *= 2 {
		for i := range x {
			if i&distance == 0 {
				a, b := &x[i], &x[i+distance]
				a.re, b.re = l.shuffle(a.re, b.re, distance)
				a.im, b.im = l.shuffle(a.im, b.im, distance)
			}
		}
	}
	return x
}

// shuffle is one round of a transposition. It returns the even and the odd pieces of a and b.
func (m *machine) shuffle(a, b vector, distance int) (even, odd vector) {
	even = m.take()
	switch {
	case distance == 1:
		VUNPCKLPD(b, a, even)
		VUNPCKHPD(b, a, b)
	case m.wide():
		VSHUFF64X2(U8(0x88), b, a, even)
		VSHUFF64X2(U8(0xdd), b, a, b)
	default:
		VPERM2F128(U8(0x20), b, a, even)
		VPERM2F128(U8(0x31), b, a, b)
	}
	m.release(a)
	return even, b
}
