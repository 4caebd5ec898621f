package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/aggregate/dependent"
	"github.com/goruin/ruin/internal/dependence"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/model"
)

// An Inquiry is a question whose answer T holds estimates. If its laws hold a dependent total, it is asked three times:
// of the total's table, and of that table moved up and down by its error at every amount.
//
// An answer moves one way with the total, so no errors of that size could move it more, however they are correlated.
// The interval therefore covers at least as often as it says, also after a recursion over many periods.
type Inquiry[T any] struct {
	// Ask must flatten the laws under the context that it is given.
	Ask func(context.Context) (T, error)
	// Read returns an answer's estimates, and Write the answer with others in their place.
	Read  func(T) []model.Estimate
	Write func(T, []model.Estimate) T
	// Most is the largest value that an estimate can have, or 0 for no limit.
	Most float64
	// Tail, if it is not 0, says that the answer is near the law's quantile with that chance above it.
	Tail float64
}

// One returns the inquiry for a single estimate.
func One(ask func(context.Context) (model.Estimate, error)) Inquiry[model.Estimate] {
	return Inquiry[model.Estimate]{
		Ask:   ask,
		Read:  func(e model.Estimate) []model.Estimate { return []model.Estimate{e} },
		Write: func(_ model.Estimate, e []model.Estimate) model.Estimate { return e[0] },
	}
}

// Several returns the inquiry for a list of estimates.
func Several(ask func(context.Context) ([]model.Estimate, error)) Inquiry[[]model.Estimate] {
	return Inquiry[[]model.Estimate]{Ask: ask, Read: slices.Clone[[]model.Estimate], Write: func(_, e []model.Estimate) []model.Estimate { return e }}
}

// Probabilities returns the inquiry for a table of probabilities.
func Probabilities(ask func(context.Context) (*model.Grid, error)) Inquiry[*model.Grid] {
	return Inquiry[*model.Grid]{
		Ask: ask, Most: 1,
		Read: func(g *model.Grid) (cells []model.Estimate) {
			horizons := g.Horizons()
			for i := range g.Capitals() {
				for j := range horizons {
					cells = append(cells, g.At(i, j))
				}
			}
			return cells
		},
		Write: func(g *model.Grid, cells []model.Estimate) *model.Grid {
			horizons := g.Horizons()
			return model.NewGrid(g.Capitals(), horizons, func(i, j int) model.Estimate { return cells[i*len(horizons)+j] })
		},
	}
}

// The shares of the tolerance that the first table of a dependent total aims at, and that the methods may use.
// An answer over several periods feels the error of each.
const (
	quantileShare, periodsShare = 0.4, 0.2
	methodsShare                = 0.3
)

// FirstRun returns the first run of a question over its dependent totals.
func (o Options) FirstRun(tail float64) *dependent.Run {
	share := periodsShare
	if tail > 0 {
		share = quantileShare
	}
	return dependent.NewRun(dependence.Goal{Aim: share * o.Request().Accept(), Seed: o.Seed, Tail: tail})
}

// requestIn returns what the options ask of the methods, once the laws have been flattened under the context.
// Beside a dependent total, they leave room for its error and aim no higher than it does.
func (o Options) requestIn(ctx context.Context) accuracy.Request {
	request, run := o.Request(), dependent.RunOf(ctx)
	if !run.Used() {
		return request
	}
	if run.Errors != 0 {
		request = request.WithoutBounds()
	}
	return request.WithError(methodsShare*request.Accept(), methodsShare*request.Accept())
}

// Answer asks the question. It makes the tables of dependent totals finer for as long as that brings a missed tolerance nearer.
func (q Inquiry[T]) Answer(ctx context.Context, o Options) (T, error) {
	const rounds, leastGain, mostTightening = 3, 0.7, 8
	var best T
	run, request, bestError := o.FirstRun(q.Tail), o.Request(), math.Inf(1)
	for round := 1; ; round++ {
		answer, err := q.Ask(run.In(ctx))
		if !run.Used() || round == 1 && (!fault.HasResult(err) || isSimulated(q.Read(answer))) {
			return answer, err
		}
		var estimates []model.Estimate
		var ofTables float64
		if fault.HasResult(err) && fault.Ended(err) == nil {
			estimates = q.Read(answer)
			ofTables, err = q.widen(ctx, run, estimates, cmp.Or(o.Confidence, 0.95))
		}
		switch {
		case err != nil && round == 1:
			return best, fault.WithoutResult(err)
		case err != nil:
			return best, fault.First(fault.WithResult(ctx.Err()), request.Miss(bestError))
		}
		worst := 0.0
		for _, e := range estimates {
			worst = max(worst, request.Relative(e.Value, e.Error))
		}
		gained := worst < leastGain*bestError
		if worst <= bestError {
			best, bestError = q.Write(answer, estimates), worst
		}
		if worst <= request.Accept() || ofTables < worst/3 || !gained || round == rounds {
			return best, request.Miss(bestError)
		}
		// A quantile that missed may lie elsewhere in the total, so the whole table is refined. The margins cost little, and are refined more.
		const room, marginHalvings = 1.5, 2
		run = run.Refined(dependence.Goal{Aim: run.Goal.Aim / min(room*max(ofTables/request.Accept(), 1), mostTightening), Seed: o.Seed, Finer: marginHalvings})
	}
}

// isSimulated reports whether estimates all come from plain paths, which draw the lines themselves and need no table.
func isSimulated(estimates []model.Estimate) bool {
	return !slices.ContainsFunc(estimates, func(e model.Estimate) bool { return e.Method != simulation.PlainName })
}

// widen makes each estimate a confidence interval that allows for the run's tables. It returns the worst relative error due to those.
func (q Inquiry[T]) widen(ctx context.Context, run *dependent.Run, estimates []model.Estimate, confidence float64) (worst float64, err error) {
	reach, most := Reach(confidence), cmp.Or(q.Most, math.MaxFloat64)
	// A small move would be lost in the methods' own errors.
	moved := max(reach, 2)
	below, above := make([]float64, len(estimates)), make([]float64, len(estimates))
	for _, side := range []float64{-moved, moved} {
		answer, err := q.Ask(run.Moved(side).In(ctx))
		if ended := fault.Ended(err); ended != nil || errors.Is(err, fault.ErrInvalid) {
			return 0, cmp.Or(ended, err)
		}
		var others []model.Estimate
		if fault.HasResult(err) {
			others = q.Read(answer)
		}
		for i, e := range estimates {
			if len(others) != len(estimates) { // as when no capital is enough for the larger total
				below[i], above[i] = e.Value, most
				continue
			}
			below[i], above[i] = max(below[i], e.Value-others[i].Value), max(above[i], others[i].Value-e.Value)
		}
	}
	for i := range estimates {
		e, off := &estimates[i], max(below[i], above[i])/moved
		e.Lower, e.Upper = max(e.Lower-below[i]*(reach/moved), 0), min(e.Upper+above[i]*(reach/moved), most)
		e.Error, e.Kind, e.Confidence = min(e.Error+off, most), model.ConfidenceInterval, confidence
		e.Method += ", under a copula"
		worst = max(worst, accuracy.Relative(e.Value, off))
	}
	return worst, nil
}

// Reach returns how many standard errors of a dependent total lie on each side of an interval.
func Reach(confidence float64) float64 {
	return -distuv.StudentsT{Sigma: 1, Nu: dependence.Replicates - 1}.Quantile((1 - confidence) / 2)
}
