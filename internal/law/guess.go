package law

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// This file guesses where a total lies from its terms alone. A guess starts a search or sets a scale, and reads no distribution.

// roughMoments returns about the mean and the variance of a law. Either may be +Inf.
func (l *Law) roughMoments() (mean, variance float64) {
	if !l.HasCompound() {
		return l.Mean(), l.Variance()
	}
	var pieces [][3]float64 // weight, mean and variance
	for _, atom := range l.Atoms {
		pieces = append(pieces, [3]float64{atom.Prob, atom.Value, 0})
	}
	for _, p := range l.Parts {
		if t, ok := p.Total(); ok {
			m, v := roughMomentsOf(t)
			m, v = p.Value(min(m, math.MaxFloat64)), min(p.Factor*p.Factor*v, (p.Max-p.Min)*(p.Max-p.Min)/4)
			if p.Floored() { // what passes a deductible is still of the order of the spread
				m = min(max(m, p.Min+math.Sqrt(v)/4), p.Max)
			}
			pieces = append(pieces, [3]float64{p.Weight, m, v})
		} else {
			pieces = append(pieces, [3]float64{p.Weight, p.Mean(), p.variance()})
		}
	}
	for _, piece := range pieces {
		mean += piece[0] * piece[1]
	}
	if mean > math.MaxFloat64*1e-100 {
		return inf, inf
	}
	for _, piece := range pieces {
		variance += piece[0] * (piece[2] + (piece[1]-mean)*(piece[1]-mean))
	}
	return mean, variance
}

func roughMomentsOf(t Total) (mean, variance float64) {
	if own, ok := t.(interface{ RoughMoments() (float64, float64) }); ok {
		return own.RoughMoments()
	}
	return t.Mean(), t.Variance()
}

// RoughMoments returns about the mean and the variance of a sum of terms.
func RoughMoments(terms []Term) (mean, variance float64) {
	for _, term := range terms {
		count, countVariance := term.Count.roughMoments()
		size, sizeVariance := term.Size.roughMoments()
		if mean += count * size; mean == inf {
			return inf, inf
		}
		variance += count*sizeVariance + countVariance*size*size
	}
	return mean, variance
}

// RoughSize returns about the mean of a law's positive values or, if that is infinite, their median.
func (l *Law) RoughSize() float64 {
	if !l.HasCompound() {
		if mean := l.Mean(); mean < inf {
			return mean / l.Survival(0)
		}
		return l.TypicalSize()
	}
	size := l.atomStopLoss(0)
	for _, p := range l.Parts {
		if t, ok := p.Total(); ok {
			size += p.Weight * min(p.Min+p.Factor*RoughCentre(t), p.Max)
		} else {
			size += p.Weight * p.Alone().RoughSize()
		}
	}
	return size
}

// RoughCentre returns about a total's mean or, if that is infinite, an amount of its usual size.
func RoughCentre(t Total) float64 {
	if mean, _ := roughMomentsOf(t); mean < inf {
		return mean
	}
	centre := 0.0
	for _, term := range t.Terms() {
		centre += term.Count.RoughSize() * term.Size.RoughSize()
	}
	return max(centre, t.Start())
}

// roughWidth returns about the distance over which a total's distribution changes.
func roughWidth(t Total) float64 {
	const narrowest = 1e-9 // of the centre, as for any family
	_, variance := roughMomentsOf(t)
	centre := RoughCentre(t)
	return min(centre, math.Sqrt(variance)+narrowest*centre)
}

// roughlyAbove guesses the amount that a total exceeds with the given chance: by the normal law, or by one large claim.
func roughlyAbove(t Total, tail float64) float64 {
	centre := RoughCentre(t)
	guess := centre
	if _, variance := roughMomentsOf(t); variance < inf {
		guess -= mathext.NormalQuantile(tail) * math.Sqrt(variance)
	}
	for _, term := range t.Terms() {
		if each := tail / term.Count.Mean(); tail < 0.1 && each > 0 && each < 1 && !term.Size.HasCompound() {
			guess = max(guess, centre+term.Size.Above(each)-min(term.Size.Mean(), centre))
		}
	}
	return max(guess, t.Start())
}
