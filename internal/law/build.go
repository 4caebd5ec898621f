package law

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/law/transform"
	"github.com/goruin/ruin/internal/numeric"
)

// An Atom is a value taken with a positive probability.
type Atom = family.Atom

// A Law is a mixture of atoms and parts, whose probabilities and weights sum to 1.
type Law struct {
	Atoms []Atom // ascending and distinct
	Parts []Part

	sums       []partialSums // one for each atom, and one more
	components []component   // nil unless it was written with a total of claims

	// These are found at their first use, since a long table takes milliseconds for each.
	quadrature lazy[*transform.Quadrature]
	tabled     lazy[*Law]
	span       lazy[float64]
}

// A lazy value is sync.OnceValue without its allocations, since most laws are short-lived and need none.
type lazy[T *transform.Quadrature | *Law | float64,] struct {
	once  sync.Once
	value T
}

func (z *lazy[T]) get(find func() T) T {
	z.once.Do(func() { z.value = find() })
	return z.value
}

// partialSums splits the atoms at an index i.
type partialSums struct {
	below, above float64 // the mass of Atoms[:i] and of Atoms[i:]
	excess       float64 // the mean excess of Atoms[i:] over Atoms[i].Value
}

// maxExpansion is the most atoms into which a capped lattice family is spelled out.
const maxExpansion = 1 << 16

// New returns the mixture of the given atoms and parts. It takes the slices over, and removes the rounding from their total weight.
func New(atoms []Atom, parts []Part) *Law {
	l := &Law{Parts: parts[:0]}
	for _, p := range parts {
		if p.Floored() && numeric.Exceeds(p.Max, p.Min) {
			if f, ok := p.Family.(family.ClosedUnderExcess); ok {
				atoms = append(atoms, Atom{Value: p.Min, Prob: p.Weight * p.cdf(p.Min)})
				p = p.pastFloor(f)
			}
		}
		switch span := p.Family.Span(); {
		case p.Weight == 0:
		case !numeric.Exceeds(p.Max, p.Min) || p.Floored() && p.readCost() == 0 && p.survival(p.Min) == 0:
			atoms = append(atoms, Atom{Value: p.Min, Prob: p.Weight})
		case span > 0 && p.standard(p.Max) <= maxExpansion*span && !p.HasGenerating() && !p.isEstimated():
			atoms = append(atoms, p.atoms()...)
		default:
			l.Parts = append(l.Parts, p)
		}
	}
	l.Atoms = Merged(atoms)
	l.accumulate()
	return l
}

// Merged sorts atoms in place, joins those at one amount, and drops those with no probability.
func Merged(atoms []Atom) []Atom {
	sortAtoms(atoms)
	merged := atoms[:0]
	for _, atom := range atoms {
		if n := len(merged); n > 0 && !numeric.Exceeds(atom.Value, merged[n-1].Value) {
			merged[n-1].Prob += atom.Prob
		} else if atom.Prob > 0 {
			merged = append(merged, atom)
		}
	}
	return merged
}

// sortAtoms sorts stably. Amounts are never negative, so their bits are in the same order, and for a table of events
// a radix sort on those is several times as quick as comparing them.
func sortAtoms(atoms []Atom) {
	const digitBits, digits = 11, 1 << 11 // six passes, so that the last ends in place
	byValue := func(a, b Atom) int { return cmp.Compare(a.Value, b.Value) }
	if slices.IsSortedFunc(atoms, byValue) {
		return
	}
	if len(atoms) < digits/2 {
		slices.SortStableFunc(atoms, byValue)
		return
	}
	from, to := atoms, make([]Atom, len(atoms))
	for shift := 0; shift < 64; shift += digitBits {
		digit := func(a Atom) uint64 { return math.Float64bits(math.Abs(a.Value)) >> shift % digits }
		var starts [digits + 1]int
		for _, atom := range from {
			starts[digit(atom)+1]++
		}
		for d := range digits {
			starts[d+1] += starts[d]
		}
		for _, atom := range from {
			to[starts[digit(atom)]] = atom
			starts[digit(atom)]++
		}
		from, to = to, from
	}
}

func (l *Law) accumulate() {
	total, lost := 0.0, 0.0
	for _, atom := range l.Atoms { // a compensated sum, since a sample has up to millions of atoms
		next := total + atom.Prob
		lost += (max(total, atom.Prob) - next) + min(total, atom.Prob)
		total = next
	}
	total += lost
	for _, p := range l.Parts {
		total += p.Weight
	}
	for i := range l.Parts {
		l.Parts[i].Weight /= total
	}
	n := len(l.Atoms)
	l.sums = make([]partialSums, n+1)
	for i := range l.Atoms {
		l.Atoms[i].Prob /= total
		l.sums[i+1].below = l.sums[i].below + l.Atoms[i].Prob
	}
	for i := n - 1; i >= 0; i-- {
		l.sums[i].above = l.sums[i+1].above + l.Atoms[i].Prob
		if i+1 < n {
			l.sums[i].excess = l.sums[i+1].excess + l.sums[i+1].above*(l.Atoms[i+1].Value-l.Atoms[i].Value)
		}
	}
}

