package ruin_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// A countdown is a context that is cancelled once it has been asked so many times, so that no test depends on a clock.
type countdown struct {
	context.Context
	cancel func()
	left   atomic.Int64
}

func newCountdown(t *testing.T, checks int64) *countdown {
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	c := &countdown{Context: ctx, cancel: cancel}
	c.left.Store(checks)
	return c
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

type question func(context.Context) (model.Estimate, error)

// cutShort puts a question in full, and then stops it at points spread over its work. It returns the estimates that those left.
func cutShort(t *testing.T, ask question) (full model.Estimate, partial []model.Estimate) {
	t.Helper()
	const plenty = 1 << 40
	counter := newCountdown(t, plenty)
	full = testkit.Must(ask(counter))
	if unlimited := testkit.Must(ask(context.Background())); unlimited != full {
		t.Errorf("a context that could end changes %v to %v", unlimited, full)
	}
	for _, share := range []float64{0, 0.03, 0.2, 0.4, 0.6, 0.8, 0.95} {
		e, err := ask(newCountdown(t, int64(share*float64(plenty-counter.left.Load()))))
		switch {
		case err == nil && e == full && share > 0:
		case !errors.Is(err, context.Canceled) || errors.Is(err, ruin.ErrTolerance) != (e != model.Estimate{}):
			t.Fatalf("stopped at %v of its work, it returns %v with the error %v", share, e, err)
		case e.Kind != "":
			partial = append(partial, e)
		}
	}
	if len(partial) == 0 {
		t.Fatal("no stop leaves an estimate")
	}
	return full, partial
}

func TestAnEndedContextLeavesAnHonestEstimate(t *testing.T) {
	book := dist.CompoundPoisson{Rate: 5000, Size: dist.Gamma{Shape: 0.5, Rate: 0.5}}
	yearly, flowing := perPeriod(5060, book), model.Continuous{PremiumRate: 5060, Claims: model.Poisson(book.Rate, book.Size)}
	heavy := model.Continuous{PremiumRate: 1.2, Claims: model.Poisson(1, dist.Pareto{Shape: 3, Scale: 2})}
	fine := &ruin.Options{Tolerance: 1e-9, Workers: 1}
	probability := func(m model.Model, capital, horizon float64, o *ruin.Options) question {
		return func(ctx context.Context) (model.Estimate, error) {
			return ruin.Probability(ctx, m, capital, horizon, o)
		}
	}
	for name, ask := range map[string]question{
		"one period": probability(yearly, 200, 1, fine),
		"recursion":  probability(yearly, 200, 5, fine),
		"ladder":     probability(yearly, 200, ruin.Forever, fine),
		"inversion":  probability(flowing, 200, 1, nil),
		"stepping":   probability(heavy, 3, 5, nil),
		"Pollaczek":  probability(heavy, 30, ruin.Forever, &ruin.Options{Tolerance: 1e-11}),
		"VaR":        func(ctx context.Context) (model.Estimate, error) { return ruin.VaR(ctx, book, 0.995, fine) },
		"TVaR":       func(ctx context.Context) (model.Estimate, error) { return ruin.TVaR(ctx, book, 0.995, fine) },
		"capital":    func(ctx context.Context) (model.Estimate, error) { return ruin.Capital(ctx, yearly, 0.005, 3, nil) },
		"premium":    func(ctx context.Context) (model.Estimate, error) { return ruin.Premium(ctx, yearly, 0.01, 200, 3, nil) },
	} {
		t.Run(name, func(t *testing.T) {
			full, partial := cutShort(t, ask)
			for _, e := range partial {
				if !(math.Abs(e.Value-full.Value) <= 5*(e.Error+full.Error) && e.Lower <= full.Value && full.Value <= e.Upper) {
					t.Errorf("got %+v on the way to %+v", e, full)
				}
			}
		})
	}
}

// The estimate must be that of a shorter run, and so be free of any bias towards paths that end early.
func TestAStoppedSimulationIsAShorterOne(t *testing.T) {
	for _, method := range []ruin.Method{ruin.Simulation, ruin.RareEvent} {
		const paths, reports = 100_000_000, 20
		ask := func(ctx context.Context, o ruin.Options) (model.Estimate, error) {
			o.Method = method
			return ruin.Probability(ctx, classical(1.1), 10, 50, &o)
		}
		ctx, cancel := context.WithCancel(t.Context())
		var reported []int
		e, err := ask(ctx, ruin.Options{Paths: paths, Workers: 1, Progress: func(done, total int) {
			if reported = append(reported, done); len(reported) == reports || total != paths {
				cancel()
			}
		}})
		cancel()
		testkit.Refused(t, err, context.Canceled)
		testkit.Refused(t, err, ruin.ErrTolerance)
		slices.Reverse(reported)
		if !slices.ContainsFunc(reported, func(done int) bool { return testkit.Must(ask(context.Background(), ruin.Options{Paths: done})) == e }) {
			t.Errorf("%v: no run of the first paths gives %v", method, e)
		}
	}
}

func TestAStoppedSimulationOfCapital(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	e, err := ruin.Capital(ctx, classical(1.1), 0.05, 50, &ruin.Options{Method: ruin.Simulation, Paths: 1e8, Confidence: 0.9999, Progress: func(done, _ int) {
		if done > 50_000 {
			cancel()
		}
	}})
	testkit.Refused(t, err, ruin.ErrTolerance)
	if want := testkit.Must(ruin.Capital(t.Context(), classical(1.1), 0.05, 50, nil)).Value; e.Lower > want || e.Upper < want || e.Error > want/50 {
		t.Errorf("got %v, want %v", e, want)
	}
}

func TestAStoppedSearchOfRetentions(t *testing.T) {
	m, treaty := classical(1.2), model.QuotaShare{Loading: 0.3}
	levels := []float64{0.5, 0.6, 0.7, 0.8}
	ctx, cancel := context.WithCancel(t.Context())
	solves := 0
	some, err := ruin.Retentions(ctx, m, treaty, levels, 5, ruin.Forever, &ruin.Options{Progress: func(done, total int) {
		if solves++; solves == 2 && done == total {
			cancel()
		}
	}})
	cancel()
	testkit.Refused(t, err, ruin.ErrTolerance)
	if all := testkit.Must(ruin.Retentions(t.Context(), m, treaty, levels, 5, ruin.Forever, nil)); !slices.Equal(some, all[:2]) {
		t.Errorf("got %v, want the first two of %v", some, all)
	}
	cutShort(t, func(ctx context.Context) (model.Estimate, error) {
		best, err := ruin.BestRetention(ctx, m, treaty, 5, ruin.Forever, nil)
		if best.Ruin.Kind != "" {
			want := testkit.Must(ruin.Retentions(t.Context(), m, treaty, []float64{best.Level}, 5, ruin.Forever, nil))[0]
			testkit.Near(t, "ruin", best.Ruin.Value, want.Ruin.Value, 1e-9)
			testkit.Near(t, "coefficient", best.Coefficient, want.Coefficient, 1e-9)
		}
		return best.Ruin, err
	})
}

func TestAStoppedBootstrapIsAShorterOne(t *testing.T) {
	sample := testkit.Must(dist.Exponential{Rate: 1}.Sample(50, 1))
	fit := func(sample []float64) model.Model {
		return model.Continuous{PremiumRate: 2, Claims: model.Poisson(1, dist.Exponential{Rate: 1 / testkit.Must(dist.Empirical(sample).Mean())})}
	}
	stopAt := func(resamples int) (model.Estimate, error) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		return ruin.Bootstrap(ctx, sample, fit, 999, 3, ruin.Forever, &ruin.Options{Workers: 1, Progress: func(done, _ int) {
			if done == resamples {
				cancel()
			}
		}})
	}
	e, err := stopAt(60)
	testkit.Refused(t, err, ruin.ErrTolerance)
	if want := testkit.Must(ruin.Bootstrap(t.Context(), sample, fit, 60, 3, ruin.Forever, nil)); e != want {
		t.Errorf("got %v, want %v", e, want)
	}
	if e, err := stopAt(38); !errors.Is(err, context.Canceled) || errors.Is(err, ruin.ErrTolerance) {
		t.Errorf("too few resamples give %v, %v", e, err)
	}
}
