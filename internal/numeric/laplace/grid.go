package laplace

import (
	"math"
	"math/cmplx"

	"github.com/goruin/ruin/internal/kernel/fft"
)

// A Grid is the points s = First + 2πi·k/Period, for k below Count, at which a transform E e^{sX} is wanted.
type Grid struct {
	First  complex128
	Period float64
	Count  int
	// DFT sums a lattice of its Len points to a Period at all those s. It is nil for a single point.
	DFT *fft.DFT
	// Done is closed once the values are no longer wanted. It may be nil.
	Done <-chan struct{}
}

// Abandoned reports whether any values will do, since they are to be thrown away.
func (g Grid) Abandoned() bool {
	select {
	case <-g.Done:
		return true
	default:
		return false
	}
}

// At returns the grid of one point.
func At(s complex128) Grid { return Grid{First: s, Period: math.Inf(1), Count: 1} }

// Point returns the k-th s.
func (g Grid) Point(k int) complex128 { return g.First + complex(0, 2*math.Pi/g.Period*float64(k)) }

// Bandwidth returns the greatest |s|.
func (g Grid) Bandwidth() float64 { return cmplx.Abs(g.Point(g.Count - 1)) }

// Step returns the step of the lattice that the DFT sums.
func (g Grid) Step() float64 { return g.Period / float64(g.DFT.Len()) }

// Times returns the grid on which X has the transform that factor × X has on this one.
func (g Grid) Times(factor float64) Grid {
	g.First, g.Period = Scale(factor, g.First), g.Period/factor
	return g
}

// Scale returns factor × z, without the cost and the NaNs of a complex product.
func Scale(factor float64, z complex128) complex128 { return complex(factor*real(z), factor*imag(z)) }

// size is within √2 of |z|, and far quicker.
func size(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }
