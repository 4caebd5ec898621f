package mixture

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
)

// A builder fits the panels of a table, from the top down.
type builder struct {
	*table
	ctx   context.Context
	broad *broadSum
	found []panel // descending
}

const (
	// A table starts this far below the usual amount, and ends where the chance is below leastChance or the amount is mostAmount.
	lowestShare, leastChance, mostAmount = 1e-13, 1e-290, 1e160
	// bestError is the relative error of a panel to which up to fewMembers contribute. With more, each evaluation costs more
	// and each kink matters less, so the error allowed grows as their square, up to usualError for largeTable of them.
	bestError, fewMembers, usualError, largeTable = 1e-10, 12, 2e-6, 30_000
	// narrowest is the least width of a panel, in the logarithm of the amount. The rounding of an amount shows below it.
	narrowest = 1e-12
	// widest is the most that a panel spans in the logarithm of the amount, above the usual amounts.
	widest = 2
)

func (t *table) build(ctx context.Context) (*panels, error) {
	b := &builder{table: t, ctx: ctx}
	centre, _ := t.CentreAndWidth()
	least := math.Log(lowestShare * centre)
	broad, others, err := newBroadSum(ctx, t, least)
	if b.broad = broad; err != nil {
		return nil, err
	}
	var active []*reader
	for _, m := range others {
		active = append(active, newReader(m))
	}
	// Panels double in width away from the usual amounts, on either side.
	ends := []float64{math.Log(centre)}
	for width := float64(widest); ends[0] > least; width *= 1.5 {
		ends = slices.Insert(ends, 0, max(ends[0]-width, least))
	}
	top, width := math.Log(min(t.Max(), mostAmount)), float64(widest)
	for last := ends[len(ends)-1]; last < top && ctx.Err() == nil; last, width = ends[len(ends)-1], width*1.25 {
		if math.IsInf(t.max, 1) && b.survival(share{active: active}, last) < leastChance {
			break
		}
		ends = append(ends, min(last+width, top))
	}
	for i := len(ends) - 1; i > 0; i-- {
		if err := b.cover(ends[i-1], ends[i], share{active: active}); err != nil {
			return nil, err
		}
	}
	return b.finish(), ctx.Err()
}

// A share is the members as a range sees them.
type share struct {
	active []*reader // those that must be read at each point
	above  float64   // the weight of those that are surely beyond the range
	// smooth is the sum of so many others, which are smooth over a range around this one, and smoothError is its error.
	smooth      *series
	smoothed    int
	smoothError float64
}

// sum returns the weighted survival functions of a share at e^t.
func (b *builder) sum(s share, t float64) float64 {
	x, sum := b.origin+math.Exp(t), s.above
	if s.smooth != nil {
		sum += max(s.smooth.at(t), 0)
	}
	for i, m := range s.active {
		const batch = 1024 // members between looks at the context
		if sum += m.weight * m.survival(x); i%batch == 0 && b.ctx.Err() != nil {
			break
		}
	}
	return sum
}

// survival returns that of the table at e^t.
func (b *builder) survival(s share, t float64) float64 {
	broad, _ := b.broad.at(t)
	return (b.sum(s, t) + broad) / b.weight
}

// narrowed keeps active only the members that vary within a range.
func (b *builder) narrowed(from, to float64, s share) share {
	const level = 1e-15 // a change over the range that cannot show, as a share of what a member adds
	low, high, all := b.origin+math.Exp(from), b.origin+math.Exp(to), s.active
	s.active = nil
	for _, m := range all {
		if b.ctx.Err() != nil {
			break
		}
		switch atHigh := m.survival(high); {
		case atHigh >= 1-level:
			s.above += m.weight
		case atHigh > 0 || m.survival(low) > 0:
			s.active = append(s.active, m)
		}
	}
	return s
}

// smoothed sums once the members that end far from a range, if one series holds them to the error allowed.
// Each sharp end takes dozens of panels, which would otherwise read every member.
func (b *builder) smoothed(from, to float64, s share, allowed float64) share {
	const fewest, margin = 8, 0.5 // members that are worth it; and of the range, on each side
	low, high := b.origin+math.Exp(from-margin*(to-from)), b.origin+math.Exp(to+margin*(to-from))
	near, far := s, share{smooth: s.smooth}
	near.active = nil
	for _, m := range s.active {
		if m.min < low && high < m.max {
			far.active = append(far.active, m)
		} else {
			near.active = append(near.active, m)
		}
	}
	if len(far.active) < fewest {
		return s
	}
	var values [nodes]float64
	near.smooth = &series{from: from, to: to}
	for j := range values {
		values[j] = b.sum(far, near.smooth.node(j))
	}
	off := near.smooth.fit(&values)
	if !(off <= allowed) {
		return s
	}
	near.smoothed, near.smoothError = s.smoothed+len(far.active), s.smoothError+off
	return near
}

