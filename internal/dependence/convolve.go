package dependence

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
)

const (
	// firstShare is the step of the first quadrature rule, as a share of the width of its integrand. It mostly gives six digits.
	firstShare = 0.9
	// A lattice has from leastPoints to mostPoints, and covers rangeRatio times as much as the next.
	leastPoints, mostPoints = 64, 1 << 15
	rangeRatio              = 4
	// The lattices reach the total of the lines at this score. Their rounding hides what lies beyond, which is below 1e-10.
	reachScore = 6.5
	// latticeNoise is the error of a probability from the rounding of the convolutions and the tables of the links.
	latticeNoise = 1e-13
)

// A convolution finds a total by quadrature, on lattices of ever shorter range. Each serves the amounts that the next does not reach.
type convolution struct {
	*Total
	rule   *factorRule
	share  float64
	latent func(float64) float64
	spent  float64
}

func (t *Total) convolve(ctx context.Context, rule *factorRule) ([]point, error) {
	c := &convolution{Total: t, rule: rule, share: firstShare, latent: t.copula.latent()}
	top := t.together(highestScore)
	width := t.together(reachScore) - t.least
	if width == 0 {
		width = top - t.least
	}
	width *= 1.125 // room for a bounded total to be split upwards
	var points []point
	for x := t.least + width; x < top; x = t.least + (x-t.least)*1.25 {
		points = append(points, point{x: x, above: t.atLeast(x), err: 1})
	}
	if top >= t.least+width {
		points = append(points, point{x: top, err: 1})
	}
	// A density that is infinite at the start would ask for ever shorter lattices.
	for shortest := 1e-6 * (t.together(0.5) - t.least); ; width /= rangeRatio {
		level, err := c.level(ctx, width)
		if err != nil {
			return nil, err
		}
		split := len(level) / rangeRatio
		if t.shortfall(level[:split+1]) <= 1 && c.resolves(level) || width < shortest || c.spent > c.budget() {
			return c.withAtoms(ctx, append(level, points...))
		}
		points = append(level[split:], points...)
	}
}

// budget returns the work allowed. Many lines need more nodes and more points, as well as more convolutions.
func (t *Total) budget() float64 {
	const usualLines, most = 8, 8
	return maxWork * min(max(float64(len(t.margins))/usualLines, 1), most)
}

// resolves reports whether little of the total lies within the first steps of a lattice, where no lattice of that range could tell its shape.
func (c *convolution) resolves(level []point) bool {
	return level[0].above-level[4].above <= max(30*c.goal.Aim, 1e-3)*level[0].above+1e3*latticeNoise
}

// level returns the total over a range above its least amount, apart from the chosen atoms. It halves the step until the part that it serves
// meets the goal. The error is of second order in the step, so Richardson's extrapolation removes most of it, and shows what is left.
func (c *convolution) level(ctx context.Context, width float64) ([]point, error) {
	var coarser, extrapolated []point
	for n := leastPoints; ; n *= 2 {
		finer, err := c.pass(ctx, width, n)
		if err != nil {
			return nil, err
		}
		if coarser == nil {
			coarser = finer
			continue
		}
		next := make([]point, len(coarser))
		for k := range next {
			next[k] = finer[2*k]
			next[k].above += (finer[2*k].above - coarser[k].above) / 3
		}
		if extrapolated != nil {
			for k := range next {
				change := 0.0
				for j := max(k/2-1, 0); j < min(k/2+2, len(extrapolated)); j++ {
					change = max(change, math.Abs(next[2*j].above-extrapolated[j].above))
				}
				next[k].err += change/2 + latticeNoise + c.rule.dropped
			}
			addInterpolationErrors(next)
			if c.shortfall(next[len(next)/rangeRatio:]) <= 1 || n >= mostPoints || c.spent+c.work(c.rule, 2*n) > c.budget()/2 || c.work(c.rule, 2*n) > c.budget()/8 {
				return next, nil
			}
		}
		coarser, extrapolated = finer, next
	}
}

// pass returns the total on one lattice. On the coarsest, it first adds nodes until the quadrature meets the goal.
func (c *convolution) pass(ctx context.Context, width float64, n int) ([]point, error) {
	l := c.newLattice(width/float64(n), n, c.latent)
	for {
		c.spent += c.work(c.rule, n)
		points, err := c.survival(ctx, l, c.rule)
		if err != nil || n > leastPoints || c.shortfall(points) <= 0.3 || !c.addNodes() {
			return points, err
		}
	}
}

// addNodes shortens the step of the quadrature, and reports whether that was affordable.
func (c *convolution) addNodes() bool {
	if c.share < firstShare/4 || c.work(c.rule, 4*leastPoints) > c.budget()/16 {
		return false
	}
	c.share *= 0.75
	c.rule = c.copula.factorRule(len(c.margins), c.share, c.goal.Seed)
	return true
}

// withAtoms adds the chosen atoms to the rest of the total.
func (c *convolution) withAtoms(ctx context.Context, rest []point) ([]point, error) {
	// The margins leave out their lowest amounts.
	rest[0].err += float64(len(c.margins)) * numeric.NormalTail(-lowestScore) * rest[0].above
	if c.atoms == nil {
		return rest, nil
	}
	l := c.newLattice((c.together(highestScore)-c.least)/leastPoints, leastPoints, c.latent)
	atoms, err := c.atomTails(ctx, l, c.rule)
	for err == nil && c.shortfall(atoms) > 0.3 && c.addNodes() {
		atoms, err = c.atomTails(ctx, l, c.rule)
	}
	if err != nil {
		return nil, err
	}
	smooth, stepped := newTable(slices.Clone(rest)), newTable(slices.Clone(atoms))
	for i, p := range atoms {
		above, err := smooth.Survival(p.x)
		atoms[i].above, atoms[i].err = p.above+above, p.err+err
	}
	for _, p := range rest {
		var above, err float64
		if i, _ := stepped.locate(p.x); i < 0 {
			above, err = stepped.points[0].above, stepped.points[0].err
		} else if above, err = stepped.Survival(p.x); p.x <= stepped.points[i].x*(1+1e3*tie) {
			continue
		}
		atoms = append(atoms, point{x: p.x, above: p.above + above, err: p.err + err})
	}
	slices.SortStableFunc(atoms, func(a, b point) int { return cmp.Compare(a.x, b.x) })
	return atoms, nil
}
