package refine

import "github.com/goruin/ruin/internal/fault"

// Floor is the probability below which float64 cannot keep relative accuracy. Errors are judged against at least this.
const Floor = 1e-300

// Amounts of work, in nanoseconds. They are estimated from counts and not a clock, so that answers do not depend on the machine's load.
const (
	Affordable = 1e9  // is done without looking for a cheaper way
	MaxWork    = 1e11 // limits one pass over one lattice
)

// usable is the relative error that is accepted where the caller gives no tolerance.
const usable = 1e-3

// A Goal is the relative accuracy that a deterministic method works to.
type Goal struct {
	Aim    float64 // refine until this is met
	Accept float64 // report a miss only beyond this
	Floor  float64 // errors are judged against values of at least this
	// Hasty lets two lattices that agree stand for an estimate of the error, for a caller that reports none.
	Hasty bool
}

// NewGoal checks a caller's tolerance. Zero aims at 1e-6 and, where that costs too much, accepts 1e-3.
func NewGoal(tolerance float64) (Goal, error) {
	switch {
	case tolerance == 0:
		return Goal{Aim: 1e-6, Accept: usable, Floor: Floor}, nil
	case !(tolerance > 0 && tolerance < 1):
		return Goal{}, fault.Invalidf("tolerance is %v; use a relative error between 0 and 1, or 0 for the default", tolerance)
	}
	return Goal{Aim: tolerance, Accept: tolerance, Floor: Floor}, nil
}

// Budget is the work that one more refinement may cost, given the worst relative error so far.
func (g Goal) Budget(worst float64) float64 {
	switch {
	case worst > g.Accept:
		return MaxWork / 10
	case g.Hasty:
		return Affordable / 100
	}
	return Affordable * 0.3
}

// Relative returns err as a share of value.
func Relative(value, err float64) float64 { return err / max(value, Floor) }

// Relative returns err as a share of value, or of the goal's floor.
func (g Goal) Relative(value, err float64) float64 { return err / max(value, g.Floor) }

// Miss returns the error that reports a worst relative error beyond Accept, or nil.
func (g Goal) Miss(worst float64) error {
	if worst <= g.Accept {
		return nil
	}
	return fault.Newf(fault.ErrTolerance,
		"the relative error reached is %.2g, short of the tolerance %.2g; use the estimate returned, or raise the tolerance", worst, g.Accept)
}
