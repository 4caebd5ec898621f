package dependence

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/numeric"
)

// A Share is a line's mean over the worst outcomes of a total, with its standard error.
type Share struct{ Value, Error float64 }

// Allocate returns each line's mean over the worst 1 − p of the total's outcomes. An atom at the quantile counts in proportion.
// The goal's Aim is the relative error wanted. The only error is the context's, which may come with rougher shares.
func (t *Total) Allocate(ctx context.Context, p float64) (shares []Share, err error) {
	switch rule := t.rule(); {
	case t.together(highestScore) == t.least:
		for _, m := range t.margins {
			shares = append(shares, Share{Value: m.least() + m.stopLoss(m.least())/(1-p)})
		}
	case rule != nil:
		shares, err = t.allocateOnLattices(ctx, rule, 1-p)
	default:
		shares, err = t.allocateAlongRays(ctx, 1-p)
	}
	// A misplaced line changes its own share, and a little of which outcomes are the worst.
	for i := range shares {
		shares[i].Error += t.margins[i].stopLossError(scoreAbove(1-p)+1) / (1 - p)
		for j := range t.margins {
			if i == j {
				shares[i].Error += t.misplacement(j, scoreAbove(1-p)+1)
			} else {
				shares[i].Error += t.misplacement(j, scoreAbove(1-p)+1) * shares[i].Value / max(shares[i].Value+shares[j].Value, math.SmallestNonzeroFloat64)
			}
		}
	}
	return shares, err
}

// SmallShare is the part of their sum below which a share needs no smaller error.
const SmallShare = 0.01

// meets reports whether shares meet the goal.
func (t *Total) meets(shares []Share) bool {
	sum := 0.0
	for _, s := range shares {
		sum += s.Value
	}
	return !slices.ContainsFunc(shares, func(s Share) bool { return s.Error > t.goal.Aim*max(s.Value, SmallShare*sum) })
}

// allocateOnLattices halves the step of a lattice that just covers the quantile, until the shares settle.
func (t *Total) allocateOnLattices(ctx context.Context, rule *factorRule, tail float64) (shares []Share, err error) {
	latent, span := t.copula.latent(), t.span()
	// No copula puts the quantile above the lines together at this score.
	width := t.together(scoreAbove(tail/float64(len(t.margins)))) - t.least
	if width == 0 {
		width = t.together(highestScore) - t.least
	}
	width *= 1.25
	var last []float64
	for n, change := 4*leastPoints, make([]float64, len(t.margins)); ; {
		step := width / float64(n)
		if span > 0 { // outcomes with the same total must not be split in different ways
			step = span * math.Exp2(math.Ceil(math.Log2(step/span)))
		}
		values, errs, reached, err := t.sharesOn(ctx, t.newLattice(step, n, latent), rule, tail)
		switch {
		case err != nil:
			return shares, err
		case values == nil:
			width *= 2
			continue
		case last == nil && reached < n/8 && step > span && width > 1e-9*(t.together(2)-t.least) && reached > 0:
			width = 2 * float64(reached+len(t.margins)) * step
			if width < step*float64(n)/2 {
				continue
			}
		}
		if last != nil {
			before := shares
			shares = make([]Share, len(values))
			for i, value := range values {
				// Two lattices can agree by chance, so the last change counts too, at the rate at which they shrink.
				now := math.Abs(value - last[i])
				shares[i], change[i] = Share{value, max(now, change[i]/4) + errs[i]}, now
			}
			if before != nil && (t.meets(shares) || n >= 4*mostPoints || 4*t.work(rule, 2*n) > t.budget()) {
				return shares, nil
			}
		}
		last, n = values, 2*n
	}
}

// span returns a step of which the distances of the chosen atoms from each line's least amount are all multiples, or 0.
func (t *Total) span() float64 {
	if t.atoms == nil {
		return 0
	}
	span, noise := 0.0, 1e-9*(t.atoms.values[len(t.atoms.values)-1]-t.least)
	for i, m := range t.margins {
		for _, k := range t.atoms.chosen[i] {
			for other := m.knots[k].x - m.least(); other > noise; { // Euclid's algorithm
				span, other = other, math.Abs(math.Remainder(span, other))
			}
		}
	}
	if span < 1e3*noise {
		return 0
	}
	return span
}

