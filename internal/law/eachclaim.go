package law

import "slices"

// This file limits each claim within a total, in two ways. A method may limit them to give a total a light tail, and needs only
// that the total stays the same below the limit. A treaty must follow the law as it was written, and so works on its Claims.

// Whole returns the total of a part that has no limit or deductible of its own.
func (p Part) Whole() (Transformable, bool) {
	t, ok := p.Family.(Transformable)
	return t, ok && !p.Floored() && !p.Capped()
}

// claimLimit returns the limit on each claim that changes nothing of the part below the given one. It is higher for a total that is shifted down.
func (p Part) claimLimit(limit float64) float64 { return limit - min(p.Shift, 0) }

// CapEachClaim returns a law that is the same below the limit, and whose claims are bounded.
func (l *Law) CapEachClaim(limit float64) *Law {
	weights, laws := []float64{l.sums[len(l.Atoms)].below}, []*Law{{}}
	if len(l.Atoms) > 0 {
		laws[0] = (&Law{Atoms: l.Atoms}).Cap(limit)
	}
	for _, p := range l.Parts {
		var kept *Law
		if t, ok := p.Whole(); ok {
			kept = t.CapEachClaim(p.Factor, p.claimLimit(limit)).Shift(p.Shift)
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
		if t, ok := p.Whole(); ok {
			return p.Factor * t.StopLossEachClaim(p.claimLimit(limit)/p.Factor)
		}
		return p.layer(limit, inf)
	})
}

// Claims are a total as it was written. Flattening may lose that: two claims of 3 become the constant 6.
type Claims interface {
	// Retain returns the law of factor times the total, if no more than the retention is kept of each scaled claim.
	Retain(factor, retention float64) *Law
	// Ceded returns the mean of what a retention cuts off the claims.
	Ceded(retention float64) float64
}

// A component is one law of a mixture, shifted and scaled. It is a total of claims, or else a single claim.
type component struct {
	weight, shift, factor float64
	claims                Claims
	single                *Law
}

// MadeOf returns the same law, marked as the total of the claims.
func (l *Law) MadeOf(claims Claims) *Law {
	out := l.Copy()
	out.components = []component{{weight: 1, factor: 1, claims: claims}}
	return out
}

// Copy returns an equal law at another address. The simulator gives two periods the same random numbers if their laws have one address.
func (l *Law) Copy() *Law {
	return &Law{Atoms: l.Atoms, Parts: l.Parts, sums: l.sums, components: l.components}
}

// asComponents returns the components of a law. One that holds no total of claims is a single claim.
func (l *Law) asComponents() []component {
	if l.components == nil {
		return []component{{weight: 1, factor: 1, single: l}}
	}
	return l.components
}

// movedFrom gives a law the components of the one that it is shift + factor times.
func (l *Law) movedFrom(original *Law, shift, factor float64) *Law {
	for _, c := range original.components {
		c.shift, c.factor = shift+factor*c.shift, factor*c.factor
		l.components = append(l.components, c)
	}
	return l
}

// mixedFrom gives a law the components of those that it is a mixture of.
func (l *Law) mixedFrom(weights []float64, laws []*Law) *Law {
	if !slices.ContainsFunc(laws, func(l *Law) bool { return l.components != nil }) {
		return l
	}
	for i, other := range laws {
		for _, c := range other.asComponents() {
			if c.weight *= weights[i]; c.weight > 0 {
				l.components = append(l.components, c)
			}
		}
	}
	return l
}

// Retain returns the law of what is kept under excess of loss: no more than the retention of each claim.
// A shift of a total, such as the price of a layer, is not a claim. A total with a limit or a deductible of its own is one claim.
func (l *Law) Retain(retention float64) *Law {
	var weights []float64
	var laws []*Law
	for _, c := range l.asComponents() {
		var kept *Law
		if c.single != nil {
			kept = c.single.Scale(c.factor).Shift(c.shift).Cap(retention)
		} else {
			kept = c.claims.Retain(c.factor, retention).Shift(c.shift)
		}
		weights, laws = append(weights, c.weight), append(laws, kept)
	}
	return Mix(weights, laws)
}

// Ceded returns the mean of what Retain cuts off.
func (l *Law) Ceded(retention float64) float64 {
	sum := 0.0
	for _, c := range l.asComponents() {
		if level := (retention - c.shift) / c.factor; c.single == nil {
			sum += c.weight * c.factor * c.claims.Ceded(retention/c.factor)
		} else {
			sum += c.weight * c.factor * (c.single.StopLoss(max(level, 0)) - min(level, 0))
		}
	}
	return sum
}

// AsOneClaim returns the same law, marked as a single claim however it was written.
func (l *Law) AsOneClaim() *Law { return &Law{Atoms: l.Atoms, Parts: l.Parts, sums: l.sums} }

// IsOneClaim reports whether a treaty takes a draw as a single claim.
func (l *Law) IsOneClaim() bool { return l.components == nil }
