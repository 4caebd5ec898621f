package finitetime

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/classical"
	"github.com/goruin/ruin/internal/numeric/refine"
)

// aggregate is the scheme for premiums that are nil or tiny beside the capital. Ruin is then more likely than
// that the total claims exceed capital and premiums together, and less likely than that they exceed the capital.
type aggregate struct{ classical.Model }

func (aggregate) Name() string { return "total claims on lattices" }

func (aggregate) Suits(lead, c *classical.Cell) bool {
	return c.Horizon == lead.Horizon && c.Capital >= lead.Capital/4
}

func (s aggregate) Coarsest(lead *classical.Cell) float64 {
	return s.AlignedStep(max(lead.Capital, 1/classical.MaxAmount) / 64)
}

func (s aggregate) Cost(g classical.Grid, lead *classical.Cell) float64 {
	points := max(lead.Capital, 1/classical.MaxAmount) / g.Step
	convolutions := 16 + 2*math.Log2(1+min(s.Rate*lead.Horizon, classical.MaxAmount))
	switch {
	case points > classical.MaxPoints:
		return math.Inf(1)
	case g.Direct:
		return s.Claims.DiscretizeCost(g.Step, points) + convolutions*points*points/10
	}
	return s.Claims.DiscretizeCost(g.Step, points) + 2*recursionCost(convolutions, points)
}

// An excess is the chance that the total claims up to one horizon exceed each point of a lattice.
type excess struct {
	total
	tilt, count float64
}

func (e excess) at(point int) float64 {
	return min(untilt(e.tail[point], e.logMGF-e.tilt*float64(point)), 1)
}

func (e excess) noiseAt(point int) float64 {
	return untilt(e.tailNoise+method.Underflow, e.logMGF-e.tilt*float64(point))
}

func (e excess) rounding(value float64) float64 {
	return value*method.Roundoff*(256+16*min(e.count, float64(len(e.tail)))+16*method.Depth(value)) + method.Underflow
}

func (s aggregate) excess(ctx context.Context, g classical.Grid, rounding law.Rounding, lead *classical.Cell) (excess, error) {
	top := (lead.Capital + s.Premium*lead.Horizon) / g.Step
	points := int(top) + refine.StencilSize + 1
	claims, err := s.Claims.Discretize(ctx, g.Step, points, rounding)
	if err != nil {
		return excess{}, err
	}
	arrivals := newStream(claims, min(s.Rate*lead.Horizon, classical.MaxAmount))
	e := excess{count: arrivals.count}
	e.tilt = chernoffTilt(func(tilt float64) float64 { return arrivals.count*arrivals.gain(tilt) - tilt*top }, arrivals.maxTilt())
	e.total, err = arrivals.total(ctx, points, e.tilt, g.Options)
	return e, err
}

func (s aggregate) Read(ctx context.Context, g classical.Grid, cells []*classical.Cell) error {
	lead := cells[len(cells)-1]
	e, err := s.excess(ctx, g, law.Split, lead)
	if err != nil {
		return err
	}
	premiums, skew, atoms, grain := s.Premium*lead.Horizon, s.Skew(g.Step), s.SeesAtoms(g.Step), s.Claims.Span()/g.Step
	for _, c := range cells {
		switch {
		case c.Horizon != lead.Horizon:
			c.Reading = refine.Reading{Roughness: math.Inf(1)}
		case c.Capital == 0:
			value := -math.Expm1(-s.Rate * c.Horizon * s.Claims.Survival(0))
			c.Reading = refine.Reading{Value: value, Residual: e.rounding(value)}
		default:
			// The chance of exceeding k steps stands for the middle of the step that follows.
			at := refine.StencilAt(c.Capital/g.Step-0.5, 0)
			most, least := at.Falling(e.at), refine.StencilAt((c.Capital+premiums)/g.Step-0.5, 0).Falling(e.at)
			c.Reading = refine.Reading{
				Value: (most + least) / 2, Roughness: jump(e, c.Capital/g.Step, atoms, grain), Skew: skew,
				Noise: refine.StencilGain * e.noiseAt(at.First), Residual: math.Abs(most-least)/2 + e.rounding(most),
			}
		}
	}
	return ctx.Err()
}

// jump returns the size of any jump that the total's law has near a position, as atoms among the claims cause.
// Every lattice would agree on the middle of one. Claims on a finer lattice than this,
// whose step is grain, make jumps that only the slope gives away.
func jump(e excess, position float64, atoms bool, grain float64) float64 {
	if position < 1 {
		return math.Inf(1)
	}
	if !atoms {
		return 0
	}
	largest := 0.0
	if grain < 1 {
		largest = grain * math.Abs(e.at(int(position)-1)-e.at(int(position)))
	}
	var around [refine.StencilSize + 1]float64
	for i := range around {
		around[i] = e.at(max(int(position)-refine.StencilSize/2, 0) + i)
	}
	return max(largest, refine.Roughness(around[:], 1))
}

func (s aggregate) Bound(ctx context.Context, g classical.Grid, rounding law.Rounding, cells []*classical.Cell) error {
	lead := cells[len(cells)-1]
	e, err := s.excess(ctx, g, rounding, lead)
	if err != nil {
		return err
	}
	for _, c := range cells {
		funds := c.Capital
		if rounding == law.Down {
			funds += s.Premium * c.Horizon
		}
		point := int(law.Floor(funds / g.Step))
		c.SetBound(rounding, e.at(point), e.noiseAt(point)+e.rounding(e.at(point)))
	}
	return nil
}
