// Package ruin says how likely an insurer's surplus is to fall below zero, by when, and what prevents it.
//
// Describe the insurer once, as a [model.Periodic] or a [model.Continuous], with laws from package dist
// or chains from package markov. A [model.Plan] or [model.Regimes] lets the periods differ. Then ask any question about it:
//
//	insurer := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, dist.Exponential{Rate: 1})}
//	e, err := ruin.Probability(ctx, insurer, 10, 100, nil) // from a capital of 10, within 100 years
//
// [Probability] and [Table] give the chance of ruin, and [Bound] a proven limit on it.
// [Capital] and [Premium] find what meets a target. [Retentions] and [BestRetention] weigh up reinsurance,
// and [Bootstrap] and [BootstrapCapital] show how much an answer depends on the sample of claims behind it.
// [Dividends] values what an insurer pays out, [BestBarrier] makes the most of that, and [GerberShiu] values a penalty at ruin.
// [VaR] and [TVaR] measure one year's claims, [Exceedance] gives them by return period,
// and [Allocate] shares TVaR among lines.
//
// # Answers
//
// Every answer is a [model.Estimate]: a value, its estimated error, an interval that holds the truth,
// the sense in which it does, and the method used. Ruin is a surplus strictly below zero.
//
// # Methods
//
// By default the library takes a closed form, else a recursion, else simulation.
// The methods live in packages discrete, continuous, lundberg and montecarlo, which can be used on their own and offer more:
// the time of ruin, the deficit, sample paths, and simulations split across machines.
// Package fit estimates laws from data.
//
// # Errors
//
// Errors from every package match [ErrInvalid], [ErrUnsupported], [ErrTooLarge], [ErrTolerance] or [ErrUnreachable]
// under errors.Is, or [lundberg.ErrNoCoefficient], or else come from the context.
// Only ErrTolerance comes with a usable result.
//
// # Deadlines
//
// Every question stops soon after its context ends. It returns the best estimate so far, whose Error, Lower and Upper
// say how good that is, with an error that matches both the context's and ErrTolerance.
// If there is no estimate yet, the error is the context's alone.
//
// Everything is safe to call from many goroutines.
package ruin
