package montecarlo_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

func withInterest() model.Periodic {
	return model.Periodic{Premium: dist.Constant{Value: 1}, Claims: unit, Interest: dist.Uniform{Max: 0.1}}
}

func TestCapitalIsTheLeastThatMeetsTheTarget(t *testing.T) {
	// Claims near 1000 crowd the paths into a few buckets, which takes more than one replay.
	crowded := perPeriod(0, dist.Uniform{Min: 1000, Max: 1000.01})
	for _, m := range []model.Model{poisson(1.1, unit), withInterest(), perPeriod(1.1, pareto), perPeriod(2, fourStates), crowded} {
		const target = 0.03
		o := &montecarlo.Options{Paths: 100_000, Seed: 5}
		e := testkit.Must(montecarlo.Capital(t.Context(), m, target, 10, o))
		const less = 1 - 3e-9
		g := testkit.Must(montecarlo.Table(t.Context(), m, []float64{e.Value, e.Value * less, e.Upper, e.Lower * less}, []float64{10}, o))
		if g.At(0, 0).Value > target || g.At(1, 0).Value <= target || g.At(2, 0).Upper > target || g.At(3, 0).Lower < target {
			t.Errorf("%v gives %v, %v, %v and %v", e, g.At(0, 0), g.At(1, 0), g.At(2, 0), g.At(3, 0))
		}
	}
}

func TestCapitalKnownValues(t *testing.T) {
	covers(t, testkit.Must(montecarlo.Capital(t.Context(), poisson(1.1, unit), 0.03190302409049185, 10, strict(100_000))), 10)
	coin := perPeriod(0.1, dist.Finite{Values: []float64{0, 0.2}, Probs: []float64{0.5, 0.5}})
	// Four losses in four periods have chance 1/16, and three or more in a row from the start 1/8.
	for target, want := range map[float64]float64{0.01: 0.4, 0.1: 0.3, 0.9: 0} {
		if e := testkit.Must(montecarlo.Capital(t.Context(), coin, target, 4, nil)); e.Value != want || e.Lower != want || e.Upper != want {
			t.Errorf("a target of %v needs %v, want %v", target, e, want)
		}
	}
}

func TestCapitalRefusals(t *testing.T) {
	m := perPeriod(1.1, unit)
	_, err := montecarlo.Capital(t.Context(), m, 0.001, 10, &montecarlo.Options{Paths: 3687})
	testkit.Refused(t, err, fault.ErrInvalid, "Paths", "3688")
	_, err = montecarlo.Capital(t.Context(), m, 1e-20, 10, nil)
	testkit.Refused(t, err, fault.ErrTooLarge, "limit")
	_, err = montecarlo.Capital(t.Context(), m, 0, 10, nil)
	testkit.Refused(t, err, fault.ErrInvalid, "target")
	_, err = montecarlo.Capital(t.Context(), perPeriod(1, dist.Pareto{Shape: 1e-4, Scale: 1}), 0.01, 10, nil)
	testkit.Refused(t, err, fault.ErrUnreachable, "target")
}

func TestExponentialClaimsLeaveAnExponentialDeficit(t *testing.T) {
	for _, m := range []model.Model{poisson(1.1, unit), withInterest()} {
		out := testkit.Must(montecarlo.Outcomes(t.Context(), m, 2, 30, strict(100_000)))
		if want := probability(t, m, 2, 30, strict(100_000)); out.Probability != want {
			t.Errorf("the probability is %v, and Table gives %v", out.Probability, want)
		}
		covers(t, testkit.Must(out.Deficit.Mean()), 1)
		testkit.Near(t, "standard error", testkit.Must(out.Deficit.Mean()).Error, 1/math.Sqrt(float64(out.Deficit.Count())), 0.05)
		for _, p := range []float64{0, 0.01, 0.5, 0.999} {
			covers(t, testkit.Must(out.Deficit.Quantile(p)), -math.Log1p(-p))
		}
	}
}

