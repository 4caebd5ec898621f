package search

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/risk"
)

// A loss is roughly what claims less premiums come to in a period or a unit of time. The searches start from it,
// and would get to the same answer from any other start.
type loss struct {
	outgo, drift, spread float64
	claim                float64 // the spread of one claim, or of a period's claims
	floor                float64 // the highest of any accounts
}

func newLoss(m risk.Model) loss {
	var l loss
	if p := m.Typical(); m.Continuous == nil {
		_, l.outgo = p.Claims.Means()
		income, _ := p.Premium.Means()
		l.drift, l.spread = l.outgo-income, p.Claims.Spread()
		l.claim = l.spread
	} else {
		c := m.Continuous
		_, size := c.Claims.Sizes.Means()
		rate := 1 / c.Claims.Waits.Mean()
		l.claim = claimScale(m)
		l.outgo, l.spread = rate*size, math.Sqrt(rate)*math.Hypot(c.Claims.Sizes.Spread(), l.claim)
		l.drift, l.spread = l.outgo-c.PremiumRate, math.Hypot(l.spread, c.Volatility)
	}
	if m.Accounts != nil {
		l.floor = slices.Max(m.Accounts.Floors)
	}
	if l.claim == 0 {
		l.claim = claimScale(m)
	}
	return l
}

// capitalScale returns how far a Brownian motion like the loss tends to rise by the horizon, and at least a claim.
// A search first tries some eight times as much, so a quarter of any floor is added.
func (l loss) capitalScale(horizon float64) float64 {
	scale := l.spread * math.Sqrt(horizon) / 2
	if l.drift < 0 {
		scale = min(scale, l.spread*l.spread/-l.drift/2)
	} else {
		scale += l.drift * horizon / 4
	}
	if !(scale > l.claim && scale < 1e6*l.claim) {
		scale = l.claim
	}
	return scale + l.floor/4
}

// loadingScale returns a loading that makes a difference to ruin: a quarter, or for a large book its spread.
func (l loss) loadingScale(horizon float64) float64 {
	const usual = 0.25
	if loading := l.spread / math.Sqrt(min(horizon, 1)) / l.outgo; loading > 0 && loading < usual {
		return loading
	}
	return usual
}

// claimScale returns the size of a typical claim, or 1 if there are none.
func claimScale(m risk.Model) float64 {
	claims := m.Typical().Claims
	scale := claims.Max() / 2
	if claims.Law != nil {
		scale = claims.Law.TypicalSize()
	}
	if scale == 0 {
		return 1
	}
	return scale
}
