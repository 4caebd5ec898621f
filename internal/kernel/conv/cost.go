package conv

import (
	"math"

	"github.com/goruin/ruin/internal/kernel/fft"
)

// The cost model is in nanoseconds, fitted to the AVX-512 kernels on a Zen 5. The other kernels are slower in about
// the same proportion for every method, so the same choices serve them.
const (
	callCost       = 90
	directTermCost = 0.018
	directEdgeTaps = 12 // what each output of a direct sum costs beyond its taps
	sparseTermCost = 0.05
	streamCost     = 0.5   // for each value of a pass over memory
	blockCost      = 150   // for each block of an FFT
	pointCost      = 0.25  // for each value of a block: weighing it on the way in and out
	stageCost      = 0.05  // for each value of a block and each halving
	tripleCost     = 0.035 // for each value of a block and each factor of three
	spillCost      = 0.3   // for each value of a block and each halving beyond the second cache
	cachedStages   = 17
)

// Cost returns the rough nanoseconds of one Apply with a dense kernel, on one core with the AVX-512 kernels.
// It is the same number on every machine.
func Cost(outputs, taps int, direct bool) float64 {
	if outputs <= 0 || taps <= 0 {
		return callCost
	}
	n, k := float64(outputs), float64(taps)
	cost := directCost(n*k, outputs)
	if !direct {
		cost = min(cost, chooseLayout(shape{taps: k, samples: n + k - 1, from: k - 1, to: n + k - 1}).cost)
	}
	return callCost + cost
}

func directCost(terms float64, outputs int) float64 {
	return directTermCost * (terms + directEdgeTaps*float64(outputs))
}

// leastSpectralCost is below the cost of every layout. It spares small problems the search.
func leastSpectralCost(outputs int) float64 {
	return blockCost + float64(max(outputs, fft.MinSize))*(pointCost+7*stageCost)
}

// A layout covers the outputs with transforms of one size.
type layout struct {
	size float64
	hop  float64 // outputs from each transform
	cost float64
}

// chooseLayout returns the cheapest of one transform for everything and the overlap-save schemes.
func chooseLayout(s shape) layout {
	// One transform must hold the inputs and the outputs, and what wraps round must fall short of the first output.
	whole := max(s.taps, s.samples, s.to, s.taps+s.samples-1-s.from)
	outputs, best := s.to-s.from, layout{cost: math.Inf(1)}
	for triples, odd := range [...]float64{1, 3, 9, 27, 81} {
		size, stages := fft.MinSize*odd, 7+float64(triples)*1.585
		for ; size < s.taps; size *= 2 {
			stages++
		}
		for hop := 0.0; hop < outputs; size, stages = 2*size, stages+1 {
			hop = size - s.taps + 1
			if size >= whole {
				hop = outputs
			}
			each := pointCost + stageCost*stages + tripleCost*float64(triples) + spillCost*max(0, stages-cachedStages)
			if cost := math.Ceil(outputs/hop) * (blockCost + size*each); cost < best.cost {
				best = layout{size, hop, cost}
			}
		}
	}
	return best
}
