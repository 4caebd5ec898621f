package tower

import (
	"maps"
	"slices"

	"github.com/goruin/ruin/internal/law"
)

// An algebra is one way to stand for laws, such as by their transforms. Its zero value is a law with no mass.
type algebra[T any] interface {
	law(l *law.Law) T
	// total is law for the claims below the layers.
	total(l *law.Law) T
	// layer returns the cost of a band's layer with so many claims above it and within it, with what is kept of the latter.
	layer(b *band, above, within int) T
	// addProduct adds the sum of two independent amounts to a mixture.
	addProduct(mixture *T, weight float64, a, b T)
	// release says that a law is no longer needed.
	release(T)
	// stopped reports whether any result will do, since it is to be thrown away.
	stopped() bool
}

// A recursion goes down a tower in one algebra.
type recursion[T any] struct {
	algebra[T]
	nothing T // the constant 0
}

// rows holds the law of the cost so far, by the number of claims above the present level.
type rows[T any] map[int]T

// evaluate returns the law of the period's cost.
func evaluate[T any](t *Tower, p *plan, a algebra[T]) (cost T) {
	r := recursion[T]{a, a.law(law.Point(0))}
	above := rows[T]{0: r.product(r.nothing, r.nothing)}
	for i := 0; i < len(t.bands) && !r.stopped(); i++ {
		next := r.descend(&t.bands[i], p.steps[i], above)
		r.releaseAll(above)
		above = next
	}
	if len(p.listed) > 0 && !r.stopped() {
		all := r.descend(&band{each: t.below}, p.listed, above)
		for _, n := range slices.Sorted(maps.Keys(all)) {
			r.addProduct(&cost, p.listedChances[n], all[n], r.nothing)
		}
		r.releaseAll(all)
	}
	for i := 0; i < len(p.members) && !r.stopped(); i++ {
		r.addMember(&cost, p.members[i], above)
	}
	if r.releaseAll(above); r.stopped() {
		return r.nothing
	}
	r.release(r.nothing)
	return cost
}

func (r recursion[T]) product(x, y T) (sum T) {
	r.addProduct(&sum, 1, x, y)
	return sum
}

// addOnce is addProduct for a law y that is needed no more.
func (r recursion[T]) addOnce(mixture *T, weight float64, x, y T) {
	r.addProduct(mixture, weight, x, y)
	r.release(y)
}

func (r recursion[T]) releaseAll(all rows[T]) {
	for _, row := range all {
		r.release(row)
	}
}

// descend takes the rows down over one band.
func (r recursion[T]) descend(b *band, steps []step, above rows[T]) rows[T] {
	next, settled, powers := rows[T]{}, rows[T]{}, rows[T]{}
	for _, s := range steps {
		if r.stopped() {
			break
		}
		sum, row, within := next[s.total], above[s.above], s.total-s.above
		if b.layer != nil && !b.isLinear(s.above) {
			r.addOnce(&sum, s.weight, row, r.layer(b, s.above, within))
		} else {
			if b.layer != nil {
				row = r.settle(settled, b, s.above, row)
			}
			r.addProduct(&sum, s.weight, row, r.power(powers, b.each, within))
		}
		next[s.total] = sum
	}
	r.releaseAll(settled)
	r.releaseAll(powers)
	return next
}

// settle returns a row plus the annual cost of the claims above a layer, and keeps it.
func (r recursion[T]) settle(settled rows[T], b *band, above int, row T) T {
	sum, ok := settled[above]
	if !ok {
		r.addOnce(&sum, 1, row, r.law(law.Point(b.AnnualCost.At(float64(above)*b.Limit))))
		settled[above] = sum
	}
	return sum
}

// power returns the law of the total of n draws, and keeps it with those of fewer.
func (r recursion[T]) power(powers rows[T], each *law.Law, n int) T {
	if n == 0 {
		return r.nothing
	}
	if len(powers) == 0 {
		powers[1] = r.law(each)
	}
	for k := len(powers); k < n; k++ {
		powers[k+1] = r.product(powers[k], powers[1])
	}
	return powers[n]
}

// addMember adds the claims below the layers, by Horner's rule in the number of companions.
func (r recursion[T]) addMember(cost *T, m plannedMember, above rows[T]) {
	var sum, companion T
	started := false
	if m.companion != nil {
		companion = r.total(m.companion)
		defer r.release(companion)
	}
	for _, hits := range m.order {
		if started && m.companion != nil {
			var next T
			r.addOnce(&next, 1, companion, sum)
			sum = next
		}
		if row, ok := above[hits]; ok && m.chances[hits] > 0 {
			r.addProduct(&sum, m.chances[hits], row, r.nothing)
			started = true
		}
	}
	if started {
		r.addOnce(cost, 1, sum, r.total(m.rest))
		r.release(sum)
	}
	if m.withoutHits > 0 {
		r.addOnce(cost, m.withoutHits, r.nothing, r.total(m.positiveRest))
	}
}
