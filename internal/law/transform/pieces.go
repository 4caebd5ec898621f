package transform

import (
	"cmp"
	"math"
	"sort"

	"github.com/goruin/ruin/internal/numeric"
)

// This file fits a tailRule's panels to the length of a wave: it joins the short ones, and halves the long.

const (
	// joinedPhase is panelPhase for panels that are joined by interpolation, which has half the order of quadrature.
	joinedPhase = 3
	// On an eighth of a panel the survival function is a polynomial to rounding, and is no longer evaluated.
	evaluatedHalvings = 3
)

// visit gives the nodes and weights of the integral up to reach, for functions that change no faster than e^{sx} at |s| = bandwidth.
func (r *tailRule) visit(reach, bandwidth float64, node func(x, weight float64)) {
	r.extend(reach)
	var visit func(p *panel, halvings int)
	visit = func(p *panel, halvings int) {
		switch short := (p.to-p.from)*bandwidth <= panelPhase; {
		case p.from >= reach:
		case p.to > reach && p.from == r.Start: // where the density may be infinite, on any scale
			numeric.Subdivide(r.Survival, []float64{p.from, reach}, r.wantedAtStart(), func(from, to, _ float64) {
				cut := r.newPanel(from, to)
				visit(&cut, 0)
			})
		case p.to > reach && (short || 2*(reach-p.from) < p.to-p.from):
			cut := r.newPanel(p.from, reach)
			visit(&cut, halvings)
		case short || !numeric.Exceeds(p.to, p.from):
			for i, x := range panelPoints {
				node(p.from+x*(p.to-p.from), p.weights[i])
			}
		default:
			halves := r.halve(p, halvings)
			if p.from > r.Start { // no polynomial follows the start
				halvings++
			}
			visit(&halves[0], halvings)
			visit(&halves[1], halvings)
		}
	}
	// Panels shrink towards the start, and most of them can be far shorter than a wave.
	short := sort.Search(len(r.panels), func(i int) bool { return r.panels[i].to > min(r.Start+joinedPhase/bandwidth, reach) })
	if short > 0 {
		visit(r.join(short), 0)
	}
	for i := short; i < len(r.panels) && r.panels[i].from < reach; i++ {
		visit(&r.panels[i], 0)
	}
}

// halve keeps the halves that it has had to evaluate.
func (r *tailRule) halve(p *panel, halvings int) *[2]panel {
	if p.halves != nil {
		return p.halves
	}
	middle := p.from + (p.to-p.from)/2
	if halvings < evaluatedHalvings {
		p.halves = &[2]panel{r.newPanel(p.from, middle), r.newPanel(middle, p.to)}
		return p.halves
	}
	halves := [2]panel{{from: p.from, to: middle}, {from: middle, to: p.to}}
	for i := range panelNodes { // the second half is the mirror image of the first
		first, second := 0.0, 0.0
		for j, share := range &halving[i] {
			first, second = first+share*p.weights[j], second+share*p.weights[panelNodes-1-j]
		}
		halves[0].weights[i], halves[1].weights[panelNodes-1-i] = max(first, 0), max(second, 0)
	}
	return &halves
}

// halving takes the weights of a panel to those of its first half.
var halving = func() (m [panelNodes][panelNodes]float64) {
	for i, x := range panelPoints {
		for j, share := range interpolation(x / 2) {
			m[i][j] = share * panelWeights[i] / panelWeights[j] / 2
		}
	}
	return m
}()

// join returns one rule for the first n panels.
func (r *tailRule) join(n int) *panel {
	if len(r.joined) == 0 {
		r.joined = append(r.joined, r.panels[0])
	}
	for k := len(r.joined); k < n; k++ {
		whole := panel{from: r.Start, to: r.panels[k].to}
		whole.absorb(&r.joined[k-1])
		whole.absorb(&r.panels[k])
		r.joined = append(r.joined, whole)
	}
	return &r.joined[n-1]
}

// absorb shares the weights of a panel within this one among its own nodes.
func (p *panel) absorb(inner *panel) {
	for j, x := range panelPoints {
		for i, share := range interpolation((inner.from - p.from + x*(inner.to-inner.from)) / (p.to - p.from)) {
			p.weights[i] += inner.weights[j] * share
		}
	}
}

// barycentric holds the weights of the second barycentric formula at the panelPoints.
var barycentric = func() (b [panelNodes]float64) {
	for i, x := range panelPoints {
		b[i] = math.Sqrt(x*(1-x)*panelWeights[i]) * float64(1-i%2*2)
	}
	return b
}()

// interpolation returns the shares of the panelPoints in the polynomial through them, at a point from 0 to 1.
func interpolation(at float64) (shares [panelNodes]float64) {
	const onNode = 1e-200 // a distance that gives it the whole
	sum := 0.0
	for i, node := range panelPoints {
		shares[i] = barycentric[i] / cmp.Or(at-node, onNode)
		sum += shares[i]
	}
	inverse := 1 / sum
	for i := range shares {
		shares[i] *= inverse
	}
	return shares
}
