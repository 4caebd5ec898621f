package scale_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/scale"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

const premium, discount = 1.5, 0.03

// For unit exponential claims at unit rate, W(x) is in proportion to (1 + r)e^{rx} − (1 + s)e^{sx},
// where r > 0 > s solve cx² + (c − 1 − q)x − q = 0.
var r, s = func() (float64, float64) {
	b := premium - 1 - discount
	root := math.Sqrt(b*b + 4*premium*discount)
	return (root - b) / (2 * premium), (-root - b) / (2 * premium)
}()

func dividends(capital, barrier float64) float64 {
	return ((1+r)*math.Exp(r*capital) - (1+s)*math.Exp(s*capital)) / (r*(1+r)*math.Exp(r*barrier) - s*(1+s)*math.Exp(s*barrier))
}

// eachWay runs a check on exponential claims, and on claims too like them to tell apart that take the transform instead.
func eachWay(t *testing.T, check func(t *testing.T, m model.Continuous, f *scale.Function, tolerance float64)) {
	t.Parallel()
	for tolerance, claims := range map[float64]dist.Law{1e-9: dist.Exponential{Rate: 1}, 2e-6: dist.Gamma{Shape: 1 + 1e-9, Rate: 1}} {
		m := model.Continuous{PremiumRate: premium, Claims: model.Poisson(1, claims)}
		check(t, m, testkit.Must(scale.New(testkit.Must(risk.Compile(context.Background(), m)), discount, accuracy.Request{})), tolerance)
	}
}

func TestDividends(t *testing.T) {
	eachWay(t, func(t *testing.T, m model.Continuous, _ *scale.Function, tolerance float64) {
		for _, capital := range []float64{0, 1e-310, 2, 6} {
			q := testkit.Must(risk.Ask(context.Background(), model.Dividends{Insurer: m, Barrier: 6}, []float64{capital}, []float64{model.Forever}, risk.Options{}))
			e, want := testkit.Must(scale.Dividends(t.Context(), q, discount)), dividends(capital, 6)
			if testkit.Near(t, "the dividends", e.Value, want, tolerance); e.Lower > want*(1+1e-8) || e.Upper < want*(1-1e-8) {
				t.Errorf("%v leaves out %v", e, want)
			}
		}
	})
}

func TestTheBestBarrierIsWhereWIsFlattest(t *testing.T) {
	eachWay(t, func(t *testing.T, _ model.Continuous, f *scale.Function, tolerance float64) {
		want := math.Log(s*s*(1+s)/(r*r*(1+r))) / (r - s)
		barrier, e, err := f.BestBarrier(t.Context(), 2)
		if err != nil {
			t.Fatal(err)
		}
		testkit.Near(t, "the barrier", barrier, want, 1e-3)
		testkit.Near(t, "its value", e.Value, dividends(2, want), tolerance)

		ended, cancel := context.WithCancel(t.Context())
		cancel()
		if barrier, e, err = f.BestBarrier(ended, 2); barrier != 0 || !errors.Is(err, context.Canceled) || !fault.HasResult(err) {
			t.Errorf("with no time, the barrier is %v and the error %v", barrier, err)
		}
		testkit.Near(t, "the value of paying all at once", e.Value, 2+dividends(0, 0), tolerance)
	})
}

// The deficit is exponential whatever came before, and the discounted chance of ruin is (1 + s)e^{su}.
func TestGerberShiu(t *testing.T) {
	eachWay(t, func(t *testing.T, _ model.Continuous, f *scale.Function, tolerance float64) {
		e := testkit.Must(f.GerberShiu(t.Context(), func(_, deficit float64) float64 { return deficit * deficit }, 3))
		testkit.Near(t, "the squared deficit", e.Value, 2*(1+s)*math.Exp(3*s), tolerance)
	})
}
