package ladder

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
)

// Heights is the law of the amount by which the total loss first passes its starting level, on a lattice.
// It is defective: the missing mass is the chance that this never happens.
type Heights struct {
	Mass     []float64
	Survival []float64 // P(height > k), finite heights only
}

// A Maximum is the law of the greatest total loss, which is compound geometric.
type Maximum struct {
	Survival    []float64
	noise, tilt float64
}

// Noise bounds what FFTs have put Survival[k] off by.
func (m Maximum) Noise(k int) float64 { return m.noise * math.Exp(-m.tilt*float64(k)) }

// Sum solves the renewal equation on so many points, under the tilt that makes the heights a proper law and so the solution level.
func (h Heights) Sum(ctx context.Context, points int, o conv.Options) (Maximum, error) {
	const maxDepth = 740 // the logarithm of the range of a float64 below 1
	mass, source := law.Lattice{Mass: h.Mass}.Trimmed(), make([]float64, points)
	copy(source, h.Survival)
	o.Tilt = adjustmentCoefficient(mass, maxDepth/float64(points))
	survival, noise, err := conv.Renewal(ctx, mass[:min(points, len(mass))], source, o)
	return Maximum{survival, noise, o.Tilt}, err
}

// adjustmentCoefficient returns the largest tilt, up to most, under which the masses still sum to less than 1.
func adjustmentCoefficient(mass []float64, most float64) float64 {
	const precision = 1e-3 // of the tilt, or of its effect on the last mass
	defective := func(tilt float64) bool {
		sum, ratio := 0.0, math.Exp(tilt)
		for _, chance := range slices.Backward(mass) {
			sum = sum*ratio + chance
		}
		return sum < 1-1e-12 // by more than the rounding of the sum
	}
	if defective(most) {
		return most
	}
	tilt := 0.0
	for step := most / 2; step*float64(len(mass)) > precision && step > precision*tilt; step /= 2 {
		if defective(tilt + step) {
			tilt += step
		}
	}
	return tilt
}
