package sample

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
)

// Ladder returns the sampler of ladder heights, whose density is proportional to the claims' survival function S.
// It draws from the density S(x) e^{tilt·x} up to top, together with the given mass at +Inf, rescaled. The tilt is not negative.
//
// Since S falls, a staircase bounds that density from above, and another from below spares most candidates a call of S.
func Ladder(ctx context.Context, claims *law.Law, top, tilt, beyond float64) (Sampler, error) {
	type bin struct{ from, width, logHigh, logLow float64 }
	logSurvival := func(x float64) float64 { return numeric.Log(claims.Survival(x)) }
	bins, weights := []bin{{from: math.Inf(1)}}, []float64{beyond}
	allowedWaste := 1e-4 * claims.LimitedMean(top) // between the two bounds of one bin
	var cover func(a, b float64)
	cover = func(a, b float64) {
		s := bin{a, b - a, logSurvival(a) + tilt*b, logSurvival(b) + tilt*a}
		waste := s.width * math.Exp(s.logHigh) * -math.Expm1(s.logLow-s.logHigh)
		if middle := a + s.width/2; waste > allowedWaste && a < middle && middle < b && ctx.Err() == nil {
			cover(a, middle)
			cover(middle, b)
			return
		}
		bins, weights = append(bins, s), append(weights, s.width*math.Exp(s.logHigh))
	}
	cover(0, top)
	return rejection(weights, func(dst, allowances *lanes.Row, picks *[lanes.Width]int32) {
		for lane, u := range dst {
			s := &bins[picks[lane]]
			x, bar := s.from+float64(u*s.width), s.logHigh-allowances[lane]
			if dst[lane] = x; s.logLow <= bar && logSurvival(x)+float64(tilt*x) <= bar {
				dst[lane] = lanes.Rejected
			}
		}
	}), ctx.Err()
}
