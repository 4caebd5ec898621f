package solve

import (
	"context"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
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
		e, upper := &column[i], longer[i].Upper
		if e.Upper <= upper || longer[i].Kind == model.ConfidenceInterval {
			continue
		}
		e.Lower, e.Upper = min(e.Lower, upper), upper
		if e.Kind == model.Bracket {
			e.Value, e.Error = refine.Confine(e.Value, e.Error, e.Lower, e.Upper)
		} else {
			e.Value = min(e.Value, upper)
		}
	}
}

// needsUltimate reports whether finite horizons have bounds so loose that those of ultimate ruin are worth a solve of their own.
func needsUltimate(q *risk.Question, answers risk.Answers) bool {
	// With chains, interest or other waits, ultimate ruin can take far longer than the question itself.
	const quick = risk.PeriodicTime | risk.ContinuousTime | risk.FiniteHorizon
	const loose = 1.25 // times the value
	if q.Probe || q.ValuesOnly || q.Uses().Has(^quick) || q.Outlook() != risk.Profitable {
		return false
	}
	return slices.ContainsFunc(answers, func(column []model.Estimate) bool {
		return slices.ContainsFunc(column, func(e model.Estimate) bool {
			return e.Kind == model.Bracket && e.Upper > loose*max(e.Value, refine.Floor)
		})
	})
}

// limitByUltimate holds the answers to the bounds that the same question gets for Forever. It fails only with its context.
func (l List) limitByUltimate(ctx context.Context, q risk.Question, answers risk.Answers) error {
	q.Horizons, q.Progress = []float64{model.Forever}, nil
	computed := slices.DeleteFunc(slices.Clone(l), func(m entry) bool { return m.Name() == simulation.PlainName || m.Name() == simulation.RareEvent.Name() })
	if len(computed) == 0 {
		return nil
	}
	ultimate, err := computed.Solve(ctx, q)
	for j := 0; j < len(answers) && ultimate != nil; j++ {
		limitBy(answers[j], ultimate[0])
	}
	return fault.WithResult(fault.Ended(err))
}
