package recursion

import (
	"context"

	"github.com/goruin/ruin/internal/kernel/vec"
)

// A band is the chance that interest takes each lattice point to each other, row by row.
type band struct {
	first   []int // by point, the first point that it can reach
	bounds  []int // row j is weights[bounds[j]:bounds[j+1]]
	weights []float64
	rest    []float64 // by point, the chance of passing the end of the band
}

func newBand(ctx context.Context, r reach, length, workers int) (*band, error) {
	b := &band{first: make([]int, length), bounds: make([]int, length+1), rest: make([]float64, length)}
	entries := 0
	for j := range length {
		first, last := r.from(float64(j))
		b.first[j] = int(min(first, float64(length)))
		entries += int(min(last+1, float64(length))) - b.first[j]
		b.bounds[j+1] = entries
	}
	b.weights = make([]float64, entries)
	return b, spread(ctx, workers, length, 40*float64(entries), func(from, to int) {
		for j := from; j < to; j++ {
			b.fillRow(r, j)
		}
	})
}

// fillRow takes differences of the reach's cumulative chances, kept monotone so that rounding cannot make one negative.
func (b *band) fillRow(r reach, j int) {
	row, reached := b.row(j), 0.0
	r.upTo(row, float64(j), float64(b.first[j]))
	if _, last := r.from(float64(j)); len(row) > 0 && float64(b.first[j]+len(row)) > last {
		row[len(row)-1] = 1
	}
	for i, next := range row {
		if !(next > reached) {
			next = reached
		} else if next > 1 {
			next = 1
		}
		row[i], reached = next-reached, next
	}
	b.rest[j] = 1 - reached
	if s, ok := r.(splineRate); ok && s.centre(float64(j)) < 0 { // below the middle of the first cell the table goes on straight
		row[1] = s.centre(float64(j))
		row[0] = 1 - row[1]
	}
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

func (s *interestStage) apply(ctx context.Context, dst, src *valueTable) error {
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
