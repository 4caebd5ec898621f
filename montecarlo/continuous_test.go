package montecarlo_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

// brownian has claims of 0, whose waits only cut the motion into pieces.
func brownian(drift, volatility float64, waits dist.Law) model.Diffusion {
	return model.Diffusion{Insurer: model.Continuous{PremiumRate: drift, Claims: model.Flow{Waits: waits, Sizes: fixed(0)}}, Volatility: volatility}
}

func TestBrownianRuinHasNoBiasFromTheWaits(t *testing.T) {
	const drift, volatility = 0.3, 1.5
	capitals, horizons := []float64{0, 1, 2.5}, []float64{0.4, 3}
	for _, waits := range []dist.Law{unit, fixed(50)} {
		grid := testkit.Must(montecarlo.Table(t.Context(), brownian(drift, volatility, waits), capitals, horizons, strict(10_000)))
		for i, u := range capitals {
			for j, horizon := range horizons {
				law := distuv.Normal{Mu: drift * horizon, Sigma: volatility * math.Sqrt(horizon)}
				covers(t, grid.At(i, j), law.CDF(-u)+math.Exp(-2*drift*u/(volatility*volatility))*law.Survival(u))
			}
		}
	}
	outcome := testkit.Must(montecarlo.Outcomes(t.Context(), brownian(drift, volatility, unit), 1, 3, strict(200)))
	if deficit := testkit.Must(outcome.Deficit.Quantile(1)); deficit.Value != 0 {
		t.Errorf("oscillation left a deficit of %v", deficit.Value)
	}
}

// With exponential claims, the scale function is a sum of exponentials, and dividends are W(u)/W′(b).
func TestContinuousDividendsMatchTheirClosedForms(t *testing.T) {
	const premium, discount, capital, barrier = 1.3, 0.4, 1.5, 2.0
	value := func(a, b, c float64, weight func(root float64) float64) float64 { // with the roots of ar² + br + c
		gap := math.Sqrt(b*b - 4*a*c)
		r, s := (gap-b)/(2*a), (-gap-b)/(2*a)
		return (weight(r)*math.Exp(r*capital) - weight(s)*math.Exp(s*capital)) / (weight(r)*r*math.Exp(r*barrier) - weight(s)*s*math.Exp(s*barrier))
	}
	// An insurer with no claims reaches the barrier, and from then on pays its premium and interest.
	const force = 0.1
	reached := math.Log((premium+force*barrier)/(premium+force*capital)) / force
	windfalls := model.Continuous{Claims: model.Poisson(1, fixed(0)), Income: model.Poisson(2, fixed(0.5))}
	for _, c := range []struct {
		insurer       model.Model
		horizon, want float64
	}{
		{poisson(premium, unit), model.Forever, value(premium, premium-1-discount, -discount, func(r float64) float64 { return 1 + r })},
		{brownian(premium, 1, unit), 30, value(0.5, premium, -discount, func(float64) float64 { return 1 })},
		{model.Invested{Insurer: poisson(premium, fixed(0)), Force: force}, 2.5, (premium + force*barrier) * (math.Exp(-discount*reached) - math.Exp(-discount*2.5)) / discount},
		{windfalls, model.Forever, 2 / (2 + discount) / discount},
	} {
		e := testkit.Must(dividends(t.Context(), model.Dividends{Insurer: c.insurer, Barrier: barrier}, discount, capital, c.horizon, risk.Options{Paths: 2000, Confidence: 0.9999}))
		if covers(t, e, c.want); e.Error > 0.03*c.want {
			t.Errorf("%T: %+v is too rough to test", c.insurer, e)
		}
	}
}

// Reflected at b and absorbed at 0, a standard Brownian motion survives as one between 0 and 2b does.
func TestReflectionAtABarrierHasNoBias(t *testing.T) {
	const capital, barrier, horizon = 0.7, 1.0, 0.9
	survival := 0.0
	for n := 1.0; n < 20; n += 2 {
		wave := n * math.Pi / (2 * barrier)
		survival += 4 / (n * math.Pi) * math.Sin(wave*capital) * math.Exp(-wave*wave*horizon/2)
	}
	covers(t, probability(t, model.Dividends{Insurer: brownian(0, 1, unit), Barrier: barrier}, capital, horizon, strict(10_000)), 1-survival)
	covers(t, probability(t, model.Dividends{Insurer: brownian(0, 1, unit)}, capital, horizon, strict(100)), 1)
}

// With no premium and a force equal to the rate of claims, their present value is exponential too.
func TestInvestedCapitalIsAQuantileOfAPerpetuity(t *testing.T) {
	m := model.Invested{Insurer: poisson(0, unit), Force: 1}
	covers(t, probability(t, m, 2, 25, strict(20_000)), math.Exp(-2))
	covers(t, testkit.Must(montecarlo.Capital(t.Context(), m, 0.1, 25, strict(20_000))), math.Log(10))
}

func TestASamplePathBendsAtTheBarrier(t *testing.T) {
	insurer := model.Continuous{PremiumRate: 1, Claims: model.Flow{Waits: fixed(3), Sizes: fixed(2)}}
	path := testkit.Must(montecarlo.SamplePaths(t.Context(), model.Dividends{Insurer: insurer, Barrier: 2}, 1, 4, 1, 0))[0]
	testkit.Near(t, "the last surplus", path.Surplus[len(path.Surplus)-1], 1, 1e-9)
	if path.Ruined || !slices.Equal(path.Times, []float64{0, 1, 3, 3, 4}) || !slices.Equal(path.Surplus[:3], []float64{1, 2, 2}) {
		t.Errorf("%+v", path)
	}
	_, err := montecarlo.SamplePaths(t.Context(), brownian(1, 1, unit), 1, 4, 1, 0)
	testkit.Refused(t, err, fault.ErrUnsupported, "Diffusion")
}

func TestJobsTellContinuousModelsApart(t *testing.T) {
	insurer := poisson(1.2, unit)
	var tallies []montecarlo.Tally
	for _, m := range []model.Model{
		insurer, model.Diffusion{Insurer: insurer, Volatility: 1}, model.Diffusion{Insurer: insurer, Volatility: 2},
		model.Invested{Insurer: insurer, Force: 1}, model.Dividends{Insurer: insurer, Barrier: 1},
	} {
		job := testkit.Must(montecarlo.NewJob(m, []float64{1}, []float64{1}, &montecarlo.Options{Paths: 4097}))
		last := testkit.Must(job.Run(t.Context(), 1, 2))
		for _, other := range tallies {
			if _, err := montecarlo.Merge(other, last); err == nil {
				t.Errorf("%+v merged with another model", m)
			}
		}
		tallies = append(tallies, testkit.Must(job.Run(t.Context(), 0, 1)))
	}
}
