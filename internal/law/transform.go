package law

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/numeric/laplace"
)

const (
	// maxExponent is the most that t × an amount may be. Beyond it even the least probability leaves the transform infinite.
	maxExponent = 1500
	// dampedReach is −t × the amount beyond which e^{tx} is negligible.
	dampedReach = 42
	// pointPhase is |s| × the step of a lattice that gives the transform at s to rounding.
	pointPhase = 0.25
)

// Transform returns E e^{sX} on a grid. It is +Inf at a real s outside the domain.
// It leaves out the amounts whose chance is below the range of a float64, and so it can be finite there too.
func (l *Law) Transform(g laplace.Grid) laplace.Values {
	var weights []float64
	var values []laplace.Values
	if n := l.numerical(); n.weight > 0 {
		weights, values = append(weights, n.weight), append(values, n.transform(g))
	}
	for _, p := range l.Parts {
		if p.hasGenerating() {
			weights, values = append(weights, p.Weight), append(values, p.transform(g))
		}
	}
	return laplace.Mix(weights, values)
}

// LogTransform returns log E e^{tX} as Transform finds it.
func (l *Law) LogTransform(t float64) float64 {
	if t == 0 {
		return 0
	}
	value := real(l.Transform(laplace.At(complex(t, 0))).Logs()[0])
	if math.IsNaN(value) {
		return inf
	}
	return value
}

// TransformNoise returns the share of the transform at t < 0 that may be rounding. Quadrature finds it as 1 + a gain, so a small one has few digits.
func (l *Law) TransformNoise(t float64) float64 {
	n := l.numerical()
	if n.weight == 0 {
		return 0
	}
	return 0x1p-50 * max(n.weight*math.Exp(t*n.origin-l.LogTransform(t))-1, 0)
}

func (p Part) transform(g laplace.Grid) laplace.Values {
	if t, ok := p.Family.(Sum); ok {
		return shifted(t.Transform(g.Times(p.Factor)), g, p.Shift)
	}
	return p.generating(shifted(laplace.Logs(make([]complex128, g.Count)), g, 1))
}

// shifted returns the transform of a law with an amount added to it.
func shifted(v laplace.Values, g laplace.Grid, by float64) laplace.Values {
	if by == 0 {
		return v
	}
	logs := v.Logs()
	for k := range logs {
		logs[k] += laplace.Scale(by, g.Point(k))
	}
	return laplace.Logs(logs)
}

// numerical is the atoms and parts of a law whose transform is found by quadrature, less their common origin.
type numerical struct {
	weight, origin float64
	atoms          *cluster
	tables         []Part  // whose family is packed
	last           float64 // the greatest value of those two
	heavy          bool    // no transform exists above 0

	mu       sync.Mutex
	rules    []*tailRule
	lattices map[[2]float64]*matched // for single points, by step and reach
}

func (l *Law) numerical() *numerical { return l.prepared.get(l.newNumerical) }

func (l *Law) newNumerical() *numerical {
	n := &numerical{atoms: newCluster(l.Atoms), origin: inf, lattices: map[[2]float64]*matched{}}
	if len(l.Atoms) > 0 {
		n.weight, n.origin, n.last = n.atoms.mass, l.Atoms[0].Value, l.Atoms[len(l.Atoms)-1].Value
	}
	for _, p := range l.Parts {
		if _, ok := p.Family.(*packed); ok {
			n.tables, n.weight, n.origin, n.last = append(n.tables, p), n.weight+p.Weight, min(n.origin, p.Min), max(n.last, p.Max)
		} else if !p.hasGenerating() {
			r := newTailRule(p)
			n.rules, n.weight, n.origin = append(n.rules, r), n.weight+p.Weight, min(n.origin, r.part.Min)
			n.heavy = n.heavy || p.mgfLimit() == 0
		}
	}
	if !slices.ContainsFunc(l.Parts, Part.hasGenerating) {
		n.weight = 1 // and not its rounded sum, which would scale the mean
	}
	return n
}

