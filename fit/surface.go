package fit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// A surface is a log-likelihood over coordinates in which a step of 1 is a large change of the law.
type surface struct {
	dimension     int
	observations  float64
	logLikelihood func(t []float64) float64
}

// cost is what is minimised. It is per observation, so that one tolerance serves all samples.
func (s surface) cost(t []float64) float64 {
	if height := s.logLikelihood(t); !math.IsNaN(height) && !math.IsInf(height, 0) {
		return -height / s.observations
	}
	return math.Inf(1)
}

// height is the log-likelihood, or −Inf for an impossible law.
func (s surface) height(t []float64) float64 { return -s.cost(t) * s.observations }

// maximize climbs from t by the Nelder–Mead method, which needs no derivatives and steps back from impossible laws.
// Its simplex can collapse on a ridge, so it starts again until that gains nothing.
func (s surface) maximize(ctx context.Context, t []float64) ([]float64, error) {
	const (
		rounding      = 1e-14 // of the cost
		noGain        = 1e-10
		patience      = 15 // steps without progress, for each coordinate
		maxSteps      = 1000
		maxStarts     = 10
		simplexLength = 0.25
	)
	problem := optimize.Problem{Func: s.cost, Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() }}
	cost := s.cost(t)
	for start := 0; start < maxStarts && !math.IsInf(cost, 1); start++ {
		settings := &optimize.Settings{
			MajorIterations: maxSteps,
			Converger:       &optimize.FunctionConverge{Absolute: rounding, Iterations: patience * (s.dimension + 1)},
		}
		found, err := optimize.Minimize(problem, t, settings, &optimize.NelderMead{SimplexSize: simplexLength})
		if err != nil {
			return nil, err
		}
		gain := cost - found.F
		if t, cost = found.X, found.F; gain < noGain {
			break
		}
	}
	return t, ctx.Err()
}

// parameters checks that t is a peak, and returns the parameters there.
// Their standard errors are from the observed information, carried over from the coordinates by the delta method.
func (s surface) parameters(t []float64, names []string, values func(t []float64) []float64) ([]Parameter, error) {
	const (
		step      = 2e-4 // balances rounding against truncation in a second difference
		maxOffset = 0.1  // from the peak, in standard errors
		plateau   = 1e4  // the deviation of t at which the curvature is lost in the rounding of that difference
	)
	var curvature mat.SymDense
	fd.Hessian(&curvature, s.cost, t, &fd.Settings{Formula: fd.Central, Step: step})
	notPeak := &noMaximum{"the data leave a parameter undetermined", "fit a family with fewer, or use more data"}
	var cholesky mat.Cholesky
	if total := mat.Sum(&curvature); math.IsNaN(total) || math.IsInf(total, 0) || !cholesky.Factorize(&curvature) {
		return nil, notPeak
	}
	var root mat.TriDense // times its transpose, the covariance of t from one observation
	if root.InverseTri(cholesky.RawU()) != nil {
		return nil, notPeak
	}
	deviation := func(f func(t []float64) float64) float64 {
		var scaled mat.VecDense
		scaled.MulVec(root.T(), mat.NewVecDense(len(t), fd.Gradient(nil, f, t, &fd.Settings{Formula: fd.Central})))
		return floats.Norm(scaled.RawVector().Data, 2)
	}

	if !(deviation(s.cost)*math.Sqrt(s.observations) < maxOffset) || mat.Norm(&root, 2) > plateau {
		return nil, notPeak
	}
	parameters := make([]Parameter, len(names))
	for i, name := range names {
		value := func(t []float64) float64 { return values(t)[i] }
		parameters[i] = Parameter{name, value(t), deviation(value) / math.Sqrt(s.observations)}
	}
	return parameters, nil
}
