package aggregate

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/aggregate/lattice"
	"github.com/goruin/ruin/internal/aggregate/series"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A total is what a sum and a net have in common: where they lie, and the choice between the two methods.
type total struct {
	// terms are those of a sum. For a net there is one, of what is kept of each claim, which is only a guide to it.
	terms          []law.Term
	min, max, span float64
	uncomputable   error

	// These are found at their first use, and none of them reads a distribution.
	computed  func() []law.Term // the terms, with each large mixture as a table
	series    func() *series.Total
	lattice   func() *lattice.Total // nil for one term of many claims
	makeUp    func() makeUp
	sampler   func() sampler
	chernoff  func() chernoffBounds
	rough     func() (mean, variance float64)
	roughSize func() float64
	prepared  atomic.Bool

	// meansOnly says that only partial means are read, for which a lattice is enough.
	meansOnly bool

	moments
}

// moments are what the methods need of a total itself.
type moments interface {
	Mean() float64
	Variance() float64
	LogMGFBound(tilt float64) float64
	MGFLimit() float64
	// logZero returns the logarithm of the chance that it is 0.
	logZero() float64
}

func (t *total) init(own moments) {
	t.moments, t.chernoff = own, sync.OnceValue(t.findChernoff)
	t.roughSize = sync.OnceValue(func() (sum float64) {
		for _, term := range t.terms {
			sum += term.Count.RoughSize() * term.Size.RoughSize()
		}
		return sum
	})
	t.rough = sync.OnceValues(func() (float64, float64) { return law.RoughMoments(t.terms) })
}

func (t *total) Terms() []law.Term   { return t.terms }
func (t *total) Uncomputable() error { return t.uncomputable }
func (t *total) Max() float64        { return t.max }
func (t *total) Span() float64       { return t.span }

func (t *total) RoughMoments() (mean, variance float64) { return t.rough() }

func (t *total) part(f law.Total) law.Part {
	return law.Part{Weight: 1, Family: f, Factor: 1, Least: t.min, Min: t.min, Max: t.max}
}

// Prepare readies the laws within the total.
func (t *total) Prepare(ctx context.Context) error {
	if t.prepared.Load() {
		return nil
	}
	for _, term := range t.computed() {
		if err := fault.First(term.Count.Prepare(ctx), term.Size.Prepare(ctx)); err != nil {
			return err
		}
	}
	t.prepared.Store(true)
	return nil
}

// A makeUp says what is within a total, as far as that decides between the methods.
type makeUp struct {
	// tower says that it holds layers with annual terms, and resolution is as in tower.Resolution.
	tower      bool
	resolution float64
	// nested says that some claim is known only by reading another total, as one with a limit is.
	// If that one is irregular too, the claim has no transform that could be found in time.
	nested, nestedIrregular bool
	// table says that some claim comes from a table.
	table bool
	// leftOut bounds the chance of the outcomes that the transform does not see.
	leftOut float64
	// times holds the usual number of claims in each term, and at least 1.
	times []float64
}

// add takes in the make-up of a claim that comes so many times, scaled by a factor.
func (m *makeUp) add(claim makeUp, times, factor float64) {
	m.tower, m.nested, m.table = m.tower || claim.tower, m.nested || claim.nested, m.table || claim.table
	m.nestedIrregular = m.nestedIrregular || claim.nestedIrregular
	m.resolution = max(m.resolution, factor*claim.resolution)
	m.leftOut += times * claim.leftOut
}

func makeUpOf(terms []law.Term) (m makeUp) {
	for _, term := range terms {
		times := max(term.Count.RoughSize(), 1)
		m.times = append(m.times, times)
		for _, p := range term.Size.Parts {
			inner, ok := p.Total()
			switch own, ours := inner.(interface{ ownMakeUp() makeUp }); {
			case !ok:
			case ours && !p.Floored() && !p.Capped():
				m.add(own.ownMakeUp(), times, p.Factor)
			case len(inner.Terms()) == 0:
				m.add(makeUp{table: true}, times, 1)
			default:
				m.nested, m.nestedIrregular = true, m.nestedIrregular || term.Size.IsIrregular()
				if ours {
					m.table = m.table || own.ownMakeUp().table
				}
			}
		}
	}
	return m
}

// TableError implements law.Tabulated. A total of many claims feels the error of each.
// It also counts the outcomes that a tower leaves out, since no accuracy that is asked for brings them in.
func (t *total) TableError(tail float64) (sum float64) {
	const latticeNoise = 1e-11 // which no series takes over from, where the claims are irregular totals
	if sum = t.makeUp().leftOut; t.makeUp().nestedIrregular {
		sum += latticeNoise
	}
	if !t.makeUp().table {
		return sum
	}
	for i, term := range t.computed() {
		sum += t.makeUp().times[i] * term.Size.TableError(tail)
	}
	return sum
}

