package dependence

import (
	"math"
	"slices"
	"sort"

	"github.com/goruin/ruin/internal/numeric"
)

// A point is an amount, the chance that a total exceeds it, and the standard error of that chance. Two points at one amount are the sides of an atom.
type point struct {
	x, above, err float64
	// blur is a further error of the chance, from detail that is left out. It changes sign too often to move a partial mean.
	blur float64
}

// An Atom is a value of the total, and its probability.
type Atom struct{ Value, Prob float64 }

// A Table is the survival function of a total. It is a falling cubic between points, 1 before the first, and all but 0 after the last.
type Table struct {
	points []point
	cubics [][4]float64 // from each point to the next
	// before and after hold the integrals of the survival function and of its error on each side of a point.
	before, after []integral
	mean          float64
	left          float64 // the chance of passing the last point
}

type integral struct{ value, err float64 }

// tie is the share of an amount within which it counts as that of an atom, as elsewhere in the library.
const tie = 1e-13

// newTable joins points by cubics, whose slopes are limited as Fritsch and Carlson do so that none rises.
func newTable(points []point) *Table {
	for i := 1; i < len(points); i++ {
		if p := &points[i]; p.above > points[i-1].above || p.above < 0 {
			kept := max(min(p.above, points[i-1].above), 0)
			p.above, p.err = kept, max(p.err, math.Abs(p.above-kept))
		}
	}
	t := &Table{points: points, cubics: make([][4]float64, len(points)-1)}
	for i := range t.cubics {
		a, b := points[i], points[i+1]
		width, fall := b.x-a.x, b.above-a.above
		limited := func(slope float64) float64 { return min(max(slope*width, 3*fall), 0) }
		t.cubics[i] = hermite(a.above, b.above, limited(slopeAt(points, i, i)), limited(slopeAt(points, i+1, i)))
	}
	return t
}

// slopeAt returns the slope at point i of the parabola through three points, which include the given stretch and have no atom between them.
func slopeAt(points []point, i, stretch int) float64 {
	smooth := func(s int) bool { return s >= 0 && s+1 < len(points) && points[s].x < points[s+1].x }
	secant := func(s int) float64 { return (points[s+1].above - points[s].above) / (points[s+1].x - points[s].x) }
	if !smooth(stretch) {
		return 0
	}
	for _, other := range []int{2*i - stretch - 1, 3*stretch + 1 - 2*i} { // the stretch across the point, or else that at the far end
		if smooth(other) {
			centre := func(s int) float64 { return (points[s].x + points[s+1].x) / 2 }
			return secant(stretch) + (secant(other)-secant(stretch))*(points[i].x-centre(stretch))/(centre(other)-centre(stretch))
		}
	}
	return secant(stretch)
}

// integrate fills the integrals, given the total's mean and its mean excess over the last point.
func (t *Table) integrate(mean float64, beyond integral) {
	n := len(t.points)
	t.mean, t.before, t.after = mean, make([]integral, n), make([]integral, n)
	t.before[0].value, t.after[n-1] = t.points[0].x, beyond
	if beyond.value > 0 {
		t.left = numeric.NormalTail(highestScore)
	}
	for i := range n - 1 {
		t.before[i+1] = t.before[i].plus(t.within(i, 0, 1))
		t.after[n-2-i] = t.after[n-1-i].plus(t.within(n-2-i, 0, 1))
	}
}

func (a integral) plus(b integral) integral { return integral{a.value + b.value, a.err + b.err} }

// within integrates over the shares from one to another of a stretch.
func (t *Table) within(i int, from, to float64) integral {
	a, b, c := t.points[i], t.points[i+1], &t.cubics[i]
	width := (b.x - a.x) * (to - from)
	// Simpson's rule is exact for a cubic.
	return integral{width * (cubicAt(c, from) + 4*cubicAt(c, (from+to)/2) + cubicAt(c, to)) / 6, width * (a.err + b.err) / 2}
}

// locate returns the last point at or below x, or −1, and the share of the way from there to the next.
func (t *Table) locate(x float64) (i int, share float64) {
	reach := x + tie*math.Abs(x)
	i = sort.Search(len(t.points), func(i int) bool { return t.points[i].x > reach }) - 1
	if i >= 0 && i < len(t.cubics) {
		share = max(x-t.points[i].x, 0) / (t.points[i+1].x - t.points[i].x)
	}
	return i, share
}

// Survival returns P(total > x), and its standard error.
func (t *Table) Survival(x float64) (above, err float64) {
	switch i, share := t.locate(x); i {
	case -1:
		return 1, t.points[0].err
	case len(t.cubics):
		above, _ = t.farTail(x)
		return above, max(t.points[i].err, above)
	default:
		if err = t.points[i].err + t.points[i].blur; share > 0 {
			err = max(err, t.points[i+1].err+t.points[i+1].blur)
		}
		return max(cubicAt(&t.cubics[i], share), t.left), max(err, t.left)
	}
}

// sides returns the integrals of the table up to x and from x on.
func (t *Table) sides(x float64) (before, after integral) {
	switch i, share := t.locate(x); i {
	case -1:
		return integral{value: x}, t.after[0].plus(integral{value: t.points[0].x - x})
	case len(t.cubics):
		if _, excess := t.farTail(x); excess < math.Inf(1) {
			return t.before[i].plus(integral{value: t.after[i].value - excess}), integral{excess, min(excess, t.after[i].err)}
		}
		end := t.points[i].x
		return t.before[i].plus(integral{value: t.left * end * math.Log(max(x/end, 1))}), t.after[i]
	default:
		return t.before[i].plus(t.within(i, 0, share)), t.after[i+1].plus(t.within(i, share, 1))
	}
}

