// Package discrete computes ruin probabilities period by period, without simulation.
//
// [Table] answers for any [model.Periodic] whose premiums, claims and interest are laws or Markov chains.
// It takes a closed form if there is one, and otherwise runs [Recursion], which gets every capital and horizon from one pass:
//
//   - Amounts on a lattice, without interest, give an answer that is exact but for rounding.
//   - Anything else is rounded to ever finer lattices. Rounding against and in favour of the insurer gives a proven bracket,
//     and rounding that keeps the mean gives a value, which is extrapolated until it meets the tolerance.
//
// Small probabilities keep their relative accuracy down to 1e-300.
//
// [InPeriod] and [MeanTime] describe when ruin comes, and [WithinClaims] counts claims instead of periods.
// The closed forms are [GeometricClaims], [ExponentialClaims], [ThinnedExponentialClaims] and [FirstClaim].
//
// Errors match those of package ruin under errors.Is. A result that misses its tolerance
// is returned together with an error that matches ruin.ErrTolerance. So is the best table so far when the context ends,
// and the error then matches the context's too.
package discrete
