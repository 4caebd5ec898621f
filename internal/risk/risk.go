// Package risk is a model in the form that the methods compute with: checked, flattened, and sharing no memory with the caller's.
package risk

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/aggregate/dependent"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// A Model has exactly one of Periodic, Regimes and Continuous set.
type Model struct {
	Periodic   *Periodic
	Regimes    *Regimes
	Continuous *Continuous
	Features   Features
	Barrier    float64   // counts only under the feature Dividends
	Accounts   *Accounts // set just under the feature OwnFunds
	// Source is the model as a value with its laws prepared, so that compiling it again costs next to nothing.
	Source model.Model
}

// Periodic is model.Periodic. Without interest, Interest is the constant 0.
type Periodic struct {
	Premium, Claims, Interest Amounts
	PremiumEarnsInterest      bool

	// With a positive Persistence the rate is autoregressive: I(n) = Persistence × I(n−1) + a draw
	// from Interest.Law, where I(0) = StartRate. The rate is then never below that draw.
	Persistence, StartRate float64

	// Return is the law of 1 + I where that can be below 1, and Interest is then the constant 0. Only a state of Regimes has one.
	Return *law.Law

	// Terms is zero but in the regimes that the recursion makes of a model with accounts.
	Terms PeriodAccounts
}

// Continuous is model.Continuous.
type Continuous struct {
	PremiumRate float64
	Claims      Flow
	Income      *Flow // nil if there is none, or if it is always 0

	Volatility, Force float64 // of model.Diffusion and model.Invested; at most one is positive
}

// Flow is model.Flow.
type Flow struct {
	Waits *law.Law
	Sizes Amounts
}

// Compile validates a model and flattens it. All its laws share one budget, and do their slow set-up under the context.
func Compile(ctx context.Context, m model.Model) (Model, error) {
	out, err := compile(ctx, m)
	if p := out.Periodic; err == nil && p != nil && out.Features.Has(NegativeReturn|Dividends) && !out.Features.Has(AutoregressiveInterest) {
		out.Periodic = nil
		out.Regimes, err = p.asRegimes()
	}
	return out, err
}

func compile(ctx context.Context, m model.Model) (Model, error) {
	if err := fault.Missing("the model", m, "a model.Periodic or a model.Continuous"); err != nil {
		return Model{}, err
	}
	laws := prepare.New(ctx)
	m = preparedModel(laws, m)
	var out Model
	c := compiler{ctx, fault.First(m.Validate(), laws.Err())}
	if c.err != nil {
		return Model{}, c.err
	}
	switch m := m.(type) {
	case model.Periodic:
		out.Periodic = c.periodic(m)
		out.Features = out.Periodic.features()
	case model.Plan:
		out.Regimes = c.plan(m)
		out.Features = out.Regimes.features() | Switching
	case model.Regimes:
		out.Regimes = c.regimes(m)
		out.Features = out.Regimes.features() | Switching
	case model.Continuous:
		out.Continuous = c.continuous(m)
	case model.Diffusion:
		out.Continuous = c.continuous(m.Insurer)
		out.Continuous.Volatility = m.Volatility
	case model.Invested:
		out.Continuous = c.continuous(m.Insurer)
		out.Continuous.Force = m.Force
	case model.Accounts:
		out, c.err = compile(ctx, m.Insurer)
		if out.Accounts = newAccounts(m, out.Features.Has(Interest)); out.Accounts != nil {
			out.Features |= OwnFunds
		}
	case model.Dividends:
		out, c.err = compile(ctx, m.Insurer)
		out.Features, out.Barrier = out.Features|Dividends, m.Barrier
	default:
		c.err = fault.Invalidf("the model is a %T; give the value of package model that is inside it", m)
	}
	if out.Source = m; out.Continuous != nil && c.err == nil {
		out.Features |= out.Continuous.features()
	}
	out.Features |= DependentLaw.when(laws.HoldDependents() && dependent.RunOf(ctx) == nil)
	return out, c.err
}

