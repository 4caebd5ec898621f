// Package inversion finds ruin in the Cramér–Lundberg model by inverting its Laplace transform in both capital and time.
//
// Ruin by the time T is that the greatest loss M so far exceeds the capital. With claims X at rate λ and premium rate c, the loss has
// the cumulant κ(s) = λ(E e^{sX} − 1) − cs. If Φ is the root of Lundberg's equation κ(−Φ) = q, the Wiener–Hopf factorisation gives
//
//	∫ e^{−qT} E e^{sM} dT = (1 + s/Φ) / (q − κ(s)).
//
// A Brownian motion of volatility σ adds σ²s²/2 to κ, and changes nothing else.
// As q falls to 0 that becomes the Pollaczek–Khinchine formula. A Fourier series in T with Euler summation leaves the transform
// of M, and package laplace inverts that. No claim is ever resolved, so the work does not grow with their number.
package inversion

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric/laplace"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/levy"
	"github.com/goruin/ruin/model"
)

const name = "Laplace inversion"

// Method is for books with many claims. It passes on few, where a lattice is as quick and follows their kinks better,
// unless a diffusion smooths those.
var Method = method.New(name, risk.ContinuousTime|risk.Diffusion|risk.FiniteHorizon|risk.InfiniteHorizon, solve)

// suits reports whether a question has claims enough, or a diffusion.
func (b book) suits(q *risk.Question) bool {
	// Each horizon is inverted apart, so it must have claims enough. For ultimate ruin they are counted in the capital.
	const claimsPerHorizon, claimsInCapital = 8, 32
	const maxClaims = 1e14 // past which claims and premiums cancel to the last digit
	count := b.Rate * b.Claims.Survival(0) * q.MaxHorizon() / float64(claimsPerHorizon*len(q.Horizons))
	if risk.Endless(q.MaxHorizon()) {
		count = q.MaxCapital() / b.Claims.Mean() * b.Claims.Survival(0) / claimsInCapital
		if b.Claims.HasCompound() { // whose transform is quicker and surer than its lattice
			count = max(count, 1)
		}
	}
	return !(count > maxClaims) && (b.Diffusion > 0 || count >= 1 && b.Premium > 0)
}

func solve(ctx context.Context, q risk.Question) (risk.Answers, error) {
	b := book{levy.New(q.Model)}
	if !b.suits(&q) {
		return nil, method.ErrPass
	}
	for _, horizon := range []float64{q.Horizons[0], q.MaxHorizon()} {
		if err := levy.Check(q.Model, 0, horizon); err != nil {
			return nil, err
		}
	}
	const farthest = 1e307 // times the Unit
	if q.MaxCapital()/b.Unit() > farthest {
		return nil, fault.TooLargef("the capital is %g, past the limit of %g times what the surplus gains from one claim to the next; use less capital", q.MaxCapital(), farthest)
	}
	answers := method.Blank[model.Estimate](&q)
	err := parallel.For(q.Workers, len(q.Horizons), func(j int) error {
		ruin := b.ultimate
		if horizon := q.Horizons[j]; !risk.Endless(horizon) {
			ruin = newHorizon(b, horizon, q.Accuracy.Sharpness()).ruin
		}
		return ruin(ctx, &q, answers[j])
	})
	return method.Monotone(answers), fault.WithResult(err)
}

// A book is the process whose greatest loss is wanted.
type book struct{ levy.Process }

// outgo returns κ(s) + cs on a grid.
func (b book) outgo(g laplace.Grid) []complex128 {
	values := b.Jumps(g)
	for k := 0; k < len(values) && b.Diffusion > 0; k++ {
		values[k] += laplace.Scale(b.Diffusion, g.Point(k)) * g.Point(k)
	}
	return values
}

// A maximum is the law of the greatest loss, less its atom at 0.
type maximum struct {
	mass, massError float64 // ruin from a capital of 0
	inverse         *laplace.Inverse
}

