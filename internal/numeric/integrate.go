// Package numeric holds the adaptive quadrature, root finding and minimising that gonum lacks.
package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	order = 8
	// fullPrecision is the relative error of an integral that is put down to rounding.
	fullPrecision = 2e-15
	maxSplits     = 1000
	maxStalls     = 12 // splits that gain nothing, which shows that the error left is noise in the integrand
)

var nodes, weights = func() (x, w [order]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// Gauss integrates f from a to b by one eight-point Gauss–Legendre rule.
func Gauss(f func(float64) float64, a, b float64) float64 {
	sum := 0.0
	for i, x := range nodes {
		sum += weights[i] * f(a+x*(b-a))
	}
	return sum * (b - a)
}

// A panel is an interval with the integrals over its halves.
type panel struct{ from, to, left, right, err float64 }

func newPanel(f func(float64) float64, from, to, whole float64) panel {
	middle := from + (to-from)/2
	left, right := Gauss(f, from, middle), Gauss(f, middle, to)
	return panel{from, to, left, right, math.Abs(left + right - whole)}
}

// Integrate integrates f from the first of the ascending, finite points to the last, to nearly full precision.
// The points between mark where f has a jump, a kink or a narrow peak.
func Integrate(f func(float64) float64, points ...float64) float64 {
	return total(bisect(f, points, Accuracy{}, 0))
}

// An Accuracy is what each piece of an integral may be off by: an amount, plus a share of the whole.
// The zero value asks for full precision.
type Accuracy struct{ Absolute, Relative float64 }

// Subdivide is Integrate for a caller that knows how noisy f is, or that needs the pieces. It cuts the intervals
// between the points into pieces on which one Gauss rule integrates f, and visits each from left to right.
func Subdivide(f func(float64) float64, points []float64, wanted Accuracy, visit func(from, to, integral float64)) {
	for _, p := range bisect(f, points, wanted, 0) {
		visit(p.from, p.to, p.left+p.right)
	}
}

// bisect halves the worst panel until none is left to improve, and returns them in order.
// The integral is part of a sum that has the given size without it.
func bisect(f func(float64) float64, points []float64, wanted Accuracy, size float64) []panel {
	panels, err := make([]panel, 0, len(points)), 0.0
	for i := 1; i < len(points); i++ {
		if from, to := points[i-1], points[i]; from < to {
			p := newPanel(f, from, to, Gauss(f, from, to))
			panels = append(panels, p)
			size, err = size+math.Abs(p.left+p.right), err+p.err
		}
	}
	for splits, stalls := 0, 0; err > fullPrecision*size && splits < maxSplits && stalls < maxStalls; splits++ {
		at := 0
		for i := range panels {
			if panels[i].err > panels[at].err {
				at = i
			}
		}
		worst := panels[at]
		if worst.err <= wanted.Absolute+max(wanted.Relative, fullPrecision/16)*size { // the latter is the last bit of the sum
			break
		}
		middle := worst.from + (worst.to-worst.from)/2
		left, right := newPanel(f, worst.from, middle, worst.left), newPanel(f, middle, worst.to, worst.right)
		err += left.err + right.err - worst.err
		// Noise is small, and both halves inherit it. The error of a kink or a jump goes to one of them.
		if left.err+right.err > 0.7*worst.err && min(left.err, right.err) > worst.err/16 && worst.err < 1e-9*size {
			stalls++
		}
		size = max(size, math.Abs(left.left+left.right+right.left+right.right))
		panels = slices.Replace(panels, at, at+1, left, right)
	}
	return panels
}

func total(panels []panel) float64 {
	sum := 0.0
	for _, p := range panels {
		sum += p.left + p.right
	}
	return sum
}

// IntegrateTail adds to sum the integral of a non-negative f from a positive start to infinity, over panels that double.
// Once they have gone far and keep a steady ratio, the rest is taken to fall as a power; the result is +Inf if it does not fall fast enough.
func IntegrateTail(f func(float64) float64, start, sum float64) float64 {
	const far, steady = 128, 1e-7 // doublings, and a change of ratio far below that of the widest lognormal law
	last, ratio, change := 0.0, 0.0, 0.0
	for k := 0; start <= math.MaxFloat64/2 && (k < far || change > steady*ratio); k++ {
		piece := total(bisect(f, []float64{start, 2 * start}, Accuracy{}, sum))
		if sum += piece; piece <= 1e-18*sum {
			return sum
		}
		start, last, ratio, change = 2*start, piece, piece/last, math.Abs(piece/last-ratio)
	}
	if ratio > 1-1e-9 {
		return math.Inf(1)
	}
	return sum + last*ratio/(1-ratio)
}

// Between returns the two ends, with those of the ascending points that lie between them.
func Between(from, to float64, points []float64) []float64 {
	first, _ := slices.BinarySearch(points, from)
	end, _ := slices.BinarySearch(points, to)
	return slices.Compact(slices.Concat([]float64{from}, points[first:end], []float64{to}))
}
