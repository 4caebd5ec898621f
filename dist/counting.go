package dist

import (
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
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
	return law.Of(law.Geometric{P: g.P}, 1), nil
}

// Zeta has P(k) = (k+1)^−S / ζ(S) for k = 0, 1, …, with S above 1.
// Its mean is finite only if S is above 2, and its variance only if S is above 3.
type Zeta struct{ S float64 }

func (z Zeta) form(*nesting) (*law.Law, error) {
	if !(z.S > 1 && z.S <= 500) {
		return nil, fault.Invalidf("Zeta.S is %v; use a number above 1, up to 500", z.S)
	}
	return law.Of(law.NewZeta(z.S), 1), nil
}
