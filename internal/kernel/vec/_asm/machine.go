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

type vector = reg.VecPhysical

// A machine emits code for one register width. It hands out vector registers itself,
// because avo would let an AVX2 kernel overflow into registers that only AVX-512 has.
type machine struct {
	name      string
	lanes     int
	registers int
	busy      [32]bool
	labels    int
	constants map[float64]Mem
}

func (m *machine) wide() bool { return m.lanes == 8 }
func (m *machine) bytes() int { return 8 * m.lanes }

// function emits a kernel whose name ends in the machine's.
func (m *machine) function(name, signature string, body func()) {
	TEXT(name+m.name, NOSPLIT, signature)
	Pragma("noescape")
	m.busy, m.labels = [32]bool{}, 0
	body()
	VZEROUPPER()
	RET()
}

func (m *machine) take() vector {
	for i := range m.registers {
		if !m.busy[i] {
			m.busy[i] = true
			size := reg.S256
			if m.wide() {
				size = reg.S512
			}
			return reg.Vector.Lookup(reg.Index(i), size).(vector)
		}
	}
	log.Panicf("%s is out of vector registers", m.name)
	return nil
}

func (m *machine) release(vectors ...vector) {
	for _, v := range vectors {
		m.busy[v.PhysicalIndex()] = false
	}
}

// fresh emits an instruction whose destination is a new register.
func (m *machine) fresh(instruction func(...Op), sources ...Op) vector {
	v := m.take()
	instruction(append(sources, v)...)
	return v
}

func (m *machine) zeros(count int) []vector {
	vectors := make([]vector, count)
	for i := range vectors {
		v := m.take()
		VXORPD(v, v, v)
		vectors[i] = v
	}
	return vectors
}

// constant broadcasts a number into a new register.
func (m *machine) constant(value float64) vector {
	if m.constants == nil {
		m.constants = map[float64]Mem{}
	}
	if _, ok := m.constants[value]; !ok {
		m.constants[value] = ConstData(fmt.Sprintf("constant%s_%d", m.name, len(m.constants)), U64(math.Float64bits(value)))
	}
	return m.fresh(VBROADCASTSD, m.constants[value])
}

// scalar broadcasts a float64 parameter into a new register.
func (m *machine) scalar(name string) vector {
	v := m.take()
	VMOVSD(slot(Param(name)), v.AsX())
	VBROADCASTSD(v.AsX(), v)
	return v
}

// slot returns the address of a parameter or result. avo's Load and Store would mix in slow SSE moves.
func slot(c gotypes.Component) Mem {
	resolved, err := c.Resolve()
	if err != nil {
		log.Panic(err)
	}
	return resolved.Addr
}

func (m *machine) label(name string) LabelRef {
	m.labels++
	return LabelRef(fmt.Sprint(name, m.labels))
}

// while repeats body as long as counter ≥ step, and takes step off the counter each time.
func (m *machine) while(counter reg.Register, step int, body func()) {
	loop, done := m.label("loop"), m.label("done")
	CMPQ(counter, U32(step))
	JL(done)
	Label(string(loop))
	body()
	SUBQ(U32(step), counter)
	CMPQ(counter, U32(step))
	JGE(loop)
	Label(string(done))
}

// unlessZero runs body if the register is not zero.
func (m *machine) unlessZero(r reg.Register, body func()) {
	skip := m.label("skip")
	TESTQ(r, r)
	JZ(skip)
	body()
	Label(string(skip))
}

func base(slice string) reg.Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) reg.Register { return Load(Param(slice).Len(), GP64()) }

func copyOf(source Op) reg.Register {
	r := GP64()
	MOVQ(source, r)
	return r
}
