package dependent

import (
	"context"
	"maps"
	"sync"

	"github.com/goruin/ruin/internal/dependence"
)

// A Run says how one pass over a question sees its dependent totals: each is its table, moved by so many standard errors, and is taken as exact.
// The methods then need know nothing of those errors, whose effect is the change in the answer from one run to another.
//
// Laws are flattened far below the question, and inside treaties and searches, so the run travels in the context.
type Run struct {
	Goal dependence.Goal
	// Errors is the number of standard errors by which each total is made larger, or smaller if it is negative.
	Errors float64

	tables *tables
}

// tables holds the work that the runs of a question share.
type tables struct {
	sync.Mutex
	found map[key]*found
	specs map[any]Spec // by origin
}

// A key tells the totals of a question apart.
type key struct {
	origin any // comparable, and the same for equal laws
	// errors is that of the run if the lines themselves depend on it.
	errors float64
}

// NewRun returns the run that takes each total at its best estimate.
func NewRun(goal dependence.Goal) *Run {
	return &Run{Goal: goal, tables: &tables{found: map[key]*found{}, specs: map[any]Spec{}}}
}

// Moved returns a run over the same tables.
func (r *Run) Moved(errors float64) *Run { return &Run{r.Goal, errors, r.tables} }

// Refined returns a run that makes new tables of the same lines.
func (r *Run) Refined(goal dependence.Goal) *Run {
	refined := NewRun(goal)
	r.tables.Lock()
	defer r.tables.Unlock()
	maps.Copy(refined.tables.specs, r.tables.specs)
	return refined
}

// Known returns the spec of an earlier run, whose lines keep all that has been computed of them.
func (r *Run) Known(origin any) (Spec, bool) {
	if r == nil {
		return Spec{}, false
	}
	r.tables.Lock()
	defer r.tables.Unlock()
	s, known := r.tables.specs[origin]
	return s, known
}

func (r *Run) remember(s Spec) {
	if r != nil && !s.Nested {
		r.tables.Lock()
		defer r.tables.Unlock()
		r.tables.specs[s.Origin] = s
	}
}

// Used reports whether any dependent total has been flattened in the run.
func (r *Run) Used() bool {
	if r == nil {
		return false
	}
	r.tables.Lock()
	defer r.tables.Unlock()
	return len(r.tables.found) > 0
}

// share returns the work on the total with the given key. Outside a run nothing is shared.
func (r *Run) share(k key) *found {
	if r == nil {
		return new(found)
	}
	r.tables.Lock()
	defer r.tables.Unlock()
	if r.tables.found[k] == nil {
		r.tables.found[k] = new(found)
	}
	return r.tables.found[k]
}

type runKey struct{}

// In returns a context that carries the run.
func (r *Run) In(ctx context.Context) context.Context { return context.WithValue(ctx, runKey{}, r) }

// RunOf returns the run that a context carries, or nil.
func RunOf(ctx context.Context) *Run {
	r, _ := ctx.Value(runKey{}).(*Run)
	return r
}

// A retriable value is found once, by the first call that its context lets finish.
type retriable[T any] struct {
	sync.Mutex
	value *T
}

func (r *retriable[T]) get(find func() (*T, error)) (_ *T, err error) {
	r.Lock()
	defer r.Unlock()
	if r.value == nil {
		r.value, err = find()
	}
	return r.value, err
}
