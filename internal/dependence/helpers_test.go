package dependence

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/internal/numeric"
)

// A line is a law in closed form.
type line struct {
	cdf, survival, stopLoss func(float64) float64
	least, most, typical    float64
	atoms                   []float64
}

func (l line) CDF(x float64) float64           { return l.cdf(x) }
func (l line) Survival(x float64) float64      { return l.survival(x) }
func (l line) StopLoss(x float64) float64      { return l.stopLoss(x) }
func (l line) Min() float64                    { return l.least }
func (l line) Max() float64                    { return l.most }
func (line) Errors(float64) (float64, float64) { return 0, 0 }

func logNormal(mu, sigma float64) line {
	score := func(x float64) float64 { return (math.Log(x) - mu) / sigma }
	return line{
		cdf: func(x float64) float64 { return numeric.NormalTail(-score(x)) }, survival: func(x float64) float64 { return numeric.NormalTail(score(x)) },
		stopLoss: func(x float64) float64 {
			return math.Exp(mu+sigma*sigma/2)*numeric.NormalTail(score(x)-sigma) - x*numeric.NormalTail(score(x))
		},
		most: math.Inf(1), typical: math.Exp(mu),
	}
}

// normal has a mean of 10 deviations, so that none of it is negative.
func normal(sigma float64) line {
	d := distuv.Normal{Mu: 10 * sigma, Sigma: sigma}
	return line{
		cdf: d.CDF, survival: func(x float64) float64 { return d.CDF(2*d.Mu - x) }, most: math.Inf(1), typical: d.Mu,
		stopLoss: func(x float64) float64 { return sigma*sigma*d.Prob(x) - (x-d.Mu)*d.CDF(2*d.Mu-x) },
	}
}

func pareto(shape float64) line {
	return line{
		cdf: func(x float64) float64 { return -math.Expm1(-shape * math.Log1p(x)) }, survival: func(x float64) float64 { return math.Pow(1+x, -shape) },
		stopLoss: func(x float64) float64 { return math.Pow(1+x, 1-shape) / max(shape-1, 0) }, most: math.Inf(1), typical: 1,
	}
}

// finite takes each of the ascending values with its probability.
func finite(values, probs []float64) line {
	mean := func(f func(value, x float64) float64) func(float64) float64 {
		return func(x float64) (sum float64) {
			for i, value := range values {
				sum += probs[i] * f(value, x)
			}
			return sum
		}
	}
	above := func(value, x float64) float64 { return math.Ceil(min(max(value-x, 0), 1)) }
	return line{
		cdf: mean(func(value, x float64) float64 { return 1 - above(value, x) }), survival: mean(above),
		stopLoss: mean(func(value, x float64) float64 { return max(value-x, 0) }),
		least:    values[0], most: slices.Max(values), typical: slices.Max(values), atoms: values,
	}
}

// thinned is 0 but with the chance p.
func thinned(p float64, l line) line {
	return line{
		cdf: func(x float64) float64 { return 1 - p*l.survival(x) }, survival: func(x float64) float64 { return p * l.survival(x) },
		stopLoss: func(x float64) float64 { return p * l.stopLoss(x) }, most: l.most, typical: l.typical, atoms: []float64{0},
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func totalOf(c *Copula, goal Goal, lines ...line) *Total {
	var margins []*Margin
	for _, l := range lines {
		margins = append(margins, must(NewMargin(context.Background(), l, l.typical, l.atoms, goal.MarginTolerance())))
	}
	return NewTotal(c, margins, goal)
}

func tableOf(c *Copula, goal Goal, lines ...line) *Table {
	mean := 0.0
	for _, l := range lines {
		mean += l.stopLoss(0)
	}
	return must(totalOf(c, goal, lines...).Table(context.Background(), mean))
}

// matrix returns the correlations that a function gives below the diagonal.
func matrix(n int, below func(i, j int) float64) [][]float64 {
	m := make([][]float64, n)
	for i := range m {
		m[i] = slices.Repeat([]float64{1}, n)
		for j := range i {
			m[i][j] = below(i, j)
			m[j][i] = m[i][j]
		}
	}
	return m
}

func equal(n int, correlation float64) [][]float64 {
	return matrix(n, func(int, int) float64 { return correlation })
}

// uneven has no single factor from four lines on.
func uneven(n int) [][]float64 {
	return matrix(n, func(i, j int) float64 {
		if i%3 == j%3 {
			return 0.5
		}
		return 0.25
	})
}

// near requires a value to lie within four of its errors of the truth, and the error to be at most a share of that.
func near(t *testing.T, name string, value, err, truth, share float64) {
	t.Helper()
	if !(math.Abs(value-truth) <= 4*err+1e-12*truth && err <= share*truth+1e-11) {
		t.Errorf("%s = %.10g ± %.2g, want %.10g with an error of at most %.2g", name, value, err, truth, share*truth)
	}
}
