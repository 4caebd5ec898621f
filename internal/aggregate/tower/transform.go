package tower

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/transform"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// This file finds the tower's transform and its moments, with each layer's takes on its fine lattice.

// scaled holds a transform at some points, over e^log. The first point has the greatest real part, so no value is much above 1.
type scaled struct {
	values []complex128
	log    float64
}

// atPoints is the algebra of transforms. At a real point all its terms are positive, so both tails keep their digits.
type atPoints struct {
	points   []complex128
	grid     laplace.Grid // if its DFT is not nil, the points are its own
	of       func(*law.Law) laplace.Values
	overflow bool
	// powers holds e^{t × annual cost} along the fine lattice, for a single real point t.
	powers map[powersKey]*realPowers
}

type powersKey struct {
	*layer
	above int
}

func (a *atPoints) stopped() bool           { return a.overflow || a.grid.Abandoned() }
func (*atPoints) release(scaled)            {}
func (a *atPoints) total(l *law.Law) scaled { return a.law(l) }

func (a *atPoints) law(l *law.Law) scaled {
	var logs []complex128
	if l.Constant() {
		for _, s := range a.points {
			logs = append(logs, laplace.Scale(l.Min(), s))
		}
	} else {
		logs = a.of(l).Logs()
	}
	peak := laplace.LogPeak(logs)
	a.overflow = a.overflow || !(peak < math.Inf(1))
	for k, value := range logs {
		logs[k] = laplace.Exp(value - complex(peak, 0))
	}
	return scaled{logs, peak}
}

func (a *atPoints) addProduct(mixture *scaled, weight float64, x, y scaled) {
	log := math.Log(weight) + x.log + y.log
	if mixture.values == nil {
		*mixture = scaled{make([]complex128, len(x.values)), log}
	}
	old, added := 1.0, 1.0
	if log > mixture.log {
		old, mixture.log = math.Exp(mixture.log-log), log
	} else {
		added = math.Exp(log - mixture.log)
	}
	for k, value := range mixture.values {
		mixture.values[k] = laplace.Scale(old, value) + laplace.Scale(added, x.values[k]*y.values[k])
	}
}

func (a *atPoints) layer(b *band, above, within int) scaled {
	takes, tilt, kept := b.fineSum(within), real(a.points[0]), float64(within)*b.kept
	if len(a.points) == 1 && imag(a.points[0]) == 0 {
		if sum, log, ok := a.powersOf(b.layer, above).dot(takes); ok {
			return scaled{[]complex128{1}, math.Log(sum) + log + tilt*kept}
		}
	}
	// The atoms are tilted first, since a transform far below 1 would lose its digits.
	var atoms []law.Atom
	b.eachPiece(above, b.fineStep(), len(takes), func(from, to int, first, rise float64) {
		if rise == 0 {
			atoms = append(atoms, law.Atom{Value: kept + first, Prob: floats.Sum(takes[from:to])})
			return
		}
		for k, mass := range takes[from:to] {
			atoms = append(atoms, law.Atom{Value: kept + first + float64(k)*rise, Prob: mass})
		}
	})
	out, size := scaled{log: math.Inf(-1)}, 0.0
	atoms = slices.DeleteFunc(atoms, func(atom law.Atom) bool { return atom.Prob == 0 })
	for _, atom := range atoms {
		out.log = max(out.log, tilt*atom.Value)
	}
	for i, atom := range atoms {
		atoms[i].Prob *= math.Exp(tilt*atom.Value - out.log)
		size += math.Abs(atoms[i].Prob)
	}
	if a.grid.DFT != nil {
		out.values = transform.OfAtoms(atoms, a.grid)
	} else {
		out.values = make([]complex128, len(a.points))
		for k, s := range a.points {
			for _, atom := range atoms {
				out.values[k] += laplace.Scale(atom.Prob, laplace.Exp(laplace.Scale(atom.Value, s-complex(tilt, 0))))
			}
		}
	}
	for k, value := range out.values {
		out.values[k] = laplace.Scale(1/size, value)
	}
	out.log += math.Log(size)
	return out
}