// PartialMeans returns E min(total, x) and E (total − x)⁺, and the standard error of both.
// They add up to the mean, which is known exactly, so only the side with the smaller error is taken from the table.
func (t *Table) PartialMeans(x float64) (limited, excess, err float64) {
	before, after := t.sides(x)
	if rounding := 1e-15 * t.mean; math.IsInf(t.mean, 1) || before.err+rounding < after.err {
		return before.value, max(t.mean-before.value, 0), before.err + min(rounding, 1e-15*x)
	}
	return min(max(t.mean-after.value, 0), x), after.value, after.err
}

// Layer integrates the survival function from a to b, which is finite.
func (t *Table) Layer(a, b float64) float64 {
	lowBefore, lowAfter := t.sides(a)
	highBefore, highAfter := t.sides(b)
	if lowAfter.value < highBefore.value { // the smaller pair loses fewer digits
		return max(lowAfter.value-highAfter.value, 0)
	}
	return max(highBefore.value-lowBefore.value, 0)
}

// End returns the least amount in the table that the total never exceeds.
func (t *Table) End() float64 { return t.points[min(t.reaching(0), len(t.cubics))].x }

// ErrorAt returns the standard error of the survival function where it falls to the given chance.
func (t *Table) ErrorAt(tail float64) float64 {
	p := t.points[min(t.reaching(tail), len(t.cubics))]
	return p.err + p.blur
}

func (t *Table) reaching(tail float64) int {
	return sort.Search(len(t.points), func(i int) bool { return t.points[i].above <= tail })
}

// farTail returns the chance of exceeding an amount past the last point, and the mean excess over it.
// They fall as a power, from the chance that a margin leaves out and so as to keep the mean excess over the last point.
func (t *Table) farTail(x float64) (above, excess float64) {
	if t.left == 0 {
		return 0, 0
	}
	end, beyond := t.points[len(t.cubics)].x, t.after[len(t.cubics)].value
	ratio := math.Pow(max(x/end, 1), -t.left*end/beyond)
	return t.left * ratio / max(x/end, 1), beyond * ratio
}

// Atoms returns the atoms that the table holds exactly, in ascending order.
func (t *Table) Atoms() (atoms []Atom) {
	for i, p := range t.points[1:] {
		if before := t.points[i]; before.x == p.x && before.above > p.above {
			atoms = append(atoms, Atom{p.x, before.above - p.above})
		}
	}
	return atoms
}

// Outcomes returns amounts and probabilities that stand for the total in the mean of a smooth function. Each stretch has two, which keep its mean.
func (t *Table) Outcomes() (outcomes []Atom) {
	for i, c := range t.cubics {
		a, b := t.points[i], t.points[i+1]
		for _, share := range []float64{0.5 - 0.5/math.Sqrt(3), 0.5 + 0.5/math.Sqrt(3)} { // Gauss's rule
			prob := -(c[1] + share*(2*c[2]+share*3*c[3])) / 2
			if prob > 0 {
				outcomes = append(outcomes, Atom{a.x + share*(b.x-a.x), prob})
			}
		}
	}
	return outcomes
}

// Moved returns the table whose survival function lies the given number of standard errors higher, or lower if that is negative.
func (t *Table) Moved(errors float64) *Table {
	points := slices.Clone(t.points)
	for i := range points {
		points[i].above = min(max(points[i].above+errors*(points[i].err+points[i].blur), 0), 1)
	}
	// A survival function falls, so a limit from below holds at all smaller amounts too. newTable does the same for a limit from above.
	if errors < 0 {
		for i := len(points) - 2; i >= 0; i-- {
			points[i].above = max(points[i].above, points[i+1].above)
		}
	}
	moved := newTable(slices.Insert(points, 0, point{x: points[0].x, above: 1}))
	for i := range moved.points {
		moved.points[i].err, moved.points[i].blur = 0, 0
	}
	moved.integrate(t.mean, t.after[len(t.after)-1])
	// Nothing is known of the total where any line is past the end of its margin.
	if moved.left *= MaxLines; errors < 0 {
		moved.left = 0
	}
	return moved
}

// addInterpolationErrors raises the errors by how far each point lies from the cubic through its four neighbours.
// That is several times the error between the points where the total is smooth, and half of any jump that they hide.
func addInterpolationErrors(points []point) {
	for i := range points {
		var near []point
		for j := i - 1; j >= max(i-2, 0) && points[j].x < points[j+1].x; j-- {
			near = append(near, points[j])
		}
		before := len(near)
		for j := i + 1; j < min(i+3, len(points)) && points[j-1].x < points[j].x; j++ {
			near = append(near, points[j])
		}
		if before == 0 || before == len(near) {
			continue
		}
		predicted := 0.0
		for _, p := range near {
			weight := 1.0
			for _, q := range near {
				if q.x != p.x {
					weight *= (points[i].x - q.x) / (p.x - q.x)
				}
			}
			predicted += weight * (p.above - points[i].above)
		}
		points[i].err = max(points[i].err, min(math.Abs(predicted), points[i-1].above-points[i+1].above))
	}
}
