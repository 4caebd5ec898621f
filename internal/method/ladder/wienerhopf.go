package ladder

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
)

// A netLoss is the law of one period's claim less its premium, Z, in lattice points.
type netLoss struct {
	gains  []float64 // gains[r] = P(Z = r − len(gains)), from the largest gain to −1
	losses []float64 // losses[k] = P(Z = k), from 0 to some K
	tail   float64   // P(Z > K)
	excess float64   // Σ P(Z > k) over k ≥ K
}

// newNetLoss needs claims on at least as many points as the premium.
func newNetLoss(ctx context.Context, claims law.Lattice, premium []float64) (netLoss, error) {
	most := len(premium) - 1
	reversed := slices.Clone(premium)
	slices.Reverse(reversed)
	masses := make([]float64, len(claims.Mass))
	if _, err := conv.NewFilter(reversed, conv.Options{Direct: true}).Apply(ctx, masses, claims.Mass, 0); err != nil {
		return netLoss{}, err
	}
	z := netLoss{gains: masses[:most], losses: masses[most:]}
	tail, excess := claims.Tail, claims.Excess
	for i, chance := range reversed {
		z.tail, z.excess = z.tail+chance*tail, z.excess+chance*excess
		tail += claims.Mass[len(claims.Mass)-1-i]
		excess += tail
	}
	return z, nil
}

// cut returns the same law, held in full only up to the given loss.
func (z netLoss) cut(last int) netLoss {
	for k := len(z.losses) - 1; k > last; k-- {
		z.tail += z.losses[k]
		z.excess += z.tail
	}
	z.losses = z.losses[:last+1]
	return z
}

// profitable reports whether the mean is below zero.
func (z netLoss) profitable() bool {
	gain := 0.0
	for r, chance := range z.gains {
		gain += float64(len(z.gains)-r) * chance
	}
	return z.cut(0).excess < gain
}

// coarsened returns the law in the largest unit of which every value is a multiple, and that unit.
// The ladder equations have solutions that never die out if the unit is more than 1.
func (z netLoss) coarsened() (netLoss, int) {
	unit := 0
	for i, chance := range slices.Concat(z.gains, z.losses) {
		for other := max(i-len(z.gains), len(z.gains)-i); chance > 0 && other > 0; {
			unit, other = other, unit%other
		}
	}
	const multiples = 8 // that must be held before the tail is taken to share the unit
	if unit <= 1 || z.tail > 0 && len(z.losses) < multiples*unit {
		return z, 1
	}
	z = z.cut((len(z.losses) - 1) / unit * unit)
	out := netLoss{tail: z.tail, excess: z.excess / float64(unit)}
	for r := len(z.gains) % unit; r < len(z.gains); r += unit {
		out.gains = append(out.gains, z.gains[r])
	}
	for k := 0; k < len(z.losses); k += unit {
		out.losses = append(out.losses, z.losses[k])
	}
	return out, unit
}

// descents solves for the other ladder: h_j = P(Z = −j) + Σ g_i h_{j+i}, the chance that the first level at or below
// the start is j below it, given the chances g of the heights.
//
// In a profitable walk h sums to 1. Scaling it so takes away the one error that would otherwise shrink slowly at a small loading.
func (z netLoss) descents(ctx context.Context, up []float64) ([]float64, error) {
	source := append(slices.Clone(z.gains), z.losses[0])
	down, _, err := conv.Renewal(ctx, up[:min(len(up), len(source))], source, conv.Options{Direct: true})
	slices.Reverse(down)
	floats.Scale(1/floats.Sum(down), down)
	return down, err
}

// ascents solves g_k = P(Z = k) + Σ h_j g_{k+j} downwards from K.
//
// With D_j = Σ h_i over i > j, the equations sum to Σ D_j g_{k+j} = P(Z ≥ k),
// which gives the heights past K their exact weight, however heavy the tail.
func (z netLoss) ascents(ctx context.Context, down []float64) (Heights, error) {
	deeper := law.Lattice{Mass: down}.Survival()
	depth, moment := floats.Sum(deeper), 0.0
	for j, chance := range deeper {
		moment += float64(j) * chance
	}
	past := z.tail / depth
	source := slices.Clone(z.losses[1:])
	slices.Reverse(source)
	n := min(len(source), len(deeper))
	floats.AddScaled(source[:n], past, deeper[:n])
	floats.Scale(1/deeper[0], source)
	kernel := floats.ScaleTo(make([]float64, len(down)), 1/deeper[0], down)
	kernel[0] = 0 // dividing by D_0 = 1 − h_0 has taken it to the other side
	up, _, err := conv.Renewal(ctx, kernel, source, conv.Options{Direct: true})
	up = append(up, 0)
	slices.Reverse(up)
	return Heights{up, law.Lattice{Mass: up, Tail: (z.excess + past*moment) / depth}.Survival()}, err
}

// maxRounds ends an iteration that converges too slowly. What is left goes into the error.
const maxRounds = 300

// settled is a change from one round to the next that is only rounding, once it has stopped falling.
const settled = 1e-12

// ladders alternates between the two ladders until they agree to the tolerance, or to rounding. It returns both, and their relative error.
func (z netLoss) ladders(ctx context.Context, tolerance float64) (up Heights, down []float64, uncertainty float64, err error) {
	up.Mass = []float64{0}
	change := math.Inf(1)
	for range maxRounds {
		next, err := z.descents(ctx, up.Mass)
		if err == nil {
			up, err = z.ascents(ctx, next)
		}
		if err != nil {
			return Heights{}, nil, 0, err
		}
		previous := change
		if down != nil {
			change = floats.Distance(next[1:], down[1:], 1) / floats.Sum(next[1:])
		}
		down = next
		if change <= 2*method.Epsilon || change >= previous && change < settled { // settled, or down to rounding
			return up, down, change, nil
		}
		// The changes to come are summed as a geometric series, or as a million of the last if they have not begun to fall.
		if uncertainty = change / max(1-change/previous, 1e-6); uncertainty <= tolerance && previous < math.Inf(1) {
			break
		}
	}
	return up, down, uncertainty, nil
}

// Ascending returns the ladder heights of a walk with a net profit, in the largest unit of which all its moves are multiples.
// It also returns their relative error. The claims must be on at least as many points as the premium.
func Ascending(ctx context.Context, claims law.Lattice, premium []float64) (up Heights, unit int, uncertainty float64, err error) {
	z, err := newNetLoss(ctx, claims, premium)
	if err != nil {
		return Heights{}, 0, 0, err
	}
	z, unit = z.coarsened()
	up, _, uncertainty, err = z.ladders(ctx, 0)
	return up, unit, uncertainty, err
}
