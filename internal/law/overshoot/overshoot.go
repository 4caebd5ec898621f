// Package overshoot bounds how far a law exceeds a level, given that it does. That sharpens Lundberg's inequality.
package overshoot

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// LogMGF returns a lower bound on log E[e^{t(X − z)} | X > z] over all levels z ≥ from, for t ≥ 0 inside the domain.
// A positive step says that X and z both lie on that lattice.
//
// It is the infimum itself for a bounded law, for one exponential, gamma, Weibull or geometric part,
// and for a mixture whose failure rate falls. It is +Inf if X cannot exceed from.
func LogMGF(l *law.Law, t, from, step float64) float64 {
	if failureRateFalls(l, from) {
		if logMGF, tail := l.Shift(-from).LogMGF(t), l.Survival(from); tail > 1e-200 && logMGF < 400 {
			return math.Log1p(math.Expm1(logMGF) / tail)
		}
	}
	// Given X > z the law is still a mixture of the same pieces, so it does no worse than the worst of them.
	least := math.Inf(1)
	if hasAtomAbove(l, from) {
		least = t * step
		if last := l.Atoms[len(l.Atoms)-1]; last.Value == l.Min() { // just under it, the whole law lies above the level
			least += max(l.LogMGF(t)-t*last.Value, 0)
		}
	}
	for _, p := range l.Parts {
		if numeric.Exceeds(p.Max, from) {
			least = min(least, max(logOvershoot(p, t, from, step), t*step))
		}
	}
	return least
}

// failureRateFalls reports whether it is known to fall beyond from, where the overshoot is then least. Mixing keeps that property.
func failureRateFalls(l *law.Law, from float64) bool {
	return !hasAtomAbove(l, from) && !slices.ContainsFunc(l.Parts, func(p law.Part) bool {
		return p.Max < math.Inf(1) || p.Min > from || !hasFallingRate(p.Family)
	}) && !memoryless(l)
}

// memoryless laws have a constant rate, and need no quadrature.
func memoryless(l *law.Law) bool {
	_, _, ok := l.ThinnedExponential()
	return ok
}

func logOvershoot(p law.Part, t, from, step float64) float64 {
	if p.Max < math.Inf(1) || t == 0 {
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

func hasAtomAbove(l *law.Law, x float64) bool {
	return len(l.Atoms) > 0 && numeric.Exceeds(l.Atoms[len(l.Atoms)-1].Value, x)
}
