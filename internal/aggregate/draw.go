package aggregate

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/goruin/ruin/internal/aggregate/series"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/law/tabulate"
	"github.com/goruin/ruin/internal/numeric/laplace"
	"github.com/goruin/ruin/internal/reinsurance"
)

// This file says how a total is drawn: a small one claim by claim, and a large one from a table of its quantiles.
// A seed's paths depend on both constants.
const (
	// manyClaims is the mean number above which a total is large. A table then pays for itself within some 10,000 draws.
	manyClaims = 100
	// fewClaims is how many a large total leaves out of its table. Its smallest terms, such as catastrophes, are its roughest.
	fewClaims = 8
)

// IsLarge reports whether the total is drawn from a table, as far as it is smooth enough.
func IsLarge(t law.Total) bool { return areMany(t.Terms()...) }

func areMany(terms ...law.Term) bool { return claims(terms...) > manyClaims*(1+law.Slack) }

// claims returns the mean number of amounts that the terms add up. A large total within them counts as one, as does a multiple of a constant.
func claims(terms ...law.Term) float64 {
	sum := 0.0
	for _, term := range terms {
		if term.Size.Constant() {
			sum++
			continue
		}
		each := 1.0
		for _, p := range term.Size.Parts {
			if inner, ok := p.Total(); ok && !IsLarge(inner) {
				each += p.Weight * max(claims(inner.Terms()...)-1, 0)
			}
		}
		sum += term.Count.Mean() * each
	}
	return sum
}

// bySeries is a total that is read by its series alone. Whether a total gets a table decides a seed's paths,
// and the series decides that: a table is made only where it converges.
type bySeries struct{ *total }

func (t bySeries) ReadIn(v law.View, x float64) laplace.Reading {
	if x < max(t.min*(1-law.Slack), series.Least) || x >= min(t.max, 1/series.Least) {
		return t.total.ReadIn(v, x)
	}
	return t.readSeries(v, x)
}

// Tabulate splits a tilted sum into independent summands: tables, and terms to draw claim by claim.
// What is too rough for a table is among the latter.
func Tabulate(ctx context.Context, t law.Sum, tilt float64) (tables []*tabulate.Table, rest []law.Term, err error) {
	if !IsLarge(t) {
		return nil, t.Terms(), nil
	}
	tabulated := func(terms ...law.Term) bool {
		if slices.ContainsFunc(terms, func(term law.Term) bool { return hasHeavyCount(term) || !isTabulable(term.Size) }) {
			return false
		}
		s := newSum(terms)
		if ctx.Err() != nil || s.Prepare(ctx) != nil {
			return false
		}
		table, err := tabulate.Part(ctx, s.part(&sumFamily{s, law.NewReader(bySeries{&s.total})}), tilt)
		if err == nil {
			tables = append(tables, table)
		}
		return err == nil
	}
	terms := slices.Clone(t.Terms())
	slices.SortStableFunc(terms, func(a, b law.Term) int { return cmp.Compare(claims(a), claims(b)) })
	for claims(rest...)+claims(terms[0]) <= fewClaims {
		rest, terms = append(rest, terms[0]), terms[1:]
	}
	if tabulated(terms...) {
		return tables, rest, nil
	}
	for _, term := range terms {
		if len(terms) == 1 || !areMany(term) || !tabulated(term) {
			rest = append(rest, term)
		}
	}
	return tables, rest, ctx.Err()
}

// isTabulable reports whether a law may be drawn as a part of a table. A net of several layers with annual terms may not.
// It is settled claim by claim, and so is any total that holds it.
func isTabulable(l *law.Law) bool {
	return !slices.ContainsFunc(l.Parts, func(p law.Part) bool {
		t, ok := p.Total()
		if n, isNet := t.(*NetFamily); isNet {
			return !n.isTabulable()
		}
		return ok && (t.Uncomputable() != nil || slices.ContainsFunc(t.Terms(), func(term law.Term) bool { return !isTabulable(term.Size) }))
	})
}

func (t *net) isTabulable() bool {
	return t.uncomputable == nil && len(t.programme.Covers) == 1 && isTabulable(t.gross)
}

// Table returns the table that a tilted net is drawn from, or nil. Without one it is drawn by its Parts, which allow for no tilt.
func (t *net) Table(ctx context.Context, tilt float64) *tabulate.Table {
	// The series of several layers would take seconds for each tilt.
	if t.uncomputable != nil || len(t.programme.Covers) > 1 || tilt == 0 && !(t.isTabulable() && t.Parts().Count.Mean() > manyClaims) {
		return nil
	}
	f := &NetFamily{t, law.NewReader(bySeries{&t.total})}
	table, _ := tabulate.Part(ctx, law.Part{Family: f, Factor: 1, Max: t.max}, tilt) // the caller looks at the context
	return table
}

// NetParts are how to draw a net: Count many gross claims from Claim, which are settled one by one,
// plus a draw from Companion for each of them and one from Rest. Those two hold claims that reach no cover.
type NetParts struct{ Count, Claim, Companion, Rest *law.Law }