// preparedModel returns a model as a value, with its valid laws flattened. It leaves anything else for Validate to judge.
func preparedModel(laws *prepare.Laws, m model.Model) model.Model {
	switch m := valueOf(m).(type) {
	case model.Periodic:
		m.Premium, m.Claims, m.Interest = prepared(laws, m.Premium), prepared(laws, m.Claims), prepared(laws, m.Interest)
		return m
	case model.Plan:
		m.Periods = preparedPeriods(laws, m.Periods)
		return m
	case model.Regimes:
		m.States = preparedPeriods(laws, m.States)
		return m
	case model.Continuous:
		m.Claims, m.Income = preparedFlow(laws, m.Claims), preparedFlow(laws, m.Income)
		return m
	case model.Diffusion:
		m.Insurer = preparedModel(laws, m.Insurer).(model.Continuous)
		return m
	case model.Invested:
		m.Insurer = preparedModel(laws, m.Insurer).(model.Continuous)
		return m
	case model.Accounts:
		switch valueOf(m.Insurer).(type) {
		case model.Periodic, model.Plan, model.Regimes: // anything else is invalid, and might hold itself
			m.Insurer = preparedModel(laws, m.Insurer)
		}
		return m
	case model.Dividends:
		if _, nested := valueOf(m.Insurer).(model.Dividends); !nested {
			m.Insurer = preparedModel(laws, m.Insurer)
		}
		return m
	}
	return m
}

// valueOf follows a pointer that is not nil.
func valueOf[T any](x T) T {
	if v := reflect.ValueOf(x); v.Kind() == reflect.Pointer && !v.IsNil() {
		if value, ok := v.Elem().Interface().(T); ok {
			return value
		}
	}
	return x
}

// Typical returns one period that gives the scale of a model: that up to a claim in continuous time, or the likeliest first one of regimes.
func (m Model) Typical() *Periodic {
	switch {
	case m.Regimes != nil:
		return m.Regimes.States[floats.MaxIdx(m.Regimes.First)]
	case m.Continuous != nil:
		return m.Continuous.AtClaims()
	}
	return m.Periodic
}

// Periods returns the states of regimes, or else the one typical period.
func (m Model) Periods() []*Periodic {
	if m.Regimes != nil {
		return m.Regimes.States
	}
	return []*Periodic{m.Typical()}
}

// IsIrregular reports whether the claims of some period hold a law.Irregular total.
func (m Model) IsIrregular() bool {
	return m.Continuous == nil && slices.ContainsFunc(m.Periods(), func(p *Periodic) bool { return p.Claims.Law != nil && p.Claims.Law.IsIrregular() })
}

// Ceiling returns the barrier, or +Inf if there is none.
func (m Model) Ceiling() float64 {
	if m.Features.Has(Dividends) {
		return m.Barrier
	}
	return math.Inf(1)
}

// prepared flattens a valid law once and for all. It leaves anything else for Validate to judge.
func prepared(laws *prepare.Laws, a model.Amounts) model.Amounts {
	if l, ok := a.(dist.Law); ok {
		return laws.Law(l)
	}
	if r, ok := valueOf(a).(model.Return); ok {
		return model.Return{Factor: laws.Law(r.Factor)}
	}
	return a
}

func preparedFlow(laws *prepare.Laws, f model.Flow) model.Flow {
	return model.Flow{Waits: laws.Law(f.Waits), Sizes: prepared(laws, f.Sizes)}
}

// A compiler remembers its first error. After Validate there is none, unless the caller changes the model meanwhile.
type compiler struct {
	ctx context.Context
	err error
}

