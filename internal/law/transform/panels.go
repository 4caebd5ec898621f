package transform

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

const (
	panelNodes = 16
	// panelPhase is the most that |s| × the width of a panel may be. Its rule then gives e^{sx} to 1e-12, and to rounding at half that s.
	panelPhase = 20
	// panelGrowth is the ratio of the distances of a panel's ends from the start of the part, where it may be singular.
	panelGrowth = 3
	// panelFall is the most by which the survival function falls over a panel, so that it keeps its relative accuracy under any tilt.
	panelFall = 1e-7
	// leastSurvival ends the panels just before underflow.
	leastSurvival = 1e-305
)

var panelPoints, panelWeights = func() (x, w [panelNodes]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// A panel is a Gauss rule for the integral of g(x) P(X > x) over a range, for any smooth g.
type panel struct {
	from, to float64
	weights  [panelNodes]float64
	halves   *[2]panel // once they have been needed
}

// A Tail is a weighted part of a law, as some first atoms and then a survival function.
type Tail struct {
	Weight, Min, Max float64
	// Atoms holds the least value, and the first values of a family on a lattice. Survival goes on from Start, with the weight in it.
	Atoms    []family.Atom
	Start    float64
	Survival func(x float64) float64
	// Width returns a distance over which Survival changes near Start.
	Width func() float64
	// Wanted is the accuracy of the eight-point rule that chooses the panels. An Inexact tail allows no more even at its start.
	Wanted  numeric.Accuracy
	Inexact bool
	// Heavy says that no transform exists above 0.
	Heavy bool
	// OnLattice returns all the part's atoms up to an end, if they are all multiples of the step.
	OnLattice func(step, end float64) ([]family.Atom, bool)
}

// A tailRule integrates against a tail. Its panels are made as far as they are needed.
//
// By parts, E g(X) is the mean of g over the atoms plus the integral of g′ against the survival function.
// So a law needs no density, and a limit no special care.
type tailRule struct {
	Tail
	panels   []panel
	joined   []panel // the first so many panels and one more, as one
	end      float64 // of the panels so far
	complete bool
}

func newTailRule(t Tail) *tailRule {
	return &tailRule{Tail: t, end: t.Start, complete: t.Start >= t.Max}
}

// extend adds panels as far as reach, and returns the end of those that lie within it.
func (r *tailRule) extend(reach float64) float64 {
	for !r.complete && r.end < reach {
		next, wanted := r.nextBreak(), r.Wanted
		if r.end == r.Start {
			wanted = r.wantedAtStart()
		}
		numeric.Subdivide(r.Survival, []float64{r.end, next}, wanted, func(from, to, _ float64) {
			r.panels = append(r.panels, r.newPanel(from, to))
		})
		r.end, r.complete = next, next >= min(r.Max, math.MaxFloat64/panelGrowth) || r.Survival(next) < leastSurvival
	}
	return min(r.end, reach)
}

// wantedAtStart is stricter, since the density may be infinite there.
func (r *tailRule) wantedAtStart() numeric.Accuracy {
	wanted := r.Wanted
	if !r.Inexact {
		wanted.Relative = min(wanted.Relative, 1e-15)
	}
	return wanted
}

func (r *tailRule) nextBreak() float64 {
	width, least := (panelGrowth-1)*(r.end-r.Start), panelFall*r.Survival(r.end)
	if r.end == r.Start {
		width, least = r.Width(), r.Survival(r.end)/4
	}
	width = min(width, r.Max-r.end, math.MaxFloat64/panelGrowth)
	// The fall is judged just short of the end, where a bounded law reaches 0.
	for r.Survival(r.end+0.9*width) < least && numeric.Exceeds(r.end+width/4, r.end) {
		width /= 2
	}
	if !numeric.Exceeds(r.Max, r.end+width) {
		return r.Max
	}
	return max(r.end+width, math.Nextafter(r.end, inf))
}

func (r *tailRule) newPanel(from, to float64) panel {
	p := panel{from: from, to: to}
	for i, x := range panelPoints {
		p.weights[i] = panelWeights[i] * (to - from) * r.Survival(from+x*(to-from))
	}
	return p
}
