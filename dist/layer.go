package dist

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/reinsurance"
)

// A Layer is excess-of-loss reinsurance of Limit in excess of Attachment, for one period. It is a part of a [Net] or a [Ceded].
//
// It takes min(max(X − Attachment, 0), Limit) of each gross claim X. Of the period's total T of those parts it pays
//
//	A = min(max(T − AggregateDeductible, 0), AggregateLimit)
//
// and it costs Price, plus Reinstatement × min(A, AggregateLimit − Limit)/Limit for restoring its cover.
// So k reinstatements at 100% are an AggregateLimit of (k + 1) × Limit and a Reinstatement equal to the Price.
type Layer struct {
	Attachment float64
	// Limit is positive. It is math.Inf(1) for a layer with no top.
	Limit               float64
	AggregateDeductible float64
	// AggregateLimit is 0 or math.Inf(1) for none. The cover is then restored, and paid for, without end.
	AggregateLimit float64
	Price          float64
	// Reinstatement is the price of restoring one whole Limit. It needs a finite Limit, and an AggregateLimit that is no less.
	Reinstatement float64
}

func (l Layer) check(field string) error {
	orInfinite := func(name string, value float64) error {
		if math.IsInf(value, 1) {
			return nil
		}
		return money(field+name, value)
	}
	if !(l.Limit > 0) {
		return fault.Invalidf("%s.Limit is %v; use a positive amount, or math.Inf(1) for a layer with no top", field, l.Limit)
	}
	err := fault.First(
		money(field+".Attachment", l.Attachment), orInfinite(".Limit", l.Limit),
		money(field+".AggregateDeductible", l.AggregateDeductible), orInfinite(".AggregateLimit", l.AggregateLimit),
		money(field+".Price", l.Price), money(field+".Reinstatement", l.Reinstatement))
	switch {
	case err != nil || l.Reinstatement == 0:
		return err
	case math.IsInf(l.Limit, 1):
		return fault.Invalidf("%s.Reinstatement is %v, but its Limit is infinite and is never used up; give a finite Limit, or no Reinstatement", field, l.Reinstatement)
	case l.annualLimit() < l.Limit*(1-law.Slack):
		return fault.Invalidf("%s.AggregateLimit is %v, below its Limit of %v, so there is no cover to reinstate; use (k + 1) × Limit for k reinstatements, or no Reinstatement",
			field, l.AggregateLimit, l.Limit)
	}
	return nil
}

func (l Layer) annualLimit() float64 { return cmp.Or(l.AggregateLimit, math.Inf(1)) }

// paid returns what the layer pays of the period's total of its parts.
func (l Layer) paid() reinsurance.Piecewise {
	return reinsurance.Slice(l.AggregateDeductible, l.AggregateDeductible+l.annualLimit())
}

func (l Layer) cover() reinsurance.Cover {
	cost := reinsurance.Slice(0, math.Inf(1)).Plus(-1, l.paid())
	if l.Reinstatement > 0 {
		cost = cost.Plus(l.Reinstatement/l.Limit, reinsurance.Slice(0, max(l.annualLimit()-l.Limit, 0)).Of(l.paid()))
	}
	return reinsurance.Cover{Attachment: l.Attachment, Limit: l.Limit, AnnualCost: cost}
}

// Net is what Count many claims from Size cost an insurer under a programme of reinsurance: the gross claims,
// less what the Layers pay, plus what they cost. The layers may come in any order, and must not overlap.
// A nil Count is one draw, so a Net around a total, such as a [Sum] of lines, is a stop-loss.
//
// A layer has annual terms if it has an AggregateDeductible or an AggregateLimit. Any number of layers may have them,
// and the Net is computed all the same, to about seven digits. Its tails keep their digits down to about 1e-20.
//
// It can only be simulated if thousands of claims reach such layers in a period, or if its Count has a long tail and is not
// Poisson, binomial or negative binomial. It then has Mean, MGFLimit and Sample, package ruin simulates its VaR, TVaR and ruin,
// and the errors of its other methods match ruin.ErrUnsupported.
type Net struct {
	Count, Size Law
	Layers      []Layer
}

// maxLayers limits the layers of a Net. Real towers have a dozen.
const maxLayers = 100

func (t Net) form(n *nesting) (*law.Law, error) {
	if err := t.checkLayers(); err != nil {
		return nil, err
	}
	count, size, err := n.claims("Net", t.Count, t.Size)
	if err != nil {
		return nil, err
	}
	covers, price := make([]reinsurance.Cover, len(t.Layers)), 0.0
	for i, l := range t.Layers {
		covers[i], price = l.cover(), price+l.Price
	}
	if err := n.Spend((1 + len(covers)) * (size.Size() + size.ClampCost(math.Inf(1)))); err != nil {
		return nil, err
	}
	net, err := aggregate.Net(n.Context, count, size, covers)
	if err != nil {
		return nil, err
	}
	return withinDepth(net.Shift(price))
}

func (t Net) checkLayers() error {
	if len(t.Layers) > maxLayers {
		return fault.TooLargef("Net.Layers has %d layers, past the limit of %d; join those that touch and have no annual terms", len(t.Layers), maxLayers)
	}
	name := func(i int) string { return "Net.Layers[" + strconv.Itoa(i) + "]" }
	for i, l := range t.Layers {
		if err := l.check(name(i)); err != nil {
			return err
		}
		if k := slices.IndexFunc(t.Layers[:i], l.overlaps); k >= 0 {
			other := t.Layers[k]
			return fault.Invalidf("%s, from %v to %v, overlaps %s, from %v to %v; let each layer attach at or above the top of the one below",
				name(k), other.Attachment, other.top(), name(i), l.Attachment, l.top())
		}
	}
	return nil
}

func (l Layer) top() float64 { return l.Attachment + l.Limit }

func (l Layer) overlaps(other Layer) bool {
	return max(l.Attachment, other.Attachment) < min(l.top(), other.top())*(1-law.Slack)
}

// Ceded is what a Layer pays for Count many claims from Size, before its price and the premiums for reinstatements.
// A nil Count is one draw.
type Ceded struct {
	Count, Size Law
	Layer       Layer
}

func (c Ceded) form(n *nesting) (*law.Law, error) {
	if err := c.Layer.check("Ceded.Layer"); err != nil {
		return nil, err
	}
	count, size, err := n.claims("Ceded", c.Count, c.Size)
	if err != nil {
		return nil, err
	}
	return withinDepth(aggregate.Ceded(count, size, c.Layer.cover().Take(), c.Layer.paid()))
}

// claims flattens the Count and the Size of the named law, where a nil Count is 1.
func (n *nesting) claims(name string, count, size Law) (countForm, sizeForm *law.Law, err error) {
	if countForm = law.Point(1); count != nil {
		if countForm, err = n.count(name+".Count", count); err != nil {
			return nil, nil, err
		}
	}
	sizeForm, err = n.enter(name+".Size", size)
	return countForm, sizeForm, err
}
