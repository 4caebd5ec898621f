package law

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/refine"
)

// Compound is the total of Poisson(Rate) many draws from Size. Rate is positive and Size is not always 0.
//
// CDF, Survival and Layer have no closed form. They are exact for lattice sizes, and otherwise
// extrapolated from lattices; they return NaN where that cannot reach compoundAccept.
type Compound struct {
	Rate float64
	Size *Law

	span float64
	mu   sync.Mutex
	held exactTable // the longest table so far, as most callers ask for many points
}

const (
	compoundAim, compoundAccept = 1e-10, 1e-4

	// cheapPanjerWork is the points × claim sizes that take a fraction of a second.
	cheapPanjerWork = 1e9
	maxTablePoints  = 1 << 22
)

type exactTable struct {
	cdf, survival []float64
	excess        float64
}

// NewCompound returns the family.
func NewCompound(rate float64, size *Law) *Compound {
	return &Compound{Rate: rate, Size: size, span: size.Span()}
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

func (c *Compound) CDF(x float64) float64 {
	if c.likeZero(x) {
		return math.Exp(-c.Rate * c.Size.Survival(0))
	}
	if table, ok := c.table(x); ok {
		return table.cdf[int(x/c.span)]
	}
	if c.beyondReach(x) {
		return 1
	}
	return c.extrapolate(x, func(l Lattice, _ float64) float64 {
		n := len(l.Mass) - 1
		return floats.Sum(l.Mass[:n]) + l.Mass[n]/2
	})
}

func (c *Compound) Survival(x float64) float64 {
	if c.likeZero(x) {
		return -math.Expm1(-c.Rate * c.Size.Survival(0))
	}
	if table, ok := c.table(x); ok {
		return table.survival[int(x/c.span)]
	}
	if c.beyondReach(x) {
		return 0
	}
	return c.extrapolate(x, func(l Lattice, _ float64) float64 { return l.Tail + l.Mass[len(l.Mass)-1]/2 })
}

func (c *Compound) Layer(a, b float64) float64 { return layerOf(c, a, b) }

func (c *Compound) stopLoss(x float64) float64 {
	if c.likeZero(x) || math.IsInf(c.Mean(), 1) {
		return c.Mean() - x*c.Survival(0)
	}
	if table, ok := c.table(x); ok {
		k, fraction := math.Modf(x / c.span)
		rest := table.survival[int(k) : len(table.survival)-1]
		return c.span * (floats.Sum(rest) + table.excess - fraction*table.survival[int(k)])
	}
	if c.beyondReach(x) {
		return 0
	}
	return c.extrapolate(x, func(l Lattice, step float64) float64 { return step * l.Excess })
}

func (c *Compound) limitedMean(x float64) float64 {
	if c.likeZero(x) {
		return x * c.Survival(0)
	}
	if table, ok := c.table(x); ok {
		k, fraction := math.Modf(x / c.span)
		return c.span * (floats.Sum(table.survival[:int(k)]) + fraction*table.survival[int(k)])
	}
	if c.beyondReach(x) {
		return c.Mean()
	}
	return c.extrapolate(x, func(l Lattice, step float64) float64 { return step * floats.Sum(l.Survival()[:len(l.Mass)-1]) })
}

// likeZero reports whether claims up to x are so rare that a total up to x is almost surely 0.
func (c *Compound) likeZero(x float64) bool { return c.Rate*(c.Size.CDF(x)-c.Size.CDF(0)) < 1e-17 }

// beyondReach reports whether Chernoff's bound puts the chance of exceeding x below the range of a float64.
func (c *Compound) beyondReach(x float64) bool {
	for t := 750 / x; t < min(c.MGFLimit(), 1e9/x); t *= 4 {
		if c.LogMGF(t)-t*x < -746 {
			return true
		}
	}
	return false
}

// work returns the cost of the recursion up to x at the given step.
func (c *Compound) work(x, step float64) float64 {
	if points := x/step + 2; points <= maxTablePoints {
		return points * (min(x, c.Size.Max())/step + 2)
	}
	return inf
}

// table returns the exact law out to x, if the sizes lie on a lattice that is not too fine.
func (c *Compound) table(x float64) (exactTable, bool) {
	if c.span == 0 || c.work(x, c.span) > 4*cheapPanjerWork {
		return exactTable{}, false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if x/c.span >= float64(len(c.held.cdf)) {
		l, err := c.lattice(context.Background(), c.span, int(1.5*x/c.span)+64, Up)
		if err != nil {
			return exactTable{}, false
		}
		c.held = exactTable{floats.CumSum(make([]float64, len(l.Mass)), l.Mass), l.Survival(), l.Excess}
	}
	return c.held, true
}

// extrapolate reads a quantity off ever finer lattices that end at x.
func (c *Compound) extrapolate(x float64, read func(l Lattice, step float64) float64) float64 {
	var levels []float64
	value, relative := 0.0, inf
	for steps := 64; relative > compoundAim && c.work(x, x/float64(steps)) <= cheapPanjerWork; steps *= 2 {
		step := x / float64(steps)
		l, err := c.lattice(context.Background(), step, steps+1, Split)
		if err != nil {
			break
		}
		levels = append(levels, read(l, step))
		var absolute float64
		value, absolute = refine.Extrapolate(levels)
		relative = refine.Relative(value, absolute)
	}
	if relative > compoundAccept {
		return math.NaN()
	}
	return value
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
	reach := p.standard(min(amount, p.Max))
	if most := c.Mean() + 64*math.Sqrt(c.Variance()); most < reach && c.beyondReach(most) {
		return most
	}
	return reach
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
