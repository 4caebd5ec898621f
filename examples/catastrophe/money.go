package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// money writes an amount to four digits, as 26.62m.
func money(x float64) string {
	x, suffix := inUnits(round(x, 4))
	if x == 0 {
		return "0"
	}
	return strings.TrimSuffix(fmt.Sprintf("%#.4g", x), ".") + suffix
}

// inUnits divides an amount by the thousand, million or billion in which it is best written.
func inUnits(x float64) (scaled float64, suffix string) {
	switch size := math.Abs(x); {
	case size >= 1e9:
		return x / 1e9, "bn"
	case size >= 1e6:
		return x / 1e6, "m"
	case size >= 1e4:
		return x / 1e3, "k"
	}
	return x, ""
}

// round keeps so many significant digits.
func round(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it reads what it wrote
	return x
}

// brief is money without trailing zeros, as 5m.
func brief(x float64) string {
	x, suffix := inUnits(round(x, 4))
	return fmt.Sprintf("%.4g%s", x, suffix)
}

// roundLike rounds a difference at the fourth digit of the amount that it was taken from, since it is known no better.
func roundLike(difference, amount float64) float64 {
	if amount == 0 {
		return difference
	}
	unit := math.Pow(10, math.Floor(math.Log10(amount))-3)
	return unit*math.Round(difference/unit) + 0 // adding 0 turns −0 into 0
}