func (c *compiler) periodic(m model.Periodic) *Periodic {
	out := &Periodic{Premium: c.amounts(m.Premium), Claims: c.amounts(m.Claims), PremiumEarnsInterest: m.PremiumEarnsInterest}
	switch rate := m.Interest.(type) {
	case model.Autoregressive, *model.Autoregressive:
		ar := valueOf(rate).(model.Autoregressive)
		out.Interest, out.Persistence, out.StartRate = c.amounts(ar.Shock), ar.Persistence, ar.Start
	case model.Return:
		out.Interest = c.amounts(nil)
		out.setReturn(c.amounts(rate.Factor).Law)
	default:
		out.Interest = c.amounts(rate)
	}
	return out
}

func (c *compiler) continuous(m model.Continuous) *Continuous {
	out := &Continuous{PremiumRate: m.PremiumRate, Claims: Flow{c.amounts(m.Claims.Waits).Law, c.amounts(m.Claims.Sizes)}}
	if sizes := c.amounts(m.Income.Sizes); sizes.Max() > 0 {
		out.Income = &Flow{c.amounts(m.Income.Waits).Law, sizes}
	}
	return out
}

func (c *compiler) amounts(a model.Amounts) Amounts {
	var out Amounts
	var err error
	switch a := a.(type) {
	case dist.Law:
		if out.Law, err = prepare.Form(c.ctx, a); err == nil {
			err = out.Law.Prepare(c.ctx)
		}
	case *markov.Chain:
		return c.amounts(*a)
	case markov.Chain:
		a, err = a.Normalize() // a copy, with the rounding taken out of its rows
		out.Chain, out.closed = &a, sync.OnceValue(func() []ClosedClass { return closedClasses(a.P, a.Start) })
	}
	if c.err = fault.First(c.err, err); a == nil || err != nil {
		return Amounts{Law: law.Point(0)}
	}
	return out
}

// Reduced returns a copy of the model with each chain in its smallest form.
func (m Model) Reduced() Model {
	if m.Regimes != nil {
		return m
	}
	if m.Periodic != nil {
		p := *m.Periodic
		p.Premium, p.Claims, p.Interest = p.Premium.Reduced(), p.Claims.Reduced(), p.Interest.Reduced()
		m.Periodic = &p
		return m
	}
	c := *m.Continuous
	if c.Claims.Sizes = c.Claims.Sizes.Reduced(); c.Income != nil {
		c.Income = &Flow{c.Income.Waits, c.Income.Sizes.Reduced()}
	}
	m.Continuous = &c
	return m
}

// HasInterest reports whether the model is periodic and earns interest.
func (m Model) HasInterest() bool {
	return m.Periodic != nil && m.Periodic.HasInterest() || m.Regimes != nil && m.Features.Has(Interest)
}

// HasInterest reports whether the rate can ever differ from 0.
func (p *Periodic) HasInterest() bool {
	return p.Interest.Max() > 0 || p.Persistence*p.StartRate > 0 || p.Return != nil
}

// PoissonRate returns the rate of arrivals, and whether they form a Poisson process.
func (f Flow) PoissonRate() (rate float64, ok bool) {
	share, rate, ok := f.Waits.ThinnedExponential()
	return rate, ok && share == 1
}

// AtClaimsSupports lists the features that carry over to the model seen at its claims.
const AtClaimsSupports = ContinuousTime | ClaimChain | RenewalClaims

// AtClaims is Continuous.AtClaims for a whole model. The result has no Source.
func (m Model) AtClaims() (Model, error) {
	if err := m.Features.Within(AtClaimsSupports, "the recursion over claims"); err != nil {
		return Model{}, fmt.Errorf("%w; simulate the model instead", err)
	}
	p := m.Continuous.AtClaims()
	return Model{Periodic: p, Features: p.features()}, nil
}

// AtClaims returns the model seen only just after each claim: a period is one wait, and its premium is what that earns.
// It has the same ultimate ruin. There must be no Income.
func (c *Continuous) AtClaims() *Periodic {
	return &Periodic{Premium: Amounts{Law: c.Claims.Waits.Scale(c.PremiumRate)}, Claims: c.Claims.Sizes, Interest: Amounts{Law: law.Point(0)}}
}
