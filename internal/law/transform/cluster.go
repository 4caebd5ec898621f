package transform

import (
	"math"
	"slices"
	"sort"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

const (
	// clusterNodes Chebyshev nodes give e^{sx} to rounding over a range whose width times |s| is at most clusterPhase.
	clusterNodes, clusterPhase = numeric.ChebyshevNodes, 3
	// leafAtoms is the most atoms in a cluster that is not halved.
	leafAtoms = 128
	// seriesTerms of Taylor's series give e^{tx} to rounding over a range whose width times |t| is at most 1.
	seriesTerms = 20
)

// A Cluster is a run of atoms, in a tree of halves by width. Where it is narrow beside a wave, a few nodes stand for all of them,
// so the transform of a table of events costs as much as its detail and not as its length.
type Cluster struct {
	atoms  []family.Atom
	Mass   float64
	nodes  []family.Atom // have the same moments, and some negative weights; nil where the atoms are few
	halves [2]*Cluster
	// moments[k] is the sum of chance × u^k / k!, where u runs from 0 at the first atom to 1 at the last. None is negative.
	moments [seriesTerms]float64
}

func (c *Cluster) ends() (from, to float64) { return c.atoms[0].Value, c.atoms[len(c.atoms)-1].Value }

// points returns the nodes, or the atoms where there are none.
func (c *Cluster) points() []family.Atom {
	if c.nodes == nil {
		return c.atoms
	}
	return c.nodes
}

// NewCluster gathers ascending atoms.
func NewCluster(atoms []family.Atom) *Cluster {
	c, points := &Cluster{atoms: atoms}, atoms
	if len(atoms) > leafAtoms {
		from, to := c.ends()
		middle := sort.Search(len(atoms), func(i int) bool { return atoms[i].Value-from > (to-from)/2 })
		c.halves = [2]*Cluster{NewCluster(atoms[:middle]), NewCluster(atoms[middle:])}
		points = slices.Concat(c.halves[0].points(), c.halves[1].points())
	}
	for _, point := range points {
		c.Mass += point.Prob
	}
	if len(atoms) > 2*clusterNodes {
		c.nodes = condense(points, atoms[0].Value, atoms[len(atoms)-1].Value)
	}
	if len(atoms) > 0 {
		c.findMoments()
	}
	return c
}

// findMoments sums over the atoms of a leaf, and otherwise moves the moments of each half by the binomial theorem.
func (c *Cluster) findMoments() {
	from, to := c.ends()
	if from == to {
		c.moments[0] = c.Mass
		return
	}
	if c.halves[0] == nil {
		for _, atom := range c.atoms {
			u := (atom.Value - from) / (to - from)
			even, odd := atom.Prob, atom.Prob*u
			for k := 0; k < seriesTerms; k += 2 {
				c.moments[k], c.moments[k+1] = c.moments[k]+even, c.moments[k+1]+odd
				even, odd = even*u*u, odd*u*u
			}
		}
		for k, factorial := 1, 1.0; k < seriesTerms; k, factorial = k+1, factorial*float64(k+1) {
			c.moments[k] /= factorial
		}
		return
	}
	for _, half := range c.halves {
		first, last := half.ends()
		offset, share := (first-from)/(to-from), (last-first)/(to-from)
		shifts := [seriesTerms]float64{1}
		for k := 1; k < seriesTerms; k++ {
			shifts[k] = shifts[k-1] * offset / float64(k)
		}
		for j, power := 0, 1.0; j < seriesTerms; j, power = j+1, power*share {
			for k, shift := range shifts[:seriesTerms-j] {
				c.moments[j+k] += shift * power * half.moments[j]
			}
		}
	}
}

// condense returns the Chebyshev nodes of a range, weighted to have the moments of the points within it.
func condense(points []family.Atom, from, to float64) []family.Atom {
	radius := (to - from) / 2
	var moments [clusterNodes]float64
	for _, point := range points {
		x := (point.Value-from)/radius - 1
		even, odd := point.Prob, point.Prob*x
		for k := 0; k < clusterNodes; k += 2 {
			moments[k], moments[k+1] = moments[k]+even, moments[k+1]+odd
			even = 2*x*odd - even
			odd = 2*x*even - odd
		}
	}
	nodes := make([]family.Atom, clusterNodes)
	for j := range nodes {
		weight := moments[0] / 2
		for k := 1; k < clusterNodes; k++ {
			weight += moments[k] * numeric.Chebyshev[k][j]
		}
		nodes[j] = family.Atom{Value: from + radius*(1+numeric.Chebyshev[1][j]), Prob: 2 * weight / clusterNodes}
	}
	return nodes
}

// visit gives points that stand for the atoms, each limited to end, in the mean of e^{s(x − origin)} − 1 for |s| up to bandwidth.
func (c *Cluster) visit(origin, end, bandwidth float64, point func(x, weight float64)) {
	if len(c.atoms) == 0 {
		return
	}
	from, to := c.ends()
	points := c.atoms
	switch {
	case from >= end:
		points = []family.Atom{{Value: end, Prob: c.Mass}}
	// A cluster that is wider than its distance from the origin would cost its smallest atoms their relative accuracy.
	case c.nodes != nil && to <= end && to-from <= min(clusterPhase/bandwidth, from-origin):
		points = c.nodes
	case c.halves[0] != nil:
		c.halves[0].visit(origin, end, bandwidth, point)
		c.halves[1].visit(origin, end, bandwidth, point)
		return
	}
	for _, p := range points {
		point(min(p.Value, end), p.Prob)
	}
}

// LogMGF returns the logarithm of the mean of e^{t(x − origin)} over the atoms, each limited to end.
func (c *Cluster) LogMGF(t, origin, end float64) float64 { return c.logMGFAbove(-inf, t, origin, end) }

// logMGFAbove may overstate a result that is below negligible, up to that. So it takes first the half that the tilt lifts.
func (c *Cluster) logMGFAbove(negligible, t, origin, end float64) float64 {
	exponent := func(x float64) float64 { return t * (min(x, end) - origin) }
	from, to := c.ends()
	switch rise, peak := t*(to-from), max(exponent(from), exponent(to)); {
	case from >= end || from == to || peak <= negligible:
		return peak
	case to <= end && math.Abs(rise) <= 1:
		lessOne := 0.0
		for k := seriesTerms - 1; k > 0; k-- {
			lessOne = (lessOne + c.moments[k]) * rise
		}
		return exponent(from) + math.Log1p(lessOne/c.Mass)
	case c.halves[0] == nil:
		var terms [leafAtoms]family.Atom
		for i, atom := range c.atoms {
			terms[i] = family.Atom{Value: exponent(atom.Value), Prob: atom.Prob / c.Mass}
		}
		return family.LogMeanExp(terms[:len(c.atoms)])
	}
	lifted, other := c.halves[0], c.halves[1]
	if t > 0 {
		lifted, other = other, lifted
	}
	first := family.Atom{Value: lifted.logMGFAbove(negligible, t, origin, end), Prob: lifted.Mass / c.Mass}
	negligible = max(negligible, first.Value+math.Log(first.Prob)-DampedReach)
	return family.LogMeanExp([]family.Atom{first, {Value: other.logMGFAbove(negligible, t, origin, end), Prob: other.Mass / c.Mass}})
}
