// Package budget limits the work of flattening all the laws of one model.
package budget

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// A Budget is shared by all the laws of one model while they are flattened. It holds the context of that work, counts what
// the laws take of memory and time, and lets laws that are written alike share one flat form.
type Budget struct {
	Context context.Context
	// Dependents counts those in all the laws so far.
	Dependents Dependents

	values int
	forms  map[string]shared
}

// maxValues limits the atoms and parts that flattening a model may make, counted at each level of nesting.
// Each takes some tens of bytes and of nanoseconds.
const maxValues = 50_000_000

// MaxTable is the most values in one table.
const MaxTable = maxValues

// New returns a full one.
func New(ctx context.Context) *Budget { return &Budget{Context: ctx, forms: map[string]shared{}} }

// Spend takes so many values from the budget, before they are made. It also fails if the context has ended.
func (b *Budget) Spend(values int) error {
	if b.values += values; b.values > maxValues {
		return fault.TooLargef("the laws are past the limit of %d values in all, counted at each level of nesting; round or thin the data, or use fewer laws", maxValues)
	}
	return b.Context.Err()
}

// Dependents counts the totals under a copula that went into a law, which its flat form may no longer show.
type Dependents struct {
	Count int
	// TiedTotals counts their lines that are themselves totals of claims.
	TiedTotals int
}

// Add counts others in.
func (d *Dependents) Add(others Dependents) {
	d.Count, d.TiedTotals = d.Count+others.Count, d.TiedTotals+others.TiedTotals
}

// Since returns those that were added after an earlier count.
func (d Dependents) Since(before Dependents) Dependents {
	return Dependents{d.Count - before.Count, d.TiedTotals - before.TiedTotals}
}

type shared struct {
	form *law.Law
	held Dependents
}

// Shared returns the form that was kept under a key, or nil.
func (b *Budget) Shared(key string) *law.Law {
	b.Dependents.Add(b.forms[key].held)
	return b.forms[key].form
}

// Share keeps a form under a key.
func (b *Budget) Share(key string, l *law.Law, held Dependents) { b.forms[key] = shared{l, held} }