// realPowers holds e^{tilt × annual cost − log} at the points of a layer's fine lattice, as far as they have been needed.
type realPowers struct {
	powersKey
	tilt, log float64
	values    []float64
}

func (a *atPoints) powersOf(l *layer, above int) *realPowers {
	key, tilt := powersKey{l, above}, real(a.points[0])
	if a.powers[key] == nil {
		a.powers[key] = &realPowers{powersKey: key, tilt: tilt, log: tilt * l.AnnualCost.At(float64(above)*l.Limit)}
	}
	return a.powers[key]
}

// dot returns the mean of the powers under the masses, unless they leave the range in which that keeps its digits.
func (p *realPowers) dot(masses []float64) (sum, log float64, ok bool) {
	const least, most = 1e-250, 1e250
	if len(masses) > len(p.values) {
		p.values = make([]float64, 2*len(masses))
		p.eachPiece(p.above, p.fineStep(), len(p.values), func(from, to int, first, rise float64) {
			power, ratio := math.Exp(p.tilt*first-p.log), math.Exp(p.tilt*rise)
			for k := from; k < to && power > least*1e-50; k++ {
				p.values[k], power = power, power*ratio
			}
		})
	}
	sum = vec.Dot(masses, p.values)
	return sum, p.log, least < sum && sum < most
}

// transformDepth is that of the plan for a transform, whose tilt lifts outcomes that a lattice would never see.
const transformDepth = 60

// deepPlan returns the plan of that depth, or the usual one if it is too large.
func (t *Tower) deepPlan() *plan { return cmp.Or(t.plan(transformDepth), t.plan(usualDepth)) }

// LeftOut returns a bound on the chance of the outcomes that the transform leaves out.
func (t *Tower) LeftOut() float64 { return math.Exp(t.deepPlan().logLeftOut()) }

func (t *Tower) logsAt(p *plan, a *atPoints) []complex128 {
	a.powers = map[powersKey]*realPowers{}
	s := evaluate[scaled](t, p, a)
	if a.overflow {
		return slices.Repeat([]complex128{complex(math.Inf(1), 0)}, len(a.points))
	}
	const least = 1e-300 // stands for a value of 0, which has no logarithm
	for k, value := range s.values {
		s.values[k] = cmplx.Log(value+least) + complex(s.log, 0)
	}
	return s.values
}

// Transform returns E e^{sX} on a grid.
func (t *Tower) Transform(g laplace.Grid) laplace.Values {
	a := &atPoints{grid: g, of: func(l *law.Law) laplace.Values { return l.Transform(g) }}
	for k := range g.Count {
		a.points = append(a.points, g.Point(k))
	}
	return laplace.Logs(t.logsAt(t.deepPlan(), a))
}

// Generating returns E z^X at each z, for a tower whose cost is whole.
func (t *Tower) Generating(z laplace.Values) laplace.Values {
	return laplace.Logs(t.logsAt(t.deepPlan(), &atPoints{points: z.Clone().Logs(), of: func(l *law.Law) laplace.Values { return l.Generating(z.Clone()) }}))
}

// PartialLogMGF returns log E e^{tilt × X} over the outcomes of a plan, and the logarithm of a bound on the chance of the others.
// Each round from 0 on takes a deeper plan, for a tilt that lifts outcomes of more claims. It fails once those are too many.
func (t *Tower) PartialLogMGF(tilt float64, round int) (value, logLeftOut float64, ok bool) {
	const deepest, affordable = 700, 3e4 // a depth within the range of a float64; and the work of the plan before
	depth := func(round int) float64 {
		if round == 0 {
			return usualDepth
		}
		return math.Ldexp(transformDepth, round-1)
	}
	if depth(round) > deepest || round > 1 && t.plan(depth(round-1)).work() > affordable || t.plan(depth(round)) == nil {
		return 0, 0, false
	}
	p := t.plan(depth(round))
	logs := t.logsAt(p, &atPoints{points: []complex128{complex(tilt, 0)}, of: func(l *law.Law) laplace.Values {
		return laplace.Logs([]complex128{complex(l.LogMGF(tilt), 0)})
	}})
	return real(logs[0]), p.logLeftOut(), true
}

