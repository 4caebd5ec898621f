package conv

import (
	"math"

	"github.com/goruin/ruin/internal/vec"
)

const roundoff = 0x1p-53

// An operand describes one input of an FFT, as it was loaded.
type operand struct {
	vec.Norms
	unit float64 // the loaded values times unit are the tilted ones
}

// load fills a block with the tilted values and then zeros. It scales tiny ones up, clear of underflow.
func load(block, values, factors []float64) operand {
	const tiny, boost = 0x1p-300, 0x1p480
	clear(block[len(values):])
	block = block[:len(values)]
	if norms := vec.Weigh(block, values, factors, 1); norms.Peak >= tiny || norms.Peak == 0 {
		return operand{norms, 1}
	}
	return operand{vec.Weigh(block, values, factors, boost), 1 / boost}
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
// Rounding errors add like a random walk over the stages, and as nothing cancels in non-negative inputs, they scale
// with the largest output. Hölder's inequality bounds that in three ways. The factor is measured, not proven:
// it is over twice the worst error that the tests provoke.
func productNoise(a, b operand, size int) float64 {
	largest := min(a.euclidean()*b.euclidean(), a.Sum*b.Peak, a.Peak*b.Sum)
	return 8 * math.Sqrt(math.Log2(float64(size))) * roundoff * largest
}
