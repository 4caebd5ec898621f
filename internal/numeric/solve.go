package numeric

import (
	"math"
	"slices"
)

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

// Lowest returns where f is least in [lo, hi], with 0 ≤ lo ≤ hi, to within a relative tolerance.
// It scans first, on an even and a geometric scale, so that a flat stretch or a second dip cannot mislead the golden sections.
// Of equal values it prefers the largest argument.
func Lowest(f func(float64) float64, lo, hi, tolerance float64) float64 {
	const steps = 8
	points := []float64{lo, hi}
	floor := max(lo, hi*1e-6)
	for k := 1.0; k < steps && lo < hi; k++ {
		points = append(points, lo+(hi-lo)*k/steps, floor*math.Pow(hi/floor, k/steps))
	}
	slices.Sort(points)
	best, least := 0, math.Inf(1)
	for i, x := range points {
		if value := f(x); value <= least {
			best, least = i, value
		}
	}
	from, to := points[max(best-1, 0)], points[min(best+1, len(points)-1)]
	if from == to {
		return points[best]
	}
	if best == 0 && lo > 0 && f(min(lo*(1+tolerance), to)) > least { // one probe shows that the end is the answer
		return lo
	}
	if x := Minimize(f, from, to, tolerance*max(points[best], to/16)); f(x) < least {
		return x
	}
	// The least value may hold on past the point that the scan found.
	x := points[best]
	for step := 0; step < 64 && to-x > tolerance*to; step++ {
		if middle := midpoint(x, to); f(middle) <= least {
			x = middle
		} else {
			to = middle
		}
	}
	return x
}
