package law

import (
	"math"

	"github.com/goruin/ruin/internal/numeric"
)

// Slack is the relative difference below which two amounts of money are the same.
const Slack = numeric.Slack

// maxSpanIndex keeps Slack far below one step, so that a span is never found by accident of rounding.
const maxSpanIndex = 1e10

// Floor rounds down, but counts a number within Slack of a whole one as that one.
func Floor(x float64) float64 { return math.Floor(numeric.Snap(x)) }

// Ceil rounds up in the same way.
func Ceil(x float64) float64 { return math.Ceil(numeric.Snap(x)) }

// CommonSpan returns the largest step of which all the amounts are whole multiples.
// It is 0 if there is none, and +Inf if every amount is 0.
func CommonSpan(amounts ...float64) float64 {
	least, most := inf, 0.0
	for _, amount := range amounts {
		if amount = math.Abs(amount); amount > 0 {
			least, most = min(least, amount), max(most, amount)
		}
	}
	parts := 1.0
	for _, amount := range amounts {
		if parts *= denominator(math.Abs(amount) / least * parts); !(most/least*parts <= maxSpanIndex) {
			return 0
		}
	}
	return least / parts
}

// denominator returns the least whole q that makes x·q whole, by continued fractions, or +Inf.
func denominator(x float64) float64 {
	previous, q := 0.0, 1.0
	for rest := x - math.Floor(x); x*q <= maxSpanIndex; {
		if Floor(x*q) == Ceil(x*q) {
			return q
		}
		var whole float64
		whole, rest = math.Modf(1 / rest)
		previous, q = q, whole*q+previous
	}
	return inf
}

// JoinSpans returns the span of a sum or mixture of amounts that have the given spans.
func JoinSpans(spans ...float64) float64 {
	var finite []float64
	for _, span := range spans {
		if span == 0 {
			return 0
		}
		if span < inf {
			finite = append(finite, span)
		}
	}
	return CommonSpan(finite...)
}