// newMaximum takes the transform of the whole law, less 1.
func newMaximum(b book, mass, noise float64, logMGF func(t float64) float64, lessOne func(laplace.Grid) []complex128) maximum {
	measure := laplace.Measure{
		LogMGF: logMGF, Mass: mass, Noise: noise,
		Known: func(float64) laplace.Tails { return laplace.Tails{Below: 1} }, // so that only the chance of ruin sets the accuracy
		Spectrum: func(g laplace.Grid, logScale float64) []complex128 {
			values, scale := lessOne(g), math.Exp(-logScale)
			for k, value := range values {
				values[k] = laplace.Scale(scale, value+complex(mass, 0))
			}
			return values
		},
	}
	return maximum{mass: mass, inverse: laplace.New(laplace.Law{
		Unit: b.Unit(), Max: math.Inf(1), UpTo: func(_, _ float64) laplace.Measure { return measure },
	})}
}

// A query is one way to read an inverse.
type query func(ctx context.Context, inverse *laplace.Inverse) laplace.Reading

// estimateAt asks for a value.
func estimateAt(capital, aim float64) query {
	const finest = 1024 // steps to the capital, past which a kink is better left to the lattices
	return func(ctx context.Context, inverse *laplace.Inverse) laplace.Reading {
		return inverse.Read(ctx, capital, accuracy.To(aim/4).WithStep(capital/finest))
	}
}

// boundAt asks for a bound, which lies about a step away.
func boundAt(capital float64, sharpness int) query {
	const steps = 64 // to the capital
	return func(ctx context.Context, inverse *laplace.Inverse) laplace.Reading {
		return inverse.Bound(ctx, capital, accuracy.Request{}.WithBounds(sharpness).WithStep(math.Ldexp(capital/steps, -sharpness)))
	}
}

// read returns ruin from a capital and its error.
func (m maximum) read(ctx context.Context, ask query) (ruin, err float64) {
	r := ask(ctx, m.inverse)
	return r.Above, r.Error
}

// ultimate fills in the estimates of ultimate ruin, for a book with a net profit.
func (b book) ultimate(ctx context.Context, q *risk.Question, column []model.Estimate) error {
	load := b.Rate * b.Claims.Mean() / b.Premium
	if !(load < 1) {
		return method.ErrPass
	}
	logMGF := func(t float64) float64 {
		if t <= 0 {
			return 0
		}
		return math.Log((1 - load) * b.Premium * t / max(-b.Cumulant(t), 0))
	}
	atZero := load
	if b.Diffusion > 0 {
		atZero = 1
	}
	// The cumulant is the difference of premiums and claims, and loses the digits that they share.
	m := newMaximum(b, atZero, 4*method.Epsilon/(1-load), logMGF, func(g laplace.Grid) []complex128 {
		values := b.outgo(g)
		for k, outgo := range values {
			income := laplace.Scale(b.Premium, g.Point(k))
			values[k] = (laplace.Scale(load, income) - outgo) / (outgo - income)
		}
		return values
	})
	for i, capital := range q.Capitals {
		if column[i] = risk.Exactly(atZero, 8*method.Epsilon*atZero, name); capital > b.negligibleCapital() {
			value, err := m.read(ctx, estimateAt(capital, q.Accuracy.Aim()))
			lower, upper := 0.0, 1.0
			if q.Accuracy.WantsBounds() {
				middle, gap := m.read(ctx, boundAt(capital, q.Accuracy.Sharpness()))
				lower, upper = middle-gap, middle+gap
			}
			column[i] = risk.Bracketed(value, err+method.Depth(value)*value*4*method.Epsilon/(1-load), lower, upper, name)
		}
	}
	return ctx.Err()
}

// negligibleCapital changes the chance of ruin from a capital of 0 by no more than rounding.
func (b book) negligibleCapital() float64 { return method.Epsilon * b.Finest() }
