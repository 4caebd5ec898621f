package montecarlo

import (
	"cmp"
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// Options tunes a simulation. A nil pointer and zero fields mean the defaults.
type Options struct {
	// Paths is the number of paths to run or, with a Tolerance, the most.
	// The default is 100,000 or, with a Tolerance, a cap of a billion.
	// Either default shrinks to what fits in about ten seconds of work.
	Paths int
	// Tolerance, if positive, adds paths until Error ≤ Tolerance × Value in every answer.
	// If the cap comes first, the answers are returned together with an error that matches ruin.ErrTolerance.
	Tolerance float64
	// Seed chooses the random numbers. The same seed, 0 included, always gives the same answer.
	Seed uint64
	// Workers is the most goroutines to use. The default is one for each core. It has no effect on the answer.
	Workers int
	// Confidence is the level of the intervals. The default is 0.95.
	Confidence float64
	// Progress is called every so often, from one goroutine at a time, with the paths finished and the paths planned.
	// The plan grows when a Tolerance needs more paths, and when Capital replays them.
	Progress func(done, total int)
}

// ask checks a model, a table and the options.
func ask(m model.Model, capitals, horizons []float64, o *Options) (risk.Question, error) {
	o = cmp.Or(o, &Options{})
	q, err := risk.Ask(m, capitals, horizons, risk.Options{Paths: o.Paths, Seed: o.Seed, Workers: o.Workers, Confidence: o.Confidence, Progress: o.Progress})
	q.Tolerance = o.Tolerance // a simulation takes tolerances that the other methods do not
	return q, fault.First(err, fault.NonNegative("Tolerance", o.Tolerance))
}

// simulate is ask for a question to plain paths.
func simulate(ctx context.Context, m model.Model, capitals, horizons []float64, o *Options) (simulation.Paths, error) {
	q, err := ask(m, capitals, horizons, o)
	if err != nil {
		return simulation.Paths{}, err
	}
	return simulation.NewPaths(ctx, q)
}
