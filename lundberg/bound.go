package lundberg

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/bound"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// Bound returns the least of the proven bounds on ultimate ruin that apply to the model.
// It is 0 where ruin cannot happen, and 1 where it is certain.
//
// It is never above the other bounds of this package, and applies more widely: to models for which [Coefficient] gives
// [ErrBoundedLoss] or [ErrNoRoot], and to those whose only profit is the interest that their premiums earn.
// Regimes and plans have the martingale and overshoot bounds. A [model.Invested] has those of its Insurer.
// A [model.Diffusion] has e^{−Ru}, if its claims and any income are independent and arrive as Poisson processes.
//
// Where there is no exponential bound but the surplus earns interest or a [model.Return], it is C u^−b at the best of several
// powers b up to [Power]. That covers returns that can be negative, heavy tails, and premiums with no net profit.
// Where no bound applies, the error matches [ErrHeavyTail] or [ErrNoProfit].
func Bound(m model.Model, capital float64) (float64, error) {
	return evaluate(m, capital, (*bound.Problem).Least)
}

// ExponentialBound returns Lundberg's bound e^{−Ru} on ultimate ruin, where R is the [Coefficient].
//
// That is not a bound for chains, nor for income that may be nearer to arriving at ruin than it was at the start,
// as with constant or Erlang waits. Those models are refused as unsupported: use [MartingaleBound].
func ExponentialBound(m model.Model, capital float64) (float64, error) {
	return evaluate(m, capital, (*bound.Problem).Exponential)
}

// MartingaleBound returns e^{−Ru} h(start)/min h, where R is the [Coefficient] and h the Perron vector of the tilted chains or regimes.
// It bounds ultimate ruin, and for independent amounts it is e^{−Ru}.
//
// Income that is not a Poisson flow adds a factor of at most 1/E e^{−R × size}.
// For a chain with states that it leaves for good, a smaller exponent is used if that gives a lower bound.
func MartingaleBound(m model.Model, capital float64) (float64, error) {
	return evaluate(m, capital, (*bound.Problem).Martingale)
}

// OvershootWeight returns the β for which ultimate ruin is at most β e^{−Ru}, where R is the [Coefficient]:
//
//	1/β = inf E[e^{R(Y − z)} | Y > z], over the levels z from the least premium up.
//
// It is 1 − R/λ for exponential claims with rate λ. It is exact for bounded, gamma, Weibull and geometric claims and
// for mixtures of exponentials; for other laws it may be larger than the formula, and so is still safe.
// If claims and premiums lie on a lattice of step h, so do the levels, and β ≤ e^{−Rh}; round u down to that lattice.
//
// For chains, the infimum is also over the states, and β includes the Perron vector as [MartingaleBound] does.
// For those, and for income that is not a Poisson flow, it can exceed 1. It ignores interest.
func OvershootWeight(m model.Model) (float64, error) {
	return evaluate(m, 0, (*bound.Problem).OvershootWeight)
}

// OvershootBound returns the bound β e^{−Ru} on ultimate ruin, with β the [OvershootWeight].
// For exponential claims and independent premiums without interest, it is the probability itself.
//
// It rounds the capital down to the model's lattice, if there is one. With interest it is at most
// β E e^{−Ru(1+I)}, for the first period's rate I and the β that assumes no lattice. Regimes and plans count the least such rate.
func OvershootBound(m model.Model, capital float64) (float64, error) {
	return evaluate(m, capital, (*bound.Problem).Overshoot)
}

// InductiveBound returns the bound on ultimate ruin that follows by induction on the periods:
//
//	E e^{−Ru(1+I)}, or E e^{RY} × E e^{−R(u+X)(1+I)} if the premium earns interest,
//
// where X, Y and I belong to the first period and R is the least of the [StateCoefficients].
// Pairs of states that cannot be reached, or cannot make a loss, do not count.
//
// It needs a net profit in every other pair, and neither an income flow nor regimes. It ignores the overshoot, which [OvershootBound] counts.
func InductiveBound(m model.Model, capital float64) (float64, error) {
	return evaluate(m, capital, (*bound.Problem).Inductive)
}

// HorizonBound returns a proven bound on ruin within the horizon T, which is never above [Bound]:
//
//	the least over t > 0 of β(t) e^{−tu + T max(κ(t), 0)},
//
// where κ is the cumulant of claims less premiums per period or unit of time, and β(t) the [OvershootWeight] at the tilt t.
// It needs a light tail but no net profit. At a horizon of [model.Forever] it is [Bound], as it is where that is a power bound below 1
// for heavy tails or a [model.Return].
func HorizonBound(m model.Model, capital, horizon float64) (float64, error) {
	return evaluate(m, capital, func(p *bound.Problem) (float64, error) { return p.Horizon(horizon) })
}

// CramerLundberg returns the approximation C·e^{−Ru} to ultimate ruin, whose relative error vanishes as the capital grows.
// Its Kind is [model.Approximation], its Lower is 0 and its Upper is [Bound]. Nothing else limits its error,
// so Error is the distance to the farther of those. Its Value at a capital of 0 is C. On a lattice, the capital is rounded down to it.
//
// C is 1 − R/λ for exponential claims with rate λ, and (c − λμ)/(λM′(R) − c) for claims with mean μ and moment generating
// function M that arrive at Poisson rate λ against a premium rate c. For other independent claims, premiums and waits
// it comes from the Wiener–Hopf factors of the walk.
//
// Chains, regimes, plans, interest and a diffusion are refused as unsupported. So is an income flow, unless it is Poisson and the claims are exponential.
func CramerLundberg(m model.Model, capital float64) (model.Estimate, error) {
	return evaluate(m, capital, (*bound.Problem).CramerLundberg)
}

// DeVylder returns De Vylder's approximation to ultimate ruin: that of the model with exponential claims whose surplus has
// the same first three moments. It is exact for exponential claims, and good for light tails. Its bounds are as for [CramerLundberg],
// but Upper is 1 where there is no [Bound]. With no net profit it is 1.
//
// It needs a [model.Continuous] with Poisson arrivals of independent claims that have three moments, and no income flow.
// Any other model is refused as unsupported.
func DeVylder(m model.Model, capital float64) (model.Estimate, error) {
	return evaluate(m, capital, (*bound.Problem).DeVylder)
}

// DiffusionApproximation returns e^{−2μu/σ²}, the ultimate ruin of a Brownian motion with the drift μ and the variance σ² that the surplus
// has in the long run. It is good where the loading is small and the capital is many claims. Its bounds are as for [DeVylder].
//
// It takes periodic and continuous models with independent amounts, any waits and income, and a [model.Diffusion].
// Chains, regimes, plans, interest, dividends and an infinite variance are refused as unsupported.
func DiffusionApproximation(m model.Model, capital float64) (model.Estimate, error) {
	return evaluate(m, capital, (*bound.Problem).DiffusionApproximation)
}

// evaluate checks the model and the capital, and applies a formula to them.
func evaluate[T any](m model.Model, capital float64, formula func(*bound.Problem) (T, error)) (none T, err error) {
	compiled, err := risk.Compile(context.Background(), m)
	if err = fault.First(err, fault.NonNegative("capital", capital)); err != nil {
		return none, err
	}
	return formula(bound.New(compiled, capital))
}
