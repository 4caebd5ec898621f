package ruin_test

import (
	"context"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// renewal has no method for finite horizons but simulation.
var renewal = model.Continuous{PremiumRate: 1.2, Claims: model.Flow{Waits: dist.Gamma{Shape: 2, Rate: 2}, Sizes: unit}}

func TestAutoNamesItsChoice(t *testing.T) {
	autoregressive := perPeriod(1.1, unit)
	autoregressive.Interest = model.Autoregressive{Persistence: 0.5, Shock: dist.Uniform{Max: 0.02}}
	pointed := walk(1)
	sticky := markov.Chain{Values: []float64{0, 2}, P: [][]float64{{0.7, 0.3}, {0.4, 0.6}}}
	for _, c := range []struct {
		m                model.Model
		capital, horizon float64
		kind             model.Kind
		word             string
	}{
		{perPeriod(1.1, unit), 5, 10, model.Exact, "closed form"},
		{walk(1), 5, 10, model.Exact, "recursion"},
		{&pointed, 5, ruin.Forever, model.Exact, "ladder"},
		{perPeriod(1.1, dist.Gamma{Shape: 2, Rate: 2}), 5, 10, model.Bracket, "recursion"},
		{classical(0.9), 5, math.Inf(1), model.Exact, "certain"},
		{renewal, 5, ruin.Forever, model.Exact, "phase-type"},
		{model.Continuous{PremiumRate: 2, Claims: model.Poisson(1, sticky)}, 5, ruin.Forever, model.Bracket, "uniformisation"},
		{model.Continuous{PremiumRate: 2, Claims: model.Flow{Waits: dist.Uniform{Max: 2}, Sizes: sticky}}, 5, ruin.Forever, model.Bracket, "recursion"},
		{autoregressive, 5, 10, model.ConfidenceInterval, "simulation"},
		{renewal, 5, 10, model.ConfidenceInterval, "simulation"},
		{renewal, 100, 10, model.ConfidenceInterval, "tilt"},
	} {
		e := testkit.Must(ruin.Probability(t.Context(), c.m, c.capital, c.horizon, nil))
		if e.Kind != c.kind || !strings.Contains(e.Method, c.word) || e.Value == 0 {
			t.Errorf("%v: got %v, want %s by %s", c.m, e, c.kind, c.word)
		}
	}
}

func TestATableMixesMethodsAndKeepsItsOrder(t *testing.T) {
	capitals, horizons := []float64{100, 0, 5, 0}, []float64{10, ruin.Forever, 0}
	grid := testkit.Must(ruin.Table(t.Context(), renewal, capitals, horizons, &ruin.Options{Tolerance: 0.01}))
	for i, capital := range capitals {
		ultimate := testkit.Must(ruin.Probability(t.Context(), renewal, capital, ruin.Forever, nil))
		honest(t, grid.At(i, 1), ultimate.Value, 1e-10)
		if e := grid.At(i, 0); !(0 < e.Value && e.Value < ultimate.Value && e.Error <= 0.01*e.Value) || grid.At(i, 2).Upper != 0 {
			t.Errorf("capital %v: %v by 10, %v at once", capital, e, grid.At(i, 2))
		}
	}
}

// Both models of paper B at Forever, against the recursion from claim to claim and against tilted paths.
func TestUltimateRuinForPoissonFlowsOfChains(t *testing.T) {
	sizes := markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0.45, 0.55}, {0.5, 0.5}}}
	steady := model.Continuous{PremiumRate: 3, Claims: model.Poisson(1, sizes)}
	want := testkit.Must(discrete.WithinClaims(t.Context(), steady, []float64{7.3}, []float64{ruin.Forever}, &discrete.Options{Tolerance: 1e-4})).At(0, 0)
	testkit.Near(t, "steady premiums", testkit.Must(ruin.Probability(t.Context(), steady, 7.3, ruin.Forever, nil)).Value, want.Value, want.Error/want.Value)

	flows := model.Continuous{Claims: model.Poisson(1, sizes), Income: model.Poisson(1.2, sizes)}
	e := testkit.Must(ruin.Probability(t.Context(), flows, 20, ruin.Forever, nil))
	honest(t, testkit.Must(ruin.Probability(t.Context(), flows, 20, ruin.Forever, &ruin.Options{Method: ruin.RareEvent, Confidence: 0.9999})), e.Value, 0.01)
	if e.Kind != model.Bracket || e.Upper-e.Lower > 1e-6*e.Value {
		t.Errorf("two flows give %v", e)
	}
}