// pastFloor returns the part without the atom at its floor, and so with closed forms again.
func (p Part) pastFloor(f family.ClosedUnderExcess) Part {
	if p.Weight *= p.survival(p.Min); p.Weight == 0 {
		return p
	}
	point := p.onStep(p.Min, 1)
	later, start, factor := f.Beyond(point)
	if start != point {
		p.Min = p.Value(start)
	}
	p.Family, p.Shift, p.Factor = later, p.Min, p.Factor*factor
	return p
}

// atoms spells out a bounded part of a lattice family.
func (p Part) atoms() []Atom {
	span := p.Family.Span()
	var atoms []Atom
	var tails tailPair
	for k := math.Round(p.Least / span); ; k++ {
		value, middle := p.Value(k*span), (k+0.5)*span
		if !numeric.Exceeds(p.Max, value) {
			return append(atoms, Atom{Value: p.Max, Prob: p.Weight * tails.next(0, nil)})
		}
		mass := tails.next(p.Family.Survival(middle), func() float64 { return p.Family.CDF(middle) })
		atoms = append(atoms, Atom{Value: value, Prob: p.Weight * mass})
	}
}

// Point returns the law of a constant.
func Point(value float64) *Law { return New([]Atom{{Value: value, Prob: 1}}, nil) }

// Table returns the law with the given values and probabilities.
func Table(values, probs []float64) *Law {
	atoms := make([]Atom, len(values))
	for i, value := range values {
		atoms[i] = Atom{Value: value, Prob: probs[i]}
	}
	return New(atoms, nil)
}

// Of returns the law of factor × a draw from the family.
func Of(f family.Family, factor float64) *Law {
	return New(nil, []Part{{Weight: 1, Family: f, Factor: factor, Max: factor * f.Max()}})
}

// Mix returns the mixture of the laws.
func Mix(weights []float64, laws []*Law) *Law {
	var atoms []Atom
	parts := make([]Part, 0, len(laws))
	for i, l := range laws {
		for _, atom := range l.Atoms {
			atoms = append(atoms, Atom{Value: atom.Value, Prob: weights[i] * atom.Prob})
		}
		for _, p := range l.Parts {
			p.Weight *= weights[i]
			parts = append(parts, p)
		}
	}
	return New(atoms, parts).mixedFrom(weights, laws)
}

// Scale returns the law of factor × X, for a factor of 0 or more.
func (l *Law) Scale(factor float64) *Law {
	if factor == 0 {
		return Point(0)
	}
	return l.transform(func(x float64) float64 { return factor * x }, func(p *Part) {
		p.Shift, p.Factor = factor*p.Shift, factor*p.Factor
	}).movedFrom(l, 0, factor)
}

// Shift returns the law of max(X + by, 0).
func (l *Law) Shift(by float64) *Law {
	out := l.transform(func(x float64) float64 {
		if !numeric.Exceeds(x, -by) {
			return 0
		}
		return x + by
	}, func(p *Part) {
		if p.Shift += by; math.Abs(p.Shift) <= Slack*math.Abs(by) {
			p.Shift = 0
		}
	})
	if l.components == nil || numeric.Exceeds(-by, l.Min()) {
		return out
	}
	return out.movedFrom(l, by, 1)
}

// Cap returns the law of min(X, limit).
func (l *Law) Cap(limit float64) *Law {
	out := l.transform(func(x float64) float64 { return min(x, limit) }, func(*Part) {})
	if l.components == nil || numeric.Exceeds(l.Max(), limit) {
		return out
	}
	return out.movedFrom(l, 0, 1)
}

// MapAtoms returns the law of f(X), for a law that has only atoms.
func (l *Law) MapAtoms(f func(float64) float64) *Law { return l.transform(f, nil) }

// transform applies a rising map to the atoms and the ends of the parts, and adjust to the rest of each part.
func (l *Law) transform(move func(float64) float64, adjust func(*Part)) *Law {
	atoms, parts := slices.Clone(l.Atoms), slices.Clone(l.Parts)
	for i := range atoms {
		atoms[i].Value = move(atoms[i].Value)
	}
	for i := range parts {
		parts[i].Min, parts[i].Max = move(parts[i].Min), move(parts[i].Max)
		adjust(&parts[i])
	}
	return New(atoms, parts)
}

var inf = math.Inf(1)

// Size returns the values that a law holds.
func (l *Law) Size() int { return len(l.Atoms) + len(l.Parts) }

// ClampCost returns what it costs in values to give a law a limit or a deductible, beyond a copy.
// A family on a lattice is then spelled out as atoms, and a total must be read there.
func (l *Law) ClampCost(limit float64) int {
	const spelledAtom, reading = 8, 5000
	cost := 0.0
	for _, p := range l.Parts {
		if span := p.Family.Span(); span > 0 && p.standard(min(limit, p.Max)) <= maxExpansion*span {
			cost += spelledAtom * p.standard(min(limit, p.Max)) / span
		}
		if p.IsCompound() {
			cost += reading
		}
	}
	return int(min(cost, math.MaxInt32))
}
