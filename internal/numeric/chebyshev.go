package numeric

import "math"

// ChebyshevNodes is the number of nodes of a Chebyshev table.
const ChebyshevNodes = 16

// Chebyshev holds in [k][j] the k-th Chebyshev polynomial at the j-th node. So row 1 is the nodes, which fall from near 1 to near −1.
var Chebyshev = func() (t [ChebyshevNodes][ChebyshevNodes]float64) {
	for k := range t {
		for j := range t[k] {
			t[k][j] = math.Cos(math.Pi * float64(k) * (float64(j) + 0.5) / ChebyshevNodes)
		}
	}
	return t
}()
