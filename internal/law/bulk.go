package law

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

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
	if start := bulkStart(p.Family); numeric.Exceeds(p.Value(start), p.Min) && numeric.Exceeds(p.Max, p.Value(start)) {
		p.Least, p.Min = start, p.Value(start)
	}
	return p
}

// bulkStart returns a point below which a family is negligible, or 0 where that would gain little.
func bulkStart(f family.Family) float64 {
	if t, ok := f.(family.Started); ok {
		return t.Start()
	}
	centre, _ := family.CentreAndWidth(f)
	if !(centre < inf) || f.CDF(centre/4) > numeric.Negligible {
		return 0
	}
	start := numeric.Least(func(x float64) bool { return f.CDF(x) > numeric.Negligible }, centre/4, centre)
	if span := f.Span(); span > 0 {
		return span * math.Round(start/span)
	}
	return math.Nextafter(start, 0)
}
