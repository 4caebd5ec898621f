package montecarlo_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

// An entry asks one of the package's questions about a model, and returns one estimate of the answer.
type entry func(ctx context.Context, m model.Model, horizon float64, o *montecarlo.Options) (model.Estimate, error)

var entries = map[string]entry{
	"Table": func(ctx context.Context, m model.Model, horizon float64, o *montecarlo.Options) (model.Estimate, error) {
		g, err := montecarlo.Table(ctx, m, []float64{2, 10}, []float64{horizon}, o)
		return g.At(1, 0), err
	},
	"RareTable": func(ctx context.Context, m model.Model, horizon float64, o *montecarlo.Options) (model.Estimate, error) {
		g, err := montecarlo.RareTable(ctx, m, []float64{2, 10}, []float64{horizon}, o)
		return g.At(1, 0), err
	},
	"Capital": func(ctx context.Context, m model.Model, horizon float64, o *montecarlo.Options) (model.Estimate, error) {
		return montecarlo.Capital(ctx, m, 0.1, horizon, o)
	},
	"Outcomes": func(ctx context.Context, m model.Model, horizon float64, o *montecarlo.Options) (model.Estimate, error) {
		out, err := montecarlo.Outcomes(ctx, m, 10, horizon, o)
		return out.Probability, err
	},
}

func forEachEntry(t *testing.T, test func(t *testing.T, ask entry)) {
	for name, ask := range entries {
		t.Run(name, func(t *testing.T) { test(t, ask) })
	}
}

func TestRefusals(t *testing.T) {
	good := perPeriod(1.1, unit)
	forEachEntry(t, func(t *testing.T, ask entry) {
		for word, o := range map[string]*montecarlo.Options{
			"Paths": {Paths: -1}, "Workers": {Workers: -1}, "Tolerance": {Tolerance: math.NaN()}, "Confidence": {Confidence: 95},
		} {
			_, err := ask(t.Context(), good, 10, o)
			testkit.Refused(t, err, fault.ErrInvalid, word)
		}
		_, err := ask(t.Context(), nil, 10, nil)
		testkit.Refused(t, err, fault.ErrInvalid, "model")
		_, err = ask(t.Context(), good, 2.5, nil)
		testkit.Refused(t, err, fault.ErrInvalid, "horizon")
		_, err = ask(t.Context(), perPeriod(0.5, unit), 1e14, nil)
		testkit.Refused(t, err, fault.ErrTooLarge, "limit")
		_, err = ask(t.Context(), perPeriod(0.5, unit), 1e9, &montecarlo.Options{Paths: math.MaxInt})
		testkit.Refused(t, err, fault.ErrTooLarge, "limit")
	})
	_, err := entries["Table"](t.Context(), good, math.Inf(1), nil)
	testkit.Refused(t, err, fault.ErrUnsupported, "horizon")
	_, err = montecarlo.Outcomes(t.Context(), good, 1, model.Forever, nil)
	testkit.Refused(t, err, fault.ErrUnsupported, "finite horizon", "only the probability")
}

func TestWorkersDoNotMatter(t *testing.T) {
	forEachEntry(t, func(t *testing.T, ask entry) {
		for _, o := range []montecarlo.Options{{Paths: 50_003}, {Tolerance: 0.02}} {
			one, many, other := o, o, o
			one.Workers, many.Workers, other.Seed = 1, 7, 1
			answer := func(o montecarlo.Options) model.Estimate {
				return testkit.Must(ask(t.Context(), poisson(1.1, unit), 20, &o))
			}
			if want := answer(one); answer(many) != want || answer(other) == want {
				t.Errorf("one worker gives %v, many %v, and another seed %v", want, answer(many), answer(other))
			}
		}
	})
}

func TestTolerance(t *testing.T) {
	forEachEntry(t, func(t *testing.T, ask entry) {
		e := testkit.Must(ask(t.Context(), poisson(1.1, unit), 20, &montecarlo.Options{Tolerance: 0.008}))
		if relative := e.Error / e.Value; relative > 0.008 || relative < 0.004 {
			t.Errorf("the relative error is %v, for a tolerance of 0.008", relative)
		}
		capped, err := ask(t.Context(), poisson(1.1, unit), 20, &montecarlo.Options{Tolerance: 1e-6, Paths: 9001})
		testkit.Refused(t, err, fault.ErrTolerance, "Tolerance", "9001")
		testkit.Near(t, "the value at the cap", capped.Value, testkit.Must(ask(t.Context(), poisson(1.1, unit), 20, &montecarlo.Options{Paths: 9001})).Value, 1e-12)
	})
}

