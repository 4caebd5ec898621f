package law

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A Term is the sum of Count many independent draws from Size. Count takes whole values only.
type Term struct{ Count, Size *Law }

// A Total is a family whose distribution has no closed form, such as that of a period's claims.
// It is computed under a context, to an accuracy that is asked for, and it reports its errors.
type Total interface {
	family.Family
	family.Costly // for a large total, DrawCost makes the table that draws come from
	family.Started
	family.SlowTail
	// Terms returns what it is made from. A table of events has none.
	Terms() []Term
	// Uncomputable is as for a law.
	Uncomputable() error
	// Atoms returns its largest atoms, in ascending order. HasAtoms reports whether any above 0 are large enough to matter.
	Atoms() []Atom
	HasAtoms() bool
	// Prepare is as for a law.
	Prepare(ctx context.Context) error
	// Read returns the distribution at x, with its errors.
	Read(x float64) laplace.Reading
	// View returns how it is read. Within returns the same family read in another way, for one goroutine.
	View() View
	Within(View) Total
}

// A Transformable total has a transform that needs no distribution: it follows from those of the claims.
type Transformable interface {
	Total
	family.Generating
	Transform(g laplace.Grid) laplace.Values
	NeedsQuadrature() bool
	// CapEachClaim returns the law of factor times the total, with each scaled claim limited.
	CapEachClaim(factor, limit float64) *Law
	// StopLossEachClaim returns the mean of what a limit cuts off the claims.
	StopLossEachClaim(limit float64) float64
}

// A Sum is a total whose terms are independent and simply add up.
type Sum interface {
	Transformable
	Independent()
}

// A View says how to read a total. Once its context has ended, a reading gains no more detail, and its errors say so.
type View struct {
	Context  context.Context
	Accuracy accuracy.Request
	// Bound, unless it is None, makes the family a proven bound on the total. It lies about the request's Step away.
	Bound Bound
}

// DefaultView is for a caller that names none. It aims at ten digits, and settles for seven near a kink.
func DefaultView() View {
	return View{Context: context.Background(), Accuracy: accuracy.Request{}.WithError(1e-10, 1e-7)}
}

// A Bound is a law whose amounts are surely no larger than those of another, or no smaller.
type Bound int

// The bounds, each with the sign of what it adds to a survival function.
const (
	Smaller Bound = -1
	None    Bound = 0
	Larger  Bound = 1
)

// Total returns the part's family, if that is a total.
func (p Part) Total() (Total, bool) {
	t, ok := p.Family.(Total)
	return t, ok
}

// isEstimated reports whether the part's distribution has an error that no accuracy removes, and that a list of its atoms would hide.
func (p Part) isEstimated() bool {
	_, ok := p.Family.(interface{ Estimated() })
	return ok
}

// IsCompound reports whether the part is a total, and so is inexact and slow at its first use.
func (p Part) IsCompound() bool {
	_, ok := p.Total()
	return ok
}

// HasCompound reports whether any part is a total.
func (l *Law) HasCompound() bool { return slices.ContainsFunc(l.Parts, Part.IsCompound) }

// A Nested total may have claims that are known only by reading another total.
type Nested interface{ IsNested() bool }

// ReadsTotal reports whether the law's transform is found by reading a total, as it is for one with a limit or a deductible.
func (l *Law) ReadsTotal() bool {
	return slices.ContainsFunc(l.Parts, func(p Part) bool {
		nested, ok := p.Family.(Nested)
		return p.needsReading() || ok && nested.IsNested()
	})
}

// needsReading reports whether the part is a total whose moments do not follow from its claims, as one with a limit or a deductible is.
func (p Part) needsReading() bool {
	t, ok := p.Total()
	_, whole := p.Whole()
	return ok && !whole && len(t.Terms()) > 0
}

// Within returns the law with its totals read under a context and to an accuracy, for one goroutine.
func (l *Law) Within(ctx context.Context, request accuracy.Request) *Law {
	return l.Bounding(ctx, request, None)
}

// Bounding is Within for a law whose totals are replaced by proven bounds on them.
func (l *Law) Bounding(ctx context.Context, request accuracy.Request, side Bound) *Law {
	return l.withParts(func(p Part) Part {
		return p.viewed(func(View) View { return View{ctx, request.InUnit(p.Factor), side} })
	})
}

// viewed returns the part with its total, if it is one, read in a way that is derived from the present one.
func (p Part) viewed(change func(View) View) Part {
	if t, ok := p.Total(); ok {
		p.Family = t.Within(change(t.View()))
	}
	return p
}

// The steps to the width of a total at which it is read for its mean, and for its other moments and its transform.
// A moment does not feel finer detail, which would take a total of atoms a hundred times as long.
const meanSteps, momentSteps = 1 << 14, 1 << 10

// smoothed returns the part with its total read to no more than so many steps over its width.
func (p Part) smoothed(steps float64) Part {
	return p.viewed(func(v View) View {
		v.Accuracy = v.Accuracy.WithStep(roughWidth(p.Family.(Total)) / steps)
		return v
	})
}

