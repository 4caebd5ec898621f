package reinsurance

import (
	"cmp"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
)

// A Piecewise is a continuous, piecewise linear function on [0, ∞) that is 0 at 0, such as what a layer takes of a claim.
// Its knots ascend from 0, and the slope changes at each.
type Piecewise []Knot

// A Knot starts a piece of a function, which has the given Value there.
type Knot struct{ From, Value, Slope float64 }

// Slice returns the function that gives the part of an amount between from and to, which may be +Inf.
func Slice(from, to float64) Piecewise {
	return newPiecewise([]float64{from, to}, func(x float64) float64 {
		if from < x && x < to {
			return 1
		}
		return 0
	})
}

// newPiecewise returns the function whose slope changes only at the given points. Those within rounding of each other are one.
func newPiecewise(points []float64, slope func(x float64) float64) Piecewise {
	slices.Sort(points)
	var r Piecewise
	from := 0.0
	for _, to := range append(points, inf) {
		if !numeric.Exceeds(to, from) {
			continue
		}
		k := Knot{From: from, Slope: slope(from + min(to-from, math.MaxFloat64/2)/2)}
		if len(r) > 0 {
			k.Value = r.At(from)
		}
		if len(r) == 0 || k.Slope != r.Last().Slope {
			r = append(r, k)
		}
		from = to
	}
	return r
}

// Last returns the start of the piece that never ends.
func (r Piecewise) Last() Knot { return r[len(r)-1] }

// End returns where the i-th piece ends.
func (r Piecewise) End(i int) float64 {
	if i+1 == len(r) {
		return inf
	}
	return r[i+1].From
}

// Piece returns the start of the piece that holds x.
func (r Piecewise) Piece(x float64) Knot {
	i := len(r) - 1
	for i > 0 && r[i].From > x {
		i--
	}
	return r[i]
}

// At returns the function's value at x, which may be +Inf.
func (r Piecewise) At(x float64) float64 {
	k := r.Piece(x)
	if k.Slope == 0 {
		return k.Value
	}
	return k.Value + float64(k.Slope*(x-k.From))
}

// Steepest returns the greatest slope.
func (r Piecewise) Steepest() float64 {
	return slices.MaxFunc(r, func(a, b Knot) int { return cmp.Compare(a.Slope, b.Slope) }).Slope
}

// Points returns where the pieces start.
func (r Piecewise) Points() []float64 {
	points := make([]float64, len(r))
	for i, k := range r {
		points[i] = k.From
	}
	return points
}

// Plus returns r + weight × other.
func (r Piecewise) Plus(weight float64, other Piecewise) Piecewise {
	return newPiecewise(append(r.Points(), other.Points()...), func(x float64) float64 { return r.Piece(x).Slope + weight*other.Piece(x).Slope })
}

// Of returns r applied to the result of another function, which never falls.
func (r Piecewise) Of(inner Piecewise) Piecewise {
	points := inner.Points()
	for _, k := range inner {
		for _, outer := range r {
			if k.Slope > 0 && outer.From > k.Value {
				points = append(points, k.From+(outer.From-k.Value)/k.Slope)
			}
		}
	}
	return newPiecewise(points, func(x float64) float64 { return r.Piece(inner.At(x)).Slope * inner.Piece(x).Slope })
}

// LawOf returns the law of r(X), if r never falls: an atom for each flat piece, and a truncated law for each other.
func (r Piecewise) LawOf(l *law.Law) *law.Law {
	if len(l.Parts) == 0 && !r.IsIdentity() {
		return l.MapAtoms(r.At)
	}
	if i, ok := r.onlyRise(); ok {
		return l.Shift(-r[i].From).Cap(r.End(i) - r[i].From).Scale(r[i].Slope)
	}
	var weights []float64
	var pieces []*law.Law
	for i, k := range r {
		from := k.From
		if i == 0 {
			from = -inf
		}
		if piece, chance := l.Given(from, r.End(i)); chance > 0 {
			weights, pieces = append(weights, chance), append(pieces, piece.Shift(-k.From).Scale(k.Slope).Shift(k.Value))
		}
	}
	return law.Mix(weights, pieces)
}

// IsIdentity reports whether the function changes no amount.
func (r Piecewise) IsIdentity() bool { return len(r) == 1 && r[0].Slope == 1 }

// Cuts returns the amounts at which LawOf reads a law's distribution.
func (r Piecewise) Cuts() []float64 {
	if _, ok := r.onlyRise(); ok {
		return nil
	}
	return r.Points()[1:]
}

// onlyRise returns the index of the one piece that is not flat, if there is no other. A floor and a cap then do all that the function does.
func (r Piecewise) onlyRise() (int, bool) {
	rises := func(k Knot) bool { return k.Slope > 0 }
	i := max(slices.IndexFunc(r, rises), 0)
	return i, !slices.ContainsFunc(r[i+1:], rises)
}

// MeanOf returns E r(X), if r never falls.
func (r Piecewise) MeanOf(l *law.Law) float64 {
	sum := 0.0
	for i, k := range r {
		if k.Slope > 0 {
			sum += k.Slope * l.Layer(k.From, r.End(i))
		}
	}
	return sum
}
