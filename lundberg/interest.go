package lundberg

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
)

const (
	// maxTerms limits the exponentials in one evaluation of an equation, of which a root takes some dozens.
	maxTerms = 20_000_000
	// quadratureTerms is what a moment generating function with no closed form counts as.
	quadratureTerms = 100_000
)

// rates is what the bounds need to know of a model's interest.
type rates struct {
	first *law.Law   // the rate of the first period
	later []*law.Law // whatever the past, a period's rate is at least a draw from one of these
	least float64
}

func newRates(p *risk.Periodic) rates {
	return rates{
		first: p.Interest.Next(p.Interest.Start()).Shift(p.Persistence * p.StartRate),
		later: nextLaws(p.Interest, visited(p.Interest)),
		least: p.Interest.Min(),
	}
}

// onPremium returns the rates that a premium earns in its own period.
func onPremium(p *risk.Periodic) rates {
	if !p.PremiumEarnsInterest {
		return rates{first: law.Point(0), later: []*law.Law{law.Point(0)}}
	}
	r := newRates(p)
	r.first, r.later[0] = cheapened(r.first), cheapened(r.later[0]) // a second state implies a chain, which has only atoms
	return r
}

// cheapened replaces a law by its quadrature nodes, if that makes its moment generating function quicker.
func cheapened(l *law.Law) *law.Law {
	if l.NeedsQuadrature() {
		if nodes, ok := l.Nodes(); ok {
			return nodes
		}
	}
	return l
}

// termsOf returns the cost of a law's moment generating function.
func termsOf(l *law.Law) float64 {
	if l.NeedsQuadrature() {
		return float64(len(l.Atoms)) + quadratureTerms*float64(len(l.Parts))
	}
	return float64(len(l.Atoms) + len(l.Parts))
}

// visited returns the start and the states that it leads to.
func visited(a risk.Amounts) []int {
	source := tilt.New(a)
	var states []int
	for state := range a.States() {
		if state == a.Start() || source.Drawn(state) {
			states = append(states, state)
		}
	}
	return states
}

func nextLaws(a risk.Amounts, states []int) []*law.Law {
	laws := make([]*law.Law, len(states))
	for k, state := range states {
		laws[k] = a.Next(state)
	}
	return laws
}

// A deposit is an amount X that earns a period's interest I, drawn from the least favourable of several laws.
type deposit struct {
	products []product
	terms    float64 // the cost of logLaplace
}

// A product is of two independent factors, outer + outerShift and inner + innerShift. The outer one has only atoms.
type product struct {
	outer, inner           *law.Law
	outerShift, innerShift float64
}

// newDeposit prepares (capital + X)(1 + I).
func newDeposit(capital float64, amount *law.Law, interest ...*law.Law) (deposit, error) {
	var d deposit
	for _, rate := range interest {
		p := product{outer: rate, inner: amount, outerShift: 1, innerShift: capital}
		if !p.arrange() {
			return d, fault.Unsupportedf("Premium earns Interest, and both have a counting, compound or adapted law; give one of them as a dist.Finite")
		}
		d.products = append(d.products, p)
		d.terms += termsOf(p.outer) * termsOf(p.inner)
	}
	return d, checkTerms(earningPremium, d.terms)
}

const earningPremium = "Premium with its Interest"

func checkTerms(what string, terms float64) error {
	if terms > maxTerms {
		return fault.TooLargef("%s needs %.0f terms, past the limit of %d; use fewer states or values", what, terms, maxTerms)
	}
	return nil
}

// arrange puts a law of atoms outside, made by quadrature if need be, and a cheap one inside if it can.
func (p *product) arrange() bool {
	swap := func() { *p = product{p.inner, p.outer, p.innerShift, p.outerShift} }
	if len(p.outer.Parts) > 0 && (len(p.inner.Parts) == 0 || p.inner.NeedsQuadrature()) {
		swap()
	}
	if len(p.inner.Parts) == 0 && len(p.inner.Atoms) < len(p.outer.Atoms) { // the inner sum is the quicker
		swap()
	}
	nodes, ok := p.outer.Nodes()
	if !ok {
		swap()
		if nodes, ok = p.outer.Nodes(); !ok {
			return false
		}
	}
	if p.outer = nodes; !nodes.Constant() {
		p.inner = cheapened(p.inner)
	}
	return true
}

// logLaplace returns log E e^{−t × deposit}.
func (d deposit) logLaplace(t float64) float64 {
	worst := math.Inf(-1)
	for _, p := range d.products {
		worst = max(worst, p.logLaplace(t))
	}
	return worst
}

func (p product) logLaplace(t float64) float64 {
	losses := make([]law.Atom, len(p.outer.Atoms))
	for k, atom := range p.outer.Atoms {
		s := min(t*(atom.Value+p.outerShift), 1e300)
		losses[k] = law.Atom{Value: s*p.innerShift - p.inner.LogMGF(-s), Prob: atom.Prob}
	}
	// Only the atoms are read, and law.New would merge those that nearly coincide.
	return (&law.Law{Atoms: losses}).LogMGF(-1)
}
