// Package tower finds the law of a period's claims net of any number of layers with annual terms.
//
// The layers cut the range of a claim into bands. A claim that ends in a layer takes the whole of every lower one.
// So a layer's total is its limit times the number m of claims above it, plus the parts of the j claims that end within it.
// Given those numbers the layers are independent, and each needs a lattice in one dimension only.
//
// The recursion goes down the tower. Its state is the law of the cost so far, for each number of claims above the present level.
// Once m limits are past a layer's annual terms, the layer's cost is linear in each further claim, and needs no lattice at all.
// The claims below the lowest layer are ordinary totals, so they cost nothing however many they are.
//
// Every step is a mixture of sums of independent amounts, with positive weights. The same steps therefore give
// the law on a lattice, its transform and its moments. See algebra.
package tower

import (
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/reinsurance"
)

// A Tower is a count of gross claims under a programme. It is safe for concurrent use.
type Tower struct {
	number *law.Law
	count
	bands []band   // from the top down
	below *law.Law // what is kept of a claim below the lowest layer
	total Totaller

	mu    sync.Mutex
	plans map[float64]*plan // by depth
}

// A Totaller returns the law of the sum of independent terms.
type Totaller func(...law.Term) *law.Law

// A band is a layer, or the gap above one.
type band struct {
	chance float64
	// each is the cost of a claim that ends in it. For a layer that is so once its annual terms have run their course.
	each *law.Law
	// layer is nil for a gap. Of a claim that ends within a layer, kept is settled at once.
	*layer
	kept float64
}

// New returns the tower, or the reason why it can only be simulated.
func New(number, gross *law.Law, p reinsurance.Programme, total Totaller) (*Tower, error) {
	given := func(from, to float64, cost reinsurance.Piecewise) (*law.Law, float64) {
		if given, chance := gross.Given(from, to); chance > 0 {
			return cost.LawOf(given), chance
		}
		return law.Point(0), 0
	}
	t, top := &Tower{number: number, total: total, plans: map[float64]*plan{}}, math.Inf(1)
	for _, c := range slices.Backward(p.Covers) {
		end := max((c.Attachment+c.Limit)*(1-8*law.Slack), c.Attachment) // an atom at the top of a layer counts as above it
		// Between layers that touch there are only such atoms, and a sliver of any density.
		if each, chance := given(end, max(top, end), p.Kept); chance > sliver*gross.Survival(end) {
			t.bands = append(t.bands, band{chance: chance, each: each})
		}
		take, chance := given(c.Attachment, end, c.Take())
		b := band{chance: chance, layer: newLayer(c, take), kept: p.Kept.At(c.Attachment)}
		if err := b.check(); err != nil {
			return nil, err
		}
		t.bands, top = append(t.bands, b.withKept(b.kept)), c.Attachment
	}
	t.below, _ = given(math.Inf(-1), top, p.Kept)
	var err error
	if t.count, err = newCount(number, t.hit()); err != nil {
		return nil, err
	}
	if t.plan(usualDepth) == nil {
		return nil, fault.Unsupportedf("a Net whose layers with annual terms are reached by thousands of claims in a period can only be simulated")
	}
	return t, nil
}

// sliver is the share of the claims above a layer below which the gap there is left out.
const sliver = 1e-11

func (b band) withKept(kept float64) band {
	b.kept, b.each = kept, b.take.Scale(b.AnnualCost.Last().Slope).Shift(kept)
	return b
}

// hit returns the chance that a claim reaches the lowest layer.
func (t *Tower) hit() (chance float64) {
	for _, b := range t.bands {
		chance += b.chance
	}
	return min(chance, 1)
}

// CapEachClaim returns the tower in which no more is kept of a claim than the limit. It shares the work on the layers.
func (t *Tower) CapEachClaim(limit float64) *Tower {
	capped := &Tower{number: t.number, count: t.count, bands: slices.Clone(t.bands), below: t.below, total: t.total, plans: map[float64]*plan{}}
	if limit < t.below.Max() { // otherwise it keeps what it has found of its transform
		capped.below = t.below.Cap(limit)
	}
	for i, b := range t.bands {
		if b.layer != nil {
			capped.bands[i] = b.withKept(min(b.kept, limit))
		} else {
			capped.bands[i].each = b.each.Cap(limit)
		}
	}
	return capped
}

