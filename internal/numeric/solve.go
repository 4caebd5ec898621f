package numeric

import "math"

// Least returns the least number in [lo, hi] at which holds is true, or hi if there is none.
// The ends must not be negative, and holds must stay true once it is.
// It bisects the bits of a float64, so it needs at most 64 calls at any scale.
func Least(holds func(float64) bool, lo, hi float64) float64 {
	a, b := math.Float64bits(math.Abs(lo)), math.Float64bits(math.Abs(hi))
	for a < b {
		if middle := a + (b-a)/2; holds(math.Float64frombits(middle)) {
			b = middle
		} else {
			a = middle + 1
		}
	}
	return math.Float64frombits(b)
}

// Root returns the point at which f rises through zero, given 0 ≤ lo < hi and f(lo) ≤ 0 < f(hi).
// The result is the last number found with f ≤ 0. Infinite values of f are allowed.
//
// It is the Illinois variant of false position, with a bisection whenever three steps fail to halve the interval.
func Root(f func(float64) float64, lo, hi float64) float64 {
	fLo, fHi := f(lo), f(hi)
	lastSide, width := 0, hi-lo
	for step := 1; math.Nextafter(lo, hi) < hi; step++ {
		x := lo + (hi-lo)*(fLo/(fLo-fHi))
		stalled := step%3 == 0 && hi-lo > width/2
		if stalled || !(lo < x && x < hi) {
			x = midpoint(lo, hi)
		}
		if step%3 == 0 {
			width = hi - lo
		}
		if value := f(x); value <= 0 {
			if lo, fLo = x, value; lastSide < 0 {
				fHi /= 2
			}
			lastSide = -1
		} else {
			if hi, fHi = x, value; lastSide > 0 {
				fLo /= 2
			}
			lastSide = 1
		}
	}
	return lo
}

// midpoint is geometric between numbers of different magnitude, and arithmetic otherwise.
func midpoint(lo, hi float64) float64 {
	if lo > 0 && hi > 4*lo {
		return math.Sqrt(lo) * math.Sqrt(hi)
	}
	return lo + (hi-lo)/2
}

// Minimize returns where in [lo, hi] a function with one dip is least, to within tolerance, by golden sections.
// On a tie it moves towards lo, so f may be +Inf on the right.
func Minimize(f func(float64) float64, lo, hi, tolerance float64) float64 {
	const shrink = math.Phi - 1
	a, b := hi-shrink*(hi-lo), lo+shrink*(hi-lo)
	fa, fb := f(a), f(b)
	for hi-lo > tolerance && lo < a && a < b && b < hi {
		if fb < fa {
			lo, a, fa = a, b, fb
			b = lo + shrink*(hi-lo)
			fb = f(b)
		} else {
			hi, b, fb = b, a, fa
			a = hi - shrink*(hi-lo)
			fa = f(a)
		}
	}
	if fb < fa {
		return b
	}
	return a
}
