package lobatto_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/numeric/lobatto"
	"github.com/goruin/ruin/internal/testkit"
)

func TestFindsAJumpAnywhere(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		at := rapid.Float64Range(1e-3, 1-1e-3).Draw(t, "jump")
		step := func(x float64) float64 { return max(math.Copysign(1, at-x), 0) }
		area, _ := lobatto.Integrand{F: step}.Integrate(t.Context(), []float64{0, 1}, 1e-10)
		testkit.Near(t, "the area under a step", area[0], at, 1e-8)
		atom, _ := lobatto.Integrand{F: math.Exp, Survival: step}.Integrate(t.Context(), []float64{0, 1}, 1e-10)
		testkit.Near(t, "the mean under an atom", atom[0], math.Exp(at), 1e-8)
	})
}

func TestInterpolatesAPolynomial(t *testing.T) {
	polynomial, values := func(x float64) float64 { return x + math.Pow(x, lobatto.Order-1) }, lobatto.Points(0, 2)
	for i, x := range values {
		values[i] = polynomial(x)
	}
	for _, x := range []float64{1e-30, 0.3, 1, 2} {
		testkit.Near(t, "the value", lobatto.Interpolate(&values, 0, 2, x), polynomial(x), 1e-12)
	}
}
