// Package dependent makes a law of lines that a copula ties. Package dependence does the numerics.
//
// The law is a total, but not a sum: it has no transform, and nothing may combine its lines by itself.
package dependent

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/goruin/ruin/internal/dependence"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/powers"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A Spec describes a dependent total.
type Spec struct {
	Copula *dependence.Copula
	Lines  []*law.Law
	// Origin is comparable, and equal only for specs that were made from the same law. Nested says that the lines hold dependent totals too.
	Origin any
	Nested bool
	// TiedTotals counts the lines that are totals of claims.
	TiedTotals int
}

// Law returns the law of the total, as the context's run sees it. A run will need the table, so that is made now, under the context.
func (s Spec) Law(ctx context.Context) (*law.Law, error) {
	run := RunOf(ctx)
	run.remember(s)
	l := s.in(run)
	if run == nil || len(l.Parts) == 0 {
		return l, nil
	}
	t := l.Parts[0].Family.(*Family).total
	v, err := t.find(ctx)
	// Bounded lines that hedge each other may stop short of the sum of their limits, and whether ruin is certain hangs on that.
	// The larger run keeps the sum, and the others take the end of the table, so that the interval covers both.
	if err == nil && run.Errors <= 0 && s.Copula.Hedges() && t.most < math.Inf(1) {
		l = l.Cap(t.OnSpan(v.table.End())).MadeOf(t)
	}
	return l, err
}

func (s Spec) in(run *Run) *law.Law {
	t := &total{Spec: s, run: run}
	least, spans := 0.0, []float64{}
	for _, l := range s.Lines {
		least, t.most, spans = least+l.Min(), t.most+l.Max(), append(spans, l.Span())
	}
	if least == t.most {
		return law.Point(least).MadeOf(t)
	}
	if !slices.Contains(spans, 0) {
		t.span = law.CommonSpan(slices.DeleteFunc(spans, func(span float64) bool { return math.IsInf(span, 1) })...)
	}
	k := key{origin: s.Origin}
	if s.Nested && run != nil {
		k.errors = run.Errors
	}
	t.found = run.share(k)
	f := &Family{t, law.NewReader(t)}
	return law.New(nil, []law.Part{{Weight: 1, Family: f, Factor: 1, Least: least, Min: least, Max: t.most}}).MadeOf(t)
}

// found is the slow work on a total.
type found struct {
	estimate retriable[estimate]
	sampling retriable[[]*dependence.Margin]
}

// An estimate is a total's table, and what it was made from.
type estimate struct {
	table   *dependence.Table
	margins []*dependence.Margin
}

type total struct {
	Spec
	*found
	run        *Run // nil outside a question
	most, span float64
	seen       atomic.Pointer[view]
	variance   atomic.Pointer[float64]
}

// A view is the estimate, and its table as the run has moved it.
type view struct {
	*estimate
	moved    *dependence.Table
	outcomes []law.Atom
}

// A Family is a dependent total in one view.
type Family struct {
	*total
	law.Reader
}

// Outside a question, a total is found to ownAim, or to roughAim by quasi-random integration. Its errors are then given as ownErrors standard errors.
const (
	ownAim, roughAim = 2e-5, 1e-3
	ownErrors        = 3
)

func (t *total) goal() dependence.Goal {
	switch {
	case t.run != nil:
		return t.run.Goal
	case t.Copula.IsQuasiRandom():
		return dependence.Goal{Aim: roughAim}
	}
	return dependence.Goal{Aim: ownAim}
}

// find returns the view, and makes it under the context if nobody has yet.
func (t *total) find(ctx context.Context) (*view, error) {
	if v := t.seen.Load(); v != nil {
		return v, nil
	}
	e, err := t.estimate.get(func() (*estimate, error) {
		goal := t.goal()
		margins, err := Margins(ctx, t.Copula, t.Lines, goal)
		if err != nil {
			return nil, err
		}
		table, err := dependence.NewTotal(t.Copula, margins, goal).Table(ctx, t.Mean())
		if err != nil {
			return nil, err
		}
		return &estimate{table: table, margins: margins}, nil
	})
	if err != nil {
		return nil, err
	}
	v := &view{estimate: e, moved: e.table}
	if t.run != nil && t.run.Errors != 0 {
		v.moved = e.table.Moved(t.run.Errors)
	}
	for _, o := range v.moved.Outcomes() {
		v.outcomes = append(v.outcomes, law.Atom(o))
	}
	t.seen.Store(v)
	return v, nil
}

// Prepare implements law.Total.
func (t *total) Prepare(ctx context.Context) error {
	_, err := t.find(ctx)
	return err
}