// Moments are the mass of a law, its mean, and the integrals of the square and the cube of the distance from that.
type Moments struct{ mass, Mean, Second, Third float64 }

// inUnit is the algebra of moments, in a unit of money that keeps them from overflowing. Third is 0 unless it is wanted.
type inUnit struct {
	unit  float64
	third bool
}

// Moments returns those of the cost in a unit of money. What is kept of the claims must have them.
func (t *Tower) Moments(unit float64, third bool) Moments {
	return evaluate[Moments](t, t.plan(usualDepth), inUnit{unit, third})
}

func (inUnit) release(Moments)            {}
func (inUnit) stopped() bool              { return false }
func (a inUnit) total(l *law.Law) Moments { return a.law(l) }

func (a inUnit) law(l *law.Law) Moments {
	m := Moments{1, l.Mean() / a.unit, l.Variance() / a.unit / a.unit, 0}
	if a.third {
		m.Third = l.ThirdMoment(a.unit)
	}
	return m
}

func (a inUnit) layer(b *band, above, within int) Moments {
	takes, m := b.fineSum(within), Moments{mass: 1}
	each := func(visit func(cost, mass float64)) {
		b.eachPiece(above, b.fineStep(), len(takes), func(from, to int, first, rise float64) {
			for k, mass := range takes[from:to] {
				visit((first+float64(k)*rise)/a.unit, mass)
			}
		})
	}
	each(func(cost, mass float64) { m.Mean += mass * cost })
	each(func(cost, mass float64) {
		gap := cost - m.Mean
		m.Second, m.Third = m.Second+mass*gap*gap, m.Third+mass*gap*gap*gap
	})
	m.Mean += float64(within) * b.kept / a.unit
	return m
}

// addProduct moves both sets of moments to the mean of their mixture, so that nothing cancels however large that is.
func (inUnit) addProduct(mixture *Moments, weight float64, x, y Moments) {
	added := Moments{
		weight * x.mass * y.mass, x.Mean + y.Mean,
		weight * (x.Second*y.mass + x.mass*y.Second), weight * (x.Third*y.mass + x.mass*y.Third),
	}
	sum := Moments{mass: mixture.mass + added.mass}
	if sum.mass == 0 {
		return
	}
	sum.Mean = mixture.Mean + (added.Mean-mixture.Mean)*(added.mass/sum.mass)
	for _, m := range [...]Moments{*mixture, added} {
		gap := m.Mean - sum.Mean
		sum.Second += m.Second + m.mass*gap*gap
		sum.Third += m.Third + gap*(3*m.Second+m.mass*gap*gap)
	}
	*mixture = sum
}

// atZero is the algebra of the chance of costing nothing.
type atZero struct{}

// Zero returns the chance that the cost is 0.
func (t *Tower) Zero() float64 { return min(evaluate[float64](t, t.deepPlan(), atZero{}), 1) }

func (atZero) release(float64)                                   {}
func (atZero) stopped() bool                                     { return false }
func (atZero) law(l *law.Law) float64                            { return l.CDF(0) }
func (atZero) total(l *law.Law) float64                          { return l.CDF(0) }
func (atZero) addProduct(mixture *float64, weight, x, y float64) { *mixture += weight * x * y }

func (atZero) layer(b *band, above, within int) float64 {
	start, free := float64(above)*b.Limit, 0.0
	if b.AnnualCost[0].Slope == 0 {
		free = b.AnnualCost.End(0)
	}
	switch {
	case within > 0 && (b.kept > 0 || free == 0) || numeric.Exceeds(start, free):
		return 0
	case within == 0:
		return 1
	}
	// A density is split between the points, so half of the mass at the end of the range lies beyond it.
	takes, end := b.fineSum(within), (free-start)/b.fineStep()
	sum := 0.0
	for k, mass := range takes {
		share := min(max(end-float64(k)+0.5, 0), 1)
		if b.exact && share >= 0.5-1e-9 {
			share = 1
		} else if b.exact || end == 0 {
			share = 0
		}
		sum += share * mass
	}
	return sum
}
