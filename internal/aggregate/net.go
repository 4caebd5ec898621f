package aggregate

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/aggregate/lattice"
	"github.com/goruin/ruin/internal/aggregate/series"
	"github.com/goruin/ruin/internal/aggregate/tower"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/mixture"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
	"github.com/goruin/ruin/internal/reinsurance"
)

// Net returns the law of what an insurer bears of a count of gross claims, under covers that do not overlap.
func Net(ctx context.Context, count, gross *law.Law, covers []reinsurance.Cover) (*law.Law, error) {
	w := writtenNet{count, gross, covers}
	p := reinsurance.Settle(covers, count.Max(), gross, math.Inf(1))
	cuts := p.Kept.Cuts()
	for _, c := range p.Covers {
		cuts = append(cuts, c.Attachment, c.Attachment+c.Limit)
	}
	if err := gross.PrepareCuts(ctx, cuts...); err != nil {
		return nil, err
	}
	return w.under(p, math.Inf(1)).MadeOf(w), nil
}

// Ceded returns the law of what is paid for a count of gross claims, by a layer that pays a function of the total of what it takes.
// Each function has only one rise.
func Ceded(count, gross *law.Law, take, paid reinsurance.Piecewise) *law.Law {
	return paid.LawOf(Of(law.Term{Count: count, Size: take.LawOf(gross)}))
}

// A writtenNet is a net before it was flattened.
type writtenNet struct {
	count, gross *law.Law
	covers       []reinsurance.Cover
}

// under returns the law under a programme, with what is settled of each claim limited.
func (w writtenNet) under(p reinsurance.Programme, limit float64) *law.Law {
	each, byLedger := w.gross, !isTabulable(w.gross) // whose draws are then settled one by one, even with no annual terms
	if !byLedger || len(p.Covers) == 0 && len(p.Kept) == 1 {
		each, byLedger = p.Kept.LawOf(w.gross), false
	}
	if len(p.Covers) == 0 && !byLedger {
		if limit < math.Inf(1) {
			each = each.Retain(limit)
		}
		return flat(law.Term{Count: w.count, Size: each})
	}
	t := newNet(w.count, w.gross, p, each)
	if limit < math.Inf(1) {
		t = t.capped(limit)
	}
	return t.law()
}

// Retain limits what the covers leave of each claim, and not what they cost.
func (w writtenNet) Retain(factor, retention float64) *law.Law {
	retention /= factor
	p := reinsurance.Settle(w.covers, w.count.Max(), w.gross, math.Inf(1))
	if slices.Equal(p.Kept, reinsurance.Uncovered(w.covers)) {
		return w.under(p, retention).Scale(factor).MadeOf(retainedNet{w, factor, retention})
	}
	return w.under(reinsurance.Settle(w.covers, w.count.Max(), w.gross, retention), math.Inf(1)).Scale(factor).MadeOf(retainedNet{w, factor, retention})
}

func (w writtenNet) Ceded(retention float64) float64 {
	left := reinsurance.Uncovered(w.covers)
	each := w.gross.Ceded(retention)
	if !left.IsIdentity() {
		each = reinsurance.Slice(retention, math.Inf(1)).Of(left).MeanOf(w.gross)
	}
	if each == 0 {
		return 0
	}
	return w.count.Mean() * each
}

// A retainedNet is factor times a net under a retention. A second treaty lowers that retention.
type retainedNet struct {
	net               writtenNet
	factor, retention float64
}

func (r retainedNet) Retain(factor, retention float64) *law.Law {
	return r.net.Retain(factor*r.factor, min(retention, factor*r.factor*r.retention))
}

func (r retainedNet) Ceded(retention float64) float64 {
	return r.factor * max(r.net.Ceded(retention/r.factor)-r.net.Ceded(r.retention), 0)
}

