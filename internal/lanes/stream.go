package lanes

import (
	"math"
	"math/bits"
)

// generators is how many generators take turns in a stream: one for each lane of the widest register.
const generators = 8

// A Stream is a sequence of random numbers from Blackman and Vigna's xoshiro256++.
// It holds the four words of state of each of its generators.
type Stream [4][generators]uint64

// Branch returns the key of a numbered branch of a key. It is that output of SplitMix64 from the scrambled key.
func Branch(key, number uint64) uint64 { return scramble(scramble(key) + (number+1)*golden) }

const golden = 0x9e3779b97f4a7c15

func scramble(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Seed starts the sequence that belongs to a key from Branch.
func (s *Stream) Seed(key uint64) {
	for word := range s {
		for g := range generators {
			key += golden
			s[word][g] = scramble(key)
		}
	}
}

// uniform draws from the middles of 2⁵² equal cells of (0, 1), so it never gives 0 or 1.
func uniform(dst []Row, s *Stream) {
	for g := range generators {
		a, b, c, d := s[0][g], s[1][g], s[2][g], s[3][g]
		for r := range dst {
			for lane := g; lane < Width; lane += generators {
				random := bits.RotateLeft64(a+d, 23) + a
				a, b, c, d = a^b^d, a^b^c, a^c^b<<17, bits.RotateLeft64(b^d, 45)
				dst[r][lane] = math.Float64frombits(random>>12|oneBits) - (1 - 0x1p-53)
			}
		}
		s[0][g], s[1][g], s[2][g], s[3][g] = a, b, c, d
	}
}

// exponential draws exponentials of the given mean, by inversion.
func exponential(dst []Row, s *Stream, mean float64) {
	uniform(dst, s)
	for r := range dst {
		for lane, u := range &dst[r] {
			dst[r][lane] = log(u) * -mean
		}
	}
}

// project turns exponentials of mean 2 into standard normals: each is a squared radius, seen from a random angle.
func project(dst []Row, s *Stream) {
	var angles [1]Row
	for r := range dst {
		uniform(angles[:], s)
		for lane, u := range &angles[0] {
			x := u - 0.5
			dst[r][lane] = horner(sineSeries[:], x*x) * x * math.Sqrt(dst[r][lane])
		}
	}
}
