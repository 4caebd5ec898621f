package discrete

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/vec"
)

// A band is the chance that interest takes each lattice point to each other, row by row.
type band struct {
	first   []int // by point, the first point that it can reach
	bounds  []int // row j is weights[bounds[j]:bounds[j+1]]
	weights []float64
	rest    []float64 // by point, the chance of passing the end of the band
}

// A reach gives, for the point j, the range of points that interest can take it to,
// and the chance of landing below each point k in that range.
type reach interface {
	from(j float64) (first, last float64)
	below(j, k float64) float64
}

func newBand(ctx context.Context, r reach, length int) (*band, error) {
	b := &band{first: make([]int, length), bounds: make([]int, length+1), rest: make([]float64, length)}
	entries := 0
	for j := range length {
		first, last := r.from(float64(j))
		b.first[j] = int(min(first, float64(length)))
		entries += int(min(last+1, float64(length))) - b.first[j]
		b.bounds[j+1] = entries
	}
	b.weights = make([]float64, entries)
	for j := range length {
		if j%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		_, last := r.from(float64(j))
		reached := 0.0
		for i := range b.row(j) {
			next := 1.0
			if k := float64(b.first[j] + i); k < last {
				next = min(max(r.below(float64(j), k+1), reached), 1)
			}
			b.weights[b.bounds[j]+i], reached = next-reached, next
		}
		b.rest[j] = 1 - reached
	}
	return b, nil
}

func (b *band) row(j int) []float64 { return b.weights[b.bounds[j]:b.bounds[j+1]] }

// add adds to the points of dst from from up to to the given share of what they reach in src.
func (b *band) add(dst []float64, from, to int, share float64, src []float64, beyond float64) {
	for j := from; j < to; j++ {
		weights, values := b.row(j), src[b.first[j]:]
		sum := beyond * b.rest[j]
		if len(weights) > 8 {
			sum += vec.Dot(weights, values[:len(weights)])
		} else {
			for i, weight := range weights {
				sum += weight * values[i]
			}
		}
		dst[j] += share * sum
	}
}

// An interestStage lets the surplus grow by a mixture of bands, or by the band of the interest chain's state.
type interestStage struct {
	bands   []*band
	shares  []float64 // nil for a chain
	axis    axis
	workers int
}

func (s *interestStage) apply(ctx context.Context, dst, src *field) error {
	src.pad(0, len(s.bands[0].first))
	copy(dst.noise, src.noise) // interest only moves the surplus up, where the noise is smaller
	work := 0.0
	for _, b := range s.bands {
		work += float64(len(dst.rows)) * float64(b.bounds[dst.length]+16*dst.length)
	}
	// Blocks of rows stay in the cache while every state uses them.
	const block = 32
	return spread(ctx, s.workers, dst.length, work, func(from, to int) {
		for ; from < to; from += block {
			for state := range dst.rows {
				out, in, end := dst.row(state), src.rows[state][src.margin:], min(from+block, to)
				clear(out[from:end])
				if s.shares == nil {
					s.bands[s.axis.of(state)].add(out, from, end, 1, in, src.beyond(state))
				}
				for i, share := range s.shares {
					s.bands[i].add(out, from, end, share, in, src.beyond(state))
				}
			}
		}
	})
}

// fixedRate returns the reach of a known rate.
func fixedRate(rate float64, s side) reach {
	if s == middle && rate > 0 {
		return splineRate{1 + rate}
	}
	return cellImage{1 + rate, s}
}

// A cellImage is the cells that a cell overlaps once it has grown by a factor, or the one of them that the side asks for.
type cellImage struct {
	factor float64
	side   side
}

func (c cellImage) from(j float64) (first, last float64) {
	first = law.Floor(j * c.factor)
	last = max(law.Ceil((j+1)*c.factor)-1, first)
	switch c.side {
	case above:
		return first, first
	case below:
		return last, last
	}
	return first, last
}

func (c cellImage) below(j, k float64) float64 { return k/c.factor - j }

// A splineRate shares the grown middle of a cell among three cells by a quadratic B-spline. Unlike sharing between two,
// that adds the same variance wherever it lands, so the error stays a smooth series in the step.
type splineRate struct{ factor float64 }

func (s splineRate) centre(j float64) float64 { return (j+0.5)*s.factor - 0.5 }

func (s splineRate) from(j float64) (first, last float64) {
	nearest := math.Round(s.centre(j))
	return max(nearest-1, 0), nearest + 1
}

func (s splineRate) below(j, k float64) float64 {
	centre := s.centre(j)
	nearest := math.Round(centre)
	offset := centre - nearest
	switch {
	case nearest == 0: // there is no cell below, so two share
		return 1 - offset
	case k == nearest:
		return (0.5 - offset) * (0.5 - offset) / 2
	}
	return 1 - (0.5+offset)*(0.5+offset)/2
}

// randomRate is the reach of a law of interest I. A surplus x stays below k if W < 1 − x/k, where W = I/(1+I),
// so one table of the distribution function of W serves every pair of points.
type randomRate struct {
	side           side
	least, most    float64 // the range of 1 + I, less a negligible tail
	start, spacing float64 // of the table's nodes
	cdf, integral  []float64
}

// newRandomRate makes the table finer with the lattice, so that its error is refined away with the rest.
func newRandomRate(ctx context.Context, rates *law.Law, s side, length int) (*randomRate, error) {
	least, most := rates.Min(), min(rates.Above(negligibleRate), 1e15)
	nodes := 16 * length
	r := &randomRate{side: s, least: 1 + least, most: 1 + most, start: least / (1 + least)}
	r.spacing = max(most/(1+most)-r.start, 1e-15) / float64(nodes)
	r.cdf, r.integral = make([]float64, nodes+1), make([]float64, nodes+1)
	r.cdf[0], r.cdf[nodes] = rates.CDF(least), 1
	for m := 1; m <= nodes; m++ {
		if m%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if w := r.start + float64(m)*r.spacing; m < nodes {
			r.cdf[m] = max(rates.CDF(w/(1-w)), r.cdf[m-1])
		}
		r.integral[m] = r.integral[m-1] + (r.cdf[m-1]+r.cdf[m])/2
	}
	return r, nil
}

// negligibleRate is the chance of the highest rates, which are rounded down to the rest.
const negligibleRate = 1e-17

func (r *randomRate) from(j float64) (first, last float64) {
	first, _ = cellImage{r.least, r.side}.from(j)
	_, last = cellImage{r.most, r.side}.from(j)
	return first, last
}

func (r *randomRate) below(j, k float64) float64 {
	node := func(x float64) float64 { return (1 - x/k - r.start) / r.spacing }
	last := float64(len(r.cdf) - 1)
	switch r.side {
	case above:
		return r.cdf[int(min(max(math.Ceil(node(j)), 0), last))]
	case below:
		if m := node(j + 1); m >= 0 {
			return r.cdf[int(min(m, last))]
		}
		return 0
	}
	return k * r.spacing * (r.area(node(j)) - r.area(node(j+1)))
}

// area integrates the table, joined by straight lines, up to a position counted in nodes.
func (r *randomRate) area(position float64) float64 {
	last := len(r.cdf) - 1
	switch {
	case position <= 0:
		return 0
	case position >= float64(last):
		return r.integral[last] + position - float64(last)
	}
	m := int(position)
	fraction := position - float64(m)
	return r.integral[m] + fraction*(r.cdf[m]+fraction*(r.cdf[m+1]-r.cdf[m])/2)
}
