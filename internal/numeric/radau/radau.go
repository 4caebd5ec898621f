// Package radau solves the linear equation y′ = rate(t) y + forcing(t) by collocation at the Radau points.
// Its error depends on how smooth the solution is, and not on how stiff the equation is.
package radau

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/goruin/ruin/internal/numeric"
)

// Order is the degree of the polynomial that stands for the solution. It follows a radian or so of a wave to rounding.
const Order = 10

// Stages holds a function at each of the Nodes.
type Stages [Order]complex128

// Nodes returns the times within a step, which rise to 1.
func Nodes() [Order]float64 { return nodes }

// nodes are the roots of the difference of two successive Legendre polynomials, which lie between those of the higher.
var nodes = func() (x [Order]float64) {
	quad.Legendre{}.FixedLocations(x[:], make([]float64, Order), 0, 1)
	slices.Sort(x[:])
	difference := func(t float64) float64 {
		lower, higher := 0.0, 1.0
		for n := 1.0; n <= Order; n++ {
			lower, higher = higher, ((2*n-1)*(2*t-1)*higher-(n-1)*lower)/n
		}
		return higher - lower
	}
	for i := range Order - 1 {
		sign := -math.Copysign(1, difference(x[i]))
		x[i] = numeric.Root(func(t float64) float64 { return sign * difference(t) }, x[i], x[i+1])
	}
	x[Order-1] = 1
	return x
}()

// slopes gives the derivative at each node of the polynomial that is 0 at the start, from its values at the nodes.
// Two more columns leave room for right-hand sides.
var slopes = func() (d [Order][Order + 2]complex128) {
	products := nodes
	for i, x := range nodes {
		diagonal := 1 / x
		for j, other := range nodes {
			if j != i {
				products[i], diagonal = products[i]*(x-other), diagonal+1/(x-other)
			}
		}
		d[i][i] = complex(diagonal, 0)
	}
	for i, x := range nodes {
		for j, other := range nodes {
			if j != i {
				d[i][j] = complex(products[i]/products[j]/(x-other), 0)
			}
		}
	}
	return d
}()

// Step returns y(1), given y(0), and the factor by which an error in y(0) carries over.
// It eliminates with partial pivoting, and the last unknown is the one that it wants.
func Step(y complex128, rates, forcing *Stages) (end, gain complex128) {
	system := slopes
	for i, rate := range rates {
		system[i][i] -= rate
		system[i][Order], system[i][Order+1] = rate*y+forcing[i], rate
	}
	for k := range Order - 1 {
		best, largest := k, 0.0
		for i := k; i < Order; i++ {
			if z := system[i][k]; real(z)*real(z)+imag(z)*imag(z) > largest {
				best, largest = i, real(z)*real(z)+imag(z)*imag(z)
			}
		}
		if best != k {
			system[k], system[best] = system[best], system[k]
		}
		pivot := &system[k]
		inverse := complex(real(pivot[k])/largest, -imag(pivot[k])/largest)
		for i := k + 1; i < Order; i++ {
			row := &system[i]
			factor := row[k] * inverse
			for j := k + 1; j < len(row); j++ {
				row[j] -= factor * pivot[j]
			}
		}
	}
	last := &system[Order-1]
	inverse := 1 / last[Order-1]
	return y + last[Order]*inverse, 1 + last[Order+1]*inverse
}
