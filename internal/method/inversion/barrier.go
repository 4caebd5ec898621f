package inversion

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/levy"
	"github.com/goruin/ruin/model"
)

// Barrier finds ruin by a finite horizon under a dividend barrier b. It passes on few claims, and on nearly equal ones.
// In the terms of a reflection, the barrier adds W(u) ν′(b)/ΦW′(b) to the transform in time of ruin without it.
var Barrier = method.New(name, barrierSupports, solveBarrier)

const barrierSupports = levy.Features | risk.Dividends | risk.FiniteHorizon

func solveBarrier(ctx context.Context, q risk.Question) (risk.Answers, error) {
	if !q.Features.Has(risk.Dividends) {
		return nil, method.ErrPass
	}
	q.Capitals = slices.Clone(q.Capitals)
	for i, capital := range q.Capitals {
		q.Capitals[i] = min(capital, q.Barrier)
	}
	answers, err := solve(ctx, q)
	if err != nil { // so none of them allows for the barrier
		return nil, fault.WithoutResult(err)
	}
	b := book{levy.New(q.Model)}
	for j, column := range answers {
		h := newHorizon(b, q.Horizons[j], q.Accuracy.Sharpness())
		if err := h.addBarrier(ctx, &q, column); err != nil {
			return nil, err
		}
	}
	return method.Monotone(answers), fault.WithResult(ctx.Err())
}

// addBarrier turns ruin without the barrier into ruin with it. Once the context has ended, the former is only a lower bound.
func (h *horizon) addBarrier(ctx context.Context, q *risk.Question, column []model.Estimate) error {
	const usual = 1e-3                      // the error of a simulation, which follows pulses and jumps
	if q.Barrier <= h.negligibleCapital() { // the first claim ruins, unless a diffusion has
		ruin := 1.0
		if h.Diffusion == 0 {
			ruin = -math.Expm1(-h.Rate * h.Claims.Survival(0))
		}
		for i := range column {
			column[i] = risk.Exactly(ruin, 8*method.Epsilon*ruin, name)
		}
		return nil
	}
	s := newSeries(h.book, valuePeriod, valueDamping, h.extraDamping(q.Barrier))
	pair, bound := newReflections(s, q.Barrier), h.barrierBound(max(s.extra, 1), q.Barrier)
	unseen := h.pulse() + pair[0].unseenJumps()
	if unseen > max(q.Accuracy.Accept(), usual) {
		return method.ErrPass
	}
	for i, free := range column {
		if ctx.Err() != nil {
			column[i] = risk.Bracketed(free.Value, 1, free.Lower, 1, name)
			continue
		}
		capital := q.Capitals[i]
		added, err := compare(pair, capital, func(r *reflection, j int) complex128 { return r.density[j] / r.roots[j] })
		logLater := min(bound(capital, 1+s.period), 0) - s.damping*s.period // what the series adds of later ruin
		err += free.Error + unseen*math.Abs(added) + 2*math.Exp(logLater)
		column[i] = risk.Bracketed(free.Value+added, err, free.Lower, math.Exp(bound(capital, 1)), name)
	}
	return s.err
}

func compare(pair [2]*reflection, capital float64, factor func(r *reflection, j int) complex128) (value, err float64) {
	const caution = 2 // since at a kink the finer is off by as much as they differ
	value = pair[0].invert(capital, factor)
	return value, caution * math.Abs(value-pair[1].invert(capital, factor))
}

// barrierBound returns the logarithm of a bound on ruin by a time.
// If κ(t) ≤ q, then e^{−q·time − t·surplus} rises on average only by t·e^{−tb} times the dividends, and those are worth at most e^{−Φ(b−u)}/Φ.
func (h *horizon) barrierBound(q, barrier float64) func(capital, time float64) float64 {
	t, root := h.decayRate(q, barrier), h.Root(q)
	return func(capital, time float64) float64 {
		return q*time - t*capital + math.Log1p(t/root*math.Exp(-(t+root)*(barrier-capital)))
	}
}

// Dividends returns the expected present value of the dividends until ruin or a finite horizon, whose transform in time is
// their value at the discount plus q, over q. The question has one cell and a capital up to the barrier.
// It passes on few claims, and wherever it misses the tolerance.
func Dividends(_ context.Context, q risk.Question, discount float64) (model.Estimate, error) {
	if err := q.Uses().Within(barrierSupports, name); err != nil {
		return model.Estimate{}, err
	}
	b, capital, time := book{levy.New(q.Model)}, q.MaxCapital(), q.MaxHorizon()
	h := newHorizon(b, time, 0)
	if err := levy.Check(q.Model, discount, time); err != nil {
		return model.Estimate{}, err
	}
	if !b.suits(&q) || q.Barrier <= h.negligibleCapital() {
		return model.Estimate{}, method.ErrPass
	}
	discount *= time
	s := newSeries(h.book, valuePeriod, valueDamping, discount)
	pair := newReflections(s, q.Barrier)
	for _, r := range pair { // whose weights grow with the damping, of which the discount is no part
		r.weights = newSeries(h.book, valuePeriod, valueDamping, 0).euler(len(r.weights))
	}
	value, err := compare(pair, capital, func(r *reflection, j int) complex128 { return 1 / (r.q(j) - complex(discount, 0)) })
	// By the horizon, a discount that is higher by 1 takes off at most the factor e.
	root := h.Root(discount + 1)
	upper := math.Exp(1-root*(q.Barrier-capital)) / root
	err += (h.pulse()+pair[0].unseenJumps())*value + 2*math.Exp((1-valueDamping)*valuePeriod)*upper
	if s.err != nil || !(err <= q.Accuracy.Accept()*value) {
		return model.Estimate{}, method.ErrPass
	}
	return model.Estimate{Value: min(value, upper), Error: err, Upper: upper, Kind: model.Bracket, Method: name}, nil
}
