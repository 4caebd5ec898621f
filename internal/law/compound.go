package law

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/internal/fault"
)

// Compound is the total of Poisson(Rate) many draws from Size. Rate is positive and Size is not always 0.
type Compound struct {
	Rate float64
	Size *Law

	span     float64
	far      func() float64 // a total whose chance of being exceeded is below the range of a float64
	farClaim func() float64 // likewise, for one claim
	mu       sync.Mutex
	tables   map[tableKey]*totalTable
}

const (
	// cheapPanjerWork is the points × claim sizes that take a fraction of a second.
	cheapPanjerWork = 1e9
	maxTablePoints  = 1 << 22
)

// CompoundOf returns the law of the total of Poisson(rate) many draws from size.
func CompoundOf(rate float64, size *Law) *Law {
	if rate == 0 || size.Max() == 0 {
		return Point(0)
	}
	c := &Compound{Rate: rate, Size: size, span: size.Span(), tables: map[tableKey]*totalTable{}}
	c.far = sync.OnceValue(func() float64 {
		far, scale := inf, size.TypicalSize()
		for t := min(0.99*c.MGFLimit(), 64/scale); t*scale*math.Sqrt(1+rate) > 1e-3; t /= 2 {
			far = min(far, (c.LogMGF(t)+746)/t) // Chernoff's bound
		}
		return far
	})
	c.farClaim = sync.OnceValue(size.Far)
	return Of(c, 1)
}

// CompoundDepth returns how deeply compound laws nest within the law.
func (l *Law) CompoundDepth() int {
	depth := 0
	for _, p := range l.Parts {
		if c, ok := p.Family.(*Compound); ok {
			depth = max(depth, 1+c.Size.CompoundDepth())
		}
	}
	return depth
}

func (c *Compound) Mean() float64            { return c.Rate * c.Size.Mean() }
func (c *Compound) LogMGF(t float64) float64 { return c.Rate * math.Expm1(c.Size.LogMGF(t)) }
func (c *Compound) MGFLimit() float64        { return c.Size.MGFLimit() }
func (*Compound) Max() float64               { return inf }
func (c *Compound) Span() float64            { return c.span }

func (c *Compound) Variance() float64 {
	return c.Rate * (c.Size.Variance() + c.Size.Mean()*c.Size.Mean())
}

func (c *Compound) Rand(random *rand.Rand) float64 {
	total := 0.0
	for count := (distuv.Poisson{Lambda: c.Rate, Src: random}).Rand(); count > 0; count-- {
		total += c.Size.Rand(random)
	}
	return total
}

// work returns the cost of the recursion up to x at the given step.
func (c *Compound) work(x, step float64) float64 {
	if points := x/step + 2; points <= maxTablePoints {
		return points * (min(x, c.farClaim())/step + 2)
	}
	return inf
}

func (c *Compound) lattice(ctx context.Context, step float64, points int, r Rounding) (Lattice, error) {
	size, err := c.Size.Discretize(ctx, step, points, r)
	if err != nil {
		return Lattice{}, err
	}
	return compound(ctx, c.Rate, size)
}

// innerStep returns the step at which to round each claim, so that totals up to reach can then be rounded to step.
func (c *Compound) innerStep(reach, step float64, r Rounding) float64 {
	if c.span > 0 && (c.span >= step || c.work(reach, c.span) <= cheapPanjerWork) {
		return c.span
	}
	// Rounding one way moves the total by half a step for every claim, so it pays to go finer.
	inner := step
	for r != Split && inner*c.Rate > step/4 && c.work(reach, inner/2) <= cheapPanjerWork/4 {
		inner /= 2
	}
	return inner
}

// reach returns the largest total that matters to the part's amounts up to the given one.
func (c *Compound) reach(p Part, amount float64) float64 {
	return min(p.standard(min(amount, p.Max)), c.far())
}

func (l *Lattice) addCompound(ctx context.Context, p Part, step float64, r Rounding) error {
	c := p.Family.(*Compound)
	reach := c.reach(p, float64(len(l.Mass))*step)
	inner, each := c.innerStep(reach, step/p.Factor, r), r
	if r == Nearest {
		each = Split
	}
	if reach/inner > 4*maxTablePoints {
		return fault.TooLargef("a compound Poisson law needs %.3g points, past the limit of %d; use a coarser step", reach/inner, 4*maxTablePoints)
	}
	points := int(math.Ceil(reach/inner)) + 1
	totals, err := c.lattice(ctx, inner, points, each)
	if err != nil {
		return err
	}
	for k, mass := range totals.Mass {
		l.deposit(p.Value(float64(k)*inner)/step, p.Weight*mass, r)
	}
	if totals.Tail > 0 { // all of it lies past the lattice or at the cap, so only its mean matters
		mean := inner * (float64(points-1) + max(totals.Excess/totals.Tail, 1))
		l.deposit(p.Value(mean)/step, p.Weight*totals.Tail, r)
	}
	return nil
}
