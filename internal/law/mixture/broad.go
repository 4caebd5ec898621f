package mixture

import (
	"context"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/goruin/ruin/internal/kernel/cpu"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/numeric"
)

// This file sums the beta laws that are smooth in the logarithm of the amount, as nearly all those of a table of events are.
// A beta law's survival function is a continued fraction, but its density is one logarithm and one exponential, which the vector
// kernels find for many laws at once. So their densities are summed at shared nodes, and that sum is integrated.

const (
	// A law is broad if its first shape is at most mostA, so that a panel of width 1 resolves its peak, and its second is
	// from leastB on, so that its density ends smoothly. Past mostB the logarithm of 1 − x would lose too many digits.
	mostA, leastB, mostB = 16, 2.5, 1e6
	// The far tail is that of a few laws, whose ends would show. So this many that reach the farthest are not taken as broad.
	farthest = 64
	// fewBroad laws are not worth summing in this way.
	fewBroad = 3 * farthest
	// In a smallTable the end of each law shows more, and narrower panels cost little.
	smallTable = 4000
)

// A broadSum is the weighted sum of the survival functions of the broad laws.
type broadSum struct {
	panels []series  // descending
	errors []float64 // of the sum, within each
}

// at returns the sum at e^t, and its error.
func (s *broadSum) at(t float64) (sum, err float64) {
	i := sort.Search(len(s.panels), func(i int) bool { return s.panels[i].from <= t })
	if len(s.panels) == 0 || t > s.panels[0].to {
		return 0, 0
	}
	i = min(i, len(s.panels)-1)
	return max(s.panels[i].at(t), 0), s.errors[i]
}

// logReach returns the logarithm of an amount beyond which a broad law has a chance below about 1e-18.
func (m *member) logReach() float64 {
	const depth = 45
	return math.Log(m.max * min((2*m.beta.A+depth)/m.beta.B, 1))
}

// newBroadSum sums the broad members of a table from e^least on, and returns the others.
func newBroadSum(ctx context.Context, t *table, least float64) (_ *broadSum, others []*member, _ error) {
	// The laws are sorted by their reach, in buckets that are this many to a unit of t.
	const perUnit = 16
	buckets, count, lowest := map[int][]*member{}, 0, math.Inf(1)
	for i := range t.members {
		m := &t.members[i]
		if m.clamped != nil || t.origin > 0 || m.beta.A > mostA || m.beta.B < leastB || m.beta.B > mostB {
			others = append(others, m)
			continue
		}
		key := int(math.Ceil(perUnit * m.logReach()))
		buckets[key], count, lowest = append(buckets[key], m), count+1, min(lowest, m.max/m.beta.B)
	}
	var broad []*member
	for _, key := range slices.Backward(slices.Sorted(maps.Keys(buckets))) {
		broad = append(broad, buckets[key]...)
	}
	if count < fewBroad {
		return &broadSum{}, append(others, broad...), nil
	}
	others, broad = append(others, broad[:farthest]...), broad[farthest:]

	// Below the least scale every density is all but a power, so the panels there double in width.
	// Near the top the sum falls steeply and few laws take part, so the panels there are narrow.
	const belowScale, nearTop = 2, 4
	usual := 1.0
	if count < smallTable {
		usual /= 4
	}
	var densities []series
	top := broad[0].logReach() + 1.0/perUnit
	for to, width := top, usual/2; to > least; to -= width {
		if to < math.Log(lowest)-belowScale || width < usual && to < top-nearTop {
			width *= 2
		}
		densities = append(densities, series{from: to - width, to: to})
	}
	values := make([][nodes]float64, len(densities))
	block := newBlock()
	for members := range slices.Chunk(broad, blockSize) {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		block.load(members)
		for i := range densities {
			for j := 0; j < nodes && densities[i].from < members[0].logReach()+1.0/perUnit; j++ {
				values[i][j] += block.density(densities[i].node(j))
			}
		}
	}
	s, above, err := &broadSum{}, 0.0, 0.0
	for i := range densities {
		// An error in the last terms swings about 0, so its integral is less by their order.
		// But the terms fall slowly where laws end. Against exact sums the error is up to twice that estimate, and this doubles it again.
		const margin = 4
		err += margin * densities[i].fit(&values[i]) * (densities[i].to - densities[i].from) / nodes
		integral := densities[i].integralAbove(above)
		s.panels, s.errors, above = append(s.panels, integral), append(s.errors, err), integral.at(integral.from)
	}
	return s, others, nil
}

// blockSize is the number of laws that the vector kernels take at a time. Their rows fit the first cache.
const blockSize = lanes.Depth * lanes.Width

// A block holds some broad laws by columns. In t = log x, a law's weighted density is exp(constant + a t + (b − 1) log(1 − x/max)).
type block struct {
	*lanes.Kernels
	constants, a, bLessOne, inverseMax, ones, scratch []float64
	rows                                              []lanes.Row // the same memory as scratch
}

func newBlock() *block {
	column := func() []float64 { return make([]float64, blockSize) }
	b := &block{lanes.For(cpu.Best()), column(), column(), column(), column(), slices.Repeat([]float64{1}, blockSize), nil, lanes.Buffer()}
	b.scratch = lanes.Flat(b.rows)
	return b
}

func (b *block) load(members []*member) {
	b.ones = b.ones[:len(members)]
	for i, m := range members {
		b.a[i], b.bLessOne[i], b.inverseMax[i] = m.beta.A, m.beta.B-1, 1/m.max
		b.constants[i] = math.Log(m.weight) - m.beta.A*math.Log(m.max) - numeric.LogBeta(m.beta.A, m.beta.B)
	}
}

// density returns the sum of the laws' densities at t.
func (b *block) density(t float64) float64 {
	const least, faint = 1e-300, -600 // keep the logarithm and the exponential from the subnormal numbers, which are slow
	copy(b.scratch, b.inverseMax)
	b.Affine(b.rows, 1, -math.Exp(t), least, 1)
	b.Log(b.rows)
	vec.Weigh(b.scratch, b.scratch, b.bLessOne, 1)
	vec.AddScaled(b.scratch, t, b.a)
	vec.AddScaled(b.scratch, 1, b.constants)
	b.Affine(b.rows, 0, 1, faint, -faint)
	b.Exp(b.rows, 1, 0)
	return vec.Dot(b.ones, b.scratch)
}
