package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// The zeta exponent that the paper prints, and the one that gives the mean of 1/3 that it intends.
const printedExponent, intendedExponent = 3.17988, 3.067987

// ruinD is the paper's question: ruin within 20 periods, at a premium of 1.
func ruinD(ctx context.Context, claims dist.Law, mostCapital int) (*model.Grid, error) {
	return discrete.Table(ctx, periodic(1, claims), wholeNumbers(0, mostCapital), []float64{20}, nil)
}

// tableD sets our recursion and our closed form beside the paper's two rows, which the table here has as columns.
func tableD(ctx context.Context, t table, claims dist.Law) (table, error) {
	recursion, err1 := discrete.Recursion(ctx, periodic(1, claims), column(t.printed, 0), []float64{20}, nil)
	closed, err2 := ruinD(ctx, claims, len(t.printed)-1)
	t.header = []string{"u", "recursion", "closed form"}
	t.ours = func(row, column int) float64 { return []*model.Grid{recursion, closed}[column].At(row, 0).Value }
	return t, errors.Join(err1, err2)
}

func tableD1(ctx context.Context) (table, error) {
	return tableD(ctx, table{title: "Paper D, Table 1: ruin within 20 periods, for geometric claims", printed: [][]float64{
		{0, 0.111096, 0.111096},
		{1, 0.0370265, 0.0370265},
		{2, 0.012339, 0.012339},
		{3, 0.004111, 0.004111},
		{4, 0.001369, 0.001369},
		{5, 0.000456, 0.000456},
	}}, dist.Geometric{P: 0.75})
}

func tableD2(ctx context.Context) (table, error) {
	return tableD(ctx, table{title: "Paper D, Table 2: the same for exponential claims, under the paper's swapped labels", printed: [][]float64{
		{0, 0.05952, 0.049583},
		{1, 0.003543, 0.002951},
		{2, 2.11e-4, 1.76e-4},
		{3, 1.26e-5, 1.05e-5},
		{4, 7.47e-7, 6.22e-7},
		{5, 4.45e-8, 3.70e-8},
	}}, dist.Exponential{Rate: 3})
}

func remarksD(context.Context) (table, error) {
	t := table{title: "Paper D, zeta claims"}
	for _, exponent := range []float64{printedExponent, intendedExponent} {
		mean, err := dist.Zeta{S: exponent}.Mean()
		if err != nil {
			return t, err
		}
		t.remarks = append(t.remarks, fmt.Sprintf("the exponent %v gives a mean of %.6f", exponent, mean))
	}
	return t, nil
}

func figuresD(ctx context.Context) ([]figure, error) {
	f := figure{name: "d-1", options: capitalAxes("Paper D, Figure 1: a light and a heavy tail, within 20 periods", true)}
	for _, claims := range []struct {
		label string
		law   dist.Law
	}{
		{"geometric, mean 1/3", dist.Geometric{P: 0.75}},
		{"zeta, as printed", dist.Zeta{S: printedExponent}},
		{"zeta, mean 1/3", dist.Zeta{S: intendedExponent}},
	} {
		grid, err := ruinD(ctx, claims.law, 10)
		if err != nil {
			return nil, err
		}
		f.curves = append(f.curves, byCapital(claims.label, grid))
	}
	return []figure{f}, nil
}
