package dist

import (
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
)

// Geometric has P(k) = P (1−P)^k for k = 0, 1, …: the failures before the first success.
// For the count of trials, which starts at 1, wrap it in Shifted{By: 1}.
type Geometric struct{ P float64 }

func (g Geometric) form(*nesting) (*law.Law, error) {
	if err := within("Geometric.P", g.P, 1e-15, 1); err != nil {
		return nil, err
	}
	if g.P == 1 {
		return law.Point(0), nil
	}
	return law.Of(family.Geometric{P: g.P}, 1), nil
}

// Zeta has P(k) = (k+1)^−S / ζ(S) for k = 0, 1, …, with S above 1.
// Its mean is finite only if S is above 2, and its variance only if S is above 3.
type Zeta struct{ S float64 }

func (z Zeta) form(*nesting) (*law.Law, error) {
	if !(z.S > 1 && z.S <= 500) {
		return nil, fault.Invalidf("Zeta.S is %v; use a number above 1, up to 500", z.S)
	}
	return law.Of(family.NewZeta(z.S), 1), nil
}

// Poisson has P(k) = Rate^k e^−Rate / k! for k = 0, 1, …: the number of claims from many independent risks.
type Poisson struct{ Rate float64 }

func (p Poisson) form(*nesting) (*law.Law, error) {
	if err := countWithin("Poisson.Rate", p.Rate, maxClaims); err != nil {
		return nil, err
	}
	if p.Rate == 0 {
		return law.Point(0), nil
	}
	return law.Of(family.Poisson{Rate: p.Rate}, 1), nil
}

// Binomial is the number of claims from N policies that each have one with probability P.
type Binomial struct {
	N int
	P float64
}

func (b Binomial) form(*nesting) (*law.Law, error) {
	n := float64(b.N)
	if err := fault.First(countWithin("Binomial.N", n, 1e12), fault.Probability("Binomial.P", b.P)); err != nil {
		return nil, err
	}
	if n == 0 || b.P == 0 || b.P == 1 {
		return law.Point(n * b.P), nil
	}
	return law.Of(family.Binomial{N: n, P: b.P}, 1), nil
}

// NegativeBinomial has the mean Mu and the variance Mu + Mu²/Shape. It is Poisson with a rate that is itself uncertain,
// by 1/√Shape of its size: a Shape of 400 is 5%. Shape and Mu are size and mu in R.
type NegativeBinomial struct{ Shape, Mu float64 }

func (n NegativeBinomial) form(*nesting) (*law.Law, error) {
	if err := fault.First(within("NegativeBinomial.Shape", n.Shape, 1e-6, 1e12), countWithin("NegativeBinomial.Mu", n.Mu, maxClaims)); err != nil {
		return nil, err
	}
	if n.Mu/n.Shape == 0 {
		return law.Point(0), nil
	}
	return law.Of(family.NegativeBinomial{Shape: n.Shape, Scale: n.Mu / n.Shape}, 1), nil
}

// ZeroModified is 0 with probability P0, and otherwise a draw from Count given that it is positive.
// A P0 of 0 gives the zero-truncated count.
type ZeroModified struct {
	P0    float64
	Count Law
}

func (z ZeroModified) form(n *nesting) (*law.Law, error) {
	count, err := n.count("ZeroModified.Count", z.Count)
	switch err := fault.First(fault.Probability("ZeroModified.P0", z.P0), err); {
	case err != nil:
		return nil, err
	case z.P0 == 1:
		return law.Point(0), nil
	case count.Survival(0) < 1e-150:
		return nil, fault.Invalidf("ZeroModified.Count is all but surely 0; use a count that can be positive")
	}
	return law.Mix([]float64{z.P0, 1 - z.P0}, []*law.Law{law.Point(0), count.GivenPositive()}), nil
}
