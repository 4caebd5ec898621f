package laplace

// Order is the number of lattice points that a Lagrange polynomial passes through. It gives e^{sx} to a relative
// error of about (|s| × step/2)^16 / 5: to rounding where |s| × step is at most ¼, and to 1e-7 at eight points a wave.
const Order = 16

// Lead is how many of those points come before the one just below x.
const Lead = Order/2 - 1

// denominators holds 1/Π(i − j) over the points j other than i.
var denominators = func() (d [Order]float64) {
	for i := range d {
		product := 1.0
		for j := range d {
			if j != i {
				product *= float64(i - j)
			}
		}
		d[i] = 1 / product
	}
	return d
}()

// Lagrange sets the weights of the points −Lead, …, Order − 1 − Lead in the value at a fraction from 0 to 1, times a factor.
//
// The points −k and k + 1 share the product of the other pairs' distances, (f + j)(f − j − 1), which halves the work.
func Lagrange(weights *[Order]float64, fraction, factor float64) {
	const pairs = Order / 2
	var others [pairs]float64
	square, product := fraction*(fraction-1), factor
	for k := range pairs {
		others[k], product = product, product*(square-float64(k*(k+1)))
	}
	product = 1
	for k := pairs - 1; k >= 0; k-- {
		shared := others[k] * product * denominators[Lead-k]
		weights[Lead-k], weights[Lead+1+k] = shared*(fraction-float64(k+1)), -shared*(fraction+float64(k))
		product *= square - float64(k*(k+1))
	}
}
