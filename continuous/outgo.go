package continuous

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
)

// outgo is the scheme for premiums that are nil or tiny beside the capital. Ruin is then more likely than
// that the total claims exceed capital and premiums together, and less likely than that they exceed the capital.
type outgo struct {
	classical
	natural float64
	workers int
}

func (outgo) name() string { return "total claims on lattices" }

func (outgo) suits(lead, c *cell) bool {
	return c.horizon == lead.horizon && c.capital >= lead.capital/4
}

func (s outgo) coarsest(lead *cell) float64 {
	return alignedStep(s.natural, max(lead.capital, 1/maxAmount)/64)
}

func (s outgo) cost(g grid, lead *cell) float64 {
	points := max(lead.capital, 1/maxAmount) / g.step
	convolutions := 16 + 2*math.Log2(1+min(s.rate*lead.horizon, maxAmount))
	switch {
	case points > maxPoints:
		return math.Inf(1)
	case g.direct:
		return s.claims.DiscretizeCost(g.step, points) + convolutions*points*points/10
	}
	return s.claims.DiscretizeCost(g.step, points) + 2*sweepCost(convolutions, points)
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
	return untilt(e.tailNoise+underflow, e.logMGF-e.tilt*float64(point))
}

func (e excess) rounding(value float64) float64 {
	return value*roundoff*(256+16*min(e.count, float64(len(e.tail)))+16*depthOf(value)) + underflow
}

func (s outgo) excess(ctx context.Context, g grid, rounding law.Rounding, lead *cell) (excess, error) {
	top := (lead.capital + s.premium*lead.horizon) / g.step
	points := int(top) + stencilSize + 1
	claims, err := s.claims.Discretize(ctx, g.step, points, rounding)
	if err != nil {
		return excess{}, err
	}
	arrivals := newStream(claims, min(s.rate*lead.horizon, maxAmount))
	e := excess{count: arrivals.count}
	e.tilt = chernoffTilt(func(tilt float64) float64 { return arrivals.count*arrivals.gain(tilt) - tilt*top }, arrivals.maxTilt())
	e.total, err = arrivals.total(ctx, points, e.tilt, g.options(s.workers))
	return e, err
}

func (s outgo) read(ctx context.Context, g grid, cells []*cell) error {
	lead := cells[len(cells)-1]
	e, err := s.excess(ctx, g, law.Split, lead)
	if err != nil {
		return err
	}
	premiums, skew, atoms, grain := s.premium*lead.horizon, s.skew(g.step), s.claims.HasAtoms(true), s.claims.Span()/g.step
	for _, c := range cells {
		switch {
		case c.horizon != lead.horizon:
			c.reading = reading{slack: math.Inf(1)}
		case c.capital == 0:
			value := -math.Expm1(-s.rate * c.horizon * s.claims.Survival(0))
			c.reading = reading{value: value, residual: e.rounding(value)}
		default:
			// The chance of exceeding k steps stands for the middle of the step that follows.
			at := stencilAt(c.capital/g.step-0.5, 0)
			most, least := at.falling(e.at), stencilAt((c.capital+premiums)/g.step-0.5, 0).falling(e.at)
			c.reading = reading{
				value: (most + least) / 2, slack: jump(e, c.capital/g.step, atoms, grain), skew: skew,
				noise: 4 * e.noiseAt(at.first), residual: math.Abs(most-least)/2 + e.rounding(most),
			}
		}
	}
	return ctx.Err()
}

// jump returns the size of any jump that the total's law has near a position, as atoms among the claims cause.
// Every lattice would agree on the middle of one. It takes third differences, which are tiny where the law is smooth.
// Claims on a finer lattice than this, whose step is grain, make a stair that only its slope gives away.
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
	for k := max(int(position)-3, 0); k <= int(position); k++ {
		largest = max(largest, math.Abs(e.at(k)-3*e.at(k+1)+3*e.at(k+2)-e.at(k+3)))
	}
	return largest
}

func (s outgo) bound(ctx context.Context, g grid, cells []*cell) error {
	lead := cells[len(cells)-1]
	for _, rounding := range []law.Rounding{law.Down, law.Up} {
		e, err := s.excess(ctx, g, rounding, lead)
		if err != nil {
			return err
		}
		for _, c := range cells {
			funds := c.capital
			if rounding == law.Down {
				funds += s.premium * c.horizon
			}
			point := int(law.Floor(funds / g.step))
			c.setBound(rounding, e.at(point), e.noiseAt(point)+e.rounding(e.at(point)))
		}
	}
	return nil
}
