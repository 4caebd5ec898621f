package lattice

import (
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
)

// withoutOffset takes the same amount off a period's premium and its claims, which leaves ruin as it is.
// A large book's claims are almost surely above an amount that is hundreds of times their spread.
// Without that amount, its lattices have to span only the spread.
func withoutOffset(p *risk.Periodic) *risk.Periodic {
	if p.Claims.Law == nil || p.Claims.Law.Constant() {
		return p
	}
	out := *p
	claims := p.Claims.Law.Bulk()
	if p.PremiumEarnsInterest && p.HasInterest() {
		if claims.Min() == 0 || p.Interest.Chain != nil || !p.Growth().Constant() {
			return p
		}
		out.Premium, out.PremiumEarnsInterest = p.Premium.Scaled(p.Growth().Min()), false
	}
	if out.Premium.Law != nil {
		out.Premium.Law = out.Premium.Law.Bulk()
	}
	offset := aligned(claims, out.Premium.Min())
	if !(offset > width(p.Claims)) {
		return p
	}
	out.Claims, out.Premium = risk.Amounts{Law: claims.Shift(-offset)}, out.Premium.Shifted(-offset)
	return &out
}

// aligned returns an offset that keeps the claims on their own lattice, or else leaves the premium on one with their atoms and kinks.
func aligned(claims *law.Law, premium float64) float64 {
	most := min(claims.Min(), premium)
	if span := claims.Span(); span > 0 {
		return span * law.Floor(most/span)
	}
	var losses []float64
	for _, mark := range claims.Landmarks() {
		if mark > 0 {
			losses = append(losses, mark-premium)
		}
	}
	grain := law.CommonSpan(losses...)
	if grain == 0 || math.IsInf(grain, 1) {
		return most
	}
	for scale := width(risk.Amounts{Law: claims}); grain > scale && scale > 0; {
		grain /= 2
	}
	return premium - grain*law.Ceil((premium-most)/grain)
}
