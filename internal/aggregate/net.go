package aggregate

import (
	"cmp"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
)

// Net returns the law of what an insurer bears of a count of gross claims, under covers that do not overlap.
func Net(count, gross *law.Law, covers []law.Cover) *law.Law {
	covers = slices.Clone(covers)
	slices.SortFunc(covers, func(a, b law.Cover) int { return cmp.Compare(a.Attachment, b.Attachment) })
	kept := law.Slice(0, math.Inf(1))
	var annual []law.Cover
	for _, c := range covers {
		take := c.Take()
		kept = kept.Plus(-1, take)
		if count.Max() <= 1 { // the one claim is the period's total
			kept = kept.Plus(1, c.Borne.Of(take))
			continue
		}
		// Past its last knot, what is borne is linear. So the part of a claim that lies beyond that can be settled at once.
		last := c.Borne.Last()
		kept = kept.Plus(last.Slope, law.Slice(last.From, math.Inf(1)).Of(take))
		if c.Limit = min(c.Limit, last.From, gross.Max()-c.Attachment); c.Limit > law.Slack*c.Attachment && gross.Survival(c.Attachment) > 0 {
			annual = append(annual, c)
		}
	}
	if len(annual) == 0 && (gross.Obstacle() == nil || len(kept) == 1) {
		return Of(law.Term{Count: count, Size: gross.Map(kept)})
	}
	return newProgramme(count, gross, kept, annual).law()
}

// Ceded returns the law of what is paid for a count of gross claims, by a layer that pays a ramp of the total of what it takes.
// Each ramp has only one rise.
func Ceded(count, gross *law.Law, take, paid law.Ramp) *law.Law {
	return Of(law.Term{Count: count, Size: gross.Map(take)}).Map(paid)
}
