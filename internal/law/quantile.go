package law

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law/family"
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
		if f, ok := l.Parts[0].Family.(family.Invertible); ok {
			return l.Parts[0].Value(f.Quantile(p))
		}
	}
	if l.HasAtoms(true) || l.CDF(l.Min()) == p { // a value of the distribution function goes back to its own atom, however small that is
		if x := l.least(p, 1-p, func(x float64) bool { return l.CDF(x) >= p }); l.CDF(x) == p && l.isAtom(x, 0) {
			return x
		}
	}
	return l.Crossing(p)
}

// Crossing is Quantile for a p strictly between 0 and 1, without the search for an atom whose own chance is p to the last bit.
func (l *Law) Crossing(p float64) float64 {
	// Probabilities that differ by rounding count as equal, or ten atoms of 0.1 would put the 0.8 quantile at the ninth.
	const rounding = 1e-15
	slack := rounding * (1 + math.Sqrt(float64(len(l.Atoms))))
	if p <= 0.5 {
		return l.least(p, 1-p, func(x float64) bool { return l.CDF(x) >= p*(1-slack) })
	}
	tail := 1 - p + min(slack, (1-p)*1e-12)
	if tail < 1e-3 && (!l.HasCompound() || l.Span() > 0) && l.HasAtoms(false) { // p was itself rounded, by a share of the tail that is more than that slack
		const halfLastBit = 0x1p-54
		if x := l.Above(tail + halfLastBit); l.isAtom(x, 0) {
			return x
		}
	}
	return l.Above(tail)
}

// isAtom reports whether the distribution function steps at x: more of it lies within rounding of x than in a like range below.
// A step of no more than noise does not count.
func (l *Law) isAtom(x, noise float64) bool {
	tail := l.Survival
	if l.CDF(x) < 0.5 {
		tail = l.CDF
	}
	at, before, earlier := tail(x), tail(x*(1-8*Slack)), tail(x*(1-16*Slack))
	return x == l.Min() || math.Abs(before-at) > 4*max(math.Abs(earlier-before), noise)
}

// QuantileError returns how far the errors of a law's totals may have moved x, its quantile at p.
// That is the distance at which the law lies clear of p on both sides, by more than its error there.
// It is wide where the distribution function is flat at the level p.
func (l *Law) QuantileError(p, x float64) float64 {
	off, _ := l.Errors(x)
	const rounding = 1e-10 // within which p is taken to tie with a step of the distribution function
	noise := 0.0           // a total with a density shows steps of this size where it is flat
	if slices.ContainsFunc(l.Parts, func(p Part) bool { return p.IsCompound() && p.Family.Span() == 0 }) {
		noise = off + Tie(p)
	}
	if off <= rounding*min(p, 1-p)+0x1p-53 && l.isAtom(x, noise) {
		return 0
	}
	tail, sign, target := l.Survival, -1.0, 1-p
	if p < 0.5 {
		tail, sign, target = l.CDF, 1, p
	}
	tie := Tie(p)
	clearAt := func(y, side float64) bool {
		if y < l.Min() || y >= l.Max() {
			return true
		}
		off, _ := l.Errors(y)
		return side*sign*(tail(y)-target) > off+tie
	}
	distance := 4 * Slack * x
	for limit := min(l.Max(), maxQuantileError*x); distance < limit && !(clearAt(x+distance, 1) && clearAt(x-distance, -1)); {
		distance *= 2
	}
	for _, shorter := range []float64{0.7, 0.85} {
		if clearAt(x+shorter*distance, 1) && clearAt(x-shorter*distance, -1) {
			distance *= shorter
		}
	}
	return distance
}

// Tie returns how near a chance must be to the level p, or to its complement, for rounding to decide which is the larger.
func Tie(p float64) float64 { return min(2e-15, 2e-12*min(p, 1-p)) }

// IsFlatAt reports whether x is the quantile at p only because some part's tail there is lost in rounding.
// The true quantile may then lie far beyond, as when a rare catastrophe has exactly the chance 1 − p.
func (l *Law) IsFlatAt(p, x float64) bool {
	const near = 1e6 // times a tie. A tail this faint falls so slowly that a tie moves the quantile by more than rounding
	level := min(math.Abs(l.Survival(x)-(1-p)), math.Abs(l.CDF(x)-p))
	return level <= 2*Tie(p) && !slices.ContainsFunc(l.Parts, func(part Part) bool {
		return part.Weight*min(part.survival(x), part.cdf(x)) > near*Tie(p)
	}) && slices.ContainsFunc(l.Parts, func(part Part) bool { return part.Family.Span() == 0 && part.Min < x && x < part.Max })
}

// maxQuantileError is the multiple of a quantile at which the search for its error gives up.
const maxQuantileError = 1 << 20

// Above returns the least x with P(X > x) ≤ tail. It is +Inf if that lies beyond float64.
func (l *Law) Above(tail float64) float64 {
	return l.least(1-tail, tail, func(x float64) bool { return l.Survival(x) <= tail })
}

// least finds where holds first becomes true, which is where the law has about the chance p below and tail above.
// It lands exactly on an atom if that is where it does.
func (l *Law) least(p, tail float64, holds func(float64) bool) float64 {
	if l.HasCompound() {
		holds = l.screened(p, tail, holds)
	}
	lo, hi := l.enclose(tail, holds)
	if lo == l.Min() && l.HasCompound() && holds(lo) {
		return lo
	}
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
		if t, ok := p.Total(); ok && l.isAtom(x, 0) {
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
		return part.viewed(func(v View) View {
			v.Accuracy = v.Accuracy.WithError(aim, 1).WithNegligible(aim*p, aim*tail)
			return v
		})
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
	x, step := p.Value(guess), p.Factor*max(guess-t.Start(), (RoughCentre(t)-t.Start())/4, 1e-9*guess)/32
	for growth := 2.0; lo < hi; step, growth = step*growth, growth*1.25 {
		if holds(x) {
			const near = 1.0 / 16 // of the way from the least value to the guess. That value may be an atom that holds the quantile
			if lo == l.Min() && x-lo < near*(p.Value(guess)-lo) && holds(lo) {
				return lo, lo
			}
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
