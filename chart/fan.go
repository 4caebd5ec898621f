package chart

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/montecarlo"
)

// Fan draws quantiles of the surplus over time, from the paths of montecarlo.SamplePaths: the median, and bands from
// 25% to 75%, from 5% to 95% and from 0.5% to 99.5%. A band needs five paths beyond each edge, so the widest needs 1,000 paths.
// A ruined path keeps the surplus with which it was ruined.
//
// The floor below which the insurer is ruined is drawn in. As in model.Accounts, it has an entry for each period,
// its last entry goes on, and an empty list means 0. It is only drawn: the paths end where their own model says.
func Fan(paths []montecarlo.Path, floors []float64, o *Options) (*Chart, error) {
	look := o.or("Quantiles of the surplus", "time", "surplus")
	if err := fault.First(checkPaths(paths, maxPoints, look), fault.Each("floors", floors, fault.Finite)); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(paths, func(p montecarlo.Path) bool { return !slices.IsSorted(p.Times) || p.Times[0] < 0 }); i >= 0 {
		return nil, fault.Invalidf("paths[%d] has Times that are negative or out of order; give paths from montecarlo.SamplePaths", i)
	}
	times, whole := fanTimes(paths)
	look.wholeX = whole

	const fewest = 5 // paths beyond an edge, or it is mostly noise
	tails := slices.DeleteFunc([]float64{0.005, 0.05, 0.25}, func(tail float64) bool { return tail*float64(len(paths)) < fewest })
	bands, median := make([]layer, len(tails)), layer{label: "median", ink: colour(0, 1)}
	surplus := make([]float64, len(paths))
	for _, time := range times {
		for i, path := range paths {
			surplus[i] = surplusAt(path, time)
		}
		slices.Sort(surplus)
		quantile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, surplus, nil) }
		median.add(time, quantile(0.5))
		for k, tail := range tails {
			bands[k].points = append(bands[k].points, point{time, quantile(0.5), quantile(tail), quantile(1 - tail)})
		}
	}
	var keys []layer
	for k, tail := range tails {
		bands[k].shape, bands[k].ink = band, median.ink
		opacity := 1 - math.Pow(1-bandOpacity, float64(k+1)) // each band lies on top of the wider ones
		keys = append(keys, layer{label: percent(tail) + " to " + percent(1-tail), shape: bars, ink: faded(median.ink, opacity)})
	}
	slices.Reverse(keys)
	return newChart(look, slices.Concat(bands, []layer{median}, keys, []layer{floorLayer(floors, times[len(times)-1])}))
}

// fanTimes returns the times at which to take quantiles. They are whole, and so periods, if those of every path are.
func fanTimes(paths []montecarlo.Path) (times []float64, whole bool) {
	horizon, whole := 0.0, true
	for _, path := range paths {
		horizon = max(horizon, slices.Max(path.Times))
		whole = whole && allWhole(path.Times)
	}
	times = floats.Span(make([]float64, curvePoints), 0, horizon)
	if whole {
		for i, time := range times {
			times[i] = math.Round(time)
		}
	}
	return slices.Compact(times), whole
}

// surplusAt reads a path along its straight lines, just after any jump. Past its end it stays where it ended.
func surplusAt(path montecarlo.Path, time float64) float64 {
	next := upTo(path.Times, time)
	if next == 0 || next == len(path.Times) {
		return path.Surplus[max(next-1, 0)]
	}
	share := (time - path.Times[next-1]) / (path.Times[next] - path.Times[next-1])
	return (1-share)*path.Surplus[next-1] + share*path.Surplus[next]
}

// floorLayer draws each period's floor as a step that runs up to the period's end, where it is tested.
func floorLayer(floors []float64, horizon float64) layer {
	if len(floors) == 0 {
		floors = []float64{0}
	}
	l := layer{label: "floor", shape: dashed, ink: colour(1, 2)}
	for period, floor := range floors {
		end := min(float64(period+1), horizon)
		if period == len(floors)-1 {
			end = horizon
		}
		l.add(float64(period), floor)
		if l.add(end, floor); end == horizon {
			break
		}
	}
	return l
}
