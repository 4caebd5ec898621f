// Package markov describes amounts that depend on the amount before: a Markov chain of premiums, claims or interest rates.
//
// A [Chain] goes wherever a model takes a law. It is checked when used, and a row that does not sum to 1
// is an error: call [Chain.Normalize] to say that you mean to rescale it. [Fit] estimates a chain from data.
package markov
