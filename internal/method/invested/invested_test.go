package invested

import (
	"context"
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/phasetype"
	"github.com/goruin/ruin/internal/method/pollaczek"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

var unit = dist.Exponential{Rate: 1}

func invest(rate, premium, force float64, claims dist.Law) model.Invested {
	return model.Invested{Insurer: model.Continuous{PremiumRate: premium, Claims: model.Poisson(rate, claims)}, Force: force}
}

func ruinBy(t *testing.T, by method.Method, m model.Model, horizon float64, capitals ...float64) []model.Estimate {
	q := testkit.Must(risk.Ask(context.Background(), m, capitals, []float64{horizon}, risk.Options{Paths: 20_000, Confidence: 0.9999}))
	return testkit.Must(by.Solve(t.Context(), q))[0]
}

// agree requires the two to be within their errors and a tolerance of each other, and the second within the bounds of the first.
func agree(t *testing.T, got, want model.Estimate, tolerance float64) {
	t.Helper()
	testkit.Near(t, "ruin", got.Value, want.Value, tolerance)
	if math.Abs(got.Value-want.Value) > got.Error+want.Error || want.Value+want.Error < got.Lower || want.Value-want.Error > got.Upper {
		t.Errorf("%#v does not cover %#v", got, want)
	}
}

func TestSegerdahlByHand(t *testing.T) {
	// With a force equal to the rate of claims, ruin is e^{−u}/(1 + c).
	for _, premium := range []float64{0, 0.5, 3, 1e6} {
		got := ruinBy(t, Segerdahl, invest(4, premium, 2, dist.Thinned{P: 0.5, Size: unit}), model.Forever, 0, 600)
		testkit.Near(t, "from 0", got[0].Value, 1/(1+premium/2), 1e-13)
		testkit.Near(t, "from 600", got[1].Value, math.Exp(-600)/(1+premium/2), 1e-12)
	}
}

func TestInversionAgreesWithSegerdahlInAnyUnits(t *testing.T) {
	for _, c := range []struct {
		rate, premium, force, money, time float64
		capitals                          []float64
	}{
		{1, 1.1, 0.05, 1, 1, []float64{0, 0.01, 5, 500}},
		{1, 0.9, 0.03, 1e150, 1e-100, []float64{0, 10, 100}},
		{1, 0, 0.3, 1e-150, 1e100, []float64{0, 10}},
		{1, 1e-16, 10, 1, 1, []float64{0, 3}},
		{1, 1e9, 0.1, 1, 1, []float64{0, 50}},
		{1, 1.2, 1e-12, 1, 1, []float64{0, 500}},
		{50_000, 52_500, 0.03, 1, 1, []float64{1, 5000}},
		{50_000, 50_000, 0.03, 1, 1, []float64{1000, 20_000}},
		{50_000, 45_000, 0.03, 1, 1, []float64{1, 166_000, 175_000}},
	} {
		want := ruinBy(t, Segerdahl, invest(c.rate, c.premium, c.force, unit), model.Forever, c.capitals...)
		for i := range c.capitals {
			c.capitals[i] *= c.money
		}
		m := invest(c.rate/c.time, c.premium*c.money/c.time, c.force/c.time, dist.Exponential{Rate: 1 / c.money})
		for i, got := range ruinBy(t, Inversion, m, model.Forever, c.capitals...) {
			agree(t, got, want[i], 1e-8)
		}
	}
}

func TestPhaseTypeEquationsAgreeWithBothMethods(t *testing.T) {
	mixed := dist.Mixture{Weights: []float64{0.5, 0.3, 0.2}, Laws: []dist.Law{dist.Gamma{Shape: 5, Rate: 4e-9}, dist.Exponential{Rate: 1e-9}, dist.Constant{}}}
	dense := dist.PhaseType{Start: []float64{0.5, 0.5, 0, 0}, Rates: [][]float64{{-4, 1, 1, 1}, {2, -5, 1, 1}, {1, 1, -3, 0.5}, {1, 2, 1, -9}}}
	for _, c := range []struct {
		by       method.Method
		m        model.Invested
		capitals []float64
	}{
		{Segerdahl, invest(1, 1.1, 0.05, unit), []float64{0, 0.01, 0.02, 5, 700}},
		{Segerdahl, invest(1, 1e-9, 3, unit), []float64{0, 1e-9, 50}},
		{Segerdahl, invest(1000, 500, 0.2, unit), []float64{0, 2500, 4000}},
		{Segerdahl, invest(50_000, 52_500, 0.03, unit), []float64{1, 5000}},
		{Inversion, invest(2, 1.5, 0.1, dense), []float64{0, 3, 40}},
		{Inversion, invest(3, 2.5e9, 0.1, mixed), []float64{0, 4e9, 2e11}},
		{Inversion, invest(1, 20, 0.1, dist.Gamma{Shape: 20, Rate: 20}), []float64{1, 20}}, // errors grow along the imaginary axis
	} {
		want := ruinBy(t, c.by, c.m, model.Forever, c.capitals...)
		for i, got := range ruinBy(t, phasetype.Invested, c.m, model.Forever, c.capitals...) {
			agree(t, got, want[i], 1e-9)
		}
	}
}

func TestInversionAgreesWithSimulation(t *testing.T) {
	for _, m := range []model.Invested{
		invest(1, 0.8, 0.4, dist.Constant{Value: 1}), invest(1, 0, 0.5, dist.Uniform{Max: 2}), invest(0.5, 1, 0.5, dist.Pareto{Shape: 0.9, Scale: 1}),
		invest(1, 1, 0.4, dist.CompoundPoisson{Rate: 2, Size: dist.Gamma{Shape: 2, Rate: 4}}),
	} {
		capitals := []float64{0, 0.7, 2.5}
		want := ruinBy(t, simulation.Plain, m, 40, capitals...)
		for i, got := range ruinBy(t, Inversion, m, model.Forever, capitals...) {
			if !(want[i].Lower <= got.Value && got.Value <= want[i].Upper && got.Error < 1e-5) {
				t.Errorf("%+v: %#v is not within %v", m, got, want[i])
			}
		}
	}
}

func TestAHeavyTailKeepsItsDigits(t *testing.T) {
	// Far out, ruin is one claim: λ/δ ∫ P(X > x)/x dx from the capital on, but for a share of about 1/capital.
	for _, premium := range []float64{0, 1.1} {
		got := ruinBy(t, Inversion, invest(1, premium, 0.04, dist.Pareto{Shape: 3, Scale: 2}), model.Forever, 1e9)[0]
		testkit.Near(t, "ruin", got.Value, 8e-27/3/0.04, 1e-6)
	}
	// Past the range of the transforms, ruin is only bounded.
	q := testkit.Must(risk.Ask(context.Background(), invest(1, 1, 10, dist.Pareto{Shape: 1, Scale: 1}), []float64{1e300}, []float64{model.Forever}, risk.Options{})).Within(accuracy.Request{}.WithoutBounds())
	if got := testkit.Must(Inversion.Solve(t.Context(), q))[0][0]; !(got.Value+got.Error >= 1e-301 && got.Error < 1e-20) {
		t.Errorf("from 1e300: %#v", got)
	}
	// Next to no interest leaves the ruin of the insurer alone.
	m := invest(1, 1.5, 1e-14, dist.LogNormal{Mu: -0.5, Sigma: 1})
	want := ruinBy(t, pollaczek.Method, m.Insurer, model.Forever, 3, 300)
	for i, got := range ruinBy(t, Inversion, m, model.Forever, 3, 300) {
		agree(t, got, want[i], 1e-6)
	}
}

func TestInversionStopsAndDeclines(t *testing.T) {
	ask := func(force float64) risk.Question {
		return testkit.Must(risk.Ask(context.Background(), invest(1, 0.9, force, dist.Uniform{Max: 2}), []float64{0, 1}, []float64{model.Forever}, risk.Options{}))
	}
	_, err := Inversion.Solve(t.Context(), ask(1e-300))
	testkit.Refused(t, err, fault.ErrUnsupported, "Force is 1e-300")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Inversion.Solve(ctx, ask(0.1))
	testkit.Refused(t, err, context.Canceled)
}
