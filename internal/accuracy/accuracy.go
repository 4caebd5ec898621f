// Package accuracy holds the one request for effort that every computed answer works to:
// the error wanted, the bounds wanted, and the budget of work.
package accuracy

import (
	"cmp"
	"math"

	"github.com/goruin/ruin/internal/fault"
)

// Floor is the probability below which a float64 cannot keep relative accuracy. Errors are judged against at least this.
const Floor = 1e-300

// The relative errors that a request aims at and accepts if the caller gives no tolerance.
const (
	DefaultAim    = 1e-6
	DefaultAccept = 1e-3
)

// MaxSharpness is the most that is asked for. Each step up doubles the work of a bracket, or more.
const MaxSharpness = 4

// Amounts of work, in nanoseconds. They are estimated from counts and not a clock, so that answers do not depend on the machine's load.
const (
	Affordable = 1e9  // is done without looking for a cheaper way
	MaxWork    = 1e11 // limits one pass over one lattice
)

// A Request says how much effort an answer is worth. Its zero value is the default: six digits, with proven bounds.
//
// It cannot be changed. Whoever needs more or less for one step of the work derives a request for that step.
type Request struct {
	tolerance          float64 // the caller's, or 0
	aim, accept, floor float64 // each is 0 for the default
	noBounds           bool
	sharpness          int
	quick              bool
	target             float64 // 0 if there is none

	// These are for reading a distribution.
	step, negligibleBelow, negligibleAbove, leastNegligible float64
	onlyMeans                                               bool
	workers                                                 int
}

// New checks a caller's tolerance, which is 0 for the default.
func New(tolerance float64) (Request, error) {
	if !(tolerance >= 0 && tolerance < 1) {
		return Request{}, fault.Invalidf("tolerance is %v; use a relative error between 0 and 1, or 0 for the default", tolerance)
	}
	return Request{tolerance: tolerance, aim: tolerance, accept: tolerance}, nil
}

// Tolerance returns the caller's tolerance, or 0 if there is none. Simulations work to this, and not to Aim.
func (r Request) Tolerance() float64 { return r.tolerance }

// Aim returns the relative error to work towards.
func (r Request) Aim() float64 { return cmp.Or(r.aim, DefaultAim) }

// Accept returns the relative error that will do where Aim is costly. Only an error beyond it is reported as a miss.
func (r Request) Accept() float64 { return cmp.Or(r.accept, DefaultAccept) }

// Floor returns the value below which an answer needs no relative accuracy: its error is judged against this instead.
func (r Request) Floor() float64 { return cmp.Or(r.floor, Floor) }

// WantsBounds reports whether the answer needs proven bounds. If not, a method may leave them as wide as they can be.
func (r Request) WantsBounds() bool { return !r.noBounds }

// Sharpness returns how many times to halve the usual width of the bounds, where that is affordable.
func (r Request) Sharpness() int { return r.sharpness }

// IsQuick reports whether the answer is one of many, whose own error nobody will see. The budget is then
// a thirtieth of the usual one, and an error may be estimated from less evidence.
func (r Request) IsQuick() bool { return r.quick }

// WithError returns the request for the given Aim and Accept.
func (r Request) WithError(aim, accept float64) Request {
	r.aim, r.accept = aim, max(aim, accept)
	return r
}

// Loosened returns the request with Aim and Accept raised to the given error, where they are below it.
func (r Request) Loosened(err float64) Request {
	return r.WithError(max(r.Aim(), err), r.Accept())
}

// ForIrregular returns the request for a total with many atoms and kinks. It aims at one digit more than the default accepts,
// since the other two would cost a hundred times the work. A caller's tolerance stays.
func (r Request) ForIrregular() Request {
	const beyondAccepted = 0.1
	return r.Loosened(beyondAccepted * min(r.Accept(), DefaultAccept))
}

// Accepting returns the request with Accept raised to the given error, if it is below it.
func (r Request) Accepting(err float64) Request {
	return r.WithError(r.Aim(), max(r.Accept(), err))
}

// Tightened returns the request with the caller's tolerance times a share below 1. Without a tolerance nothing changes,
// and an Aim that has been loosened past the tolerance stays.
func (r Request) Tightened(share float64) Request {
	if r.aim == r.tolerance {
		r.aim, r.accept = share*r.aim, share*r.accept
	}
	r.tolerance *= share
	return r
}

// WithFloor returns the request with Floor raised to the given value, if it is below it.
func (r Request) WithFloor(floor float64) Request {
	r.floor = max(r.Floor(), floor)
	return r
}

// Crossing returns the request of a search for where answers cross a target, which needs that place to within the given step.
func (r Request) Crossing(target, step float64) Request {
	r.target, r.step = target, step
	return r
}

// Decides reports whether an answer is so clearly on one side of a search's target that any error is acceptable.
func (r Request) Decides(value, err float64) bool {
	const errors = 4
	return r.target > 0 && math.Abs(value-r.target) > errors*err
}

// WithoutBounds returns the request for a value and its error alone.
func (r Request) WithoutBounds() Request {
	r.noBounds = true
	return r
}

// WithBounds returns the request for proven bounds of the given Sharpness.
func (r Request) WithBounds(sharpness int) Request {
	r.noBounds, r.sharpness = false, sharpness
	return r
}

// Quick returns the request that IsQuick.
func (r Request) Quick() Request {
	r.quick = true
	return r
}

// Budget returns the work that one more refinement may cost, given the worst relative error so far.
// Ten seconds may go on making an answer acceptable, and a third of a second on making it better than that.
func (r Request) Budget(worst float64) float64 {
	switch {
	case worst > r.Accept():
		return MaxWork / 10
	case r.quick:
		return Affordable / 100
	}
	return Affordable * 0.3
}

// Relative returns err as a share of value.
func Relative(value, err float64) float64 { return err / max(value, Floor) }

// Relative returns err as a share of value, or of the request's floor.
func (r Request) Relative(value, err float64) float64 { return err / max(value, r.Floor()) }

// Miss returns the error that reports a worst relative error beyond Accept, or nil.
func (r Request) Miss(worst float64) error {
	if worst <= r.Accept() {
		return nil
	}
	return fault.Newf(fault.ErrTolerance,
		"the relative error reached is %.2g, short of the tolerance %.2g; use the estimate returned, or raise the tolerance", worst, r.Accept())
}
