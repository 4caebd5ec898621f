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

	logTerms = 7
)

func (m *machine) elementaryKernels() {
	m.mapping("logs", "", m.log)
	m.mapping("exps", ", scale, less float64", m.exp)
	m.mapping("affine", ", shift, factor, least, most float64", func(x bundle) bundle {
		return m.smaller(m.larger(m.mulAdd(x, m.scalar("factor"), m.scalar("shift")), m.scalar("least")), m.scalar("most"))
	})
	m.function("addProducts", "func(a, b []Row, sum *Row)", func() {
		a, b, sum, end := m.slice("a"), m.slice("b"), m.pointer("sum"), size("a")
		m.columns(func(column reg.Register) {
			products := m.load(m.number(0))
			m.down(column, end, func(offset reg.Register) { m.addProduct(products, m.load(a.in(offset)), b.in(offset)) })
			m.store(m.add(products, sum.in(column)), sum.in(column))
		})
	})
}

// mapping emits a kernel that applies a function to every element of dst.
func (m *machine) mapping(name, parameters string, f func(bundle) bundle) {
	m.function(name, "func(dst []Row"+parameters+")", func() {
		dst := m.slice("dst")
		m.sweep(size("dst"), func(offset reg.Register) { m.store(f(m.load(dst.in(offset))), dst.in(offset)) })
	})
}

// series returns the terms that package lanes holds under the given name.
func series(name string, count int) []Op {
	return scalars(NewDataAddr(Symbol{Name: "·" + name}, 0), count)
}

// scalars returns the addresses of consecutive numbers.
func scalars(first Mem, count int) []Op {
	addresses := make([]Op, count)
	for i := range addresses {
		addresses[i] = first.Offset(8 * i)
	}
	return addresses
}

func (m *machine) horner(terms []Op, x bundle) bundle {
	sum := m.each(func(int) Op { return m.broadcast(terms[0])[0] })
	for _, term := range terms[1:] {
		m.mulAdd(sum, x, m.broadcast(term))
	}
	return sum
}

// exponent reads the exponent field into dst, with the sign as its top bit, and takes off the bias.
func (m *machine) exponent(x, dst bundle) bundle {
	field := m.fresh(VORPD, m.number(0x1p52), m.fresh(VPSRLQ, m.same(U8(52)), x))
	return m.emit(VSUBPD, m.number(rounder), field, dst)
}

func (m *machine) log(x bundle) bundle {
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	moved := m.fresh(VPADDQ, m.bits(math.Float64bits(1)-rootHalf), x)
	k, mantissa, one := m.exponent(moved, m.vectors()), m.fresh(VPADDQ, m.bits(rootHalf), m.fresh(VANDPD, m.bits(1<<52-1), moved)), m.number(1)
	s := m.div(m.sub(mantissa, one), m.add(mantissa, one))
	return m.addProduct(m.mul(m.horner(series("logSeries", logTerms), m.mul(s, s)), s), k, m.number(math.Ln2))
}

func (m *machine) exp(x bundle) bundle {
	x = m.smaller(m.larger(m.mul(x, m.scalar("scale")), m.number(-708)), m.number(709))
	rounded := m.mulAdd(m.load(x), m.number(math.Log2E), m.number(rounder))
	k, power := m.sub(rounded, m.number(rounder)), m.fresh(VPSLLQ, m.same(U8(52)), rounded)
	rest := m.addProduct(m.addProduct(x, k, m.number(-ln2High)), k, m.number(-ln2Low))
	return m.mulAdd(m.mul(m.horner(series("expSeries", 11), rest), rest), power, m.sub(power, m.scalar("less")))
}
