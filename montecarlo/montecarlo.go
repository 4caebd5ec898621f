package montecarlo

import (
	"cmp"
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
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
func ask(ctx context.Context, m model.Model, capitals, horizons []float64, o *Options) (risk.Question, error) {
	o = cmp.Or(o, &Options{})
	q, err := risk.Ask(ctx, m, capitals, horizons, risk.Options{Paths: o.Paths, Seed: o.Seed, Workers: o.Workers, Confidence: o.Confidence, Progress: o.Progress})
	q.Tolerance = o.Tolerance // a simulation takes tolerances that the other methods do not
	return q, fault.First(err, fault.NonNegative("Tolerance", o.Tolerance))
}

// simulate is ask for a question to plain paths.
func simulate(ctx context.Context, m model.Model, capitals, horizons []float64, o *Options) (simulation.Paths, error) {
	q, err := ask(ctx, m, capitals, horizons, o)
	if err != nil {
		return simulation.Paths{}, err
	}
	return simulation.NewPaths(ctx, q)
}

// Table estimates the probability of ruin for each capital and finite horizon, as the share of paths that are ruined.
//
// One set of paths fills the whole table, so it falls with the capital and rises with the horizon.
// The intervals are Clopper and Pearson's, which stay honest when no path or every path is ruined.
// A horizon of 0, or a model in which no claim can exceed its premium, gives an exact 0.
func Table(ctx context.Context, m model.Model, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return table(ctx, simulation.Plain, m, capitals, horizons, o)
}

// RareTable estimates the probability of ruin for each capital and horizon, with a relative error that stays small
// however small the probability is. A horizon may be [model.Forever]. Every estimate is unbiased.
//
// Light-tailed claims are tilted exponentially: by the adjustment coefficient, or by the saddlepoint for a short horizon.
// That serves both models, with any waits, chains and income. Cells that need different tilts get their own paths, so Paths
// is the number for each tilt, and the table is monotone only to within its errors.
//
// Heavy-tailed claims need Poisson arrivals, no income and a horizon of Forever. They get the Asmussen–Kroese estimator where
// one great claim is what ruins, and tilted ladder heights at capitals where many modest ones matter too.
//
// Any other question, such as one with interest, a plan or dividends, gets an error that matches ruin.ErrUnsupported and says why.
// A cell that needs no paths, such as certain ruin, gets its exact answer.
func RareTable(ctx context.Context, m model.Model, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return table(ctx, simulation.RareEvent, m, capitals, horizons, o)
}

func table(ctx context.Context, by method.Method, m model.Model, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	q, err := ask(ctx, m, capitals, horizons, o)
	if err != nil {
		return nil, err
	}
	answers, err := by.Solve(ctx, q)
	if answers == nil {
		return nil, err
	}
	return q.Grid(capitals, horizons, answers), err
}

// Capital estimates the least capital whose probability of ruin within a finite horizon is at most the target.
//
// Each path has a least capital that survives it, also under interest, and the answer is a quantile of those.
// Its interval holds whatever their law. It needs about 3.7/target paths at a confidence of 0.95, and fewer are an error.
// The default number rises to 100/target. Memory does not grow with the paths, since they are replayed instead of stored.
//
// Under a barrier, or a return that can take everything, some paths are ruined from any capital.
// If their share is above the target, the error matches ruin.ErrUnreachable.
func Capital(ctx context.Context, m model.Model, target, horizon float64, o *Options) (model.Estimate, error) {
	q, err := ask(ctx, m, []float64{0}, []float64{horizon}, o)
	if err := fault.First(checkChance("target", target), err); err != nil {
		return model.Estimate{}, err
	}
	return simulation.Capital(ctx, q, target)
}

func checkChance(field string, value float64) error {
	if !(value > 0 && value < 1) {
		return fault.Invalidf("%s is %v; use a probability above 0 and below 1", field, value)
	}
	return nil
}

// A Path is the surplus over time, as points to join with straight lines.
// It starts with the capital at time 0, and ends at ruin or else at the horizon.
//
// A periodic model has one point for each period. A continuous one has two for each claim or income, just before and just after,
// and one where it reaches a barrier. Under a force of interest the points are exact, and the surplus curves between them.
// Under [model.Dividends] each point, the first included, is what is left once the dividend has been paid.
type Path struct {
	Times   []float64 `json:"times"`
	Surplus []float64 `json:"surplus"`
	Ruined  bool      `json:"ruined"`
}

// SamplePaths returns the first count paths that [Table] runs with the same seed, for a finite horizon.
// A [model.Diffusion] has no path of lines, and is refused as unsupported.
func SamplePaths(ctx context.Context, m model.Model, capital, horizon float64, count int, seed uint64) ([]Path, error) {
	p, err := simulate(ctx, m, []float64{capital}, []float64{horizon}, &Options{Seed: seed})
	if err != nil {
		return nil, err
	}
	if count < 1 {
		return nil, fault.Invalidf("count is %d; ask for 1 or more paths", count)
	}
	traces, err := p.Traces(ctx, count)
	if err != nil {
		return nil, err
	}
	all := make([]Path, count)
	for i, trace := range traces {
		all[i] = Path(trace)
	}
	return all, nil
}
