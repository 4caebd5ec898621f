package law

import (
	"math"
	"slices"
	"sort"
)

const (
	// clusterNodes Chebyshev nodes give e^{sx} to rounding over a range whose width times |s| is at most clusterPhase.
	clusterNodes, clusterPhase = 16, 3
	// leafAtoms is the most atoms in a cluster that is not halved.
	leafAtoms = 128
	// seriesTerms of Taylor's series give e^{tx} to rounding over a range whose width times |t| is at most 1.
	seriesTerms = 20
)

// chebyshev[k][j] is the k-th Chebyshev polynomial at the j-th node, so the nodes themselves are row 1.
var chebyshev = func() (t [clusterNodes][clusterNodes]float64) {
	for k := range t {
		for j := range t[k] {
			t[k][j] = math.Cos(math.Pi * float64(k) * (float64(j) + 0.5) / clusterNodes)
		}
	}
	return t
}()

// A cluster is a run of atoms, in a tree of halves by width. Where it is narrow beside a wave, a few nodes stand for all of them,
// so the transform of a table of events costs as much as its detail and not as its length.
type cluster struct {
	atoms  []Atom
	mass   float64
	nodes  []Atom // have the same moments, and some negative weights; nil where the atoms are few
	halves [2]*cluster
	// moments[k] is the sum of chance × u^k / k!, where u runs from 0 at the first atom to 1 at the last. None is negative.
	moments [seriesTerms]float64
}

func (c *cluster) ends() (from, to float64) { return c.atoms[0].Value, c.atoms[len(c.atoms)-1].Value }

// points returns the nodes, or the atoms where there are none.
func (c *cluster) points() []Atom {
	if c.nodes == nil {
		return c.atoms
	}
	return c.nodes
}

func newCluster(atoms []Atom) *cluster {
	c, points := &cluster{atoms: atoms}, atoms
	if len(atoms) > leafAtoms {
		from, to := c.ends()
		middle := sort.Search(len(atoms), func(i int) bool { return atoms[i].Value-from > (to-from)/2 })
		c.halves = [2]*cluster{newCluster(atoms[:middle]), newCluster(atoms[middle:])}
		points = slices.Concat(c.halves[0].points(), c.halves[1].points())
	}
	for _, point := range points {
		c.mass += point.Prob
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
func (c *cluster) findMoments() {
	from, to := c.ends()
	if from == to {
		c.moments[0] = c.mass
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
func condense(points []Atom, from, to float64) []Atom {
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
	nodes := make([]Atom, clusterNodes)
	for j := range nodes {
		weight := moments[0] / 2
		for k := 1; k < clusterNodes; k++ {
			weight += moments[k] * chebyshev[k][j]
		}
		nodes[j] = Atom{from + radius*(1+chebyshev[1][j]), 2 * weight / clusterNodes}
	}
	return nodes
}

// visit gives points that stand for the atoms, each limited to end, in the mean of e^{s(x − origin)} − 1 for |s| up to bandwidth.
func (c *cluster) visit(origin, end, bandwidth float64, point func(x, weight float64)) {
	if len(c.atoms) == 0 {
		return
	}
	from, to := c.ends()
	points := c.atoms
	switch {
	case from >= end:
		points = []Atom{{end, c.mass}}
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

// logMGF returns the logarithm of the mean of e^{t(x − origin)} over the atoms, each limited to end.
func (c *cluster) logMGF(t, origin, end float64) float64 { return c.logMGFAbove(-inf, t, origin, end) }

// logMGFAbove may overstate a result that is below negligible, up to that. So it takes first the half that the tilt lifts.
func (c *cluster) logMGFAbove(negligible, t, origin, end float64) float64 {
	exponent := func(x float64) float64 { return t * (min(x, end) - origin) }
	from, to := c.ends()
	switch rise, peak := t*(to-from), max(exponent(from), exponent(to)); {
	case from >= end || from == to || peak <= negligible:
		return peak
	case to <= end && math.Abs(rise) <= 1:
		gain := 0.0
		for k := seriesTerms - 1; k > 0; k-- {
			gain = (gain + c.moments[k]) * rise
		}
		return exponent(from) + math.Log1p(gain/c.mass)
	case c.halves[0] == nil:
		var terms [leafAtoms]Atom
		for i, atom := range c.atoms {
			terms[i] = Atom{exponent(atom.Value), atom.Prob / c.mass}
		}
		return LogMeanExp(terms[:len(c.atoms)])
	}
	lifted, other := c.halves[0], c.halves[1]
	if t > 0 {
		lifted, other = other, lifted
	}
	first := Atom{lifted.logMGFAbove(negligible, t, origin, end), lifted.mass / c.mass}
	negligible = max(negligible, first.Value+math.Log(first.Prob)-dampedReach)
	return LogMeanExp([]Atom{first, {other.logMGFAbove(negligible, t, origin, end), other.mass / c.mass}})
}
