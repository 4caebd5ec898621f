package paths

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// sketch runs a range of paths. Each worker adds to blank copies of the sketches, which are merged into them if all paths end.
func (p *Process) sketch(ctx context.Context, runner *Runner, from, to int, horizon float64, sketches []*Sketch, observe func(*Walker, []*Sketch) func(Cohort)) error {
	var copies [][]*Sketch
	err := runner.Run(ctx, from, to, p.Cost(p.Steps(horizon)), func(interrupt *sample.Interrupt) Worker {
		own := make([]*Sketch, len(sketches))
		for i, s := range sketches {
			own[i] = s.Blank()
		}
		copies = append(copies, own)
		return Worker{Run: observe(p.NewWalker(interrupt), own)}
	})
	if err != nil {
		return err
	}
	for _, own := range copies {
		for i, s := range sketches {
			s.Merge(own[i])
		}
	}
	return nil
}

// Ruins adds the time of ruin and the deficit of each ruined path in a range to the two sketches.
func (p *Process) Ruins(ctx context.Context, runner *Runner, from, to int, capital, horizon float64, times, deficits *Sketch) error {
	return p.sketch(ctx, runner, from, to, horizon, []*Sketch{times, deficits}, func(w *Walker, own []*Sketch) func(Cohort) {
		var levels lanes.Row
		level := w.Level(Allowing(capital))
		visit := func() {
			for lane := range w.Beyond(&levels).All {
				row := w.Passage(lane, level)
				own[0].Add(min(w.Times[row][lane], horizon))
				own[1].Add(w.Deficit(row, lane, capital))
				levels[lane] = math.Inf(1)
			}
		}
		return func(c Cohort) {
			levels = lanes.Repeat(level)
			w.Walk(c, Allowing(horizon), Allowing(capital), visit)
		}
	})
}

// Peaks adds the peak of each path in a range, which is the least capital that survives it, to every sketch.
func (p *Process) Peaks(ctx context.Context, runner *Runner, from, to int, horizon float64, sketches ...*Sketch) error {
	return p.sketch(ctx, runner, from, to, horizon, sketches, func(w *Walker, own []*Sketch) func(Cohort) {
		return func(c Cohort) {
			peaks := w.leastCapitals(c, Allowing(horizon))
			for _, s := range own {
				for _, peak := range peaks[:c.Size] {
					s.Add(peak)
				}
			}
		}
	})
}

// RankedPeaks returns the peaks of the given places, counted from 1 at the largest, among the paths in a whole sketch.
// Until the bucket of each place shows its peak, it replays those paths into finer sketches of the buckets.
func (p *Process) RankedPeaks(ctx context.Context, runner *Runner, paths int, horizon float64, whole *Sketch, places ...int) ([]float64, error) {
	peaks, sketches := make([]float64, len(places)), slices.Repeat([]*Sketch{whole}, len(places))
	places = slices.Clone(places)
	for {
		var finer []*Sketch
		for i, s := range sketches {
			switch b, within := Find(s.Buckets(), places[i]); {
			case within == 1 || b.Most <= b.Least*(1+Resolution):
				peaks[i] = b.Most
			case within == b.Count:
				peaks[i] = b.Least
			default:
				sketches[i], places[i] = b.Zoom(), within
				finer = append(finer, sketches[i])
			}
		}
		if len(finer) == 0 {
			return peaks, nil
		}
		if err := p.Peaks(ctx, runner, 0, paths, horizon, finer...); err != nil {
			return nil, err
		}
	}
}

// Resolution is the relative error that the allowance for rounding can leave in a loss, after thousands of steps.
const Resolution = 1e-9

// WithoutAllowance takes the allowance for rounding back out of a loss that falls just short of a round number.
func WithoutAllowance(loss float64) float64 {
	for decimals := range 12 {
		round, err := strconv.ParseFloat(strconv.FormatFloat(loss, 'e', decimals, 64), 64)
		if err == nil && loss <= Allowing(round) && round <= loss*(1+Resolution) {
			return round
		}
	}
	return loss
}
