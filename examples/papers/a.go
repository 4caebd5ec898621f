package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/chart"
	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
)

func claimsA() dist.Thinned { return dist.Thinned{P: 0.5, Size: dist.Exponential{Rate: 1}} }

// curvesA returns ruin by horizon for the paper's four cases, in the order of its columns and figures.
func curvesA(ctx context.Context, horizons []float64) ([]chart.Curve, error) {
	var curves []chart.Curve
	for _, capital := range []float64{0, 5} {
		for _, theta := range []float64{0.1, 0.25} {
			grid, err := ruin.Table(ctx, periodic(1+theta, claimsA()), []float64{capital}, horizons, nil)
			if err != nil {
				return nil, err
			}
			c := chart.Curve{Label: fmt.Sprintf("u=%v, θ=%v", capital, theta), X: horizons}
			for j := range horizons {
				c.Y = append(c.Y, grid.At(0, j).Value)
			}
			curves = append(curves, c)
		}
	}
	return curves, nil
}

func tableA31(ctx context.Context) (table, error) {
	t := table{title: "Paper A, Table 3.1: ruin within N periods, for exponential claims thinned by half", header: []string{"N"}, printed: [][]float64{
		{5, 0.27869, 0.22771, 0.00560, 0.00393},
		{10, 0.29672, 0.23767, 0.00799, 0.00502},
		{15, 0.30058, 0.23917, 0.00879, 0.00527},
		{20, 0.30167, 0.23947, 0.00906, 0.00533},
		{25, 0.30201, 0.23954, 0.00916, 0.00534},
		{30, 0.30213, 0.23956, 0.00920, 0.00535},
		{35, 0.30217, 0.23956, 0.00922, 0.00535},
		{40, 0.30219, 0.23956, 0.00922, 0.00535},
		{45, 0.30219, 0.23957, 0.00922, 0.00535},
		{50, 0.30219, 0.23957, 0.00923, 0.00535},
		{60, 0.30220, 0.23957, 0.00923, 0.00535},
		{70, 0.30220, 0.23957, 0.00923, 0.00535},
		{80, 0.30220, 0.23957, 0.00923, 0.00535},
	}}
	curves, err := curvesA(ctx, column(t.printed, 0))
	for _, c := range curves {
		t.header = append(t.header, c.Label)
	}
	t.ours = func(row, column int) float64 { return curves[column].Y[row] }
	return t, err
}

func remarksA(ctx context.Context) (table, error) {
	const p, c = 0.5, 1.1
	// Δ₂ as Remark 3.2.5 prints it, at u = 0 and λ = 1. Ruin within three periods is Δ₂ p exp(−3c).
	delta := math.Exp(2*c) + (1-p)*(math.Exp(c)+1-p+2*p*c) + p*(math.Exp(c)*c+(1-p)*c+2*p*c*c)
	weight := p * math.Exp(-3*c)
	three, err1 := discrete.ThinnedExponentialClaims(ctx, claimsA(), c, 0, 3)
	long, err2 := discrete.ThinnedExponentialClaims(ctx, claimsA(), c, 0, 10_000)
	first, err3 := discrete.FirstClaim(claimsA(), c, 0)
	loading, err4 := periodic(c, claimsA()).Loading()
	return table{title: "Paper A, formulas at u = 0 and θ = 0.1", remarks: []string{
		fmt.Sprintf("ruin within 3 periods: %.6f; from the printed Δ₂: %.6f; with −(λpc)²/2 added: %.6f", three.Value, delta*weight, (delta-p*c*p*c/2)*weight),
		fmt.Sprintf("ruin within 10,000 periods: %.6f; Δ overflows from N = %v", long.Value, math.Ceil(math.Log(math.MaxFloat64)/c)),
		fmt.Sprintf("ruin at the first claim: %.6f", first.Value),
		fmt.Sprintf("loading on the expected outgo: %.0f%%", 100*loading),
	}}, errors.Join(err1, err2, err3, err4)
}

func figuresA(ctx context.Context) ([]figure, error) {
	curves, err := curvesA(ctx, wholeNumbers(1, 82))
	if err != nil {
		return nil, err
	}
	var figures []figure
	add := func(subject, yLabel string, curves ...chart.Curve) {
		number := len(figures) + 1
		title := fmt.Sprintf("Paper A, Figure 3.%d: %s", number, subject)
		figures = append(figures, figure{fmt.Sprintf("a-3.%d", number), curves, chart.Options{Title: title, XLabel: "periods N", YLabel: yLabel}})
	}
	for i, c := range curves {
		add("thinned exponential claims", "probability of ruin", c)
		// The last two figures compare shapes, and so rescale each curve.
		curves[i].Y = floats.ScaleTo(make([]float64, len(c.Y)), 1/slices.Max(c.Y), c.Y)
	}
	for pair := range slices.Chunk(curves, 2) {
		add("how soon ruin comes", "share of the ruin within 82 periods", pair...)
	}
	return figures, nil
}
