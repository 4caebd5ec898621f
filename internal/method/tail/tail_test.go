package tail_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

func holds(t testkit.T, name string, e model.Estimate, want float64) {
	t.Helper()
	if slack := 1e-11 * want; !(math.Abs(e.Value-want) <= e.Error+slack && e.Lower <= want+slack && e.Upper >= want-slack) {
		t.Fatalf("%s is %#v, want %v", name, e, want)
	}
}

// A geometric number of exponential claims is exponential again, given that it is positive.
func TestMeasuresOfAGeometricTotal(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		claims, unit := math.Pow(10, rapid.Float64Range(-9, 8).Draw(t, "digits of the claims")), rapid.SampledFrom([]float64{1, 1e-40, 1e12}).Draw(t, "unit")
		p := rapid.SampledFrom([]float64{0.995, 1e-6, 0.3, 1 - 1e-6, 1 - 1e-12}).Draw(t, "p")
		total := dist.Compound{Count: dist.NegativeBinomial{Shape: 1, Mu: claims}, Size: dist.Exponential{Rate: 1 / unit}}
		scale, depth := unit*(1+claims), -math.Log1p(-p)-math.Log1p(1/claims)
		if math.Abs(depth) < 1e-3*p { // the edge of the atom at 0, where the formula itself cancels
			return
		}
		holds(t, "VaR", testkit.Must(ruin.VaR(t.Context(), total, p, nil)), scale*max(depth, 0))
		holds(t, "TVaR", testkit.Must(ruin.TVaR(t.Context(), total, p, nil)), scale*(max(depth, 0)+math.Exp(min(depth, 0))))
	})
}

func TestBracketsAreNarrow(t *testing.T) {
	for _, total := range []dist.Law{
		dist.CompoundPoisson{Rate: 45, Size: dist.Gamma{Shape: 0.2, Rate: 1}},
		dist.CompoundPoisson{Rate: 10, Size: dist.Pareto{Shape: 0.8, Scale: 1}},
		dist.Compound{Count: dist.Zeta{S: 1.9}, Size: dist.Exponential{Rate: 1}}, // whose mean no cap on the claims makes finite
	} {
		if e := testkit.Must(ruin.VaR(t.Context(), total, 0.99, nil)); !(e.Lower < e.Value && e.Value < e.Upper && e.Upper-e.Lower < 0.02*e.Value) {
			t.Errorf("%#v: %#v", total, e)
		}
	}
}

func TestTVaRWithinAnAtom(t *testing.T) {
	e := testkit.Must(ruin.TVaR(t.Context(), dist.Constant{Value: 0.2}, 1-1e-12, nil))
	testkit.Near(t, "TVaR", e.Value, 0.2, 0)
	testkit.Near(t, "its upper bound", e.Upper, 0.2, 1e-11)
}
