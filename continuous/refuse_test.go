package continuous_test

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"

	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func TestRefusals(t *testing.T) {
	pareto, regular := dist.Pareto{Shape: 3, Scale: 2}, dist.Gamma{Shape: 2, Rate: 2}
	offLattice := markov.Chain{Values: []float64{math.Ln2, math.Pi, 1e3 * math.E}, P: [][]float64{{.5, .5, 0}, {0, .1, .9}, {1, 0, 0}}}
	for name, c := range map[string]struct {
		model            model.Continuous
		capital, horizon float64
		options          *continuous.Options
		kind             error
		word             string
	}{
		"negative premium":   {poisson(-1, 1, unit), 1, 1, nil, fault.ErrInvalid, "PremiumRate"},
		"no claims":          {model.Continuous{}, 1, 1, nil, fault.ErrInvalid, "Claims"},
		"negative capital":   {poisson(2, 1, unit), -1, 1, nil, fault.ErrInvalid, "capital"},
		"NaN horizon":        {poisson(2, 1, unit), 1, math.NaN(), nil, fault.ErrInvalid, "horizon"},
		"tolerance":          {poisson(2, 1, unit), 1, 1, within(2), fault.ErrInvalid, "tolerance"},
		"workers":            {poisson(2, 1, unit), 1, 1, &continuous.Options{Workers: -1}, fault.ErrInvalid, "Workers"},
		"finite renewal":     {renewal(2, regular, unit), 1, 1, nil, fault.ErrUnsupported, "Claims.Waits"},
		"renewal and Pareto": {renewal(2, regular, pareto), 1, forever, nil, fault.ErrUnsupported, "phase-type"},
		"chain forever":      {model.Continuous{PremiumRate: 9, Claims: model.Flow{Waits: dist.Uniform{Max: 2}, Sizes: firstChain}}, 1, forever, nil, fault.ErrUnsupported, "Poisson arrivals"},
		"income forever":     {model.Continuous{Claims: twoFlows.Claims, Income: model.Poisson(9, unit)}, 1, forever, nil, fault.ErrUnsupported, "Income"},
		"chain off lattice":  {poisson(9, 1, offLattice), 1, 1, nil, fault.ErrUnsupported, "one step"},
		"many phases":        {renewal(2, regular, dist.Gamma{Shape: 1e9, Rate: 1e9}), 1, forever, nil, fault.ErrTooLarge, "limit"},
		"many claims":        {poisson(0.99e15, 0.98e15, pareto), 1, 1, nil, fault.ErrTooLarge, "limit"},
		"many events":        {poisson(5e12, 2.5e12, firstChain), 1, 1, nil, fault.ErrTooLarge, "limit"},
		"many levels":        {twoFlows, 1e15, 1, nil, fault.ErrTooLarge, "limit"},
		"huge capital":       {poisson(2, 1, pareto), math.MaxFloat64, forever, nil, fault.ErrTooLarge, "limit"},
	} {
		t.Run(name, func(t *testing.T) {
			g, err := continuous.Table(background, c.model, []float64{c.capital}, []float64{c.horizon}, c.options)
			if testkit.Refused(t, err, c.kind, c.word); g != nil {
				t.Fatal("a refusal came with a grid")
			}
		})
	}
}

func TestNamedMethodsKeepToTheirModels(t *testing.T) {
	one, m := []float64{1}, poisson(2, 1, dist.Uniform{Max: 1})
	_, err := continuous.PhaseType(background, m, one, nil)
	testkit.Refused(t, err, fault.ErrUnsupported, "phase-type")
	_, err = continuous.Exponential(background, m, one, one, nil)
	testkit.Refused(t, err, fault.ErrUnsupported, "exponential")
	_, err = continuous.Uniformization(background, m, one, one, nil)
	testkit.Refused(t, err, fault.ErrUnsupported, "one step")
	_, err = continuous.Lattice(background, m, one, []float64{forever}, nil)
	testkit.Refused(t, err, fault.ErrUnsupported, "Forever")
	_, err = continuous.Exponential(background, poisson(1, 1, unit), []float64{1e30}, []float64{1e30}, nil)
	testkit.Refused(t, err, fault.ErrTooLarge, "limit")
}

func TestTooManyPhasesFallBackToLattices(t *testing.T) {
	if e := probability(t, poisson(2, 1, dist.Gamma{Shape: 500, Rate: 500}), 0.5, forever, 0); e.Kind != model.Bracket {
		t.Fatalf("got %+v, want a bracket", e)
	} else { // no claim is as small as the capital, so survival grows as e^{λu/c}
		holds(t, e, 1-0.5*math.Exp(0.25), 1e-12)
	}
}

func TestMissedToleranceKeepsTheGrid(t *testing.T) {
	g, err := continuous.Table(background, poisson(1.1, 1, dist.Pareto{Shape: 2, Scale: 1}), []float64{10}, []float64{forever}, within(1e-17))
	testkit.Refused(t, err, fault.ErrTolerance, "tolerance")
	testkit.Near(t, "ruin", g.At(0, 0).Value, 0.6271279495928076, 1e-11)
}

// A fuse is a context that ends after it has been asked so many times.
type fuse struct {
	context.Context
	left atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestEveryMethodStopsWhenCancelled(t *testing.T) {
	capitals, pareto := make([]float64, 400), dist.Pareto{Shape: 3, Scale: 2}
	for i := range capitals {
		capitals[i] = float64(i) / 10
	}
	for name, c := range map[string]struct {
		model   model.Continuous
		horizon float64
	}{
		"phase-type":     {poisson(2, 1, dist.Gamma{Shape: 20, Rate: 20}), forever}, // a smaller one is over before it could be cancelled
		"renewal":        {renewal(2, pareto, unit), forever},
		"Pollaczek":      {poisson(2, 1, pareto), forever},
		"exponential":    {poisson(2, 1, unit), 5},
		"stepping":       {poisson(2, 1, pareto), 5},
		"no premium":     {poisson(0, 1, pareto), 5},
		"uniformisation": {twoFlows, 5},
	} {
		for _, checks := range []int64{0, 2, 20} {
			ctx := &fuse{Context: background}
			ctx.left.Store(checks)
			g, err := continuous.Table(ctx, c.model, capitals, []float64{c.horizon}, nil)
			if testkit.Refused(t, err, context.Canceled); (g != nil) != errors.Is(err, fault.ErrTolerance) {
				t.Fatalf("%s returned %v with the error %v", name, g, err)
			}
		}
	}
}

func TestProgressRisesToTheTotal(t *testing.T) {
	var reports []int
	o := &continuous.Options{Progress: func(done, total int) {
		if total != 9 || len(reports) > 0 && done < reports[len(reports)-1] {
			t.Errorf("got %d of %d after %v", done, total, reports)
		}
		reports = append(reports, done)
	}}
	solved(t)(continuous.Table(background, poisson(2, 1, dist.Pareto{Shape: 3, Scale: 2}), []float64{0, 1, 1e4}, []float64{0, 2, forever}, o))
	if len(reports) < 3 || reports[len(reports)-1] != 9 {
		t.Fatalf("got the reports %v, want several that end at 9", reports)
	}
}
