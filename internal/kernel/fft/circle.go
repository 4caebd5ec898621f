package fft

import (
	"math"
	"math/bits"
)

// A circle gives roots of unity to an ulp, from about 2√steps sines. A root is a + a·δ, where a comes from a coarse
// table and δ is so small that its own error does not show.
type circle struct {
	steps  int // a multiple of 4
	shift  int
	coarse []complex128 // the roots at multiples of 1<<shift
	fine   []complex128 // the first 1<<shift roots, less one
}

func newCircle(steps int) *circle {
	shift := bits.Len(uint(steps))/2 - 1
	c := &circle{steps, shift, make([]complex128, steps>>shift+1), make([]complex128, 1<<shift)}
	for i := range c.coarse {
		c.coarse[i] = exactRoot(i<<shift, steps)
	}
	for i := range c.fine {
		sin, cos := math.Sincos(math.Pi * float64(i) / float64(steps))
		c.fine[i] = complex(-2*sin*sin, 2*sin*cos)
	}
	return c
}

// root returns e^{2πi·angle/steps}, for 0 ≤ angle ≤ steps.
func (c *circle) root(angle int) complex128 {
	a := c.coarse[angle>>c.shift]
	return a + a*c.fine[angle&(len(c.fine)-1)]
}

// appendPowers appends root(angle)^j for 0 < j < count.
func (c *circle) appendPowers(powers []complex128, angle, count int) []complex128 {
	for j := 1; j < count; j++ {
		powers = append(powers, c.root(j*angle))
	}
	return powers
}

// exactRoot returns e^{2πi·angle/steps}. It turns to within an eighth of a circle in integers,
// and corrects for the rounding of what is left.
func exactRoot(angle, steps int) complex128 {
	const twoPiHigh, twoPiLow = 2 * math.Pi, 2.4492935982947064e-16
	quarter := steps / 4
	quarters := (angle + quarter/2) / quarter
	rest, whole := float64(angle-quarters*quarter), float64(steps)
	turns := rest / whole
	radians := float64(twoPiHigh * turns)
	lost := math.FMA(twoPiHigh, turns, -radians) + twoPiLow*turns + twoPiHigh*math.FMA(-turns, whole, rest)/whole
	sin, cos := math.Sincos(radians)
	return complex(cos-lost*sin, sin+lost*cos) * [...]complex128{1, 1i, -1, -1i}[quarters%4]
}
