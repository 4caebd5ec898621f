package dependence

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
)

// A Goal says how well to find a total.
type Goal struct {
	// Aim is the standard error wanted of the total's quantiles, as a share of their distance from its middle.
	Aim  float64
	Seed uint64
	// Tail, if it is not 0, says that only the quantiles near the one with that chance above it count, and as a share of their whole size.
	Tail float64
	// Finer is how many times the margins are halved in error beyond what the Aim needs as a rule.
	Finer int
}

// MarginTolerance returns the tolerance for NewMargin that leaves most of the aim to the integration.
func (g Goal) MarginTolerance() float64 { return min(g.marginAim()/2, 1e-3) }

func (g Goal) marginAim() float64 { return math.Ldexp(g.Aim, -g.Finer) }

// slack returns how many times the usual error will do at a score. Accuracy counts most from the median to about one year in a thousand.
func slack(z float64) float64 {
	beyond := max(z-3, -1-z, 0)
	return min(math.Exp(1.5*beyond), 300)
}

// maxWork limits the work on one total, in nanoseconds as estimated from counts.
const maxWork = 2e9

// A Total is the sum of margins under a copula.
type Total struct {
	copula  *Copula
	margins []*Margin
	goal    Goal
	// least, middle and spread are roughly those of the total.
	least, middle, spread float64
	// atoms is nil unless every line has some.
	atoms *atomPlan
	// sharpness holds, for each line, the share of its fine detail that the others do not smooth away.
	sharpness []float64
}

// NewTotal returns the total of one margin for each line of the copula.
func NewTotal(c *Copula, margins []*Margin, goal Goal) *Total {
	t := &Total{copula: c, margins: margins, goal: goal, atoms: planAtoms(margins)}
	t.least, t.middle = t.together(lowestScore), t.together(0)
	for _, m := range margins {
		t.spread = math.Hypot(t.spread, (m.At(1)-m.At(-1))/2)
		t.sharpness = append(t.sharpness, t.sharpnessOf(m))
	}
	return t
}

// sharpnessOf returns about the chance that the other lines together are no more spread than a line's detail.
func (t *Total) sharpnessOf(line *Margin) float64 {
	// Dependence can make the others more concentrated. It also ties them a little to the order of the amounts within a blur.
	const gathering, least = 2, 0.01
	sharpness, width := 1.0, line.blurred.near(2.5)/2
	if root := t.copula.Root; width == 0 || root != nil && len(root[0]) < len(root) {
		return 1
	}
	for _, m := range t.margins {
		if m != line && sharpness > least {
			sharpness *= min(gathering*m.concentration(width), 1)
		}
	}
	return max(sharpness, least)
}

// misplacement returns how far the error of a line's margin may move the total, near a score.
func (t *Total) misplacement(line int, z float64) float64 {
	m := t.margins[line]
	return m.misplaced.near(z) + m.misread.near(z) + t.sharpness[line]*m.blurred.near(z)
}

// Blurred reports, for each line, whether the errors of its law's own readings take up too much of the goal.
func (t *Total) Blurred() []bool {
	scores, origin := []float64{0.5, 1.5, 2.5}, t.spread
	if t.goal.Tail > 0 {
		focus := scoreAbove(t.goal.Tail) // a mean over the tail feels the next unit too
		scores, origin = []float64{clampScore(focus), clampScore(focus + 1)}, t.spread+t.middle
	}
	blurred := make([]bool, len(t.margins))
	for _, z := range scores {
		scale, sum, each := origin, 0.0, make([]float64, len(t.margins))
		for i, m := range t.margins {
			scale, each[i] = max(scale, origin+m.At(z)-m.At(0)), m.misread.near(z)+t.sharpness[i]*m.blurred.near(z)
			sum += each[i]
		}
		for i := range each {
			blurred[i] = blurred[i] || sum > 2*t.goal.marginAim()*slack(z)*scale && each[i] > slices.Max(each)/3
		}
	}
	return blurred
}

// together returns the total when every line is at one score. Under any copula, it exceeds that only if some line does.
func (t *Total) together(z float64) float64 {
	sum := 0.0
	for _, m := range t.margins {
		sum += m.At(z)
	}
	return sum
}

