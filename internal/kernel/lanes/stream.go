package lanes

import (
	"math"
	"math/bits"
)

// generators is how many generators take turns in a stream: one for each lane of the widest register.
const generators = 8

// A Stream is a sequence of random numbers from Blackman and Vigna's xoshiro256+, their generator for floating point.
// It holds the words a, b, c and d of each of its generators, but with the next b, which is a ^ b ^ c, in place of c.
// That gives the same sequence for one operation less.
type Stream [4][generators]uint64

// Branch returns the key of a numbered branch of a key. It is that output of SplitMix64 from the scrambled key.
func Branch(key, number uint64) uint64 { return scramble(scramble(key) + (number+1)*golden) }

const golden = 0x9e3779b97f4a7c15

func scramble(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// seed starts the sequence that belongs to a key from Branch.
func seed(s *Stream, key uint64) {
	for word := range s {
		for g := range generators {
			key += golden
			s[word][g] = scramble(key)
		}
	}
	for g := range generators {
		s[2][g] ^= s[0][g] ^ s[1][g]
	}
}

// draw takes a random integer for each lane.
func (s *Stream) draw(random *[Width]uint64) {
	for g := range generators {
		a, b, nextB, d := s[0][g], s[1][g], s[2][g], s[3][g]
		for lane := g; lane < Width; lane += generators {
			random[lane] = a + d
			a ^= b ^ d
			b, nextB, d = nextB, a^b^b<<17, bits.RotateLeft64(b^d, 45)
		}
		s[0][g], s[1][g], s[2][g], s[3][g] = a, b, nextB, d
	}
}

// uniform draws from the middles of 2⁵² equal cells of (0, 1), so it never gives 0 or 1.
func uniform(dst []Row, s *Stream) {
	var random [Width]uint64
	for r := range dst {
		s.draw(&random)
		for lane, x := range &random {
			dst[r][lane] = math.Float64frombits(x>>12|oneBits) - (1 - 0x1p-53)
		}
	}
}

// almostHalf stands for 1/2 in exponential, where it keeps rounding from making the least draws negative.
const almostHalf = 0.5 - 0x1p-50

// A Mean is the mean of an exponential law, multiplied into the constants of the logarithm.
type Mean struct {
	series              [len(logSeries)]float64
	perDoubling, offset float64
}

// NewMean prepares a mean for the kernel Exponential.
func NewMean(mean float64) *Mean {
	m := &Mean{perDoubling: mean * -math.Ln2}
	m.offset = m.perDoubling * almostHalf
	for i, term := range logSeries {
		m.series[i] = term * mean
	}
	return m
}

// exponential draws −mean × log u, where u comes from all 64 bits, so that the tail runs out to 45 means.
// With u = 2ᵏm and m from 1 to 2, log u is (k + 1/2) log 2 + 2 atanh((m − √2)/(m + √2)).
func exponential(dst []Row, s *Stream, mean *Mean) {
	var random [Width]uint64
	for r := range dst {
		s.draw(&random)
		for lane, x := range &random {
			rounded := float64(float64(int64(x>>32))*0x1p32) + float64(int64(uint32(x))) // float64(x), without its branch
			u := math.Float64bits(float64(rounded*0x1p-64) + 0x1p-65)
			k, m := float64(int64(u>>52)-1023), math.Float64frombits(u&fractionBits|oneBits)
			ratio := (math.Sqrt2 - m) / (m + math.Sqrt2)
			dst[r][lane] = math.FMA(sixth(&mean.series, ratio*ratio), ratio, math.FMA(k, mean.perDoubling, mean.offset))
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

// cube is a trial of Marsaglia and Tsang's gamma sampler, for d = shape − 1/3 and c = 1/√(9d). It replaces each normal z
// by d·v, where v = (1 + cz)³, if z²/2 + d(1 − v + log v) plus the exponential allowance is positive, and else by Rejected.
func cube(dst, allowances []Row, d, c float64) {
	for r := range dst {
		for lane, z := range &dst[r] {
			root := larger(math.FMA(z, c, 1), 0)
			v := float64(root * root * root)
			margin := math.FMA(1-v+log(v), d, math.FMA(z*0.5, z, allowances[r][lane]))
			if dst[r][lane] = Rejected; margin > 0 {
				dst[r][lane] = v * d
			}
		}
	}
}

// Rejected marks a candidate that a rejection sampler has turned down.
const Rejected = -1
