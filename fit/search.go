package fit

import (
	"context"
	"math"
	"slices"
)

// A summit is the most likely law that a search has found, in a family or among its limits.
type summit struct {
	t      []float64 // of the best law within the family
	height float64   // its log-likelihood
	limit  *noMaximum
}

// search finds the highest peak of the family's likelihood at the given points, or the limit that is higher still.
func (f family) search(ctx context.Context, s *sample, points terms) (summit, error) {
	const (
		// A peak this far above every limit is well marked, and is taken to be the only one. One standard error is worth 0.5.
		clearLead = 10
		// Further searches start this far along each coordinate, which changes a parameter about twentyfold.
		stride = 3
		// Heights closer than this for each loss differ only by the search's tolerance.
		tie = 1e-9
	)
	within := points.surface(len(f.names), f.at, s)
	t, err := within.maximize(ctx, make([]float64, within.dimension))
	if err != nil {
		return summit{}, err
	}
	best, edge := summit{t, within.height(t), f.at(t, s).limit}, summit{height: math.Inf(-1)}
	for _, l := range f.limits {
		beyond := points.surface(l.dimension, l.at, s)
		if t, err = beyond.maximize(ctx, make([]float64, l.dimension)); err != nil {
			return summit{}, err
		}
		if height := beyond.height(t); height > edge.height+tie*within.observations {
			edge = summit{height: height, limit: l.why}
		}
	}
	// A climb towards a limit can end so far out that its height is rounding noise. The limit's own height is sure.
	trusted := func(p summit) float64 {
		if slices.ContainsFunc(f.limits, func(l limit) bool { return l.why == p.limit }) {
			return min(p.height, edge.height)
		}
		return p.height
	}
	if trusted(best) > edge.height+clearLead {
		return best, nil
	}
	for i := range 2 * within.dimension {
		start := make([]float64, within.dimension)
		start[i/2] = stride * float64(1-i%2*2)
		if t, err = within.maximize(ctx, start); err != nil {
			return summit{}, err
		}
		if next := (summit{t, within.height(t), f.at(t, s).limit}); trusted(next) > trusted(best)+tie*within.observations {
			best = next
		}
	}
	if edge.height > trusted(best)-tie*within.observations {
		best.limit = edge.limit
	}
	return best, nil
}

// surface returns the log-likelihood of the laws that the function gives.
func (t terms) surface(dimension int, at func([]float64, *sample) candidate, s *sample) surface {
	uncensored := sum(t.exact, func(float64) float64 { return 1 })
	return surface{dimension, uncensored, func(coordinates []float64) float64 { return t.logLikelihood(at(coordinates, s)) }}
}