// A net is a count of gross claims under a programme that cannot be settled claim by claim.
type net struct {
	total
	count, gross *law.Law
	programme    reinsurance.Programme
	each         *law.Law // stands for what is kept of a claim, in a job's fingerprint too
	tower        *tower.Tower

	kept                             func() *sum // the total of what is kept of each claim
	bounds                           sync.Map    // LogMGFBound by tilt
	boundCount                       atomic.Int32
	meanAnnual                       func() float64
	mean, variance, skewness, ofZero func() float64
	inTheEnd                         func() *law.Law
}

func newNet(count, gross *law.Law, p reinsurance.Programme, each *law.Law) *net {
	t := &net{count: count, gross: gross, programme: p, each: each}
	if t.uncomputable = cmp.Or(gross.Uncomputable(), count.Uncomputable()); t.uncomputable == nil {
		t.tower, t.uncomputable = tower.New(count, mixture.Condensed(gross), p, flat)
	}
	t.meanAnnual = sync.OnceValue(t.findMeanAnnual)
	return t.finish()
}

// capped returns the net that settles no more of a claim than the limit.
func (t *net) capped(limit float64) *net {
	capped := &net{count: t.count, gross: t.gross, programme: t.programme, each: t.each.Cap(limit), meanAnnual: t.meanAnnual}
	capped.programme.Kept, capped.uncomputable = reinsurance.Slice(0, limit).Of(t.programme.Kept), t.uncomputable
	if t.tower != nil {
		capped.tower = t.tower.CapEachClaim(limit)
	}
	return capped.finish()
}

func (t *net) finish() *net {
	t.terms = []law.Term{{Count: t.count, Size: t.each}}
	if t.each.Max() == 0 {
		t.terms[0].Size = t.gross
	}
	t.min, t.max = t.programme.Cost(t.count.Min(), t.gross.Min()), t.programme.Cost(t.count.Max(), t.gross.Max())
	if t.tower != nil {
		t.span = t.tower.Span()
	}
	t.init(t)
	t.kept = sync.OnceValue(func() *sum {
		each := t.each
		if t.tower != nil && !isTabulable(t.gross) {
			each = t.programme.Kept.LawOf(t.gross)
		}
		return newSum(series.Flattened([]law.Term{{Count: t.count, Size: each}}))
	})
	t.computed = sync.OnceValue(func() []law.Term { return []law.Term{{Count: t.count, Size: mixture.Condensed(t.gross)}} })
	t.makeUp, t.sampler = sync.OnceValue(t.findMakeUp), sync.OnceValue(t.newSampler)
	t.series = sync.OnceValue(func() *series.Total {
		return series.New([]law.Term{{Count: law.Point(1), Size: law.New(nil, []law.Part{t.part(t.family())})}}, flat, t.tower.Resolution)
	})
	t.lattice = sync.OnceValue(func() *lattice.Total {
		if t.tower == nil {
			return nil
		}
		return lattice.New(t.tower, t.span)
	})
	t.mean = sync.OnceValue(func() float64 { return t.kept().Mean() + t.meanAnnual() })
	t.variance, t.skewness = sync.OnceValue(t.findVariance), sync.OnceValue(t.findSkewness)
	t.ofZero, t.inTheEnd = sync.OnceValue(t.findLogZero), sync.OnceValue(t.findInTheEnd)
	return t
}

func (t *net) law() *law.Law { return law.New(nil, []law.Part{t.part(t.family())}) }

func (t *net) findMakeUp() makeUp {
	m := makeUpOf(t.computed())
	m.nested = m.nested || slices.ContainsFunc(t.gross.Parts, func(p law.Part) bool {
		inner, ok := p.Total()
		return ok && len(inner.Terms()) > 0
	})
	if t.tower != nil {
		m.add(makeUp{tower: true, resolution: t.tower.Resolution(), leftOut: t.tower.LeftOut()}, 1, 1)
	}
	return m
}

// Summand implements lattice.Composite.
func (t *net) Summand() lattice.Summand {
	if t.tower == nil {
		return nil
	}
	return t.tower
}

func (t *net) Mean() float64        { return t.mean() }
func (t *net) Variance() float64    { return t.variance() }
func (t *net) logZero() float64     { return t.ofZero() }
func (t *net) Landmarks() []float64 { return t.programme.Landmarks() }
func (*net) NeedsQuadrature() bool  { return true }