// Span returns a step of which the cost is always a multiple, or 0.
func (t *Tower) Span() float64 {
	spans := []float64{t.below.Span()}
	for _, b := range t.bands {
		if spans = append(spans, b.each.Span()); b.layer != nil {
			spans = append(spans, b.costSpan(), law.CommonSpan(b.kept))
		}
	}
	return law.JoinSpans(spans...)
}

// Resolution returns a distance below which the transform does not follow the law, or 0 if it is exact.
func (t *Tower) Resolution() (distance float64) {
	for _, b := range t.bands {
		if b.layer != nil && b.chance > 0 && !b.exact {
			const perWave = 4 // steps of the layer's lattice
			distance = max(distance, perWave*b.fineStep()*b.AnnualCost.Steepest())
		}
	}
	return distance
}

// An algebra is one way to stand for laws, such as by their transforms. Its zero value is a law with no mass.
type algebra[T any] interface {
	law(l *law.Law) T
	// total is law for the claims below the layers.
	total(l *law.Law) T
	// layer returns the cost of a band's layer with so many claims above it and within it, with what is kept of the latter.
	// The result need only last until the next call.
	layer(b *band, above, within int) T
	// addProduct adds the sum of two independent amounts to a mixture.
	addProduct(mixture *T, weight float64, a, b T)
	// stopped reports whether any result will do, since it is to be thrown away.
	stopped() bool
}

func product[T any](a algebra[T], x, y T) (sum T) {
	a.addProduct(&sum, 1, x, y)
	return sum
}

// evaluate returns the law of the period's cost.
func evaluate[T any](t *Tower, p *plan, a algebra[T]) (cost T) {
	nothing := a.law(law.Point(0))
	rows := map[int]T{0: nothing} // by the number of claims above the level
	for i := range t.bands {
		if rows = descend(&t.bands[i], p.steps[i], rows, nothing, a); a.stopped() {
			return nothing
		}
	}
	if len(p.listed) > 0 {
		all := descend(&band{each: t.below}, p.listed, rows, nothing, a)
		for _, n := range slices.Sorted(maps.Keys(all)) {
			a.addProduct(&cost, p.listedChances[n], all[n], nothing)
		}
	}
	for _, m := range p.members {
		if a.stopped() {
			return nothing
		}
		addMember(&cost, m, rows, nothing, a)
	}
	if a.stopped() {
		return nothing
	}
	return cost
}

// descend takes the rows down over one band.
func descend[T any](b *band, steps []step, rows map[int]T, nothing T, a algebra[T]) map[int]T {
	next, powers := map[int]T{}, []T{nothing}
	settled, constants := map[int]T{}, map[float64]T{}
	for _, s := range steps {
		if a.stopped() {
			break
		}
		sum, row, within := next[s.total], rows[s.above], s.total-s.above
		if b.layer != nil && !b.isLinear(s.above) {
			a.addProduct(&sum, s.weight, row, a.layer(b, s.above, within))
			next[s.total] = sum
			continue
		}
		if b.layer != nil {
			var ok bool
			if row, ok = settled[s.above]; !ok {
				amount := b.AnnualCost.At(float64(s.above) * b.Limit)
				if _, ok := constants[amount]; !ok {
					constants[amount] = a.law(law.Point(amount))
				}
				row = product(a, rows[s.above], constants[amount])
				settled[s.above] = row
			}
		}
		if within > 0 && len(powers) == 1 {
			powers = append(powers, a.law(b.each))
		}
		for len(powers) <= within {
			powers = append(powers, product(a, powers[len(powers)-1], powers[1]))
		}
		a.addProduct(&sum, s.weight, row, powers[within])
		next[s.total] = sum
	}
	return next
}

// addMember adds the claims below the layers, by Horner's rule in the number of companions.
func addMember[T any](cost *T, m plannedMember, rows map[int]T, nothing T, a algebra[T]) {
	var sum, companion T
	started := false
	if m.companion != nil {
		companion = a.total(m.companion)
	}
	for _, hits := range m.order {
		if started && m.companion != nil {
			sum = product(a, sum, companion)
		}
		if row, ok := rows[hits]; ok && m.chances[hits] > 0 {
			a.addProduct(&sum, m.chances[hits], row, nothing)
			started = true
		}
	}
	if started {
		a.addProduct(cost, 1, sum, a.total(m.rest))
	}
	if m.withoutHits > 0 {
		a.addProduct(cost, m.withoutHits, nothing, a.total(m.positiveRest))
	}
}
