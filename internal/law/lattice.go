package law

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// A Rounding is a way to move a law onto a lattice.
type Rounding int

// Down and Up bound a law from below and above. Split shares each value between
// its two neighbours so as to keep the mean; its error is of second order in the step.
const (
	Down Rounding = iota
	Up
	Nearest
	Split
	// OnlyAtoms keeps the atoms that lie on the lattice already, and drops all else. It sets only the masses.
	OnlyAtoms
)

// A Lattice is the law of a whole number K of steps, held in full for K < len(Mass).
// Masses keep their relative accuracy in both tails.
type Lattice struct {
	Mass []float64
	Tail float64 // P(K ≥ len(Mass))
	// Excess is Σ P(K > k) over k ≥ len(Mass) − 1, and may be +Inf.
	// Where it has no closed form it errs low under Down and high under Up.
	Excess float64
}

// Survival returns P(K > k) for each k < len(Mass).
func (l Lattice) Survival() []float64 {
	survival := make([]float64, len(l.Mass))
	sum := l.Tail
	for k := len(l.Mass) - 1; k >= 0; k-- {
		survival[k] = min(sum, 1)
		sum += l.Mass[k]
	}
	return survival
}

// Trimmed returns Mass without its trailing zeros, but never empty.
func (l Lattice) Trimmed() []float64 {
	n := len(l.Mass)
	for n > 1 && l.Mass[n-1] == 0 {
		n--
	}
	return l.Mass[:n]
}

// Discretize moves the law onto the first points multiples of step. A law that lies on that lattice is not changed.
// Down and Up allow for the error of a total, and so they still bound it.
func (l *Law) Discretize(ctx context.Context, step float64, points int, r Rounding) (Lattice, error) {
	out := Lattice{Mass: make([]float64, points)}
	for _, atom := range l.Atoms {
		out.deposit(atom.Value/step, atom.Prob, r)
	}
	for _, p := range l.Parts {
		if err := out.addPart(ctx, p, step, r); err != nil {
			return Lattice{}, err
		}
	}
	return out, nil
}

// Round returns the one or two lattice points that a position, counted in steps, is rounded to.
func Round(position float64, r Rounding) []Atom {
	point, share := round(position, r)
	if share == 1 {
		return []Atom{{Value: point, Prob: 1}}
	}
	return []Atom{{Value: point, Prob: share}, {Value: point + 1, Prob: position - point}}
}

// round returns a point and its share. The rest goes to the next point.
func round(position float64, r Rounding) (point, share float64) {
	below, above := Floor(position), Ceil(position)
	switch {
	case below == above || r == Down:
		return below, 1
	case r == Up:
		return above, 1
	case r == OnlyAtoms:
		return below, 0
	case r == Nearest:
		return Ceil(position - 0.5), 1
	}
	return below, above - position
}

// deposit adds an atom at a position counted in steps.
func (l *Lattice) deposit(position, prob float64, r Rounding) {
	point, share := round(position, r)
	l.add(point, prob*share)
	if share < 1 && r == Split {
		l.add(point+1, prob*(position-point))
	}
}

// DepositRun adds atoms at even distances, from a position on. Both are counted in steps.
func (l *Lattice) DepositRun(position, distance float64, masses []float64, r Rounding) {
	if distance == 0 {
		l.deposit(position, floats.Sum(masses), r)
		return
	}
	// This loop is deposit, for the atoms whose two neighbours are both on the lattice. A tower spends most of its time here.
	inside := int(max(min((float64(len(l.Mass)-2)-position)/distance, float64(len(masses))), 0))
	for k, mass := range masses[:inside] {
		at := position + float64(k)*distance
		point := int(at * (1 + Slack))
		switch beyond := at - float64(point); {
		case beyond <= Slack*at || r == Down:
			l.Mass[point] += mass
		case r == Up:
			l.Mass[point+1] += mass
		case r == Split:
			l.Mass[point] += mass - mass*beyond
			l.Mass[point+1] += mass * beyond
		}
	}
	position, masses = position+float64(inside)*distance, masses[inside:]
	last, tail, excess := float64(len(l.Mass)-1), 0.0, 0.0
	for k, mass := range masses {
		switch at := position + float64(k)*distance; {
		case at < last+2:
			l.deposit(at, mass, r)
		case r == Down:
			tail, excess = tail+mass, excess+mass*(math.Floor(at*(1+Slack))-last)
		case r == Up:
			tail, excess = tail+mass, excess+mass*(math.Ceil(at*(1-Slack))-last)
		case r == Split:
			tail, excess = tail+mass, excess+mass*(at-last)
		}
	}
	l.Tail, l.Excess = l.Tail+tail, l.Excess+excess
}