func TestOutcomeSummarisesTheSamplePaths(t *testing.T) {
	const count, capital, horizon = 3001, 0.3, 25
	tenths := dist.Scaled{Factor: 0.1, Size: dist.Geometric{P: 0.5}}
	for _, m := range []model.Model{perPeriod(0.1, tenths), withInterest(), model.Continuous{PremiumRate: 0.5, Claims: model.Poisson(1, unit), Income: model.Poisson(1, fourStates)}} {
		var times, deficits []float64
		for _, p := range testkit.Must(montecarlo.SamplePaths(t.Context(), m, capital, horizon, count, 7)) {
			last := len(p.Times) - 1
			if p.Surplus[0] != capital || !slices.IsSorted(p.Times) || slices.Min(p.Surplus[:last]) < 0 || p.Ruined != (p.Surplus[last] < 0) || !p.Ruined && p.Times[last] != horizon {
				t.Fatalf("a path is %v", p)
			}
			if p.Ruined {
				times, deficits = append(times, p.Times[last]), append(deficits, -p.Surplus[last])
			}
		}
		out := testkit.Must(montecarlo.Outcomes(t.Context(), m, capital, horizon, strict(count)))
		checkSummary(t, out.Time, times, []float64{0, 1, 2, 10, horizon})
		checkSummary(t, out.Deficit, deficits, []float64{0.1, 0.2, 0.3, math.Inf(1)})
	}
}

func checkSummary(t *testing.T, s montecarlo.Summary, values, edges []float64) {
	t.Helper()
	slices.Sort(values)
	testkit.Near(t, "count", float64(s.Count()), float64(len(values)), 0)
	testkit.Near(t, "mean", testkit.Must(s.Mean()).Value, stat.Mean(values, nil), 2e-9)
	for _, p := range []float64{0, 0.333, 0.9001, 1} {
		testkit.Near(t, "quantile", testkit.Must(s.Quantile(p)).Value, stat.Quantile(p, stat.Empirical, values, nil), 1e-3)
	}
	for bin, got := range testkit.Must(s.Histogram(edges)) {
		from, _ := slices.BinarySearch(values, edges[bin]-1e-10)
		to, _ := slices.BinarySearch(values, edges[bin+1]-1e-10)
		if bin == len(edges)-2 {
			to = len(values)
		}
		if math.Abs(float64(got-(to-from))) > 1 {
			t.Errorf("bin %d holds %d, want %d", bin, got, to-from)
		}
	}
}

func TestASamplePathStepByStep(t *testing.T) {
	m := model.Continuous{PremiumRate: 1, Claims: model.Flow{Waits: dist.Constant{Value: 2}, Sizes: dist.Constant{Value: 3}}}
	p := testkit.Must(montecarlo.SamplePaths(t.Context(), m, 4, 5, 1, 0))[0]
	if !slices.Equal(p.Times, []float64{0, 2, 2, 4, 4, 5}) {
		t.Fatalf("the times are %v", p.Times)
	}
	for i, want := range []float64{4, 6, 3, 5, 2, 3} {
		testkit.Near(t, "surplus", p.Surplus[i], want, 1e-12)
	}
}

func TestOutcomeRefusals(t *testing.T) {
	m := perPeriod(1.1, unit)
	none, some := testkit.Must(montecarlo.Outcomes(t.Context(), m, 500, 5, strict(10))), testkit.Must(montecarlo.Outcomes(t.Context(), m, 0, 5, strict(10)))
	_, err := none.Time.Mean()
	testkit.Refused(t, err, fault.ErrUnsupported, "no path")
	_, err = some.Time.Quantile(1.5)
	testkit.Refused(t, err, fault.ErrInvalid, "1.5")
	_, err = some.Time.Histogram([]float64{1, math.NaN()})
	testkit.Refused(t, err, fault.ErrInvalid, "edges")
	_, err = montecarlo.SamplePaths(t.Context(), m, 1, 5, 0, 0)
	testkit.Refused(t, err, fault.ErrInvalid, "count")
	_, err = montecarlo.SamplePaths(t.Context(), m, 1, 1e6, 100, 0)
	testkit.Refused(t, err, fault.ErrTooLarge, "limit")
}
