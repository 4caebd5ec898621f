package dependence

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/goruin/ruin/internal/numeric"
)

// firstRays is the number of rays in each replicate before the error is first judged.
const firstRays = 32

// A histogram holds the weight of the totals between edges, for each replicate. The edges are those of cells of equal relative width,
// and the two sides of each chosen atom.
type histogram struct {
	origin, perUnit float64
	edges           []float64 // bin j holds the totals above edges[j−1], up to edges[j]
	amounts         []float64 // the same, without the allowance for rounding at an atom
	first           []int32   // the lowest bin of each cell
	weights         [Replicates][]float64
}

func (t *Total) newHistogram() *histogram {
	// Cells are equal up to a share of the usual total, and then grow.
	unit := 0.0
	for z := 0.5; unit == 0; z += 0.5 {
		unit = (t.together(z) - t.least) / 8
	}
	h := &histogram{origin: t.least - unit*(1+tie) - tie*t.least, perUnit: 1 / unit}
	type edge struct{ at, amount float64 }
	var edges []edge
	var atoms []float64
	if t.atoms != nil {
		atoms = t.atoms.values
	}
	for _, x := range atoms {
		edges = append(edges, edge{math.Nextafter(x*(1-2*tie), -1), x}, edge{x * (1 + 2*tie), x})
	}
	cells := cellOf((t.together(highestScore)-h.origin)*h.perUnit) + 3
	for cell := range cells {
		x := t.least + (cellStart(cell)-1)*unit
		if i, _ := slices.BinarySearch(atoms, x*(1-8*tie)); i == len(atoms) || atoms[i] > x*(1+8*tie) {
			edges = append(edges, edge{x, x})
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(a.at, b.at) })
	for _, e := range edges {
		h.edges, h.amounts = append(h.edges, e.at), append(h.amounts, e.amount)
	}
	for cell := range cells {
		j, _ := slices.BinarySearch(h.edges, (t.least+(cellStart(cell)-1)*unit)*(1-4*tie)-4*tie*unit)
		h.first = append(h.first, int32(j))
	}
	h.edges = append(h.edges, math.Inf(1))
	for i := range h.weights {
		h.weights[i] = make([]float64, len(h.edges))
	}
	return h
}

func (h *histogram) bin(total float64) int {
	j := int(h.first[min(cellOf((total-h.origin)*h.perUnit), len(h.first)-1)])
	for total > h.edges[j] {
		j++
	}
	return j
}

// add takes in the last batch.
func (h *histogram) add(r *rays) {
	for replicate, sums := range h.weights {
		weights := r.weights.ray(replicate)
		for k, total := range r.totals.ray(replicate) {
			sums[h.bin(total)] += weights[k]
		}
	}
}

// points returns the mean of the replicates' survival functions, with its standard error.
func (h *histogram) points() []point {
	var totals, above, shares [Replicates]float64
	for i, weights := range h.weights {
		totals[i] = floats.Sum(weights)
	}
	points := make([]point, len(h.amounts))
	for j := len(points) - 1; j >= 0; j-- {
		for i, weights := range h.weights {
			above[i] += weights[j+1]
			shares[i] = above[i] / totals[i]
		}
		mean, deviation := stat.MeanStdDev(shares[:], nil)
		points[j] = point{x: h.amounts[j], above: mean, err: deviation / math.Sqrt(Replicates)}
	}
	return points
}

// sample visits batches, in rounds that double their number, until done says so or the work is used up.
func (r *rays) sample(ctx context.Context, visit func(*rays), done func() bool) error {
	for have, want := 0, firstRays; ; want *= 2 {
		for ; have < want; have++ {
			if have%8 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			r.next()
			visit(r)
		}
		if done() || 2*float64(want)*r.work() > maxWork {
			return nil
		}
	}
}

// integrate finds the total by quasi-random integration.
func (t *Total) integrate(ctx context.Context) (points []point, err error) {
	r, h := t.newRays(), t.newHistogram()
	err = r.sample(ctx, h.add, func() bool {
		points = h.points()
		return t.shortfall(points) <= 1
	})
	if err != nil {
		return nil, err
	}
	addInterpolationErrors(points)
	r.addTailErrors(points)
	return slices.Insert(points, 0, point{x: points[0].x, above: 1, err: points[0].err}), nil
}

// addTailErrors allows for the outcomes that the rays hit too seldom for their spread to say anything.
func (r *rays) addTailErrors(points []point) {
	const unreliable = 0.25 // a relative error that means a handful of hits
	last := 0.0
	for i := range points {
		p := &points[i]
		if p.err < unreliable*p.above {
			last = p.err
		} else {
			p.err = max(p.err, last)
		}
		p.err += r.unseen(p.x) + numeric.NormalTail(-rayStart)*p.above + numeric.NormalTail(highestScore)
		p.err += gridError * min(p.above, 1-p.above)
	}
}
