package paths

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// A Trace is montecarlo.Path.
type Trace struct {
	Times, Surplus []float64
	Ruined         bool
}

// Points returns about how many points a trace has.
func (p *Process) Points(horizon float64) float64 {
	if p.Continuous == nil {
		return horizon + 1
	}
	return 2 * (p.Steps(horizon) + 1)
}

// Traces records the first count paths point by point.
func (p *Process) Traces(ctx context.Context, runner *Runner, count int, capital, horizon float64) ([]Trace, error) {
	if err := p.Features.Within(kernelFeatures, "a path of lines between claims"); err != nil && p.Continuous != nil {
		return nil, err
	}
	all := make([]Trace, count)
	return all, runner.Run(ctx, 0, count, p.Cost(p.Steps(horizon)), func(interrupt *sample.Interrupt) Worker {
		w := p.NewWalker(interrupt)
		return Worker{Run: func(c Cohort) { p.trace(w, c, capital, horizon, all[c.Number*lanes.Width:][:c.Size]) }}
	})
}

func (p *Process) trace(w *Walker, c Cohort, capital, horizon float64, out []Trace) {
	for lane := range out {
		out[lane].add(0, min(capital, p.Ceiling()))
	}
	level, deadline := w.Level(Allowing(capital)), Allowing(horizon)
	w.Walk(c, deadline, Allowing(capital), func() {
		for lane := range out {
			t := &out[lane]
			for r := 0; r < len(w.Times) && w.Times[r][lane] <= deadline && !t.Ruined; r++ {
				time, surplus := min(w.Times[r][lane], horizon), w.Surplus(r, lane, capital)
				if t.Ruined = w.Losses[r][lane] > level; !t.Ruined {
					surplus = min(max(surplus, 0), p.Ceiling())
				}
				p.earn(t, time)
				t.add(time, surplus)
			}
		}
	})
	for lane := range out {
		if t := &out[lane]; !t.Ruined && t.Times[len(t.Times)-1] < horizon {
			p.earn(t, horizon)
		}
	}
}

// earn extends a trace in continuous time, with premiums and interest but no claim.
func (p *Process) earn(t *Trace, time float64) {
	if p.Continuous == nil {
		return
	}
	d, since, surplus := p.drift(), t.Times[len(t.Times)-1], t.Surplus[len(t.Times)-1]
	time = max(time, since)
	if reached := since + d.timeToBarrier(surplus); since < reached && reached < time {
		t.add(reached, d.barrier)
	}
	t.add(time, min(surplus+d.earned(surplus, time-since), d.barrier, math.MaxFloat64))
}

func (t *Trace) add(time, surplus float64) {
	t.Times, t.Surplus = append(t.Times, time), append(t.Surplus, surplus)
}