// sharesOn returns the shares on one lattice, their errors from the quadrature, and the point at which the quantile lies.
// The shares are nil if it lies past the end.
func (t *Total) sharesOn(ctx context.Context, l *lattice, r *factorRule, tail float64) (shares, errs []float64, reached int, err error) {
	n := len(t.margins)
	weights, sums := make([]float64, r.classes), make([][]moments, r.classes)
	for class := range sums {
		sums[class] = make([]moments, n+1)
		for i := range sums[class] {
			sums[class][i].at = make([]float64, l.points)
		}
	}
	one := newNodeMoments(l)
	for _, at := range r.nodes {
		if err := ctx.Err(); err != nil {
			return nil, nil, 0, err
		}
		one.add(sums[at.class], r, at)
		weights[at.class] += at.weight
	}
	pooled := make([]moments, n+1)
	for i := range pooled {
		pooled[i].at = make([]float64, l.points)
		for class := range sums {
			pooled[i].whole += sums[class][i].whole
			floats.Add(pooled[i].at, sums[class][i].at)
		}
	}
	if shares, reached = t.sharesOf(l, pooled, tail); shares == nil {
		return nil, nil, 0, nil
	}
	errs = make([]float64, n)
	for _, class := range sums {
		rough, _ := t.sharesOf(l, class, tail)
		for i, share := range rough {
			off := math.Abs(share - shares[i]) // squared as in merge
			errs[i] = max(errs[i], off*min(1, 20*off/max(shares[i]-t.margins[i].least(), math.SmallestNonzeroFloat64)))
		}
	}
	// An atom at the quantile that lies between two points counts more at the upper one, and by the same amount on many lattices in a row.
	split := 0.0
	if l.step > t.span() {
		split = min(pooled[n].at[reached]/(tail*pooled[n].whole), 1) * l.step / 4
	}
	for i, share := range shares {
		errs[i] += split + (latticeNoise+r.dropped)/tail*(share+l.step*float64(reached))
	}
	return shares, errs, reached, nil
}

// moments holds the mean of something over the outcomes in which the total is at each point of a lattice, and over all outcomes.
type moments struct {
	at    []float64
	whole float64
}

// sharesOf reads the shares from the moments of each line, in steps, followed by those of 1.
func (t *Total) sharesOf(l *lattice, sums []moments, tail float64) (shares []float64, reached int) {
	mass := sums[len(t.margins)]
	above := mass.whole - mass.at[0]
	for ; above > tail*mass.whole*(1+1e-12); above -= mass.at[reached] {
		if reached++; reached == l.points {
			return nil, 0
		}
	}
	part := max(tail*mass.whole-above, 0) / mass.at[reached]
	for i, m := range t.margins {
		inTail := sums[i].whole - numeric.Sum(sums[i].at[:reached+1]) + part*sums[i].at[reached]
		// What the lattice leaves out of a line is all in the tail.
		end := m.least() + float64(l.points)*l.step
		shares = append(shares, m.least()+(max(inTail, 0)*l.step/mass.whole+m.stopLoss(end))/tail)
	}
	return shares, reached
}

// nodeMoments is the scratch for the moments at one node.
type nodeMoments struct {
	*lattice
	masses, prefixes [][]float64
	suffix, moment   []float64
	wholes           []float64
}

func newNodeMoments(l *lattice) *nodeMoments {
	s := &nodeMoments{lattice: l, suffix: l.vector(), moment: l.vector(), wholes: make([]float64, len(l.lines))}
	for range l.lines {
		s.masses, s.prefixes = append(s.masses, l.vector()), append(s.prefixes, l.vector())
	}
	return s
}

