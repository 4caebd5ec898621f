// Package lanes holds the vector kernels of the simulator, which gives each path a lane of its own.
//
// Every kernel is written for AVX-512, for AVX2 and in plain Go. All three use the same correctly
// rounded operations in the same order, so they give the same bits on every processor.
package lanes

import (
	"math/bits"
	"unsafe"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

//go:generate go run -C _asm . -pkg lanes -out ../kernels_amd64.s -stubs ../kernels_amd64.go

const (
	// Width is the number of paths that advance together.
	Width = 64
	// Depth is the most steps that they take at a time. It keeps all the buffers in the first-level cache.
	Depth = 8
	// MaxChoices is the most states that a Choices holds.
	MaxChoices = 8
)

// A Row holds one number for each lane. A slice of rows holds one row for each step.
type Row [Width]float64

// An IndexRow holds one state of a chain for each lane.
type IndexRow [Width]int64

// A Set holds one bit for each lane.
type Set uint64

// All yields the lanes of the set in rising order.
func (s Set) All(yield func(lane int) bool) {
	for s != 0 && yield(bits.TrailingZeros64(uint64(s))%Width) {
		s &= s - 1
	}
}

// Kernels is one family of kernels. Each is documented at its portable twin.
// A kernel covers every row of its first slice, which is not empty. Its other slices are at least as long, unless it lets them be empty.
type Kernels struct {
	Seed        func(s *Stream, key uint64)
	Uniform     func(dst []Row, s *Stream)
	Exponential func(dst []Row, s *Stream, mean *Mean)
	Project     func(dst []Row, s *Stream)
	Cube        func(dst, allowances []Row, d, c float64)
	Log         func(dst []Row)
	Exp         func(dst []Row, scale, less float64)
	Affine      func(dst []Row, shift, factor, least, most float64)
	AddProducts func(a, b []Row, sum *Row)
	Replace     func(dst, src, keys []Row, key, factor float64)
	Choose      func(dst []Row, s *Stream, states []IndexRow, gates []Row, last *IndexRow, c *Choices)
	Merge       func(waits, incomeWaits, leads []Row, c *Clocks, slack float64)
	Discount    func(claims, premiums, rates []Row, a *Account, persistence, early, slack float64)
	Walk        func(claims, earned, waits, times, losses []Row, p *Position, rate, horizon, ceiling float64) bool
	Grow        func(claims, premiums, factors, early, times, losses []Row, p *Position, f *Fund, t *Terms)
	Until       func(times, losses []Row, due, peaks, next *Row)
	above       func(a, b *Row) uint64
}

// Above returns the lanes in which a is greater than b.
func (k *Kernels) Above(a, b *Row) Set { return Set(k.above(a, b)) }

// For returns the kernels of a level that the processor has.
func For(level cpu.Level) *Kernels {
	if k := assembly(level); k != nil {
		return k
	}
	return &Kernels{seed, uniform, exponential, project, cube, logs, exps, affine, addProducts, replace, choose, merge, discount, walk, grow, until, above}
}

// Flat returns the numbers of some rows as one slice, in the same memory.
func Flat(rows []Row) []float64 { return unsafe.Slice(&rows[0][0], Width*len(rows)) }

// Buffer returns Depth rows.
func Buffer() []Row { return make([]Row, Depth) }

// Repeat returns a row that holds x in every lane.
func Repeat(x float64) (row Row) {
	for lane := range row {
		row[lane] = x
	}
	return row
}
