package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// turnBytes is the size of one output of each of a stream's generators, and of one word of their states.
const turnBytes = 64

func (m *machine) streamKernels() {
	m.drawing("uniform", "", func(uniform, _ bundle) bundle { return uniform })
	m.drawing("exponential", ", mean float64", func(uniform, _ bundle) bundle {
		return m.mul(m.log(uniform, -1), m.scalar("mean"))
	})
	m.drawing("project", "", func(uniform, squares bundle) bundle {
		x := m.sub(uniform, m.number(0.5))
		return m.mul(m.mul(m.horner("sineSeries", 8, m.mul(x, x)), x), m.fresh(VSQRTPD, squares))
	})
}

// drawing emits a kernel that fills dst with a function of uniform draws and of what dst held.
// AVX2 holds half of the generators at a time, and so makes two passes.
func (m *machine) drawing(name, parameters string, transform func(uniform, old bundle) bundle) {
	m.function(name, "func(dst []Row, s *Stream"+parameters+")", func() {
		dst, stream, end := m.slice("dst"), m.pointer("s"), size("dst")
		m.loop(U32(0), U32(turnBytes), m.bytes, func(half reg.Register) {
			word := func(i int) Mem { return Mem{Base: stream.base, Index: half, Scale: 1, Disp: i * turnBytes} }
			var state [4]Op
			for i := range state {
				state[i] = m.vector()
				VMOVUPD(word(i), state[i])
			}
			m.loop(half, end, m.unroll*turnBytes, func(offset reg.Register) {
				out := m.each(func(i int) Op { return Mem{Base: dst.base, Index: offset, Scale: 1, Disp: i * turnBytes} })
				random := m.each(func(int) Op { return m.xoshiro(state) })
				fraction := m.fresh(VORPD, m.number(1), m.fresh(VPSRLQ, m.same(U8(12)), random))
				m.store(transform(m.sub(fraction, m.number(1-0x1p-53)), out), out)
			})
			for i := range state {
				VMOVUPD(state[i], word(i))
			}
		})
	})
}

// xoshiro steps the generators and returns their output.
func (m *machine) xoshiro(state [4]Op) Op {
	a, b, c, d := state[0], state[1], state[2], state[3]
	out, shifted := m.vector(), m.vector()
	VPADDQ(a, d, out)
	m.rotate(out, 23)
	VPADDQ(a, out, out)
	VPSLLQ(U8(17), b, shifted)
	VXORPD(b, d, d)
	if m.wide() {
		const xorOfThree = U8(0x96)
		VPTERNLOGQ(xorOfThree, a, c, b)
		VPTERNLOGQ(xorOfThree, a, shifted, c)
	} else {
		VXORPD(a, c, c)
		VXORPD(c, b, b)
		VXORPD(shifted, c, c)
	}
	VXORPD(d, a, a)
	m.rotate(d, 45)
	return out
}

func (m *machine) rotate(x Op, by uint8) {
	if m.wide() {
		VPROLQ(U8(by), x, x)
		return
	}
	low := m.vector()
	VPSRLQ(U8(64-by), x, low)
	VPSLLQ(U8(by), x, x)
	VORPD(low, x, x)
}
