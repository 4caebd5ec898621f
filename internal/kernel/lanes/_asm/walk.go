package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (m *machine) walkKernel() {
	const signature = "func(claims, earned, waits, times, losses []Row, p *Position, rate, horizon, ceiling float64) bool"
	m = m.narrowed()
	m.function("walk", signature, func() {
		claims, earned, waits, times, losses := m.slice("claims"), m.slice("earned"), m.slice("waits"), m.slice("times"), m.slice("losses")
		p, end, open := m.pointer("p"), size("claims"), GP32()
		timeSums, timeCarries, lossSums, lossCarries, peaks := p.field(0), p.field(1), p.field(2), p.field(3), p.field(4)
		rate, horizon, one := m.scalar("rate"), m.scalar("horizon"), m.number(1)
		walk := func(record bool) {
			m.columns(func(column reg.Register) {
				waited, lost, peak := m.load(timeCarries.in(column)), m.load(lossCarries.in(column)), m.load(peaks.in(column))
				timeBefore, lossBefore := m.load(timeSums.in(column)), m.load(lossSums.in(column))
				var time, loss, inTime bundle
				m.down(column, end, func(offset reg.Register) {
					// Adding a product with 1 rounds as adding does, and lets the multipliers share the adders' work.
					m.addProduct(waited, one, waits.in(offset))
					m.addProduct(lost, one, m.subProduct(m.load(claims.in(offset)), rate, earned.in(offset)))
					time, loss = m.add(waited, timeBefore), m.add(lost, lossBefore)
					if record {
						m.store(time, times.in(offset))
						m.store(loss, losses.in(offset))
					}
					inTime = m.compare(time, atMost, horizon)
					m.raise(peak, loss, inTime)
				})
				m.store(m.sub(waited, m.sub(time, timeBefore)), timeCarries.in(column))
				m.store(m.sub(lost, m.sub(loss, lossBefore)), lossCarries.in(column))
				m.store(time, timeSums.in(column))
				m.store(loss, lossSums.in(column))
				m.store(peak, peaks.in(column))
				m.restrict(inTime, peak, atMost, m.scalar("ceiling"))
				for _, mask := range inTime {
					ORL(m.maskBits(mask).As32(), open)
				}
			})
		}
		XORL(open, open)
		m.ifEmpty("times", func() { walk(false) }, func() { walk(true) })
		TESTL(open, open)
		SETNE(slot(ReturnIndex(0)))
	})
}

// raise lifts a peak, which is not negative, to x where the mask holds.
func (m *machine) raise(peak, x, mask bundle) {
	if m.wide() {
		m.emit(VMAXPD, peak, x, mask, peak)
		return
	}
	m.emit(VMAXPD, peak, m.fresh(VANDPD, mask, x), peak)
}

// restrict clears a mask where a comparison fails.
func (m *machine) restrict(mask, a bundle, predicate uint8, b bundle) {
	if m.wide() {
		m.emit(VCMPPD, m.same(U8(predicate)), b, a, mask, mask)
		return
	}
	m.emit(VANDPD, m.compare(a, predicate, b), mask, mask)
}

func (m *machine) maskBits(mask Op) reg.GPVirtual {
	bits := GP64()
	if m.wide() {
		KMOVB(mask, bits.As32())
	} else {
		VMOVMSKPD(mask, bits.As32())
	}
	return bits
}

func (m *machine) aboveKernel() {
	m.function("above", "func(a, b *Row) uint64", func() {
		a, b, set := m.pointer("a"), m.pointer("b"), GP64()
		XORQ(set, set)
		for offset := 0; offset < rowBytes; offset += m.unroll * m.bytes {
			for i, mask := range m.compare(m.load(m.at(Mem{Base: b.base, Disp: offset})), less, m.at(Mem{Base: a.base, Disp: offset})) {
				bits := m.maskBits(mask)
				SHLQ(U8((offset+i*m.bytes)/8), bits)
				ORQ(bits, set)
			}
		}
		MOVQ(set, slot(ReturnIndex(0)))
	})
}

func (m *machine) untilKernel() {
	m.function("until", "func(times, losses []Row, due, peaks, next *Row)", func() {
		times, losses, end := m.slice("times"), m.slice("losses"), size("times")
		dues, peaks, nexts := m.pointer("due"), m.pointer("peaks"), m.pointer("next")
		m.columns(func(column reg.Register) {
			due, peak, next := m.load(dues.in(column)), m.load(peaks.in(column)), m.load(m.number(math.Inf(1)))
			m.down(column, end, func(offset reg.Register) {
				time := m.load(times.in(offset))
				inTime := m.compare(time, atMost, due)
				m.raise(peak, m.load(losses.in(offset)), inTime)
				m.emit(VMINPD, next, m.pick(inTime, m.number(math.Inf(1)), time), next)
			})
			m.store(peak, peaks.in(column))
			m.store(next, nexts.in(column))
		})
	})
}

func (m *machine) mergeKernel() {
	m = m.narrowed()
	m.function("merge", "func(waits, incomeWaits, leads []Row, c *Clocks, slack float64)", func() {
		waits, incomeWaits, leads, c := m.slice("waits"), m.slice("incomeWaits"), m.slice("leads"), m.pointer("c")
		nows, claims, incomes := c.field(0), c.field(1), c.field(2)
		slack, zero, one := m.scalar("slack"), m.number(0), m.number(1)
		m.rowByRow(size("waits"), func(offset, column reg.Register) {
			claim, income := m.load(claims.in(column)), m.load(incomes.in(column))
			step := m.smaller(claim, income)
			now := m.add(step, nows.in(column))
			claim, income = m.sub(claim, step), m.sub(income, step)
			lead := m.subProduct(m.load(income), slack, now)
			isClaim := m.compare(zero, less, lead)
			m.store(m.pick(isClaim, m.add(claim, waits.in(offset)), claim), claims.in(column))
			m.store(m.pick(isClaim, income, m.add(income, incomeWaits.in(offset))), incomes.in(column))
			m.store(m.pick(isClaim, zero, one), incomeWaits.in(offset))
			m.store(step, waits.in(offset))
			m.store(lead, leads.in(offset))
			m.store(now, nows.in(column))
		})
	})
}

func (m *machine) discountKernel() {
	m = m.narrowed()
	m.function("discount", "func(claims, premiums, rates []Row, a *Account, persistence, early, slack float64)", func() {
		claims, premiums, rates, a := m.slice("claims"), m.slice("premiums"), m.slice("rates"), m.pointer("a")
		lastRates, lastFactors := a.field(0), a.field(1)
		persistence, early, slack := m.scalar("persistence"), m.scalar("early"), m.scalar("slack")
		zero, one, mostRate, leastDiscount := m.number(0), m.number(1), m.number(1e270), m.number(1e-280)
		m.rowByRow(size("claims"), func(offset, column reg.Register) {
			rate := m.smaller(m.addProduct(m.load(rates.in(offset)), persistence, lastRates.in(column)), mostRate)
			factor := m.larger(m.div(m.load(lastFactors.in(column)), m.add(rate, one)), leastDiscount)
			premium := m.mulAdd(m.mul(early, premiums.in(offset)), rate, premiums.in(offset))
			loss := m.sub(m.load(claims.in(offset)), premium)
			loss = m.pick(m.compare(loss, notEqual, zero), m.subProduct(m.load(loss), slack, premium), loss)
			m.store(m.mul(loss, factor), claims.in(offset))
			m.store(factor, rates.in(offset))
			m.store(factor, lastFactors.in(column))
			m.store(rate, lastRates.in(column))
		})
	})
}
