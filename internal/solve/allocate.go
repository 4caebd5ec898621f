package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"reflect"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/aggregate/dependent"
	"github.com/goruin/ruin/internal/dependence"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/tail"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/model"
)

// Allocate returns each line's mean over the worst 1 − p of the outcomes of a dist.Sum or a dist.Dependent.
func Allocate(ctx context.Context, l dist.Law, p float64, o Options) ([]model.Estimate, error) {
	if _, err := prepare.Form(ctx, l); err != nil {
		return nil, err
	}
	laws, tie, err := linesOf(l)
	if err := fault.First(err, o.Check(), checkLevel(p)); err != nil {
		return nil, err
	}
	const leastTail = 1e-12 // the lines' tables end not far beyond
	if 1-p < leastTail {
		return nil, fault.Unsupportedf("p is %v, and shares are only found for tails of %g or more; use a lower p", p, leastTail)
	}
	return Several(func(ctx context.Context) ([]model.Estimate, error) { return allocate(ctx, laws, tie, p, o) }).Answer(ctx, o)
}

// linesOf returns the lines of a valid law, and what ties them.
func linesOf(l any) ([]dist.Law, *dependence.Copula, error) {
	if prepared, ok := l.(law.Prepared); ok && prepared.Definition() != nil {
		l = prepared.Definition()
	}
	switch l := reflect.Indirect(reflect.ValueOf(l)).Interface().(type) {
	case dist.Sum:
		return l.Laws, dependence.Independent(), nil
	case dist.Dependent:
		tie, err := dependent.Checked(l.Copula)
		if err == nil && (tie.IsIndependent() || len(l.Laws) == 1) {
			tie = dependence.Independent()
		}
		return l.Laws, tie, err
	}
	return nil, nil, fault.Invalidf("the law is a %T, which has no lines; use a dist.Sum or a dist.Dependent", l)
}

func allocate(ctx context.Context, laws []dist.Law, tie *dependence.Copula, p float64, o Options) ([]model.Estimate, error) {
	lines := make([]*law.Law, len(laws))
	for i, l := range laws {
		var err error
		if lines[i], err = prepare.Form(ctx, l); err == nil {
			err = fault.First(dependent.CheckLine(lines[i]), lines[i].Prepare(ctx))
		}
		if err == nil && math.IsInf(lines[i].Mean(), 1) {
			err = fault.Unsupportedf("its mean is infinite, and so is its share; limit it with dist.Capped")
		}
		if err != nil {
			return nil, cmp.Or(ctx.Err(), fault.In(fmt.Sprintf("Laws[%d]", i), err))
		}
	}
	// A share's error holds those of all the margins, so they get a small part of the tolerance.
	const marginsShare = 0.25
	request := o.Request()
	goal := dependence.Goal{Aim: quantileShare * request.Accept(), Seed: o.Seed}
	margins, err := dependent.Margins(ctx, tie, lines, dependence.Goal{Aim: marginsShare * goal.Aim, Tail: 1 - p})
	if err != nil {
		return nil, err
	}
	shares, err := dependence.NewTotal(tie, margins, goal).Allocate(ctx, p)
	if shares == nil {
		return nil, err
	}
	estimates, sum, worst := make([]model.Estimate, len(shares)), 0.0, 0.0
	for i, share := range shares {
		estimates[i], sum = interval(share, cmp.Or(o.Confidence, 0.95)), sum+share.Value
		if tie.IsIndependent() {
			estimates[i] = bracket(ctx, share, lines[i], p)
		}
	}
	for _, e := range estimates {
		worst = max(worst, request.Relative(max(e.Value, dependence.SmallShare*sum), e.Error))
	}
	return estimates, fault.First(fault.WithResult(ctx.Err()), request.Miss(worst))
}

func interval(share dependence.Share, confidence float64) model.Estimate {
	reach := Reach(confidence) * share.Error
	return model.Estimate{
		Value: share.Value, Error: share.Error, Lower: max(share.Value-reach, 0), Upper: share.Value + reach,
		Kind: model.ConfidenceInterval, Confidence: confidence, Method: "allocation under a copula",
	}
}

// bracket returns the share of an independent line. The total rises with the line, so the share lies between the line's mean and its own TVaR.
func bracket(ctx context.Context, share dependence.Share, line *law.Law, p float64) model.Estimate {
	const rough, meanError = 1e-2, 1e-4 // the latter is that of a total with a limit or a deductible
	e := model.Estimate{Value: share.Value, Error: share.Error, Lower: line.Mean() * (1 - meanError), Upper: math.MaxFloat64, Kind: model.Bracket, Method: "allocation on a lattice"}
	if alone, err := tail.TVaR(ctx, line, p, accuracy.Request{}.WithError(rough, rough)); fault.HasResult(err) {
		e.Upper = alone.Upper
	}
	e.Lower, e.Upper = min(e.Lower, e.Value), max(e.Upper, e.Value)
	return e
}
