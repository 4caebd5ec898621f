package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of Choices.
const (
	tableBytes   = 8 * 8
	valuesOffset = 7 * tableBytes
	usedOffset   = 8 * tableBytes
)

func (m *drawer) chooseSteps() []step {
	states, gates, last := m.slice("states"), m.slice("gates"), m.pointer("last")
	choices, cutsEnd := m.pointer("c").base, GP64()
	IMUL3Q(U32(tableBytes), Mem{Base: choices, Disp: usedOffset}, cutsEnd)
	return single(func() {
		uniform, column := m.uniform(), columnOf(m.offset)
		lookUp, next := m.lookUp(m.load(last.in(column))), m.load(m.bits(0))
		m.loop(U32(0), cutsEnd, tableBytes, func(cut reg.Register) {
			m.count(next, m.compare(lookUp(Mem{Base: choices, Index: cut, Scale: 1}), less, uniform))
		})
		m.ifEmpty("gates", func() {}, func() {
			m.store(m.pick(m.compare(m.number(0), less, gates.in(m.offset)), next, m.load(last.in(column))), next)
		})
		m.store(next, last.in(column))
		m.store(next, states.in(m.offset))
		m.store(m.lookUp(next)(Mem{Base: choices, Disp: valuesOffset}), m.out)
	})
}

// lookUp returns a function that reads the given entries of a table of eight.
func (m *machine) lookUp(entries bundle) func(table Mem) bundle {
	if m.wide() {
		return func(table Mem) bundle {
			held := m.vector()
			VMOVUPD(table, held)
			return m.fresh(VPERMPD, m.same(held), entries)
		}
	}
	// AVX2 permutes only 32-bit halves, within four entries. The sign bit then says which four.
	shifted := func(by uint8) bundle { return m.fresh(VPSLLQ, m.same(U8(by)), entries) }
	halves := m.fresh(VORPD, m.fresh(VORPD, shifted(1), shifted(33)), m.fresh(VORPD, shifted(61), m.bits(1<<32)))
	return func(table Mem) bundle {
		return m.pick(halves, m.fresh(VPERMPS, m.same(table.Offset(32)), halves), m.fresh(VPERMPS, m.same(table), halves))
	}
}

// count adds 1 to the integers where the mask holds.
func (m *machine) count(total, mask bundle) {
	if m.wide() {
		m.emit(VPADDQ, m.bits(1), total, mask, total)
		return
	}
	m.emit(VPSUBQ, mask, total, total)
}

func (m *machine) replaceKernel() {
	m.function("replace", "func(dst, src, keys []Row, key, factor float64)", func() {
		dst, src, keys := m.slice("dst"), m.slice("src"), m.slice("keys")
		key, factor := m.scalar("key"), m.scalar("factor")
		m.sweep(size("dst"), func(offset reg.Register) {
			found := m.compare(key, equal, keys.in(offset))
			m.store(m.pick(found, m.mul(factor, src.in(offset)), m.load(dst.in(offset))), dst.in(offset))
		})
	})
}
