package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	rounder = 0x1p52 + 1023
	ln2High = 0x1.62e42fefa39efp-1
	ln2Low  = math.Ln2 - ln2High
)

func (m *machine) elementaryKernels() {
	m.mapping("logs", "", func(x bundle) bundle { return m.log(x, 1) })
	m.mapping("exps", ", scale, less float64", m.exp)
	m.mapping("affine", ", shift, factor, least, most float64", func(x bundle) bundle {
		return m.smaller(m.larger(m.mulAdd(x, m.scalar("factor"), m.scalar("shift")), m.scalar("least")), m.scalar("most"))
	})
}

// mapping emits a kernel that applies a function to every element of dst.
func (m *machine) mapping(name, parameters string, f func(bundle) bundle) {
	m.function(name, "func(dst []Row"+parameters+")", func() {
		dst := m.slice("dst")
		m.sweep(size("dst"), func(offset reg.Register) { m.store(f(m.load(dst.in(offset))), dst.in(offset)) })
	})
}

// horner evaluates the series that package lanes holds under the given name.
func (m *machine) horner(series string, terms int, x bundle) bundle {
	term := func(i int) Mem { return NewDataAddr(Symbol{Name: "·" + series}, 8*i) }
	sum := m.each(func(int) Op { return m.broadcast(term(0))[0] })
	for i := 1; i < terms; i++ {
		m.mulAdd(sum, x, m.broadcast(term(i)))
	}
	return sum
}

// log returns the logarithm times a sign, which costs nothing.
func (m *machine) log(x bundle, sign float64) bundle {
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	moved := m.fresh(VPADDQ, m.bits(math.Float64bits(1)-rootHalf), x)
	k := m.sub(m.fresh(VORPD, m.number(0x1p52), m.fresh(VPSRLQ, m.same(U8(52)), moved)), m.number(rounder))
	mantissa := m.fresh(VPADDQ, m.bits(rootHalf), m.fresh(VANDPD, m.bits(1<<52-1), moved))
	one := m.number(1)
	first, second := mantissa, one
	if sign < 0 {
		first, second = one, mantissa
	}
	s := m.div(m.sub(first, second), m.add(mantissa, one))
	return m.addProduct(m.mul(m.horner("logSeries", 7, m.mul(s, s)), s), k, m.number(sign*math.Ln2))
}

func (m *machine) exp(x bundle) bundle {
	x = m.smaller(m.larger(m.mul(x, m.scalar("scale")), m.number(-708)), m.number(709))
	rounded := m.mulAdd(m.load(x), m.number(math.Log2E), m.number(rounder))
	k, power := m.sub(rounded, m.number(rounder)), m.fresh(VPSLLQ, m.same(U8(52)), rounded)
	rest := m.addProduct(m.addProduct(x, k, m.number(-ln2High)), k, m.number(-ln2Low))
	return m.mulAdd(m.mul(m.horner("expSeries", 11, rest), rest), power, m.sub(power, m.scalar("less")))
}
