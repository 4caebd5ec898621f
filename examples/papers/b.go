package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/chart"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// chainsB returns the paper's matrices (4.1), which is also (4.2), and (4.3), as printed.
func chainsB() (first, second markov.Chain) {
	amounts := []float64{0, 1, 2, 3}
	return markov.Chain{Values: amounts, P: [][]float64{{0.1, 0.15, 0.3, 0.4}, {0.1, 0.15, 0.4, 0.5}, {0.1, 0.4, 0.3, 0.1}, {0.1, 0.2, 0.4, 0.5}}},
		markov.Chain{Values: amounts, P: [][]float64{{0.1, 0.1, 0.25, 0.4}, {0.15, 0.15, 0.4, 0.5}, {0.1, 0.35, 0.3, 0.2}, {0.16, 0.2, 0.4, 0.5}}}
}

// modelsB returns the paper's two insurers with their rows normalised. The function turns each μ into a Poisson rate.
func modelsB(rate func(mu float64) float64) (steady, random model.Continuous, err error) {
	first, second := chainsB()
	first, err1 := first.Normalize()
	second, err2 := second.Normalize()
	steady = model.Continuous{PremiumRate: 0.088, Claims: model.Poisson(rate(2.5), first)}
	random = model.Continuous{Income: model.Poisson(rate(4), first), Claims: model.Poisson(rate(2), second)}
	return steady, random, errors.Join(err1, err2)
}

func asRate(mu float64) float64 { return mu }

func tableB(ctx context.Context, title string, m model.Continuous, printed [][]float64) (table, error) {
	grid, err := ruin.Table(ctx, m, column(printed, 0), []float64{4, 6, 10}, nil)
	return table{title: title, header: []string{"u", "t = 4", "t = 6", "t = 10"}, printed: printed, ours: values(grid)}, err
}

func tableB41(ctx context.Context) (table, error) {
	steady, _, err := modelsB(asRate)
	if err != nil {
		return table{}, err
	}
	return tableB(ctx, "Paper B, Table 4.1: Markov claims against a premium rate, with rows normalised", steady, [][]float64{
		{2, 0.5420, 0.6150, 0.6250},
		{3, 0.3080, 0.4120, 0.5192},
		{4, 0.1450, 0.2412, 0.3154},
		{5, 0.0840, 0.1502, 0.2442},
		{6, 0.0230, 0.1152, 0.1582},
		{7, 0.0142, 0.0421, 0.1276},
	})
}

func tableB42(ctx context.Context) (table, error) {
	_, random, err := modelsB(asRate)
	if err != nil {
		return table{}, err
	}
	return tableB(ctx, "Paper B, Table 4.2: Markov claims against Markov premiums, with rows normalised", random, [][]float64{
		{2, 0.034, 0.086, 0.185},
		{3, 0.013, 0.048, 0.088},
		{4, 0.011, 0.034, 0.064},
		{5, 0.008, 0.028, 0.042},
		{6, 0.006, 0.013, 0.026},
		{7, 0.004, 0.008, 0.012},
	})
}

func remarksB(ctx context.Context) (table, error) {
	printed, _ := chainsB()
	steady, random, err := modelsB(func(mu float64) float64 { return 1 / mu })
	first, err1 := ruin.Probability(ctx, steady, 2, 4, nil)
	second, err2 := ruin.Probability(ctx, random, 2, 4, nil)
	return table{title: "Paper B, other readings", remarks: []string{
		fmt.Sprintf("matrix (4.1) as printed: %v", printed.Validate()),
		fmt.Sprintf("with each μ as a mean wait, at u = 2 and t = 4: %.4f in Table 4.1, and %.4f in Table 4.2", first.Value, second.Value),
	}}, errors.Join(err, err1, err2)
}

func figuresB(ctx context.Context) ([]figure, error) {
	f := figure{name: "b", options: capitalAxes("Paper B: ruin by t = 4, exact and as printed", false)}
	for i, build := range []func(context.Context) (table, error){tableB41, tableB42} {
		t, err := build(ctx)
		if err != nil {
			return nil, err
		}
		exact := chart.Curve{Label: fmt.Sprintf("exact for table 4.%d", i+1), X: column(t.printed, 0)}
		for row := range exact.X {
			exact.Y = append(exact.Y, t.ours(row, 0))
		}
		f.curves = append(f.curves, exact, chart.Curve{Label: fmt.Sprintf("as printed in table 4.%d", i+1), X: exact.X, Y: column(t.printed, 1), Dashed: true})
	}
	return []figure{f}, nil
}
