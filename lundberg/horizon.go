package lundberg

import (
	"math"

	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/model"
)

// HorizonBound returns a proven bound on ruin within the horizon T, which is never above [Bound]:
//
//	the least over t > 0 of β(t) e^{−tu + T max(κ(t), 0)},
//
// where κ is the cumulant of claims less premiums per period or unit of time, and β(t) the [OvershootWeight] at the tilt t.
// It needs a light tail but no net profit. At a horizon of [model.Forever] it is [Bound].
func HorizonBound(m model.Model, capital, horizon float64) (float64, error) {
	in, err := newInsurer(m, capital)
	if err != nil {
		return 0, err
	}
	if err := in.CheckTable([]float64{capital}, []float64{horizon}); err != nil || horizon == 0 {
		return 0, err
	}
	least, err := in.bound(capital)
	switch {
	case risk.Endless(horizon) || err == nil && least == 0:
		return least, err
	case in.walk.Claims.Limit() == 0:
		return 0, tilt.HeavyClaims()
	case err != nil:
		least = 1
	}
	envelopes := in.envelopes()
	if credited, ok := in.credited(capital); ok {
		envelopes = append(envelopes, credited)
	}
	for _, e := range envelopes {
		least = min(least, e.search(capital, horizon))
	}
	return least, nil
}

// search returns the least bound over all tilts. Below its range the bound is all but 1.
func (e envelope) search(capital, horizon float64) float64 {
	hi := e.steepest()
	lo := max(min(1e-3/(capital+e.walk.Claims.Scale()), hi/1e6), hi/1e30)
	return probability(leastOver(func(t float64) float64 { return e.logBound(t, capital, horizon) }, lo, hi))
}

// steepest returns the greatest tilt worth trying. Far beyond it, the rounding of t × claim would decide the bound.
func (in *insurer) steepest() float64 {
	claims := in.walk.Claims
	t := min(claims.Limit(), 1e4/claims.Scale())
	if most := claims.Max(); most <= math.MaxFloat64 {
		return min(t, 1e9/most)
	}
	return t
}
