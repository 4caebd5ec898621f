package dist

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

const maxPoints = 1 << 24

// A Rounding says how [Discretize] moves a value that falls between two lattice points.
type Rounding int

// The roundings, with the name that actuar's discretize gives each.
const (
	Down           = Rounding(law.Down)    // "upper": smaller amounts, so a lower bound on ruin
	Up             = Rounding(law.Up)      // "lower": larger amounts, so an upper bound on ruin
	Nearest        = Rounding(law.Nearest) // "rounding"; a tie goes down
	MeanPreserving = Rounding(law.Split)   // "unbiased": shared between both points so as to keep the mean
)

// A Lattice is a law rounded to multiples of Step. No mass is negative, and with Tail they sum to 1.
type Lattice struct {
	Step float64
	Mass []float64 // Mass[k] is the probability of k × Step
	Tail float64   // the probability of all later points, to its own relative accuracy
}

// Discretize rounds a law to the lattice 0, step, 2 step, …, and returns the masses of its first points.
//
// Down and Up allow for the error with which a total of claims is known, and so they bound it too.
// For a [Dependent] law that allowance is an estimate, and not a proof.
func Discretize(ctx context.Context, l Law, step float64, points int, r Rounding) (Lattice, error) {
	form, err := computable(l, nil, (*law.Law).Uncomputable)
	switch err := fault.First(err, within("step", step, 1e-150, 1e150)); {
	case err != nil:
		return Lattice{}, err
	case points < 1:
		return Lattice{}, fault.Invalidf("points is %d; ask for 1 or more", points)
	case points > maxPoints:
		return Lattice{}, fault.TooLargef("%d points are past the limit of %d; use a coarser step", points, maxPoints)
	case r < Down || r > MeanPreserving:
		return Lattice{}, fault.Invalidf("rounding is %d; use Down, Up, Nearest or MeanPreserving", r)
	}
	if err := form.Prepare(ctx); err != nil {
		return Lattice{}, err
	}
	const detail = 16 // steps of a total to one of the lattice
	rounded, err := form.Within(ctx, law.DefaultView().Accuracy.WithStep(step/detail)).Discretize(ctx, step, points, law.Rounding(r))
	if err != nil {
		return Lattice{}, err
	}
	return Lattice{Step: step, Mass: rounded.Mass, Tail: rounded.Tail}, nil
}
