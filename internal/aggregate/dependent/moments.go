package dependent

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/law/powers"
)

// Mean is exact under any copula.
func (t *total) Mean() (mean float64) {
	for _, l := range t.Lines {
		mean += l.Mean()
	}
	return mean
}

// RoughMoments takes the variance halfway between those of independent lines and of lines that move as one.
func (t *total) RoughMoments() (mean, variance float64) {
	deviations := 0.0
	for _, term := range t.Terms() {
		m, v := law.RoughMoments([]law.Term{term})
		mean, variance, deviations = mean+m, variance+v, deviations+math.Sqrt(v)
	}
	return mean, (variance + deviations*deviations) / 2
}

// moment returns E(total − mean)^order over the table, and adds what the margins leave out of the lines' own far tails.
// That is next to nothing unless a tail falls as a power, so the slow moments of other totals are not asked for.
func (f *Family) moment(order float64, ofLine func(*law.Law) float64) float64 {
	v, err := f.find(f.View().Context)
	if err != nil {
		return math.Inf(1)
	}
	mean, sum := f.Mean(), 0.0
	for i, l := range f.Lines {
		if index, _ := powers.TailIndex(l); index <= order {
			return math.Inf(1)
		} else if index < math.Inf(1) || !l.HasCompound() {
			sum += ofLine(l) - v.margins[i].CentralMoment(order)
		}
	}
	for _, o := range v.outcomes {
		sum += o.Prob * math.Pow(o.Value-mean, order)
	}
	return sum
}

// Variance implements family.Family.
func (f *Family) Variance() float64 {
	if variance := f.variance.Load(); variance != nil {
		return *variance
	}
	variance := max(f.moment(2, (*law.Law).Variance), 0)
	if f.seen.Load() != nil {
		f.variance.Store(&variance)
	}
	return variance
}

// Skewness implements family.Skewed.
func (f *Family) Skewness() float64 {
	return f.moment(3, func(l *law.Law) float64 {
		if l.Constant() {
			return 0
		}
		return l.ThirdMoment(1)
	}) / math.Pow(f.Variance(), 1.5)
}

// MGFLimit returns a tilt below which the transform is finite under any copula, by Hölder's inequality. It may end later.
func (t *total) MGFLimit() float64 {
	scale := 0.0
	for _, l := range t.Lines {
		scale += 1 / l.MGFLimit()
	}
	return 1 / scale
}

// ClosedMGF implements family.ClosedMGF.
func (*total) ClosedMGF() {}

// LogMGF is that of the table, which ends where 3e-14 is left.
func (f *Family) LogMGF(tilt float64) float64 {
	v, err := f.find(f.View().Context)
	switch {
	case tilt > 0 && (err != nil || tilt >= f.MGFLimit()):
		return math.Inf(1)
	case err != nil:
		return 0
	}
	exponents := slices.Clone(v.outcomes)
	for i := range exponents {
		exponents[i].Value *= tilt
	}
	return family.LogMeanExp(exponents)
}
