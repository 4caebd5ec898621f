package refine

import "math"

// MinLevels is the number of lattices that it takes to estimate an error.
const MinLevels = 4

// Extrapolate takes answers at steps h, h/2, h/4, …, whose errors are series in h², and returns
// their limit with an estimate of its absolute error. That is +Inf with fewer than MinLevels answers.
//
// Positive answers are extrapolated as logarithms: the error of a small probability lies in its exponent.
// The estimate rests on observed changes alone, so it stays honest where the series does not hold.
func Extrapolate(levels []float64) (value, err float64) {
	last := levels[len(levels)-1]
	first := len(levels)
	for first > 0 && levels[first-1] > 0 {
		first--
	}
	if len(levels)-first < MinLevels {
		return romberg(levels)
	}
	logs := make([]float64, 0, len(levels))
	for _, level := range levels[first:] {
		logs = append(logs, math.Log(level/last))
	}
	value, err = romberg(logs)
	const wild = 50 // the levels differ by some twenty orders of magnitude
	if !(math.Abs(value) < wild && err < wild) {
		return last, math.Inf(1)
	}
	value = last * math.Exp(value)
	return value, value * math.Expm1(err)
}

// romberg returns the most settled entry in the last row of Romberg's table.
func romberg(column []float64) (value, err float64) {
	value, err = column[len(column)-1], math.Inf(1)
	if len(column) < MinLevels {
		return value, err
	}
	for ratio := 4.0; len(column) >= 3; ratio *= 4 { // by which the leading error of a column falls when the step is halved
		n := len(column)
		change, before := math.Abs(column[n-1]-column[n-2]), math.Abs(column[n-2]-column[n-3])
		// One change can be small by luck, so the change before it counts too, at the rate that theory expects, up to fourth order.
		const safety, fourthOrder = 3, 16
		if estimate := safety * max(change, before/min(ratio, fourthOrder)); estimate < err {
			value, err = column[n-1], estimate
		}
		next := make([]float64, n-1)
		for i := range next {
			next[i] = column[i+1] + (column[i+1]-column[i])/(ratio-1)
		}
		column = next
	}
	return value, err
}