// Parts draws the claims that reach no cover as whole totals, where they are many and the count allows that.
//
// Under a Poisson count they are independent of the large ones. Under a negative binomial one, given k large claims,
// their own count is negative binomial with k added to its shape: so each large claim brings a geometric number of them.
func (t *net) Parts() NetParts {
	nothing := law.Point(0)
	s := NetParts{Count: t.count, Claim: t.gross, Companion: nothing, Rest: nothing}
	if !isTabulable(t.gross) || t.count.Mean() <= 2*fewClaims {
		return s
	}
	attachment := t.programme.Covers[0].Attachment
	small, below := t.gross.Given(math.Inf(-1), attachment)
	large, above := t.gross.Given(attachment, math.Inf(1))
	if below == 0 || above == 0 {
		return s
	}
	totalOf := func(count family.Family) *law.Law {
		return flat(law.Term{Count: law.Of(count, 1), Size: t.programme.Kept.LawOf(small)})
	}
	switch f := t.count.PlainCount().(type) {
	case family.Poisson:
		s.Count, s.Claim, s.Rest = law.Of(family.Poisson{Rate: f.Rate * above}, 1), large, totalOf(family.Poisson{Rate: f.Rate * below})
	case family.NegativeBinomial:
		scale := f.Scale * below / (1 + f.Scale*above)
		s.Count, s.Claim = law.Of(family.NegativeBinomial{Shape: f.Shape, Scale: f.Scale * above}, 1), large
		s.Companion, s.Rest = totalOf(family.NegativeBinomial{Shape: 1, Scale: scale}), totalOf(family.NegativeBinomial{Shape: f.Shape, Scale: scale})
	}
	return s
}

// hasHeavyCount reports whether some count within the term has so long a tail that its transform, a sum over its values, takes seconds.
func hasHeavyCount(term law.Term) bool {
	const long = 1 << 16
	return term.Count.MGFLimit() == 0 && term.Count.Survival(long) > 0 || slices.ContainsFunc(term.Size.Parts, func(p law.Part) bool {
		inner, ok := p.Total()
		return ok && slices.ContainsFunc(inner.Terms(), hasHeavyCount)
	})
}

// A sampler is the summands of a total without a tilt.
type sampler struct {
	inverses []*tabulate.Inverse
	terms    []law.Term
	// These are for a net with no table.
	parts     *NetParts
	programme reinsurance.Programme
}

func (t *sum) newSampler() sampler {
	tables, terms, _ := Tabulate(context.Background(), t.family(), 0) // which fails only with its context
	s := sampler{terms: terms}
	for _, table := range tables {
		s.inverses = append(s.inverses, table.Inverse())
	}
	return s
}

func (t *net) newSampler() sampler {
	if table := t.Table(context.Background(), 0); table != nil {
		return sampler{inverses: []*tabulate.Inverse{table.Inverse()}}
	}
	parts := t.Parts()
	return sampler{parts: &parts, programme: t.programme}
}

func (t *total) DrawCost() float64 {
	s := t.sampler()
	cost := float64(len(s.inverses))
	if s.parts != nil {
		cost += s.parts.Rest.DrawCost() + s.parts.Count.Mean()*(s.parts.Claim.DrawCost()+s.parts.Companion.DrawCost())
	}
	for _, term := range s.terms {
		count := term.Count.Mean()
		if term.Size.Constant() {
			count = min(count, manyClaims)
		}
		cost += term.Count.DrawCost() - 1 + count*term.Size.DrawCost() // a count adds to it only if that is a total too
	}
	return cost
}

func (t *total) Rand(random *rand.Rand) float64 {
	s, sum := t.sampler(), 0.0
	if s.parts != nil {
		ledger := reinsurance.NewLedger(s.programme)
		for count := s.parts.Count.Rand(random); count > 0; count-- {
			ledger.Add(s.parts.Claim.Rand(random))
			sum += s.parts.Companion.Rand(random)
		}
		sum += ledger.Close() + s.parts.Rest.Rand(random)
	}
	for _, inverse := range s.inverses {
		draw := [1]float64{random.Float64()}
		inverse.Apply(draw[:])
		sum += draw[0]
	}
	for _, term := range s.terms {
		sum += drawTerm(term, random)
	}
	return sum
}

// drawTerm spends random numbers on a small compound Poisson law as the first release did, so that a seed keeps its sample.
func drawTerm(term law.Term, random *rand.Rand) float64 {
	var count float64
	if rate, ok := term.PoissonRate(); ok {
		count = family.Poisson{Rate: rate}.Rand(random)
	} else {
		count = term.Count.Rand(random)
	}
	if term.Size.Constant() && count > manyClaims {
		return count * term.Size.Min()
	}
	sum := 0.0
	for ; count > 0; count-- {
		sum += term.Size.Rand(random)
	}
	return sum
}
