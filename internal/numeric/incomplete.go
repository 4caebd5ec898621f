package numeric

import "math"

// This file holds the regularised incomplete gamma and beta functions. Gonum's stop after a fixed number of terms,
// and take their leading factor from a difference of huge logarithms, so they fail without a word at large shapes.
//
// The smaller tail is that factor times a continued fraction or, near the mean of a large shape, a series about the normal law.

// Tails are the chances that a draw lies below and above a point. Each has a relative error near 1e-13.
type Tails struct {
	Lower, Upper float64
	// Kernel is x^a e^−x / Γ(a), or x^a y^b / B(a, b). It gives partial means without a difference of two tails.
	Kernel float64
}

func (t Tails) mirrored() Tails { return Tails{t.Upper, t.Lower, t.Kernel} }

const (
	// leastNormalShape is where the series about the normal law reaches full precision within maxNormalTerms.
	leastNormalShape, maxNormalTerms = 50, 32
	// maxComplemented is the largest tail that is subtracted from 1, which then loses little more than a digit.
	maxComplemented = 0.95
	// lastBit is the relative size of a term that no longer changes a sum.
	lastBit = 0x1p-53
)

// IncompleteGamma returns the tails at x ≥ 0 of the gamma law with shape a > 0 and rate 1.
func IncompleteGamma(a, x float64) Tails {
	switch {
	case x == 0:
		return Tails{Upper: 1}
	case math.IsInf(x, 1):
		return Tails{Lower: 1}
	}
	drop := deviance(a, x, a-x)
	kernel := math.Exp(-drop-stirlingRemainder(a)) * math.Sqrt(a/(2*math.Pi))
	switch {
	case nearlyNormal(a, drop):
		return aboutNormal(kernel, math.Copysign(math.Sqrt(2*drop), x-a), a, math.Inf(1))
	case x >= a+1:
		upper := kernel / upperGammaFraction(a, x)
		return Tails{1 - upper, upper, kernel}
	}
	lower := kernel / continuedFraction(a*(a-x+1)/(a+1), func(m float64) (float64, float64) {
		ratio := x / (a + (2*m - 1))
		return (a + (m - 1)) * m * ratio * ratio, m + m*ratio + (a+m)*(a-x+1+2*m)/(a+2*m+1)
	})
	if lower <= maxComplemented {
		return Tails{lower, 1 - lower, kernel}
	}
	// A small shape: add the mass up to where the upper tail's own fraction converges.
	far := IncompleteGamma(a, a+1)
	upper := far.Upper + far.Kernel*math.Exp(a+1)*integrateSeries(a, x/(a+1), func(k float64) float64 { return -(a + 1) / k })
	return Tails{1 - upper, upper, kernel}
}

// LogUpperGamma returns the logarithm of IncompleteGamma's upper tail, also where that underflows.
func LogUpperGamma(a, x float64) float64 {
	switch t := IncompleteGamma(a, x); {
	case t.Lower < 0.5:
		return math.Log1p(-t.Lower)
	case t.Upper > 1e-290 || math.IsInf(x, 1):
		return math.Log(t.Upper)
	}
	return LogPoisson(a, x) + math.Log(a) - math.Log(upperGammaFraction(a, x))
}

// GammaHazard returns IncompleteGamma's kernel over its upper tail, also where both underflow.
func GammaHazard(a, x float64) float64 {
	if x >= a+1 && (a < leastNormalShape || !nearlyNormal(a, deviance(a, x, a-x))) {
		return upperGammaFraction(a, x)
	}
	t := IncompleteGamma(a, x)
	return t.Kernel / t.Upper
}

// upperGammaFraction is Legendre's continued fraction for the kernel over the upper tail.
func upperGammaFraction(a, x float64) float64 {
	return continuedFraction(x-a+1, func(m float64) (float64, float64) { return m * (a - m), x - a + 1 + 2*m })
}

