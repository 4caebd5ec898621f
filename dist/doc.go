// Package dist describes amounts of money and waiting times: laws on [0, ∞).
//
// A law is a plain value, with the parameters that R's actuar uses. Laws nest:
//
//	claims := dist.Thinned{P: 0.3, Size: dist.Capped{Limit: 50, Size: dist.Pareto{Shape: 2.5, Scale: 3}}}
//
// [Compound], [Sum] and [Dependent] make a period's total claims, and [Net] and [Ceded] put them through layers of reinsurance.
// [Events] is a table of catastrophes, and [Largest] gives its occurrence loss.
//
// Every law has the methods of [Law]. A law is checked when it is used, so each method also returns
// an error, which names the field at fault and matches ruin.ErrInvalid.
// Use [Empirical] for data, and [Adapt] for a law of your own or one from gonum's distuv.
//
// Amounts that differ by less than 1e-13 of their size count as equal, so 0.1 + 0.2 does not exceed 0.3.
// Laws are safe to share between goroutines.
package dist
