package lattice

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// Limits on one solve.
const (
	MaxPeriods = 1e7
	MaxPoints  = 1 << 23 // on the lattice of the surplus
)

// A Problem is a question about a periodic model, with what a solver on lattices needs to know of it.
type Problem struct {
	risk.Question
	*risk.Periodic                  // with its chains reduced; for regimes, a typical one
	Periods        []*risk.Periodic // that one alone, or the states of regimes
	Given          risk.Model       // the model as it was asked about, before any accounts became regimes
	Bounds         *Bounds
	Scale          float64 // the distance over which the probability of ruin changes
	Share          float64 // of each answer, what may be left out

	layout layout
	// firstPeriod holds the exact probability of ruin in it from the lowest capitals, where the laws are narrow or like a sample.
	// For a sample it goes on with that after each run of periods without a claim, which each have the chance quiet.
	firstPeriod [][]refine.Reading
	quiet       float64
	// leastAnswer is the least on the last lattice, where the claims are irregular. It says how far into their tail they matter.
	leastAnswer float64
}

// Readings holds a column, by capital, for each horizon.
type Readings = [][]refine.Reading

// NewProblem finds the bounds and the scale of a question.
func NewProblem(ctx context.Context, q risk.Question) (*Problem, error) {
	given := q.Model
	if q.Accounts != nil {
		regimes, err := withAccounts(given)
		if err != nil {
			return nil, err
		}
		q.Periodic, q.Regimes = nil, regimes
	}
	if q.Regimes != nil {
		p := &Problem{Question: q, Given: given, Periodic: withoutOffset(q.Typical()), Bounds: &Bounds{}}
		for _, state := range q.Regimes.States {
			p.Periods = append(p.Periods, withoutOffset(state))
		}
		p.layout = newLayout(p.Periods, q.Ceiling())
		p.Scale = p.layout.scale
		return p, ctx.Err()
	}
	q.Model = q.Reduced()
	q.Periodic = withoutOffset(q.Periodic)
	periods := []*risk.Periodic{q.Periodic}
	layout := newLayout(periods, q.Ceiling())
	layout.sampled = layout.jumps && isSampled(q.Periodic)
	bounds, err := newBounds(ctx, q.Periodic, layout.scale, q.MaxHorizon())
	return &Problem{Question: q, Given: given, Periodic: q.Periodic, Periods: periods, Bounds: bounds, Scale: layout.scale, layout: layout}, err
}

// Over returns the same problem for other horizons.
func (p *Problem) Over(horizons []float64) *Problem {
	other := *p
	other.Horizons = horizons
	return &other
}

// TooLarge returns the error for a problem that no lattice within the limits can answer.
func (p *Problem) TooLarge() error {
	return fault.TooLargef("the recursion to a capital of %g is past the limit of %g periods, %d lattice points, or about %g seconds of work; "+
		"use a shorter horizon or a smaller capital, or simulate", p.MaxCapital(), MaxPeriods, MaxPoints, accuracy.MaxWork/1e9)
}

// Heavy reports whether amounts have no exponential moments.
func Heavy(a risk.Amounts) bool { return a.Law != nil && a.Law.MGFLimit() == 0 }

// LimitByChernoff lowers upper bounds that rounding against the insurer has made worse than Chernoff's.
func (p *Problem) LimitByChernoff(readings Readings) {
	leastPremium := p.Premium.Min()
	for j, column := range readings {
		periods := p.Horizons[j]
		if risk.Endless(periods) {
			periods = math.Inf(1)
		}
		for i := range column {
			if bound := math.Exp(p.Bounds.LogBound(p.Capitals[i]+leastPremium, periods)); bound < column[i].Most() {
				column[i] = refine.Reading{Value: bound, Residual: 1e-12 * bound} // for the rounding of its exponent
			}
		}
	}
}

// NoiseMatters reports whether FFT noise is worth a pass of the given cost to remove.
// Under refinement it may have a tenth of the tolerance, and on an exact lattice half.
func (p *Problem) NoiseMatters(readings Readings, l Lattice, cost float64) bool {
	worst := 0.0
	for _, column := range readings {
		for _, r := range column {
			worst = max(worst, p.Accuracy.Relative(r.Value, r.Noise))
		}
	}
	switch {
	case l.Side != Exact:
		return worst > p.Accuracy.Aim()/10 && cost <= p.Accuracy.Budget(10*worst)
	case worst > p.Accuracy.Accept()/2:
		return cost <= accuracy.MaxWork/4
	case p.Accuracy.Aim() < p.Accuracy.Accept(): // no tolerance was given, so exact should mean exact where that is cheap
		return worst > 1e-9 && cost <= accuracy.Affordable
	}
	return false
}

