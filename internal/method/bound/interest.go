package bound

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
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

// newRates returns the rates of a periodic model, or rates of 0 for nil.
func newRates(p *risk.Periodic) rates {
	if p == nil {
		return rates{first: law.Point(0), later: []*law.Law{law.Point(0)}}
	}
	first := p.Interest.Next(p.Interest.Start()).Shift(p.Persistence * p.StartRate)
	return rates{first, nextLaws(p.Interest, visited(p.Interest)), p.Interest.Min()}
}

// ratesOnPremium returns the rates that a premium earns in its own period.
func ratesOnPremium(p *risk.Periodic) rates {
	if !p.PremiumEarnsInterest {
		return newRates(nil)
	}
	r := newRates(p)
	r.first, r.later[0] = byQuadrature(r.first), byQuadrature(r.later[0]) // a second state implies a chain, which has only atoms
	return r
}

// byQuadrature replaces a law by its quadrature nodes, if that makes its moment generating function quicker.
func byQuadrature(l *law.Law) *law.Law {
	if l.NeedsQuadrature() {
		if nodes, ok := nodesOf(l); ok {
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

// An accumulation is an amount with a period's interest, whose rate is drawn from the least favourable of several laws.
type accumulation []product

// A product is of two independent factors, outer + outerShift and inner + innerShift. The outer one has only atoms.
type product struct {
	outer, inner           *law.Law
	outerShift, innerShift float64
}

// accumulate prepares (capital + X)(1 + I) for each amount X, and returns the cost of all their transforms.
func accumulate(capital float64, amounts []*law.Law, rates ...*law.Law) (all []accumulation, terms float64, err error) {
	all = make([]accumulation, len(amounts))
	for k, amount := range amounts {
		for _, rate := range rates {
			p := product{outer: rate, inner: amount, outerShift: 1, innerShift: capital}
			if !p.arrange() {
				return nil, 0, fault.Unsupportedf("Premium earns Interest, and both have a counting, compound or adapted law; give one of them as a dist.Finite")
			}
			all[k], terms = append(all[k], p), terms+termsOf(p.outer)*termsOf(p.inner)
		}
		if err := checkTerms("Premium with its Interest", terms); err != nil {
			return nil, 0, err
		}
	}
	return all, terms, nil
}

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
	nodes, ok := nodesOf(p.outer)
	if !ok {
		swap()
		if nodes, ok = nodesOf(p.outer); !ok {
			return false
		}
	}
	if p.outer = nodes; !nodes.Constant() {
		p.inner = byQuadrature(p.inner)
	}
	return true
}

// logLaplace returns log E e^{−t × the accumulation}.
func (a accumulation) logLaplace(t float64) float64 {
	worst := math.Inf(-1)
	for _, p := range a {
		exponents := make([]law.Atom, len(p.outer.Atoms))
		for k, atom := range p.outer.Atoms {
			s := min(t*(atom.Value+p.outerShift), 1e300) // finite, so that a shift of 0 gives no NaN
			exponents[k] = law.Atom{Value: p.inner.LogMGF(-s) - s*p.innerShift, Prob: atom.Prob}
		}
		worst = max(worst, family.LogMeanExp(exponents))
	}
	return worst
}

// accruedPremiums are a model's premiums with the interest that they earn in their own period.
// They have an accumulation for each state: that of a law, or of the amount that a chain pays on entering the state.
type accruedPremiums struct {
	premium      risk.Amounts
	first, later []accumulation // the first period's include the capital
}

func newAccruedPremiums(p *risk.Periodic, capital float64) (*accruedPremiums, error) {
	amounts := []*law.Law{p.Premium.Law}
	if c := p.Premium.Chain; c != nil {
		amounts = nil
		for _, value := range c.Values {
			amounts = append(amounts, law.Point(value))
		}
	}
	earned := ratesOnPremium(p)
	first, _, errFirst := accumulate(capital, amounts, earned.first)
	later, _, errLater := accumulate(0, amounts, earned.later...)
	return &accruedPremiums{p.Premium, first, later}, fault.First(errFirst, errLater)
}

// equivalent returns premiums without interest that have the same growth at the tilt −t.
func (a *accruedPremiums) equivalent(t float64) *tilt.Source {
	values := make([]float64, len(a.later))
	for state, accrued := range a.later {
		values[state] = min(-accrued.logLaplace(t)/t, math.MaxFloat64)
	}
	if a.premium.Chain == nil {
		return tilt.New(risk.Amounts{Law: law.Point(values[0])})
	}
	same := *a.premium.Chain
	same.Values = values
	return tilt.New(risk.Amounts{Chain: &same})
}

// logFirst returns log E[e^{−t(u + X)(1 + I)} g] for the first period, where g is the vector of the growth.
func (a *accruedPremiums) logFirst(t float64, g tilt.Growth) float64 {
	if a.premium.Chain == nil {
		return a.first[0].logLaplace(t)
	}
	sum := math.Inf(-1)
	for state, prob := range a.premium.Chain.P[a.premium.Start()] {
		if prob > 0 {
			sum = numeric.LogAdd(sum, numeric.Log(prob)+a.first[state].logLaplace(t)+g.LogVector[state])
		}
	}
	return sum
}
