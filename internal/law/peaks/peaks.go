// Package peaks finds where the parts of a law gather, so that a method can tell whether its lattice resolves them.
package peaks

import (
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
)

// A Peak says where the density of a part lies, and over what distance it changes. A lattice with a wider step sees an atom there.
type Peak struct{ Weight, Centre, Width float64 }

// Of returns one for each part that has a density.
func Of(l *law.Law) []Peak {
	var peaks []Peak
	for _, p := range l.Parts {
		if p.Family.Span() > 0 || p.IsCompound() {
			continue
		}
		centre, spread := p.Family.Mean(), math.Sqrt(p.Family.Variance())
		if math.IsInf(spread, 1) {
			centre = family.Invert(p.Family, 0.5)
		}
		// Phases of one rate have a spread of at most 16 of their means, so past that the fastest is a scale of its own.
		if f, ok := p.Family.(*family.PhaseType); ok && spread*f.FastestRate() > 16 {
			centre = 1 / f.FastestRate()
		}
		peaks = append(peaks, Peak{p.Weight, p.Value(centre), min(p.Factor*min(centre, spread), p.Max-p.Min)})
	}
	return peaks
}
