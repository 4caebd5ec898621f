package law

// claims returns the compound law of a part whose total has no limit or deductible of its own.
// Reinsurance applies to each claim within such a total.
func (p Part) claims() (*Compound, bool) {
	c, ok := p.Family.(*Compound)
	return c, ok && !p.Floored() && !p.Capped()
}

// CapEachClaim is Cap, except that it caps each claim within a compound part, and not their total.
func (l *Law) CapEachClaim(limit float64) *Law {
	weights, laws := []float64{l.sums[len(l.Atoms)].below}, []*Law{{}}
	if len(l.Atoms) > 0 {
		laws[0] = (&Law{Atoms: l.Atoms}).Cap(limit)
	}
	for _, p := range l.Parts {
		var kept *Law
		if c, ok := p.claims(); ok {
			kept = CompoundOf(c.Rate, c.Size.Scale(p.Factor).CapEachClaim(limit)).Shift(p.Shift)
		} else {
			kept = (&Law{Parts: []Part{p}}).Cap(limit)
		}
		weights, laws = append(weights, p.Weight), append(laws, kept)
	}
	return Mix(weights, laws)
}

// StopLossEachClaim returns the mean of what CapEachClaim cuts off.
func (l *Law) StopLossEachClaim(limit float64) float64 {
	return l.atomStopLoss(limit) + l.overParts(func(p Part) float64 {
		if c, ok := p.claims(); ok {
			return c.Rate * p.Factor * c.Size.StopLossEachClaim(limit/p.Factor)
		}
		return p.layer(limit, inf)
	})
}
