package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func vecKernels(m *machine) {
	m.function("dot", "func(a, b []float64) (sum float64)", m.dot)
	m.function("addScaled", "func(dst []float64, weight float64, src []float64)", m.addScaled)
	m.function("addMix", "func(dst, start, weights []float64, rows [][]float64, column int)", m.addMix)
	m.function("correlate", "func(dst, taps, src []float64)", m.correlate)
	m.function("weigh", "func(dst, src, factors []float64, scale float64) (sum, squares, peak float64)", m.weigh)
	m.function("weighPositive", "func(dst, src, factors []float64, scale float64)", m.weighPositive)
}

func (m *machine) dot() {
	a, b, sums := base("a"), base("b"), m.zeros(8)
	m.sweep(length("a"), len(sums), func(t tile) {
		for i := range t.vectors {
			v := t.load(a, i)
			t.combine(VFMADD231PD, b, i, v, sums[i])
			m.release(v)
		}
	})
	m.reduce(VADDPD, sums, "sum")
}

func (m *machine) addScaled() {
	dst, src, weight := base("dst"), base("src"), m.scalar("weight")
	m.sweep(length("dst"), 4, func(t tile) {
		sums := make([]vector, t.vectors)
		for i := range sums {
			sums[i] = t.load(dst, i)
			t.combine(VFMADD231PD, src, i, weight, sums[i])
		}
		t.store(dst, 0, sums...)
	})
}

func (m *machine) addMix() {
	const sliceHeader = 24
	dst, start, hasStart, column := base("dst"), base("start"), length("start"), Load(Param("column"), GP64())
	m.sweep(length("dst"), 8, func(t tile) {
		sums := m.zeros(t.vectors)
		m.unlessZero(hasStart, func() {
			for i, sum := range sums {
				t.combine(VADDPD, start, i, sum, sum)
			}
		})
		weights, rows := base("weights"), base("rows")
		m.while(length("weights"), 1, func() {
			weight, row := m.fresh(VBROADCASTSD, Mem{Base: weights}), copyOf(Mem{Base: rows})
			LEAQ(Mem{Base: row, Index: column, Scale: 8}, row)
			for i, sum := range sums {
				t.combine(VFMADD231PD, row, i, weight, sum)
			}
			m.release(weight)
			ADDQ(U8(8), weights)
			ADDQ(U8(sliceHeader), rows)
		})
		t.store(dst, 0, sums...)
	})
}

// correlate takes taps four at a time, one vector apart. They then need the same source vectors,
// which matters because an unaligned load costs as much as two multiply-adds.
func (m *machine) correlate() {
	const group = 4
	dst := base("dst")
	m.sweep(length("dst"), m.registers/2, func(t tile) {
		sums, taps, src, left := m.zeros(t.vectors), base("taps"), base("src"), length("taps")
		advance := func(bytes int) {
			ADDQ(U32(bytes), taps)
			ADDQ(U32(bytes), src)
		}
		for _, together := range []int{group, group / 2} {
			m.while(left, together*m.lanes, func() {
				m.while(copyOf(U32(m.lanes)), 1, func() {
					t.addTaps(sums, taps, src, together)
					advance(8)
				})
				advance((together - 1) * m.bytes())
			})
		}
		m.while(left, 1, func() {
			t.addTaps(sums, taps, src, 1)
			advance(8)
		})
		t.store(dst, 0, sums...)
	})
}

// addTaps adds to the sums the terms of count taps that lie one vector apart.
func (t tile) addTaps(sums []vector, taps, src reg.Register, count int) {
	weights := make([]vector, count)
	for k := range weights {
		weights[k] = t.fresh(VBROADCASTSD, Mem{Base: taps, Disp: k * t.bytes()})
	}
	for i := range len(sums) + count - 1 {
		v := t.load(src, i)
		for k, weight := range weights {
			if 0 <= i-k && i-k < len(sums) {
				VFMADD231PD(v, weight, sums[i-k])
			}
		}
		t.release(v)
	}
	t.release(weights...)
}

// products stores src·scale·factors, or src·scale if there are no factors, after showing each vector to visit.
func (m *machine) products(visit func(i int, product vector)) {
	dst, src, factors, count, scale := base("dst"), base("src"), base("factors"), length("dst"), m.scalar("scale")
	run := func(weighted bool) {
		m.sweep(count, 4, func(t tile) {
			for i := range t.vectors {
				v := m.take()
				t.combine(VMULPD, src, i, scale, v)
				if weighted {
					t.combine(VMULPD, factors, i, v, v)
				}
				visit(i, v)
				t.store(dst, i, v)
			}
		})
	}
	m.unlessZero(length("factors"), func() {
		run(true)
		XORQ(count, count)
	})
	run(false)
}

func (m *machine) weigh() {
	sums, squares, peaks := m.zeros(4), m.zeros(4), m.zeros(4)
	m.products(func(i int, v vector) {
		VADDPD(v, sums[i], sums[i])
		VFMADD231PD(v, v, squares[i])
		VMAXPD(v, peaks[i], peaks[i])
	})
	m.reduce(VADDPD, sums, "sum")
	m.reduce(VADDPD, squares, "squares")
	m.reduce(VMAXPD, peaks, "peak")
}

func (m *machine) weighPositive() {
	zero := m.zeros(1)[0]
	m.products(func(_ int, v vector) { VMAXPD(zero, v, v) })
}
