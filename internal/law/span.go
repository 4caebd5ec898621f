package law

import "math"

// Slack is the relative difference below which two amounts of money are the same.
// It makes 0.1 + 0.2 equal to 0.3 in any unit.
const Slack = 1e-13

// maxSpanIndex keeps Slack far below one step, so that a span is never found by accident of rounding.
const maxSpanIndex = 1e10

// Floor rounds down, but counts a number within Slack of a whole one as that one.
func Floor(x float64) float64 { return math.Floor(snap(x)) }

// Ceil rounds up in the same way.
func Ceil(x float64) float64 { return math.Ceil(snap(x)) }

func snap(x float64) float64 {
	if whole := math.Round(x); math.Abs(x-whole) <= Slack*math.Abs(x) {
		return whole
	}
	return x
}

// exceeds reports whether a is more than b by more than rounding.
func exceeds(a, b float64) bool { return a > b+Slack*math.Abs(b) }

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
