package numeric

import (
	"math"
	"slices"
)

// Lowest returns where f is least in [lo, hi], with 0 ≤ lo ≤ hi, to within a relative tolerance.
// Of equal values it prefers the largest argument. Beyond scale, f should have at most one dip, and hi may be any way off.
//
// It scans first, so that a flat stretch or a second dip cannot mislead it, and then takes golden sections around the best point.
func Lowest(f func(float64) float64, lo, hi, scale, tolerance float64) float64 {
	points := scan(lo, hi, scale)
	at, least := 0, math.Inf(1)
	for i, x := range points {
		if value := f(x); value <= least {
			at, least = i, value
		}
	}
	from, best, to := points[max(at-1, 0)], points[at], points[min(at+1, len(points)-1)]
	if best == lo && lo > 0 && f(min(lo*(1+tolerance), to)) > least { // one probe shows that the end is the answer
		return lo
	}
	// The tolerance is relative, and so cannot end a search that closes in on 0. This many steps span any other.
	const maxSteps = 64
	for step := 0; step < maxSteps && to-from > tolerance*to; step++ {
		far := to
		if from > 0 && best/from > to/best || from == 0 && best > to-best {
			far = from
		}
		x := goldenStep(best, far)
		if value := f(x); value < least || value == least && x > best {
			best, x, least = x, best, value
		}
		if x < best { // x is now the worse of the two
			from = x
		} else {
			to = x
		}
	}
	return best
}

// goldenStep goes the smaller golden section of the way from x to far, on a logarithmic scale unless one of them is 0.
func goldenStep(x, far float64) float64 {
	const section = 2 - math.Phi
	if x == 0 || far == 0 {
		return x + section*(far-x)
	}
	return x * math.Pow(far/x, section)
}

// scan returns ascending points from lo to hi: evenly and geometrically spaced up to scale,
// and then by factors of 2, 4, 16, 256 and so on, so that nine more points cross 150 decades.
func scan(lo, hi, scale float64) []float64 {
	const steps = 8
	top := min(max(scale, lo), hi)
	floor := lo
	if lo == 0 {
		floor = top / (1 << (2 * steps)) // steps of a factor of 4; the golden sections go lower if they must
	}
	points := []float64{lo, top, hi}
	for k := 1.0; k < steps && lo < top; k++ {
		points = append(points, lo+(top-lo)*k/steps, floor*math.Pow(top/floor, k/steps))
	}
	for x, factor := 2*top, 4.0; 0 < x && x < hi; x, factor = x*factor, factor*factor {
		points = append(points, x)
	}
	slices.Sort(points)
	return slices.Compact(points)
}
