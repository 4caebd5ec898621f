package copula_test

import (
	"math"
	"slices"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/internal/testkit"
)

func TestBadCopulasAreRefusedWithTheCause(t *testing.T) {
	gaussian := func(rows ...[]float64) copula.Copula { return copula.Gaussian{Correlation: rows} }
	for cause, c := range map[string]copula.Copula{
		"Gaussian.Correlation is empty":    gaussian(),
		"row 1 has 1 entries":              gaussian([]float64{1, 0}, []float64{0}),
		"[1][1] is 2":                      gaussian([]float64{1, 0}, []float64{0, 2}),
		"[0][1] is NaN":                    gaussian([]float64{1, math.NaN()}, []float64{0, 1}),
		"[0][1] is -1.5":                   gaussian([]float64{1, -1.5}, []float64{-1.5, 1}),
		"[1][0] is 0.4, but [0][1] is 0.5": gaussian([]float64{1, 0.5}, []float64{0.4, 1}),
		"least eigenvalue is -0.8":         gaussian([]float64{1, 0.9, -0.9}, []float64{0.9, 1, 0.9}, []float64{-0.9, 0.9, 1}),
		"least eigenvalue is -0.00":        gaussian([]float64{1, 1, 0.1}, []float64{1, 1, 0}, []float64{0.1, 0, 1}),
		"StudentT.DF is 0":                 copula.StudentT{Correlation: [][]float64{{1}}},
		"StudentT.Correlation is empty":    copula.StudentT{DF: 4},
		"Gumbel.Theta is 0.3":              copula.Gumbel{Theta: 0.3},
		"Gumbel.Theta is +Inf":             copula.Gumbel{Theta: math.Inf(1)},
		"Clayton.Theta is -1":              copula.Clayton{Theta: -1},
	} {
		testkit.Refused(t, c.Validate(), ruin.ErrInvalid, cause)
	}
	testkit.Refused(t, gaussian(slices.Repeat([][]float64{{1}}, 257)...).Validate(), ruin.ErrTooLarge, "257 rows")
}

func TestSingularMatricesHold(t *testing.T) {
	for _, rows := range [][][]float64{
		{{1, 1}, {1, 1}},
		{{1, -1}, {-1, 1}},
		{{1, -0.5, -0.5}, {-0.5, 1, -0.5}, {-0.5, -0.5, 1}},
		{{1, 0, math.Sqrt2 / 2}, {0, 1, math.Sqrt2 / 2}, {math.Sqrt2 / 2, math.Sqrt2 / 2, 1}},
	} {
		if err := (copula.Gaussian{Correlation: rows}).Validate(); err != nil {
			t.Error(err)
		}
	}
}
