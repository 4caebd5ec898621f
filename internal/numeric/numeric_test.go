package numeric_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/testkit"
)

func TestIntegrals(t *testing.T) {
	testkit.Near(t, "singular", numeric.Integrate(math.Sqrt, 0, 1), 2.0/3, 1e-14)
	testkit.Near(t, "kink", numeric.Integrate(func(x float64) float64 { return math.Abs(x - 0.3) }, 0, 1), 0.29, 1e-14)
	testkit.Near(t, "slow tail", numeric.IntegrateTail(func(x float64) float64 { return math.Pow(x, -1.01) }, 1, 0), 100, 1e-11)
	testkit.Near(t, "divergent", numeric.IntegrateTail(func(x float64) float64 { return 1 / x }, 1, 0), math.Inf(1), 0)
}

func TestSubdivideVisitsInOrderAndStopsEarly(t *testing.T) {
	pieces := func(wanted numeric.Accuracy) (count int) {
		reached, sum := 0.0, 0.0
		numeric.Subdivide(math.Sqrt, []float64{0, 1, 4}, wanted, func(from, to, integral float64) {
			testkit.Near(t, "the start of a piece", from, reached, 0)
			count, reached, sum = count+1, to, sum+integral
		})
		testkit.Near(t, "the end", reached, 4, 0)
		testkit.Near(t, "the integral", sum, 16.0/3, 1e-14+wanted.Absolute+2*wanted.Relative)
		return count
	}
	if full := pieces(numeric.Accuracy{}); pieces(numeric.Accuracy{Absolute: 1e-6}) >= full || pieces(numeric.Accuracy{Relative: 1e-6}) >= full {
		t.Error("a rough accuracy saves no pieces")
	}
}

func TestSearchesAtAnyScale(t *testing.T) {
	for _, want := range []float64{1e-200, 0.3, 1e150} {
		testkit.Near(t, "least", numeric.Least(func(x float64) bool { return x >= want }, 0, math.Inf(1)), want, 0)
		testkit.Near(t, "root", numeric.Root(func(x float64) float64 { return math.Expm1(x/want - 1) }, 1e-300, 1e300), want, 1e-15)
	}
	twoDips := func(x float64) float64 { return min((x-80)*(x-80), 1e4*(x-0.5)*(x-0.5)/(x*x+1)-1e4) }
	testkit.Near(t, "lowest", numeric.Lowest(twoDips, 0, 100, 100, 1e-6), 0.5, 1e-5)
	testkit.Near(t, "end of a flat stretch", numeric.Lowest(func(x float64) float64 { return max(x-2.6, 0) }, 0.08, 1e9, 1, 1e-6), 2.6, 1e-5)
	for _, want := range []float64{0.3, 7, 1e4, 1e40} {
		betweenFlats := func(x float64) float64 { return min(want*want/(x*x)-2*want/x, 1) }
		testkit.Near(t, "far below the end", numeric.Lowest(betweenFlats, 0.01, 1e150, 1, 1e-6), want, 1e-5)
	}
	testkit.Near(t, "least at 0", numeric.Lowest(math.Sqrt, 0, 1, 1, 1e-6), 0, 0)
}

func TestLogBinomialAgainstBigIntegers(t *testing.T) {
	for _, c := range [][2]int64{{0, 5}, {5, 5}, {3, 40}, {17, 40}, {4990, 10_000}, {100, 10_000}} {
		mantissa := new(big.Float)
		exponent := new(big.Float).SetInt(new(big.Int).Binomial(c[1], c[0])).MantExp(mantissa)
		fraction, _ := mantissa.Float64()
		want := math.Log(fraction) + float64(int64(exponent)-c[1])*math.Ln2
		testkit.Near(t, "log binomial", numeric.LogBinomial(float64(c[0]), float64(c[1]), 0.5), want, 4e-15)
	}
}
