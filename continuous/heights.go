package continuous

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
)

// heights is the defective law of a ladder height under Poisson arrivals, on a lattice.
type heights struct {
	mass  []float64
	above []float64 // the chance of exceeding each point
}

// heights rounds the ladder heights, out to a stencil past the capital.
func (m classical) heights(ctx context.Context, step, capital float64, rounding law.Rounding) (heights, error) {
	points := int(capital/step) + stencilSize + 1
	// Claims that are split keep the integral of their survival function over each step. A compound law,
	// whose every term is split, can only gain by it, and so must be rounded down for a lower bound.
	claimRounding := law.Split
	if rounding == law.Down && m.claims.HasCompound() {
		claimRounding = law.Down
	}
	claims, err := m.claims.Discretize(ctx, step, points+1, claimRounding)
	if err != nil {
		return heights{}, err
	}
	within := claims.Survival()[:points] // the mass of heights within each step, up to a factor
	lifted := make([]float64, points)    // how much of that goes to the upper end
	switch rounding {
	case law.Up:
		lifted = within
	case law.Split:
		if err := addLean(ctx, lifted, m.claims, step); err != nil {
			return heights{}, err
		}
		for k, mass := range within {
			lifted[k] = min(max(mass/2+lifted[k], 0), mass/2)
		}
	}
	factor := m.rate / m.premium * step
	h := heights{make([]float64, points+1), make([]float64, points)}
	beyond := claims.Excess
	for k := points - 1; k >= 0; k-- {
		h.above[k] = factor * (beyond + lifted[k])
		h.mass[k+1] += factor * lifted[k]
		h.mass[k] = factor * (within[k] - lifted[k])
		beyond += within[k]
	}
	h.mass = h.mass[:points]
	return h, nil
}

// addLean adds ∫(s − ½) P(X > (k+s)·step) ds over 0 < s < 1 to each lean[k]: how far the heights within a step lean to its
// upper end. With it the rounding keeps their mean, which lets a step be far larger than the claims.
func addLean(ctx context.Context, lean []float64, claims *law.Law, step float64) error {
	for _, atom := range claims.Atoms {
		if k, s := math.Modf(atom.Value / step); k < float64(len(lean)) {
			lean[int(k)] -= atom.Prob * s * (1 - s) / 2
		}
	}
	for _, part := range claims.Parts {
		if part.IsCompound() { // left level, which is right to second order
			continue
		}
		if err := addPartLean(ctx, lean, part, step); err != nil {
			return err
		}
	}
	return nil
}

func addPartLean(ctx context.Context, lean []float64, part law.Part, step float64) error {
	const steepSteps = 16 // past its start, where a part may vary faster than a step resolves
	alone := law.New(nil, []law.Part{part})
	start, end := part.Min/step, part.Max/step
	breaks := []float64{start, end}
	for distance := 1.0; distance > 1e-12; distance /= 4 {
		breaks = append(breaks, start+distance)
	}
	slices.Sort(breaks)
	for k := math.Floor(start); k < min(end, float64(len(lean))); k++ {
		if int(k)%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		leaning := func(x float64) float64 { return (x - k - 0.5) * alone.Survival(x*step) }
		if k > start+steepSteps && k+1 <= end {
			// The three-point Gauss rule, whose middle point counts for nothing here.
			const gauss, weight = 0.3872983346207417, 5.0 / 18
			left := leaning(k + 0.5 - gauss)
			if left == 0 {
				break
			}
			lean[int(k)] += part.Weight * weight * (left + leaning(k+0.5+gauss))
			continue
		}
		wanted := accuracy{absolute: 1e-11 * alone.Layer(k*step, (k+1)*step) / step}
		if part.Family.Span() > 0 { // bisection would chase every stair
			wanted.absolute = math.Inf(1)
		}
		subdivide(leaning, between(k, k+1, breaks), wanted, func(_, _, piece float64) { lean[int(k)] += part.Weight * piece })
	}
	return nil
}
