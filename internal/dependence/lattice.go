package dependence

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/kernel/vec"
)

// A lattice holds the lines on equal steps, each counted from its own least amount. Amounts past its end are left out,
// which changes nothing about the total below there.
type lattice struct {
	step   float64
	points int
	lines  []pieces
	plan   *fft.Plan

	above, spectrum, scratch []float64
}

// pieces cuts the scores of a line into stretches that are short, and each within one step.
// A piece is split between the two ends of its step so as to keep its mean.
type pieces struct {
	thresholds []float64 // the latent variable between each piece and the next
	cells      []int32   // the step that each lies in, or the lattice's number of points if it is past the end
	shares     []float64 // of the upper end
	atoms      []int     // the pieces that are the line's chosen atoms
}

func (t *Total) newLattice(step float64, points int, latent func(float64) float64) *lattice {
	l := &lattice{step: step, points: points, plan: fft.NewPlan(2 * points), spectrum: make([]float64, 2*points), scratch: make([]float64, 2*points)}
	for i, m := range t.margins {
		var chosen []int
		if t.atoms != nil {
			chosen = t.atoms.chosen[i]
		}
		p := l.cut(m, chosen)
		for k, z := range p.thresholds {
			p.thresholds[k] = latent(z)
		}
		if l.lines = append(l.lines, p); len(p.cells) >= len(l.above) {
			l.above = make([]float64, len(p.cells)+1)
		}
	}
	return l
}

// cut returns the pieces of a margin, with scores for thresholds.
func (l *lattice) cut(m *Margin, chosen []int) (p pieces) {
	// Lumping a piece at its mean loses some covariance. This makes that error fall with the step, as the others do.
	longest := 32 / float64(l.points)
	from, knot := lowestScore, 0
	add := func(to float64, cell, parts int) {
		for start, part := from, 1; part <= parts && to > from; part++ {
			end := to - (to-start)*float64(parts-part)/float64(parts)
			var mass, moment float64
			knot = m.segments(knot, from, end, func(prob, x float64) { mass, moment = mass+prob, moment+prob*(x-m.least()) })
			share := 0.0
			if mass > 0 {
				share = min(max(moment/mass/l.step-float64(cell), 0), 1)
			}
			p.thresholds, p.cells, p.shares, from = append(p.thresholds, end), append(p.cells, int32(cell)), append(p.shares, share), end
		}
	}
	for cell := 0; from < highestScore; cell++ {
		to, short := highestScore, func(float64) int { return 1 }
		if cell < l.points {
			to = min(m.score(m.least()+float64(cell+1)*l.step), highestScore)
			short = func(to float64) int { return int(math.Ceil((to - from) / longest)) }
		}
		for ; len(chosen) > 0 && m.knots[chosen[0]+1].z <= to; chosen = chosen[1:] {
			begin, end := m.knots[chosen[0]].z, m.knots[chosen[0]+1].z
			add(begin, cell, short(begin))
			p.atoms = append(p.atoms, len(p.cells))
			add(end, cell, 1)
		}
		add(to, cell, short(to))
	}
	p.thresholds = p.thresholds[:len(p.thresholds)-1]
	return p
}

// probabilities returns those of a line's pieces at a node. They last until the next call.
func (l *lattice) probabilities(r *factorRule, line int, at node) []float64 {
	p := l.lines[line]
	probs := l.above[:len(p.cells)]
	r.above(probs, p.thresholds, line, at)
	probs[len(probs)-1] = 0
	before := 1.0
	for k, above := range probs {
		probs[k], before = before-above, above
	}
	return probs
}

// vector returns room for the masses on the lattice and for their convolution.
func (l *lattice) vector() []float64 { return make([]float64, 2*l.points) }

// spread fills masses from the probabilities of a line's pieces.
func (l *lattice) spread(masses []float64, line int, probs []float64) {
	clear(masses)
	p := l.lines[line]
	for k, prob := range probs {
		upper := prob * p.shares[k]
		masses[p.cells[k]] += prob - upper
		masses[p.cells[k]+1] += upper
	}
	masses[l.points], masses[l.points+1] = 0, 0
}