// add adds a node's moments. Those of a line are its masses times their amounts, convolved with the lines before it and those after.
func (s *nodeMoments) add(sums []moments, r *factorRule, at node) {
	last := len(s.lines) - 1
	for i, masses := range s.masses {
		s.spread(masses, i, s.probabilities(r, i, at))
		if copy(s.prefixes[i], masses); i > 0 {
			s.multiply(s.prefixes[i], s.prefixes[i-1])
		}
	}
	vec.AddScaled(sums[last+1].at, at.weight, s.prefixes[last])
	sums[last+1].whole += at.weight
	for i := last; i >= 0; i-- {
		// The line is held at the lattice's end.
		whole := float64(s.points)
		for k, mass := range s.masses[i] {
			s.moment[k] = float64(k) * mass
			whole -= float64(s.points-k) * mass
		}
		if i > 0 {
			s.multiply(s.moment, s.prefixes[i-1])
		}
		if i == last {
			copy(s.suffix, s.masses[i])
		} else if s.multiply(s.moment, s.suffix); i > 0 {
			s.multiply(s.suffix, s.masses[i])
		}
		vec.AddScaled(sums[i].at, at.weight, s.moment)
		sums[i].whole += at.weight * whole
	}
}

// allocateAlongRays sums each line over the totals in narrow bins around the quantile, and over those above.
// A line is held at an amount that surely puts the total in the tail, and its mean excess over that is added, so that a heavy tail adds no noise.
func (t *Total) allocateAlongRays(ctx context.Context, tail float64) (shares []Share, err error) {
	const bins = 256
	r, n := t.newRays(), len(t.margins)
	low, high, err := r.enclose(ctx, tail)
	if err != nil {
		return nil, err
	}
	limits, excess := make([]float64, n), make([]float64, n)
	for i, m := range t.margins {
		limits[i] = high - t.least + m.least()
		excess[i] = m.stopLoss(limits[i]) / tail
	}
	var weights [Replicates]float64
	var sums [Replicates][bins + 1][]float64 // for each bin, the lines and then 1
	for replicate := range sums {
		for bin := range sums[replicate] {
			sums[replicate][bin] = make([]float64, n+1)
		}
	}
	err = t.newRays().sample(ctx, func(r *rays) {
		for k, total := range &r.totals {
			if weights[k/rayNodes] += r.weights[k]; total > low {
				sum := sums[k/rayNodes][int(min((total-low)/(high-low), 1)*bins)]
				for i, limit := range limits {
					sum[i] += r.weights[k] * min(r.amounts[i][k], limit)
				}
				sum[n] += r.weights[k]
			}
		}
	}, func() bool {
		each := make([][Replicates]float64, n)
		for replicate := range sums {
			for i, value := range worst(sums[replicate][:], tail*weights[replicate]) {
				each[i][replicate] = value
			}
		}
		shares = make([]Share, n)
		for i := range shares {
			mean, deviation := stat.MeanStdDev(each[i][:], nil)
			shares[i] = Share{mean + excess[i], deviation/math.Sqrt(Replicates) + gridError*(mean-t.margins[i].least())}
		}
		return t.meets(shares)
	})
	return shares, err
}

// enclose returns amounts on each side of the one that the total exceeds with the given chance, from one round of rays.
func (r *rays) enclose(ctx context.Context, tail float64) (low, high float64, err error) {
	const errors, ratio = 8, 1.1 // each replicate's own quantile must lie between them too
	h := r.newHistogram()
	if err := r.sample(ctx, h.add, func() bool { return true }); err != nil {
		return 0, 0, err
	}
	points := h.points()
	low, high = points[0].x, points[len(points)-1].x
	for _, p := range points {
		if p.above-errors*p.err > tail*ratio {
			low = p.x
		}
		if p.above+errors*p.err < tail/ratio {
			high = min(high, p.x)
		}
	}
	// An uneven allowance keeps a round amount off the edge of a bin, where rounding would split its atom.
	allowance := 1e-3*(high-low) + 1e-9*high + math.SmallestNonzeroFloat64
	return low - allowance, high + math.Pi*allowance, nil
}

// worst returns each line's mean over the highest bins that hold the given weight, of which the last counts in proportion.
func worst(bins [][]float64, weight float64) []float64 {
	n := len(bins[0]) - 1
	sum := make([]float64, n+1)
	for _, bin := range slices.Backward(bins) {
		if bin[n] > 0 && sum[n] < weight {
			floats.AddScaled(sum, min((weight-sum[n])/bin[n], 1), bin)
		}
	}
	floats.Scale(1/max(sum[n], math.SmallestNonzeroFloat64), sum[:n])
	return sum[:n]
}
