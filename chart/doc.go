// Package chart draws the answers of package ruin, as SVG or PNG.
//
//   - [ByCapital] and [ByHorizon] draw a table of ruin probabilities, with intervals as bands and, if given, a bound.
//   - [Paths] draws sample paths of the surplus, and [Fan] its quantiles over time, with the floor.
//   - [TimeOfRuin] and [InPeriod] draw when ruin comes, from a simulation and from a recursion.
//   - [Tail], [Quantiles] and [MeanExcess] hold laws against the losses that they were fitted to.
//     [CensoredTail], [CensoredQuantiles] and [CensoredMeanExcess] do so for losses with thresholds and censoring.
//   - [Exceedance] draws losses by return period.
//   - [Curves] draws anything else, such as several models on one pair of axes.
//
// Each returns a [Chart], which shows itself in a notebook and can be saved to a file or written to a stream.
// [Chart.WithTarget] adds a line at a probability such as 0.5%. Large amounts are written as 50k, 2.5m or 1bn,
// and probabilities from 0.01% up in percent.
// The colours stay distinct under colour blindness, and the legend lies below the axes.
//
// Whatever cannot be drawn is an error when the chart is made, and matches ruin.ErrInvalid or ruin.ErrTooLarge.
// A chart holds at most 24 curves or 1,000 paths, and 5 million points or losses. A fan takes as many paths as those points allow.
// Of many losses, the hundred at each end all get a dot, and those between are thinned.
//
// The drawing is done by gonum/plot. No other package of the library imports it.
package chart

//go:generate go run ./internal/readme ../docs/images/ruin.svg
