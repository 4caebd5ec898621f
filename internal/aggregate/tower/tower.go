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
	capped.plan(usualDepth) // which the shallower plans start from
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
