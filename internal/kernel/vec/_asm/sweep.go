package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A tile is the run of vectors that one turn of a sweep handles.
type tile struct {
	*machine
	vectors int
	offset  reg.Register // of the tile, in bytes
	mask    reg.Register // set for the last, partial vector
}

// sweep covers count elements with tiles of widest vectors, then of half as many and so on, then a masked vector.
func (m *machine) sweep(count reg.Register, widest int, body func(tile)) {
	offset := copyOf(U32(0))
	for vectors := widest; vectors > 0; vectors /= 2 {
		m.while(count, vectors*m.lanes, func() {
			body(tile{m, vectors, offset, nil})
			ADDQ(U32(vectors*m.bytes()), offset)
		})
	}
	m.unlessZero(count, func() {
		mask := m.firstLanes(count)
		body(tile{m, 1, offset, mask})
		if !m.wide() {
			m.release(mask.(vector))
		}
	})
}

// firstLanes returns a mask that selects the lanes below count.
func (m *machine) firstLanes(count reg.Register) reg.Register {
	if m.wide() {
		bits := copyOf(U32(0)).(reg.GPVirtual)
		BTSQ(count, bits)
		DECQ(bits)
		KMOVB(bits.As32(), reg.K1)
		return reg.K1
	}
	mask, indices := m.take(), m.take()
	VMOVD(copyOf(U32(0x03020100)).(reg.GPVirtual).As32(), indices.AsX())
	VPMOVZXBQ(indices.AsX(), indices)
	VMOVQ(count, mask.AsX())
	VPBROADCASTQ(mask.AsX(), mask)
	VPCMPGTQ(indices, mask, mask)
	m.release(indices)
	return mask
}

func (t tile) address(slice reg.Register, i int) Mem {
	return Mem{Base: slice, Index: t.offset, Scale: 1, Disp: i * t.bytes()}
}

// load reads the tile's vector i of a slice into a new register. Masked lanes are zero.
func (t tile) load(slice reg.Register, i int) vector {
	v := t.take()
	switch {
	case t.mask == nil:
		VMOVUPD(t.address(slice, i), v)
	case t.wide():
		VMOVUPD_Z(t.address(slice, i), t.mask, v)
	default:
		VMASKMOVPD(t.address(slice, i), t.mask, v)
	}
	return v
}

// combine emits an instruction whose first operand is the tile's vector i of a slice.
func (t tile) combine(instruction func(...Op), slice reg.Register, i int, source, dst vector) {
	if t.mask == nil {
		instruction(t.address(slice, i), source, dst)
		return
	}
	v := t.load(slice, i)
	instruction(v, source, dst)
	t.release(v)
}

// store writes registers to a slice, from the tile's vector i on, and releases them.
func (t tile) store(slice reg.Register, i int, vectors ...vector) {
	for j, v := range vectors {
		switch {
		case t.mask == nil:
			VMOVUPD(v, t.address(slice, i+j))
		case t.wide():
			VMOVUPD(v, t.mask, t.address(slice, i+j))
		default:
			VMASKMOVPD(v, t.mask, t.address(slice, i+j))
		}
	}
	t.release(vectors...)
}

// reduce folds every lane of the vectors, which lie in the first 16 registers, into the named result.
func (m *machine) reduce(fold func(...Op), vectors []vector, result string) {
	for half := len(vectors) / 2; half > 0; half /= 2 {
		for i := range half {
			fold(vectors[i+half], vectors[i], vectors[i])
		}
	}
	v, upper := vectors[0], vectors[1]
	if m.wide() {
		VEXTRACTF64X4(U8(1), v, upper.AsY())
		fold(upper.AsY(), v.AsY(), v.AsY())
	}
	VEXTRACTF128(U8(1), v.AsY(), upper.AsX())
	fold(upper.AsX(), v.AsX(), v.AsX())
	VUNPCKHPD(v.AsX(), v.AsX(), upper.AsX())
	fold(upper.AsX(), v.AsX(), v.AsX())
	VMOVSD(v.AsX(), slot(Return(result)))
}
