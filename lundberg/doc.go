// Package lundberg gives adjustment coefficients, and the exponential bounds on ruin that follow from them.
//
// The adjustment coefficient R is the rate at which the chance of ruin falls with the capital u, when claims
// have a light tail and premiums a positive loading. [Coefficient] finds it. [Bound] returns the least of the proven
// bounds on ultimate ruin, and is all that most callers need. The others can be had by name:
//
//   - [ExponentialBound] is Lundberg's e^{−Ru}, for independent amounts.
//   - [MartingaleBound] extends it to chains and to any income flow.
//   - [OvershootBound] weighs that by the β of [OvershootWeight], and is exact for exponential claims.
//   - [InductiveBound] takes the least of the [StateCoefficients], one for each pair of states.
//   - [HorizonBound] bounds ruin within a finite time, and needs no net profit.
//
// [CramerLundberg] is the approximation C·e^{−Ru}, and not a bound.
//
// Every bound holds, but for rounding, under interest of any kind. None is above 1.
// Where there is no coefficient, the error matches [ErrNoCoefficient] and one more error that gives the reason.
// All functions are safe to call from many goroutines.
package lundberg
