// Package rare estimates small probabilities of ruin without bias, from paths that are drawn so as to meet ruin often.
package rare

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/internal/simulate/sample"
	"github.com/goruin/ruin/model"
)

// Name is what a refusal calls these estimators.
const Name = "rare-event simulation"

// Supports lists the features for which there is an estimator. Under interest the best tilt changes from period to period.
const Supports = risk.PeriodicTime | risk.ContinuousTime | risk.ClaimChain | risk.RandomPremium | risk.PremiumChain |
	risk.RenewalClaims | risk.Income | risk.IncomeChain | risk.RenewalIncome | risk.FiniteHorizon | risk.InfiniteHorizon

// A Plan holds an estimator for each cell of a table, and its results so far. Cells share paths where they can.
type Plan struct {
	// Steps is about the length of the longest kind of path, and Cost the work of one path of every kind.
	Steps, Cost float64

	cells      []cell // row by row, one row to a capital
	sums       []sum
	estimators []estimator
}

// An estimator makes, for one worker, the function that adds a cohort's terms to the sums of its cells.
type estimator func(interrupt *sample.Interrupt) func(c paths.Cohort, sums []sum)

type cell struct {
	index            int
	capital, horizon float64
	known            *model.Estimate // an answer that needs no paths

	method string
	// Terms are summed in units of e^logScale, in which they are near 1.
	logScale float64
	// bound is the greatest that a term can be in those units, or 0 if no bound is known.
	bound float64
	// earlier is the cell of a shorter horizon whose terms count here too, or nil.
	earlier *cell
}

// A sum is that of some terms and of their squares.
type sum struct{ terms, squares float64 }

func (s *sum) add(term float64) { s.terms, s.squares = s.terms+term, s.squares+term*term }

func (s sum) plus(other sum, factor float64) sum {
	return sum{s.terms + factor*other.terms, s.squares + factor*factor*other.squares}
}

// New plans a table. It fails with fault.ErrUnsupported, saying why, if some cell has no valid estimator.
func New(ctx context.Context, q risk.Question) (*Plan, error) {
	m, capitals, horizons := q.Model, q.Capitals, q.Horizons
	p := &Plan{cells: make([]cell, len(capitals)*len(horizons))}
	p.sums, p.Cost = make([]sum, len(p.cells)), float64(len(p.cells))
	var open []*cell
	outlook := m.Outlook()
	for i := range p.cells {
		c := &p.cells[i]
		*c = cell{index: i, capital: capitals[i/len(horizons)], horizon: horizons[i%len(horizons)]}
		if e, ok := outlook.Settled(c.horizon); ok {
			c.settle(e)
		} else {
			open = append(open, c)
		}
	}
	err := q.Uses().Within(Supports, Name)
	switch {
	case len(open) == 0 && !q.InPeriod:
		err = nil
	case err != nil:
		err = fmt.Errorf("%w; use plain simulation or a recursion", err)
	case claimsOf(m).Law != nil && claimsOf(m).Law.MGFLimit() == 0:
		err = p.addLadders(ctx, m, open)
	default:
		err = p.addTilts(ctx, withLowerLimit(m, q.MaxCapital(), q.MaxHorizon()), open)
	}
	return p, fault.First(ctx.Err(), err)
}

func claimsOf(m risk.Model) risk.Amounts {
	if m.Periodic != nil {
		return m.Periodic.Claims
	}
	return m.Continuous.Claims.Sizes
}

// withLowerLimit lowers a limit on claims to what ruins for certain within the horizon. That changes no answer,
// and keeps the tilt from being spent on claims far larger than they need be.
func withLowerLimit(m risk.Model, capital, horizon float64) risk.Model {
	claims, earned := claimsOf(m).Law, math.Inf(1)
	if m.Periodic != nil {
		earned = horizon * m.Periodic.Premium.Max()
	} else if m.Continuous.Income == nil {
		earned = horizon * m.Continuous.PremiumRate
	}
	fatal := 1.001 * (capital + earned) // well clear of the allowance for rounding
	if claims == nil || !(0 < fatal && fatal < claims.Max()) || math.IsInf(claims.Max(), 1) || risk.Endless(horizon) {
		return m
	}
	if claims.HasCompound() && !slices.ContainsFunc(claims.Parts, law.Part.Capped) { // a total is quick to tilt only without a limit
		return m
	}
	if m.Periodic != nil {
		p := *m.Periodic
		p.Claims.Law = claims.Cap(fatal)
		return risk.Model{Periodic: &p, Features: m.Features}
	}
	c := *m.Continuous
	c.Claims.Sizes.Law = claims.Cap(fatal)
	return risk.Model{Continuous: &c, Features: m.Features}
}

