package refine

import (
	"math"
	"slices"
)

// StencilSize makes the error of interpolation of sixth order in the step, which outlasts two rounds of extrapolation.
const StencilSize = 6

// StencilGain bounds the factor by which interpolation magnifies noise in the values.
const StencilGain = 4

// A Stencil is the lattice points from which a value between them is interpolated.
type Stencil struct {
	First, Size int
	Offset      float64 // of the wanted position from the first point
}

// StencilAt returns the stencil for a position counted in steps, using no point before least.
func StencilAt(position float64, least int) Stencil {
	const rounding = 1e-13 // as between amounts of money
	if point := math.Round(position); math.Abs(position-point) <= rounding*position && point >= float64(least) {
		return Stencil{First: int(point), Size: 1}
	}
	return StencilAround(position, least)
}

// StencilAround returns a full stencil, even where the position is a point of the lattice.
func StencilAround(position float64, least int) Stencil {
	first := max(int(math.Floor(position))+1-StencilSize/2, least)
	return Stencil{first, StencilSize, position - float64(first)}
}

// Before returns the stencil moved down, if need be, so that it uses no point from end on.
func (s Stencil) Before(end int) Stencil {
	over := max(s.First+s.Size-end, 0)
	return Stencil{s.First - over, s.Size, s.Offset + float64(over)}
}

// Last returns the index of the last point.
func (s Stencil) Last() int { return s.First + s.Size - 1 }

// Weight returns the share of the i-th point in a plain polynomial interpolation.
func (s Stencil) Weight(i int) float64 {
	weight := 1.0
	for j := range s.Size {
		if j != i {
			weight *= (s.Offset - float64(j)) / float64(i-j)
		}
	}
	return weight
}

// Weights returns every Weight of a full stencil at once.
func (s Stencil) Weights() [StencilSize]float64 {
	weights := [StencilSize]float64{-1.0 / 120, 1.0 / 24, -1.0 / 12, 1.0 / 12, -1.0 / 24, 1.0 / 120} // 1/Π(i − j)
	before, after := 1.0, 1.0
	for i := range weights {
		j := StencilSize - 1 - i
		weights[i] *= before
		weights[j] *= after
		before, after = before*(s.Offset-float64(i)), after*(s.Offset-float64(j))
	}
	return weights
}

// Probability interpolates a probability, given its values by index.
func (s Stencil) Probability(at func(index int) float64) float64 {
	var values [StencilSize]float64
	for i := range s.Size {
		values[i] = at(s.First + i)
	}
	if s.Size == 1 {
		return values[0]
	}
	return min(max(Interpolate(values[:], s.Offset), 0), 1)
}

// Falling interpolates a probability that falls with the index. It stays between the two neighbours, whatever noise does further off.
// Lattices that share a neighbour could all be held at it and so agree, which those whose values belong to the middles of steps cannot.
func (s Stencil) Falling(at func(index int) float64) float64 {
	value, below := s.Probability(at), s.First+int(s.Offset)
	switch {
	case s.Size == 1:
		return value
	case s.Offset < 0:
		return max(value, at(s.First))
	}
	return max(min(value, at(below)), at(below+1))
}

// Interpolate evaluates at x the polynomial through (0, values[0]), (1, values[1]), ….
// It works on logarithms when all values are positive, which suits a tail that falls steeply.
func Interpolate(values []float64, x float64) float64 {
	positive, sum := slices.Min(values) > 0, 0.0
	for i, v := range values {
		if positive {
			v = math.Log(v / values[0])
		}
		sum += v * Stencil{Size: len(values), Offset: x}.Weight(i)
	}
	switch {
	case !positive:
		return sum
	case math.IsNaN(sum): // the values span more than the range of a float64
		return values[min(max(int(math.Round(x)), 0), len(values)-1)]
	}
	return values[0] * math.Exp(sum)
}

// Roughness returns the largest fourth difference of every stride-th value. It is tiny where the values are smooth,
// and at least the size of any jump among them. Refinement alone cannot see a jump or a kink near a capital,
// which can look the same on several lattices in a row.
func Roughness(values []float64, stride int) float64 {
	largest := 0.0
	for v := values; len(v) > 4*stride; v = v[stride:] {
		largest = max(largest, math.Abs(v[0]-4*v[stride]+6*v[2*stride]-4*v[3*stride]+v[4*stride]))
	}
	return largest
}

// Unresolved returns the error of interpolation at a position, counted in points, from whatever changes within a stride near it.
// It rests on the differences of the order that interpolation leaves out, less what the noise in the values explains.
// Where they are smooth, that is far below the error of extrapolation.
func Unresolved(values []float64, position float64, stride int, noise float64) float64 {
	const (
		// A jump among the values shows tenfold in a difference, and puts interpolation off by half its size.
		// A change within the first or last cell shows only once, and a stencil that reaches out to it magnifies it.
		inside, atEnd = 0.1, 3
	)
	binomials := [StencilSize + 1]float64{1, -6, 15, -20, 15, -6, 1}
	last := len(values) - 1 - StencilSize*stride // at which a difference can start
	if last < 0 {
		return 0
	}
	centred, largest := int(math.Round(position))-StencilSize/2*stride, 0.0
	for _, first := range [...]int{centred - stride, centred, centred + stride} {
		first = min(max(first, 0), last)
		difference := 0.0
		for i, binomial := range binomials {
			difference += binomial * values[first+i*stride]
		}
		largest = max(largest, math.Abs(difference)-(1<<StencilSize)*(noise+0x1p-50*values[first]))
	}
	if centred < 0 || centred > last {
		return atEnd * largest
	}
	return inside * largest
}
