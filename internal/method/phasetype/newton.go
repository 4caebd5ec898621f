package phasetype

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

const (
	maxNewtonSteps = 60    // enough to halve an error down to rounding
	imageNoise     = 1e-14 // the relative error of one evaluation of the fixed point's right side
)

// A fixedPoint is the equation α₊ = (α + α₀α₊) E exp((T + tα₊)cW), where α₀ is the chance of a claim of 0.
//
// It has a second root with Σ α₊ = 1, which a small loading brings close: iterations then stall, and the little that
// α₊ lacks of 1 drowns in rounding. But with the adjustment coefficient R and h = (−T − RI)⁻¹t, the right root lies on the
// plane α₊·h = 1 and the wrong one does not. On that plane the equation is well conditioned at any loading.
type fixedPoint struct {
	claims  phases
	premium []node    // the law of cW
	weights []float64 // the size of a unit in each phase: h if on the plane
	lack    []float64 // h − 1, found without subtracting; nil if the plane is not used
}

// renewalLadder returns the ladder law under any waits.
func renewalLadder(ctx context.Context, claims phases, c *risk.Continuous) (ladder, error) {
	coefficient, err := tilt.Coefficient(ctx, risk.Model{Continuous: c})
	if err != nil && !errors.Is(err, tilt.ErrNoRoot) {
		return ladder{}, fault.Unsupportedf("the phase-type method needs an adjustment coefficient: %v", err)
	}
	sizes, premium := c.Claims.Sizes.Law, c.Claims.Waits.Scale(c.PremiumRate)
	edges, err := panelEdges(premium, sizes, claims, coefficient)
	if err != nil {
		return ladder{}, err
	}
	nodes, err := quadratureRule(ctx, premium, edges)
	if err != nil {
		return ladder{}, err
	}
	free := fixedPoint{claims: claims, premium: nodes, weights: claims.sojourns(0).times(ones(len(claims.start)))}
	floats.Scale(1/floats.Min(free.weights), free.weights) // slow phases weigh more, because they decide the tail
	loading := premium.Mean()/sizes.Mean() - 1
	plane, ok := free.onPlane(coefficient, loading)
	if !ok {
		l, err := free.solve(ctx, make([]float64, len(claims.start)), imageNoise)
		l.escapeError = l.startError / l.escape
		return l, err
	}
	l, err := plane.solve(ctx, plane.project(claims.sojourns(0).under(claims.start)), imageNoise)
	if errors.Is(err, fault.ErrUnsupported) {
		// The answer for Poisson arrivals was too poor a guess. Off the plane, Newton's method rises surely from 0, if slowly.
		if l, err = free.solve(ctx, make([]float64, len(claims.start)), 1e-10); err == nil {
			l, err = plane.solve(ctx, plane.project(l.start), imageNoise)
		}
	}
	l.escapeError = l.startError + 16*method.Roundoff*(1+1/loading)*floats.Max(plane.weights)
	return l, err
}

// onPlane returns the equation on the plane. A large loading puts R so near a pole of h
// that the plane is ill defined, but then it is not needed.
func (f *fixedPoint) onPlane(coefficient, loading float64) (plane fixedPoint, ok bool) {
	tilted := f.claims.sojourns(coefficient)
	if tilted == nil {
		return plane, false
	}
	plane = fixedPoint{claims: f.claims, premium: f.premium, weights: ones(len(tilted)), lack: tilted.times(ones(len(tilted)))}
	floats.Scale(coefficient, plane.lack)
	floats.Add(plane.weights, plane.lack)
	// The plane magnifies rounding by h, and the free equation by the inverse of the loading.
	return plane, floats.Max(plane.lack) <= max(100, 10/loading)
}

// project scales a start vector onto the plane, if that is used.
func (f *fixedPoint) project(start []float64) []float64 {
	if f.lack != nil {
		floats.Scale(1/floats.Dot(start, f.weights), start)
	}
	return start
}

func (f *fixedPoint) ladder(start []float64) ladder {
	if f.lack != nil {
		return ladder{claims: f.claims, start: start, escape: floats.Dot(start, f.lack)}
	}
	return ladder{claims: f.claims, start: start, escape: 1 - floats.Sum(start)}
}

