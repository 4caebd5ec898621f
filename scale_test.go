package ruin_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/continuous"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

func one(_, _ float64) float64 { return 1 }

// exponentialRoots returns the roots Φ and −R of cs − λs/(1 + s) = q, for claims of mean 1.
// The scale function is a multiple of (1 + Φ)e^{Φx} − (1 − R)e^{−Rx}.
func exponentialRoots(rate, premium, discount float64) (phi, r float64) {
	b := premium - rate - discount
	r = (b + math.Sqrt(b*b+4*premium*discount)) / (2 * premium)
	return discount / (premium * r), r
}

func TestDividendsOfExponentialClaims(t *testing.T) {
	for _, size := range exponentialLaws {
		for _, c := range [][3]float64{{1, 1.3, 0}, {1, 0.9, 0.1}, {50_000, 51_000, 0.03}} {
			m := perturbed(c[0], c[1], 0, size)
			phi, r := exponentialRoots(c[0], c[1], c[2])
			value := func(u, b float64) float64 {
				return ((1+phi)*math.Exp(phi*u) - (1-r)*math.Exp(-r*u)) / (phi*(1+phi)*math.Exp(phi*b) + r*(1-r)*math.Exp(-r*b))
			}
			for _, barrier := range []float64{0, 60} {
				got := testkit.Must(ruin.Dividends(t.Context(), model.Dividends{Insurer: m, Barrier: barrier}, c[2], 2, ruin.Forever, nil))
				holds(t, got, value(min(2, barrier), barrier)+max(2-barrier, 0), 1e-7)
			}
			if c[2] == 0 {
				continue
			}
			want := max(math.Log(r*r*(1-r)/(phi*phi*(1+phi)))/(phi+r), 0)
			barrier, got, err := ruin.BestBarrier(t.Context(), m, c[2], 0, nil)
			if holds(t, testkit.Must(got, err), value(0, want), 1e-7); math.Abs(barrier-want) > 1e-3*want {
				t.Errorf("the best barrier is %v, want %v", barrier, want)
			}
		}
	}
}

// For claims of 1, W(x) is the sum over k ≤ x of (−λ(x − k)/c)^k e^{(λ+q)(x−k)/c}/(k! c), and cW′(x) = (λ + q)W(x) − λW(x − 1).
func TestDividendsWhereTheSlopeJumps(t *testing.T) {
	const premium, discount = 2.0, 0.3
	w := func(x float64) (sum float64) {
		for k := 0.0; k <= x; k++ {
			sum += math.Pow((k-x)/premium, k) * math.Exp((1+discount)*(x-k)/premium) / math.Gamma(k+1) / premium
		}
		return sum
	}
	value := func(b float64) float64 { return premium * w(0.5) / ((1+discount)*w(b) - w(b-1)) }
	m := perturbed(1, premium, 0, dist.Constant{Value: 1})
	for _, barrier := range []float64{0.999, 1, 2.5} {
		holds(t, testkit.Must(ruin.Dividends(t.Context(), model.Dividends{Insurer: m, Barrier: barrier}, discount, 0.5, ruin.Forever, nil)), value(barrier), 1e-4)
	}
	barrier, _, err := ruin.BestBarrier(t.Context(), m, discount, 0.5, nil)
	for b := 0.5; b < 5; b += 1.0 / 64 {
		if err != nil || value(b) > value(barrier)*(1+1e-4) {
			t.Fatalf("the barrier %v beats %v (%v)", b, barrier, err)
		}
	}
}

// With these Erlang claims the value has a peak at 0 and another near 10, and which is higher depends on the capital.
func TestBestBarrierAmongSeveralPeaks(t *testing.T) {
	m := perturbed(10, 21.4, 0, dist.Gamma{Shape: 2, Rate: 1})
	for capital, zero := range map[float64]bool{0.5: true, 12: false} {
		barrier, best, err := ruin.BestBarrier(t.Context(), m, 0.1, capital, nil)
		if err != nil || zero != (barrier == 0) {
			t.Errorf("from %v the best barrier is %v (%v)", capital, barrier, err)
		}
		for b := 0.0; b < 15; b += 2 {
			if e := testkit.Must(ruin.Dividends(t.Context(), model.Dividends{Insurer: m, Barrier: b}, 0.1, capital, ruin.Forever, nil)); e.Lower > best.Upper {
				t.Errorf("from %v the barrier %v beats %v", capital, b, barrier)
			}
		}
	}
}

