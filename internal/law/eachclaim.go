package law

// claims returns the total of a part that has no limit or deductible of its own.
// Reinsurance applies to each claim within such a total.
func (p Part) claims() (Sum, bool) {
	t, ok := p.Family.(Sum)
	return t, ok && !p.Floored() && !p.Capped()
}

// CapEachClaim is Cap, except that it caps each claim within a total, and not the total itself.
func (l *Law) CapEachClaim(limit float64) *Law {
	weights, laws := []float64{l.sums[len(l.Atoms)].below}, []*Law{{}}
	if len(l.Atoms) > 0 {
		laws[0] = (&Law{Atoms: l.Atoms}).Cap(limit)
	}
	for _, p := range l.Parts {
		var kept *Law
		switch t, ok := p.claims(); {
		case !ok:
			kept = (&Law{Parts: []Part{p}}).Cap(limit)
		case t.Programme() != nil:
			kept = t.Programme().CapEachClaim(limit / p.Factor).Scale(p.Factor).Shift(p.Shift)
		default:
			kept = t.WithSizes(func(size *Law) *Law { return size.Scale(p.Factor).CapEachClaim(limit) }).Shift(p.Shift)
		}
		weights, laws = append(weights, p.Weight), append(laws, kept)
	}
	return Mix(weights, laws)
}

// StopLossEachClaim returns the mean of what CapEachClaim cuts off.
func (l *Law) StopLossEachClaim(limit float64) float64 {
	return l.atomStopLoss(limit) + l.overParts(func(p Part) float64 {
		t, ok := p.claims()
		if !ok {
			return p.layer(limit, inf)
		}
		if t.Programme() != nil {
			return p.Factor * t.Programme().StopLossEachClaim(limit/p.Factor)
		}
		sum := 0.0
		for _, term := range t.Terms() {
			if each := term.Size.StopLossEachClaim(limit / p.Factor); each > 0 {
				sum += term.Count.Mean() * p.Factor * each
			}
		}
		return sum
	})
}
