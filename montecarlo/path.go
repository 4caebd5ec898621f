package montecarlo

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/internal/simulate/sample"
	"github.com/goruin/ruin/model"
)

// maxPoints limits the points in all the paths of one call.
const maxPoints = 10_000_000

// A Path is the surplus over time, as points to join with straight lines.
// It starts with the capital at time 0, and ends at ruin or else at the horizon.
//
// A periodic model has one point for each period. A continuous one has two for each claim or income, just before and just after.
type Path struct {
	Times   []float64 `json:"times"`
	Surplus []float64 `json:"surplus"`
	Ruined  bool      `json:"ruined"`
}

// SamplePaths returns the first count paths that [Table] runs with the same seed, for a finite horizon.
func SamplePaths(ctx context.Context, m model.Model, capital, horizon float64, count int, seed uint64) ([]Path, error) {
	s, err := newSimulation(ctx, m, []float64{capital}, []float64{horizon}, &Options{Seed: seed})
	if err != nil {
		return nil, err
	}
	if count < 1 {
		return nil, fault.Invalidf("count is %d; ask for 1 or more paths", count)
	}
	t := tracer{capital: capital, horizon: horizon, jumps: s.model.Continuous != nil}
	points := s.process.Steps(horizon) + 1
	if t.jumps {
		t.rate, points = s.model.Continuous.PremiumRate, 2*points
	}
	if points *= float64(count); points > maxPoints {
		return nil, fault.TooLargef("%d paths have about %.3g points, past the limit of %d; use fewer paths or a shorter horizon", count, points, maxPoints)
	}
	all := make([]Path, count)
	err = s.team().Run(ctx, 0, count, s.cost, func(watch *sample.Watch) paths.Worker {
		w := s.process.NewWalker(watch)
		return paths.Worker{Run: func(c paths.Cohort) { t.trace(w, c, all[c.Number*lanes.Width:][:c.Size]) }}
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}

// A tracer records paths point by point.
type tracer struct {
	capital, horizon, rate float64
	jumps                  bool
}

func (t tracer) trace(w *paths.Walker, c paths.Cohort, out []Path) {
	for lane := range out {
		out[lane].add(0, t.capital)
	}
	level, deadline := paths.Allowing(t.capital), paths.Allowing(t.horizon)
	w.Walk(c, deadline, level, func() {
		for lane := range out {
			p := &out[lane]
			for r := 0; r < len(w.Times) && w.Times[r][lane] <= deadline && !p.Ruined; r++ {
				time, surplus := min(w.Times[r][lane], t.horizon), w.Surplus(r, lane, t.capital)
				if p.Ruined = w.Losses[r][lane] > level; !p.Ruined {
					surplus = max(surplus, 0)
				}
				if t.jumps {
					t.earn(p, time)
				}
				p.add(time, surplus)
			}
		}
	})
	for lane := range out {
		if p := &out[lane]; !p.Ruined && p.Times[len(p.Times)-1] < t.horizon {
			t.earn(p, t.horizon)
		}
	}
}

// earn extends a path to the given time, with premiums and no claim.
func (t tracer) earn(p *Path, time float64) {
	last := len(p.Times) - 1
	time = max(time, p.Times[last])
	p.add(time, min(p.Surplus[last]+t.rate*(time-p.Times[last]), math.MaxFloat64))
}

func (p *Path) add(time, surplus float64) {
	p.Times, p.Surplus = append(p.Times, time), append(p.Surplus, surplus)
}