func (l *Lattice) add(k, prob float64) {
	if last := float64(len(l.Mass) - 1); k <= last {
		l.Mass[int(k)] += prob
	} else if prob > 0 {
		l.Tail += prob
		l.Excess += prob * (k - last)
	}
}

func (l *Lattice) addPart(ctx context.Context, p Part, step float64, r Rounding) error {
	exact := p.liesOn(step)
	if exact {
		r = Up
	} else if r == OnlyAtoms {
		for _, atom := range p.pointMasses() {
			l.deposit(atom.Value/step, atom.Prob, r)
		}
		return ctx.Err()
	}
	p = p.viewed(func(v View) View {
		if exact {
			return View{ctx, v.Accuracy, None}
		}
		return View{ctx, v.Accuracy.WithStep(step / p.Factor), [...]Bound{Down: Smaller, Up: Larger, Nearest: None, Split: None}[r]}
	})
	var tails tailPair
	for k := range l.Mass {
		if k%128 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		from, to := float64(k)*step, float64(k+1)*step
		l.Mass[k] += p.Weight * tails.next(p.roundedAbove(from, to, r), func() float64 { return p.roundedBelow(from, to, r) })
		if tails.below == 1 && tails.above == 0 {
			return nil
		}
	}
	if err := ctx.Err(); err != nil { // the last readings may have been cut short
		return err
	}
	l.Tail += p.Weight * tails.above
	// With x the last point, the excess under Split is E(X − x)⁺. The other roundings move x.
	from := float64(len(l.Mass)-1) * step
	switch {
	case exact || r == Split:
		l.Excess += p.Weight * p.layer(from, inf) / step
	case r == Down:
		l.Excess += p.Weight * (tails.above + p.layer(from+2*step, inf)/step)
	case r == Up:
		l.Excess += p.Weight * (tails.above + p.layer(from, inf)/step)
	default:
		l.Excess += p.Weight * (tails.above + p.layer(from+step, inf)/step)
	}
	return nil
}

// liesOn reports whether every value of the part is a multiple of step.
func (p Part) liesOn(step float64) bool {
	return p.Family.Span() > 0 && !slices.ContainsFunc(p.landmarks(), func(mark float64) bool { return Floor(mark/step) != Ceil(mark/step) })
}

// roundedAbove returns the chance that the part is rounded to the lattice point to or beyond.
func (p Part) roundedAbove(from, to float64, r Rounding) float64 {
	switch r {
	case Down:
		return p.atLeast(to)
	case Up:
		return p.survival(from)
	case Nearest:
		return p.survival((from + to) / 2)
	}
	return p.layer(from, to) / (to - from)
}

// roundedBelow is the complement of roundedAbove, for where that is close to 1.
func (p Part) roundedBelow(from, to float64, r Rounding) float64 {
	switch {
	case r == Down:
		return p.below(to)
	case r == Up:
		return p.cdf(from)
	case r == Nearest:
		return p.cdf((from + to) / 2)
	case to <= p.Min:
		return 0
	case p.Family.Span() > 0 || p.IsCompound() || to > p.Max:
		return 1 - p.roundedAbove(from, to, r)
	case from-p.Min > 8*(to-from) && p.cdf(to) <= 8*p.cdf(from): // smooth enough for one rule
		return numeric.Gauss(p.cdf, from, to) / (to - from)
	}
	return numeric.Integrate(p.cdf, max(from, p.Min), to) / (to - from)
}

// A tailPair walks up a lattice, and takes each mass as a difference of whichever tail is small.
// It keeps both tails monotone, so rounding cannot make a mass negative. The zero value starts below the lattice.
type tailPair struct {
	below, above float64
	started      bool
}

// next returns the mass at the next point, given the chance of a higher value and a way to get its complement.
func (t *tailPair) next(above float64, below func() float64) float64 {
	if !t.started {
		t.above, t.started = 1, true
	}
	previous := *t
	if above > 1-1e-3 && t.below < 2e-3 {
		t.below = max(below(), t.below)
		t.above = 1 - t.below
		return t.below - previous.below
	}
	t.above = min(above, t.above)
	t.below = 1 - t.above
	return previous.above - t.above
}

// DiscretizeCost returns the rough nanoseconds that Discretize takes.
func (l *Law) DiscretizeCost(step, points float64) float64 {
	cost := points + 20*float64(len(l.Atoms))
	for _, p := range l.Parts {
		reach := min(points*step, p.Max)
		switch f := p.Family.(type) {
		case Total:
			cost += max(reach-p.Min, 0) / step * (400 + p.readCost()) // an interpolation at each point, and its share of a Fourier series
		case *family.PhaseType:
			cost += reach / step * float64(2000+20*len(f.Start)*len(f.Start)) // a matrix exponential at each point
		default:
			cost += reach / step * 300 // a special function at each point
		}
	}
	return cost
}
