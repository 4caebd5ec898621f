package invested

import "math"

// terms is the length of a Chebyshev series. It gives 14 digits over about half the distance to a singularity.
const terms = 16

// chebyshev holds each polynomial at each node. Those of the first degree are the nodes.
var chebyshev = func() (t [terms][terms]float64) {
	for degree := range t {
		for j := range t {
			t[degree][j] = math.Cos(math.Pi * float64(degree*(2*j+1)%(4*terms)) / (2 * terms))
		}
	}
	return t
}()

// A piece stands for a function between two distances from 0.
type piece struct {
	near, far float64
	integral  [terms + 1]float64 // the Chebyshev series of its antiderivative, with the piece as −1 to 1
	whole     float64            // its mean
}

// fit interpolates f, and returns about how far off that is.
func fit(f func(float64) float64, near, far float64) (p piece, err float64) {
	var series [terms + 2]float64
	for j, node := range &chebyshev[1] {
		value := f(near + (far-near)*(1+node)/2)
		for degree := range terms {
			series[degree] += value * chebyshev[degree][j] * (2.0 / terms)
		}
	}
	p = piece{near: near, far: far}
	for degree := 1; degree <= terms; degree++ {
		p.integral[degree] = (series[degree-1] - series[degree+1]) / float64(2*degree)
	}
	p.whole = p.mean(near, far)
	return p, math.Abs(series[terms-1]) + math.Abs(series[terms-2])
}

// mean returns the mean between two points, or the value if they are one. It takes the divided difference of
// Clenshaw's recurrence term by term, so nothing cancels however close they are.
func (p *piece) mean(from, to float64) float64 {
	x, y := 2*(from-p.near)/(p.far-p.near)-1, 2*(to-p.near)/(p.far-p.near)-1
	var sum, lastSum, slope, lastSlope float64
	for degree := terms; degree > 0; degree-- {
		slope, lastSlope = 2*x*slope+(2*sum-lastSlope), slope
		sum, lastSum = 2*y*sum+(p.integral[degree]-lastSum), sum
	}
	return sum + x*slope - lastSlope
}
