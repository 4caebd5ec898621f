package main

import (
	"fmt"
	"log"
	"math"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowBytes is the size of a Row.
const rowBytes = 64 * 8

// The predicates of VCMPPD. Only notEqual holds for NaN.
const (
	equal    = 0x00
	notEqual = 0x04
	less     = 0x11
	atMost   = 0x12
)

// A bundle is several vectors that go through the same instructions, interleaved to hide their latency.
type bundle []Op

// A machine emits code for one register width, with unroll vectors to a bundle.
type machine struct {
	name          string
	bytes, unroll int
	stride        int // the bytes from one vector of a bundle to the next in memory
	labels        int
	constants     map[uint64]Mem
}

func (m *machine) wide() bool { return m.bytes == 64 }

// narrowed returns the same machine with smaller bundles, for a kernel that needs many registers.
func (m *machine) narrowed() *machine {
	narrow := *m
	narrow.unroll /= 2
	return &narrow
}

func (m *machine) function(name, signature string, body func()) {
	TEXT(name+m.name, NOSPLIT, signature)
	Pragma("noescape")
	m.labels = 0
	body()
	VZEROUPPER()
	RET()
}

func (m *machine) vector() reg.VecVirtual {
	if m.wide() {
		return ZMM()
	}
	return YMM()
}

func (m *machine) each(build func(i int) Op) bundle {
	b := make(bundle, m.unroll)
	for i := range b {
		b[i] = build(i)
	}
	return b
}

func (m *machine) vectors() bundle { return m.each(func(int) Op { return m.vector() }) }

func (m *machine) same(operand Op) bundle { return m.each(func(int) Op { return operand }) }

// emit writes an instruction once for each vector, and returns its destination, which is the last operand.
func (m *machine) emit(instruction func(...Op), operands ...bundle) bundle {
	for i := range m.unroll {
		var row []Op
		for _, b := range operands {
			row = append(row, b[i])
		}
		instruction(row...)
	}
	return operands[len(operands)-1]
}

// fresh emits an instruction whose destination is new.
func (m *machine) fresh(instruction func(...Op), sources ...bundle) bundle {
	return m.emit(instruction, append(sources, m.vectors())...)
}

// at is the bundle that starts at an address.
func (m *machine) at(address Mem) bundle {
	return m.each(func(i int) Op { return address.Offset(i * m.stride) })
}

func (m *machine) load(source bundle) bundle { return m.fresh(VMOVUPD, source) }
func (m *machine) store(source, dst bundle)  { m.emit(VMOVUPD, source, dst) }

// broadcast fills a vector with the number at an address, or returns the register that already holds it.
func (m *machine) broadcast(number Op) bundle {
	if !IsMem(number) {
		return m.same(number)
	}
	v := m.vector()
	VBROADCASTSD(number, v)
	return m.same(v)
}

// hold replaces the addresses of numbers by registers that hold them. Only AVX-512 has the registers to spare.
func (m *machine) hold(numbers []Op) {
	if m.wide() {
		for i, address := range numbers {
			numbers[i] = m.broadcast(address)[0]
		}
	}
}

func (m *machine) constant(pattern uint64) Mem {
	if _, ok := m.constants[pattern]; !ok {
		m.constants[pattern] = ConstData(fmt.Sprintf("bits%016x", pattern), U64(pattern))
	}
	return m.constants[pattern]
}

func (m *machine) bits(pattern uint64) bundle { return m.broadcast(m.constant(pattern)) }
func (m *machine) number(x float64) bundle    { return m.bits(math.Float64bits(x)) }

// scalar broadcasts a 64-bit parameter.
func (m *machine) scalar(name string) bundle { return m.broadcast(slot(Param(name))) }

func slot(c gotypes.Component) Mem {
	resolved, err := c.Resolve()
	if err != nil {
		log.Panic(err)
	}
	return resolved.Addr
}

// In these, as in the formulas, a comes first. Only b may be in memory.
func (m *machine) add(a, b bundle) bundle     { return m.fresh(VADDPD, b, a) }
func (m *machine) sub(a, b bundle) bundle     { return m.fresh(VSUBPD, b, a) }
func (m *machine) mul(a, b bundle) bundle     { return m.fresh(VMULPD, b, a) }
func (m *machine) div(a, b bundle) bundle     { return m.fresh(VDIVPD, b, a) }
func (m *machine) larger(a, b bundle) bundle  { return m.fresh(VMAXPD, b, a) }
func (m *machine) smaller(a, b bundle) bundle { return m.fresh(VMINPD, b, a) }

// mulAdd sets x to x·factor + term.
func (m *machine) mulAdd(x, factor, term bundle) bundle { return m.emit(VFMADD213PD, term, factor, x) }

// addProduct sets x to x + a·b.
func (m *machine) addProduct(x, a, b bundle) bundle { return m.emit(VFMADD231PD, b, a, x) }

// subProduct sets x to x − a·b.
func (m *machine) subProduct(x, a, b bundle) bundle { return m.emit(VFNMADD231PD, b, a, x) }

// compare returns a mask: in mask registers for AVX-512, and in vectors for AVX2.
func (m *machine) compare(a bundle, predicate uint8, b bundle) bundle {
	if m.wide() {
		return m.emit(VCMPPD, m.same(U8(predicate)), b, a, m.each(func(int) Op { return K() }))
	}
	return m.fresh(VCMPPD, m.same(U8(predicate)), b, a)
}

// pick returns yes where the mask holds, and no elsewhere.
func (m *machine) pick(mask, yes, no bundle) bundle {
	if m.wide() {
		return m.fresh(VBLENDMPD, yes, no, mask)
	}
	return m.fresh(func(o ...Op) { VBLENDVPD(o[0], o[1], o[2], o[3]) }, mask, yes, no)
}

func (m *machine) label() LabelRef {
	m.labels++
	return LabelRef(fmt.Sprint("label", m.labels))
}

// ifEmpty runs one body if a slice parameter is empty, and the other if not.
func (m *machine) ifEmpty(name string, empty, otherwise func()) {
	second, after := m.label(), m.label()
	CMPQ(slot(Param(name).Len()), U8(0))
	JEQ(second)
	otherwise()
	JMP(after)
	Label(string(second))
	empty()
	Label(string(after))
}

// loop runs body// loop runs body at least once, for each offset from start up to end in the given steps.
func (m *machine) loop(start, end Op, step int, body func(offset reg.Register)) {
	offset, again := GP64(), m.label()
	MOVQ(start, offset)
	Label(string(again))
	body(offset)
	ADDQ(U32(step), offset)
	CMPQ(offset, end)
	JL(again)
}

// A step emits part of the work on a bundle, and leaves its results in registers. Its stage counts from 0.
type step struct {
	stage int
	emit  func()
}

// single is work that needs only one stage.
func single(emit func()) []step { return []step{{0, emit}} }

// pipeline takes each bundle from offset up to end through the steps, and keeps offset at the bundle in the last stage.
// Each turn of the loop runs the steps in their order, each stage on a different bundle, so that none waits for another.
// So a step must come before the one that overwrites its input, and there must be a bundle for each stage but the last.
func (m *machine) pipeline(offset, end reg.Register, steps []step) {
	last, bundleBytes := 0, m.unroll*m.stride
	for _, s := range steps {
		last = max(last, s.stage)
	}
	turn := func(from, to int) {
		for _, s := range steps {
			if from <= s.stage && s.stage <= to {
				s.emit()
			}
		}
		if to == last {
			ADDQ(U32(bundleBytes), offset)
		}
	}
	for to := range last {
		turn(0, to)
	}
	limit, again, check := GP64(), m.label(), m.label()
	LEAQ(Mem{Base: end, Disp: -last * bundleBytes}, limit)
	JMP(check)
	Label(string(again))
	turn(0, last)
	Label(string(check))
	CMPQ(offset, limit)
	JB(again)
	for from := 1; from <= last; from++ {
		turn(from, last)
	}
}

// sweep runs body for each bundle of the rows that end at the given offset.
func (m *machine) sweep(end Op, body func(offset reg.Register)) {
	m.loop(U32(0), end, m.unroll*m.bytes, body)
}

// rowByRow is sweep for a kernel that also needs the bundle's offset within its row.
func (m *machine) rowByRow(end Op, body func(offset, column reg.Register)) {
	m.sweep(end, func(offset reg.Register) { body(offset, columnOf(offset)) })
}

func columnOf(offset reg.Register) reg.Register {
	column := GP64()
	MOVQ(offset, column)
	ANDQ(U32(rowBytes-1), column)
	return column
}

// columns runs body for each bundle of a row. Given that bundle's offset, down then visits it in every row.
func (m *machine) columns(body func(column reg.Register)) { m.sweep(U32(rowBytes), body) }

func (m *machine) down(column, end reg.Register, body func(offset reg.Register)) {
	m.loop(column, end, rowBytes, body)
}

// An array is the address of a slice's or a struct's first row.
type array struct {
	*machine
	base reg.Register
	skip int
}

func (m *machine) slice(name string) array   { return array{m, Load(Param(name).Base(), GP64()), 0} }
func (m *machine) pointer(name string) array { return array{m, Load(Param(name), GP64()), 0} }

// field returns a struct's row of the given number.
func (a array) field(number int) array { return array{a.machine, a.base, number * rowBytes} }

func (a array) in(offset reg.Register) bundle {
	return a.at(Mem{Base: a.base, Index: offset, Scale: 1, Disp: a.skip})
}

// size returns the bytes in a slice of rows.
func size(name string) reg.Register {
	n := Load(Param(name).Len(), GP64())
	IMUL3Q(U32(rowBytes), n, n)
	return n
}
