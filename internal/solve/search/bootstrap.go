package search

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

const (
	maxResamples = 1_000_000
	// The errors that a resample may state are far below the sampling error of any real set of claims, which is several times
	// as large for a probability as for a capital.
	probabilityTolerance, capitalTolerance = 1e-2, 2e-3
)

// A Bootstrap is a sample of claims, and the way from such a sample to a model.
type Bootstrap struct {
	Sample    []float64
	Fit       func(sample []float64) model.Model
	Resamples int
}

// leastResamples returns how many it takes for the least and the greatest to be an interval of the given confidence.
// The 1e-9 here and below keeps a whole number from being rounded to the next.
func leastResamples(confidence float64) float64 { return math.Ceil(2/(1-confidence) - 1 - 1e-9) }

func (b Bootstrap) check(confidence float64) error {
	needed := leastResamples(confidence)
	switch {
	case len(b.Sample) < 2:
		return fault.Invalidf("sample has %d claims; give at least 2", len(b.Sample))
	case b.Fit == nil:
		return fault.Invalidf("fit is nil; give a function that builds the model from a sample")
	case b.Resamples > maxResamples:
		return fault.TooLargef("%d resamples are past the limit of %d", b.Resamples, maxResamples)
	case float64(b.Resamples) < needed:
		return fault.Invalidf("resamples is %d; an interval of confidence %v needs at least %.0f", b.Resamples, confidence, needed)
	}
	return fault.Each("sample", b.Sample, fault.NonNegative)
}

// A statistic is what a bootstrap asks of each model.
type statistic func(context.Context, solve.Problem) (model.Estimate, error)

// Probability bootstraps the probability of ruin.
func (b Bootstrap) Probability(ctx context.Context, capital, horizon float64, o solve.Options) (model.Estimate, error) {
	return b.estimate(ctx, o, probabilityTolerance, func(ctx context.Context, p solve.Problem) (model.Estimate, error) {
		return p.Probability(ctx, capital, horizon)
	})
}

// Capital bootstraps the least capital that meets a target.
func (b Bootstrap) Capital(ctx context.Context, target, horizon float64, o solve.Options) (model.Estimate, error) {
	return b.estimate(ctx, o, capitalTolerance, func(ctx context.Context, p solve.Problem) (model.Estimate, error) {
		return Capital(ctx, p, target, horizon)
	})
}

func (s statistic) of(ctx context.Context, m model.Model, o solve.Options, request accuracy.Request) (model.Estimate, error) {
	ctx = o.FirstRun(0).In(ctx) // the error of a dependent total counts once, in the statistic of the sample itself
	p, err := solve.New(ctx, m, o)
	if err != nil {
		return model.Estimate{}, err
	}
	return s(ctx, p.Within(request))
}

// estimate returns the statistic of the sample itself, with the percentile interval of its resamples.
// If the context ends, that interval is from the resamples before the first unfinished one, if they are enough.
func (b Bootstrap) estimate(ctx context.Context, o solve.Options, tolerance float64, s statistic) (model.Estimate, error) {
	confidence := cmp.Or(o.Confidence, 0.95)
	if err := fault.First(o.Check(), b.check(confidence)); err != nil {
		return model.Estimate{}, err
	}
	quiet := o
	quiet.Progress = nil
	whole := b.Fit(slices.Clone(b.Sample))
	fitted, missed := solve.One(func(ctx context.Context) (model.Estimate, error) {
		p, err := solve.New(ctx, whole, quiet)
		if err != nil {
			return model.Estimate{}, err
		}
		return s(ctx, p.Within(p.Accuracy.WithoutBounds()))
	}).Answer(ctx, quiet)
	if usable(missed) != nil {
		return model.Estimate{}, fault.WithoutResult(missed)
	}
	values, err := b.replicate(ctx, o, tolerance, s)
	if err != nil && (fault.Ended(err) == nil || float64(len(values)) < leastResamples(confidence)) {
		return model.Estimate{}, fault.WithoutResult(err)
	}
	slices.Sort(values)
	outside := max(int(float64(len(values)+1)*(1-confidence)/2+1e-9), 1) - 1
	lower, upper := values[outside], values[len(values)-1-outside]
	finite, _ := slices.BinarySearch(values, unreachable)
	off := math.Hypot(stat.StdDev(values[:finite], nil), fitted.Error)
	if upper == unreachable {
		off = unreachable
	}
	return model.Estimate{
		Value: fitted.Value, Error: off, Lower: min(lower, fitted.Value), Upper: max(upper, fitted.Value),
		Kind: model.ConfidenceInterval, Confidence: confidence, Method: "bootstrap of " + fitted.Method,
	}, fault.First(fault.WithResult(err), missed)
}

// unreachable stands for the capital of a resample in which none meets the target.
const unreachable = math.MaxFloat64

// replicate returns the statistic of each resample in turn, up to the first that fails.
func (b Bootstrap) replicate(ctx context.Context, o solve.Options, tolerance float64, s statistic) ([]float64, error) {
	each := o
	each.Workers, each.Progress = 1, nil
	request := o.Request().Loosened(tolerance).WithoutBounds().Quick()
	var turn sync.Mutex // the caller's functions run one at a time
	inTurn := func(f func()) {
		turn.Lock()
		defer turn.Unlock()
		f()
	}
	values, done := slices.Repeat([]float64{math.NaN()}, b.Resamples), 0
	err := parallel.For(o.Workers, b.Resamples, func(i int) error {
		var m model.Model
		sample := b.resample(o.Seed, i)
		inTurn(func() { m = b.Fit(sample) })
		e, err := s.of(ctx, m, each, request)
		if errors.Is(err, fault.ErrUnreachable) {
			e.Value = unreachable
		} else if usable(err) != nil {
			return fault.In("a resample", err)
		}
		if values[i] = e.Value; o.Progress != nil {
			inTurn(func() { done++; o.Progress(done, b.Resamples) })
		}
		return nil
	})
	if err != nil {
		values = values[:slices.IndexFunc(values, math.IsNaN)]
	}
	return values, err
}

func (b Bootstrap) resample(seed uint64, index int) []float64 {
	random := rand.New(rand.NewPCG(seed, uint64(index+1)*0x9e3779b97f4a7c15))
	sample := make([]float64, len(b.Sample))
	for i := range sample {
		sample[i] = b.Sample[random.IntN(len(sample))]
	}
	return sample
}
