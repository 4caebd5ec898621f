// Package reinsurance describes layers as functions of claims: what each takes of a claim, and what its annual terms cost.
package reinsurance

import (
	"cmp"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
)

var inf = math.Inf(1)

// A Cover is a layer of reinsurance. It takes a part of each claim. AnnualCost gives what the period's total of those parts
// still costs the insurer: an annual deductible, the premiums for reinstatements, and all that is past an annual limit.
type Cover struct {
	Attachment, Limit float64
	AnnualCost        Piecewise
}

// Take returns the cover's part of a claim.
func (c Cover) Take() Piecewise { return Slice(c.Attachment, c.Attachment+c.Limit) }

// A Programme is reinsurance as it is settled. The insurer's cost for a period is what it keeps of each claim,
// plus the AnnualCost of each cover. The covers ascend, and each has annual terms.
type Programme struct {
	Kept   Piecewise
	Covers []Cover
}

// Settle returns the programme for covers that do not overlap, given the most claims in a period and the law of one.
// It settles claim by claim whatever it can. Of what the covers leave of a claim, the insurer keeps no more than the retention.
func Settle(covers []Cover, mostClaims float64, gross *law.Law, retention float64) Programme {
	covers = slices.Clone(covers)
	slices.SortFunc(covers, func(a, b Cover) int { return cmp.Compare(a.Attachment, b.Attachment) })
	p := Programme{Kept: Slice(0, retention).Of(Uncovered(covers))}
	for _, c := range covers {
		take := c.Take()
		if mostClaims <= 1 { // the one claim is the period's total
			p.Kept = p.Kept.Plus(1, c.AnnualCost.Of(take))
			continue
		}
		// Past its last knot the annual cost is linear. So the part of a claim that lies beyond that can be settled at once.
		last := c.AnnualCost.Last()
		p.Kept = p.Kept.Plus(last.Slope, Slice(last.From, inf).Of(take))
		if c.Limit = min(c.Limit, last.From, gross.Max()-c.Attachment); c.Limit > law.Slack*c.Attachment && gross.Survival(c.Attachment) > 0 {
			p.Covers = append(p.Covers, c)
		}
	}
	return p
}

// Uncovered returns the part of a claim that lies in none of the covers.
func Uncovered(covers []Cover) Piecewise {
	left := Slice(0, inf)
	for _, c := range covers {
		left = left.Plus(-1, c.Take())
	}
	return left
}

// Cost returns the insurer's cost of so many equal claims. It rises with both, and so gives the ends of the support.
func (p Programme) Cost(count, claim float64) float64 {
	if count == 0 {
		return 0
	}
	sum := 0.0
	if each := p.Kept.At(claim); each > 0 {
		sum = count * each
	}
	for _, c := range p.Covers {
		if each := c.Take().At(claim); each > 0 {
			sum += c.AnnualCost.At(count * each)
		}
	}
	return sum
}

// InTheEnd returns the cost of one more claim, once the annual terms have all run their course.
func (p Programme) InTheEnd() Piecewise {
	each := p.Kept
	for _, c := range p.Covers {
		each = each.Plus(c.AnnualCost.Last().Slope, c.Take())
	}
	return each
}

// Landmarks returns the costs at which a slope changes.
func (p Programme) Landmarks() []float64 {
	knots := slices.Clone(p.Kept)
	for _, c := range p.Covers {
		knots = append(knots, c.AnnualCost...)
	}
	marks := make([]float64, len(knots))
	for i, k := range knots {
		marks[i] = k.Value
	}
	return marks
}

// A Ledger settles a period's claims under a programme.
type Ledger struct {
	kept   Piecewise
	covers []Cover
	total  float64   // of what is kept
	taken  []float64 // by each cover
}

// NewLedger returns one with no claims yet.
func NewLedger(p Programme) *Ledger {
	return &Ledger{kept: p.Kept, covers: p.Covers, taken: make([]float64, len(p.Covers))}
}

// Add enters a gross claim.
func (l *Ledger) Add(claim float64) {
	l.total += l.kept.At(claim)
	for i := 0; i < len(l.covers) && claim > l.covers[i].Attachment; i++ {
		l.taken[i] += min(claim-l.covers[i].Attachment, l.covers[i].Limit)
	}
}

// Close returns what the insurer bears of the claims, and starts a new period.
func (l *Ledger) Close() float64 {
	total := l.total
	for i, taken := range l.taken {
		total += l.covers[i].AnnualCost.At(taken)
	}
	l.total = 0
	clear(l.taken)
	return total
}
