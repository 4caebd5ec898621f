// Package risk is a model in the form that the methods compute with: checked, flattened, and sharing no memory with the caller's.
package risk

import (
	"fmt"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// A Model has exactly one of Periodic and Continuous set.
type Model struct {
	Periodic   *Periodic
	Continuous *Continuous
	Features   Features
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
}

// Continuous is model.Continuous.
type Continuous struct {
	PremiumRate float64
	Claims      Flow
	Income      *Flow // nil if there is none, or if it is always 0
}

// Flow is model.Flow.
type Flow struct {
	Waits *law.Law
	Sizes Amounts
}

// Compile validates a model and flattens it.
func Compile(m model.Model) (Model, error) {
	if err := fault.Missing("the model", m, "a model.Periodic or a model.Continuous"); err != nil {
		return Model{}, err
	}
	var c compiler
	var out Model
	switch m := m.(type) {
	case *model.Periodic:
		return Compile(*m)
	case *model.Continuous:
		return Compile(*m)
	case model.Periodic:
		m.Premium, m.Claims, m.Interest = prepared(m.Premium), prepared(m.Claims), prepared(m.Interest)
		if c.err = m.Validate(); c.err == nil {
			p := c.periodic(m)
			out = Model{Periodic: p, Features: p.features(), Source: m}
		}
	case model.Continuous:
		m.Claims, m.Income = preparedFlow(m.Claims), preparedFlow(m.Income)
		if c.err = m.Validate(); c.err == nil {
			flows := c.continuous(m)
			out = Model{Continuous: flows, Features: flows.features(), Source: m}
		}
	default:
		c.err = fault.Invalidf("the model is a %T; give the model.Periodic or model.Continuous inside it", m)
	}
	return out, c.err
}

// prepared flattens a valid law once and for all. It leaves anything else for Validate to judge.
func prepared(a model.Amounts) model.Amounts {
	if l, ok := a.(dist.Law); ok {
		return preparedLaw(l)
	}
	return a
}

func preparedLaw(l dist.Law) dist.Law {
	if l != nil {
		if flat, err := dist.Prepare(l); err == nil {
			return flat
		}
	}
	return l
}

func preparedFlow(f model.Flow) model.Flow {
	return model.Flow{Waits: preparedLaw(f.Waits), Sizes: prepared(f.Sizes)}
}

// Form validates a law and flattens it.
func Form(l dist.Law) (*law.Law, error) {
	prepared, err := dist.Prepare(l)
	if err != nil {
		return nil, err
	}
	return prepared.(law.Holder).Form()
}

// A compiler remembers its first error. After Validate there is none, unless the caller changes the model meanwhile.
type compiler struct{ err error }

func (c *compiler) periodic(m model.Periodic) *Periodic {
	out := &Periodic{Premium: c.amounts(m.Premium), Claims: c.amounts(m.Claims), PremiumEarnsInterest: m.PremiumEarnsInterest}
	interest := m.Interest
	if pointer, ok := interest.(*model.Autoregressive); ok {
		interest = *pointer
	}
	if rate, ok := interest.(model.Autoregressive); ok {
		interest, out.Persistence, out.StartRate = rate.Shock, rate.Persistence, rate.Start
	}
	out.Interest = c.amounts(interest)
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
		out.Law, err = Form(a)
	case *markov.Chain:
		return c.amounts(*a)
	case markov.Chain:
		a, err = a.Normalize() // a copy, with the rounding taken out of its rows
		out.Chain = &a
	}
	if c.err = fault.First(c.err, err); a == nil || err != nil {
		return Amounts{Law: law.Point(0)}
	}
	return out
}

// Reduced returns a copy of the model with each chain in its smallest form.
func (m Model) Reduced() Model {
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
func (m Model) HasInterest() bool { return m.Periodic != nil && m.Periodic.HasInterest() }

// HasInterest reports whether the rate can ever be above 0.
func (p *Periodic) HasInterest() bool { return p.Interest.Max() > 0 || p.Persistence*p.StartRate > 0 }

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