// IsNested implements law.Nested.
func (t *total) IsNested() bool { return t.makeUp().nested }

func (t *total) ownMakeUp() makeUp { return t.makeUp() }

// needsLattice reports whether the series would be slow, or could prove nothing, because a claim has no transform of its own.
// The series still takes a great many such claims, since the lattice's bracket grows with their number.
func (t *total) needsLattice() bool {
	if t.uncomputable != nil || t.lattice() == nil {
		return false
	}
	m := t.makeUp()
	return m.tower || m.nested
}

// prefersLattice reports whether the lattice is the quicker way to a reading that needs no more than about six digits.
func (t *total) prefersLattice(v law.View) bool {
	const rough = 1e-6
	if t.lattice() == nil || v.Bound == law.None && v.Accuracy.Step() == 0 && v.Accuracy.Accept() < rough {
		return false
	}
	return t.meansOnly || t.makeUp().table || t.series().IsLumpy()
}

// ReadCost implements law.Irregular.
func (t *total) ReadCost() float64 {
	if t.uncomputable != nil || !t.needsLattice() && !t.prefersLattice(law.View{}) {
		return 0
	}
	return t.lattice().ReadCost()
}

// Start returns a point below which the total is negligible.
func (t *total) Start() float64 {
	switch {
	case t.uncomputable != nil:
		return 0
	case t.needsLattice():
		return max(t.lattice().Origin, 0)
	}
	return t.series().Start()
}

// Exceeds is true below a start that is not merely the least value, which may hold an atom.
func (t *total) Exceeds(x float64) bool {
	return x > 0 && t.uncomputable == nil && !t.needsLattice() && t.series().Exceeds(x)
}

// Atoms returns the largest atoms, unless the total lies on a coarse lattice.
func (t *total) Atoms() []law.Atom {
	if t.uncomputable != nil {
		return law.Merged([]law.Atom{{Prob: math.Exp(t.logZero())}})
	}
	if !t.needsLattice() {
		return t.series().Atoms()
	}
	const spreads = 4 // past the mean, beyond which atoms are faint
	mean, variance := t.RoughMoments()
	usual := t.roughSize()
	if mean+variance < math.Inf(1) {
		usual = mean + spreads*math.Sqrt(variance)
	}
	return t.lattice().Atoms(min(max(usual, t.min), t.max))
}

// faintAtoms is a share of a total below which its atoms are lost in the error that it is read to.
const faintAtoms = 1e-9

// HasAtoms reports whether the total has atoms above 0 that are more than faint.
func (t *total) HasAtoms() bool {
	faint := faintAtoms * -math.Expm1(t.logZero())
	if t.needsLattice() || t.uncomputable == nil && t.series().IsLumpy() {
		return t.AtomicChance()-math.Exp(t.logZero()) > faint
	}
	return slices.ContainsFunc(t.Atoms(), func(a law.Atom) bool { return a.Value > 0 && a.Prob > faint })
}

// AtomicChance returns at least the chance that every claim is an atom.
func (t *total) AtomicChance() float64 {
	if t.uncomputable != nil || t.lattice() == nil {
		return series.AtomicChance(t.computed())
	}
	return t.lattice().Atomic
}

// ReadIn returns the distribution at x.
func (t *total) ReadIn(v law.View, x float64) laplace.Reading {
	switch {
	case x >= t.max || x > 1/series.Least:
		return laplace.Reading{Tails: laplace.Tails{Below: 1, Shortfall: x - t.Mean(), Limited: min(t.Mean(), x)}}
	case t.uncomputable != nil:
		return t.guess(x)
	case x < t.min*(1-law.Slack):
		return laplace.Reading{Tails: laplace.Tails{Above: 1, Excess: t.Mean() - x, Limited: x}}
	case x < series.Least:
		return series.NearZero(x, t.Mean(), t.logZero())
	case t.Prepare(v.Context) != nil:
		return law.Unknown(x, t.roughSize())
	}
	r := t.readByEither(v, x)
	if tail := min(r.Below, r.Above); t.makeUp().table {
		off := t.TableError(tail)
		r.Error, r.MeanError = r.Error+off, r.MeanError+off/max(tail, off, accuracy.Floor)*min(r.Limited, r.Excess)
	}
	return r
}

