package recursion

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// A random return multiplies the surplus, and so adds to its logarithm. This file reads a table at nodes that are evenly spaced
// in the logarithm, convolves there, and reads the result back. Ruin that falls as a power needs tables too long for a band,
// whose size is their square.

// pollEvery is how many values of a law are found between two looks at the context: about a millisecond of work.
const pollEvery = 4096

// growsInLogarithms reports whether a problem's random returns take a returnStage, and not a band.
// Its FFT cannot be tilted and it knows no chains, so a model.Periodic with ordinary interest keeps the band.
func growsInLogarithms(p *lattice.Problem) bool { return p.Regimes != nil }

// A returnShape is what the nodes of a returnStage depend on.
type returnShape struct {
	least, most float64 // the range of 1 + I
	volatility  float64 // of its logarithm
	scale       float64 // of the problem
	invested    float64 // the most that accounts invest beside the surplus, in any regime
}

func newReturnShape(problem *lattice.Problem, p *risk.Periodic) *returnShape {
	const (
		deviation = 0.16 // the tail of a normal law past one
		farthest  = 1e9  // a factor that takes every point past the end, and whose inverse takes it to the first cell
	)
	growth := p.Growth()
	within := func(factor float64) float64 { return min(max(factor, 1/farthest), farthest) }
	invested := 0.0
	for _, other := range problem.Periods {
		invested = max(invested, other.Terms.Invested)
	}
	return &returnShape{
		least: within(growth.Quantile(lattice.NegligibleLoss)), most: within(growth.Above(negligibleRate)),
		volatility: math.Log(within(growth.Above(deviation))/within(growth.Quantile(deviation))) / 2, scale: problem.Scale, invested: invested,
	}
}

// growthLaw is the same for periods that share their law of interest.
func growthLaw(p *risk.Periodic) *law.Law {
	if p.Return != nil {
		return p.Return
	}
	return p.Interest.Law
}

// spacing returns the step in the logarithm, for a lattice of the given step.
// The nodes then resolve the volatility as the lattice does the claims, and a surplus of some scales as finely as the lattice.
// Reserves put the surplus where the nodes lie further apart. They may then be two points apart in the middle, and an eighth of one in a bound.
func (g *returnShape) spacing(step float64, side lattice.Side) float64 {
	const least, scales, scalesInBound = 0.01, 4, 16
	if side != lattice.Middle {
		return step / (scalesInBound*g.scale + 8*g.invested)
	}
	return step / max(g.scale/max(2*g.volatility, least), scales*g.scale, g.invested/2)
}

// cost returns the rough nanoseconds of one period's interest, on the surplus and its own invested amount.
func (g *returnShape) cost(length, step, own float64, direct bool) float64 {
	spacing := g.spacing(step, lattice.Middle)
	nodes, taps := math.Log1p(length/max(own/step, 0.5))/spacing, math.Log(g.most/g.least)/spacing+1
	if !(nodes+taps <= lattice.MaxPoints/8) { // the bounds take several times as many
		return math.Inf(1)
	}
	return 5*(length+nodes+taps) + conv.Cost(int(nodes), int(taps), direct)
}

// A returnStage lets the surplus of a table with one state grow by a random factor.
type returnStage struct {
	toNodes, toPoints *band
	filter            *conv.Filter
	taps              int
	before, after     []float64 // at the nodes
	fromZero          bool      // the point 0 stands for no surplus at all
}

