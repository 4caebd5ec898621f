package scale

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/lobatto"
	"github.com/goruin/ruin/model"
)

// rough is the tolerance of the integral of an error.
const rough = 0.25

// GerberShiu returns the expected discounted penalty at ruin. With the resolvent r and a claim X, that is
//
//	λ E ∫₀^X w(y, X − y) r(y) dy + w(0, 0) σ²ν′(u)/2.
//
// Nothing is known of w between the points where it is read, so the bounds say no more than its sign.
func (f *Function) GerberShiu(ctx context.Context, w func(before, deficit float64) float64, capital float64) (model.Estimate, error) {
	r, err := f.newResolvent(ctx, capital)
	if err != nil {
		return model.Estimate{}, err
	}
	p := &penalty{w: w}
	var sum amount
	if f.Claims.Max() > 0 && (capital > 0 || f.Diffusion == 0) {
		sum = r.overClaims(ctx, p.at, r.value, f.tolerance)
		noise := r.overClaims(ctx, func(before, deficit float64) float64 { return math.Abs(p.at(before, deficit)) }, r.err, rough)
		if noise.value < math.Inf(1) {
			sum.err += noise.value
		}
		if ctx.Err() != nil { // which may have cut that integral short
			sum.err += noise.err
		}
	}
	if creeping := r.creeping(ctx); f.Diffusion > 0 {
		w := p.at(0, 0)
		sum = sum.plus(amount{w * creeping.value, math.Abs(w) * creeping.err})
	}
	lower := 0.0
	switch {
	case p.err != nil:
		return model.Estimate{}, p.err
	case math.IsInf(sum.value, 0) && ctx.Err() == nil:
		return model.Estimate{}, errInfinite("the penalty")
	case p.negative:
		lower = -math.MaxFloat64
	}
	return f.estimate(ctx, sum, false, lower, math.MaxFloat64)
}

func errInfinite(what string) error {
	return fault.Unsupportedf("the mean of %s at ruin is infinite, or rests on claims too rare for a float64; limit the claims with dist.Capped", what)
}

// A penalty guards a caller's function. After its first fault it is 0.
type penalty struct {
	w        func(before, deficit float64) float64
	negative bool
	err      error
}

func (p *penalty) at(before, deficit float64) (value float64) {
	if p.err != nil {
		return 0
	}
	defer func() {
		if cause := recover(); cause != nil {
			p.err = fault.Invalidf("penalty(%v, %v) panics: %v; make it return a number for all amounts of 0 or more", before, deficit, cause)
		}
	}()
	switch value = p.w(before, deficit); {
	case math.IsNaN(value):
		p.err = fault.Invalidf("penalty(%v, %v) is NaN; make it return a number for all amounts of 0 or more", before, deficit)
	case math.IsInf(value, 0):
		p.err = fault.Unsupportedf("penalty(%v, %v) is infinite, and so may its mean be; limit the penalty", before, deficit)
	default:
		p.negative = p.negative || value < 0
		return value
	}
	return 0
}

// overClaims returns λ E ∫₀^X w(y, X − y) time(y) dy.
func (r *resolvent) overClaims(ctx context.Context, w func(before, deficit float64) float64, time func(float64) float64, tolerance float64) amount {
	// The resolvent is 0 at 0, and hides what a penalty does below the first point there: so that is far below a claim.
	const belowClaim, inside = 1024, 1e-6
	size, worst := r.Claims.TypicalSize(), 0.0
	const brief = 4000 // panels, which take a few milliseconds. So many may be finished after the context has ended
	late := 0
	given := func(claim float64) float64 {
		if late > brief {
			return 0
		}
		points := append(graded(size/belowClaim, claim), r.capital)
		for _, deficit := range graded(max(size/4, inside*claim), claim) {
			points = append(points, claim-deficit)
		}
		integrand := lobatto.Integrand{F: func(y float64) float64 { return w(y, claim-y) * time(y) }}
		pieces, err := integrand.Integrate(ctx, upTo(claim, points), tolerance/4)
		if ctx.Err() != nil {
			late += len(points)
		}
		if err > 0 {
			worst = max(worst, min(err/floats.Norm(pieces, 1), 1))
		}
		return floats.Sum(pieces)
	}
	claims, points := r.Claims, r.sizes(r.Claims.Landmarks())
	if claims.MGFLimit() > 0 && slices.ContainsFunc(claims.Parts, func(p law.Part) bool { return p.Family.Span() > 0 }) {
		claims = claims.Cap(points[len(points)-1]) // which spells out a counting law as atoms
	}
	pieces, err := make([]float64, len(points)-1), 0.0
	if len(claims.Parts) > 0 {
		parts, weight := law.New(nil, slices.Clone(claims.Parts)), 0.0
		for _, part := range claims.Parts {
			weight += part.Weight
		}
		pieces, err = lobatto.Integrand{F: given, Survival: func(x float64) float64 { return weight * parts.Survival(x) }}.Integrate(ctx, points, tolerance)
	}
	for _, atom := range claims.Atoms {
		pieces[sort.SearchFloat64s(points[1:len(pieces)], atom.Value)] += atom.Prob * given(atom.Value)
	}
	if late > brief {
		return amount{err: math.Inf(1)}
	}
	return r.total(points, pieces, err+worst*floats.Norm(pieces, 1)).times(r.Rate)
}

// sizes returns the ends of panels over the claims. Where those go on, the last three panels double.
func (r *resolvent) sizes(marks []float64) []float64 {
	const rarest, farthest = 1e-300, 1e20 // a chance near underflow, and a multiple at which a heavy tail has become a power
	size := r.Claims.TypicalSize()
	top := min(r.Claims.Above(rarest), farthest*max(size, r.capital))
	points := append(graded(size/16, top/8), r.capital)
	if top >= r.Claims.Max() {
		return upTo(top, append(points, marks...))
	}
	return append(upTo(top/8, append(points, marks...)), top/4, top/2, top)
}

// total adds to the integrals between the sizes what lies beyond them, as a geometric series. It is +Inf if that does not fall.
func (r *resolvent) total(points, pieces []float64, err float64) amount {
	n, sum := len(pieces), amount{floats.Sum(pieces), err}
	last := pieces[n-1]
	if points[n] >= r.Claims.Max() || math.Abs(last) <= rounding*rounding*math.Abs(sum.value) {
		return sum
	}
	if r.capital > points[n-3] { // so the pieces say nothing of the tail
		return sum.plus(amount{err: math.Abs(last)})
	}
	const level = 1 - 1e-4 // a ratio that the errors of the pieces could make of 1
	ratio, earlier := math.Abs(last/pieces[n-2]), math.Abs(pieces[n-2]/pieces[n-3])
	if !(ratio < level) {
		return amount{value: math.Inf(1)}
	}
	rest := last * ratio / (1 - ratio)
	return sum.plus(amount{rest, math.Abs(rest) * min(math.Abs(earlier/ratio-1), 1) / (1 - ratio)})
}