// multiply replaces sum by its convolution with masses, up to the lattice's end.
func (l *lattice) multiply(sum, masses []float64) {
	vec.Weigh(l.scratch, masses, nil, 1/float64(l.points))
	run(l.plan.Transform(l.spectrum, l.scratch))
	run(l.plan.Convolve(sum, l.spectrum))
	clear(sum[l.points:])
}

func run(job fft.Job) {
	for step := range job.Steps() {
		for task := range job.Tasks(step) {
			job.Run(step, task)
		}
	}
}

// work returns the rough nanoseconds of one pass over a rule on a lattice of so many points.
func (t *Total) work(r *factorRule, points int) float64 {
	const eachPoint, eachLine = 15, 2000
	return float64(len(r.nodes)*len(t.margins)) * float64(eachLine+eachPoint*points)
}

// survival returns the chance that the total lies above each point of the lattice and is not one of its chosen atoms.
// Half of the mass at a point counts as above it, which is right to second order in the step.
func (t *Total) survival(ctx context.Context, l *lattice, r *factorRule) ([]point, error) {
	weights, wholes, masses := make([]float64, r.classes), make([]float64, r.classes), make([][]float64, r.classes)
	for class := range masses {
		masses[class] = make([]float64, l.points)
	}
	sum, atomSum, line, onlyAtoms := l.vector(), l.vector(), l.vector(), make([]float64, len(l.above))
	include := func(sum []float64, i int, probs []float64) {
		if l.spread(line, i, probs); i == 0 {
			copy(sum, line)
		} else {
			l.multiply(sum, line)
		}
	}
	for n, at := range r.nodes {
		if n%(1+4096/l.points) == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		atomMass := 0.0
		if t.atoms != nil {
			atomMass = 1
		}
		for i, p := range l.lines {
			probs := l.probabilities(r, i, at)
			if include(sum, i, probs); t.atoms != nil {
				clear(onlyAtoms)
				mass := 0.0
				for _, k := range p.atoms {
					onlyAtoms[k], mass = probs[k], mass+probs[k]
				}
				include(atomSum, i, onlyAtoms[:len(probs)])
				atomMass *= mass
			}
		}
		vec.AddScaled(masses[at.class], at.weight, sum)
		vec.AddScaled(masses[at.class], -at.weight, atomSum)
		weights[at.class] += at.weight
		wholes[at.class] += at.weight * (1 - atomMass)
	}
	points, above := make([]point, l.points), slices.Clone(wholes)
	for k := range points {
		for class := range above {
			if k > 0 { // nothing lies below the first point
				above[class] = wholes[class] - masses[class][k]/2
			}
			wholes[class] -= masses[class][k]
		}
		points[k].x = t.least + float64(k)*l.step
		points[k].above, points[k].err = merge(above, weights)
	}
	return points, nil
}

// atomTails returns the two sides of each chosen atom of the total, with the chance of a chosen atom above there.
func (t *Total) atomTails(ctx context.Context, l *lattice, r *factorRule) ([]point, error) {
	values := t.atoms.values
	weights, masses, probs := make([]float64, r.classes), make([][]float64, r.classes), make([][]float64, len(l.lines))
	for class := range masses {
		masses[class] = make([]float64, len(values))
	}
	for n, at := range r.nodes {
		if n%16 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for i, p := range l.lines {
			all := l.probabilities(r, i, at)
			probs[i] = probs[i][:0]
			for _, k := range p.atoms {
				probs[i] = append(probs[i], all[k])
			}
		}
		vec.AddScaled(masses[at.class], at.weight, t.atoms.convolve(probs))
		weights[at.class] += at.weight
	}
	points, above := make([]point, 2*len(values)), make([]float64, r.classes)
	for k := len(values) - 1; k >= 0; k-- {
		before, after := &points[2*k], &points[2*k+1]
		before.x, after.x = values[k], values[k]
		after.above, after.err = merge(above, weights)
		for class := range above {
			above[class] += masses[class][k]
		}
		before.above, before.err = merge(above, weights)
	}
	return points, nil
}
