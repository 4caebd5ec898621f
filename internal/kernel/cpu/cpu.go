// Package cpu reports which vector kernels this processor can run.
//
// It asks the processor itself because golang.org/x/sys cannot be loaded into a gophernotes notebook.
package cpu

// A Level is a family of kernels. A processor that runs one level runs all below it.
type Level int

// The levels, from slowest to fastest.
const (
	Portable Level = iota // plain Go
	AVX2                  // AVX2 and FMA
	AVX512                // AVX-512 F, DQ, BW and VL
)

var best = detect()

// Best returns the fastest level available. It is Portable under the purego tag.
func Best() Level { return best }

// Levels returns every level available, so that tests can hold each against the others.
func Levels() []Level { return []Level{Portable, AVX2, AVX512}[:best+1] }

func (l Level) String() string { return [...]string{"portable", "avx2", "avx512"}[l] }
