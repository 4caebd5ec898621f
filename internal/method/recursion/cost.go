package recursion

import (
	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/risk"
)

// Limits on memory.
const (
	maxValues      = 1 << 25 // points × joint states of the chains
	maxBandEntries = 1 << 25
	maxJointStates = 1 << 16
)

// A costModel estimates the work of a period from the length of its tables.
// Its numbers are nanoseconds for each call, point or product of a stage.
type costModel struct {
	*risk.Periodic
	claims, premiums float64 // the largest that matter
	rates            float64 // the share of a band's square that is filled
	bands            float64 // narrow bands, one for each of a few rates
}

func newCostModel(p *risk.Periodic) costModel {
	t := costModel{Periodic: p, claims: farthest(p.Claims), premiums: farthest(p.Premium)}
	if p.Interest.Chain != nil || hasFewRates(p.Interest.Law) {
		t.bands = 4 * float64(len(p.Interest.Landmarks()))
	} else {
		t.rates = (1/(1+p.Interest.Min()) - 1/(1+p.Interest.Law.Above(negligibleRate))) / 2
	}
	return t
}

// farthest returns roughly the amount beyond which masses underflow.
func farthest(a risk.Amounts) float64 {
	if a.Chain != nil {
		return a.Max()
	}
	return a.Law.Far()
}

// fits reports whether tables of the given length are within the limits on memory.
func (t costModel) fits(length float64) bool {
	return length <= lattice.MaxPoints && length*float64(jointStates(t.Periodic)) <= maxValues && t.bandEntries(length) <= maxBandEntries
}

// bandEntries returns the size of the table for interest.
func (t costModel) bandEntries(length float64) float64 { return length * (t.rates*length + t.bands) }

// period returns rough nanoseconds.
func (t costModel) period(length, step float64, directTaps float64) float64 {
	money := func(a risk.Amounts, most float64) float64 {
		if a.Chain != nil || a.Law.Constant() {
			return 30 + length*(0.1+0.06*float64(a.States())) + 4*float64(a.States())
		}
		taps := min(length, (most-a.Min())/step+2)
		cost := conv.Cost(int(length), int(min(taps, directTaps)), true)
		if taps > directTaps {
			cost += conv.Cost(int(length), int(taps), false)
		}
		if len(a.Law.Parts) == 0 {
			cost = min(cost, 0.15*length*float64(len(a.Law.Atoms)))
		}
		return 60 + cost + 0.1*length
	}
	cost := money(t.Claims, t.claims) + money(t.Premium, t.premiums)
	switch {
	case !t.HasInterest():
	case t.Interest.Chain != nil:
		cost += 3*length + money(t.Interest, 0)
	case t.bands > 0:
		cost += 3 * length * float64(len(t.Interest.Law.Atoms))
	default:
		cost += 8*length + 0.15*t.bandEntries(length)
	}
	return cost * float64(jointStates(t.Periodic))
}

// setup returns the rough nanoseconds of building a period.
func (t costModel) setup(length, step float64) float64 {
	cost := 6*t.bandEntries(length) + 150*length*float64(jointStates(t.Periodic)) // fresh memory is slow, and dear besides
	for _, a := range []risk.Amounts{t.Claims, t.Premium} {
		if a.Law != nil {
			cost += a.Law.DiscretizeCost(step, length)
		}
	}
	return cost
}