func TestBestBarrierOfPeriodicModels(t *testing.T) {
	walk := model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Finite{Values: []float64{0, 2}, Probs: []float64{0.6, 0.4}}}
	smooth := model.Periodic{Premium: dist.Constant{Value: 1.3}, Claims: dist.Exponential{Rate: 1}}
	for _, c := range []struct {
		m              model.Model
		discount, most float64
	}{{walk, 0.01, 12}, {walk, 0.5, 4}, {model.Plan{Periods: []model.Periodic{walk, walk}}, 0.03, 8}, {smooth, 0.1, 3}} {
		barrier, best, err := ruin.BestBarrier(t.Context(), c.m, c.discount, 3, nil)
		for b := 0.0; b < c.most; b++ {
			if e := testkit.Must(ruin.Dividends(t.Context(), model.Dividends{Insurer: c.m, Barrier: b}, c.discount, 3, ruin.Forever, nil)); err != nil || e.Value > best.Value {
				t.Errorf("the barrier %v beats %v (%v)", b, barrier, err)
			}
		}
	}
	walk.Interest = dist.Constant{Value: 0.1}
	_, _, err := ruin.BestBarrier(t.Context(), walk, 0.05, 3, nil)
	testkit.Refused(t, err, ruin.ErrUnsupported, "higher discount")
	_, _, err = ruin.BestBarrier(t.Context(), smooth, 0, 3, nil)
	testkit.Refused(t, err, ruin.ErrInvalid, "discount")
}

// The deficit is exponential whenever ruin comes, and E e^{−qT} is (1 − R)e^{−Ru}.
func TestGerberShiuOfExponentialClaims(t *testing.T) {
	penalty := func(_, deficit float64) float64 { return -max(math.Copysign(1, deficit-0.7), 0) }
	for _, size := range exponentialLaws {
		for _, c := range [][4]float64{{1, 1.3, 0.03, 0}, {1, 0.9, 0.1, 200}, {50_000, 51_000, 0, 300}} {
			_, r := exponentialRoots(c[0], c[1], c[2])
			got := testkit.Must(ruin.GerberShiu(t.Context(), perturbed(c[0], c[1], 0, size), penalty, c[2], c[3], nil))
			holds(t, got, -math.Exp(-0.7)*(1-r)*math.Exp(-r*c[3]), 1e-6)
		}
	}
}

// From no capital, the surplus before ruin and the deficit have the density λf(x + y)/c, for any law and in any unit.
func TestGerberShiuFromNoCapital(t *testing.T) {
	for _, c := range []struct {
		size  dist.Law
		third float64
	}{{dist.Pareto{Shape: 3.1, Scale: 1}, 6 / (2.1 * 1.1 * 0.1)}, {dist.Poisson{Rate: 1}, 5}, {dist.Gamma{Shape: 0.5, Rate: 1}, 1.875}} {
		for _, unit := range []float64{1e-9, 1e9} {
			m := perturbed(1/unit, 2, 0, dist.Scaled{Factor: unit, Size: c.size})
			got := testkit.Must(ruin.GerberShiu(t.Context(), m, func(x, y float64) float64 { return x * y }, 0, 0, nil))
			holds(t, got, unit*unit*c.third/12, 1e-6)
		}
	}
}

func TestGerberShiuAgreesWithRuin(t *testing.T) {
	for _, m := range []model.Model{
		perturbed(1, 1.3, 0, dist.Constant{Value: 1}), perturbed(1, 1.3, 0.5, dist.Uniform{Max: 2}),
		perturbed(1, 0.8, 0, dist.Uniform{Max: 2}), perturbed(1, 1, 0, dist.Exponential{Rate: 1}), perturbed(1, 1, 2, dist.Constant{}),
	} {
		want := testkit.Must(ruin.Probability(t.Context(), m, 2.5, ruin.Forever, nil))
		got := testkit.Must(ruin.GerberShiu(t.Context(), m, one, 0, 2.5, nil))
		got.Error += want.Error
		holds(t, got, want.Value, 1e-5)
	}
}

func TestCausesAndDeficit(t *testing.T) {
	for _, size := range exponentialLaws {
		m := perturbed(1, 1.3, 0.8, size)
		for _, capital := range []float64{0, 0.1, 300} {
			all, creeping := exponentialRuin(1, 1.3, 0.8, capital)
			if capital == 0 {
				all, creeping = 1, 1
			}
			claim, oscillation, err := continuous.Causes(t.Context(), m, capital, nil)
			holds(t, testkit.Must(claim, err), all-creeping, 1e-6)
			holds(t, oscillation, creeping, 1e-6)
			holds(t, testkit.Must(continuous.MeanDeficit(t.Context(), m, capital, nil)), 1-creeping/all, 1e-6)
			holds(t, testkit.Must(continuous.DeficitSurvival(t.Context(), m, capital, []float64{40}, nil))[0], (1-creeping/all)*math.Exp(-40), 1e-6)
		}
	}
}

func TestContinuousModelsAgreeWithSimulation(t *testing.T) {
	const discount, capital = 1, 2
	simulation := &ruin.Options{Method: ruin.Simulation, Paths: 8000, Seed: 1}
	for _, insurer := range []model.Diffusion{perturbed(2, 2.6, 0, dist.Gamma{Shape: 0.5, Rate: 0.5}), perturbed(1, 1.3, 0.8, dist.Pareto{Shape: 2.5, Scale: 1.5})} {
		m := model.Dividends{Insurer: insurer, Barrier: 3}
		for _, ask := range []func(*ruin.Options) (model.Estimate, error){
			func(o *ruin.Options) (model.Estimate, error) {
				return ruin.Probability(t.Context(), insurer, capital, 4, o)
			},
			func(o *ruin.Options) (model.Estimate, error) { return ruin.Probability(t.Context(), m, capital, 4, o) },
			func(o *ruin.Options) (model.Estimate, error) {
				return ruin.Dividends(t.Context(), m, discount, capital, 4, o)
			},
			func(o *ruin.Options) (model.Estimate, error) {
				return ruin.Dividends(t.Context(), m, discount, capital, ruin.Forever, o)
			},
		} {
			computed := testkit.Must(ask(nil))
			if overlaps(t, computed, testkit.Must(ask(simulation))); computed.Kind != model.Bracket {
				t.Errorf("%v is not computed", computed)
			}
		}
	}
}

