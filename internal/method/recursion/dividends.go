package recursion

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// dividends turn the recursion into that for de Finetti's expected dividends. With the discount factor v,
//
//	Vₙ₊₁(u, s) = v Σ P[s][t] E[(U − b)⁺ + Vₙ(min(U, b), t); U ≥ 0].
type dividends struct {
	discount float64
	unit     float64 // is at least any V, so that the tables lie between 0 and 1 as probabilities do
	lifelong bool    // nothing but ruin ends the dividends, and so the unit is only a guess
}

// longestLife stands for the periods until ruin. No lattice within the limits follows so many.
const longestLife = 1e9

// toCome returns the most that a survivor of so many periods can still be worth, which for ruin is 1.
// A stop that few survive is several lives long, so as many periods again are a generous estimate of a lifelong stream.
func (p *dividends) toCome(periods float64) float64 {
	if p != nil && p.lifelong {
		return periods / longestLife
	}
	return 1
}

// factor returns v, which is 1 for ruin.
func (p *dividends) factor() float64 {
	if p == nil {
		return 1
	}
	return math.Exp(-p.discount)
}

// Dividends returns the expected present value of the dividends, for a question with one cell and a capital up to the barrier.
// A missed tolerance is left for the caller to judge.
func Dividends(ctx context.Context, q risk.Question, discount float64) (model.Estimate, error) {
	if err := q.Uses().Within(supports|interest, "the recursion for dividends"); err != nil {
		return model.Estimate{}, err
	}
	periods := min(q.MaxHorizon(), 1/math.Expm1(discount))
	pay := &dividends{discount, largestDividend(&q) * min(periods, longestLife), periods > longestLife}
	switch {
	case pay.unit == 0:
		return model.Estimate{Kind: model.Exact, Method: "the surplus never rises"}, nil
	case math.IsInf(pay.unit, 1):
		return model.Estimate{}, fault.Unsupportedf("a premium or a return has an infinite mean, and so have the dividends; limit it with dist.Capped")
	}
	answers, err := solveExactly(ctx, q, false, pay)
	if fault.Declined(err) {
		answers, err = solveRefined(ctx, q, pay)
	}
	if answers == nil || !fault.HasResult(err) {
		return model.Estimate{}, err
	}
	e := answers[0][0]
	e.Value, e.Error, e.Lower, e.Upper = e.Value*pay.unit, e.Error*pay.unit, e.Lower*pay.unit, e.Upper*pay.unit
	if pay.lifelong {
		e.Upper, e.Kind = math.MaxFloat64, model.Bracket
	}
	return e, err
}

// largestDividend bounds the mean dividend of any one period, by what it would be without claims beyond their least.
func largestDividend(q *risk.Question) (most float64) {
	for _, p := range q.Regimes.States {
		growth, premium := p.Growth(), p.Premium.Law.Mean()
		if p.PremiumEarnsInterest {
			premium *= growth.Mean()
		}
		if most = max(most, premium); q.MostInvested(q.Barrier) > 0 {
			most = max(most, premium+q.MostInvested(q.Barrier)*growth.StopLoss(1))
		}
	}
	return most
}

// farthestSurplus returns one that no period all but ever takes the barrier past, before its claims.
func farthestSurplus(p *lattice.Problem) (farthest float64) {
	for _, period := range p.Periods {
		growth, premium := max(period.Growth().Above(negligibleRate), 1), period.Premium.Law.Above(negligibleRate)
		if period.PremiumEarnsInterest {
			premium *= growth
		}
		farthest = max(farthest, (p.Barrier+p.Scale)*growth+period.Terms.Lift(growth)+premium+p.Scale)
	}
	return farthest
}

// applyBarrier gives a surplus above the barrier the value at the barrier, with its dividend, and discounts the table.
// It returns the error of that value.
func (r *run) applyBarrier(f *valueTable, regime int) float64 {
	l, row, barrier := r.builder.Lattice, f.row(0), r.Ceiling()-r.Periods[regime].Terms.Floor
	if l.Side == lattice.Exact { // it lies on the lattice, but for the digits that the difference has lost
		barrier = l.Step * math.Round(barrier/l.Step)
	}
	first := l.Index(min(max(barrier, 0), math.MaxFloat64), len(row))
	if first >= len(row) {
		return 0
	}
	at, slope := l.Read(r.row(f), max(barrier, 0)), 0.0
	if r.pay != nil && r.quantity != later {
		slope = l.Step / r.pay.unit
	}
	position, within := barrier/l.Step, row[first]
	for j := first; j < len(row); j++ {
		row[j] = at.Value + slope*max(float64(j)+l.Side.Place()-position, 0)
	}
	if below := position - float64(first); l.Side == lattice.Middle && below > 0 { // of the cell that holds the barrier
		row[first] = below*within + (1-below)*(at.Value+slope*(1-below)/2)
	}
	if r.pay != nil {
		floats.Scale(r.pay.factor(), row)
	}
	return at.Roughness + at.Unresolved
}
