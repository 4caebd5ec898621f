package risk

import (
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/chain"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/powers"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// Regimes is a periodic model in which a Markov chain picks each period's laws. A model.Plan is such a chain with no chance in it.
// A model.Periodic with a barrier, or with a return that can be negative, takes this form too: with the joint states of its own chains.
//
// Every state can be reached, and none holds a chain. States whose laws were equal share them.
type Regimes struct {
	States []*Periodic
	P      [][]float64
	First  []float64 // the chance of each state in the first period

	closed func() []ClosedClass // found once; nil in regimes that were not compiled
}

// maxRegimes limits the joint states of a model's own chains.
const maxRegimes = 1024

// newRegimes leaves out the states that are never drawn.
func newRegimes(states []*Periodic, p [][]float64, first []float64) *Regimes {
	drawn := chain.Reachable(p, first)
	keep := func(row []float64) []float64 {
		kept := make([]float64, len(drawn))
		for k, i := range drawn {
			kept[k] = row[i]
		}
		return kept
	}
	r := &Regimes{First: keep(first)}
	for _, i := range drawn {
		r.States, r.P = append(r.States, states[i]), append(r.P, keep(p[i]))
	}
	r.closed = sync.OnceValue(r.findClosed)
	return r
}

func (c *compiler) plan(m model.Plan) *Regimes {
	n := len(m.Periods)
	only := func(state int) []float64 {
		row := make([]float64, n)
		row[state] = 1
		return row
	}
	p := make([][]float64, n)
	for i := range p {
		if p[i] = only(min(i+1, n-1)); m.Repeat {
			p[i] = only((i + 1) % n)
		}
	}
	return newRegimes(c.periods(m.Periods), p, only(0))
}

func (c *compiler) regimes(m model.Regimes) *Regimes {
	switching, err := markov.Chain{Values: make([]float64, len(m.States)), P: m.P, Start: m.Start}.Normalize()
	if c.err = fault.First(c.err, err); err != nil {
		return &Regimes{}
	}
	return newRegimes(c.periods(m.States), switching.P, switching.P[m.Start])
}

func (c *compiler) periods(periods []model.Periodic) []*Periodic {
	out := make([]*Periodic, len(periods))
	for i, p := range periods {
		out[i] = c.periodic(p)
	}
	return out
}

// preparedPeriods prepares each distinct law once, so that periods which share it also share the work on it.
func preparedPeriods(laws *prepare.Laws, periods []model.Periodic) []model.Periodic {
	var given, ready []model.Amounts
	once := func(a model.Amounts) model.Amounts {
		i := slices.IndexFunc(given, func(b model.Amounts) bool { return sameAmounts(a, b) })
		if i < 0 {
			i, given, ready = len(given), append(given, a), append(ready, prepared(laws, a))
		}
		return ready[i]
	}
	periods = slices.Clone(periods)
	for i := range periods {
		p := &periods[i]
		p.Premium, p.Claims, p.Interest = once(p.Premium), once(p.Claims), once(p.Interest)
	}
	return periods
}

// sameAmounts compares amounts as they would be stored, so that a model shares the same laws, and has the same paths, once read back.
func sameAmounts(a, b model.Amounts) bool {
	return sameValue(described(a), described(b), 0)
}

// described follows a pointer, or a prepared law to its recipe. It leaves an adapted law alone, which then equals only itself.
func described(a any) reflect.Value {
	if p, ok := a.(law.Prepared); ok {
		if p.Definition() == nil {
			return reflect.ValueOf(a)
		}
		a = p.Definition()
	}
	return reflect.ValueOf(valueOf(a))
}

func sameValue(a, b reflect.Value, depth int) bool {
	const maxDepth = 256 // deeper than any valid law; an invalid one may hold itself
	if !a.IsValid() || !b.IsValid() || a.Type() != b.Type() || depth > maxDepth {
		return !a.IsValid() && !b.IsValid()
	}
	n, part := 0, reflect.Value.Field
	switch a.Kind() {
	case reflect.Interface:
		if !a.CanInterface() { // a private field of the caller's own type
			return sameValue(a.Elem(), b.Elem(), depth+1)
		}
		return sameValue(described(a.Interface()), described(b.Interface()), depth+1)
	case reflect.Struct:
		n = a.NumField()
	case reflect.Slice:
		if n, part = a.Len(), reflect.Value.Index; n != b.Len() || a.Pointer() == b.Pointer() {
			return n == b.Len()
		}
	default:
		return a.Comparable() && a.Equal(b)
	}
	for i := range n {
		if !sameValue(part(a, i), part(b, i), depth+1) {
			return false
		}
	}
	return true
}

// asRegimes makes a state of each joint state of the model's chains. Its interest must not be autoregressive.
func (p *Periodic) asRegimes() (*Regimes, error) {
	r := &Regimes{States: []*Periodic{p}, P: [][]float64{{1}}, First: []float64{1}}
	for _, field := range []func(*Periodic) *Amounts{
		func(p *Periodic) *Amounts { return &p.Premium }, func(p *Periodic) *Amounts { return &p.Claims }, func(p *Periodic) *Amounts { return &p.Interest },
	} {
		a := field(p).Reduced()
		laws, rows := []*law.Law{a.Law}, [][]float64{{1}}
		if a.Chain != nil {
			laws, rows = nil, a.Chain.P
			for _, value := range a.Chain.Values {
				laws = append(laws, law.Point(value))
			}
		}
		if len(r.States)*len(laws) > maxRegimes {
			return nil, fault.TooLargef("with Dividends or a Return, the chains are past the limit of %d joint states; merge states", maxRegimes)
		}
		joint := &Regimes{First: products(r.First, rows[a.Start()])}
		for i, state := range r.States {
			for j, l := range laws {
				next := *state
				*field(&next) = Amounts{Law: l}
				joint.States, joint.P = append(joint.States, &next), append(joint.P, products(r.P[i], rows[j]))
			}
		}
		r = joint
	}
	return newRegimes(r.States, r.P, r.First), nil
}

// products returns the chances of each pair of independent outcomes.
func products(first, second []float64) []float64 {
	out := make([]float64, 0, len(first)*len(second))
	for _, a := range first {
		for _, b := range second {
			out = append(out, a*b)
		}
	}
	return out
}

func (r *Regimes) features() (f Features) {
	for _, p := range r.States {
		f |= p.features()
	}
	return f
}

// Span returns the step of a lattice that the surplus of a periodic model never leaves, with its barrier and accounts.
// It is 0 if there is none, and +Inf if every amount is 0.
func (m Model) Span() float64 {
	if m.Features.Has(Interest) {
		return 0
	}
	var spans []float64
	for _, p := range m.Periods() {
		spans = append(spans, p.Premium.Span(), p.Claims.Span())
	}
	span := law.JoinSpans(spans...)
	if a := m.Accounts; a != nil {
		if a.Payout > 0 && 0 < span && span < math.Inf(1) {
			span = law.CommonSpan(span, a.Payout*span)
		}
		span = law.JoinSpans(span, law.CommonSpan(a.Floors...))
	}
	if m.Features.Has(Dividends) {
		span = law.JoinSpans(span, law.CommonSpan(m.Barrier))
	}
	return span
}

// A ClosedClass is a set of states that the chain can settle in.
type ClosedClass struct {
	States []int
	Shares []float64 // of its time in the long run, by state of the whole chain
}

// WithStart returns the transitions with one more state, which is the start and is never drawn.
func (r *Regimes) WithStart() [][]float64 {
	p := make([][]float64, 0, len(r.P)+1)
	for _, row := range append(slices.Clone(r.P), r.First) {
		p = append(p, append(slices.Clone(row), 0))
	}
	return p
}

// Each returns the regimes with a change made to a copy of each state.
func (r *Regimes) Each(change func(*Periodic)) *Regimes {
	out := &Regimes{P: r.P, First: r.First, closed: r.closed}
	for _, p := range r.States {
		changed := *p
		change(&changed)
		out.States = append(out.States, &changed)
	}
	return out
}

// AsRegimes returns any model as regimes, but for its Income and the autoregression of its interest, which only add to the surplus.
// A continuous model is seen at its claims.
func (m Model) AsRegimes() (*Regimes, error) {
	if m.Regimes != nil {
		return m.Regimes, nil
	}
	p := *m.Typical()
	p.Persistence = 0
	return p.asRegimes()
}

// Closed returns every closed class.
func (r *Regimes) Closed() []ClosedClass {
	if r.closed != nil {
		return r.closed()
	}
	return r.findClosed()
}

func (r *Regimes) findClosed() []ClosedClass { return closedClasses(r.WithStart(), len(r.P)) }

// closedClasses takes work of the cube of the number of states, which is why compiled models keep the result.
func closedClasses(p [][]float64, start int) (closed []ClosedClass) {
	for _, class := range chain.Classes(p, start) {
		if class.Closed {
			closed = append(closed, ClosedClass{class.States, chain.Stationary(p, class)})
		}
	}
	return closed
}

// Mean returns the long-run mean of a quantity of each state.
func (r *Regimes) Mean(class ClosedClass, of func(*Periodic) float64) float64 {
	mean := 0.0
	for _, i := range class.States {
		mean += class.Shares[i] * of(r.States[i])
	}
	return mean
}

// Growth returns the law of 1 + I, for interest that is a law or a return.
func (p *Periodic) Growth() *law.Law {
	if p.Return != nil {
		return p.Return
	}
	return p.Interest.Law.Shift(1)
}

// setReturn takes a factor that is never below 1 as ordinary interest.
func (p *Periodic) setReturn(factor *law.Law) {
	if factor.Min() >= 1 {
		p.Interest = Amounts{Law: factor.Shift(-1)}
	} else {
		p.Return = factor
	}
}

// MeanLogGrowth returns E log(1 + I), which may be infinite.
func (p *Periodic) MeanLogGrowth() float64 {
	if !p.HasInterest() {
		return 0
	}
	return powers.MeanLog(p.Growth())
}
