// Package continuous computes ruin probabilities of a [model.Continuous] without simulation.
//
// [Table] picks the best method for a model. Each can also be called by name:
//
//	Horizon  Arrivals  Claim sizes                          Method                Kind
//	Forever  any       phase-type                           [PhaseType]           exact
//	Forever  Poisson   any law                              [PollaczekKhinchine]  bracket
//	Forever  Poisson   lattice chains, or with Income       [Table] only          bracket
//	finite   Poisson   exponential                          [Exponential]         exact
//	finite   Poisson   on a lattice, also chains or Income  [Uniformization]      exact
//	finite   Poisson   any law                              [Lattice]             bracket
//
// [Causes] splits the ultimate ruin of a [model.Diffusion] into that by a claim and that by oscillation.
// [DeficitSurvival] and [MeanDeficit] describe the deficit at ultimate ruin.
//
// Every method answers for all its capitals and horizons together, in any order, and keeps the relative accuracy
// of small probabilities. A bracket's Lower and Upper are proven, and are usually far wider than its Error.
//
// Errors match those of package ruin under errors.Is. A model that a method does not cover gives ErrUnsupported,
// and a job past a limit gives ErrTooLarge. Where the tolerance is out of reach,
// the best grid comes back together with ErrTolerance. So does the best so far when the context ends, and the error then
// matches the context's too.
package continuous
