package phasetype

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/expm"
)

// This file turns the law of the premium earned in one wait into a quadrature rule for E exp(Q × premium).
// The range is cut into panels on which that exponential is a polynomial to rounding,
// and each panel's nodes are weighted to match the law's moments on it.

const (
	panelNodes = 16   // enough for rounding accuracy where the exponent changes by 3 or less
	maxPanels  = 4096 // each adds its nodes to every step of Newton's method
)

// The Gauss–Legendre rule on [−1, 1].
var gaussPoints, gaussWeights = func() (points, weights [panelNodes]float64) {
	quad.Legendre{}.FixedLocations(points[:], weights[:], -1, 1)
	return points, weights
}()

// A node is a point of a quadrature rule. Its weight may be negative.
type node struct{ at, weight float64 }

// panelEdges covers the premiums that leave a claim any chance of causing ruin.
func panelEdges(premium, sizes *law.Law, claims phases, coefficient float64) ([]float64, error) {
	// Panels may widen as fast modes die out, but less so with many phases, whose modes can also oscillate.
	narrowest := 2 / expm.New(claims.moves, claims.exit).Rate()
	growth := math.Sin(math.Pi/float64(max(len(claims.start), 2))) / 2
	logMGF, leastRuin := sizes.LogMGF(coefficient), 1e-305
	edges := []float64{premium.Min()}
	for edge := edges[0]; len(edges) <= maxPanels; {
		edge += max(min(max(narrowest, growth*edge), 3/coefficient), 1e-9*edge)
		edges = append(edges, edge)
		// Lundberg's inequality bounds what all longer waits add to the ruin at capital 0.
		leastRuin = max(leastRuin, premium.CDF(edge)*sizes.Survival(edge))
		if premium.Survival(edge)*math.Exp(min(logMGF-coefficient*edge, 0)) <= 1e-18*leastRuin { // below its last bit
			return edges, nil
		}
	}
	return nil, fault.TooLargef("Claims.Waits spans so many scales that it is past the limit of %d panels; use fewer phases, or simulate", maxPanels)
}

// quadratureRule returns the rule for a law, with everything beyond the last edge moved onto it.
func quadratureRule(ctx context.Context, premium *law.Law, edges []float64) ([]node, error) {
	premium = premium.Cap(edges[len(edges)-1]) // which also spells out a counting law as atoms
	smooth, err := smoothPartOf(premium)
	if err != nil {
		return nil, err
	}
	var nodes []node
	atoms := premium.Atoms
	for k, to := range edges[1:] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p := panel{from: edges[k], to: to}
		inside := 0
		for inside < len(atoms) && atoms[inside].Value <= to {
			inside++
		}
		for _, atom := range atoms[:inside] {
			if inside <= panelNodes {
				nodes = append(nodes, node{atom.Value, atom.Prob})
			} else {
				values, _ := legendre(p.standard(atom.Value))
				floats.AddScaled(p.moments[:], atom.Prob, values[:])
			}
		}
		atoms = atoms[inside:]
		smooth.addTo(&p, k == 0)
		nodes = append(nodes, p.nodes()...)
	}
	return nodes, nil
}

// A smoothPart is a law less its listed atoms.
type smoothPart struct {
	law    *law.Law
	weight float64
	breaks []float64 // ascending: the kinks and jumps, and points that show where the mass lies
}

func smoothPartOf(l *law.Law) (smoothPart, error) {
	s := smoothPart{law: law.New(nil, slices.Clone(l.Parts))}
	for _, part := range l.Parts {
		if part.Family.Span() > 0 {
			return s, fault.TooLargef("Claims.Waits is a counting law with more values that matter than the limit of 65536; use a coarser law, or simulate")
		}
		if part.IsCompound() {
			return s, fault.Unsupportedf("Claims.Waits is compound Poisson, whose distribution is not known exactly; simulate this model")
		}
		s.weight += part.Weight
		alone := law.New(nil, []law.Part{part})
		s.breaks = append(s.breaks, part.Min, part.Max)
		for _, tail := range []float64{1 - 1e-15, 1 - 1e-6, 0.5, 1e-6, 1e-15} {
			s.breaks = append(s.breaks, alone.Above(tail))
		}
	}
	slices.Sort(s.breaks)
	return s, nil
}

// addTo adds the moments on a panel. Laws have no density, so it integrates by parts:
// with m the mass from the panel's start, ∫P dm is P(end)·m(end) − ∫P′m.
func (s *smoothPart) addTo(p *panel, first bool) {
	if s.weight == 0 {
		return
	}
	below, above := s.law.CDF(p.from), s.law.Survival(p.from)
	if first {
		below, above = 0, 1
	}
	mass, size := func(x float64) float64 { return above - s.law.Survival(x) }, above
	if upTo := s.law.CDF(p.to); upTo < 0.5 {
		mass, size = func(x float64) float64 { return s.law.CDF(x) - below }, upTo
	}
	total := mass(p.to)
	if !(total > 0) {
		return
	}
	floats.AddConst(s.weight*total, p.moments[:])
	width := p.to - p.from
	numeric.Subdivide(mass, numeric.Between(p.from, p.to, s.breaks), numeric.Accuracy{Absolute: 4e-15 * size * width}, func(from, to, _ float64) {
		for i, x := range gaussPoints {
			at := from + (to-from)*(x+1)/2
			_, slopes := legendre(p.standard(at))
			floats.AddScaled(p.moments[:], -s.weight*mass(at)*gaussWeights[i]*(to-from)/width, slopes[:])
		}
	})
}

// A panel holds the Legendre moments of a law on an interval.
type panel struct {
	from, to float64
	moments  [panelNodes]float64
}

func (p *panel) standard(x float64) float64 { return 2*(x-p.from)/(p.to-p.from) - 1 }

// nodes returns the Gauss points, weighted so as to have the panel's moments.
func (p *panel) nodes() []node {
	if p.moments[0] == 0 {
		return nil
	}
	nodes := make([]node, panelNodes)
	for i, x := range gaussPoints {
		values, _ := legendre(x)
		nodes[i].at = p.from + (p.to-p.from)*(x+1)/2
		for k, moment := range p.moments {
			nodes[i].weight += gaussWeights[i] * (float64(k) + 0.5) * values[k] * moment
		}
	}
	return nodes
}

// legendre returns the first Legendre polynomials and their derivatives at x.
func legendre(x float64) (values, slopes [panelNodes]float64) {
	values[0], values[1], slopes[1] = 1, x, 1
	for k := 1; k+1 < panelNodes; k++ {
		n := float64(k)
		values[k+1] = ((2*n+1)*x*values[k] - n*values[k-1]) / (n + 1)
		slopes[k+1] = slopes[k-1] + (2*n+1)*values[k]
	}
	return values, slopes
}