// IncompleteBeta returns the tails at x of the beta law with positive shapes a and b.
// It takes y = 1 − x too, and treats the smaller of the two as exact.
func IncompleteBeta(a, b, x, y float64) Tails { return NewBetaShapes(a, b).Tails(x, y) }

// BetaShapes are those of a beta law, with the terms of its normalising constant that take half of the time to find.
type BetaShapes struct{ a, b, ofSum, ofA, ofB float64 }

// NewBetaShapes is for a caller that reads one law at many points.
func NewBetaShapes(a, b float64) BetaShapes {
	return BetaShapes{a, b, stirlingRemainder(a + b), stirlingRemainder(a), stirlingRemainder(b)}
}

func (s BetaShapes) mirrored() BetaShapes { return BetaShapes{s.b, s.a, s.ofSum, s.ofB, s.ofA} }

// Tails is IncompleteBeta.
func (s BetaShapes) Tails(x, y float64) Tails {
	a, b := s.a, s.b
	switch {
	case x > y:
		return s.mirrored().Tails(y, x).mirrored()
	case x == 0:
		return Tails{Upper: 1}
	}
	// gap is a − (a + b) x. Near the mean its terms cancel, so the rounding of each product is kept.
	bx := float64(b * x)
	gap := math.FMA(-a, x, a-bx) - math.FMA(b, x, -bx)
	kernel, drop := s.kernel(x, y, gap)
	switch {
	case nearlyNormal(min(a, b), drop):
		return aboutNormal(kernel, math.Copysign(math.Sqrt(2*drop), -gap), a, b)
	case gap > x-y:
		return s.fromBelow(x, gap, kernel)
	}
	return s.mirrored().fromBelow(y, -gap, kernel).mirrored()
}

// NormalTail returns P(Z > z) for a standard normal Z.
func NormalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// LogBeta returns log B(a, b). Stirling's series takes the large terms out before they can cancel.
func LogBeta(a, b float64) float64 {
	return stirlingRemainder(a) + stirlingRemainder(b) - stirlingRemainder(a+b) -
		a*math.Log1p(b/a) - b*math.Log1p(a/b) + math.Log(2*math.Pi*(1/a+1/b))/2
}

// kernel also returns how far the kernel's logarithm has dropped from its peak.
func (s BetaShapes) kernel(x, y, gap float64) (kernel, drop float64) {
	a, b, n := s.a, s.b, s.a+s.b
	drop = deviance(a, n*x, gap) + deviance(b, n*y, -gap)
	return math.Exp(s.ofSum-s.ofA-s.ofB-drop) * math.Sqrt(a/n*b/(2*math.Pi)), drop
}

// fromBelow returns the tails at an x up to (a + 1)/(a + b + 2), where the lower tail's fraction converges.
func (s BetaShapes) fromBelow(x, gap, kernel float64) Tails {
	a, b := s.a, s.b
	lower := kernel / lowerBetaFraction(a, b, x, gap)
	if lower <= maxComplemented {
		return Tails{lower, 1 - lower, kernel}
	}
	// A small a: add the mass up to that point, from where the upper tail's own fraction converges.
	farX, farY := (a+1)/(a+b+2), (b+1)/(a+b+2)
	farKernel, _ := s.kernel(farX, farY, farX-farY)
	between := math.Exp(-b*math.Log1p(-farX)) * integrateSeries(a, x/farX, func(k float64) float64 { return (k - b) * farX / k })
	upper := farKernel * (1/lowerBetaFraction(b, a, farY, farY-farX) + between)
	return Tails{1 - upper, upper, kernel}
}

// lowerBetaFraction is the kernel over the lower tail: the even part of the usual fraction, in which only gap cancels.
func lowerBetaFraction(a, b, x, gap float64) float64 {
	return continuedFraction(a*(gap+1)/(a+1), func(m float64) (float64, float64) {
		ratio := x / (a + (2*m - 1))
		shared := m * (b - m) * ratio
		return (a + (m - 1)) * (a + b + (m - 1)) * ratio * shared, m + shared + (a+m)*(gap+1+m*(2-x))/(a+2*m+1)
	})
}