func TestAMissIsNeverHidden(t *testing.T) {
	e, err := ruin.Probability(t.Context(), renewal, 5, 10, &ruin.Options{Tolerance: 1e-6, Paths: 20_000})
	testkit.Refused(t, err, ruin.ErrTolerance, "1e-06")
	if !(0 < e.Error && e.Error < 0.1*e.Value) {
		t.Errorf("the best estimate is %v", e)
	}
}

func TestRefusals(t *testing.T) {
	good := perPeriod(1.1, unit)
	for _, c := range []struct {
		m                model.Model
		capital, horizon float64
		o                *ruin.Options
		kind             error
		word             string
	}{
		{nil, 1, 1, nil, ruin.ErrInvalid, "model is nil"},
		{(*model.Periodic)(nil), 1, 1, nil, ruin.ErrInvalid, "model is nil"},
		{struct{ model.Periodic }{good}, 1, 1, nil, ruin.ErrInvalid, "inside it"},
		{good, math.Inf(1), 1, nil, ruin.ErrInvalid, "capital is +Inf"},
		{good, 1, -1, nil, ruin.ErrInvalid, "horizon is -1"},
		{good, 1, 1, &ruin.Options{Method: 7}, ruin.ErrInvalid, "Method is 7"},
		{good, 1, 1, &ruin.Options{Confidence: 95}, ruin.ErrInvalid, "Confidence is 95"},
		{good, 1, 1, &ruin.Options{Paths: -1}, ruin.ErrInvalid, "Paths is -1"},
		{good, 1, 1, &ruin.Options{Tolerance: math.NaN()}, ruin.ErrInvalid, "tolerance is NaN"},
		{good, 1, ruin.Forever, &ruin.Options{Method: ruin.Simulation}, ruin.ErrUnsupported, "horizon"},
		{perPeriod(1, dist.Zeta{S: 2.1}), 1e12, 1e14, nil, ruin.ErrTooLarge, "limit"},
	} {
		_, err := ruin.Probability(t.Context(), c.m, c.capital, c.horizon, c.o)
		testkit.Refused(t, err, c.kind, c.word)
	}
	_, err := ruin.Table(t.Context(), good, make([]float64, 5000), make([]float64, 5000), nil)
	testkit.Refused(t, err, ruin.ErrTooLarge, "cells")
}

func TestEveryQuestionHonoursItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m, treaty := classical(1.2), model.QuotaShare{Loading: 0.3}
	_, probability := ruin.Probability(ctx, m, 1, 1, nil)
	_, capital := ruin.Capital(ctx, m, 0.01, 1, nil)
	_, premium := ruin.Premium(ctx, m, 0.01, 1, 1, nil)
	_, best := ruin.BestRetention(ctx, m, treaty, 1, 1, nil)
	_, bootstrap := ruin.Bootstrap(ctx, []float64{1, 2}, func([]float64) model.Model { return m }, 99, 1, 1, nil)
	for _, err := range []error{probability, capital, premium, best, bootstrap} {
		testkit.Refused(t, err, context.Canceled)
	}
}

// Run with -race. These laws are the ones that build tables lazily.
func TestGoroutinesShareAModel(t *testing.T) {
	claims := testkit.Must(dist.Prepare(dist.Mixture{Weights: []float64{0.4, 0.3, 0.3}, Laws: []dist.Law{
		dist.PhaseType{Start: []float64{1, 0}, Rates: [][]float64{{-2, 2}, {0, -3}}},
		dist.CompoundPoisson{Rate: 1, Size: dist.Constant{Value: 1}},
		dist.Adapt(triangle{}),
	}}))
	models := []model.Model{perPeriod(1.25, claims), model.Continuous{PremiumRate: 1.25, Claims: model.Poisson(1, claims)}}
	options := []*ruin.Options{{Tolerance: 0.01}, {Method: ruin.Simulation, Paths: 500}}
	answers := make([]model.Estimate, 16)
	var running sync.WaitGroup
	for i := range answers {
		running.Add(1)
		go func() {
			defer running.Done()
			answers[i] = testkit.Must(ruin.Probability(t.Context(), models[i%2], 2, 3, options[i/2%2]))
			testkit.Must(claims.Survival(float64(i)))
		}()
	}
	running.Wait()
	for i, e := range answers {
		if e != answers[i%4] {
			t.Errorf("goroutine %d got %v, and another %v", i, e, answers[i%4])
		}
	}
}

type triangle struct{}

func (triangle) Survival(x float64) float64 { return math.Pow(max(1-x, 0), 2) }
