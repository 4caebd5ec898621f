package conv

import (
	"math"
	"math/bits"

	"github.com/goruin/ruin/internal/kernel/vec"
)

const roundoff = 0x1p-53

// An operand describes one input of an FFT, as it was loaded.
type operand struct {
	vec.Norms
	unit float64 // the loaded values times unit are the tilted ones
}

// euclidean returns a bound on the 2-norm, even if the squares have underflowed.
func (o operand) euclidean() float64 {
	if o.Squares < 0x1p-1000 {
		return o.Sum
	}
	return math.Sqrt(o.Squares)
}

// productNoise bounds the error of each value in the convolution of a and b, in their loaded units.
//
// Nothing cancels in non-negative inputs, so the error is some roundings of the largest output, which Hölder's
// inequality bounds. It is greater where the outputs are level, since equal values round alike, and Young's inequality
// bounds their root mean square. The factors are measured, not proven: they give twice the worst error seen.
func productNoise(a, b operand, size int, tilted bool) float64 {
	largest := min(a.euclidean()*b.euclidean(), a.Sum*b.Peak, a.Peak*b.Sum)
	level := min(largest, min(a.Sum*b.euclidean(), a.euclidean()*b.Sum)/math.Sqrt(float64(size)))
	roundings := float64(bits.Len(uint(size))+8) * (0.6*largest + 1.8*level)
	if tilted {
		roundings += 8 * largest
	}
	return roundoff * roundings
}
