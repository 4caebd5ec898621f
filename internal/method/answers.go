package method

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// The limits of a float64. A method's rounding error is a multiple of these, which allows generously for the operations behind a value.
const (
	Epsilon   = 0x1p-52 // the spacing of numbers just above 1
	Roundoff  = 0x1p-53 // the relative error of one operation
	Underflow = 1e-318  // what a sum of subnormal numbers may lose
)

// Depth returns how far a probability lies below 1, as a logarithm. Rounding errors in an exponent grow with it.
func Depth(probability float64) float64 {
	// A chord of the logarithm is 0.06 too deep at most, and takes a tenth off the time of a phase-type table.
	fraction, exponent := math.Frexp(max(probability, math.SmallestNonzeroFloat64))
	return math.Abs(math.Ln2 * (float64(exponent) + 2*(fraction-1)))
}

// Table fills a column, by capital, for each horizon of a question.
func Table[T any](q *risk.Question, cell func(capital, horizon int) T) [][]T {
	columns := Blank[T](q)
	for j, column := range columns {
		for i := range column {
			column[i] = cell(i, j)
		}
	}
	return columns
}

// Blank returns a Table of zero values.
func Blank[T any](q *risk.Question) [][]T {
	return slices.Collect(slices.Chunk(make([]T, len(q.Capitals)*len(q.Horizons)), len(q.Capitals)))
}

// Monotone moves each value that errors have put out of order with its neighbour, at a lower capital
// or a longer horizon. It is the less accurate of the two that gives way, so no Error grows.
func Monotone(a risk.Answers) risk.Answers {
	eachHigher := func(i, j int, visit func(cell, higher *model.Estimate)) {
		if a[j][i].Kind == "" { // not reached before the context ended
			return
		}
		if i > 0 && a[j][i-1].Kind != "" {
			visit(&a[j][i], &a[j][i-1])
		}
		if j+1 < len(a) && a[j+1][i].Kind != "" {
			visit(&a[j][i], &a[j+1][i])
		}
	}
	for j := range a {
		for i := range slices.Backward(a[j]) {
			eachHigher(i, j, func(cell, higher *model.Estimate) {
				if higher.Value < cell.Value && higher.Error > cell.Error {
					higher.Value, higher.Upper = cell.Value, max(higher.Upper, cell.Value)
				}
			})
		}
	}
	for j := range slices.Backward(a) {
		for i := range a[j] {
			eachHigher(i, j, func(cell, higher *model.Estimate) {
				if higher.Value < cell.Value {
					cell.Value, cell.Lower = higher.Value, min(cell.Lower, higher.Value)
				}
			})
		}
	}
	return a
}