func (c *cell) settle(e model.Estimate) { c.known = &e }

func (c *cell) settleUnderflow() {
	c.settle(risk.Bracketed(0, 0, 0, math.SmallestNonzeroFloat64, "below the range of a float64"))
}

func (c *cell) endless() bool { return risk.Endless(c.horizon) }

func (p *Plan) add(e estimator, steps, cost float64) {
	p.estimators, p.Steps, p.Cost = append(p.estimators, e), max(p.Steps, steps), p.Cost+cost
}

// Run adds a range of paths to every estimator.
func (p *Plan) Run(ctx context.Context, runner *paths.Runner, from, to int) error {
	if len(p.estimators) == 0 {
		return nil
	}
	return runner.Run(ctx, from, to, p.Cost, func(interrupt *sample.Interrupt) paths.Worker {
		sums := make([]sum, len(p.sums))
		var runs []func(paths.Cohort, []sum)
		for _, e := range p.estimators {
			runs = append(runs, e(interrupt))
		}
		return paths.Worker{
			Run: func(c paths.Cohort) {
				for _, run := range runs {
					run(c, sums)
				}
			},
			Fold: func() {
				for i, s := range sums {
					p.sums[i] = p.sums[i].plus(s, 1)
				}
				clear(sums)
			},
		}
	})
}

// A Result is the state of a plan after some number of paths.
type Result struct {
	cells []cell
	sums  []sum
	paths float64
}

// Result returns the state after the given number of paths.
func (p *Plan) Result(paths int) Result {
	sums := slices.Clone(p.sums)
	for i, c := range p.cells {
		if c.earlier != nil {
			sums[i] = sums[i].plus(sums[c.earlier.index], math.Exp(c.earlier.logScale-c.logScale))
		}
	}
	return Result{p.cells, sums, float64(paths)}
}

// trustedHits is the effective number of terms from which their own sizes are taken to show how large another could be.
const trustedHits = 30

// moments returns, in a cell's units, its mean, the variance of that mean, and the size of a term that the paths
// may have missed. The variance allows for rounding in the weights.
func (r Result) moments(index int) (mean, variance, unseen float64) {
	c, s := r.cells[index], r.sums[index]
	switch {
	case c.bound > 0:
		unseen = c.bound
	case s.terms*s.terms > trustedHits*s.squares:
		unseen = s.squares / s.terms
	default:
		unseen = math.Exp(-c.logScale)
	}
	mean = s.terms / r.paths
	rounding := paths.Resolution * mean
	return mean, max(s.squares/r.paths-mean*mean, 0)/max(r.paths-1, 1) + rounding*rounding, min(unseen, 1e150)
}

// standardError counts the missed term too. Else a tilt that suits the model badly could look precise.
func (r Result) standardError(variance, unseen float64) float64 {
	return math.Hypot(math.Sqrt(variance), unseen/r.paths)
}

// Estimate returns the answer for a cell, by its index.
func (r Result) Estimate(index int, level interval.Level) model.Estimate {
	c := r.cells[index]
	if c.known != nil {
		return *c.known
	}
	mean, variance, unseen := r.moments(index)
	lower, upper := level.Weighted(mean, variance, unseen, r.paths)
	unscale := func(x float64) float64 { return min(math.Exp(math.Log(x)+c.logScale), 1) }
	upper = max(unscale(upper), math.SmallestNonzeroFloat64)
	return level.Estimate(unscale(mean), unscale(r.standardError(variance, unseen)), unscale(lower), upper, c.method)
}

// Worst returns the greatest relative standard error.
func (r Result) Worst() float64 {
	worst := 0.0
	for i, c := range r.cells {
		if mean, variance, unseen := r.moments(i); c.known == nil {
			worst = max(worst, r.standardError(variance, unseen)/mean)
		}
	}
	return worst
}
