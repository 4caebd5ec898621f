package law

import (
	"context"
	"math"

	"gonum.org/v1/gonum/integrate/quad"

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

// A tailRule integrates against a part's survival function, times its weight. Its panels are made as far as they are needed.
//
// By parts, E g(X) is the mean of g over the atoms plus that integral of g′. So a law needs no density, and a limit no special care.
type tailRule struct {
	part     Part
	atoms    []Atom  // the start, and the first values of a lattice family
	start    float64 // of the panels
	survival func(x float64) float64
	wanted   numeric.Accuracy // of the eight-point rule that chooses the panels
	panels   []panel
	joined   []panel // the first so many panels and one more, as one
	end      float64 // of the panels so far
	complete bool
}

func newTailRule(p Part) *tailRule {
	// Twice the nodes square the error of an analytic function. They do little for a kink, which any other family may have.
	r := &tailRule{part: p.bulk(), wanted: numeric.Accuracy{Relative: 1e-14}}
	if _, ok := untruncated(p.Family).(interface{ analytic() }); ok {
		r.wanted.Relative = 1e-8
	}
	if p.IsCompound() { // ask for no more than its own accuracy
		_, width := centreAndWidth(p.Family)
		precision := Precision{Step: p.Factor * width / 1024}
		if p.mgfLimit() == 0 { // no tilt can lift a heavy tail, so it needs no relative accuracy
			const negligible = 1e-13
			precision.NegligibleAbove, r.wanted.Absolute = negligible, negligible*p.Weight*p.Factor*width
		}
		r.part, r.wanted.Relative = r.part.within(context.Background(), precision), 1e-10
	}
	p = r.part
	r.start, r.atoms = p.Min, []Atom{{p.Min, p.Weight}}
	if span := p.Family.Span(); span > 0 {
		p.Max = min(p.Max, p.Value((math.Floor(p.standard(p.Min)/span)+exactSteps)*span))
		r.start, r.atoms, r.wanted.Relative = p.Max, p.atoms(), 1e-8
	}
	survival := smoothSteps(p.Family, p.standard(p.Min), p.Family.Survival)
	r.survival = func(x float64) float64 { return p.Weight * survival(p.standard(x)) }
	r.end, r.complete = r.start, r.start >= r.part.Max
	return r
}

// extend adds panels as far as reach, and returns the end of those that lie within it.
func (r *tailRule) extend(reach float64) float64 {
	for !r.complete && r.end < reach {
		next, wanted := r.nextBreak(), r.wanted
		if r.end == r.start {
			wanted = r.wantedAtStart()
		}
		numeric.Subdivide(r.survival, []float64{r.end, next}, wanted, func(from, to, _ float64) {
			r.panels = append(r.panels, r.newPanel(from, to))
		})
		r.end, r.complete = next, next >= min(r.part.Max, math.MaxFloat64/panelGrowth) || r.survival(next) < leastSurvival
	}
	return min(r.end, reach)
}

// wantedAtStart is stricter, since the density may be infinite there. A total allows no more than its own accuracy.
func (r *tailRule) wantedAtStart() numeric.Accuracy {
	wanted := r.wanted
	if !r.part.IsCompound() {
		wanted.Relative = min(wanted.Relative, 1e-15)
	}
	return wanted
}

func (r *tailRule) nextBreak() float64 {
	width, least := (panelGrowth-1)*(r.end-r.start), panelFall*r.survival(r.end)
	if r.end == r.start {
		_, width = centreAndWidth(r.part.Family)
		width, least = width*r.part.Factor, r.survival(r.end)/4
	}
	width = min(width, r.part.Max-r.end, math.MaxFloat64/panelGrowth)
	// The fall is judged just short of the end, where a bounded law reaches 0.
	for r.survival(r.end+0.9*width) < least && exceeds(r.end+width/4, r.end) {
		width /= 2
	}
	if !exceeds(r.part.Max, r.end+width) {
		return r.part.Max
	}
	return max(r.end+width, math.Nextafter(r.end, inf))
}

func (r *tailRule) newPanel(from, to float64) panel {
	p := panel{from: from, to: to}
	for i, x := range panelPoints {
		p.weights[i] = panelWeights[i] * (to - from) * r.survival(from+x*(to-from))
	}
	return p
}
