package law

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// LogOvershoot returns a lower bound on log E[e^{t(X − z)} | X > z] over all levels z ≥ from, for t ≥ 0 inside the domain.
// A positive step says that X and z both lie on that lattice.
//
// It is the infimum itself for a bounded law, for one exponential, gamma, Weibull or geometric part,
// and for a mixture whose failure rate falls. It is +Inf if X cannot exceed from.
func (l *Law) LogOvershoot(t, from, step float64) float64 {
	if l.failureRateFalls(from) {
		if gain, tail := l.Shift(-from).LogMGF(t), l.Survival(from); tail > 1e-200 && gain < 400 {
			return math.Log1p(math.Expm1(gain) / tail)
		}
	}
	// Given X > z the law is still a mixture of the same pieces, so it does no worse than the worst of them.
	least := inf
	if l.upTo(from) < len(l.Atoms) {
		least = t * step
		if last := l.Atoms[len(l.Atoms)-1]; last.Value == l.Min() { // just under it, the whole law lies above the level
			least += max(l.LogMGF(t)-t*last.Value, 0)
		}
	}
	for _, p := range l.Parts {
		if numeric.Exceeds(p.Max, from) {
			least = min(least, max(p.logOvershoot(t, from, step), t*step))
		}
	}
	return least
}

// failureRateFalls reports whether it is known to fall beyond from, where the overshoot is then least. Mixing keeps that property.
func (l *Law) failureRateFalls(from float64) bool {
	return l.upTo(from) == len(l.Atoms) && !slices.ContainsFunc(l.Parts, func(p Part) bool {
		return p.Max < inf || p.Min > from || !hasFallingRate(p.Family)
	}) && !l.memoryless()
}

// memoryless laws have a constant rate, and need no quadrature.
func (l *Law) memoryless() bool {
	_, _, ok := l.ThinnedExponential()
	return ok
}

func (p Part) logOvershoot(t, from, step float64) float64 {
	if p.Max < inf || t == 0 {
		return 0
	}
	least := 0.0 // true of any family
	if f, ok := p.Family.(family.Overshooting); ok {
		least = f.LogOvershoot(t*p.Factor, step/p.Factor)
	}
	if p.Floored() && numeric.Exceeds(p.Min, from) { // a level just under the floor's atom
		return min(least, t*step+max(p.LogMGF(t)-t*p.Min, 0))
	}
	return least
}

func hasFallingRate(f family.Family) bool {
	own, ok := f.(family.FallingRate)
	return ok && own.FailureRateFalls()
}
