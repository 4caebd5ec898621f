package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// turnBytes is the size of one output of each of a stream's generators, and of one word of their states.
const turnBytes = 64

// A transform turns random integers, and what dst held, into draws.
type transform func(random, old bundle) bundle

func (m *machine) streamKernels() {
	m.drawing("uniform", "", func() transform {
		return func(random, _ bundle) bundle { return m.uniform(random) }
	})
	m.drawing("exponential", ", mean float64", m.exponential)
	m.drawing("project", "", func() transform {
		return func(random, squares bundle) bundle {
			x := m.sub(m.uniform(random), m.number(0.5))
			return m.mul(m.mul(m.horner(series("sineSeries", 8), m.mul(x, x)), x), m.fresh(VSQRTPD, squares))
		}
	})
	m.cubeKernel()
}

// drawing emits a kernel that fills dst from a stream. AVX2 holds half of the generators at a time, and so makes two passes.
func (m *machine) drawing(name, parameters string, prepare func() transform) {
	m.function(name, "func(dst []Row, s *Stream"+parameters+")", func() {
		dst, stream, end, finish := m.slice("dst"), m.pointer("s"), size("dst"), prepare()
		m.loop(U32(0), U32(turnBytes), m.bytes, func(half reg.Register) {
			word := func(i int) Mem { return Mem{Base: stream.base, Index: half, Scale: 1, Disp: i * turnBytes} }
			var state [4]Op
			for i := range state {
				state[i] = m.vector()
				VMOVUPD(word(i), state[i])
			}
			m.loop(half, end, m.unroll*turnBytes, func(offset reg.Register) {
				out := m.each(func(i int) Op { return Mem{Base: dst.base, Index: offset, Scale: 1, Disp: i * turnBytes} })
				m.store(finish(m.each(func(int) Op { return m.xoshiro(state) }), out), out)
			})
			for i := range state {
				VMOVUPD(state[i], word(i))
			}
		})
	})
}

func (m *machine) uniform(random bundle) bundle {
	return m.sub(m.fresh(VORPD, m.number(1), m.fresh(VPSRLQ, m.same(U8(12)), random)), m.number(1-0x1p-53))
}

// exponential multiplies the mean into the constants once, on the stack.
func (m *machine) exponential() transform {
	scaled := func(number Op) Mem {
		product, local := XMM(), AllocLocal(8)
		VMOVSD(slot(Param("mean")), product)
		VMULSD(number, product, product)
		VMOVSD(product, local)
		return local
	}
	terms := series("logSeries", 7)
	for i, term := range terms {
		terms[i] = scaled(term)
	}
	perDoubling, offset, product := scaled(m.constant(math.Float64bits(-math.Ln2))), AllocLocal(8), XMM()
	VMOVSD(perDoubling, product)
	VMULSD(m.constant(math.Float64bits(0.5-0x1p-50)), product, product)
	VMOVSD(product, offset)
	return func(random, _ bundle) bundle {
		k, mantissa := m.split(m.mulAdd(m.toFloat(random), m.number(0x1p-64), m.number(0x1p-65)))
		root := m.number(math.Sqrt2)
		ratio := m.div(m.sub(root, mantissa), m.add(mantissa, root))
		whole := m.mulAdd(k, m.broadcast(perDoubling), m.broadcast(offset))
		return m.addProduct(whole, m.horner(terms, m.mul(ratio, ratio)), ratio)
	}
}

// toFloat rounds unsigned integers. AVX2 has to convert the two halves apart, each as the low bits of a power of 2.
func (m *machine) toFloat(x bundle) bundle {
	if m.wide() {
		return m.fresh(VCVTUQQ2PD, x)
	}
	high := m.sub(m.fresh(VORPD, m.number(0x1p84), m.fresh(VPSRLQ, m.same(U8(32)), x)), m.number(0x1p84+0x1p52))
	const oddHalves = U8(0xaa)
	return m.add(high, m.fresh(func(o ...Op) { VPBLENDD(oddHalves, o[0], o[1], o[2]) }, m.number(0x1p52), x))
}

// split writes positive numbers as a power of 2 and a mantissa from 1 to 2.
func (m *machine) split(x bundle) (exponent, mantissa bundle) {
	if m.wide() {
		return m.fresh(VGETEXPPD, x), m.fresh(VGETMANTPD, m.same(U8(0)), x)
	}
	return m.exponent(x), m.fresh(VORPD, m.number(1), m.fresh(VANDPD, m.bits(1<<52-1), x))
}

func (m *machine) cubeKernel() {
	m.function("cube", "func(dst, allowances []Row, d, c float64)", func() {
		dst, allowances := m.slice("dst"), m.slice("allowances")
		m.sweep(size("dst"), func(offset reg.Register) {
			root := m.larger(m.mulAdd(m.load(dst.in(offset)), m.scalar("c"), m.number(1)), m.number(0))
			v := m.mul(m.mul(root, root), root)
			logV := m.log(v)
			gap, z := m.add(m.sub(m.number(1), v), logV), m.load(dst.in(offset))
			margin := m.mulAdd(gap, m.scalar("d"), m.mulAdd(m.mul(z, m.number(0.5)), z, allowances.in(offset)))
			m.store(m.pick(m.compare(m.number(0), less, margin), m.mul(v, m.scalar("d")), m.number(-1)), dst.in(offset))
		})
	})
}

// xoshiro steps the generators and returns their output.
func (m *machine) xoshiro(state [4]Op) Op {
	a, b, c, d := state[0], state[1], state[2], state[3]
	out, shifted := m.vector(), m.vector()
	VPADDQ(a, d, out)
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
