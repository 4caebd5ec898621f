package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// turnBytes is the size of one output of each of a stream's generators, and of one word of their states.
const turnBytes = 64

func (m *machine) streamKernels() {
	m.seedKernel()
	m.drawing("uniform", "", (*drawer).uniformSteps)
	m.drawing("exponential", ", mean *Mean", (*drawer).exponentialSteps)
	m.drawing("project", "", (*drawer).projectSteps)
	m.drawing("choose", ", states []IndexRow, gates []Row, last *IndexRow, c *Choices", (*drawer).chooseSteps)
	m.cubeKernel()
}

// seedKernel runs SplitMix64, whose outputs do not depend on each other, for every word at once.
func (m *machine) seedKernel() {
	const golden, streamBytes = 0x9e3779b97f4a7c15, 4 * turnBytes
	multiples := GLOBL("goldenMultiples"+m.name, RODATA|NOPTR)
	for i := range streamBytes / 8 {
		DATA(8*i, U64(uint64(i+1)*golden))
	}
	m.function("seed", "func(s *Stream, key uint64)", func() {
		stream, table := m.pointer("s"), GP64()
		LEAQ(multiples, table)
		fold := func(z bundle, by uint8) bundle { return m.fresh(VXORPD, z, m.fresh(VPSRLQ, m.same(U8(by)), z)) }
		m.sweep(U32(streamBytes), func(offset reg.Register) {
			z := m.fresh(VPADDQ, m.at(Mem{Base: table, Index: offset, Scale: 1}), m.scalar("key"))
			z = m.mulInteger(fold(z, 30), 0xbf58476d1ce4e5b9)
			z = m.mulInteger(fold(z, 27), 0x94d049bb133111eb)
			m.store(fold(z, 31), stream.in(offset))
		})
		for half := 0; half < turnBytes; half += m.bytes {
			word, nextB := func(i int) Mem { return Mem{Base: stream.base, Disp: half + i*turnBytes} }, m.vector()
			VMOVUPD(word(0), nextB)
			VXORPD(word(1), nextB, nextB)
			VXORPD(word(2), nextB, nextB)
			VMOVUPD(nextB, word(2))
		}
	})
}

// mulInteger multiplies modulo 2⁶⁴. AVX2 multiplies only 32-bit halves.
func (m *machine) mulInteger(x bundle, factor uint64) bundle {
	low := m.bits(factor)
	if m.wide() {
		return m.fresh(VPMULLQ, low, x)
	}
	half := m.same(U8(32))
	cross := m.fresh(VPADDQ, m.fresh(VPMULUDQ, low, m.fresh(VPSRLQ, half, x)), m.fresh(VPMULUDQ, m.bits(factor>>32), x))
	return m.fresh(VPADDQ, m.fresh(VPSLLQ, half, cross), m.fresh(VPMULUDQ, low, x))
}

// A drawer is a machine that holds a stream's generators in registers. Its bundles are successive turns of them.
type drawer struct {
	machine
	state [4]Op
	// offset is that of the bundle in the last stage, and out is its place in dst.
	offset reg.Register
	out    bundle
}

// drawing emits a kernel that fills dst from a stream. AVX2 holds half of the generators at a time, and so makes two passes.
func (m *machine) drawing(name, parameters string, prepare func(*drawer) []step) {
	m.function(name, "func(dst []Row, s *Stream"+parameters+")", func() {
		d := &drawer{machine: *m, state: [4]Op{m.vector(), m.vector(), m.vector(), m.vector()}, offset: GP64()}
		d.stride = turnBytes
		d.out = d.slice("dst").in(d.offset)
		stream, end, steps := d.pointer("s"), size("dst"), prepare(d)
		d.loop(U32(0), U32(turnBytes), d.bytes, func(half reg.Register) {
			word := func(i int) Mem { return Mem{Base: stream.base, Index: half, Scale: 1, Disp: i * turnBytes} }
			for i, register := range d.state {
				VMOVUPD(word(i), register)
			}
			MOVQ(half, d.offset)
			d.pipeline(d.offset, end, steps)
			for i, register := range d.state {
				VMOVUPD(register, word(i))
			}
		})
	})
}

// draw fills vectors with random integers.
func (m *drawer) draw(random bundle) bundle {
	for _, v := range random {
		m.xoshiro(v)
	}
	return random
}

