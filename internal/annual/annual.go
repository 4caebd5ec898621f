// Package annual finds the transform of a period's claims net of one layer with annual terms.
//
// The net total is K + g(T), where K is what is kept of the claims, T the total of what the layer takes, and g piecewise linear.
// A claim lies below the layer, within it, or above it. Given that j lie within and n above, K and T are independent:
// T is n limits plus the sum Wⱼ of j takes. So, with P the generating function of the count,
//
//	E e^{s(K + g(T))} = Σ P^(j+n)(b) × wʲ/j! × aⁿ/n! × E e^{s·g(n·limit + Wⱼ)}
//
// where b, w and a are the transforms of what is kept of each kind of claim, times its chance. Only Wⱼ needs a lattice,
// and the claims below the layer cost nothing however many they are. At a real s every term is positive, so both tails keep their digits.
package annual

import (
	"iter"
	"math"
	"sync"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A Net is a period's claims net of a layer. It is immutable.
type Net struct {
	// Below and Above are what is kept of a claim below the layer and above it. Of one within it, within is kept.
	Below, Above *law.Law
	within       float64
	*layer
}

// A layer is all that does not depend on what is kept of the claims.
type layer struct {
	law.Cover
	count                                  count
	chanceBelow, chanceWithin, chanceAbove float64
	mostWithin, mostAbove                  int       // claims in a period, but for a negligible chance
	logFactorials                          []float64 // as far as their sum
	take                                   *law.Law  // of a claim within the layer
	span                                   float64   // of take, if that is the lattice of the sums; otherwise 0
	sums                                   func() *sums
}

// maxSummands limits the work at one point of the transform to about a millisecond.
const maxSummands = 1e6

// New returns the net of a count of gross claims, of each of which a ramp is kept. The error says why it cannot be computed.
func New(number, gross *law.Law, kept law.Ramp, c law.Cover) (Net, error) {
	l := &layer{Cover: c}
	given := func(from, to float64, r law.Ramp) (*law.Law, float64) {
		if given, chance := gross.Given(from, to); chance > 0 {
			return given.Map(r), chance
		}
		return law.Point(0), 0
	}
	n := Net{within: kept.At(c.Attachment), layer: l}
	top := max((c.Attachment+c.Limit)*(1-8*law.Slack), c.Attachment) // an atom at the top counts as above
	n.Below, l.chanceBelow = given(math.Inf(-1), c.Attachment, kept)
	l.take, l.chanceWithin = given(c.Attachment, top, c.Take())
	n.Above, l.chanceAbove = given(top, math.Inf(1), kept)

	within, above := most(number, l.chanceWithin), most(number, l.chanceAbove)
	limits := min(math.Ceil(c.Borne.Last().From/c.Limit), within+above) // that the annual terms span
	if !(within*(above+min(limits, above+1)*min(limits, within)*float64(len(c.Borne)-1))+above < maxSummands && l.work(within, coarsest) < maxWork) {
		return Net{}, fault.Unsupportedf("a Net whose layer with annual terms is reached by so many claims, or by a count with so long a tail, can only be simulated")
	}
	l.mostWithin, l.mostAbove = int(within), int(above)
	for k := range l.mostWithin + l.mostAbove + 1 {
		l.logFactorials = append(l.logFactorials, logFactorial(k))
	}
	var ok bool
	if l.count, ok = newCount(number, l.mostWithin+l.mostAbove); !ok {
		return Net{}, fault.Unsupportedf("a Net with annual terms can only be simulated if its Count has many values and is not Poisson, binomial or negative binomial")
	}
	if span := min(l.take.Span(), c.Limit); span > 0 && l.work(within, c.Limit/span) < maxWork {
		l.span = span
	}
	l.sums = sync.OnceValue(n.refinedSums)
	return n, nil
}

// CapEachClaim returns the net that keeps no more of a claim than the limit.
func (n Net) CapEachClaim(limit float64) Net {
	if limit < n.Below.Max() { // otherwise it keeps what it has found of its transform
		n.Below = n.Below.Cap(limit)
	}
	n.Above, n.within = n.Above.Cap(limit), min(n.within, limit)
	return n
}

// Transform returns E e^{sX} at some points s, given a way to find that of a law there. The first has the greatest real part.
func (n Net) Transform(at func(k int) complex128, ofSize func(*law.Law) laplace.Values) laplace.Values {
	below, above := ofSize(n.Below).Logs(), ofSize(n.Above).Logs()
	points := make([]point, len(below))
	for k := range points {
		points[k] = point{at(k), below[k], laplace.Scale(n.within, at(k)), above[k]}
	}
	return laplace.Logs(n.sums().logTransform(points))
}

// A Blur is how far a transform may be from the true one.
type Blur struct {
	// Rounding is its error at any point, as a share of its greatest value.
	Rounding float64
	// Error is that which the lattice of the sums leaves in the body of the law, given that a claim lies within the layer.
	Error float64
	// Step is a distance below which that lattice would show in the law, or 0.
	Step float64
}

// Blur returns that of the net's transform.
func (n Net) Blur() Blur { return n.sums().blur }

// BorneSpan returns a step of which g(T) is a multiple, or 0.
func (n Net) BorneSpan() float64 {
	span := law.CommonSpan(append(n.Borne.Points(), n.span, n.Limit)...)
	if n.span == 0 || span == 0 {
		return 0
	}
	var steps []float64
	for _, k := range n.Borne {
		steps = append(steps, k.Slope*span)
	}
	return law.CommonSpan(steps...)
}

// atZero returns the derivatives of the count's generating function, up to an order, at the chance of a claim that counts for nothing.
func (n Net) atZero(order int) func(k int) (share, logScale float64) {
	count, b := n.count.upTo(order), n.argument(complex(math.Log(n.Below.CDF(0)), 0))
	scales, shares := make([]float64, order+1), make([]complex128, order+1)
	count.findScales(scales, b)
	count.derivatives(shares, b, scales)
	return func(k int) (float64, float64) { return real(shares[k]), scales[k] }
}

// OneClaim returns the weight of a gross claim's own law among the periods in which all other claims count for nothing.
func (n Net) OneClaim() float64 {
	share, logScale := n.atZero(1)(1)
	return share * math.Exp(logScale)
}

// An Outcome is a period with so many positive claims kept below the layer, and so many claims above it and within it.
type Outcome struct {
	Below, Above int
	Chance       float64
	// Rest returns the atoms of g(T) plus what is kept of the claims within the layer, given the outcome.
	Rest func() []law.Atom
}

// Outcomes returns those with no more than so many claims below and above the layer, whose chance is more than a share of the likeliest.
// Those with the fewest claims below come first.
func (n Net) Outcomes(mostBelow, mostAbove int, faint float64) iter.Seq[Outcome] {
	return func(yield func(Outcome) bool) {
		derivative, positive := n.atZero(n.mostWithin+n.mostAbove+mostBelow), n.chanceBelow*n.Below.Survival(0)
		likeliest := 0.0
		for below := 0; below <= mostBelow; below++ {
			for above := 0; above <= min(mostAbove, n.mostAbove); above++ {
				logOthers := logPower(positive, below) - logFactorial(below) + logPower(n.chanceAbove, above) - n.logFactorials[above]
				for within := 0; within <= n.mostWithin; within++ {
					share, logScale := derivative(below + above + within)
					chance := share * math.Exp(logScale+logOthers+logPower(n.chanceWithin, within)-n.logFactorials[within])
					likeliest = max(likeliest, chance)
					rest := func() []law.Atom { return n.sums().atoms(within, above, float64(within)*n.within) }
					if chance > faint*likeliest && !yield(Outcome{below, above, chance, rest}) {
						return
					}
				}
			}
		}
	}
}

func logFactorial(k int) float64 {
	value, _ := math.Lgamma(float64(k + 1))
	return value
}

// logPower returns log xᵏ, where 0⁰ is 1.
func logPower(x float64, k int) float64 {
	if k == 0 {
		return 0
	}
	return float64(k) * math.Log(x)
}