// atLeast returns a lower bound on P(total > x): that one line alone takes it there.
func (t *Total) atLeast(x float64) float64 {
	most := 0.0
	for _, m := range t.margins {
		most = max(most, m.survival(x*(1+tie)-t.least+m.least()))
	}
	return most
}

// Table returns the total's distribution, given its exact mean. The only error is the context's.
func (t *Total) Table(ctx context.Context, mean float64) (*Table, error) {
	var points []point
	var err error
	switch rule := t.rule(); {
	case t.together(highestScore) == t.least:
		points = []point{{x: t.least, above: 1}, {x: t.least}}
	case rule != nil:
		points, err = t.convolve(ctx, rule)
	default:
		points, err = t.integrate(ctx)
	}
	if err != nil {
		return nil, err
	}
	t.addMarginErrors(points)
	table, beyond := newTable(points), 0.0
	for _, m := range t.margins {
		beyond += m.beyond
	}
	table.integrate(mean, integral{beyond, beyond})
	return table, nil
}

func (t *Total) rule() *factorRule { return t.copula.firstRule(len(t.margins), t.goal.Seed) }

// addMarginErrors adds the effect of the margins' own errors, which move the total sideways but for its chosen atoms.
// It caps each error by what holds under any copula.
func (t *Total) addMarginErrors(points []point) {
	const scoreStep = 0.125
	spread := slices.Clone(points) // without the atoms, and summed from the tail so as to keep its digits
	spread[len(spread)-1].above = 0
	for i := len(points) - 2; i >= 0; i-- {
		if spread[i].above = spread[i+1].above; points[i].x < points[i+1].x {
			spread[i].above += max(points[i].above-points[i+1].above, 0)
		}
	}
	rest := newTable(spread)
	within := func(x, distance float64) float64 {
		before, _ := rest.Survival(max(x-distance, points[0].x))
		after, _ := rest.Survival(x + distance)
		return max(before-after, 0) / 2
	}
	z := lowestScore // the highest on that grid at which the lines together are at most the amount
	for i := range points {
		p := &points[i]
		score, moved, blurred := scoreAbove(p.above), 0.0, 0.0
		for line, m := range t.margins {
			moved, blurred = moved+m.misplaced.near(score)+m.misread.near(score), blurred+t.sharpness[line]*m.blurred.near(score)
		}
		if p.err += within(p.x, moved); blurred > 0 {
			p.blur = within(p.x, blurred)
		}
		for z < highestScore && t.together(z+scoreStep) < p.x {
			z += scoreStep
		}
		atMost := float64(len(t.margins)) * numeric.NormalTail(z)
		p.above, p.err, p.blur = min(p.above, atMost), min(p.err, atMost), min(p.blur, atMost)
	}
}

// shortfall returns how many times the goal's error the points have, in the worst half unit of score.
func (t *Total) shortfall(points []point) float64 {
	const roughest = 0.02 // the aim away from a focus
	focus := scoreAbove(t.goal.Tail)
	var errs, allowed [2*(highestScore-lowestScore) + 1]float64
	for i, b := range points[1:] {
		a := points[i]
		if a.x == b.x {
			continue
		}
		z := max(clampScore(scoreAbove((a.above+b.above)/2)), lowestScore+0.5) // the first band is for the focus
		band, aim, scale := int(2*(z-lowestScore)), t.goal.Aim*slack(z), t.spread+math.Abs(a.x-t.middle)
		switch {
		case t.goal.Tail > 0 && z > focus-0.25 && z < focus+0.5:
			band, aim, scale = 0, t.goal.Aim, a.x
		case t.goal.Tail > 0:
			aim = max(aim, roughest)
		}
		if math.Abs(z) > 5 && band > 0 { // nothing is asked of the last 3e-7
			continue
		}
		errs[band] += (a.err + b.err) / 2 * (b.x - a.x)
		allowed[band] += aim * (numeric.NormalTail(math.Abs(z))*(b.x-a.x) + math.Abs(a.above-b.above)*scale)
	}
	for band := range errs {
		if errs[band] > 0 {
			errs[band] /= allowed[band]
		}
	}
	return slices.Max(errs[:])
}
