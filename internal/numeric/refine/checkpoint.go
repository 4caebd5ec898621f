package refine

import (
	"context"
	"time"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
)

// A checkpoint holds the cells as they were after the last whole lattice, for when the context ends during the next.
type checkpoint struct {
	cells     []*Cell
	saved     []Cell // nil until there is an estimate
	bracketed bool
}

// save keeps the tightest bounds so far, since those of every lattice are proven.
func (k *checkpoint) save(ctx context.Context) {
	if ctx.Done() == nil {
		return
	}
	first := k.saved == nil
	if first {
		k.saved = make([]Cell, len(k.cells))
	}
	for i, c := range k.cells {
		before := k.saved[i]
		if k.saved[i] = *c; !first {
			k.saved[i].Lower, k.saved[i].Upper = max(c.Lower, before.Lower), min(c.Upper, before.Upper)
		}
	}
}

// bracket gives the saved cells their first bounds, if the context may well end during work of the given cost.
// The cells under refinement stay as they are, so the clock has no say in an answer that is finished.
func (k *checkpoint) bracket(ctx context.Context, s Scheme, step, cost float64) error {
	const margin = 16 // for a busy machine, and for the lattices after the next
	deadline, ok := ctx.Deadline()
	if soon := ok && margin*cost > float64(time.Until(deadline)); k.bracketed || k.saved == nil || !soon && cost < accuracy.Affordable/4 {
		return nil
	}
	if err := fault.First(s.Bracket(ctx, step, false), ctx.Err()); err != nil {
		return err
	}
	for i, c := range k.cells {
		*c, k.saved[i] = k.saved[i], *c
	}
	k.bracketed = true
	return nil
}

// restore puts the saved cells back if err is that of the context, and returns the error to go with them.
func (k *checkpoint) restore(err error) error {
	if k.saved == nil || fault.Ended(err) == nil {
		return err
	}
	for i, c := range k.cells {
		*c = k.saved[i]
	}
	return fault.WithResult(err)
}
