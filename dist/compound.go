package dist

import (
	"math"
	"strconv"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// maxClaims limits the mean of a count. The largest insurers have some hundreds of millions of claims a year.
const maxClaims = 1e9

// Compound is the total of Count many independent draws from Size: the claims of a whole period.
// Count is any law on the whole numbers, such as [Poisson], [NegativeBinomial] or [Binomial].
//
// Its CDF, Survival, Quantile and LimitedMean take about as long for ten claims as for ten million. They aim at a relative
// error of 1e-10, also far into a light tail, or 1e-7 near a kink, and come with ruin.ErrTolerance if it exceeds 1e-4.
// Atoms, as at multiples of a limit, are exact.
type Compound struct{ Count, Size Law }

func (c Compound) form(n *nesting) (*law.Law, error) {
	count, err := n.count("Compound.Count", c.Count)
	if err != nil {
		return nil, err
	}
	size, err := n.enter("Compound.Size", c.Size)
	if err != nil {
		return nil, err
	}
	return withinDepth(aggregate.Of(law.Term{Count: count, Size: size}))
}

// count flattens a law that must take whole values only.
func (n *nesting) count(field string, l Law) (*law.Law, error) {
	count, err := n.enter(field, l)
	if err != nil {
		return nil, err
	}
	if !count.IsWhole() {
		return nil, fault.Invalidf("%s is a %T whose values are not all whole; use a count, such as dist.Poisson or dist.NegativeBinomial", field, l)
	}
	if typical := count.TypicalSize(); typical > maxClaims*(1+law.Slack) {
		return nil, fault.TooLargef("%s is about %.3g, past the limit of %g; use a shorter period", field, typical, maxClaims)
	}
	return count, nil
}

// CompoundPoisson is the [Compound] of a Poisson count with the given Rate.
type CompoundPoisson struct {
	Rate float64
	Size Law
}

func (c CompoundPoisson) form(n *nesting) (*law.Law, error) {
	form, err := n.derive("CompoundPoisson", countWithin("CompoundPoisson.Rate", c.Rate, maxClaims), c.Size, func(size *law.Law) *law.Law {
		return aggregate.Poisson(c.Rate, size)
	})
	if err != nil {
		return nil, err
	}
	return withinDepth(form)
}

// Sum is the total of independent draws, one from each of Laws: the claims of several lines of business.
// It is evaluated as a [Compound] is.
type Sum struct{ Laws []Law }

// maxLines limits the laws in a Sum.
const maxLines = 1000

func (s Sum) form(n *nesting) (*law.Law, error) {
	switch {
	case len(s.Laws) == 0:
		return nil, fault.Invalidf("Sum.Laws is empty; give at least one law")
	case len(s.Laws) > maxLines:
		return nil, fault.TooLargef("Sum.Laws has %d laws, past the limit of %d; make like risks one Compound", len(s.Laws), maxLines)
	}
	terms, one := make([]law.Term, len(s.Laws)), law.Point(1)
	for i, l := range s.Laws {
		size, err := n.enter("Sum.Laws["+strconv.Itoa(i)+"]", l)
		if err != nil {
			return nil, err
		}
		terms[i] = law.Term{Count: one, Size: size}
	}
	return withinDepth(aggregate.Of(terms...))
}

// countWithin requires a number of claims to be no more than a limit. Past that it is too large, and not invalid.
func countWithin(field string, count, limit float64) error {
	if limit < count && count < math.Inf(1) {
		return fault.TooLargef("%s is %v, past the limit of %g; use a shorter period", field, count, limit)
	}
	return within(field, count, 0, limit)
}

func withinDepth(total *law.Law) (*law.Law, error) {
	if total.CompoundDepth() > maxCompoundDepth {
		return nil, fault.TooLargef("Compound, CompoundPoisson and Sum laws are nested past the limit of %d levels; replace an inner one by a Finite law from Discretize", maxCompoundDepth)
	}
	return total, nil
}
