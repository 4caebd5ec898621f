package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (m *machine) growKernel() {
	m = m.narrowed()
	m.function("grow", "func(claims, premiums, factors, early, times, losses []Row, p *Position, f *Fund, t *Terms)", func() {
		claims, premiums, factors, early := m.slice("claims"), m.slice("premiums"), m.slice("factors"), m.slice("early")
		times, losses, p, f, t := m.slice("times"), m.slice("losses"), m.pointer("p"), m.pointer("f"), m.pointer("t")
		clocks, peaks := p.field(0), p.field(4)
		lastFactors, capitals, units, discounts, dividends := f.field(0), f.field(1), f.field(2), f.field(7), f.field(8)
		// There are too few registers to hold the numbers, so each is loaded where it is used.
		number := func(address Mem) func() bundle { return func() bundle { return m.broadcast(address) } }
		term := func(field int) func() bundle { return number(Mem{Base: t.base, Disp: 8 * field}) }
		constant := func(x float64) func() bundle { return number(m.constant(math.Float64bits(x))) }
		persistence, barrier, discount, slack, horizon := term(0), term(1), term(2), term(3), term(4)
		one, mostRate, leastDiscount, greatest, infinity := constant(1), constant(1e270), constant(1e-280), constant(math.MaxFloat64), constant(math.Inf(1))
		reciprocalBits, zero := number(m.constant(0x7fe<<52)), m.number(0)

		m.rowByRow(size("claims"), func(offset, column reg.Register) {
			accrue := func(sums, carries array, factor, gain, limit bundle) (total, kept bundle) {
				grown, added := m.mul(factor, sums.in(column)), m.addProduct(m.load(gain), factor, carries.in(column))
				total = m.add(grown, added)
				kept = m.smaller(total, limit)
				m.store(kept, sums.in(column))
				m.store(m.pick(m.compare(total, less, limit), m.sub(added, m.sub(total, grown)), zero), carries.in(column))
				return total, kept
			}
			factor := m.smaller(m.addProduct(m.load(factors.in(offset)), persistence(), lastFactors.in(column)), mostRate())
			m.store(factor, lastFactors.in(column))
			premium := m.load(premiums.in(offset))
			premium = m.pick(m.compare(zero, less, early.in(offset)), m.mul(premium, factor), premium)
			gain := m.sub(premium, claims.in(offset))
			gain = m.pick(m.compare(gain, notEqual, zero), m.addProduct(m.load(gain), slack(), premium), gain)

			grown := m.mul(factor, capitals.in(column))
			scale := m.fresh(VPSUBQ, m.fresh(VANDPD, m.larger(grown, units.in(column)), infinity()), reciprocalBits()) // +Inf has the bits of the exponent
			capital, unit := m.mul(grown, scale), m.larger(m.mul(scale, units.in(column)), leastDiscount())
			capital = m.pick(m.compare(capital, less, leastDiscount()), zero, capital)
			m.store(capital, capitals.in(column))
			m.store(unit, units.in(column))
			_, earned := accrue(f.field(3), f.field(4), m.mul(factor, scale), m.mul(gain, unit), greatest())
			surplus, kept := accrue(f.field(5), f.field(6), factor, gain, barrier())
			m.store(kept, claims.in(offset))

			time := m.add(one(), clocks.in(column))
			loss := m.pick(m.compare(surplus, less, zero), infinity(), m.div(m.sub(zero, earned), capital))
			peak := m.load(peaks.in(column))
			m.raise(peak, loss, m.compare(time, atMost, horizon()))
			m.store(time, clocks.in(column))
			m.store(time, times.in(offset))
			m.store(loss, losses.in(offset))
			m.store(peak, peaks.in(column))

			worth, paid := m.mul(discount(), discounts.in(column)), m.load(dividends.in(column))
			more := m.addProduct(m.load(paid), worth, m.larger(m.sub(surplus, barrier()), zero))
			m.store(m.pick(m.compare(peak, atMost, greatest()), more, paid), dividends.in(column))
			m.store(worth, discounts.in(column))
		})
	})
}
