package dependent

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/dependence"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// maxAtoms limits the atoms of a line that are looked for by name. Any others are found as steep parts of its margin.
const maxAtoms = 2048

// Margins tabulates the lines of a total. A line that holds totals is first read roughly, and then more finely for as long as its error matters.
func Margins(ctx context.Context, c *dependence.Copula, lines []*law.Law, goal dependence.Goal) ([]*dependence.Margin, error) {
	const rounds, finer = 3, 3
	margins, whole, tolerance := make([]*dependence.Margin, len(lines)), 0.0, goal.MarginTolerance()
	for _, l := range lines {
		whole = math.Hypot(whole, roughSpread(l))
	}
	steps, rough := slices.Repeat([]float64{2 * math.Sqrt(tolerance)}, len(lines)), slices.Repeat([]bool{true}, len(lines))
	for round := 1; ; round++ {
		for i, l := range lines {
			if !rough[i] || round > 1 && !l.HasCompound() {
				continue
			}
			err := l.Prepare(ctx)
			if err == nil {
				margins[i], err = margin(ctx, l, whole, steps[i], tolerance)
			}
			if err != nil {
				return nil, cmp.Or(ctx.Err(), fault.In(fmt.Sprintf("Laws[%d]", i), err))
			}
			steps[i] /= finer
		}
		if round == rounds || !slices.ContainsFunc(lines, (*law.Law).HasCompound) {
			return margins, nil
		}
		if rough = dependence.NewTotal(c, margins, goal).Blurred(); !slices.Contains(rough, true) {
			return margins, nil
		}
	}
}

// roughSpread returns about a law's standard deviation or, if that is far larger, its usual size.
func roughSpread(l *law.Law) float64 {
	if l.Constant() {
		return 0
	}
	_, variance := law.RoughMoments([]law.Term{{Count: law.Point(1), Size: l}})
	return min(math.Sqrt(variance), 4*l.RoughSize())
}

// margin tabulates one line of a total of the given spread. The step is a share of that.
func margin(ctx context.Context, l *law.Law, whole, step, tolerance float64) (*dependence.Margin, error) {
	if l.Constant() {
		return dependence.NewMargin(ctx, l, 1, nil, tolerance)
	}
	const smallLine = 4 // times its own spread is the most that a line is measured against
	r := &reading{Law: l, ctx: ctx, centre: l.RoughSize(), scale: min(whole, smallLine*roughSpread(l)), step: step, tolerance: tolerance}
	return dependence.NewMargin(ctx, r, r.centre, atomsOf(r.at(0)), tolerance)
}

// A reading is a line whose totals are read ever more roughly towards its far tail.
// Their atoms may be blurred over a step. That keeps their means, and so the error is of second order in the step.
type reading struct {
	*law.Law
	ctx                            context.Context
	centre, scale, step, tolerance float64
	views                          []*law.Law // for each doubling of the distance from the centre
}

func (r *reading) at(x float64) *law.Law {
	if !r.HasCompound() {
		return r.Law
	}
	const negligibleBelow, negligibleAbove = 1e-2, 1e-4 // of the tolerance
	doublings := min(math.Ilogb(1+max(x-r.centre, 0)/r.scale), 64)
	for k := len(r.views); k <= doublings; k++ {
		request := accuracy.Request{}.WithError(r.tolerance, 4*r.tolerance).WithNegligible(negligibleBelow*r.tolerance, negligibleAbove*r.tolerance)
		r.views = append(r.views, r.Within(r.ctx, request.WithStep(math.Ldexp(r.step*r.scale, k))))
	}
	// A step that is wider than a layer leaves a reading with hardly a digit, and with a bias.
	const mostError = 0.02
	for ; doublings > 0; doublings-- {
		view := r.views[doublings]
		if off, _ := view.Errors(x); off <= mostError*view.Survival(x)+negligibleAbove*r.tolerance {
			break
		}
	}
	return r.views[doublings]
}

func (r *reading) CDF(x float64) float64                        { return r.at(x).CDF(x) }
func (r *reading) Survival(x float64) float64                   { return r.at(x).Survival(x) }
func (r *reading) StopLoss(x float64) float64                   { return r.at(x).StopLoss(x) }
func (r *reading) Errors(x float64) (probability, mean float64) { return r.at(x).Errors(x) }

// atomsOf returns the amounts at which a law has its likeliest atoms, in ascending order.
func atomsOf(l *law.Law) (amounts []float64) {
	atoms := l.PointMasses()
	slices.SortStableFunc(atoms, func(a, b law.Atom) int { return cmp.Compare(b.Prob, a.Prob) })
	for _, atom := range atoms[:min(len(atoms), maxAtoms)] {
		amounts = append(amounts, atom.Value)
	}
	if span, start := l.Span(), l.Bulk().Min(); span > 0 && len(l.Parts) > 0 && l.Survival(start+maxAtoms*span) < 0.01 {
		for k := range maxAtoms {
			amounts = append(amounts, span*(math.Round(start/span)+float64(k)))
		}
	}
	slices.Sort(amounts)
	return amounts
}