// RoughMoments takes the annual terms to cost a fixed share of what the covers take.
func (t *net) RoughMoments() (mean, variance float64) {
	const share = 0.25
	mean, variance = t.total.RoughMoments()
	if t.each.Max() == 0 {
		mean, variance = share*mean, share*share*variance
	}
	return min(max(mean, t.min), t.max), variance
}

// MeanUncomputable is as for a law. The mean needs each cover alone.
func (t *net) MeanUncomputable() error { return cmp.Or(t.gross.Uncomputable(), t.count.Uncomputable()) }

// findMeanAnnual reads the total of each cover's takes at the knots of its annual cost.
func (t *net) findMeanAnnual() float64 {
	if t.MeanUncomputable() != nil {
		return 0
	}
	// A mean feels the lattice only at the knots, and there in the second order.
	const aim, steps = 1e-12, 1 << 10
	mean := 0.0
	for _, c := range t.programme.Covers {
		takes := newSum([]law.Term{{Count: t.count, Size: c.Take().LawOf(t.computed()[0].Size)}})
		takes.meansOnly = true
		view := accuracy.To(aim).WithStep(min(c.Limit, c.AnnualCost[1].From) / steps)
		mean += c.AnnualCost.MeanOf(law.New(nil, []law.Part{takes.part(takes.family())}).Within(context.Background(), view))
	}
	return mean
}

func (t *net) findVariance() float64 {
	ofKept := t.kept().Variance()
	switch {
	case t.tower == nil: // a guess
		return ofKept + t.meanAnnual()*t.meanAnnual()
	case math.IsInf(ofKept, 1):
		return ofKept
	}
	unit := t.roughSize()
	return t.tower.Moments(unit, false).Second * unit * unit
}

func (t *net) Skewness() float64 { return t.skewness() }

func (t *net) findSkewness() float64 {
	unit := math.Sqrt(t.Variance())
	if ofKept := t.kept().series().ThirdMoment(unit); t.tower == nil || math.IsInf(ofKept, 1) {
		return ofKept
	}
	return t.tower.Moments(unit, true).Third
}

func (t *net) findLogZero() float64 {
	if covers := t.programme.Covers; t.tower == nil || len(covers) == 0 || t.programme.Kept.At(covers[0].Attachment) > 0 {
		return t.kept().logZero() // since a claim of which nothing is kept then lies below the covers
	}
	return math.Log(t.tower.Zero())
}

// LogMGF is only an upper bound at a tilt so steep that the tower cannot follow it.
func (t *net) LogMGF(tilt float64) float64 {
	if value, ok := t.settledLogMGF(tilt); ok {
		return value
	}
	return t.LogMGFBound(tilt)
}

// FallsBackAt implements law.BoundedMGF.
func (t *net) FallsBackAt(tilt float64) bool {
	_, ok := t.settledLogMGF(tilt)
	return !ok
}

func (t *net) settledLogMGF(tilt float64) (value float64, ok bool) {
	if t.tower == nil {
		return t.kept().LogMGF(tilt), true
	}
	if tilt > t.MGFLimit() {
		return math.Inf(1), true
	}
	// Near 0, three cumulants leave less than the rounding of the transform.
	if math.Abs(tilt)*t.roughSize() < nearZero && tilt < t.MGFLimit() && t.Variance() < math.Inf(1) {
		z := tilt * math.Sqrt(t.Variance())
		if skewness := t.skewness(); math.Abs(z)*max(math.Abs(skewness), 1) < nearZero {
			return tilt*t.Mean() + z*z/2 + skewness*z*z*z/6, true
		}
	}
	const settled = 1e-10
	for round, before := 0, math.Inf(-1); ; round++ {
		value, logLeftOut, ok := t.tower.PartialLogMGF(tilt, round)
		if !ok {
			return 0, false
		}
		if math.IsInf(value, 1) || value-before <= settled*max(math.Abs(value), 1) || t.logLeftOut(tilt, logLeftOut) < value+math.Log(settled) {
			return value, true
		}
		before = value
	}
}

