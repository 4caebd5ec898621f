package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// A pair holds one complex number in each lane. The functions here consume the pairs that they transform.
type pair struct{ re, im vector }

// A factor is a complex multiplier in registers or in memory.
type factor struct{ re, im Op }

func (p pair) factor() factor { return factor{p.re, p.im} }

func (m *machine) times(x pair, w factor) pair {
	re := m.fresh(VMULPD, w.re, x.re)
	VFNMADD231PD(w.im, x.im, re)
	VMULPD(w.re, x.im, x.im)
	VFMADD231PD(w.im, x.re, x.im)
	m.release(x.re)
	return pair{re, x.im}
}

// A splitter returns a + c·b and a − c·b for a real c of its own.
type splitter func(a, b vector) (sum, difference vector)

func (m *machine) split(a, b vector) (sum, difference vector) {
	difference = m.fresh(VSUBPD, b, a)
	VADDPD(b, a, a)
	m.release(b)
	return a, difference
}

func (m *machine) splitScaled(c vector) splitter {
	return func(a, b vector) (sum, difference vector) {
		sum = m.fresh(VMOVAPD, a)
		VFMADD231PD(c, b, sum)
		VFNMADD231PD(c, b, a)
		m.release(b)
		return sum, a
	}
}

// plain returns a ± c·b.
func (s splitter) plain(a, b pair) (sum, difference pair) {
	sum.re, difference.re = s(a.re, b.re)
	sum.im, difference.im = s(a.im, b.im)
	return sum, difference
}

// turned returns a ± i·c·b.
func (s splitter) turned(a, b pair) (sum, difference pair) {
	difference.re, sum.re = s(a.re, b.im)
	sum.im, difference.im = s(a.im, b.re)
	return sum, difference
}

// dft loads the constants of a radix, and returns an emitter of y[c] = Σ x[j]·e^{2πi·cj/radix}.
func (m *machine) dft(radix int) func(x []pair) []pair {
	switch radix {
	case 2:
		return m.dft2
	case 3:
		half, sine := m.constant(0.5), m.constant(math.Sqrt(3)/2)
		return func(x []pair) []pair { return m.dft3(x, half, sine) }
	case 4:
		return m.dft4
	}
	sine := m.constant(math.Sqrt2 / 2)
	return func(x []pair) []pair { return m.dft8(x, sine) }
}

func (m *machine) dft2(x []pair) []pair {
	sum, difference := splitter(m.split).plain(x[0], x[1])
	return []pair{sum, difference}
}

func (m *machine) dft3(x []pair, half, sine vector) []pair {
	y := make([]pair, 3)
	sum, difference := splitter(m.split).plain(x[1], x[2])
	y[0] = pair{m.fresh(VADDPD, sum.re, x[0].re), m.fresh(VADDPD, sum.im, x[0].im)}
	VFNMADD231PD(half, sum.re, x[0].re)
	VFNMADD231PD(half, sum.im, x[0].im)
	m.release(sum.re, sum.im)
	y[1], y[2] = m.splitScaled(sine).turned(x[0], difference)
	return y
}

func (m *machine) dft4(x []pair) []pair {
	y, unit := make([]pair, 4), splitter(m.split)
	even, odd := m.dft2([]pair{x[0], x[2]}), m.dft2([]pair{x[1], x[3]})
	y[0], y[2] = unit.plain(even[0], odd[0])
	y[1], y[3] = unit.turned(even[1], odd[1])
	return y
}

func (m *machine) dft8(x []pair, sine vector) []pair {
	y, unit, diagonal := make([]pair, 8), splitter(m.split), m.splitScaled(sine)
	odd, even := m.dft4([]pair{x[1], x[3], x[5], x[7]}), m.dft4([]pair{x[0], x[2], x[4], x[6]})
	for _, c := range []int{1, 3} { // times 1 + i
		odd[c].im, odd[c].re = m.split(odd[c].re, odd[c].im)
	}
	y[0], y[4] = unit.plain(even[0], odd[0])
	y[2], y[6] = unit.turned(even[2], odd[2])
	y[1], y[5] = diagonal.plain(even[1], odd[1])
	y[3], y[7] = diagonal.turned(even[3], odd[3])
	return y
}
