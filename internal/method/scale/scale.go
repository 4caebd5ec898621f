// Package scale answers what follows from the scale function of the Cramér–Lundberg model, which may have a diffusion:
// dividends under a barrier, and the Gerber–Shiu function.
//
// For a discount q and the cumulant κ of package levy, the scale function W has the Laplace transform 1/(κ(−θ) − q).
// It grows as e^{Φx}, where κ(−Φ) = q, and formulas in W lose their digits to that growth. So the work is done with the
// ladder measure ν(dx) = W(dx) − ΦW(x)dx, which is how often, discounted, the surplus sets a new low at the depth x:
//
//	W(x) = ∫₀ˣ e^{Φ(x−y)} ν(dy),  W′(x) = ΦW(x) + ν′(x).
//
// Without a diffusion ν has an atom of 1/c at 0. Its density ν′ is a matrix exponential for phase-type claims,
// and comes from Laplace inversion for all others. The rest is quadrature.
package scale

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/phasetype"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/levy"
	"github.com/goruin/ruin/model"
)

const (
	name = "the scale function"
	// rounding is the relative error that quadrature leaves, by reading just inside the ends of its panels.
	rounding = 1e-11
	// widest is the most that a barrier may be of the finest depth. Each factor of 2 costs a series.
	widest = 1e24
)

// A Function is the scale function of one model at one discount. It serves one goroutine, within one context.
type Function struct {
	levy.Process
	discount, root float64 // q and Φ
	request        accuracy.Request
	tolerance      float64 // of each step of the work

	atom    float64
	density func(ctx context.Context, depth float64) amount
	exact   bool // the density is right but for rounding
}

// New returns the scale function of a model. It declines a barrier, as it does all else that it would ignore.
func New(m risk.Model, discount float64, request accuracy.Request) (*Function, error) {
	if err := m.Features.Within(levy.Features, name); err != nil {
		return nil, err
	}
	if err := levy.Check(m, discount, model.Forever); err != nil {
		return nil, err
	}
	const share = 64 // of the aim for each step, which leaves room for errors that are estimated cautiously
	f := &Function{Process: levy.New(m), discount: discount, request: request, tolerance: max(request.Aim()/share, rounding)}
	if f.Premium == 0 && f.Diffusion == 0 {
		return nil, fault.Unsupportedf("%s needs a surplus that can rise; use a positive PremiumRate", name)
	}
	if f.root = f.Root(discount); f.Diffusion == 0 {
		f.atom = 1 / f.Premium
	}
	if !(f.Finest() > 0 && f.Unit()+f.root+f.atom < math.Inf(1)) {
		return nil, errRange()
	}
	if density, err := phasetype.LadderDensity(f.Process, discount, f.root); err == nil {
		f.exact, f.tolerance = true, rounding
		f.density = func(_ context.Context, depth float64) (a amount) {
			a.value, a.err = density(depth)
			return a
		}
	} else {
		f.density = newTransform(f).density()
	}
	return f, nil
}

func errRange() error {
	return fault.Unsupportedf("%s cannot be evaluated in float64 for this model; bring its amounts and rates closer in size", name)
}

// An amount is a number with its estimated absolute error.
type amount struct{ value, err float64 }

func (a amount) plus(b amount) amount { return amount{a.value + b.value, a.err + b.err} }

func (a amount) times(factor float64) amount { return amount{factor * a.value, factor * a.err} }

func (a amount) over(b amount) amount {
	ratio := a.value / b.value
	return amount{ratio, (a.err + math.Abs(ratio)*b.err) / b.value}
}

// estimate returns an amount with its proven bounds, and reports a context that has ended or a missed tolerance.
// An exact amount needs no bounds but its error.
func (f *Function) estimate(ctx context.Context, a amount, exact bool, lower, upper float64) (model.Estimate, error) {
	if !(math.Abs(a.value)+a.err < math.Inf(1)) {
		return model.Estimate{}, fault.First(ctx.Err(), errRange())
	}
	e := model.Estimate{Lower: lower, Upper: upper, Kind: model.Bracket, Method: "scale function"}
	e.Value, e.Error = min(max(a.value, lower), upper), a.err+rounding*math.Abs(a.value)
	if exact && ctx.Err() == nil {
		e.Lower, e.Upper, e.Kind = max(e.Value-e.Error, lower), min(e.Value+e.Error, upper), model.Exact
	}
	return e, fault.First(fault.WithResult(ctx.Err()), f.request.Miss(accuracy.Relative(math.Abs(e.Value), e.Error)))
}

// graded returns the powers of 4 times the least amount, up to the most. Between them quadrature sees every scale.
func graded(least, most float64) (points []float64) {
	for x := max(least, math.SmallestNonzeroFloat64); x < most; x *= 4 {
		points = append(points, x)
	}
	return points
}

// marks returns the depths up to a limit that panels should end at: where the density may jump or bend, and graded ones.
func (f *Function) marks(limit float64) []float64 {
	return upTo(limit, append(f.claimMarks(), graded(f.finest(), limit)...))
}

// claimMarks returns the sizes at which the tail of a claim may jump or bend, in no order.
func (f *Function) claimMarks() []float64 {
	points := f.Claims.Landmarks()
	for _, atom := range f.Claims.PointMasses() {
		points = append(points, atom.Value)
	}
	return points
}

// finest returns the least depth over which the density changes much.
func (f *Function) finest() float64 {
	if size := f.Claims.TypicalSize(); size > 0 {
		return min(f.Finest(), size, 1/f.root)
	}
	return min(f.Finest(), 1/f.root)
}

// checkSpan declines an amount that is more than so many times the finest depth.
func (f *Function) checkSpan(what string, amount, most float64) error {
	if limit := most * f.finest(); amount > limit {
		return fault.TooLargef("%s is %g, past the limit of %.3g for these claims, volatility and discount; bring them closer in size", what, amount, limit)
	}
	return nil
}

// upTo returns 0 and an end, with the points that lie between them, in ascending order. It uses up the points.
func upTo(end float64, points []float64) []float64 {
	points = append(slices.DeleteFunc(points, func(x float64) bool { return !(0 < x && x < end) }), 0, end)
	slices.Sort(points)
	return slices.Compact(points)
}