// ReadIn implements law.Source. In a run the total has no error, and is its own bound.
func (t *total) ReadIn(in law.View, x float64) laplace.Reading {
	v, err := t.find(in.Context)
	if err != nil {
		return law.Unknown(x, min(t.Mean(), t.most, 1e150))
	}
	var r laplace.Reading
	r.Above, r.Error = v.moved.Survival(x)
	r.Limited, r.Excess, r.MeanError = v.table.PartialMeans(x)
	if t.run == nil {
		r.Error, r.MeanError = ownErrors*r.Error, ownErrors*r.MeanError
	} else {
		moved := t.run.Errors * r.MeanError
		r.Limited, r.Excess, r.Error, r.MeanError = min(max(r.Limited+moved, 0), x), max(r.Excess+moved, 0), 0, 0
	}
	r.Below, r.Shortfall = 1-r.Above, max(x-r.Limited, 0)
	return r
}

// Layer takes a finite layer from the table alone, so that those side by side add up.
func (f *Family) Layer(a, b float64) float64 {
	v, err := f.find(f.View().Context)
	if err != nil || math.IsInf(b, 1) || f.run == nil && f.View().Bound != law.None {
		return f.Reader.Layer(a, b)
	}
	return v.moved.Layer(a, b)
}

// TableError implements law.Tabulated.
func (t *total) TableError(tail float64) float64 {
	v, err := t.find(context.Background())
	if err != nil || t.run != nil {
		return 0
	}
	return ownErrors * v.table.ErrorAt(tail)
}

// Within implements law.Total.
func (f *Family) Within(v law.View) law.Total { return &Family{f.total, f.In(v)} }

// Estimated keeps a total on a lattice from being spelled out as exact atoms.
func (*total) Estimated() {}

// Exceeds implements law.Source.
func (*total) Exceeds(float64) bool { return false }

func (t *total) Max() float64        { return t.most }
func (t *total) Span() float64       { return t.span }
func (t *total) Uncomputable() error { return nil }

// Terms returns the lines, which give guesses at the total's size, and the index of its tail.
func (t *total) Terms() []law.Term {
	terms := make([]law.Term, len(t.Lines))
	for i, l := range t.Lines {
		terms[i] = law.Term{Count: law.Point(1), Size: l}
	}
	return terms
}

// Start is that of the lines together.
func (t *total) Start() (start float64) {
	for _, l := range t.Lines {
		start += l.Bulk().Min()
	}
	return start
}

// HasAtoms is true if every line has one, and not only at 0.
func (t *total) HasAtoms() bool {
	return !slices.ContainsFunc(t.Lines, func(l *law.Law) bool { return !l.HasAtoms(false) }) &&
		slices.ContainsFunc(t.Lines, func(l *law.Law) bool { return l.HasAtoms(true) })
}

// Atoms implements law.Total.
func (f *Family) Atoms() (atoms []law.Atom) {
	if v, err := f.find(f.View().Context); err == nil {
		for _, atom := range v.moved.Atoms() {
			atoms = append(atoms, law.Atom(atom))
		}
	}
	return atoms
}

// drawAim is that of the margins that draws come from. A seed's paths depend on it.
const drawAim = 5e-5

// DrawMargins returns the margins that draws come from, which no option of a question changes.
func (t *total) DrawMargins(ctx context.Context) ([]*dependence.Margin, error) {
	margins, err := t.sampling.get(func() (*[]*dependence.Margin, error) {
		margins, err := Margins(ctx, t.Copula, t.Lines, dependence.Goal{Aim: drawAim})
		if err != nil {
			return nil, err
		}
		return &margins, nil
	})
	if err != nil {
		return nil, err
	}
	return *margins, nil
}

// DrawCost implements family.Costly.
func (t *total) DrawCost() float64 {
	n := float64(len(t.Lines))
	return n * (2 + n/32)
}

// Rand implements family.Drawable.
func (t *total) Rand(random *rand.Rand) float64 {
	margins, err := t.DrawMargins(context.Background())
	if err != nil {
		return math.NaN()
	}
	scores, sum := make([]float64, len(margins)), 0.0
	t.Copula.Draw(scores, random)
	for i, z := range scores {
		sum += margins[i].At(z)
	}
	return t.OnSpan(sum)
}

// OnSpan moves a draw to the nearest value of the total's lattice, if it has one. A margin is straight across atoms too small to list.
func (t *total) OnSpan(x float64) float64 {
	if t.span == 0 {
		return x
	}
	return t.span * math.Round(x/t.span)
}

// CheckLine refuses a line that no margin can be made of, without making it.
func CheckLine(l *law.Law) error {
	if err := l.Uncomputable(); err != nil {
		return fault.Unsupportedf("%v, and a copula needs its quantiles; tie the Empirical law of its Sample instead", err)
	}
	// Below this index, the quantile at the highest score of a margin is over 1e130 times the usual amount.
	const leastIndex = 0.1
	if index, _ := powers.TailIndex(l); index < leastIndex {
		return fault.Unsupportedf("its tail falls with the power %.3g, and a copula needs %v or more; limit it with dist.Capped", index, leastIndex)
	}
	return nil
}
