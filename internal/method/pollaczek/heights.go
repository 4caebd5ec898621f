package pollaczek

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/classical"
	"github.com/goruin/ruin/internal/method/ladder"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/refine"
)

// roundHeights rounds the ladder heights, out to a stencil past the capital.
func roundHeights(ctx context.Context, m classical.Model, step, capital float64, rounding law.Rounding) (ladder.Heights, error) {
	points := int(capital/step) + refine.StencilSize + 1
	// Claims that are split keep the integral of their survival function over each step. A compound law,
	// whose every term is split, can only gain by it, and so must be rounded down for a lower bound.
	claimRounding := law.Split
	if rounding == law.Down && m.Claims.HasCompound() {
		claimRounding = law.Down
	}
	claims, err := m.Claims.Discretize(ctx, step, points+1, claimRounding)
	if err != nil {
		return ladder.Heights{}, err
	}
	within := claims.Survival()[:points] // the mass of heights within each step, up to a factor
	lifted := make([]float64, points)    // how much of that goes to the upper end
	switch rounding {
	case law.Up:
		if m.Claims.HasCompound() {
			claims.Excess += addErrors(within, m.Claims.Within(ctx, law.DefaultView().Accuracy.WithStep(step)), step)
		}
		lifted = within
	case law.Split:
		if err := addMoments(ctx, lifted, m.Claims, step); err != nil {
			return ladder.Heights{}, err
		}
		for k, mass := range within {
			lifted[k] = min(max(mass/2+lifted[k], 0), mass/2)
		}
	}
	factor := m.Rate / m.Premium * step
	h := ladder.Heights{Mass: make([]float64, points+1), Survival: make([]float64, points)}
	beyond := claims.Excess
	for k := points - 1; k >= 0; k-- {
		h.Survival[k] = factor * (beyond + lifted[k])
		h.Mass[k+1] += factor * lifted[k]
		h.Mass[k] = factor * (within[k] - lifted[k])
		beyond += within[k]
	}
	h.Mass = h.Mass[:points]
	return h, nil
}

// addErrors raises the mean of the survival function over each step by the error of the totals among the claims,
// and returns that of what lies beyond.
func addErrors(within []float64, claims *law.Law, step float64) (beyond float64) {
	for k := range within {
		_, next := claims.Errors(float64(k+1) * step)
		within[k], beyond = within[k]+beyond+next/step, next/step
	}
	return beyond
}

// addMoments adds ∫(s − ½) P(X > (k+s)·step) ds over 0 < s < 1 to each moments[k]: the first moment of the heights within a step,
// about its middle. With it the rounding keeps their mean, which lets a step be far larger than the claims.
func addMoments(ctx context.Context, moments []float64, claims *law.Law, step float64) error {
	for _, atom := range claims.Atoms {
		if k, s := math.Modf(atom.Value / step); k < float64(len(moments)) {
			moments[int(k)] -= atom.Prob * s * (1 - s) / 2
		}
	}
	for _, part := range claims.Parts {
		if part.IsCompound() { // left level, which is right to second order
			continue
		}
		if err := addPartMoments(ctx, moments, part, step); err != nil {
			return err
		}
	}
	return nil
}

func addPartMoments(ctx context.Context, moments []float64, part law.Part, step float64) error {
	const steepSteps = 16 // past its start, where a part may vary faster than a step resolves
	alone := law.New(nil, []law.Part{part})
	start, end := part.Min/step, part.Max/step
	breaks := []float64{start, end}
	for distance := 1.0; distance > 1e-12; distance /= 4 {
		breaks = append(breaks, start+distance)
	}
	slices.Sort(breaks)
	for k := math.Floor(start); k < min(end, float64(len(moments))); k++ {
		if int(k)%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		integrand := func(x float64) float64 { return (x - k - 0.5) * alone.Survival(x*step) }
		if k > start+steepSteps && k+1 <= end {
			// The three-point Gauss rule, whose middle point counts for nothing here.
			const gauss, weight = 0.3872983346207417, 5.0 / 18
			left := integrand(k + 0.5 - gauss)
			if left == 0 {
				break
			}
			moments[int(k)] += part.Weight * weight * (left + integrand(k+0.5+gauss))
			continue
		}
		wanted := numeric.Accuracy{Absolute: 1e-11 * alone.Layer(k*step, (k+1)*step) / step}
		if part.Family.Span() > 0 { // bisection would chase every stair
			wanted.Absolute = math.Inf(1)
		}
		numeric.Subdivide(integrand, numeric.Between(k, k+1, breaks), wanted, func(_, _, piece float64) { moments[int(k)] += part.Weight * piece })
	}
	return nil
}
