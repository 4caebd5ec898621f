package discrete_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func TestRefusals(t *testing.T) {
	good, zeta := insurer(1.1, thinned(1)), insurer(1, dist.Zeta{S: 2.1})
	autoregressive := good
	autoregressive.Interest = model.Autoregressive{Persistence: 0.5, Shock: dist.Uniform{Max: 0.02}}
	cycle := insurer(2, markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0, 1}, {1, 0}}})
	for _, c := range []struct {
		m                model.Periodic
		capital, horizon float64
		o                *discrete.Options
		kind             error
		word             string
	}{
		{good, -1, 1, nil, fault.ErrInvalid, "capital is -1"},
		{good, 1, 2.5, nil, fault.ErrInvalid, "whole number"},
		{good, 1, math.NaN(), nil, fault.ErrInvalid, "horizon is NaN"},
		{good, 1, 1, &discrete.Options{Tolerance: -1}, fault.ErrInvalid, "tolerance is -1"},
		{good, 1, 1, &discrete.Options{Workers: -1}, fault.ErrInvalid, "Workers is -1"},
		{model.Periodic{}, 1, 1, nil, fault.ErrInvalid, "Premium is nil"},
		{autoregressive, 1, 1, nil, fault.ErrUnsupported, "Autoregressive"},
		{cycle, 1, model.Forever, nil, fault.ErrUnsupported, "cycle"},
		{zeta, 1e12, 1e14, nil, fault.ErrTooLarge, "limit"},
		{model.Periodic{Premium: wideChain(300, 1), Claims: wideChain(300, 1)}, 1, 1, nil, fault.ErrTooLarge, "joint states"},
	} {
		_, err := discrete.Table(t.Context(), c.m, []float64{c.capital}, []float64{c.horizon}, c.o)
		testkit.Refused(t, err, c.kind, c.word)
	}
	_, err := discrete.InPeriod(t.Context(), good, []float64{1}, []float64{model.Forever}, nil)
	testkit.Refused(t, err, fault.ErrInvalid, "Forever")
	_, err = discrete.MeanTime(t.Context(), insurer(1, dist.Zeta{S: 2.9}), 1, model.Forever, nil)
	testkit.Refused(t, err, fault.ErrUnsupported, "finite")
	_, err = discrete.FirstClaim(dist.Thinned{P: 0.5, Size: dist.Gamma{Shape: 2, Rate: 1}}, 1, 1)
	testkit.Refused(t, err, fault.ErrInvalid, "not exponential")
}

func TestAMissComesWithItsBestEstimate(t *testing.T) {
	testkit.Slow(t)
	grid, err := discrete.Table(t.Context(), insurer(1.2, dist.Gamma{Shape: 2.5, Rate: 2.5}), []float64{4}, []float64{12}, &discrete.Options{Tolerance: 1e-17})
	testkit.Refused(t, err, fault.ErrTolerance, "1e-17")
	holds(t, grid.At(0, 0), 0.011508730951634733, 1e-10, 2e-11)
}

func TestCancellationStopsALongPass(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reports := 0
	o := &discrete.Options{Progress: func(_, _ int) { reports++; cancel() }}
	_, err := discrete.Table(ctx, insurer(1, dist.Zeta{S: 2.5}), []float64{1000}, []float64{50_000}, o)
	if testkit.Refused(t, err, context.Canceled); reports != 1 {
		t.Errorf("the pass went on for %d reports", reports)
	}
}

func TestProgressRisesToItsTotal(t *testing.T) {
	var done []int
	last := 0
	o := &discrete.Options{Progress: func(d, total int) { done, last = append(done, d), total }}
	testkit.Must(discrete.Table(t.Context(), insurer(1.2, dist.Gamma{Shape: 2, Rate: 2}), []float64{4}, []float64{12}, o))
	if !slices.IsSorted(done) || len(done) < 12 || done[len(done)-1] != last {
		t.Errorf("reports %v, of %d", done, last)
	}
}

// wideChain has the amounts from, from + 1, …, and tends to stay near its last state.
func wideChain(states int, from float64) markov.Chain {
	var c markov.Chain
	for i := range states {
		row := make([]float64, states)
		for j := range row {
			row[j] = 1 / (1 + math.Abs(float64(i-j)))
		}
		c.Values, c.P = append(c.Values, from+float64(i)), append(c.P, row)
	}
	return testkit.Must(c.Normalize())
}

func TestWideChainsOnAnyNumberOfWorkers(t *testing.T) {
	m := model.Periodic{Premium: wideChain(20, 3), Claims: wideChain(20, 0)}
	one := testkit.Must(discrete.Table(t.Context(), m, []float64{5, 300}, []float64{3, 40}, &discrete.Options{Workers: 1}))
	many := testkit.Must(discrete.Table(t.Context(), m, []float64{5, 300}, []float64{3, 40}, &discrete.Options{Workers: 5}))
	if one.At(1, 1) != many.At(1, 1) || one.At(1, 1).Value == 0 {
		t.Errorf("one worker gives %v, and five give %v", one.At(1, 1), many.At(1, 1))
	}
	want := bruteForce(m, 5, 2)
	holds(t, testkit.Must(discrete.Table(t.Context(), m, []float64{5}, []float64{2}, nil)).At(0, 0), want[0]+want[1], 1e-12, 1e-13)
}

// A chain that settles in a losing class is ruined for sure, and in a safe class never.
func TestAChainWithTwoFates(t *testing.T) {
	claims := markov.Chain{Values: []float64{0, 0, 3}, P: [][]float64{{0, 0.7, 0.3}, {0, 1, 0}, {0, 0, 1}}}
	holds(t, testkit.Must(discrete.Table(t.Context(), insurer(2, claims), []float64{6}, []float64{model.Forever}, nil)).At(0, 0), 0.3, 1e-9, 1e-15)
}

// Under interest, a heavy tail has no exponential bound; a long horizon is then the independent check.
func TestUltimateRuinWithInterestAndAHeavyTail(t *testing.T) {
	m := insurer(1.1, dist.LogNormal{Mu: -0.5, Sigma: 1})
	m.Interest = dist.Constant{Value: 0.2}
	grid := testkit.Must(discrete.Table(t.Context(), m, []float64{3}, []float64{model.Forever, 100}, &discrete.Options{Tolerance: 1e-5}))
	long := grid.At(0, 1)
	if holds(t, grid.At(0, 0), long.Value, 1e-5, long.Error/long.Value); grid.At(0, 0).Upper > 1.2*long.Value {
		t.Errorf("%v has a loose upper bound", grid.At(0, 0))
	}
}
