package sample

import (
	"math"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/reinsurance"
)

// redrawn draws from the whole of a truncated family, and again wherever a draw is out of range.
func (b builder) redrawn(t law.Truncated) (Sampler, error) {
	whole, err := b.family(law.Part{Family: t.Whole, Factor: 1, Max: t.Whole.Max()}, 0)
	r := whole.then(1, func(_ *lanes.Kernels, dst []lanes.Row) {
		for r := range dst {
			for lane, draw := range &dst[r] {
				if dst[r][lane] = lanes.Rejected; t.Holds(draw) {
					dst[r][lane] = max(draw-t.Origin, 0)
				}
			}
		}
	}).retried()
	r.Cost /= t.Chance
	return r, err
}

// net settles the claims of each lane in turn, unless it has a table.
func (b builder) net(t *aggregate.NetFamily, tilt float64) (Sampler, error) {
	if table := t.Table(b.ctx, tilt); table != nil {
		return fromCells(table), nil
	}
	if tilt != 0 {
		return Sampler{}, fault.First(b.ctx.Err(), fault.Unsupportedf("a Net with annual terms is too rough, or too far out in its tail, to tilt; use plain simulation"))
	}
	parts := t.Parts()
	count, countErr := b.law(parts.Count, 0)
	claim, claimErr := b.law(parts.Claim, 0)
	companion, companionErr := b.law(parts.Companion, 0)
	rest, restErr := b.law(parts.Rest, 0)
	const settling = 12 // the cost of entering one claim
	claimCost := claim.Cost + companion.Cost + settling
	settled := Sampler{count.Cost + settling + parts.Count.TypicalSize()*parts.Count.Survival(0)*claimCost, func(s *Source) Fill {
		counts, claims, companions, ledger := count.Start(s), s.queue(claim), s.queue(companion), reinsurance.NewLedger(t.Programme())
		return func(dst []lanes.Row) {
			counts(dst)
			for r := range dst {
				for lane, left := range &dst[r] {
					sum := 0.0
					for ; left > 0 && !(claims.empty() && s.interrupt.Stopped(claimCost*lanes.Width)); left-- {
						ledger.Add(claims.next())
						sum += companions.next()
					}
					dst[r][lane] = min(sum+ledger.Close(), math.MaxFloat64)
				}
			}
		}
	}}
	return settled.plus(rest), fault.First(b.ctx.Err(), countErr, claimErr, companionErr, restErr)
}