func (m *drawer) uniformSteps() []step { return single(func() { m.store(m.uniform(), m.out) }) }

func (m *drawer) projectSteps() []step {
	return single(func() {
		x := m.sub(m.uniform(), m.number(0.5))
		m.store(m.mul(m.mul(m.horner(series("sineSeries", 8), m.mul(x, x)), x), m.fresh(VSQRTPD, m.out)), m.out)
	})
}

func (m *drawer) uniform() bundle {
	fraction := m.fresh(VPSRLQ, m.same(U8(12)), m.draw(m.vectors()))
	return m.sub(m.fresh(VORPD, m.number(1), fraction), m.number(1-0x1p-53))
}

// exponentialSteps breaks the long chain of operations before and after the division.
// Each random vector waits for the one before, so half are drawn at the start of the loop and half at its end.
func (m *drawer) exponentialSteps() []step {
	mean := Mem{Base: m.pointer("mean").base}
	terms, perDoubling, offset := scalars(mean, logTerms), mean.Offset(8*logTerms), mean.Offset(8*logTerms+8)
	m.hold(terms[1:])
	random, u, exponent, ratio, half := m.vectors(), m.vectors(), m.vectors(), m.vectors(), m.unroll/2
	return []step{
		{0, func() { m.draw(random[:half]) }},
		{2, func() {
			whole := m.mulAdd(exponent, m.broadcast(perDoubling), m.broadcast(offset))
			m.store(m.mulAdd(m.horner(terms, m.mul(ratio, ratio)), ratio, whole), m.out)
		}},
		{1, func() {
			mantissa, root := m.split(u, exponent), m.number(math.Sqrt2)
			difference := m.sub(root, mantissa)
			m.emit(VDIVPD, m.add(mantissa, root), difference, ratio)
		}},
		{0, func() {
			m.draw(random[half:])
			m.toFloat(random, u)
			m.mulAdd(u, m.number(0x1p-64), m.number(0x1p-65))
		}},
	}
}

// toFloat rounds unsigned integers into dst. AVX2 has to convert the two halves apart, each as the low bits of a power of 2.
func (m *machine) toFloat(x, dst bundle) {
	if m.wide() {
		m.emit(VCVTUQQ2PD, x, dst)
		return
	}
	high := m.sub(m.fresh(VORPD, m.number(0x1p84), m.fresh(VPSRLQ, m.same(U8(32)), x)), m.number(0x1p84+0x1p52))
	const oddHalves = U8(0xaa)
	m.emit(VADDPD, m.fresh(func(o ...Op) { VPBLENDD(oddHalves, o[0], o[1], o[2]) }, m.number(0x1p52), x), high, dst)
}

// split writes positive numbers as a power of 2, whose exponent it sets, and a mantissa from 1 to 2.
func (m *machine) split(x, exponent bundle) (mantissa bundle) {
	if m.wide() {
		m.emit(VGETEXPPD, x, exponent)
		return m.fresh(VGETMANTPD, m.same(U8(0)), x)
	}
	m.exponent(x, exponent)
	return m.fresh(VORPD, m.number(1), m.fresh(VANDPD, m.bits(1<<52-1), x))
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

// xoshiro steps the generators and leaves their output in out. The middle words trade registers, so a bundle takes an even number of steps.
func (m *drawer) xoshiro(out Op) {
	a, b, nextB, d := m.state[0], m.state[1], m.state[2], m.state[3]
	mixed, shifted := m.vector(), m.vector()
	VXORPD(b, d, mixed) // first, since the next step waits for this and the rotation
	VPADDQ(a, d, out)
	m.rotate(mixed, 45, d)
	VXORPD(mixed, a, a)
	VPSLLQ(U8(17), b, shifted)
	if m.wide() {
		const xorOfThree = U8(0x96)
		VPTERNLOGQ(xorOfThree, a, shifted, b)
	} else {
		VXORPD(shifted, b, b)
		VXORPD(a, b, b)
	}
	m.state[1], m.state[2] = nextB, b
}

func (m *machine) rotate(x Op, by uint8, dst Op) {
	if m.wide() {
		VPROLQ(U8(by), x, dst)
		return
	}
	low := m.vector()
	VPSRLQ(U8(64-by), x, low)
	VPSLLQ(U8(by), x, dst)
	VORPD(low, dst, dst)
}
