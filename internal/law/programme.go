package law

import "slices"

// A Cover is a layer of reinsurance. It takes a part of each claim, and of the period's total of those parts
// the insurer still bears some: an annual deductible, the premiums for reinstatements, and all that is past an annual limit.
type Cover struct {
	Attachment, Limit float64
	Borne             Ramp
}

// Take returns the cover's part of a claim.
func (c Cover) Take() Ramp { return Slice(c.Attachment, c.Attachment+c.Limit) }

// A Programme is reinsurance that cannot be settled claim by claim. A total under it is the sum of what is kept
// of each claim, plus what is borne under each cover. Package aggregate makes and evaluates it.
type Programme interface {
	// Gross returns the law of a claim, and Kept what is kept of it.
	Gross() *Law
	Kept() Ramp
	// Covers returns those with annual terms, in ascending order.
	Covers() []Cover
	// CapEachClaim returns the law of the total if no more is kept of a claim than the limit.
	CapEachClaim(limit float64) *Law
	// StopLossEachClaim returns the mean of what that cuts off the total.
	StopLossEachClaim(limit float64) float64
	Recipe() Recipe
}

// A Recipe is how to draw a total under a programme: Count many gross claims from Claim, which are settled one by one,
// plus a draw from Companion for each of them and one from Rest. Those two hold claims that reach no cover.
type Recipe struct{ Count, Claim, Companion, Rest *Law }

// A Ledger settles a period's claims under a programme.
type Ledger struct {
	kept   Ramp
	covers []Cover
	total  float64   // of what is kept
	taken  []float64 // by each cover
}

// NewLedger returns one with no claims yet.
func NewLedger(p Programme) *Ledger {
	return &Ledger{kept: p.Kept(), covers: p.Covers(), taken: make([]float64, len(p.Covers()))}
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
		total += l.covers[i].Borne.At(taken)
	}
	l.total = 0
	clear(l.taken)
	return total
}

// IsBlurred reports whether the law holds a total that cannot be read to any precision near its kinks, as under annual terms on few claims.
func (l *Law) IsBlurred() bool {
	return slices.ContainsFunc(l.Parts, func(p Part) bool {
		t, ok := p.Total()
		return ok && t.IsBlurred()
	})
}

// Obstacle returns why the law can only be simulated, or nil if it can be computed.
// Such a law has its support and its draws, and perhaps its mean. All else that it says is a rough guess, fit only to start a search from.
func (l *Law) Obstacle() error {
	for _, p := range l.Parts {
		if t, ok := p.Total(); ok && t.Obstacle() != nil {
			return t.Obstacle()
		}
	}
	return nil
}

// MeanObstacle is Obstacle for Mean and MGFLimit. Those need no distribution, unless a limit, a deductible or a layer applies to it.
func (l *Law) MeanObstacle() error {
	for _, p := range l.Parts {
		t, ok := p.Total()
		if !ok || t.Obstacle() == nil {
			continue
		}
		sum, ok := p.claims()
		if !ok {
			return t.Obstacle()
		}
		if programme := sum.Programme(); programme != nil && programme.Gross().Obstacle() != nil {
			return t.Obstacle()
		}
		for _, term := range sum.Terms() {
			if err := term.Size.MeanObstacle(); err != nil {
				return err
			}
		}
	}
	return nil
}

// programmeMarks returns the amounts at which what is kept and what is borne change their slopes, times a factor.
func programmeMarks(p Programme, factor float64) []float64 {
	knots := slices.Clone(p.Kept())
	for _, c := range p.Covers() {
		knots = append(knots, c.Borne...)
	}
	marks := make([]float64, len(knots))
	for i, k := range knots {
		marks[i] = factor * k.Value
	}
	return marks
}
