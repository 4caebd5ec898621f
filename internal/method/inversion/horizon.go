package inversion

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// Times in this file are in units of the horizon.
const (
	// The series for values repeats every valuePeriod. Its damping leaves e^−25 of later ruin, and costs e^8.3 of the digits.
	valuePeriod, valueDamping = 3, 8.3
	// The series for bounds needs fewer digits and more detail: it leaves e^−13.
	boundPeriod, boundDamping, boundTerms = 1.25, 10.5, 128
	// A bound is ruin by a normal horizon, boundShift deviations after or before the true one. Ruin rises with the horizon,
	// so that needs no smoothness. The deviation leaves out terms of the series only from e^−boundDepth down.
	boundShift, boundDepth = 2.5, 22
)

// A horizon finds ruin by one finite time.
type horizon struct {
	book // with that time as the unit
	// Far in the tail, ruin grows so fast with time that it takes more damping. The series are kept by that extra amount.
	series    map[float64]*inverses
	sharpness int // of the bounds, as in accuracy.Request
}

// inverses are the greatest loss by the horizon, and by one that is surely later or earlier.
type inverses struct {
	values, bounds        *series
	exact, later, earlier maximum
	hasBounds             bool
}

func newHorizon(b book, time float64, sharpness int) *horizon {
	return &horizon{book{b.Per(time)}, map[float64]*inverses{}, sharpness}
}

func (h *horizon) ruin(ctx context.Context, q *risk.Question, column []model.Estimate) error {
	pulse := h.pulse()
	for i, capital := range q.Capitals {
		if capital == 0 && h.Diffusion > 0 {
			column[i] = risk.Exactly(1, 0, name)
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		v := h.inverses(h.extraDamping(capital))
		value, err := h.read(ctx, v.exact, capital, estimateAt(capital, q.Accuracy.Aim()))
		err += h.laterRuin(capital, v.values)
		lower, upper := 0.0, 1.0
		if q.Accuracy.WantsBounds() && (v.hasBounds || ctx.Err() == nil) {
			lower, upper = h.bracket(ctx, v, capital)
		}
		err += pulse * value * (1 + method.Depth(value))
		if err := fault.First(v.values.err, v.bounds.err); err != nil {
			return err
		}
		if column[i] = risk.Bracketed(value, err, lower, upper, name); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// pulse returns the share of ruin that comes in pulses, if claims are nearly equal. The series is too short to show them.
func (h *horizon) pulse() float64 {
	if h.Claims.Max() == 0 {
		return 0
	}
	ripple := aggregate.Ripple(h.Rate, h.Claims)
	if h.Diffusion > 0 { // which damps a ripple as a normal law damps a wave
		frequency := 2 * math.Pi / ripple.Period
		ripple.Share *= math.Exp(-h.Diffusion * frequency * frequency)
	}
	return ripple.Share * ripple.Period / (h.Premium + math.Sqrt(h.Diffusion))
}

func (h *horizon) read(ctx context.Context, m maximum, capital float64, ask query) (ruin, err float64) {
	if capital <= h.negligibleCapital() {
		return m.mass, m.massError
	}
	return m.read(ctx, ask)
}

func (h *horizon) bracket(ctx context.Context, v *inverses, capital float64) (lower, upper float64) {
	if !v.hasBounds {
		h.addBounds(v)
	}
	wrongSide := distuv.UnitNormal.Survival(boundShift)
	later, gap := h.read(ctx, v.later, capital, boundAt(capital, h.sharpness))
	upper = min((later+gap)/(1-wrongSide), 1)
	earlier, gap := h.read(ctx, v.earlier, capital, boundAt(capital, h.sharpness))
	return earlier - gap - wrongSide*upper - h.laterRuin(capital, v.bounds), upper
}

// doob returns the logarithm of Doob's bound e^{time·κ(t) − t·capital} on ruin by a time, and κ at its best tilt.
func (h *horizon) doob(capital, time float64) (logBound, growth float64) {
	// Below the flattest tilt the bound is all but 1, and above the steepest it has underflowed.
	const flattest, steepest, tolerance = 0.1, 2000, 0.02
	if capital <= h.negligibleCapital() {
		return 0, 0
	}
	exponent := func(logTilt float64) float64 {
		tilt := math.Exp(logTilt) / capital
		return time*max(h.Cumulant(tilt), 0) - tilt*capital
	}
	best := numeric.Minimize(exponent, math.Log(flattest), math.Log(steepest), tolerance)
	if logBound = exponent(best); !(logBound < 0) {
		return 0, 0
	}
	return logBound, (logBound + math.Exp(best)) / time
}

// extraDamping returns 0, or a power of 2 near the rate at which ruin from the capital grows with time.
func (h *horizon) extraDamping(capital float64) float64 {
	const slight, most = 6, 512
	if _, growth := h.doob(capital, 1); growth > slight {
		return min(math.Exp2(math.Floor(math.Log2(growth))), most)
	}
	return 0
}

// laterRuin bounds what a series adds of the ruin by one period past the horizon. The periods after that add far less.
func (h *horizon) laterRuin(capital float64, s *series) float64 {
	logBound, _ := h.doob(capital, 1+s.period)
	return 2 * math.Exp(logBound-s.damping*s.period)
}

func (h *horizon) inverses(extra float64) *inverses {
	v := h.series[extra]
	if v == nil {
		v = &inverses{values: newSeries(h.book, valuePeriod, valueDamping, extra), bounds: newSeries(h.book, boundPeriod, boundDamping, extra)}
		// Time gets more terms along with the capital, so that comparing two sums shows the errors of both.
		v.exact = v.values.maximum(0, func(count int) []complex128 { return v.values.euler(14 + int(math.Sqrt(2*float64(count)))) })
		h.series[extra] = v
	}
	return v
}

func (h *horizon) addBounds(v *inverses) {
	const sharpestInTime = 2 // after which time has little part in the width
	terms := boundTerms << min(h.sharpness, sharpestInTime)
	deviation := math.Sqrt(2*boundDepth) * boundPeriod / (2 * math.Pi * float64(terms))
	normal := func(shift float64) maximum {
		weights := v.bounds.normal(terms, 1+shift*deviation, deviation)
		return v.bounds.maximum(math.Exp(-boundDepth)/boundTerms, func(int) []complex128 { return weights })
	}
	v.later, v.earlier, v.hasBounds = normal(boundShift), normal(-boundShift), true
}
