package dependence

import (
	"math/bits"
	"math/rand/v2"
)

// sobolDirections returns the direction numbers of Sobol's sequence in so many dimensions, as fractions of 32 bits.
// Each dimension after the first takes the next primitive polynomial. Any odd initial numbers give a valid sequence;
// of a few random choices, it keeps the one whose pairs with the dimensions before it are the most even.
func sobolDirections(dimensions int) [][32]uint32 {
	directions := make([][32]uint32, 1, dimensions)
	for bit := range 32 {
		directions[0][bit] = 1 << (31 - bit)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for polynomial := uint32(3); len(directions) < dimensions; polynomial += 2 {
		if !isPrimitive(polynomial) {
			continue
		}
		const tries, rivals = 8, 6 // the first dimensions matter most
		var best [32]uint32
		for try, least := 0, 0; try < tries; try++ {
			candidate, flaws := extend(polynomial, random), 0
			for i := range directions[:min(len(directions), rivals)] {
				flaws += unevenness(&directions[i], &candidate)
			}
			if try == 0 || flaws < least {
				best, least = candidate, flaws
			}
		}
		directions = append(directions, best)
	}
	return directions
}

// isPrimitive reports whether x has the greatest possible order modulo a polynomial, whose bits are its coefficients.
func isPrimitive(polynomial uint32) bool {
	top := uint32(1) << (bits.Len32(polynomial) - 1)
	for power, order := uint32(1), uint32(1); ; order++ {
		if power <<= 1; power&top != 0 {
			power ^= polynomial
		}
		if power == 1 {
			return order == top-1
		}
	}
}

// extend draws initial direction numbers, and continues them by the polynomial's recurrence.
func extend(polynomial uint32, random *rand.Rand) (v [32]uint32) {
	degree := bits.Len32(polynomial) - 1
	for k := range v {
		if k < degree {
			v[k] = (random.Uint32()>>(31-k) | 1) << (31 - k)
			continue
		}
		v[k] = v[k-degree] >> degree
		for back := 1; back <= degree; back++ {
			if polynomial>>(degree-back)&1 == 1 {
				v[k] ^= v[k-back]
			}
		}
	}
	return v
}

// unevenness measures how far the first 256 points in two dimensions are from filling every grid of boxes.
// It counts the pairs of leading digits that are equal at all those points, with more weight for coarser grids.
func unevenness(a, b *[32]uint32) (flaws int) {
	const logPoints, digits = 8, 4
	// combinations returns, for each choice of leading digits, their sum modulo 2 at each of the direction numbers.
	combinations := func(v *[32]uint32) (sums [1 << digits]uint32) {
		for choice := range uint32(len(sums)) {
			for k, direction := range v[:logPoints] {
				sums[choice] |= uint32(bits.OnesCount32(bits.Reverse32(direction)&choice)&1) << k
			}
		}
		return sums
	}
	ofA, ofB := combinations(a), combinations(b)
	for i := 1; i < len(ofA); i++ {
		for j := 1; j < len(ofB); j++ {
			if ofA[i] == ofB[j] {
				flaws += 1 << (3 * (2*digits - bits.Len(uint(i)) - bits.Len(uint(j))))
			}
		}
	}
	return flaws
}

// A sobol is a scrambled Sobol sequence. Its first 2^k points are each uniform, and together far more even than random ones.
type sobol struct {
	directions [][32]uint32
	state      []uint32
	keys       []uint64
	index      uint32
}

func newSobol(directions [][32]uint32, random *rand.Rand) *sobol {
	s := &sobol{directions: directions, state: make([]uint32, len(directions))}
	for range directions {
		s.keys = append(s.keys, random.Uint64())
	}
	return s
}

// next fills point with the next one, strictly inside the unit cube. The points come in the order of the Gray code.
func (s *sobol) next(point []float64) {
	changed := bits.TrailingZeros32(s.index + 1)
	for d, x := range s.state {
		point[d] = (float64(scramble(x, s.keys[d])) + 0.5) / (1 << 32)
		s.state[d] ^= s.directions[d][changed]
	}
	s.index++
}

// scramble flips each digit by a hash of the key and the digits before it, as Owen's scrambling does.
// With the bits reversed, sums and products carry only from earlier digits to later ones. Each step can be undone, so the result is uniform.
func scramble(x uint32, key uint64) uint32 {
	const mixA, mixB = 0x9e3779b8, 0x85ebca6a // any even numbers with well-mixed bits
	x = bits.Reverse32(x)
	x ^= x * mixA
	x += uint32(key)
	x *= uint32(key>>32) | 1
	x ^= x * mixB
	x ^= x * mixA
	return bits.Reverse32(x)
}
