package discrete

import (
	"context"
	"errors"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// MeanTime returns the mean period of ruin, given that ruin comes by the horizon.
//
// The horizon may be [model.Forever] if the premium and the mean claim differ and, under a profit, the claims
// have a light tail. Otherwise the mean can be infinite, and the error matches ruin.ErrUnsupported.
func MeanTime(ctx context.Context, m model.Periodic, capital, horizon float64, o *Options) (model.Estimate, error) {
	q, err := newQuestion(m, []float64{capital}, []float64{horizon}, o)
	if err != nil {
		return model.Estimate{}, err
	}
	total, err := q.grid(ctx, best)
	if total == nil {
		return model.Estimate{}, err
	}
	ruin := total.At(0, 0)
	if ruin.Value < refine.Floor {
		return model.Estimate{}, fault.Unsupportedf("ruin from a capital of %v by this horizon has no chance above %g, so it has no mean time", capital, refine.Floor)
	}
	periods, tail, err := q.periodsForMean(ctx, ruin.Value)
	if err != nil {
		return model.Estimate{}, err
	}
	q.asked = make([]float64, int(periods))
	for i := range q.asked {
		q.asked[i] = float64(i + 1)
	}
	q.horizons, q.inPeriod, q.floor = q.asked, true, ruin.Value/periods
	chances, err := q.grid(ctx, best)
	if err != nil && !errors.Is(err, fault.ErrTolerance) {
		return model.Estimate{}, err
	}
	mean := meanOf(chances, ruin, tail)
	mean.Upper = max(min(mean.Upper, horizon), mean.Value)
	return mean, q.goal.Miss(mean.Error / mean.Value)
}

// periodsForMean returns how many periods to sum over, and a bound on Σ n P(ruin in period n) over the rest.
func (q *question) periodsForMean(ctx context.Context, ruin float64) (periods, tail float64, err error) {
	bounds, err := newEnvelope(ctx, q.Periodic, newLayout(q.Periodic).scale)
	if err != nil {
		return 0, 0, err
	}
	logChance := math.Log(ruin) - 48
	periods, decay := bounds.settledBy(q.capitals[0], q.capitals[0], logChance)
	if periods < q.last() {
		tail = math.Exp(logChance) * (periods - 1/math.Expm1(decay))
	}
	switch periods = min(periods, q.last()); {
	case risk.Endless(periods):
		return 0, 0, fault.Unsupportedf("no bound shows that the mean time of ultimate ruin is finite; use a finite horizon")
	case periods > risk.MaxCells:
		return 0, 0, fault.TooLargef("the mean time takes %g periods, past the limit of %d; use a shorter horizon", periods, risk.MaxCells)
	}
	return periods, tail, nil
}

// meanOf averages the periods of a grid of one capital, weighted by their chances.
func meanOf(chances *model.Grid, ruin model.Estimate, tail float64) model.Estimate {
	mean := model.Estimate{Kind: model.Exact, Method: chances.At(0, 0).Method}
	total, periods := 0.0, chances.Horizons()
	for j, period := range periods {
		e := chances.At(0, j)
		total += e.Value
		mean.Value, mean.Lower, mean.Upper = mean.Value+period*e.Value, mean.Lower+period*e.Lower, mean.Upper+period*e.Upper
		if e.Kind != model.Exact {
			mean.Kind = model.Bracket
		}
	}
	mean.Value /= total
	for j, period := range periods {
		mean.Error += math.Abs(period-mean.Value) * chances.At(0, j).Error / total
	}
	mean.Error += tail/total + 4*epsilon*mean.Value
	mean.Lower = min(max(mean.Lower/ruin.Upper, 1), mean.Value)
	mean.Upper = min((mean.Upper+tail)/ruin.Lower, math.MaxFloat64)
	return mean
}
