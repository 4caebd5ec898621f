// Package paths runs a model's paths: a cohort of lanes.Width at a time, on a pool of workers.
//
// Each cohort has streams of its own for each ingredient of the model. So a path depends only on the seed and
// its number, and keeps its random numbers when the capital, the horizon or another ingredient changes.
package paths

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/cpu"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// Supports lists the features of the models whose paths can be run. Those that the kernels lack take the general step.
const Supports = kernelFeatures | risk.Diffusion | risk.OwnFunds

// kernelFeatures are those that the vector kernels cover, Dividends only in periodic time.
const kernelFeatures = risk.PeriodicTime | risk.ContinuousTime | risk.ClaimChain | risk.RandomPremium | risk.PremiumChain |
	risk.Interest | risk.InterestChain | risk.AutoregressiveInterest | risk.PremiumEarnsInterest |
	risk.RenewalClaims | risk.Income | risk.IncomeChain | risk.RenewalIncome | risk.Switching | risk.NegativeReturn | risk.Dividends |
	risk.SimulatedLaw | risk.DependentLaw | risk.Invested

// A Process is a model with the samplers of its draws. Those that the model has no use for are zero.
type Process struct {
	risk.Model
	Claims, Interest sample.Amounts
	// Premiums are those of each period, or the sizes of the income flow.
	Premiums           sample.Amounts
	Waits, IncomeWaits sample.Sampler
	// Level chooses the kernels, and has no effect on any draw.
	Level cpu.Level

	regimes regimes
	newStep stepMaker // nil if the kernels cover the model
}

// New returns the process that draws as the model says, up to the horizon. The caller has checked its features against Supports.
func New(ctx context.Context, m risk.Model, horizon float64, workers int) (*Process, error) {
	p := &Process{Model: m, Level: cpu.Best()}
	if m.Features.Has(^kernelFeatures) || m.Continuous != nil && m.Features.Has(risk.Dividends) {
		p.newStep = p.generalStep
	}
	var errs [4]error
	if m.Regimes != nil {
		p.regimes, errs[0] = newRegimes(ctx, m.Regimes, horizon, workers)
		return p, errs[0]
	}
	if periodic := m.Periodic; periodic != nil {
		p.Claims, errs[0] = sample.Of(ctx, periodic.Claims)
		p.Premiums, errs[1] = sample.Of(ctx, periodic.Premium)
		p.Interest, errs[2] = sample.Of(ctx, periodic.Interest)
		return p, fault.First(errs[:]...)
	}
	p.Claims, errs[0] = sample.Of(ctx, m.Continuous.Claims.Sizes)
	p.Waits, errs[1] = sample.Law(ctx, m.Continuous.Claims.Waits, 0)
	if income := m.Continuous.Income; income != nil {
		p.Premiums, errs[2] = sample.Of(ctx, income.Sizes)
		p.IncomeWaits, errs[3] = sample.Law(ctx, income.Waits, 0)
	}
	return p, fault.First(errs[:]...)
}

// Steps returns about how many periods, or claims, incomes and stretches of Brownian motion, a path has within the horizon.
func (p *Process) Steps(horizon float64) float64 {
	if p.Continuous == nil || horizon == 0 {
		return horizon
	}
	steps := arrivals(p.Continuous.Claims.Waits, horizon)
	if income := p.Continuous.Income; income != nil {
		steps += arrivals(income.Waits, horizon)
	}
	if p.Features.Has(risk.Diffusion) {
		steps += horizon / p.brownian().longest
	}
	return steps
}

// arrivals is within a factor of 2 of the mean number of waits that it takes to pass the horizon.
func arrivals(waits *law.Law, horizon float64) float64 {
	if waits.HasCompound() { // its limited mean is slow to find
		return horizon / min(waits.Mean(), horizon*waits.Survival(0))
	}
	return horizon / waits.LimitedMean(horizon)
}

// The work of starting a path, of one step in a kernel, of one for a fund and of one general step, in the unit of sample.Sampler.
const setUpCost, kernelCost, fundCost, generalCost = 16, 0.5, 1.5, 20

// Cost returns the work of a path of about the given number of steps, in the unit of sample.Sampler.
// It allows for the steps that a path idles while the rest of its cohort finishes.
func (p *Process) Cost(steps float64) float64 {
	if p.Continuous != nil {
		steps += 2*math.Sqrt(steps) + lanes.Depth/2
	}
	return setUpCost + p.regimes.setUp + steps*p.stepCost()
}

func (p *Process) stepCost() float64 {
	walk := kernelCost
	switch {
	case p.Features.Has(risk.Diffusion):
		walk = 4 * generalCost
	case p.newStep != nil:
		walk = generalCost
	case p.hasFund() || p.Features.Has(risk.Invested):
		walk = fundCost
	}
	return walk + p.regimes.cost + p.Claims.Cost + p.Premiums.Cost + p.Interest.Cost + p.Waits.Cost + p.IncomeWaits.Cost
}

// Walks returns how many times a path is run to serve the given number of capitals.
func (p *Process) Walks(capitals int) int {
	if p.newStep != nil {
		return capitals
	}
	return 1
}

// Allowing returns the greatest loss or time that counts as no more than x, since it differs only by rounding.
func Allowing(x float64) float64 { return min(x*(1+law.Slack), math.MaxFloat64) }

// An Axis is the distinct capitals or horizons of a question, in ascending order.
type Axis []float64

// Below returns how many of the values lie below x. It has no branch for random data to defeat.
func (a Axis) Below(x float64) int {
	first := 0
	for n := len(a); n > 1; n -= n / 2 {
		first += n / 2 & -int(lanes.Indicator(a[first+n/2-1] < x))
	}
	return first + int(lanes.Indicator(a[first] < x))
}

// Last returns the greatest value.
func (a Axis) Last() float64 { return a[len(a)-1] }

// Allowing returns the axis with the function Allowing applied to each value.
func (a Axis) Allowing() Axis {
	limits := make(Axis, len(a))
	for i, x := range a {
		limits[i] = Allowing(x)
	}
	return limits
}
