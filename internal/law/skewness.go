package law

import (
	"math"

	"github.com/goruin/ruin/internal/law/family"
)

// Skewness returns E(X − mean)³ over the cube of the standard deviation, which must be positive and finite. It may be +Inf.
func (l *Law) Skewness() float64 { return l.ThirdMoment(math.Sqrt(l.Variance())) }

// ThirdMoment returns E(X − mean)³ in a unit of money that keeps it from overflowing, for a law with a finite variance.
func (l *Law) ThirdMoment(unit float64) float64 {
	mean, sum := l.Mean(), 0.0
	for _, atom := range l.Atoms {
		gap := (atom.Value - mean) / unit
		sum += atom.Prob * gap * gap * gap
	}
	for _, p := range l.Parts {
		gap, spread := (p.Mean()-mean)/unit, math.Sqrt(p.variance())/unit
		sum += p.Weight * gap * (gap*gap + 3*spread*spread)
		if spread > 0 {
			sum += p.skewness() * p.Weight * spread * spread * spread
		}
	}
	return sum
}

func (p Part) skewness() float64 {
	if f, ok := p.Family.(family.Skewed); ok && !p.Capped() {
		if whole := f.Skewness(); !p.Floored() || whole == inf { // a floor leaves the tail as it is
			return whole
		}
	}
	from, to := p.Standard()
	return family.ClampedSkewness(p.smoothed(momentSteps).Family, from, to, math.Sqrt(p.variance())/p.Factor)
}