func TestProgress(t *testing.T) {
	forEachEntry(t, func(t *testing.T, ask entry) {
		var calls, last, planned int // the race detector sees any calls at once
		testkit.Must(ask(t.Context(), poisson(1.1, unit), 20, &montecarlo.Options{Paths: 100_001, Progress: func(done, total int) {
			if done <= last || done > total || total < planned {
				t.Errorf("%d of %d after %d of %d", done, total, last, planned)
			}
			calls, last, planned = calls+1, done, total
		}}))
		if calls < 3 || last != planned || planned%100_001 != 0 {
			t.Errorf("%d calls end at %d of %d", calls, last, planned)
		}
	})
}

func TestCancellation(t *testing.T) {
	forEachEntry(t, func(t *testing.T, ask entry) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		_, err := ask(ctx, poisson(1.1, unit), 100, &montecarlo.Options{Paths: 1e9, Progress: func(int, int) { cancel() }})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}

// A tripwire is an exponential law that calls trip whenever it is drawn from.
type tripwire struct{ trip func() }

func (tripwire) Survival(x float64) float64 { return min(math.Exp(-x), 1) }

func (w tripwire) Quantile(p float64) float64 {
	w.trip()
	return -math.Log1p(-p)
}

// armed adapts a tripwire, and lets Adapt check its quantiles first.
func armed(trip func()) dist.Law {
	wire := &tripwire{func() {}}
	l := testkit.Must(dist.Prepare(dist.Adapt(wire)))
	wire.trip = trip
	return l
}

func TestCancellationInsideOnePath(t *testing.T) {
	for _, draws := range []func(dist.Law) dist.Law{
		func(l dist.Law) dist.Law { return l },
		func(l dist.Law) dist.Law { // a heavy-tailed count is drawn claim by claim
			return dist.Compound{Count: dist.Shifted{By: 1e8, Size: dist.Zeta{S: 4}}, Size: l}
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		claims := draws(armed(func() { calls++; cancel() }))
		_, err := montecarlo.Table(ctx, perPeriod(2e8, claims), []float64{1}, []float64{10}, &montecarlo.Options{Paths: 64})
		if cancel(); !errors.Is(err, context.Canceled) || calls != 1 {
			t.Errorf("got %v after %d draws", err, calls)
		}
	}
}

func TestPanicsReachTheCaller(t *testing.T) {
	catch := func(ask entry, m model.Model, o *montecarlo.Options) {
		defer func() {
			if cause := recover(); cause != "boom" {
				t.Errorf("recovered %v", cause)
			}
		}()
		_, _ = ask(t.Context(), m, 20, o)
	}
	catch(entries["Table"], poisson(1.1, armed(func() { panic("boom") })), nil)
	for _, ask := range entries {
		catch(ask, poisson(1.1, unit), &montecarlo.Options{Paths: 1e9, Progress: func(int, int) { panic("boom") }})
	}
}

type brokenQuantile struct{ tripwire }

func (brokenQuantile) Quantile(float64) float64 { return math.NaN() }

func TestABrokenQuantileIsAnError(t *testing.T) {
	_, err := entries["Table"](t.Context(), poisson(1.1, dist.Adapt(brokenQuantile{})), 20, nil)
	testkit.Refused(t, err, fault.ErrInvalid, "Quantile", "NaN")
}

func TestAllocationsDoNotGrowWithPaths(t *testing.T) {
	allocations := func(count int) float64 {
		return testing.AllocsPerRun(1, func() { probability(t, paperC(true), 1, 10, &montecarlo.Options{Paths: count, Workers: 1}) })
	}
	if few, many := allocations(1000), allocations(200_000); many > few+10 {
		t.Errorf("%v allocations for a thousand paths, and %v for 200,000", few, many)
	}
}
