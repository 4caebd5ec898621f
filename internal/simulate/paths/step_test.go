package paths

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/sample"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/model"
)

// bothWays returns a model's process on the kernels, and on the general step.
func bothWays(t *testing.T, m model.Model) (kernels, general *Process) {
	compiled := testkit.Must(risk.Compile(context.Background(), m))
	kernels, general = testkit.Must(New(t.Context(), compiled, model.Forever, 0)), testkit.Must(New(t.Context(), compiled, model.Forever, 0))
	general.newStep = general.generalStep
	return kernels, general
}

func TestTheGeneralStepGivesThePathsOfTheKernels(t *testing.T) {
	const count, capital, horizon = 100, 2, 11
	testkit.Check(t, func(r *rapid.T) {
		m := arbitrary.Model(r, arbitrary.Law)
		if rapid.Bool().Draw(r, "more") {
			switch more := m.(type) {
			case model.Continuous:
				more.Income = model.Poisson(0.3, arbitrary.Chain(r))
				m = model.Invested{Insurer: more, Force: rapid.SampledFrom([]float64{0, 0.1}).Draw(r, "force")}
			case model.Periodic:
				more.Interest = model.Autoregressive{Persistence: 0.5, Shock: dist.Uniform{Max: 0.1}, Start: 0.2}
				m = more
			}
		}
		// observe returns the counts, and then every amount and time that the simulator reports.
		observe := func(p *Process) (ruined []int, numbers []float64) {
			runner, sketches := &Runner{Seed: 1}, []*Sketch{NewSketch(), NewSketch(), NewSketch()}
			ruined = testkit.Must(p.Count(t.Context(), runner, 0, count, Axis{0, 1, 3}, Axis{0, 2, horizon}))
			if err := fault.First(p.Peaks(t.Context(), runner, 0, count, horizon, sketches[0]),
				p.Ruins(t.Context(), runner, 0, count, capital, horizon, sketches[1], sketches[2])); err != nil {
				r.Fatal(err)
			}
			for _, s := range sketches {
				buckets := s.Buckets()
				for place := range Total(buckets) {
					b, _ := Find(buckets, place+1)
					numbers = append(numbers, b.Mean())
				}
			}
			for _, trace := range testkit.Must(p.Traces(t.Context(), runner, count, capital, horizon)) {
				numbers = append(append(numbers, trace.Times...), trace.Surplus...)
			}
			return ruined, numbers
		}
		kernels, general := bothWays(t, m)
		wantRuined, want := observe(kernels)
		if ruined, got := observe(general); !slices.Equal(ruined, wantRuined) || !floats.EqualApprox(got, want, 1e-8) {
			r.Fatalf("the paths differ, with %v ruined and not %v", ruined, wantRuined)
		}
	})
}

func TestTheGeneralStepRoundsNoSurplusIntoRuin(t *testing.T) {
	_, p := bothWays(t, model.Periodic{Premium: dist.Constant{Value: 0.2}, Claims: dist.Constant{Value: 0.3}})
	ruined := testkit.Must(p.Count(t.Context(), &Runner{}, 0, 1, Axis{2000}, Axis{20_000, 20_001}))
	if !slices.Equal(ruined, []int{0, 1}) {
		t.Errorf("ruined: %v", ruined)
	}
}

// A step that holds the surplus below a barrier, and draws an exponential claim of its own, has a closed form over one period.
func TestAStepMayDependOnTheSurplusAndDrawForItself(t *testing.T) {
	const barrier, count = 2, 20_000
	_, p := bothWays(t, model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Constant{}})
	unit := testkit.Must(sample.Law(t.Context(), testkit.Must(prepare.Form(context.Background(), dist.Exponential{Rate: 1})), 0))
	p.newStep = func(source *sample.Source) step {
		claim, usual := source.Draws(unit), p.periodStep()
		return func(s *state, e event) {
			s.surplus, e.claim = total{value: min(s.surplus.value, barrier)}, claim()
			usual(s, e)
		}
	}
	capitals := Axis{0, 1, barrier, 1e300}
	ruined := testkit.Must(p.Count(t.Context(), &Runner{}, 0, count, capitals, Axis{1}))
	for i, capital := range capitals {
		want := count * math.Exp(-1-min(capital, barrier))
		testkit.Near(t, "ruined paths", float64(ruined[i]), want, 4/math.Sqrt(want))
	}
	peaks := NewSketch()
	if err := p.Peaks(t.Context(), &Runner{}, 0, count, 1, peaks); err != nil {
		t.Fatal(err)
	}
	if top, _ := Find(peaks.Buckets(), 1); top.Least != math.MaxFloat64 || top.Count != ruined[2] || ruined[3] != ruined[2] {
		t.Errorf("no capital saves %d and %d paths, but the greatest peaks are %v", ruined[2], ruined[3], top)
	}
}
