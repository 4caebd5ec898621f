// Package lundberg gives adjustment coefficients, and the exponential bounds on ruin that follow from them.
//
// The adjustment coefficient R is the rate at which the chance of ruin falls with the capital u, when claims
// have a light tail and premiums a positive loading. [Coefficient] finds it. [Bound] returns the least of the proven
// bounds on ultimate ruin, and is all that most callers need. The others can be had by name:
//
//   - [ExponentialBound] is Lundberg's e^{−Ru}, for independent amounts.
//   - [MartingaleBound] extends it to chains, regimes and plans, and to any income flow.
//   - [OvershootBound] weighs that by the β of [OvershootWeight], and is exact for exponential claims.
//   - [InductiveBound] takes the least of the [StateCoefficients], one for each pair of states.
//   - [HorizonBound] bounds ruin within a finite time, and needs no net profit.
//
// [CramerLundberg], [DeVylder] and [DiffusionApproximation] are approximations, and not bounds.
//
// Under a return that can be negative, or with heavy-tailed claims, ruin falls only as a power of the capital.
// [Power] finds it, and Bound is then a power too, provided that the surplus earns a return.
//
// Every bound holds, but for rounding, under any interest that is never negative. None is above 1.
// Where there is no coefficient, the error matches [ErrNoCoefficient] and one more error that gives the reason.
// All functions are safe to call from many goroutines.
package lundberg
