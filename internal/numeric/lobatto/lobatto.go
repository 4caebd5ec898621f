// Package lobatto integrates and interpolates on the nine Gauss–Lobatto points of an interval.
//
// Those include its ends. So bisection finds a jump wherever it lies, which the open rule of package numeric can miss.
package lobatto

import (
	"context"
	"math"
)

// Order is the number of points.
const Order = 9

// The rule on [−1, 1].
var (
	nodes = [Order]float64{
		-1, -0.8997579954114602, -0.6771862795107377, -0.3631174638261782, 0, 0.3631174638261782, 0.6771862795107377, 0.8997579954114602, 1,
	}
	weights = [Order]float64{
		1.0 / 36, 0.1654953615608055, 0.2745387125001617, 0.3464285109730463, 4096.0 / 11025, 0.3464285109730463, 0.2745387125001617, 0.1654953615608055, 1.0 / 36,
	}
	barycentric = func() (b [Order]float64) {
		for i, weight := range weights {
			b[i] = math.Sqrt(weight) * float64(1-i%2*2)
		}
		return b
	}()
)

// Points returns those of an interval, in ascending order.
func Points(from, to float64) (points [Order]float64) {
	for i, node := range nodes {
		points[i] = from + (to-from)*(node+1)/2
	}
	points[Order-1] = to
	return points
}

// Interpolate returns at x the polynomial that has the given values at the Points of an interval.
func Interpolate(values *[Order]float64, from, to, x float64) float64 {
	at, sum, norm := 2*(x-from)/(to-from), 0.0, 0.0 // from the start, near which a small value keeps its digits
	for i, node := range nodes {
		distance := at - (node + 1)
		if math.Abs(distance) < 0x1p-500 { // and its reciprocal could overflow
			return values[i]
		}
		weight := barycentric[i] / distance
		sum, norm = sum+weight*values[i], norm+weight
	}
	return sum / norm
}

// An Integrand is F(x) dx or, given a Survival function, F(x) times the mass that this loses. It needs no density.
type Integrand struct {
	F, Survival func(x float64) float64
}

// rule integrates over one interval.
func (g Integrand) rule(from, to float64) float64 {
	points, masses := Points(from, to), weights
	if g.Survival == nil {
		for i := range masses {
			masses[i] *= (to - from) / 2
		}
	} else {
		masses = g.masses(&points)
	}
	// F is read just inside the ends, where it may jump or be infinite. The distance is more than amounts are rounded by.
	inside := min(1e-11*max(math.Abs(from), math.Abs(to)), (to-from)/128)
	points[0], points[Order-1] = from+inside, to-inside
	sum := 0.0
	for i, x := range points {
		if masses[i] != 0 {
			sum += masses[i] * g.F(x)
		}
	}
	return sum
}

// masses weights the slope of the polynomial through the survival function. They add up to its fall, even across a jump.
func (g Integrand) masses(points *[Order]float64) (masses [Order]float64) {
	var survival [Order]float64
	for i, x := range points {
		survival[i] = g.Survival(x)
	}
	for i := range masses {
		for j := range survival {
			if j != i {
				masses[i] += weights[i] * barycentric[j] / barycentric[i] * (survival[i] - survival[j]) / (nodes[i] - nodes[j])
			}
		}
	}
	return masses
}

// A panel is part of an interval, with the integrals over its halves.
type panel struct {
	interval                   int
	from, to, left, right, err float64
}

func (g Integrand) panel(interval int, from, to, whole float64) panel {
	const atJumps = 4 // where the halves may be off by more than they differ from the whole
	middle := from + (to-from)/2
	left, right := g.rule(from, middle), g.rule(middle, to)
	return panel{interval, from, to, left, right, atJumps * math.Abs(left+right-whole)}
}

// Integrate returns the integrals between neighbouring points, which ascend, and the estimated error of their sum.
// It bisects until that is within the tolerance of the integral of |F|, or the context ends, or a limit on the work is reached.
func (g Integrand) Integrate(ctx context.Context, points []float64, tolerance float64) (pieces []float64, err float64) {
	const maxSplits = 300 // find a dozen jumps to eight digits
	pieces = make([]float64, max(len(points)-1, 0))
	panels := make([]panel, len(pieces))
	for i := range panels {
		panels[i] = g.panel(i, points[i], points[i+1], g.rule(points[i], points[i+1]))
	}
	for splits := 0; ; splits++ {
		worst, size := 0, 0.0
		err = 0 // the sums start afresh, since a first guess may be too large by any factor
		for i := range panels {
			if size, err = size+math.Abs(panels[i].left+panels[i].right), err+panels[i].err; panels[i].err > panels[worst].err {
				worst = i
			}
		}
		if !(err > tolerance*size) || splits == maxSplits || ctx.Err() != nil {
			break
		}
		p := panels[worst]
		middle := p.from + (p.to-p.from)/2
		panels[worst] = g.panel(p.interval, p.from, middle, p.left)
		panels = append(panels, g.panel(p.interval, middle, p.to, p.right))
	}
	for _, p := range panels {
		pieces[p.interval] += p.left + p.right
	}
	return pieces, err
}
