package aggregate

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/goruin/ruin/internal/law"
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

// Tabulate splits a tilted total into independent summands: tables, and terms to draw claim by claim.
// What is too rough for a table, or was cut short by the context, is among the latter.
//
// A total under a programme is one table or none. If none, it is drawn as its Recipe says, which does not allow for a tilt.
func Tabulate(ctx context.Context, t law.Sum, tilt float64) (tables []*law.Tabulated, rest []law.Term) {
	if p := t.Programme(); p != nil {
		if t.Obstacle() == nil && (tilt != 0 || p.Recipe().Count.Mean() > manyClaims) {
			if table, err := (law.Part{Family: t, Factor: 1, Max: t.Max()}).Tabulate(ctx, tilt); err == nil {
				return []*law.Tabulated{table}, nil
			}
		}
		return nil, nil
	}
	if !IsLarge(t) {
		return nil, t.Terms()
	}
	tabulated := func(terms ...law.Term) bool {
		if slices.ContainsFunc(terms, hasHeavyCount) || newTotal(terms).obstacle != nil {
			return false
		}
		table, err := newTotal(terms).part().Tabulate(ctx, tilt)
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
		return tables, rest
	}
	for _, term := range terms {
		if len(terms) == 1 || !areMany(term) || ctx.Err() != nil || !tabulated(term) {
			rest = append(rest, term)
		}
	}
	return tables, rest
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
	inverses []*law.Inverse
	terms    []law.Term
	recipe   *law.Recipe // for a programme with no table
}

func (t *total) newSampler() sampler {
	tables, terms := Tabulate(context.Background(), t.family(), 0)
	s := sampler{terms: terms}
	if t.programme != nil && tables == nil {
		recipe := t.programme.Recipe()
		s.recipe = &recipe
	}
	for _, table := range tables {
		s.inverses = append(s.inverses, table.Inverse())
	}
	return s
}

func (t *total) DrawCost() float64 {
	s := t.sampler()
	cost := float64(len(s.inverses))
	if s.recipe != nil {
		cost += s.recipe.Rest.DrawCost() + s.recipe.Count.Mean()*(s.recipe.Claim.DrawCost()+s.recipe.Companion.DrawCost())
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
	if s.recipe != nil {
		ledger := law.NewLedger(t.programme)
		for count := s.recipe.Count.Rand(random); count > 0; count-- {
			ledger.Add(s.recipe.Claim.Rand(random))
			sum += s.recipe.Companion.Rand(random)
		}
		sum += ledger.Close() + s.recipe.Rest.Rand(random)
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
		count = law.Poisson{Rate: rate}.Rand(random)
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
