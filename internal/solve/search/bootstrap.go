package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

const (
	maxResamples = 1_000_000
	// resampleTolerance is far below the sampling error of any real set of claims.
	resampleTolerance = 2e-3
)

// A Bootstrap is a sample of claims, and the way from such a sample to a model.
type Bootstrap struct {
	Sample    []float64
	Fit       func(sample []float64) model.Model
	Resamples int
}

func (b Bootstrap) check(confidence float64) error {
	needed := math.Ceil(2/(1-confidence) - 1 - 1e-9)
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

// Probability returns the estimate from the sample itself, with the percentile interval of its resamples.
func (b Bootstrap) Probability(ctx context.Context, capital, horizon float64, o solve.Options) (model.Estimate, error) {
	confidence := o.Confidence
	if confidence == 0 {
		confidence = 0.95
	}
	if err := fault.First(o.Check(), b.check(confidence)); err != nil {
		return model.Estimate{}, err
	}
	progress := o.Progress
	o.Progress = nil
	fitted, missed := probability(ctx, b.Fit(slices.Clone(b.Sample)), capital, horizon, o)
	if usable(missed) != nil {
		return model.Estimate{}, missed
	}
	each := o
	if each.Workers = 1; fitted.Kind != model.ConfidenceInterval {
		each.Tolerance = max(o.Tolerance, resampleTolerance)
	}
	var turn sync.Mutex // the caller's functions run one at a time
	inTurn := func(f func()) {
		turn.Lock()
		defer turn.Unlock()
		f()
	}
	values, done := make([]float64, b.Resamples), 0
	err := parallel.For(o.Workers, b.Resamples, func(i int) error {
		var m model.Model
		sample := b.resample(o.Seed, i)
		inTurn(func() { m = b.Fit(sample) })
		e, err := probability(ctx, m, capital, horizon, each)
		if values[i] = e.Value; progress != nil {
			inTurn(func() { done++; progress(done, b.Resamples) })
		}
		return fault.In("a resample", usable(err))
	})
	if err != nil {
		return model.Estimate{}, err
	}
	slices.Sort(values)
	outside := max(int(float64(b.Resamples+1)*(1-confidence)/2+1e-9), 1) - 1
	return model.Estimate{
		Value: fitted.Value, Error: math.Hypot(stat.StdDev(values, nil), fitted.Error),
		Lower: min(values[outside], fitted.Value), Upper: max(values[b.Resamples-1-outside], fitted.Value),
		Kind: model.ConfidenceInterval, Confidence: confidence, Method: "bootstrap of " + fitted.Method,
	}, missed
}

func (b Bootstrap) resample(seed uint64, index int) []float64 {
	random := rand.New(rand.NewPCG(seed, uint64(index+1)*0x9e3779b97f4a7c15))
	sample := make([]float64, len(b.Sample))
	for i := range sample {
		sample[i] = b.Sample[random.IntN(len(sample))]
	}
	return sample
}

func probability(ctx context.Context, m model.Model, capital, horizon float64, o solve.Options) (model.Estimate, error) {
	p, err := solve.New(m, o)
	if err != nil {
		return model.Estimate{}, err
	}
	return p.Probability(ctx, capital, horizon)
}