// readByEither tries the likelier method first, and the other where that misses what the view accepts.
func (t *total) readByEither(v law.View, x float64) laplace.Reading {
	needs := t.needsLattice()
	if !needs && !t.prefersLattice(v) {
		r := t.readSeries(v, x)
		// The default view asks for seven digits, and a lattice has no more than five to add.
		const fewest = 1e-5
		if v.Bound != law.None || v.Accuracy.Step() > 0 || t.lattice() == nil || accepts(v, r.Error, r, fewest) {
			return r
		}
		return better(r, t.readLattice(v, x))
	}
	r := t.readLattice(v, x)
	const allowance, fewest = 8, 1e-6 // the noise is a cautious estimate; and the series of a tower has no more digits than this
	switch noisy := !accepts(v, r.Noise/allowance, r, fewest); {
	case v.Context.Err() != nil, needs && t.makeUp().nestedIrregular, needs && x <= t.lattice().Origin*(1+law.Slack):
		return r
	case v.Bound != law.None && needs && (t.makeUp().nested || t.makeUp().resolution > 0):
		if noisy {
			return t.limitByChernoff(r, x)
		}
		return r
	case noisy, v.Bound == law.None && !needs && v.Accuracy.Step() == 0 && !accepts(v, r.Error, r, 0):
		other := t.readSeries(v, x)
		other.Error += t.makeUp().leftOut
		return better(r, other)
	}
	return r
}

// accepts reports whether an error of a reading is within what a view accepts, or within the given share if that is more.
func accepts(v law.View, err float64, r laplace.Reading, share float64) bool {
	return err <= v.Accuracy.Allows(r.Below, r.Above, max(v.Accuracy.Accept(), share))
}

func better(a, b laplace.Reading) laplace.Reading {
	if b.Error < a.Error {
		return b
	}
	return a
}

func (t *total) readSeries(v law.View, x float64) laplace.Reading {
	r, m := t.series().Read(v, x), t.makeUp()
	if math.IsNaN(r.Above+r.Error) && t.lattice() != nil { // the transform has overflowed, under the steep tilt of a far tail
		return t.readLattice(v, x)
	}
	if tail := min(r.Below, r.Above); m.resolution > 0 && tail > 0 {
		// The error of a layer's lattice is of the fourth order in the tilt of a tail, which grows as the root of the tail's logarithm.
		const inBody = 2e-8
		depth := 1 - math.Log(tail)
		r.Error, r.MeanError = r.Error+inBody*depth*depth*tail, r.MeanError+inBody*depth*depth*min(r.Shortfall, r.Excess)
	}
	return r
}

func (t *total) readLattice(v law.View, x float64) laplace.Reading {
	read := t.lattice().Read
	if v.Bound != law.None {
		read = t.lattice().Bound
	}
	origin := t.lattice().Origin
	r, err := read(v.Context, max(x, origin), v.Accuracy)
	switch {
	case err != nil:
		return law.Unknown(x, t.roughSize())
	case x < origin*(1-law.Slack):
		r.Tails = laplace.Tails{Above: 1, Excess: r.Excess + origin - x, Limited: x}
		r.Error, r.Noise = numeric.Negligible*t.lattice().Roundings, numeric.Negligible*t.lattice().Roundings
	}
	return r
}

// limitByChernoff keeps a bound falling in a light tail, where the lattice has only noise and the series proves nothing.
func (t *total) limitByChernoff(r laplace.Reading, x float64) laplace.Reading {
	if r.Above > r.Below {
		return r
	}
	if most := t.chernoff().at(x) + t.makeUp().leftOut; most < r.Above+r.Error {
		least := min(max(r.Above-r.Error, 0), most)
		r.Above, r.Error = (least+most)/2, (most-least)/2
	}
	return r
}

// chernoffBounds holds log E e^{tX} at some tilts.
type chernoffBounds struct{ tilts, logMGFs []float64 }

func (t *total) findChernoff() (c chernoffBounds) {
	const tilts, ratio, allowance = 10, 1.5, 1e-3 // the allowance is for the error of the moment generating function
	_, variance := t.RoughMoments()
	tilt, limit := 0.5/math.Sqrt(variance), t.MGFLimit()
	for ; len(c.tilts) < tilts && tilt > 0 && limit > 0; tilt *= ratio {
		below := tilt / (1 + tilt/limit)
		c.tilts, c.logMGFs = append(c.tilts, below), append(c.logMGFs, t.LogMGFBound(below)+allowance)
	}
	return c
}

func (c chernoffBounds) at(x float64) float64 {
	least := 0.0
	for i, tilt := range c.tilts {
		least = min(least, c.logMGFs[i]-tilt*x)
	}
	return math.Exp(least)
}

// guess reads a total that can only be simulated from a gamma law of about its mean and spread. Its errors admit any value.
func (t *total) guess(x float64) laplace.Reading {
	const least, flattest, steepest = 1e-300, 0.1, 1e8 // a tail that does not claim to be empty, and the range of shapes
	mean := t.Mean()
	if math.IsInf(mean, 1) {
		mean = t.roughSize()
	}
	shape := min(max(mean*mean/(t.Variance()+least), flattest), steepest)
	gamma := law.Of(family.Gamma{Shape: shape}, mean/shape)
	limited := gamma.LimitedMean(x)
	return laplace.Reading{Error: 1, MeanError: mean, Tails: laplace.Tails{
		Below: gamma.CDF(x), Above: max(gamma.Survival(x), least), Shortfall: x - limited, Excess: gamma.StopLoss(x), Limited: limited,
	}}
}
