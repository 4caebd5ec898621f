// Package transform finds E e^{sX} by quadrature, for laws that have no closed form of it.
//
// Atoms are gathered into clusters, and densities into Gauss panels. Both are then shared among the points of a lattice
// by local moment matching, so that one FFT gives the transform at every frequency of a Fourier series.
package transform

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

var inf = math.Inf(1)

const (
	// maxExponent is the most that t × an amount may be. Beyond it even the least probability leaves the transform infinite.
	maxExponent = 1500
	// DampedReach is −t × the amount beyond which e^{tx} is negligible.
	DampedReach = 42
	// pointPhase is |s| × the step of a lattice that gives the transform at s to rounding.
	pointPhase = 0.25
)

// A Table is a long table of atoms with a weight, each held between Min and Max.
type Table struct {
	Atoms            *Cluster
	Weight, Min, Max float64
}

// A Quadrature finds the transform of some atoms, tables and tails. It works on their distance from the least of them.
type Quadrature struct {
	Atoms          *Cluster
	Weight, Origin float64

	tables []Table
	last   float64 // the greatest value of the atoms and the tables
	heavy  bool    // no transform exists above 0

	mu       sync.Mutex
	rules    []*tailRule
	lattices map[[2]float64]*matched // for single points, by step and reach
}

// New prepares the pieces of a law. If they are the whole of it, their weight is 1 and not its rounded sum, which would scale the mean.
func New(atoms []family.Atom, tables []Table, tails []Tail, whole bool) *Quadrature {
	n := &Quadrature{Atoms: NewCluster(atoms), Origin: inf, tables: tables, lattices: map[[2]float64]*matched{}}
	if len(atoms) > 0 {
		n.Weight, n.Origin, n.last = n.Atoms.Mass, atoms[0].Value, atoms[len(atoms)-1].Value
	}
	for _, t := range tails {
		n.rules, n.Weight, n.Origin = append(n.rules, newTailRule(t)), n.Weight+t.Weight, min(n.Origin, t.Min)
		n.heavy = n.heavy || t.Heavy
	}
	for _, t := range tables {
		n.Weight, n.Origin, n.last = n.Weight+t.Weight, min(n.Origin, t.Min), max(n.last, t.Max)
	}
	if whole {
		n.Weight = 1
	}
	return n
}

// extent returns how far the amounts reach past the origin, up to a limit.
func (n *Quadrature) extent(limit float64) float64 {
	end := max(n.Origin, n.last)
	for _, r := range n.rules {
		end = max(end, r.extend(max(n.Origin+limit, math.Nextafter(n.Origin, inf)))) // a tiny limit would be lost in rounding
	}
	return min(end-n.Origin, limit)
}

// Reach is extent for a caller that does not hold the lock.
func (n *Quadrature) Reach(limit float64) float64 {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.extent(limit)
}

// On returns the transform on a grid.
func (n *Quadrature) On(g laplace.Grid) laplace.Values {
	n.mu.Lock()
	defer n.mu.Unlock()
	tilt, reach := real(g.First), inf
	switch {
	case tilt < 0:
		reach = numeric.PowerOfTwo(DampedReach / -tilt)
	case n.heavy || tilt*n.extent(max(2*maxExponent/tilt, numeric.Slack*n.Origin)) > maxExponent: // a limit that adds to the origin
		return laplace.Logs(slices.Repeat([]complex128{complex(inf, 0)}, g.Count))
	}
	var values []complex128
	switch reach = n.extent(reach); {
	case reach == 0:
		return Shifted(laplace.Logs(make([]complex128, g.Count)), g, n.Origin)
	case g.DFT != nil:
		values = n.lattice(g.Step(), reach, g.Bandwidth()).minusOneOn(g)
	case imag(g.First) == 0 && len(n.rules) == 0:
		return Shifted(laplace.Logs([]complex128{complex(n.logMGFOfAtoms(tilt, reach), 0)}), g, n.Origin)
	default:
		step := pointPhase / numeric.PowerOfTwo(max(cmplx.Abs(g.First), 4/reach)) // all small s share a lattice
		key := [2]float64{step, reach}
		if n.lattices[key] == nil {
			n.lattices[key] = n.lattice(step, reach, 2*pointPhase/step)
		}
		values = []complex128{n.lattices[key].minusOneAt(g.First)}
	}
	return Shifted(laplace.MinusOne(values), g, n.Origin)
}

// logMGFOfAtoms returns log E e^{tX} for a law with no rules, with each amount less the origin and limited to reach.
func (n *Quadrature) logMGFOfAtoms(t, reach float64) float64 {
	var terms []family.Atom
	if len(n.Atoms.atoms) > 0 {
		terms = append(terms, family.Atom{Value: n.Atoms.LogMGF(t, n.Origin, n.Origin+reach), Prob: n.Atoms.Mass / n.Weight})
	}
	for _, p := range n.tables {
		terms = append(terms, family.Atom{Value: p.Atoms.LogMGF(t, n.Origin, min(p.Max, n.Origin+reach)), Prob: p.Weight / n.Weight})
	}
	return family.LogMeanExp(terms)
}

// lattice matches the amounts, each limited to reach past the origin.
func (n *Quadrature) lattice(step, reach, bandwidth float64) *matched {
	reach = step * math.Ceil(numeric.Snap(reach/step))
	m := newMatched(step, reach)
	addAtoms := func(atoms []family.Atom) {
		for _, atom := range atoms {
			m.addAtom(min(atom.Value-n.Origin, reach), atom.Prob/n.Weight)
		}
	}
	addClusters := func(c *Cluster, end, weight float64) {
		c.visit(n.Origin, min(end, n.Origin+reach), bandwidth, func(x, prob float64) { m.addAtom(min(x-n.Origin, reach), weight*prob/n.Weight) })
	}
	addClusters(n.Atoms, inf, 1)
	for _, p := range n.tables {
		addClusters(p.Atoms, p.Max, p.Weight)
	}
	for _, r := range n.rules {
		if atoms, ok := r.OnLattice(step, n.Origin+reach); ok { // and is then wanted exactly, however far it runs
			addAtoms(atoms)
			continue
		}
		addAtoms(r.Atoms)
		r.visit(n.Origin+reach, bandwidth, func(x, weight float64) { m.share(max(x-n.Origin, 0)/step, complex(0, weight/n.Weight)) })
	}
	m.accumulate()
	return m
}

// Shifted returns the transform of a law with an amount added to it.
func Shifted(v laplace.Values, g laplace.Grid, by float64) laplace.Values {
	if by == 0 {
		return v
	}
	logs := v.Logs()
	for k := range logs {
		logs[k] += laplace.Scale(by, g.Point(k))
	}
	return laplace.Logs(logs)
}
