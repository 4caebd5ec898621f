package law

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric"
)

// Negligible is a chance that cannot show in a float64 beside 1, even when taken some dozens of times.
const Negligible = 1e-18

// Bulk returns the law with each part raised to the point below which it is negligible.
// The claims of a large book lie far above 0 beside their spread, and a lattice need only span the latter.
func (l *Law) Bulk() *Law {
	out := l.withParts(Part.bulk)
	if slices.EqualFunc(out.Parts, l.Parts, func(a, b Part) bool { return a.Min == b.Min }) {
		return l
	}
	return out
}

func (p Part) bulk() Part {
	if start := bulkStart(p.Family); exceeds(p.Value(start), p.Min) && exceeds(p.Max, p.Value(start)) {
		p.Least, p.Min = start, p.Value(start)
	}
	return p
}

// bulkStart returns a point below which a family is negligible, or 0 where that would gain little.
func bulkStart(f Family) float64 {
	if t, ok := f.(Total); ok {
		return t.Start()
	}
	centre, _ := centreAndWidth(f)
	if !(centre < inf) || f.CDF(centre/4) > Negligible {
		return 0
	}
	start := numeric.Least(func(x float64) bool { return f.CDF(x) > Negligible }, centre/4, centre)
	if span := f.Span(); span > 0 {
		return span * math.Round(start/span)
	}
	return math.Nextafter(start, 0)
}
