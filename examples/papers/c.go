package main

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/chart"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// modelC is the paper's example, under interest that is exponential with the rate λ.
func modelC(lambda float64) model.Periodic {
	return model.Periodic{
		Premium:  markov.Chain{Values: []float64{2, 4}, P: [][]float64{{0.4, 0.6}, {0.35, 0.65}}},
		Claims:   markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0.45, 0.55}, {0.5, 0.5}}},
		Interest: dist.Exponential{Rate: lambda},
	}
}

// boundsC evaluates a bound at each capital.
func boundsC(bound func(model.Model, float64) (float64, error), lambda float64, capitals []float64) (bounds []float64, err error) {
	bounds = make([]float64, len(capitals))
	for i := 0; i < len(capitals) && err == nil; i++ {
		bounds[i], err = bound(modelC(lambda), capitals[i])
	}
	return bounds, err
}

func coefficientsC(context.Context) (table, error) {
	byState, err := lundberg.StateCoefficients(modelC(1))
	return table{
		title:   "Paper C, section 5: the coefficient of each pair of states",
		header:  []string{"pair", "R"},
		printed: [][]float64{{1, 1.37028}, {2, 4.41653}, {3, 4.59722}, {4, 5.14537}},
		ours:    func(pair, _ int) float64 { return byState[pair/2][pair%2] },
	}, err
}

func tableC1(context.Context) (table, error) {
	t := table{title: "Paper C, Table 1: the bound of Theorem 4.1, under exponential interest", header: []string{"u"}, printed: [][]float64{
		{1, 0.107175447, 0.135827694, 0.429254335},
		{1.5, 0.041905547, 0.050104894, 0.410015675},
		{2, 0.01725255, 0.01991452, 0.399954849},
		{2.5, 0.00734946, 0.00828553, 0.393771005},
		{3, 0.003207691, 0.003555534, 0.389585629},
		{3.5, 0.001425626, 0.001560221, 0.38656486},
		{4, 0.000642584, 0.000696301, 0.384282043},
		{4.5, 0.00029291, 0.00031488, 0.382496226},
		{5, 0.00013475, 0.000143915, 0.381061052},
		{5.5, 6.24655e-5, 6.63519e-5, 0.379882489},
		{6, 2.91447e-5, 3.08155e-5, 0.378897365},
	}}
	var columns [][]float64
	for _, lambda := range []float64{1, 0.5, 0.25} {
		bounds, err := boundsC(lundberg.InductiveBound, lambda, column(t.printed, 0))
		if err != nil {
			return t, err
		}
		t.header, columns = append(t.header, fmt.Sprintf("λ = %v", lambda)), append(columns, bounds)
	}
	t.ours = func(row, column int) float64 { return columns[column][row] }
	return t, nil
}

func remarksC(ctx context.Context) (table, error) {
	coefficient, err1 := lundberg.Coefficient(modelC(1))
	bound, err2 := ruin.Bound(modelC(1), 1)
	truth, err3 := ruin.Probability(ctx, modelC(1), 1, ruin.Forever, &ruin.Options{Tolerance: 1e-4})
	return table{title: "Paper C, beyond its bound", remarks: []string{
		fmt.Sprintf("the true decay rate, without interest: %.6f", coefficient),
		fmt.Sprintf("at u = 1 and λ = 1, our tightest bound is %.4f, and ultimate ruin is %.4f", bound, truth.Value),
	}}, errors.Join(err1, err2, err3)
}

func figuresC(ctx context.Context) ([]figure, error) {
	capitals := floats.Span(make([]float64, 13), 1, 4)
	grid, err := ruin.Table(ctx, modelC(1), capitals, []float64{ruin.Forever}, &ruin.Options{Tolerance: 0.01})
	inductive, err1 := boundsC(lundberg.InductiveBound, 1, capitals)
	tightest, err2 := boundsC(ruin.Bound, 1, capitals)
	if err := errors.Join(err, err1, err2); err != nil {
		return nil, err
	}
	return []figure{{"c", []chart.Curve{
		byCapital("ultimate ruin", grid),
		{Label: "the bound of Theorem 4.1", X: capitals, Y: inductive, Dashed: true},
		{Label: "our tightest bound", X: capitals, Y: tightest, Dashed: true},
	}, capitalAxes("Paper C: ruin and its bounds, under exponential interest with λ = 1", true)}}, nil
}
