package continuous

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
)

// This file holds what the schemes share: choosing a step, tilting, and reading between the points of a lattice.

// naturalStep returns an amount on whose halvings lie the law's atoms and kinks: all of them if a lattice
// of modest size holds them, or else the likeliest. It is 0 if the law has none.
func (m classical) naturalStep() float64 {
	l := m.claims
	marks := l.Landmarks()
	last := slices.Max(marks)
	if span := law.CommonSpan(marks...); last > 0 && last <= 4096*span {
		return span
	}
	if m.claims.HasCompound() {
		return last
	}
	likeliest, most := last, 0.0
	for _, mark := range marks {
		if prob := l.Survival(mark*(1-1e-9)) - l.Survival(mark); prob > max(most, 1e-6) {
			likeliest, most = mark, prob
		}
	}
	return likeliest
}

// alignedStep returns the greatest step up to most that is the natural step times a power of 2.
func alignedStep(natural, most float64) float64 {
	if natural == 0 {
		return most
	}
	fraction, _ := math.Frexp(natural)
	_, exponent := math.Frexp(most / fraction)
	return math.Ldexp(fraction, exponent-1)
}

// maxExponent keeps e^{tilt × index} finite.
const maxExponent = 700

// tiltedSum returns Σ values[k]·e^{tilt·k}.
func tiltedSum(values []float64, tilt float64) float64 {
	factors := make([]float64, 1+int(math.Sqrt(float64(len(values)))))
	for k := range factors {
		factors[k] = math.Exp(tilt * float64(min(k, len(values))))
	}
	sum := 0.0
	for first := 0; first < len(values); first += len(factors) {
		sum += math.Exp(tilt*float64(first)) * vec.Dot(values[first:min(first+len(factors), len(values))], factors)
	}
	return sum
}

// trimmed returns the values without the trailing ones that are at most floor, but never empty.
func trimmed(values []float64, floor float64) []float64 {
	n := len(values)
	for n > 1 && values[n-1] <= floor {
		n--
	}
	return values[:n]
}

const stencilSize = 6

// A stencil is the lattice points from which a value between them is interpolated.
type stencil struct {
	first, size int
	offset      float64 // of the wanted position from the first point
}

// stencilAt returns the stencil for a position counted in steps, using no point before least.
func stencilAt(position float64, least int) stencil {
	if point := law.Floor(position); point == law.Ceil(position) && point >= float64(least) {
		return stencil{first: int(point), size: 1}
	}
	return stencilAround(position, least)
}

// stencilAround returns a full stencil, even where the position is a point of the lattice.
func stencilAround(position float64, least int) stencil {
	first := max(int(math.Floor(position))+1-stencilSize/2, least)
	return stencil{first, stencilSize, position - float64(first)}
}

func (s stencil) last() int { return s.first + s.size - 1 }

// weight returns the share of the i-th point in a plain polynomial interpolation.
func (s stencil) weight(i int) float64 {
	weight := 1.0
	for j := range s.size {
		if j != i {
			weight *= (s.offset - float64(j)) / float64(i-j)
		}
	}
	return weight
}

// falling interpolates a function that falls with the index. It stays between the two neighbours, whatever noise does further off.
func (s stencil) falling(at func(index int) float64) float64 {
	var values [stencilSize]float64
	for i := range s.size {
		values[i] = at(s.first + i)
	}
	if s.size == 1 {
		return values[0]
	}
	value := refine.Interpolate(values[:], s.offset)
	if s.offset < 0 {
		return min(max(value, values[0]), 1)
	}
	return max(min(value, values[int(s.offset)]), values[int(s.offset)+1])
}

// roughness bounds what a kink among the values of a stencil adds to the error. That is of first order in the step,
// and can look the same on several lattices in a row. It takes fourth differences, which are tiny where values are smooth.
func roughness(values [stencilSize]float64) float64 {
	scale := 1.0
	if slices.Min(values[:]) > 0 { // a steep tail is smoother as a logarithm
		scale = values[stencilSize/2]
		for i, value := range values {
			values[i] = math.Log(value / scale)
		}
	}
	largest := 0.0
	for v := values[:]; len(v) >= 5; v = v[1:] {
		largest = max(largest, math.Abs(v[0]-4*v[1]+6*v[2]-4*v[3]+v[4]))
	}
	return scale * largest / 2
}

// skew returns the share of the change from twice this step that extrapolation gets wrong. Splitting adds a variance of
// step²/6 to a smooth law, and extrapolation removes a multiple of step². Atoms add something else: whole amounts,
// for one, add (step² − 1)/6 on every coarser lattice, and no comparison of those lattices shows the 1.
func (m classical) skew(step float64) float64 {
	added := func(step float64) (share float64) { // of step²
		for _, atom := range m.claims.Atoms {
			_, s := math.Modf(atom.Value / step)
			share += atom.Prob * s * (1 - s)
		}
		for _, part := range m.claims.Parts {
			grain := min(part.Family.Span()*part.Factor/step, 1)
			share += part.Weight * (1 - grain*grain) / 6
		}
		return share
	}
	fine, coarse := added(step), 4*added(2*step)
	if wrong := math.Abs(4*fine-coarse) / 3; wrong > 1e-9 {
		return min(wrong/math.Abs(coarse-fine), 1)
	}
	return 0
}

// unresolved returns the doubt in a value at a capital of a few steps, when most claims are smaller than a step.
// There ruin changes on the scale of the claims, which no interpolation sees; its slope is at most λ/c times the
// chance of survival from a capital of 0.
func (m classical) unresolved(step float64) func(capital, survival float64) float64 {
	hidden := !m.claims.HasCompound() && m.claims.Survival(step) < m.claims.Survival(0)/2
	return func(capital, survival float64) float64 {
		if !hidden || capital > stencilSize*step {
			return 0
		}
		return survival * capital * m.rate / m.premium
	}
}
