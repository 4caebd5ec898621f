package numeric

import "math"

// Slack is the relative difference below which two amounts of money are the same.
// It makes 0.1 + 0.2 equal to 0.3 in any unit.
const Slack = 1e-13

// Negligible is a chance that cannot show in a float64 beside 1, even when taken some dozens of times.
const Negligible = 1e-18

// Snap returns the whole number that x is within Slack of, or else x.
func Snap(x float64) float64 {
	if whole := math.Round(x); math.Abs(x-whole) <= Slack*math.Abs(x) {
		return whole
	}
	return x
}

// Exceeds reports whether a is more than b by more than Slack.
func Exceeds(a, b float64) bool { return a > b+Slack*math.Abs(b) }

// PowerOfTwo returns the least one above x.
func PowerOfTwo(x float64) float64 {
	_, exponent := math.Frexp(min(x, math.MaxFloat64/4))
	return math.Ldexp(1, exponent)
}
