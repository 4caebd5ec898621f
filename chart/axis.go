package chart

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
)

// An axis maps numbers to the range 0 to 1, which is all that gonum/plot is shown.
// Its own scales and ticks panic or stall on zeros, on empty ranges and near the ends of float64.
type axis struct {
	low, high float64 // powers of ten, if log
	log       bool
	ticks     plot.ConstantTicks
}

// place returns where a number falls. What lies beyond an end, as zero does on a log axis, falls on that end.
func (a axis) place(x float64) float64 {
	if a.log {
		x = log10(max(x, 0))
	}
	return min(max((x/2-a.low/2)/(a.high/2-a.low/2), 0), 1) // halves cannot overflow
}

// linearAxis covers a range, with at most about the given number of round steps.
func linearAxis(low, high, steps float64, probability bool) axis {
	size := max(math.Abs(low), math.Abs(high))
	if high-low <= max(1e-9*size, 1e-305) {
		room := max(size/2, 1e-305)
		if size == 0 {
			room = 1
		}
		if high = min(high+room, math.MaxFloat64); low != 0 {
			low = max(low-room, -math.MaxFloat64)
		}
		size = max(math.Abs(low), math.Abs(high))
	}
	a, step := axis{low: low, high: high}, roundUp(high/steps-low/steps)
	for k := math.Ceil(low/step - 1e-6); k <= high/step+1e-6; k++ {
		label := tickLabel(k*step, step, size)
		if probability && leastPercent <= size && size <= mostPercent {
			label = tickLabel(100*k*step, 100*step, 100*size) + "%"
		}
		a.ticks = append(a.ticks, plot.Tick{Value: a.place(k * step), Label: label})
	}
	return a
}

// tickLabel shows just the digits that the step needs, in one notation for the whole axis.
func tickLabel(x, step, size float64) string {
	last := math.Floor(log10(step) + 1e-9)
	switch {
	case x == 0:
		return "0"
	case size < mostInWords && size >= 1e-4:
		power, suffix := unitOf(size)
		return strconv.FormatFloat(x/math.Pow10(power), 'f', max(power-int(last), 0), 64) + suffix
	}
	return strconv.FormatFloat(x, 'e', int(max(math.Floor(log10(math.Abs(x))+1e-12)-last, 0)), 64)
}

// mostInWords is the size from which even billions take too many digits.
const mostInWords = 1e14

// unitOf returns the power of ten in which to write amounts of the given size, as money is written, and its suffix.
func unitOf(size float64) (power int, suffix string) {
	switch {
	case size >= 1e9:
		return 9, "bn"
	case size >= 1e6:
		return 6, "m"
	case size >= 1e4:
		return 3, "k"
	}
	return 0, ""
}

// amount writes one number in its own unit, as 2.5m.
func amount(x float64) string {
	if math.Abs(x) >= mostInWords {
		return number(x)
	}
	power, suffix := unitOf(math.Abs(x))
	return number(x/math.Pow10(power)) + suffix
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', 10, 64) }

func percent(share float64) string { return number(100*share) + "%" }

// Probabilities in this range are written in percent. Below it zeros are hard to count, and the top leaves room for a bound above 1.
const leastPercent, mostPercent = 1e-4, 10

// chance writes a probability to three digits.
func chance(p float64) string {
	if p < leastPercent {
		return strconv.FormatFloat(p, 'g', 3, 64)
	}
	return strconv.FormatFloat(100*p, 'g', 3, 64) + "%"
}

// logAxis covers a positive range with whole decades, with at most about the given number of labels.
func logAxis(low, high, steps float64, probability bool) axis {
	a := axis{log: true, low: math.Floor(log10(low) + 1e-9), high: math.Ceil(log10(high) - 1e-9)}
	a.low = min(a.low, a.high-1)
	decades := a.high - a.low
	stride := max(roundUp(decades/steps), 1)
	label := func(digit, power float64) string {
		switch x := digit * math.Pow10(int(power)); {
		case probability && leastPercent <= x && x <= mostPercent:
			return percent(x)
		case power == 0 || a.low >= -4 && math.Pow10(int(a.high)) < mostInWords:
			return amount(x)
		}
		return number(digit) + "e" + strconv.Itoa(int(power))
	}
	for power := math.Ceil(a.low/stride) * stride; power <= a.high; power += stride {
		a.ticks = append(a.ticks, plot.Tick{Value: (power - a.low) / decades, Label: label(1, power)})
		for digit := 2.0; digit < 10 && decades <= 5 && stride == 1 && power < a.high; digit++ {
			tick := plot.Tick{Value: (power + math.Log10(digit) - a.low) / decades}
			if (digit == 2 || digit == 5) && 3*decades <= steps { // there is room for three labels in a decade
				tick.Label = label(digit, power)
			}
			a.ticks = append(a.ticks, tick)
		}
	}
	return a
}

func allWhole(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) })
}

// log10 is also right for subnormal numbers, where math.Log10 is not on every processor.
func log10(x float64) float64 { return math.Log2(x) * (math.Ln2 / math.Ln10) }

// roundUp returns the least of 1, 2 and 5 times a power of ten that is not below x.
func roundUp(x float64) float64 {
	unit := math.Pow10(int(math.Floor(log10(max(x, 1e-307)))))
	for _, digit := range []float64{1, 2, 5} {
		if digit*unit >= x*(1-1e-9) {
			return min(digit*unit, 1e308)
		}
	}
	return min(10*unit, 1e308)
}
