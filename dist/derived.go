package dist

import (
	"strconv"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// derive flattens the Size of the named law and transforms it, once its own parameter has passed its check.
func (n *nesting) derive(name string, parameter error, size Law, transform func(*law.Law) *law.Law) (*law.Law, error) {
	if parameter != nil {
		return nil, parameter
	}
	form, err := n.enter(name+".Size", size)
	if err != nil {
		return nil, err
	}
	return transform(form), nil
}

// Thinned is a draw from Size with probability P, and otherwise 0: a period that may have no claim.
type Thinned struct {
	P    float64
	Size Law
}

func (t Thinned) form(n *nesting) (*law.Law, error) {
	return n.derive("Thinned", fault.Probability("Thinned.P", t.P), t.Size, func(size *law.Law) *law.Law { return thin(size, t.P) })
}

func thin(size *law.Law, p float64) *law.Law {
	return law.Mix([]float64{1 - p, p}, []*law.Law{law.Point(0), size})
}

// Mixture is a draw from Laws[i] with probability Weights[i]. The weights must sum to 1 within 1e-9.
// It picks one law for each draw, so it is not the total of several lines of business.
type Mixture struct {
	Weights []float64
	Laws    []Law
}

func (m Mixture) form(n *nesting) (*law.Law, error) {
	if len(m.Weights) != len(m.Laws) || len(m.Laws) == 0 {
		return nil, fault.Invalidf("Mixture has %d Weights and %d Laws; give one weight for each law, and at least one law", len(m.Weights), len(m.Laws))
	}
	err := fault.Distribution("Mixture.Weights", m.Weights)
	forms := make([]*law.Law, len(m.Laws))
	for i := 0; i < len(forms) && err == nil; i++ {
		forms[i], err = n.enter("Mixture.Laws["+strconv.Itoa(i)+"]", m.Laws[i])
	}
	if err != nil {
		return nil, err
	}
	return law.Mix(m.Weights, forms), nil
}

// Scaled is Factor times a draw from Size: a quota share, inflation, or a change of unit.
type Scaled struct {
	Factor float64
	Size   Law
}

func (s Scaled) form(n *nesting) (*law.Law, error) {
	return n.derive("Scaled", fault.NonNegative("Scaled.Factor", s.Factor), s.Size, func(size *law.Law) *law.Law { return size.Scale(s.Factor) })
}

// Shifted is By plus a draw from Size. By may be negative only as far as no value falls below 0; see [Excess].
type Shifted struct {
	By   float64
	Size Law
}

func (s Shifted) form(n *nesting) (*law.Law, error) {
	size, err := n.enter("Shifted.Size", s.Size)
	if err := fault.First(fault.Finite("Shifted.By", s.By), err); err != nil {
		return nil, err
	}
	if least := size.Min(); least*(1+law.Slack) < -s.By {
		return nil, fault.Invalidf("Shifted.By is %v, which makes the value %v negative; use Excess for a deductible", s.By, least)
	}
	return size.Shift(s.By), nil
}

// Capped is the lesser of Limit and a draw from Size: a policy limit, or what is kept under excess of loss.
type Capped struct {
	Limit float64
	Size  Law
}

func (c Capped) form(n *nesting) (*law.Law, error) {
	if err := fault.NonNegative("Capped.Limit", c.Limit); err != nil {
		return nil, err
	}
	size, err := n.enter("Capped.Size", c.Size)
	if err == nil {
		err = n.Spend(size.ClampCost(c.Limit))
	}
	if err != nil {
		return nil, err
	}
	return size.Cap(c.Limit), nil
}

// Excess is what a draw from Size exceeds Deductible by, and 0 if it does not: the payment per loss.
// For a deductible and a limit on the payment, wrap it in [Capped].
type Excess struct {
	Deductible float64
	Size       Law
}

func (e Excess) form(n *nesting) (*law.Law, error) {
	return n.derive("Excess", fault.NonNegative("Excess.Deductible", e.Deductible), e.Size, func(size *law.Law) *law.Law { return size.Shift(-e.Deductible) })
}