// With a net loss and bounded claims, all paths are soon ruined.
func TestDeficitAgreesWithSimulation(t *testing.T) {
	m := perturbed(1, 0.5, 0, dist.Uniform{Max: 2}).Insurer
	simulated := testkit.Must(montecarlo.Outcomes(t.Context(), m, 1, 200, &montecarlo.Options{Paths: 20_000, Seed: 1}))
	overlaps(t, testkit.Must(continuous.MeanDeficit(t.Context(), m, 1, nil)), testkit.Must(simulated.Deficit.Mean()))
}

func TestABarrierByAHorizon(t *testing.T) {
	m := model.Dividends{Insurer: perturbed(1, 1.3, 0, exponentialLaws[0]), Barrier: 6}
	holds(t, testkit.Must(ruin.Probability(t.Context(), m, 3, 20, nil)), 0.4773436989221158, 1e-7)
	ever := testkit.Must(ruin.Dividends(t.Context(), m, 0.03, 3, ruin.Forever, nil))
	holds(t, testkit.Must(ruin.Dividends(t.Context(), m, 0.03, 3, 1000, nil)), ever.Value, 1e-6)
	m.Barrier = 0
	holds(t, testkit.Must(ruin.Probability(t.Context(), m, 3, 9, nil)), -math.Expm1(-9), 1e-14)
	// A barrier that premiums cannot reach in time changes nothing.
	m.Barrier = 100
	holds(t, testkit.Must(ruin.Probability(t.Context(), m, 70, 20, nil)), testkit.Must(ruin.Probability(t.Context(), m.Insurer, 70, 20, nil)).Value, 1e-6)
}

func TestGerberShiuRefuses(t *testing.T) {
	m := perturbed(1, 3, 0, dist.Pareto{Shape: 2, Scale: 1}).Insurer
	for word, c := range map[string]struct {
		m       model.Model
		penalty func(_, _ float64) float64
		kind    error
	}{
		"penalty":           {m, nil, ruin.ErrInvalid},
		"panics: no":        {m, func(_, _ float64) float64 { panic("no") }, ruin.ErrInvalid},
		"NaN":               {m, func(x, _ float64) float64 { return math.Sqrt(x - 1) }, ruin.ErrInvalid},
		"ruin is infinite":  {m, func(_, y float64) float64 { return y }, ruin.ErrUnsupported},
		"limit the penalty": {m, func(_, y float64) float64 { return math.Exp(y) }, ruin.ErrUnsupported},
		"Dividends":         {model.Dividends{Insurer: m, Barrier: 5}, one, ruin.ErrUnsupported},
		"interest":          {model.Invested{Insurer: m, Force: 0.1}, one, ruin.ErrUnsupported},
		"Volatility":        {model.Diffusion{Insurer: m, Volatility: 1e200}, one, ruin.ErrTooLarge},
		"the capital":       {model.Diffusion{Insurer: m, Volatility: 1e-9}, one, ruin.ErrTooLarge},
		"Periodic":          {investor, one, ruin.ErrUnsupported},
	} {
		_, err := ruin.GerberShiu(t.Context(), c.m, c.penalty, 0, 1, nil)
		testkit.Refused(t, err, c.kind, word)
	}
	_, err := continuous.MeanDeficit(t.Context(), m, 1, nil)
	testkit.Refused(t, err, ruin.ErrUnsupported, "infinite")
}

// Near a capital of 0 the tilts are so steep that the claims' least amount swallows their reach.
func TestTinyCapitalUnderADiffusion(t *testing.T) {
	got := testkit.Must(ruin.Probability(t.Context(), perturbed(1, 0, 1, dist.Uniform{Min: 0.5, Max: 1}), 1e-200, 1e-12, nil))
	holds(t, got, 1, 1e-9)
	got = testkit.Must(ruin.Probability(t.Context(), perturbed(1, 1, 1e-9, dist.Uniform{Min: 0.5, Max: 1}), 1e-18, ruin.Forever, nil))
	holds(t, got, 0.75+0.25*math.Exp(-2), 1e-6)
}

func TestGerberShiuCutShort(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	got, err := ruin.GerberShiu(ctx, perturbed(1, 2, 0, dist.Exponential{Rate: 1}), func(_, _ float64) float64 { cancel(); return 1 }, 0, 4, nil)
	if holds(t, got, math.Exp(-2)/2, 1e-3); !errors.Is(err, context.Canceled) || !errors.Is(err, ruin.ErrTolerance) {
		t.Errorf("the error is %v", err)
	}
}