// HasMGFBound implements law.BoundedMGF.
func (t *net) HasMGFBound() bool { return t.tower != nil }

// LogMGFBound takes the usual outcomes of the tower, and bounds the rest.
func (t *net) LogMGFBound(tilt float64) float64 {
	if t.tower == nil {
		return t.LogMGF(tilt)
	}
	if known, ok := t.bounds.Load(tilt); ok {
		return known.(float64)
	}
	bound := t.linearLogMGF(tilt)
	// Past this the outcomes that are left out would decide the sum.
	const steepest = 60
	if math.Abs(bound) < steepest {
		value, logLeftOut, _ := t.tower.PartialLogMGF(tilt, 0)
		const rounding = 1e-14
		bound = min(bound, numeric.LogAdd(value, t.logLeftOut(tilt, logLeftOut))+rounding)
	}
	if t.boundCount.Add(1) < maxBounds {
		t.bounds.Store(tilt, bound)
	}
	return bound
}

// maxBounds limits the bounds that are remembered. A search for a premium asks for the same hundred again and again.
const maxBounds = 1024

// nearZero is the tilt times a usual total below which the transform keeps only its absolute accuracy.
const nearZero = 1e-4

// logLeftOut bounds the logarithm of E e^{tilt × X} over some outcomes, given that of their chance, by Hölder's inequality.
func (t *net) logLeftOut(tilt, logChance float64) float64 {
	if tilt < 0 {
		return logChance
	}
	least := math.Inf(1)
	for _, power := range []float64{1.5, 4} {
		least = min(least, t.linearLogMGF(power*tilt)/power+(1-1/power)*logChance)
	}
	return least
}

// linearLogMGF is an upper bound. It takes each annual cost to be the straight line that it ends on, moved just far enough to lie on one side of it.
func (t *net) linearLogMGF(tilt float64) float64 {
	sum := t.inTheEnd().LogMGF(tilt)
	for _, c := range t.programme.Covers {
		most := 0.0
		for _, k := range c.AnnualCost {
			most = max(most, tilt*(k.Value-c.AnnualCost.Last().Slope*k.From))
		}
		sum += most
	}
	return sum
}

// findInTheEnd returns the total as it grows in the far tail, where each cover's annual terms have run their course.
func (t *net) findInTheEnd() *law.Law {
	if t.MeanUncomputable() != nil {
		return flat(t.kept().terms...)
	}
	return flat(law.Term{Count: t.count, Size: t.programme.InTheEnd().LawOf(t.computed()[0].Size)})
}

func (t *net) MGFLimit() float64 { return t.inTheEnd().MGFLimit() }

func (t *net) Transform(g laplace.Grid) laplace.Values {
	if t.tower == nil {
		return t.kept().Transform(g)
	}
	return t.tower.Transform(g)
}

func (t *net) Generating(z laplace.Values) laplace.Values { return t.tower.Generating(z) }

func (t *net) CapEachClaim(factor, limit float64) *law.Law {
	if limit /= factor; t.programme.Kept.At(t.gross.Max()) <= limit {
		return t.law().Scale(factor)
	}
	return t.capped(limit).law().Scale(factor)
}

func (t *net) StopLossEachClaim(limit float64) float64 {
	if each := reinsurance.Slice(limit, math.Inf(1)).Of(t.programme.Kept).MeanOf(t.computed()[0].Size); each > 0 {
		return t.count.Mean() * each
	}
	return 0
}

// A NetFamily is a net in one view.
type NetFamily struct {
	*net
	law.Reader
}

func (t *net) family() *NetFamily { return &NetFamily{t, law.NewReader(t)} }

// Within implements law.Total.
func (f *NetFamily) Within(v law.View) law.Total { return &NetFamily{f.net, f.In(v)} }

// Gross returns the law of a claim.
func (t *net) Gross() *law.Law { return t.gross }

// Programme returns the reinsurance.
func (t *net) Programme() reinsurance.Programme { return t.programme }