// image returns the right side of the equation.
func (f *fixedPoint) image(ctx context.Context, start []float64) ([]float64, error) {
	d := f.ladder(start).exponential()
	from := floats.AddScaledTo(make([]float64, len(start)), f.claims.start, f.claims.zero, start)
	sum := make([]float64, len(start))
	for _, node := range f.premium {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		floats.AddScaled(sum, node.weight, d.State(from, node.at)[:len(sum)])
	}
	return f.project(sum), nil
}

// size returns the weighted 1-norm.
func (f *fixedPoint) size(v []float64) float64 {
	sum := 0.0
	for i, weight := range f.weights {
		sum += math.Abs(v[i]) * weight
	}
	return sum
}

// solve is Newton's method, down to a relative residual. A Jacobian costs an evaluation for each phase,
// so the last one, at first 0, is kept for as long as each step gains a factor of four.
func (f *fixedPoint) solve(ctx context.Context, start []float64, wanted float64) (ladder, error) {
	n := len(start)
	newton, last := newMatrix(n), math.Inf(1)
	for i := range newton {
		newton[i][i] = 1
	}
	for range maxNewtonSteps {
		image, err := f.image(ctx, start)
		if err != nil {
			return ladder{}, err
		}
		residual, scale := floats.SubTo(make([]float64, n), image, start), max(f.size(image), 1e-305)
		noise := wanted * (1 + method.Depth(scale)/4)
		settled := f.size(residual) <= noise*scale && floats.Norm(residual, 1) <= 4*noise*max(floats.Sum(image), 1e-305)
		if !settled && f.size(residual) > last/4 {
			if newton, err = f.linearize(ctx, start, image); err != nil {
				return ladder{}, err
			}
		}
		next, ok := f.advance(start, newton.under(residual), image)
		if !ok {
			break
		}
		if settled {
			l := f.ladder(next)
			for i, row := range newton { // what the noise in each phase of the image grows to
				l.startError += 4 * noise * math.Abs(image[i]) / scale * f.size(row)
			}
			return l, nil
		}
		start, last = next, f.size(residual)
	}
	return ladder{}, errNoConvergence()
}

func errNoConvergence() error {
	return fault.Unsupportedf("the ladder heights do not converge under Newton's method; simulate this model")
}

// advance takes a step, or goes to the image if the step leaves no chance of escape.
// It fails if the step heads for one of the roots that have negative entries.
func (f *fixedPoint) advance(start, step, image []float64) (next []float64, ok bool) {
	for _, next := range [][]float64{floats.AddTo(step, step, start), image} {
		clipped := make([]float64, len(next))
		for i, chance := range next {
			next[i], clipped[i] = max(chance, 0), min(chance, 0)
		}
		if f.lack != nil && f.size(clipped) > 1e-3 {
			break
		}
		if f.ladder(f.project(next)).escape > 0 {
			return next, true
		}
	}
	return nil, false
}

// linearize returns (I − J)⁻¹ for the Jacobian J of the right side.
func (f *fixedPoint) linearize(ctx context.Context, start, image []float64) (newton matrix, err error) {
	n := len(start)
	nudge := 1e-7 * f.size(image) // the root of imageNoise, which balances it against curvature
	if f.lack == nil {
		nudge = min(nudge, 1e-3*f.ladder(start).escape)
	}
	system := mat.NewDense(n, n, nil) // in the units of the weights
	for i := range n {
		moved := slices.Clone(start)
		moved[i] += nudge / f.weights[i]
		if moved, err = f.image(ctx, f.project(moved)); err != nil {
			return nil, err
		}
		for j := range n {
			system.Set(i, j, (image[j]-moved[j])*f.weights[j]/nudge)
		}
		system.Set(i, i, system.At(i, i)+1)
	}
	var inverse mat.Dense
	if inverse.Inverse(system) != nil {
		return nil, errNoConvergence()
	}
	newton = newMatrix(n)
	for i, row := range newton {
		for j := range row {
			row[j] = inverse.At(i, j) * f.weights[i] / f.weights[j]
		}
	}
	return newton, nil
}
