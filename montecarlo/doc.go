// Package montecarlo estimates ruin by simulation, for periodic and continuous models alike.
//
//   - [Table] runs plain paths, for any finite horizons. It needs some 100/p paths to see a probability p.
//   - [RareTable] reaches probabilities of 1e-60 and below, and ultimate ruin, by changing the law of the paths.
//   - [Capital] finds the least capital that meets a target probability.
//   - [Outcomes] describes the time of ruin and the deficit, and [SamplePaths] returns paths to plot.
//   - A [Job] cuts a table into blocks that can run on many machines. Each gives a [Tally], and [Merge] adds those up.
//
// A seed gives the same answer on any number of workers. Counts of plain paths are also the same with or without vector
// instructions; [RareTable] and [SamplePaths] may round differently on another processor. A path keeps its
// random numbers when the capital, the horizon or the premium changes, so plain estimates are monotone in them.
//
// Memory does not grow with the number of paths. The end of the context stops the work within milliseconds.
// Tables, Capital and Outcomes then answer from the whole blocks of paths so far, if any, with an error that matches both
// the context's and ruin.ErrTolerance. A panic in a law from dist.Adapt, or in Progress, reaches the caller's goroutine.
// Errors match ruin.ErrInvalid, ruin.ErrUnsupported, ruin.ErrTooLarge, ruin.ErrUnreachable or ruin.ErrTolerance.
package montecarlo