// continuedFraction returns first + n₁/(d₁ + n₂/(d₂ + …)), by Steed's method.
func continuedFraction(first float64, term func(m float64) (n, d float64)) float64 {
	n, d := term(1)
	ratio := 1 / d
	change := n * ratio
	sum := first + change
	for m := 2.0; math.Abs(change) > lastBit*math.Abs(sum); m++ {
		n, d = term(m)
		carried := n * ratio
		ratio = 1 / (d + carried)
		change *= -carried * ratio
		sum += change
	}
	return sum
}

// integrateSeries integrates t^{a−1} Σ c_k t^k from a point up to 1, where c₀ = 1 and c_k = ratio(k) c_{k−1}.
func integrateSeries(a, from float64, ratio func(k float64) float64) float64 {
	lost := math.Expm1(a * Log(from))
	sum, power := -lost/a, 1+lost
	for k, c := 1.0, 1.0; math.Abs(c) > lastBit; k++ {
		c, power = c*ratio(k), power*from
		sum += c * (1 - power) / (a + k)
	}
	return sum
}

// nearlyNormal reports whether a point is near enough to the mean for aboutNormal. Further out the fractions are quick.
func nearlyNormal(shape, drop float64) bool {
	const maxDrop = 12.5 // five standard deviations
	return shape >= leastNormalShape && drop <= min(shape/8, maxDrop)
}

// aboutNormal returns the tails of the beta law, or for an infinite b of the gamma law, by Temme's change of variable.
//
// Let the kernel be e^{−ζ²/2} times its peak at u(ζ) standard deviations from the mean. Then u u′ = ζ (1 + skew u − u²/(a + b)),
// which gives the series of ζ/u, and the tail beyond ζ = z is the integral of that series against the normal density.
func aboutNormal(kernel, z, a, b float64) Tails {
	size := 1 / (1/a + 1/b)
	skew, bend := math.Copysign(1, z)*math.Sqrt(size)*(1/a-1/b), 1/(a+b)
	distance := math.Abs(z)
	// The series of u/ζ, of its square and of its reciprocal; and ∫ ζ^k e^{(z² − ζ²)/2} dζ beyond the distance.
	var root, square, reciprocal, moment [maxNormalTerms]float64
	root[0], square[0], reciprocal[0] = 1, 1, 1
	root[1], square[1], reciprocal[1] = skew/3, 2*skew/3, -skew/3
	moment[0], moment[1] = math.Sqrt(math.Pi/2)*math.Erfc(distance/math.Sqrt2)*math.Exp(z*z/2), 1
	sum, power, previous := moment[0]+reciprocal[1], 1.0, 1.0
	for k := 2; k < maxNormalTerms; k++ {
		square[k] = (skew*root[k-1] - bend*square[k-2]) * (2 / float64(k+2))
		var ofSquare, ofOne float64
		for j := 1; j < k; j++ {
			ofSquare, ofOne = ofSquare+root[j]*root[k-j], ofOne+root[j]*reciprocal[k-j]
		}
		root[k] = (square[k] - ofSquare) / 2
		reciprocal[k] = -ofOne - root[k]
		power *= distance
		moment[k] = power + float64(k-1)*moment[k-2]
		term := reciprocal[k] * moment[k]
		if sum += term; math.Abs(term)+math.Abs(previous) < lastBit*sum { // two, since a symmetric law lacks the odd terms
			break
		}
		previous = term
	}
	tail := kernel * sum / math.Sqrt(size)
	if math.Signbit(z) {
		return Tails{tail, 1 - tail, kernel}
	}
	return Tails{1 - tail, tail, kernel}
}
