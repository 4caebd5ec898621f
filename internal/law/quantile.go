package law

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
)

// Quantile returns the least x with P(X ≤ x) ≥ p, and the lower end of the support at p = 0.
func (l *Law) Quantile(p float64) float64 {
	switch {
	case p == 0:
		return l.Min()
	case p == 1:
		return l.Max()
	case len(l.Atoms) == 0 && len(l.Parts) == 1:
		if f, ok := l.Parts[0].Family.(invertible); ok {
			return l.Parts[0].Value(f.Quantile(p))
		}
	}
	if l.HasAtoms(true) || l.CDF(l.Min()) == p { // a value of the distribution function goes back to its own atom, however small that is
		if x := l.least(p, 1-p, func(x float64) bool { return l.CDF(x) >= p }); l.CDF(x) == p && l.isAtom(x) {
			return x
		}
	}
	// Probabilities that differ by rounding count as equal, or ten atoms of 0.1 would put the 0.8 quantile at the ninth.
	const rounding = 1e-15
	slack := rounding * (1 + math.Sqrt(float64(len(l.Atoms))))
	if p <= 0.5 {
		return l.least(p, 1-p, func(x float64) bool { return l.CDF(x) >= p*(1-slack) })
	}
	tail := 1 - p + min(slack, (1-p)*1e-12)
	if l.HasAtoms(false) && tail < 1e-3 { // p was itself rounded, by a share of the tail that is more than that slack
		const halfLastBit = 0x1p-54
		if x := l.Above(tail + halfLastBit); l.isAtom(x) {
			return x
		}
	}
	return l.Above(tail)
}

// isAtom reports whether the distribution function steps at x: more of it lies within rounding of x than in a like range below.
func (l *Law) isAtom(x float64) bool {
	tail := l.Survival
	if l.CDF(x) < 0.5 {
		tail = l.CDF
	}
	at, before, earlier := tail(x), tail(x*(1-8*Slack)), tail(x*(1-16*Slack))
	return x == l.Min() || math.Abs(before-at) > 4*math.Abs(earlier-before)
}

// QuantileError returns how far the errors of a law's totals may have moved x, its quantile at p.
func (l *Law) QuantileError(p, x float64) float64 {
	off, _ := l.Errors(x)
	const rounding = 1e-10 // within which p is taken to tie with a step of the distribution function
	if off == 0 || off <= rounding*min(p, 1-p)+0x1p-53 && l.isAtom(x) {
		return 0
	}
	tail, sign, target := l.Survival, -1.0, 1-p
	if p < 0.5 {
		tail, sign, target = l.CDF, 1, p
	}
	distance := 4 * Slack * x
	for distance < x && !(sign*(tail(x+distance)-target) >= off && sign*(target-tail(x-distance)) >= off) {
		distance *= 2
	}
	return distance
}

// Above returns the least x with P(X > x) ≤ tail. It is +Inf if that lies beyond float64.
func (l *Law) Above(tail float64) float64 {
	return l.least(1-tail, tail, func(x float64) bool { return l.Survival(x) <= tail })
}

// least finds where holds first becomes true, which is where the law has about the chance p below and tail above.
// It lands exactly on an atom if that is where it does.
func (l *Law) least(p, tail float64, holds func(float64) bool) float64 {
	if l.HasCompound() {
		if holds = l.screened(p, tail, holds); holds(l.Min()) {
			return l.Min()
		}
	}
	lo, hi := l.enclose(tail, holds)
	x := numeric.Least(holds, lo, hi)
	const reach = 1 + 4*Slack
	if i := l.upTo(x * reach); i > 0 && l.Atoms[i-1].Value >= x {
		return l.Atoms[i-1].Value
	}
	for _, p := range l.Parts {
		candidates := []float64{p.Min, p.Max}
		if span := p.Family.Span(); span > 0 {
			candidates = append(candidates, p.Value(math.Round(p.standard(x)/span)*span))
		}
		if t, ok := p.Total(); ok {
			for _, atom := range t.Atoms() {
				candidates = append(candidates, p.Value(atom.Value))
			}
		}
		for _, atom := range candidates {
			if x <= atom && atom <= x*reach {
				return atom
			}
		}
	}
	return x
}

// screened settles holds by a rough reading wherever that is clear, since a total can be costly to read in full far from the quantile.
func (l *Law) screened(p, tail float64, holds func(float64) bool) func(float64) bool {
	const aim, safety = 1e-3, 8
	rough := l.withParts(func(part Part) Part {
		if t, ok := part.Total(); ok {
			part.Family = t.Roughly(aim, aim*p, aim*tail)
		}
		return part
	})
	return func(x float64) bool {
		gap := rough.CDF(x) - p
		if tail < p {
			gap = tail - rough.Survival(x)
		}
		// Near 1, holds may tell no more than the last bits of p.
		if off, _ := rough.Errors(x); math.Abs(gap) > safety*(off+aim*min(p, tail))+p*0x1p-51 {
			return gap > 0
		}
		return holds(x)
	}
}

// enclose returns a range for the quantile of the given tail. Each region of a total costs a Fourier series to read,
// so the range steps out from a guess where a bisection would roam over all float64 numbers.
func (l *Law) enclose(tail float64, holds func(float64) bool) (lo, hi float64) {
	lo, hi = l.Min(), l.Max()
	i := slices.IndexFunc(l.Parts, Part.IsCompound)
	if i < 0 {
		return lo, hi
	}
	p := l.Parts[i]
	t, _ := p.Total()
	guess := roughlyAbove(t, min(max(tail, 1e-300), 1-1e-16))
	x, step := p.Value(guess), p.Factor*max(guess-t.Start(), (roughCentre(t)-t.Start())/4, 1e-9*guess)/32
	for growth := 2.0; lo < hi; step, growth = step*growth, growth*1.25 {
		if holds(x) {
			hi, x = x, max(x-step, lo+(x-lo)/growth/growth)
		} else {
			lo, x = x, x+step
		}
		if x <= lo || x >= hi || lo > l.Min() && hi < l.Max() || growth > 1e3 {
			break
		}
	}
	return lo, hi
}
