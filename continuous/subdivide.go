package continuous

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
)

// maxBisections is reached only where noise in an integrand exceeds the accuracy asked.
const maxBisections = 400

// An accuracy is what each piece of an integral may be off by: an amount, plus a share of the integral so far.
type accuracy struct{ absolute, relative float64 }

// subdivide cuts the intervals between ascending points into pieces on which one Gauss rule integrates f,
// and visits each from left to right. Unlike numeric.Integrate, it stops at the noise that the caller knows f to have.
func subdivide(f func(float64) float64, points []float64, wanted accuracy, visit func(from, to, integral float64)) {
	var bisections int
	var total float64
	var bisect func(from, to, whole float64)
	bisect = func(from, to, whole float64) {
		middle := from + (to-from)/2
		left, right := numeric.Gauss(f, from, middle), numeric.Gauss(f, middle, to)
		if math.Abs(left+right-whole) > wanted.absolute+wanted.relative*(total+left+right) && bisections < maxBisections {
			bisections++
			bisect(from, middle, left)
			bisect(middle, to, right)
			return
		}
		total += left + right
		visit(from, to, left+right)
	}
	for i, to := range points[1:] {
		bisections = 0
		bisect(points[i], to, numeric.Gauss(f, points[i], to))
	}
}

// between returns the two ends, with those of the ascending points that lie between them.
func between(from, to float64, points []float64) []float64 {
	first, _ := slices.BinarySearch(points, from)
	end, _ := slices.BinarySearch(points, to)
	return slices.Compact(slices.Concat([]float64{from}, points[first:end], []float64{to}))
}
