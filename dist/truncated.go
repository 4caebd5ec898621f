package dist

import (
	"fmt"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// Truncated is a draw from Size, given that it lies above Min and no higher than Max: the losses that pass a reporting threshold.
// Max is math.Inf(1) for no upper end. Unlike [Capped] and [Excess], it leaves out the other draws, and does not move them.
type Truncated struct {
	Min, Max float64
	Size     Law
}

func (t Truncated) form(n *nesting) (*law.Law, error) {
	if err := fault.NonNegative("Truncated.Min", t.Min); err != nil {
		return nil, err
	}
	if !(t.Max > t.Min) {
		return nil, fault.Invalidf("Truncated.Max is %v; make it more than Min, %v, or math.Inf(1) for no upper end", t.Max, t.Min)
	}
	size, err := n.enter("Truncated.Size", t.Size)
	if err != nil {
		return nil, err
	}
	return n.given("Truncated.Size", size, t.Min, t.Max)
}

// Spliced is Threshold plus a draw from Tail with probability TailProb, and otherwise a draw from Body given that it is at most Threshold.
// The usual Body is the [Empirical] law of the losses or one fitted to them, and the usual Tail a [GPD].
type Spliced struct {
	Threshold, TailProb float64
	Body, Tail          Law
}

func (s Spliced) form(n *nesting) (*law.Law, error) {
	if err := fault.First(fault.NonNegative("Spliced.Threshold", s.Threshold), fault.Probability("Spliced.TailProb", s.TailProb)); err != nil {
		return nil, err
	}
	body, err := n.enter("Spliced.Body", s.Body)
	if err != nil {
		return nil, err
	}
	tail, err := n.enter("Spliced.Tail", s.Tail)
	if err != nil {
		return nil, err
	}
	if tail = tail.Shift(s.Threshold); s.TailProb == 1 {
		return tail, nil
	}
	if body, err = n.given("Spliced.Body", body, math.Inf(-1), s.Threshold); err != nil {
		return nil, err
	}
	return law.Mix([]float64{1 - s.TailProb, s.TailProb}, []*law.Law{body, tail}), nil
}

// given returns the law in the named field, given that it lies above from and no higher than to.
func (n *nesting) given(field string, l *law.Law, from, to float64) (*law.Law, error) {
	if err := l.Uncomputable(); err != nil {
		return nil, fmt.Errorf("%s: %w; truncate the Empirical law of its Sample instead", field, err)
	}
	if err := fault.First(n.Spend(l.ClampCost(to)), l.PrepareCuts(n.Context, from, to)); err != nil {
		return nil, err
	}
	inRange, _ := l.Given(from, to)
	if inRange == nil {
		return nil, fault.Invalidf("%s all but never lies between %v and %v; use a range that holds some of its values", field, max(from, 0), to)
	}
	return inRange.Conditional(), nil
}
