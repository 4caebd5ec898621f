package aggregate

import (
	"math"
	"sync"

	"github.com/goruin/ruin/internal/annual"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A programme is a count of gross claims under reinsurance that cannot be settled claim by claim.
type programme struct {
	count, gross *law.Law
	kept         law.Ramp
	covers       []law.Cover
	each         *law.Law       // what is kept of a claim. If gross can only be simulated, it stands in for this
	meanBorne    func() float64 // under all the covers

	obstacle error
	net      annual.Net // if there is no obstacle
}

func newProgramme(count, gross *law.Law, kept law.Ramp, covers []law.Cover) *programme {
	p := &programme{count: count, gross: gross, kept: kept, covers: covers, each: gross, obstacle: gross.Obstacle()}
	if p.obstacle != nil {
		p.meanBorne = func() float64 { return 0 }
		return p
	}
	p.each, p.meanBorne = gross.Map(kept), sync.OnceValue(p.findMeanBorne)
	if len(covers) > 1 {
		p.obstacle = fault.Unsupportedf("a Net with annual terms on %d layers can only be simulated", len(covers))
	} else {
		p.net, p.obstacle = annual.New(count, gross, kept, covers[0])
	}
	return p
}

// total returns the net total.
func (p *programme) total() *total {
	guide := law.Term{Count: p.count, Size: p.each}
	if p.each.Max() == 0 {
		guide.Size = p.gross
	}
	t := newTotal([]law.Term{guide})
	t.packed, t.aboveFloor = func() *total { return t }, func() (float64, *total) { return 0, t }
	t.programme, t.obstacle, t.span = p, p.obstacle, p.span()
	t.min, t.max = p.of(p.count.Min(), p.gross.Min()), p.of(p.count.Max(), p.gross.Max())
	t.mean, t.variance, t.logZero = sync.OnceValue(p.mean), sync.OnceValue(p.variance), sync.OnceValue(p.logZero)
	return t
}

func (p *programme) law() *law.Law { return law.New(nil, []law.Part{p.total().part()}) }

func (t *total) Programme() law.Programme {
	if t.programme == nil {
		return nil
	}
	return t.programme
}

func (p *programme) Gross() *law.Law     { return p.gross }
func (p *programme) Kept() law.Ramp      { return p.kept }
func (p *programme) Covers() []law.Cover { return p.covers }

func (p *programme) CapEachClaim(limit float64) *law.Law { return p.capped(limit).law() }

func (p *programme) StopLossEachClaim(limit float64) float64 {
	if each := p.each.StopLoss(limit); each > 0 {
		return p.count.Mean() * each
	}
	return 0
}

func (p *programme) capped(limit float64) *programme {
	capped := *p
	capped.kept, capped.each = law.Slice(0, limit).Of(p.kept), p.each.Cap(limit)
	if p.obstacle == nil {
		capped.net = p.net.CapEachClaim(limit)
	}
	return &capped
}

// netUpTo is upTo for a total under a programme, given the limit on each claim.
func (t *total) netUpTo(limit float64) laplace.Measure {
	if t.programme.each.Max() <= limit {
		return t.measure(0)
	}
	capped := t.programme.capped(limit).total()
	capped.span, capped.logZero = t.span, t.logZero
	return capped.measure(t.programme.StopLossEachClaim(limit))
}

// keptTotal returns that of what is kept of each claim, which has no terms if that is nothing.
func (p *programme) keptTotal() *total {
	if p.each.Max() == 0 {
		return newTotal(nil)
	}
	return newTotal([]law.Term{{Count: p.count, Size: p.each}})
}

// of returns the net total of so many equal claims. It rises with both, and so gives the ends of the support.
func (p *programme) of(count, claim float64) float64 {
	if count == 0 {
		return 0
	}
	sum := 0.0
	if each := p.kept.At(claim); each > 0 {
		sum = count * each
	}
	for _, c := range p.covers {
		if each := c.Take().At(claim); each > 0 {
			sum += c.Borne.At(count * each)
		}
	}
	return sum
}

func (p *programme) span() float64 {
	if p.obstacle != nil {
		return 0
	}
	return law.JoinSpans(p.each.Span(), p.net.BorneSpan())
}

func (p *programme) findMeanBorne() float64 {
	if p.obstacle == nil {
		return p.net.MeanBorne()
	}
	sum := 0.0
	for _, c := range p.covers {
		sum += Of(law.Term{Count: p.count, Size: p.gross.Map(c.Take())}).MeanOf(c.Borne)
	}
	return sum
}

func (p *programme) mean() float64 { return p.keptTotal().Mean() + p.meanBorne() }

func (p *programme) variance() float64 {
	ofKept := p.keptTotal().Variance()
	switch {
	case p.obstacle != nil: // a guess
		return ofKept + p.meanBorne()*p.meanBorne()
	case math.IsInf(ofKept, 1):
		return ofKept
	}
	return p.net.CentralMoment(2, p.mean(), 1)
}

func (p *programme) thirdMoment(unit float64) float64 {
	if ofKept := p.keptTotal().thirdMoment(unit); p.obstacle != nil || math.IsInf(ofKept, 1) {
		return ofKept
	}
	return p.net.CentralMoment(3, p.mean(), unit)
}

func (p *programme) logZero() float64 {
	ofKept := p.keptTotal().logZero()
	if p.obstacle != nil || p.kept.At(p.covers[0].Attachment) > 0 { // a claim of which nothing is kept is then below the cover
		return ofKept
	}
	zero, ofAbove := 0.0, p.net.Above.CDF(0)
	for outcome := range p.net.Outcomes(0, math.MaxInt, law.Negligible) {
		if rest := outcome.Rest(); len(rest) > 0 && rest[0].Value == 0 {
			zero += outcome.Chance * math.Pow(ofAbove, float64(outcome.Above)) * rest[0].Prob
		}
	}
	return math.Log(min(zero, 1))
}

func (p *programme) logMGF(tilt float64) float64 {
	if p.obstacle != nil {
		return p.keptTotal().LogMGF(tilt)
	}
	// Near 0 the transform keeps only its absolute accuracy, and three cumulants leave less than its rounding.
	const near = 1e-4
	if math.Abs(tilt)*max(p.mean(), p.covers[0].Limit) < near && tilt < p.mgfLimit() && p.variance() < math.Inf(1) {
		spread := math.Sqrt(p.variance())
		if z, skewness := tilt*spread, p.thirdMoment(spread); math.Abs(z)*max(math.Abs(skewness), 1) < near {
			return tilt*p.mean() + z*z/2 + skewness*z*z*z/6
		}
	}
	s := complex(tilt, 0)
	return real(p.transform(func(int) complex128 { return s }, func(size *law.Law) laplace.Values {
		return laplace.Logs([]complex128{complex(size.LogMGF(tilt), 0)})
	}).Logs()[0])
}

// mgfLimit is that of the far tail, where each cover's annual terms have run their course.
func (p *programme) mgfLimit() float64 {
	if p.gross.Obstacle() != nil {
		return p.keptTotal().MGFLimit()
	}
	each := p.kept
	for _, c := range p.covers {
		each = each.Plus(c.Borne.Last().Slope, c.Take())
	}
	if size := p.gross.Map(each); size.Max() > 0 {
		return law.Term{Count: p.count, Size: size}.MGFLimit()
	}
	return math.Inf(1)
}

func (p *programme) transform(point func(k int) complex128, ofSize func(*law.Law) laplace.Values) laplace.Values {
	if p.obstacle != nil {
		return p.count.Generating(ofSize(p.each))
	}
	return p.net.Transform(point, ofSize)
}

// Recipe draws the claims that reach no cover as whole totals, where they are many and the count allows that.
//
// Under a Poisson count they are independent of the large ones. Under a negative binomial one, given k large claims,
// their own count is negative binomial with k added to its shape: so each large claim brings a geometric number of them.
func (p *programme) Recipe() law.Recipe {
	nothing := law.Point(0)
	s := law.Recipe{Count: p.count, Claim: p.gross, Companion: nothing, Rest: nothing}
	if p.gross.Obstacle() != nil || p.count.Mean() <= 2*fewClaims {
		return s
	}
	small, below := p.gross.Given(math.Inf(-1), p.covers[0].Attachment)
	large, above := p.gross.Given(p.covers[0].Attachment, math.Inf(1))
	if below == 0 || above == 0 {
		return s
	}
	totalOf := func(count law.Family) *law.Law { return Of(law.Term{Count: law.Of(count, 1), Size: small.Map(p.kept)}) }
	switch f := p.count.PlainCount().(type) {
	case law.Poisson:
		s.Count, s.Claim, s.Rest = law.Of(law.Poisson{Rate: f.Rate * above}, 1), large, totalOf(law.Poisson{Rate: f.Rate * below})
	case law.NegativeBinomial:
		scale := f.Scale * below / (1 + f.Scale*above)
		s.Count, s.Claim = law.Of(law.NegativeBinomial{Shape: f.Shape, Scale: f.Scale * above}, 1), large
		s.Companion, s.Rest = totalOf(law.NegativeBinomial{Shape: 1, Scale: scale}), totalOf(law.NegativeBinomial{Shape: f.Shape, Scale: scale})
	}
	return s
}

// exactPart holds the atoms, and the periods with only one claim that counts, which have the sharpest kinks.
func (p *programme) exactPart() *exactPart {
	e := &exactPart{atoms: p.sumsOfAtoms().positive()}
	e.add(1, e.atoms, nil)
	if chance := p.net.OneClaim(); chance > law.Negligible {
		c := p.covers[0]
		if size := p.gross.Map(p.kept.Plus(1, c.Borne.Of(c.Take()))); len(size.Parts) > 0 {
			e.add(1, measure{{Prob: chance * size.Survival(0)}}, size)
			e.add(-1, measure{}.plus(chance, measure(size.PointMasses()).positive()), nil)
		}
	}
	return e
}

// sumsOfAtoms returns the largest atoms of the total. Whatever the limits on work leave out stays in the series.
func (p *programme) sumsOfAtoms() measure {
	powers := func(size *law.Law, atoms measure) []measure {
		if size.Max() > 0 {
			atoms = atoms.plus(size.Survival(0), heavy(size))
		}
		powers := []measure{{{Prob: 1}}}
		for work := 0; len(powers) < maxClaims && work < maxProducts && len(atoms) > 0; {
			last := powers[len(powers)-1]
			powers, work = append(powers, last.times(atoms)), work+len(last)*len(atoms)
		}
		return powers
	}
	below, above := powers(p.net.Below, nil), powers(p.net.Above, law.Merged(measure{{Prob: p.net.Above.CDF(0)}}))
	const faint, maxWork = 1e-12, 2 * maxProducts // a share of the likeliest outcome that no series can show, and the products for all
	var all measure
	work := 0
	for outcome := range p.net.Outcomes(len(below)-1, len(above)-1, faint) {
		rest, a, b := measure(outcome.Rest()), above[outcome.Above], below[outcome.Below]
		if work += len(rest) * len(a) * len(b); work > maxWork {
			break
		}
		all = all.plus(outcome.Chance, rest.convolve(a).convolve(b))
	}
	return all.largest(maxAtoms)
}

func (t *total) IsBlurred() bool { return t.obstacle == nil && t.blur().Step > 0 }

// findBlur gathers that of the programmes within a total.
func (t *total) findBlur() annual.Blur {
	if t.programme != nil {
		return t.programme.net.Blur()
	}
	var all annual.Blur
	for _, term := range t.terms {
		for _, part := range term.Size.Parts {
			if inner, ok := part.Family.(*family); ok {
				own, times := inner.blur(), max(part.Weight*term.Count.Mean(), 1)
				all = annual.Blur{Rounding: all.Rounding + times*own.Rounding, Error: all.Error + times*own.Error, Step: max(all.Step, part.Factor*own.Step)}
			}
		}
	}
	return all
}

// blurred adds the error of a programme's lattice to a reading. It is of the fourth order in the tilt of a tail,
// which grows as the root of the tail's logarithm.
func (t *total) blurred(r laplace.Reading) laplace.Reading {
	tail := min(r.Below, r.Above)
	if off := t.blur().Error; off > 0 && tail > 0 {
		depth := 1 - math.Log(tail)
		share := off * min(depth*depth, 1/tail)
		r.Error, r.MeanError = r.Error+share*tail, r.MeanError+share*min(r.Shortfall, r.Excess)
	}
	return r
}

// guess reads a total that can only be simulated from a gamma law of about its mean and spread. Its errors admit any value.
func (t *total) guess(x float64) laplace.Reading {
	const least, flattest, steepest = 1e-300, 0.1, 1e8 // a tail that does not claim to be empty, and the range of shapes
	mean := t.Mean()
	if math.IsInf(mean, 1) {
		mean = t.typical()
	}
	shape := min(max(mean*mean/(t.Variance()+least), flattest), steepest)
	gamma := law.Of(law.Gamma{Shape: shape}, mean/shape)
	limited := gamma.LimitedMean(x)
	return laplace.Reading{Error: 1, MeanError: mean, Tails: laplace.Tails{
		Below: gamma.CDF(x), Above: max(gamma.Survival(x), least), Shortfall: x - limited, Excess: gamma.StopLoss(x), Limited: limited,
	}}
}