// cover adds the panels of a range, the upper ones first.
func (b *builder) cover(from, to float64, s share) error {
	if s = b.narrowed(from, to, s); b.ctx.Err() != nil {
		return b.ctx.Err()
	}
	p := panel{series: series{from: from, to: to}}
	var logs [nodes]float64
	for j := range logs {
		logs[j] = math.Log(max(b.survival(s, p.node(j)), leastChance/1e10))
	}
	p.relative = p.fit(&logs) + 1e-14
	_, p.absolute = b.broad.at(from)
	p.absolute = (p.absolute + s.smoothError) / b.weight
	highest, lowest := math.Exp(logs[nodes-1]), math.Exp(logs[0])
	crowd := float64(len(s.active) + s.smoothed)
	allowed := min(bestError*max(crowd*crowd/(fewMembers*fewMembers), 1), usualError*max(crowd/largeTable, 1))
	// Near the end of a member the function is so steep that the rounding of the amount shows.
	const rounding = 0x1p-48
	allowed += rounding * (logs[nodes-1] - logs[0]) / (to - from) * max(math.Abs(to), 1) * (1 + b.origin/math.Exp(from))
	// The nodes stop short of the ends, where a member may still begin or end.
	atFrom, atTo := b.survival(s, from), b.survival(s, to)
	p.relative = max(p.relative, math.Abs(p.at(from)-math.Log(max(atFrom, leastChance)))/4, math.Abs(p.at(to)-math.Log(max(atTo, leastChance)))/4)
	switch {
	case p.relative <= allowed+p.absolute/highest && p.relative < 1:
	case to-from < narrowest*max(math.Abs(to), 1) || atFrom < leastChance:
		p.terms, p.relative, p.absolute = [nodes + 1]float64{math.Log((highest + lowest) / 2)}, 0, p.absolute+atFrom-atTo
	default:
		const ofAllowed = 1e-3 // since the errors of many such sums add up
		s = b.smoothed(from, to, s, ofAllowed*allowed*atTo*b.weight)
		middle := b.middle(from, to, s.active)
		return fault.First(b.cover(middle, to, s), b.cover(from, middle, s))
	}
	// Where members end within a panel its terms fall slowly, and those left out add up to more than the last two.
	const leftOut = 8
	p.relative *= leftOut
	b.found = append(b.found, p)
	return b.ctx.Err()
}

// middle returns where to halve a range: at the end of a member, if they are few and one lies near the middle.
func (b *builder) middle(from, to float64, active []*reader) float64 {
	const few = 256
	middle, best, distance := (from+to)/2, (from+to)/2, 0.45*(to-from)
	for i := 0; i < len(active) && len(active) <= few; i++ {
		for _, end := range []float64{active[i].min, active[i].max} {
			if t := math.Log(end - b.origin); math.Abs(t-middle) < distance {
				best, distance = t, math.Abs(t-middle)
			}
		}
	}
	return best
}

// finish cuts the panels into pieces whose integrals one series holds, and adds up their integrals from both ends.
func (b *builder) finish() *panels {
	const rise, mostPieces = 1.0, 64 // of the logarithm of x × the survival function, and of x, over a piece
	out := &panels{}
	for _, p := range slices.Backward(b.found) {
		pieces := int(min(math.Ceil((p.to-p.from+math.Abs(p.at(p.from)-p.at(p.to)))/rise), mostPieces))
		for i := range max(pieces, 1) {
			width := (p.to - p.from) / float64(max(pieces, 1))
			p.low, p.high = math.Exp(p.from+float64(i)*width), math.Exp(p.from+float64(i+1)*width)
			if n := len(out.all); n > 0 {
				p.low = out.all[n-1].high
			}
			p.integrate()
			out.all, out.lows = append(out.all, p), append(out.lows, p.low)
			if level := p.survival(p.low); width > narrowest*max(math.Abs(p.to), 1) { // or it is a step, which no total feels
				size := p.relative*level + p.absolute
				out.addError(tableError{size, size / level})
			}
		}
	}
	first, last := &out.all[0], &out.all[len(out.all)-1]
	first.limited = first.low * (1 + first.survival(first.low)) / 2
	if math.IsInf(b.max, 1) {
		out.beyond, last.excess = last.survival(last.high), b.over(func(m *member) float64 { return m.stopLoss(max(b.origin+last.high, m.min)) })
	}
	for i, n := 1, len(out.all); i < n; i++ {
		out.all[i].limited = out.all[i-1].limited + out.all[i-1].whole
		out.all[n-1-i].excess = out.all[n-i].excess + out.all[n-i].whole
	}
	return out
}

// addError keeps an error unless another is as large both in size and in share.
func (p *panels) addError(e tableError) {
	covers := func(a, b tableError) bool { return a.size >= b.size && a.share >= b.share }
	if !slices.ContainsFunc(p.errors, func(other tableError) bool { return covers(other, e) }) {
		p.errors = append(slices.DeleteFunc(p.errors, func(other tableError) bool { return covers(e, other) }), e)
	}
}
