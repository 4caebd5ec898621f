package finitetime

import (
	"context"
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/classical"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/refine"
)

// A recursion works backwards in time on one lattice, to find V_k for k = 0, 1, 2, ….
type recursion struct {
	claims       []float64 // the survival function of one claim
	period       total
	options      conv.Options
	top, periods int // the highest capital and the most periods asked for

	ruin          []float64 // V_k(x)·e^{tilt·x − k·growth}, which is at most 1; taken as 0 past its end
	done          int       // k
	tilt, growth  float64
	noise         float64 // bounds the error of each entry of ruin
	lost          float64 // bounds what the end of ruin takes from V
	relativeError float64 // from rounding
}

// newRecursion prepares a recursion for the cells. Their values so far, if any, tell it what is small enough to leave out.
func (s *stepping) newRecursion(ctx context.Context, g classical.Grid, rounding law.Rounding, cells []*classical.Cell) (*recursion, error) {
	lead, least := cells[len(cells)-1], 1.0
	for _, c := range cells {
		least = min(least, c.Limit)
	}
	capital := lead.Capital / g.Step
	top, periods := refine.StencilAround(law.Ceil(capital), 0).Last(), refine.StencilAround(law.Ceil(s.Premium*lead.Horizon/g.Step), 1).Last()
	points := top + periods + 1
	claims, err := s.Claims.Discretize(ctx, g.Step, points, rounding)
	if err != nil {
		return nil, err
	}
	w := &recursion{claims: claims.Survival(), options: g.Options, top: top, periods: periods}
	arrivals := newStream(claims, s.Rate*(g.Step/s.Premium))
	if lost := 1e-3 * s.aim * least; lost > 0 {
		if ceiling := arrivals.ceiling(float64(top), float64(periods), lost); ceiling < float64(points) {
			points, w.lost = max(int(ceiling), top+1), lost
			arrivals = arrivals.capped(points)
		}
	}
	w.tilt = chernoffTilt(func(tilt float64) float64 { return float64(periods)*max(arrivals.growth(tilt), 0) - tilt*capital }, arrivals.maxTilt())
	w.period, err = arrivals.total(ctx, points, w.tilt, w.options)
	w.ruin, w.growth = make([]float64, points), max(w.period.logMGF-w.tilt, 0)
	w.relativeError = method.Roundoff * (256 + 8*float64(periods) + 16*min(float64(periods)*arrivals.count, float64(top+periods)))
	return w, err
}

// growth returns log E e^{tilt × (claims − premium)} for a period's claims.
func (s stream) growth(tilt float64) float64 { return s.count*s.gain(tilt) - tilt }

// ceiling returns a surplus that can be taken as safe at the loss of the given chance,
// because it is too high to be reached from top within the periods, or too high to be ruined from.
func (s stream) ceiling(top, periods, lost float64) float64 {
	// Half of the chance goes to there being a claim so large that it would spoil an exponential bound.
	usual := sort.Search(len(s.survival), func(k int) bool { return s.survival[k]*s.count*periods <= lost/2 })
	tame, depth := s.capped(max(usual, 1)), -numeric.Log(lost/2)
	return min(top+s.reach(-1, periods, depth), tame.reach(tame.maxTilt(), periods, depth)) + 2
}

// reach returns a distance that the surplus falls (or climbs, if extreme is negative) within the periods with a chance
// of at most e^{−depth}. It is Doob's inequality at the best tilt from 0 to extreme.
func (s stream) reach(extreme, periods, depth float64) float64 {
	distance := func(logShare float64) float64 {
		tilt := extreme * math.Exp(logShare)
		return (periods*max(s.growth(tilt), 0) + depth) / math.Abs(tilt)
	}
	return distance(numeric.Minimize(distance, -20, 0, 0.05))
}

// run calls visit after each number of periods, from 0 on.
func (w *recursion) run(ctx context.Context, visit func(period int)) error {
	dropped := negligible(w.options) * floats.Max(w.period.mass)
	kernel := trimmed(w.period.mass, dropped)
	floats.Scale(math.Exp(w.period.logMGF-w.tilt-w.growth), kernel)
	filter, next := conv.NewFilter(kernel, w.options), make([]float64, len(w.ruin))
	for visit(0); w.done < w.periods; visit(w.done) {
		next = next[:min(len(w.ruin), w.top+w.periods-w.done)]
		noise, err := filter.Apply(ctx, next, w.ruin[1:], 0)
		if err != nil {
			return err
		}
		w.done++
		weight := math.Exp(w.period.logMGF - float64(w.done)*w.growth)
		vec.AddScaled(next, weight, w.period.tail)
		w.noise += noise + weight*w.period.tailNoise + (w.period.massNoise+dropped)*floats.Sum(w.ruin) + method.Underflow
		w.ruin, next = next, w.ruin
	}
	return ctx.Err()
}

func (w *recursion) exponent(point int) float64 {
	return float64(w.done)*w.growth - w.tilt*float64(point)
}

// at returns the chance of ruin from a point within the periods done.
func (w *recursion) at(point int) float64 { return min(untilt(w.ruin[point], w.exponent(point)), 1) }

func (w *recursion) noiseAt(point int) float64 { return untilt(w.noise, w.exponent(point)) }

func (w *recursion) rounding(value float64) float64 {
	return value*(w.relativeError+16*method.Roundoff*method.Depth(value)) + method.Underflow
}
