package solve

import (
	"context"
	"errors"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/ladder"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/model"
)

// Ruin only grows with the horizon, so a proven upper bound holds for every shorter horizon too. Different methods
// serve different horizons, and that for Forever often has by far the narrowest bracket.

// orderBounds holds each horizon to the upper bounds of the longer ones.
func orderBounds(answers risk.Answers) {
	for j := len(answers) - 2; j >= 0; j-- {
		limitBy(answers[j], answers[j+1])
		if last := len(answers) - 1; j+1 < last { // a simulated horizon in between hands nothing on
			limitBy(answers[j], answers[last])
		}
	}
}

func limitBy(column, longer []model.Estimate) {
	for i := range column {
		Limit(&column[i], longer[i])
	}
}

// Limit holds an estimate to the upper bound of that for a longer horizon, if the bound is proven.
func Limit(e *model.Estimate, longer model.Estimate) {
	if e.Upper <= longer.Upper || longer.Kind != model.Exact && longer.Kind != model.Bracket {
		return
	}
	e.Lower, e.Upper = min(e.Lower, longer.Upper), longer.Upper
	if e.Kind == model.Bracket {
		e.Value, e.Error = refine.Confine(e.Value, e.Error, e.Lower, e.Upper)
	} else {
		e.Value = min(e.Value, e.Upper)
	}
}

// limitByUltimate holds finite horizons to the bounds that the same question gets for Forever. It fails only with its context.
func (l List) limitByUltimate(ctx context.Context, q risk.Question, answers risk.Answers) error {
	if risk.Endless(q.MaxHorizon()) {
		return nil
	}
	uppers := make([]float64, len(q.Capitals))
	for _, column := range answers {
		for i, e := range column {
			if Loose(e) {
				uppers[i] = max(uppers[i], e.Upper)
			}
		}
	}
	rows, err := l.MayUndercut(ctx, q, uppers)
	if len(rows) == 0 {
		return fault.WithResult(err)
	}
	q.Capitals, q.Horizons, q.Progress = pick(q.Capitals, rows), []float64{model.Forever}, nil
	ultimate, err := l.computed().Solve(ctx, q)
	for j := 0; j < len(answers) && ultimate != nil; j++ {
		for k, i := range rows {
			Limit(&answers[j][i], ultimate[0][k])
		}
	}
	return fault.WithResult(fault.Ended(err))
}

// Loose reports whether a proven upper bound lies far enough from its value for another to be worth a solve.
func Loose(e model.Estimate) bool {
	const sixDigits = 1e-6
	return e.Kind == model.Bracket && refine.Relative(e.Value, e.Upper-e.Value) > sixDigits
}

// MayUndercut returns the indices of the capitals to ask for Forever, if at some capital that may get a bound below the given one.
// A rough solve decides it, and fails only with its context.
//
// Where ultimate ruin has no method of its own it comes from the same recursion, run on. Until ruin has settled its bracket
// is then the wider one, and takes far longer. So the rough solve is of twice the horizon, and picks the settled capitals.
func (l List) MayUndercut(ctx context.Context, q risk.Question, uppers []float64) ([]int, error) {
	// A probe must be as fine as a bracket is wide, but two horizons on one lattice are off alike.
	const rough, alike = 0.01, 0.5
	l, horizon := l.computed(), q.MaxHorizon()
	if q.Probe || q.ValuesOnly || q.InPeriod || risk.Endless(horizon) || slices.Max(uppers) == 0 || len(l) == 0 || q.Outlook() == risk.Certain {
		return nil, nil
	}
	q.Enough, q.Horizons = rough, []float64{model.Forever}
	ownMethod := !q.Features.Has(^(risk.ContinuousTime | risk.Diffusion)) || ladder.Applies(&q)
	if !ownMethod {
		if fallsAsAPower(q.Model) {
			return nil, nil
		}
		q.Enough, q.Horizons = alike, []float64{horizon, min(2*horizon, model.Forever)}
	}
	q.Progress, q.ValuesOnly, q.Hasty = nil, true, true
	q.Goal = q.NewGoal()
	probes, err := l.Solve(ctx, q)
	if err != nil {
		return nil, fault.Ended(err)
	}
	var rows []int
	below := false
	for i, later := range probes[len(probes)-1] {
		if now := probes[0][i].Value; ownMethod || settled(now, later.Value, horizon) {
			rows, below = append(rows, i), below || later.Value-later.Error < uppers[i]
		}
	}
	if !below {
		return nil, nil
	}
	return rows, nil
}

// settled reports whether twice the horizon changes little of ruin, and of survival. More may be left after the first period,
// whose bound is not from a lattice, and after which so small a change means that the rest is quick.
func settled(now, later, horizon float64) bool {
	const least, afterOne = 0.01, 0.1
	return later-now < max(least, afterOne/horizon/horizon)*min(now, 1-now)
}

// fallsAsAPower reports whether ruin falls so slowly with the capital that a recursion for Forever has to leave much of it to a loose bound.
func fallsAsAPower(m risk.Model) bool {
	return m.Features.Has(risk.NegativeReturn) || errors.Is(tilt.NewWalk(m).Obstacle(), tilt.ErrHeavyTail)
}

// computed returns the list without its simulations, whose upper limits are no bounds.
func (l List) computed() List {
	return slices.DeleteFunc(slices.Clone(l), func(m entry) bool { return m.Name() == simulation.PlainName || m.Name() == simulation.RareEvent.Name() })
}
