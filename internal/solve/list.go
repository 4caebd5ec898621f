// Package solve holds the list of methods in order of preference, and the driver that fills a table from such a list.
package solve

import (
	"context"
	"slices"

	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/bessel"
	"github.com/goruin/ruin/internal/method/closedform"
	"github.com/goruin/ruin/internal/method/finitetime"
	"github.com/goruin/ruin/internal/method/inversion"
	"github.com/goruin/ruin/internal/method/invested"
	"github.com/goruin/ruin/internal/method/ladder"
	"github.com/goruin/ruin/internal/method/phasetype"
	"github.com/goruin/ruin/internal/method/pollaczek"
	"github.com/goruin/ruin/internal/method/recursion"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/method/tail"
	"github.com/goruin/ruin/internal/method/uniformization"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// A List holds methods in order of preference.
type List []entry

// An entry is a method with the cells that it is given.
type entry struct {
	method.Method
	wants selector
}

// A selector picks cells by their estimate so far. The driver stops once none is short.
type selector func(*risk.Question, *model.Estimate) bool

// Auto is the list of all methods.
func Auto() List { return slices.Concat(Computed(), simulations()) }

// Computed is the part of Auto that draws no random numbers.
func Computed() List {
	return slices.Concat(Periodic(), Only(invested.Segerdahl, phasetype.Invested, invested.Inversion), Continuous(), List{{atClaims(), worseThan(rough)}})
}

// Periodic is the part of Computed for periodic models.
func Periodic() List { return append(Only(closedform.Quick, tail.OnePeriod), Recursions()...) }

// Recursions is Periodic without the closed forms.
func Recursions() List {
	const quick, slow = false, true
	return Only(ladder.Exact(quick), recursion.Exact(quick), ladder.Refined, recursion.Refined, ladder.Exact(slow), recursion.Exact(slow))
}

// Continuous is the part of Computed that works in continuous time.
func Continuous() List {
	return append(
		Only(phasetype.Method, bessel.Method, uniformization.Quick, tail.SmallPremium, inversion.Method, inversion.Barrier, pollaczek.Method, uniformization.Ultimate, finitetime.Method),
		entry{uniformization.Method, unanswered},
	)
}

// simulations starts with a run of plain paths, which shows which cells are too rare for more of the same.
func simulations() List {
	return List{{pilot(), worseThan(rough)}, {simulation.RareEvent, tooRare}, {simulation.Plain, needsMorePaths}}
}

// Only returns the list in which each method is given the cells that those before it left short of the tolerance.
func Only(methods ...method.Method) List {
	l := make(List, len(methods))
	for i, m := range methods {
		l[i] = entry{m, short}
	}
	return l
}

// atClaims is the periodic methods with each claim as a period, which has the same ultimate ruin.
func atClaims() method.Method {
	return method.New("the recursion over claims", risk.AtClaimsSupports|risk.InfiniteHorizon, func(ctx context.Context, q risk.Question) (_ risk.Answers, err error) {
		if q.Model, err = q.AtClaims(); err != nil {
			return nil, err
		}
		return Periodic().Solve(ctx, q)
	})
}

// pilot is plain simulation with no more than the usual number of paths, whatever the tolerance.
func pilot() method.Method {
	const paths = 100_000
	plain := simulation.Plain
	return method.New(plain.Name(), plain.Supports(), func(ctx context.Context, q risk.Question) (risk.Answers, error) {
		if q.Tolerance > 0 && (q.Paths == 0 || q.Paths > paths) {
			q.Paths = paths
		}
		q.Tolerance = 0
		return plain.Solve(ctx, q)
	})
}

// rough is the relative error of a computed value from which a method of another kind might do better.
const rough = 0.02

func unanswered(_ *risk.Question, e *model.Estimate) bool { return e.Kind == "" }

// short leaves alone an exact answer that only rounding keeps from the tolerance.
func short(q *risk.Question, e *model.Estimate) bool {
	const rounding = 1e-6
	err := relative(q, e)
	return err > q.Accuracy.Accept() && (e.Kind != model.Exact || err > rounding)
}

func worseThan(limit float64) selector {
	return func(q *risk.Question, e *model.Estimate) bool {
		return relative(q, e) > max(limit, q.Accuracy.Accept())
	}
}

// tooRare picks the cells for the rare-event estimator. A finite horizon too long for plain paths is too long for it.
func tooRare(q *risk.Question, e *model.Estimate) bool {
	const (
		fewRuins = 0.05 // the relative error of 400 ruined paths
		ultimate = 1e-3 // which the estimator reaches in a moment
	)
	if risk.Endless(q.MaxHorizon()) {
		return relative(q, e) > max(ultimate, q.Accuracy.Aim())
	}
	return e.Kind != "" && relative(q, e) > max(fewRuins, q.Tolerance)
}

// needsMorePaths leaves out a probability that plain paths would almost never see.
func needsMorePaths(q *risk.Question, e *model.Estimate) bool {
	const visible = 1e-7 // a hundred ruins in the billion paths that a tolerance allows
	return q.Tolerance > 0 && e.Kind == model.ConfidenceInterval && relative(q, e) > q.Tolerance && (e.Value == 0 || e.Value > visible)
}
