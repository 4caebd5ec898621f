package lattice

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/peaks"
)

// A Summand is an amount whose law can be found on a grid.
type Summand interface {
	// Spectrum returns the law of the amount less its origin.
	Spectrum(g Grid) Spectrum
	Shape() Shape
}

// A Shape is what the choice of a grid needs to know of an amount.
type Shape struct {
	// Origin is an amount that it is above, but for a negligible chance.
	Origin float64
	// Landmarks are amounts whose common multiples hold its atoms and kinks, counted from the origin.
	Landmarks []float64
	// Roundings is about how many amounts are rounded in an outcome far in the tail.
	Roundings float64
	// Cost is about the nanoseconds for each point of a grid.
	Cost float64
	// Atomic is at least the chance that every claim is an atom. Sharp counts claims from a narrow band as atoms too.
	Atomic, Sharp float64
	// Periods are steps of lattices that most of some claim's atoms and narrow bands lie on. The total may ripple with each.
	Periods []float64
	// Prunes says that it is quicker on a grid that lets it leave out some unlikely outcomes.
	Prunes bool
}

// Plus returns the shape of the sum of two independent amounts.
func (s Shape) Plus(other Shape) Shape {
	return Shape{
		s.Origin + other.Origin, slices.Concat(s.Landmarks, other.Landmarks), s.Roundings + other.Roundings,
		s.Cost + other.Cost, s.Atomic * other.Atomic, s.Sharp * other.Sharp, slices.Concat(s.Periods, other.Periods), s.Prunes || other.Prunes,
	}
}

// A Composite is a total that a grid can take apart. Its summand is nil if it is better read as a plain law, as one of many claims is.
type Composite interface{ Summand() Summand }

// Of returns a law as a summand.
func Of(l *law.Law) Summand {
	if len(l.Atoms) == 0 && len(l.Parts) == 1 {
		p := l.Parts[0]
		if c, ok := p.Family.(Composite); ok && !p.Floored() && !p.Capped() && c.Summand() != nil {
			return moved{c.Summand(), p.Shift, p.Factor}
		}
	}
	return Plain(l)
}

// Plain returns a law as a summand that is rounded as a whole.
func Plain(l *law.Law) Summand {
	bulk := l.Bulk()
	return moved{plain{bulk.Shift(-bulk.Min())}, bulk.Min(), 1}
}

// OfTerm returns the total of a term as a summand, with each claim rounded.
func OfTerm(t law.Term) Summand {
	if t.IsSingle() {
		return Of(t.Size)
	}
	return compound(t)
}

// A plain law is rounded as a whole.
type plain struct{ *law.Law }

func (p plain) Spectrum(g Grid) Spectrum { return g.Law(p.Law) }
func (p plain) Shape() Shape             { return ShapeOf(p.Law) }

// FFTCost is about the nanoseconds for each point that it takes to make one spectrum from masses, and to multiply by it.
const FFTCost = 6

// ShapeOf returns the shape of a law that is rounded as a whole, from 0.
func ShapeOf(l *law.Law) Shape {
	const partCost, narrow = 150, 1.0 / 32 // a special function at each point; and the width of a band, as a share of its centre
	s := Shape{Landmarks: l.Landmarks(), Roundings: 1, Cost: FFTCost + partCost*float64(len(l.Parts)), Atomic: l.AtomicChance()}
	s.Sharp = s.Atomic
	var sites []law.Atom
	for _, peak := range peaks.Of(l) {
		if peak.Width < narrow*peak.Centre {
			s.Sharp, sites = min(s.Sharp+peak.Weight, 1), append(sites, law.Atom{Value: peak.Centre, Prob: peak.Weight})
		}
	}
	for _, p := range l.Parts {
		if span := p.Family.Span(); span > 0 {
			sites = append(sites, law.Atom{Value: span * p.Factor, Prob: p.Weight})
		} else if own, ok := p.Family.(Composite); ok && own.Summand() != nil {
			for _, period := range own.Summand().Shape().Periods {
				s.Periods = append(s.Periods, period*p.Factor)
			}
		}
	}
	if period := periodOf(l.Atoms, sites); period > 0 {
		s.Periods = append(s.Periods, period)
	}
	return s
}

// periodOf returns the step of the lattice that the likelier half of some atoms and other sites lie on, or 0 if there is none.
func periodOf(atoms, sites []law.Atom) float64 {
	const most = 64 // atoms that are looked at, spread evenly over a long table
	for i := 0; i < len(atoms); i += 1 + len(atoms)/most {
		sites = append(sites, atoms[i])
	}
	if len(atoms) > most {
		sites = append(sites, slices.MaxFunc(atoms[1:], func(a, b law.Atom) int { return cmp.Compare(a.Prob, b.Prob) }))
	}
	sites = slices.DeleteFunc(sites, func(a law.Atom) bool { return a.Value == 0 })
	slices.SortStableFunc(sites, func(a, b law.Atom) int { return cmp.Compare(b.Prob, a.Prob) })
	left := 0.0
	for _, site := range sites {
		left += site.Prob / 2
	}
	var values []float64
	for i := 0; i < len(sites) && left >= 0; i++ {
		values, left = append(values, sites[i].Value), left-sites[i].Prob
	}
	if len(values) == 0 {
		return 0
	}
	return law.CommonSpan(values...)
}

// Times returns the shape of the total of a count of such claims.
func (s Shape) Times(count *law.Law) Shape {
	const exponential, each = 50, 3 // nanoseconds for a generating function, and for each of a count's own values
	all := func(chance float64) float64 { return math.Exp(count.LogMGF(math.Log(max(chance, accuracy.Floor)))) }
	usual := count.RoughSize()
	s.Roundings = min(usual+2*math.Sqrt(usual), count.Max())
	s.Cost += exponential + each*float64(len(count.Atoms))
	s.Atomic, s.Sharp = all(s.Atomic), all(s.Sharp)
	return s
}

type compound law.Term

func (c compound) Spectrum(g Grid) Spectrum { return g.compound(c.Count, g.Law(c.Size)) }
func (c compound) Shape() Shape             { return ShapeOf(c.Size).Times(c.Count) }

// A moved summand is shift + factor times another.
type moved struct {
	inner         Summand
	shift, factor float64
}

func (m moved) Spectrum(g Grid) Spectrum {
	s := m.inner.Spectrum(g.in(m.factor))
	s.Moment *= m.factor
	return s
}

func (m moved) Shape() Shape {
	s := m.inner.Shape()
	s.Origin, s.Landmarks, s.Periods = m.shift+m.factor*s.Origin, slices.Clone(s.Landmarks), slices.Clone(s.Periods)
	floats.Scale(m.factor, s.Periods)
	floats.Scale(m.factor, s.Landmarks)
	return s
}

// A Sum is the total of independent summands, of which there is at least one.
type Sum []Summand

// Spectrum implements Summand.
func (s Sum) Spectrum(g Grid) Spectrum {
	sum := s[0].Spectrum(g)
	for i := 1; i < len(s) && !g.Stopped(); i++ {
		sum = g.Add(sum, s[i].Spectrum(g))
	}
	return sum
}

// Shape implements Summand.
func (s Sum) Shape() Shape {
	sum, landmarks := Shape{Atomic: 1, Sharp: 1}, []float64(nil)
	for _, summand := range s {
		own := summand.Shape()
		landmarks, own.Landmarks = append(landmarks, own.Landmarks...), nil // or a long sum would copy them for each summand
		sum = sum.Plus(own)
	}
	sum.Landmarks = landmarks
	return sum
}