// totalsAim returns the relative error to which totals of claims are read. An answer is charged totalsGain times that.
func (p *Problem) totalsAim() float64 { return max(p.Share, 1e-12) }

const totalsGain = 10

// DiscretizeClaims rounds claims for a lattice. A total among them is read no further into its tails than can matter.
func (p *Problem) DiscretizeClaims(ctx context.Context, l *law.Law, step float64, points int, r law.Rounding) (law.Lattice, error) {
	if !l.HasCompound() || p.InPeriod {
		return l.Discretize(ctx, step, points, r)
	}
	aim := p.totalsAim()
	below, above := aim, aim
	if r != law.Split && l.Span() == 0 { // bounds are far coarser than this, and allow for it
		below, above = 1e-5, 1e-2
	}
	request := accuracy.To(aim).WithWorkers(p.Accuracy.Workers()).WithBounds(p.Accuracy.Sharpness()).WithNegligible(below, above*p.leastRuin(ctx))
	rounded, err := l.Within(ctx, request).Discretize(ctx, step, points, r)
	if math.IsNaN(rounded.Tail) {
		return rounded, fault.Unsupportedf("a total of claims cannot be evaluated in float64 so far into its tail; use a smaller capital, or simulate")
	}
	return rounded, err
}

// leastRuin returns about the least that an answer can be, divided among the periods.
// No answer is much below the chance of ruin in the first period from the highest capital.
func (p *Problem) leastRuin(ctx context.Context) float64 {
	const rough = 0.05
	periods := min(p.MaxHorizon(), 100) // of which each may add the error
	growth, chance := 1+p.Interest.Max(), 1.0
	if p.Interest.Law != nil { // half of the time it is no more than this
		growth, chance = p.Growth().Quantile(0.5), 0.5
	}
	if p.Regimes != nil {
		chance *= slices.Max(p.Regimes.First)
	}
	funds := (min(p.MaxCapital(), p.Ceiling())+p.Premium.Max())*max(growth, 1) + p.Terms.Lift(growth)
	claims := p.Claims.Law.Within(ctx, accuracy.Request{}.WithError(rough, 1).WithNegligible(rough, rough*p.Accuracy.Floor()))
	return max(chance*claims.Survival(min(funds, math.MaxFloat64)), p.leastAnswer/2, p.Accuracy.Floor()) / periods
}

func (p *Problem) hasTotal() bool {
	total := func(a risk.Amounts) bool { return a.Law != nil && a.Law.HasCompound() }
	return slices.ContainsFunc(p.Periods, func(period *risk.Periodic) bool { return total(period.Claims) || total(period.Premium) })
}

// latticeRequest leaves room in the request for what chargeTotals adds.
func (p *Problem) latticeRequest() accuracy.Request {
	request := p.Accuracy
	if charge := totalsGain * p.totalsAim(); p.hasTotal() && charge < request.Aim() {
		return request.WithError(request.Aim()-charge, request.Accept()-charge)
	}
	return request
}

// chargeTotals adds to each answer what the error of a total among the amounts may have done to it.
// Detail that a total is not read to is finer than the lattice, so refinement has seen what that does.
func (p *Problem) chargeTotals(answers risk.Answers) {
	if !p.hasTotal() {
		return
	}
	for j, column := range answers {
		for i, e := range column {
			// The periods share the chance of ruin, and each adds the error of its tables.
			periods, tables := min(p.Horizons[j], totalsGain), 0.0
			for _, period := range p.Periods {
				if claims := period.Claims.Law; claims != nil {
					tables = max(tables, periods*claims.TableError(e.Value/periods))
				}
			}
			off := totalsGain*p.totalsAim()*e.Value + tables
			column[i].Error, column[i].Lower, column[i].Upper = e.Error+off, max(e.Lower-off, 0), min(e.Upper+off, 1)
		}
	}
}
