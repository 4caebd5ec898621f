package search

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

// MeanTime returns the mean period of ruin, given that ruin comes by the horizon, for a question with one cell.
func MeanTime(ctx context.Context, q risk.Question) (model.Estimate, error) {
	total, err := solve.Periodic().Solve(ctx, q)
	if err != nil {
		return model.Estimate{}, fault.WithoutResult(err)
	}
	ruin, horizon := total[0][0], q.Horizons[0]
	if ruin.Value < accuracy.Floor {
		return model.Estimate{}, fault.Unsupportedf("ruin from a capital of %v by this horizon has no chance above %g, so it has no mean time", q.Capitals[0], accuracy.Floor)
	}
	periods, tail, err := periodsForMean(ctx, q, ruin.Value)
	if err != nil {
		return model.Estimate{}, err
	}
	q = q.Within(q.Accuracy.WithFloor(ruin.Value / periods))
	q.Horizons, q.InPeriod = make([]float64, int(periods)), true
	for i := range q.Horizons {
		q.Horizons[i] = float64(i + 1)
	}
	chances, err := solve.Periodic().Solve(ctx, q)
	if err != nil {
		return model.Estimate{}, fault.WithoutResult(err)
	}
	mean := meanOf(slices.Concat(chances...), ruin, tail)
	mean.Upper = max(min(mean.Upper, horizon), mean.Value)
	return mean, q.Accuracy.Miss(mean.Error / mean.Value)
}

// periodsForMean returns how many periods to sum over, and a bound on Σ n P(ruin in period n) over the rest.
func periodsForMean(ctx context.Context, q risk.Question, ruin float64) (periods, tail float64, err error) {
	p, err := lattice.NewProblem(ctx, q)
	if err != nil {
		return 0, 0, err
	}
	logChance := math.Log(ruin) - 48 // 1e-21 of it, which stays below rounding when weighted by a million periods
	periods, logRatio := p.Bounds.SettledBy(q.Capitals[0], q.Capitals[0], logChance)
	if periods < q.MaxHorizon() {
		tail = math.Exp(logChance) * (periods - 1/math.Expm1(logRatio))
	}
	switch periods = min(periods, q.MaxHorizon()); {
	case risk.Endless(periods):
		return 0, 0, fault.Unsupportedf("no bound shows that the mean time of ultimate ruin is finite; use a finite horizon")
	case periods > risk.MaxCells:
		return 0, 0, fault.TooLargef("the mean time takes %g periods, past the limit of %d; use a shorter horizon", periods, risk.MaxCells)
	}
	return periods, tail, nil
}

// meanOf averages the periods 1, 2, …, weighted by their chances.
func meanOf(chances []model.Estimate, ruin model.Estimate, tail float64) model.Estimate {
	mean := model.Estimate{Kind: model.Exact, Method: chances[0].Method}
	total := 0.0
	for j, e := range chances {
		period := float64(j + 1)
		total += e.Value
		mean.Value, mean.Lower, mean.Upper = mean.Value+period*e.Value, mean.Lower+period*e.Lower, mean.Upper+period*e.Upper
		if e.Kind != model.Exact {
			mean.Kind = model.Bracket
		}
	}
	mean.Value /= total
	for j, e := range chances {
		mean.Error += math.Abs(float64(j+1)-mean.Value) * e.Error / total
	}
	mean.Error += tail/total + 4*method.Epsilon*mean.Value
	mean.Lower = min(max(mean.Lower/ruin.Upper, 1), mean.Value)
	mean.Upper = min((mean.Upper+tail)/ruin.Lower, math.MaxFloat64)
	return mean
}
