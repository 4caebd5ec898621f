package law

import "math"

const (
	// clusterNodes Chebyshev nodes give e^{sx} to rounding over a range whose width times |s| is at most clusterPhase.
	clusterNodes, clusterPhase = 16, 3
	// leafAtoms is the most atoms in a cluster that is not halved.
	leafAtoms = 128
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

// A cluster is a run of atoms, in a tree of halves. Where it is narrow beside a wave, a few nodes stand for all of them,
// so the transform of a table of events costs as much as its detail and not as its length.
type cluster struct {
	atoms  []Atom
	mass   float64
	nodes  []Atom // have the same moments, and some negative weights; nil where the atoms are few
	halves [2]*cluster
}

func newCluster(atoms []Atom) *cluster {
	c, points := &cluster{atoms: atoms}, atoms
	if len(atoms) > leafAtoms {
		c.halves = [2]*cluster{newCluster(atoms[:len(atoms)/2]), newCluster(atoms[len(atoms)/2:])}
		points = append(append(make([]Atom, 0, 2*clusterNodes), c.halves[0].nodes...), c.halves[1].nodes...)
	}
	for _, point := range points {
		c.mass += point.Prob
	}
	if len(atoms) > 2*clusterNodes {
		c.nodes = condense(points, atoms[0].Value, atoms[len(atoms)-1].Value)
	}
	return c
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
	from, to, points := c.atoms[0].Value, c.atoms[len(c.atoms)-1].Value, c.atoms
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