// newReturnStage counts nodes and factors in steps of the logarithm. Node 0 is at what accounts invest, or at the middle of the first cell.
// The caller holds the lock of the cache.
func (b periodBuilder) newReturnStage(ctx context.Context, p *risk.Periodic) (*returnStage, error) {
	g := newReturnShape(b.problem, p)
	spacing := g.spacing(b.Step, b.Side)
	// Direct sums cost the square of the nodes. Where that is slow, a bound gets only twice those of the middle, by which its cost was judged.
	const slow = 1e7 // nanoseconds for one period
	if b.directTaps > 0 && conv.Cost(int(math.Log(2*float64(b.length))/spacing), int(math.Log(g.most/g.least)/spacing), true) > slow {
		spacing = max(spacing, g.spacing(b.Step, lattice.Middle)/2)
	}
	lowest, highest := math.Floor(math.Log(g.least)/spacing), math.Ceil(math.Log(g.most)/spacing)
	masses := b.growths.masses[growthLaw(p)]
	if masses == nil {
		if masses = factorMasses(ctx, p.Growth(), b.Side, lowest, highest, spacing); masses == nil {
			return nil, ctx.Err()
		}
		slices.Reverse(masses)
		b.growths.masses[growthLaw(p)] = masses
	}
	invested, released, place := p.Terms.Invested/b.Step, p.Terms.Released/b.Step, b.Side.Place()
	origin := max(invested, 0.5)
	nodes := int(math.Log((float64(b.length)+invested)/origin)/spacing) + 2*refine.StencilSize
	s := &returnStage{taps: len(masses), before: make([]float64, nodes+len(masses)-1), after: make([]float64, nodes)}
	s.fromZero, b.conv.Direct = b.Side == lattice.Above && invested < origin, b.directTaps > 0
	s.filter = conv.NewFilter(masses, b.conv)
	s.toNodes = readingAt(len(s.before), b.length, b.Side, func(node int) float64 {
		return max(origin*math.Exp((float64(node)+lowest)*spacing)-released, 0) - place
	})
	s.toPoints = readingAt(b.length, nodes, b.Side, func(point int) float64 {
		return math.Log(max((float64(point)+place+invested)/origin, 1)) / spacing
	})
	return s, nil
}

// factorMasses rounds a factor to the powers of e^spacing from lowest to highest: in the middle so as to keep its mean, and otherwise to the side.
// It returns nil if the context ends.
func factorMasses(ctx context.Context, growth *law.Law, side lattice.Side, lowest, highest, spacing float64) []float64 {
	const rare = 1e-9 // below which a mean of the survival function has too few digits left for its complement
	masses, reached := make([]float64, int(highest-lowest)+1), 0.0
	for k := range masses {
		if k%pollEvery == pollEvery-1 && ctx.Err() != nil {
			return nil
		}
		from, to := math.Exp((lowest+float64(k))*spacing), math.Exp((lowest+float64(k+1))*spacing)
		var upTo float64
		switch {
		case k == len(masses)-1:
			upTo = 1
		case side == lattice.Above:
			upTo = growth.CDF(to)
		case side == lattice.Below:
			upTo = growth.CDF(from * (1 - 2*law.Slack))
		default:
			if upTo = growth.CDF((from + to) / 2); growth.CDF(to) > rare {
				upTo = 1 - growth.Layer(from, to)/(to-from)
			}
		}
		upTo = min(max(upTo, reached), 1)
		masses[k], reached = upTo-reached, upTo
	}
	return masses
}

// readingAt returns the band that reads a table of the given length at so many positions. In the middle it interpolates,
// and otherwise it takes the next point in the side's own direction.
func readingAt(rows, length int, side lattice.Side, position func(row int) float64) *band {
	b := &band{first: make([]int, rows), bounds: make([]int, rows+1), rest: make([]float64, rows)}
	for row := range rows {
		switch at := position(row); {
		case at > float64(length-1):
			b.rest[row] = 1
		case side == lattice.Above:
			b.first[row], b.weights = int(at), append(b.weights, 1)
		case side == lattice.Below:
			b.first[row], b.weights = int(math.Ceil(max(at, 0))), append(b.weights, 1)
		default:
			s := refine.StencilAround(at, 0).Before(length)
			weights := s.Weights()
			b.first[row], b.weights = s.First, append(b.weights, weights[:]...)
		}
		b.bounds[row+1] = len(b.weights)
	}
	return b
}

func (s *returnStage) apply(ctx context.Context, dst, src *valueTable) error {
	clear(s.before)
	s.toNodes.add(s.before, 0, len(s.before), 1, src.row(0), src.beyond(0))
	noise, err := s.filter.Apply(ctx, s.after, s.before, s.taps-1)
	out := dst.row(0)
	clear(out)
	if s.toPoints.add(out, 0, len(out), 1, s.after, 0); s.fromZero {
		out[0] = src.row(0)[0]
	}
	dst.noise[0] = src.noise[0] + noise
	return err
}
