package solve

import (
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// orderBounds holds each horizon of a table to the upper bounds of the longer ones. Ruin only grows with the horizon,
// and the method for Forever often has by far the narrowest bracket.
func orderBounds(answers risk.Answers) {
	last := len(answers) - 1
	for j := last - 1; j >= 0; j-- {
		for i := range answers[j] {
			limit(&answers[j][i], &answers[j+1][i])
			limit(&answers[j][i], &answers[last][i]) // a simulated horizon in between hands nothing on
		}
	}
}

// limit holds an estimate to the upper bound of that for a longer horizon, if the bound is proven.
func limit(e, longer *model.Estimate) {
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