// Prepare does under a context the slow work that the law's moments would otherwise do under none.
// That is to build its tables, and to read each total that has a limit or a deductible. A question calls it first.
func (l *Law) Prepare(ctx context.Context) error {
	for _, p := range l.Parts {
		t, ok := p.Total()
		if !ok {
			continue
		}
		if err := t.Prepare(ctx); err != nil {
			return err
		}
		if p.needsReading() {
			within := p.viewed(func(v View) View { return View{ctx, v.Accuracy, None} })
			within.Mean()
			within.variance()
		}
	}
	return ctx.Err()
}

// PrepareCuts does the same for Given, at the given amounts.
func (l *Law) PrepareCuts(ctx context.Context, cuts ...float64) error {
	if computable := l.Uncomputable() == nil; !computable || !l.HasCompound() {
		return nil
	}
	for _, p := range l.Parts {
		if t, ok := p.Total(); ok {
			if err := t.Prepare(ctx); err != nil {
				return err
			}
		}
	}
	within := l.Within(ctx, DefaultView().Accuracy)
	for _, cut := range cuts {
		if ctx.Err() == nil && cut >= 0 && cut < inf {
			within.Survival(cut)
		}
	}
	return ctx.Err()
}

// withParts returns the law with each part changed, but not its weight.
func (l *Law) withParts(change func(Part) Part) *Law {
	out := &Law{Atoms: l.Atoms, Parts: make([]Part, len(l.Parts)), sums: l.sums}
	for i, p := range l.Parts {
		out.Parts[i] = change(p)
	}
	return out
}

// Errors returns the absolute error of CDF and Survival at x, and that of LimitedMean and StopLoss. Both are 0 but for totals.
func (l *Law) Errors(x float64) (probability, mean float64) {
	for _, p := range l.Parts {
		t, ok := p.Total()
		if !ok {
			continue
		}
		if p.Min <= x && x < p.Max {
			probability += p.Weight * t.Read(p.onStep(x, 1)).Error
		}
		for _, end := range slices.Compact([]float64{p.Min, min(max(x, p.Min), p.Max), p.Max}) {
			if end == x || end == p.Min && p.Floored() || end == p.Max && p.Capped() {
				mean += p.Weight * p.Factor * t.Read(p.standard(end)).MeanError
			}
		}
	}
	return probability, mean
}

// StopLossError is the error of StopLoss alone, which owes nothing to a deductible below the retention.
func (l *Law) StopLossError(retention float64) float64 {
	if !l.HasCompound() {
		return 0
	}
	_, mean := l.Shift(-retention).Errors(0)
	return mean
}

// MGFLimit returns where the transform of a claim ends, or reaches the end of the count's.
func (t Term) MGFLimit() float64 {
	limit, ofCount := t.Size.MGFLimit(), t.Count.MGFLimit()
	if limit == 0 || math.IsInf(ofCount, 1) {
		return limit
	}
	// By Jensen's inequality it is reached no later than here.
	if most := min(ofCount/t.Size.Mean(), limit); most > 0 {
		return numeric.Root(func(tilt float64) float64 { return t.Size.LogMGF(tilt) - ofCount }, 0, math.Nextafter(most, inf))
	}
	return 0
}

// CompoundDepth returns how deeply totals nest within the law.
func (l *Law) CompoundDepth() int {
	depth := 0
	for _, p := range l.Parts {
		if t, ok := p.Total(); ok {
			for _, term := range t.Terms() {
				depth = max(depth, 1+term.Count.CompoundDepth(), 1+term.Size.CompoundDepth())
			}
		}
	}
	return depth
}

// IsSingle reports whether the term is one draw.
func (t Term) IsSingle() bool { return t.Count.Constant() && t.Count.Min() == 1 }

// PoissonRate returns the rate of a term whose count is Poisson.
func (t Term) PoissonRate() (float64, bool) {
	f, ok := t.Count.PlainCount().(family.Poisson)
	return f.Rate, ok
}

// PlainSum returns the sum that a law is, with nothing done to it.
func (l *Law) PlainSum() (Sum, bool) {
	if len(l.Atoms) > 0 || len(l.Parts) != 1 {
		return nil, false
	}
	p := l.Parts[0]
	t, ok := p.Family.(Sum)
	return t, ok && !p.Floored() && !p.Capped() && p.Shift == 0 && p.Factor == 1
}

// Uncomputable returns why the law can only be simulated, or nil if it can be computed.
// Such a law has its support and its draws, and perhaps its mean. All else that it says is a rough guess, fit only to start a search from.
func (l *Law) Uncomputable() error {
	for _, p := range l.Parts {
		if t, ok := p.Total(); ok && t.Uncomputable() != nil {
			return t.Uncomputable()
		}
	}
	return nil
}

// MeanUncomputable is Uncomputable for Mean and MGFLimit. Those need no distribution, unless a limit, a deductible or a layer applies to it.
func (l *Law) MeanUncomputable() error {
	for _, p := range l.Parts {
		t, ok := p.Total()
		if !ok || t.Uncomputable() == nil {
			continue
		}
		own, ok := t.(interface{ MeanUncomputable() error })
		if !ok || p.Floored() || p.Capped() {
			return t.Uncomputable()
		}
		if err := own.MeanUncomputable(); err != nil {
			return err
		}
	}
	return nil
}
