package ruin

import (
	"context"
	"fmt"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/method/tail"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/internal/solve/search"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

// Forever is the horizon of ultimate ruin. +Inf means the same.
const Forever = model.Forever

// The kinds of error, for errors.Is. Every package of the library returns these.
var (
	// ErrInvalid is bad input. The message names the field, the value and the remedy.
	ErrInvalid = fault.ErrInvalid
	// ErrUnsupported is a valid question that the method cannot answer.
	ErrUnsupported = fault.ErrUnsupported
	// ErrTooLarge is a job past one of the library's limits.
	ErrTooLarge = fault.ErrTooLarge
	// ErrTolerance comes together with the best result found, whose Error says how good it is.
	// If the end of the context cut the work short, the error matches the context's too.
	ErrTolerance = fault.ErrTolerance
	// ErrUnreachable is a target that no capital, premium or retention can meet. The message says why.
	ErrUnreachable = fault.ErrUnreachable
)

// A Method is a way of finding a probability.
type Method int

// The methods.
const (
	// Auto takes a closed form, else a recursion, else simulation, with the rare-event estimator where plain paths see too little.
	Auto = Method(solve.Any)
	// Simulation counts plain paths. It works for every model, but only to a finite horizon.
	Simulation = Method(solve.Simulation)
	// RareEvent tilts paths towards ruin under light tails, and conditions on the largest loss under heavy ones.
	RareEvent = Method(solve.RareEvent)
)

// String returns the name of the constant.
func (m Method) String() string {
	if m < Auto || m > RareEvent {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return [...]string{Auto: "Auto", Simulation: "Simulation", RareEvent: "RareEvent"}[m]
}

// Options tune a question. Nil and zero fields mean the defaults.
type Options struct {
	Method Method
	// Tolerance is the relative error wanted: Error ≤ Tolerance × Value. A miss is reported as [ErrTolerance].
	// With zero, computed answers aim at 1e-6 and report a miss only beyond 1e-3, and simulations run Paths paths.
	Tolerance float64
	// Paths is how many paths a simulation runs or, with a Tolerance, the most that it may.
	// The default is 100,000, or a billion with a Tolerance; either shrinks to about ten seconds of work.
	Paths int
	// Seed fixes the random numbers. One seed gives one answer, on any number of workers.
	Seed uint64
	// Workers limits the goroutines. The default is one for each core.
	Workers int
	// Confidence is the level of confidence intervals. The default is 0.95.
	Confidence float64
	// Progress is told of work done, from one goroutine at a time. The total may grow,
	// and the count starts again with each solve of a question that takes several.
	Progress func(done, total int)
}

func (o *Options) internal() solve.Options {
	if o == nil {
		return solve.Options{}
	}
	return solve.Options{Method: solve.Method(o.Method), Options: risk.Options{
		Tolerance: o.Tolerance, Paths: o.Paths, Seed: o.Seed, Workers: o.Workers, Confidence: o.Confidence, Progress: o.Progress,
	}}
}

// Probability returns the probability of ruin by the horizon, starting from the capital.
// The horizon is a time, a whole number of periods for a [model.Periodic], or [Forever].
func Probability(ctx context.Context, m model.Model, capital, horizon float64, o *Options) (model.Estimate, error) {
	return estimate(ctx, m, o, 1, func(ctx context.Context, p solve.Problem) (model.Estimate, error) {
		return p.Probability(ctx, capital, horizon)
	})
}

// Table returns [Probability] for every capital and horizon, given in any order, at about the cost of one.
func Table(ctx context.Context, m model.Model, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return solve.Probabilities(compiled(m, o, func(ctx context.Context, p solve.Problem) (*model.Grid, error) {
		return p.Table(ctx, p.Methods(), capitals, horizons)
	})).Answer(ctx, o.internal())
}

// Bound returns the tightest proven upper bound on ultimate ruin that package lundberg has.
// Heavy-tailed claims have none unless the surplus earns a return, and the error then matches [lundberg.ErrNoCoefficient].
func Bound(m model.Model, capital float64) (float64, error) { return lundberg.Bound(m, capital) }

// Capital returns the least capital whose probability of ruin by the horizon is at most the target.
// For 99.5% survival the target is 0.005. Tolerance applies to the capital.
// If no capital is enough, the error matches [ErrUnreachable].
func Capital(ctx context.Context, m model.Model, target, horizon float64, o *Options) (model.Estimate, error) {
	return estimate(ctx, m, o, 0, func(ctx context.Context, p solve.Problem) (model.Estimate, error) {
		return search.Capital(ctx, p, target, horizon)
	})
}

// VaR returns the value at risk of a law: its quantile at p, such as 0.995.
// For a year's claims, that less the year's premium is the capital against ruin at the end of the year.
//
// Of the options it reads only Tolerance, unless the law holds a [dist.Net] that can only be simulated.
// It then reads Paths, Seed and Confidence too, and the answer is a confidence interval. So it is for a [dist.Dependent], which needs no Paths.
func VaR(ctx context.Context, l dist.Law, p float64, o *Options) (model.Estimate, error) {
	return solve.Measure{Computed: tail.VaR, Simulated: simulation.VaR}.Of(ctx, l, p, o.internal())
}

// TVaR returns the tail value at risk of a law: the mean of its quantiles above p, also called the expected shortfall.
// It reads the options that [VaR] does. For a law with an infinite mean, or a simulated one with an infinite variance, the error matches [ErrUnsupported].
func TVaR(ctx context.Context, l dist.Law, p float64, o *Options) (model.Estimate, error) {
	return solve.Measure{Computed: tail.TVaR, Simulated: simulation.TVaR}.Of(ctx, l, p, o.internal())
}

// Exceedance returns the loss at each return period: the amount that the law exceeds once in that many periods on average.
// At the return period T that is [VaR] at 1 − 1/T, and it reads the same options. The return periods are above 1, and may come in any order.
// They share their work, so a whole curve costs little more than one point.
//
// For a table of [dist.Events], a [dist.Largest] gives the occurrence curve, and a [dist.Compound] or a [dist.Net] the aggregate one.
// If the context ends, it returns the first losses, as far as it has got. Under a copula it then returns none.
func Exceedance(ctx context.Context, l dist.Law, returnPeriods []float64, o *Options) ([]model.Estimate, error) {
	return solve.Measure{Computed: tail.VaR, Simulated: simulation.VaR}.ForReturnPeriods(ctx, l, returnPeriods, o.internal())
}

// Allocate returns each line's share of the [TVaR] of a [dist.Sum] or a [dist.Dependent]: its mean over the worst 1 − p of the total's outcomes.
// The shares come in the order of the lines, and add up to TVaR. An atom of the total at its quantile counts in proportion.
// A line's share less its mean is the capital that it needs within the whole.
//
// Tolerance applies to each share, or to a hundredth of TVaR if that is larger. Under a copula the shares are confidence intervals.
// For a Sum, Lower and Upper are the line's mean and its own TVaR, and Error gives the accuracy.
func Allocate(ctx context.Context, l dist.Law, p float64, o *Options) ([]model.Estimate, error) {
	return solve.Allocate(ctx, l, p, o.internal())
}

// Premium returns the least premium at which the probability of ruin by the horizon, from the capital, is at most the target.
//
// For a [model.Continuous] it is the PremiumRate, on top of any Income. For a [model.Periodic] it is the premium
// for one period; a random premium keeps its shape and is scaled, and the answer is its long-run mean.
// All the premiums of a [model.Plan] or of [model.Regimes] are scaled alike. The answer is the mean premium of
// the plan's first period, or the regimes' long-run mean.
// If no premium is enough, the error matches [ErrUnreachable].
func Premium(ctx context.Context, m model.Model, target, capital, horizon float64, o *Options) (model.Estimate, error) {
	return estimate(ctx, m, o, 0, func(ctx context.Context, p solve.Problem) (model.Estimate, error) {
		return search.Premium(ctx, p, target, capital, horizon)
	})
}

// Dividends returns the expected present value of the dividends that are paid until ruin or the horizon, which may be [Forever].
// Money paid at the time t is worth exp(−discount × t). Any capital above the barrier is paid at once, and counts in full.
func Dividends(ctx context.Context, m model.Dividends, discount, capital, horizon float64, o *Options) (model.Estimate, error) {
	return estimate(ctx, m, o, 0, func(ctx context.Context, p solve.Problem) (model.Estimate, error) {
		return p.Dividends(ctx, discount, capital, horizon)
	})
}

// BestBarrier returns the barrier at which [Dividends] to the horizon [Forever] are worth most, and what they are worth.
// The discount must be positive. The barrier may be 0, and takes the place of any that the model has.
//
// The value may have several peaks. Under Poisson arrivals every barrier that could be best is scanned. For other models
// the scan ends where the value has fallen far, and the barrier is found to about 0.1%, or exactly where amounts lie on a lattice.
// If the context ends, it returns the best barrier tried so far.
func BestBarrier(ctx context.Context, m model.Model, discount, capital float64, o *Options) (barrier float64, dividends model.Estimate, err error) {
	found := false // later passes, which allow for the error of a dependent total, keep the barrier
	dividends, err = estimate(ctx, m, o, 0, func(ctx context.Context, p solve.Problem) (e model.Estimate, err error) {
		if found {
			return search.WithBarrier(ctx, p, barrier, discount, capital)
		}
		barrier, e, err = search.BestBarrier(ctx, p, discount, capital)
		found = true
		return e, err
	})
	if !fault.HasResult(err) {
		return 0, model.Estimate{}, err
	}
	return barrier, dividends, err
}

// GerberShiu returns the expected discounted penalty at ruin, for Poisson arrivals in a [model.Continuous] or a [model.Diffusion]:
//
//	E[exp(−discount × T) × penalty(surplus just before T, deficit at T); T < ∞],  where T is the time of ruin.
//
// Ruin by oscillation costs penalty(0, 0). The penalty is called from one goroutine. It may jump or be negative,
// but quadrature can miss a narrow spike, so no bounds are proven: Lower and Upper give only the sign, and Error the accuracy.
// If it panics or returns NaN the error matches [ErrInvalid], and if its mean is infinite, [ErrUnsupported].
func GerberShiu(ctx context.Context, m model.Model, penalty func(before, deficit float64) float64, discount, capital float64, o *Options) (model.Estimate, error) {
	return estimate(ctx, m, o, 0, func(ctx context.Context, p solve.Problem) (model.Estimate, error) {
		return p.GerberShiu(ctx, penalty, discount, capital)
	})
}

// A Retention is the outcome of keeping claims up to some level and reinsuring the rest.
type Retention struct {
	Level float64        `json:"level"` // a share for a quota share, an amount for excess of loss
	Ruin  model.Estimate `json:"ruin"`
	// Coefficient is the adjustment coefficient of the net model. It is 0 where there is none, and under a copula or Accounts.
	Coefficient float64 `json:"coefficient"`
}

// Retentions returns the probability of ruin and the adjustment coefficient, net of the treaty, at each level of retention.
// If the context ends, it returns the first levels, as far as it has got.
func Retentions(ctx context.Context, m model.Model, treaty model.Treaty, levels []float64, capital, horizon float64, o *Options) ([]Retention, error) {
	found, err := retentions(ctx, m, o, func(ctx context.Context, p solve.Problem) ([]search.Retention, error) {
		return search.Retentions(ctx, p, treaty, levels, capital, horizon)
	})
	var out []Retention
	for _, r := range found {
		out = append(out, Retention(r))
	}
	return out, err
}

// BestRetention returns the retention with the least probability of ruin, its level found to about 0.1%.
// Of equally safe levels it takes the highest. For the retention with the greatest adjustment coefficient,
// which needs no capital or horizon, see [lundberg.BestRetention].
// If the context ends, it returns the safest level tried so far.
func BestRetention(ctx context.Context, m model.Model, treaty model.Treaty, capital, horizon float64, o *Options) (Retention, error) {
	var levels []float64 // later passes, which allow for the error of a dependent total, keep the level
	found, err := retentions(ctx, m, o, func(ctx context.Context, p solve.Problem) ([]search.Retention, error) {
		if levels != nil {
			return search.Retentions(ctx, p, treaty, levels, capital, horizon)
		}
		best, err := search.BestRetention(ctx, p, treaty, capital, horizon)
		levels = []float64{best.Level}
		return []search.Retention{best}, err
	})
	if len(found) == 0 {
		return Retention{}, err
	}
	return Retention(found[0]), err
}

// Bootstrap returns the probability of ruin for the model that fit builds from the sample, with an interval for
// the uncertainty that comes from having only that sample. Fit is called, one call at a time, on the sample and on each resample.
//
// Lower and Upper are percentiles of the resampled probabilities, and Error is their standard deviation.
// A 95% interval needs at least 39 resamples; 999 is usual. No resample holds a claim larger than any seen,
// so the interval is too narrow where ruin hangs on the unseen tail.
// If the context ends, the interval is from the resamples so far, provided that they are enough for one.
func Bootstrap(ctx context.Context, sample []float64, fit func(sample []float64) model.Model, resamples int, capital, horizon float64, o *Options) (model.Estimate, error) {
	return search.Bootstrap{Sample: sample, Fit: fit, Resamples: resamples}.Probability(ctx, capital, horizon, o.internal())
}

// BootstrapCapital is [Bootstrap] for the answer of [Capital].
//
// A resample in which no capital meets the target ranks above all others. If such resamples reach into the interval,
// its Upper and its Error are the largest float64; otherwise Error leaves them out.
func BootstrapCapital(ctx context.Context, sample []float64, fit func(sample []float64) model.Model, resamples int, target, horizon float64, o *Options) (model.Estimate, error) {
	return search.Bootstrap{Sample: sample, Fit: fit, Resamples: resamples}.Capital(ctx, target, horizon, o.internal())
}