// extent returns how far the amounts reach past the origin, up to a limit.
func (n *numerical) extent(limit float64) float64 {
	end := max(n.origin, n.last)
	for _, r := range n.rules {
		end = max(end, r.extend(max(n.origin+limit, math.Nextafter(n.origin, inf)))) // a tiny limit would be lost in rounding
	}
	return min(end-n.origin, limit)
}

// reach is extent for a caller that does not hold the lock.
func (n *numerical) reach(limit float64) float64 {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.extent(limit)
}

func (n *numerical) transform(g laplace.Grid) laplace.Values {
	n.mu.Lock()
	defer n.mu.Unlock()
	tilt, reach := real(g.First), inf
	switch {
	case tilt < 0:
		reach = powerOfTwo(dampedReach / -tilt)
	case n.heavy || tilt*n.extent(max(2*maxExponent/tilt, Slack*n.origin)) > maxExponent: // a limit that adds to the origin
		return laplace.Logs(slices.Repeat([]complex128{complex(inf, 0)}, g.Count))
	}
	var gains []complex128
	switch reach = n.extent(reach); {
	case reach == 0:
		return shifted(laplace.Logs(make([]complex128, g.Count)), g, n.origin)
	case g.DFT != nil:
		gains = n.lattice(g.Step(), reach, g.Bandwidth()).gainsOn(g)
	case imag(g.First) == 0 && len(n.rules) == 0:
		return shifted(laplace.Logs([]complex128{complex(n.logMGFOfAtoms(tilt, reach), 0)}), g, n.origin)
	default:
		step := pointPhase / powerOfTwo(max(cmplx.Abs(g.First), 4/reach)) // all small s share a lattice
		key := [2]float64{step, reach}
		if n.lattices[key] == nil {
			n.lattices[key] = n.lattice(step, reach, 2*pointPhase/step)
		}
		gains = []complex128{n.lattices[key].gainAt(g.First)}
	}
	return shifted(laplace.Gains(gains), g, n.origin)
}

// logMGFOfAtoms returns log E e^{tX} for a law with no rules, with each amount less the origin and limited to reach.
func (n *numerical) logMGFOfAtoms(t, reach float64) float64 {
	var terms []Atom
	if len(n.atoms.atoms) > 0 {
		terms = append(terms, Atom{n.atoms.logMGF(t, n.origin, n.origin+reach), n.atoms.mass / n.weight})
	}
	for _, p := range n.tables {
		terms = append(terms, Atom{p.Family.(*packed).clusters().logMGF(t, n.origin, min(p.Max, n.origin+reach)), p.Weight / n.weight})
	}
	return LogMeanExp(terms)
}

// lattice matches the amounts, each limited to reach past the origin.
func (n *numerical) lattice(step, reach, bandwidth float64) *matched {
	reach = step * Ceil(reach/step)
	m := newMatched(step, reach)
	addAtoms := func(atoms []Atom) {
		for _, atom := range atoms {
			m.addAtom(min(atom.Value-n.origin, reach), atom.Prob/n.weight)
		}
	}
	addClusters := func(c *cluster, end, weight float64) {
		c.visit(n.origin, min(end, n.origin+reach), bandwidth, func(x, prob float64) { m.addAtom(min(x-n.origin, reach), weight*prob/n.weight) })
	}
	addClusters(n.atoms, inf, 1)
	for _, p := range n.tables {
		addClusters(p.Family.(*packed).clusters(), p.Max, p.Weight)
	}
	for _, r := range n.rules {
		if p := r.part; p.liesOn(step) { // and is then wanted exactly, however far it runs
			p.Max = min(p.Max, max(n.origin+reach, p.Min))
			addAtoms(p.atoms())
			continue
		}
		addAtoms(r.atoms)
		r.visit(n.origin+reach, bandwidth, func(x, weight float64) { m.share(max(x-n.origin, 0)/step, complex(0, weight/n.weight)) })
	}
	m.accumulate()
	return m
}

// powerOfTwo returns the least one above x.
func powerOfTwo(x float64) float64 {
	_, exponent := math.Frexp(min(x, math.MaxFloat64/4))
	return math.Ldexp(1, exponent)
}
