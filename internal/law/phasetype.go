package law

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/goruin/ruin/internal/numeric"
)

// PhaseType is the time that a continuous-time Markov chain takes to leave its phases.
// Start sums to 1, every phase can be reached, and the exit can be reached from every phase.
type PhaseType struct {
	unbounded
	Start []float64
	Rates *mat.Dense
	Exit  []float64 // the rate of leaving from each phase

	remaining []float64  // the mean time to the exit from each phase
	fastest   float64    // the rate of uniformisation
	jump      *mat.Dense // one uniformised step, with the exit as a last state
	powers    func() []*mat.Dense
	limit     func() float64
}

// seriesTerms takes a Poisson series with a mean of at most 1 to full precision.
const seriesTerms = 22

// NewPhaseType returns the family. It keeps its arguments.
func NewPhaseType(start []float64, rates *mat.Dense, exit []float64) *PhaseType {
	n := len(start)
	p := &PhaseType{Start: start, Rates: rates, Exit: exit, jump: mat.NewDense(n+1, n+1, nil)}
	for i := range n {
		p.fastest = max(p.fastest, -rates.At(i, i))
	}
	for i := range n {
		row := p.jump.RawRowView(i)
		floats.ScaleTo(row[:n], 1/p.fastest, rates.RawRowView(i))
		row[i], row[n] = max(row[i]+1, 0), exit[i]/p.fastest
	}
	p.jump.Set(n, n, 1)
	p.remaining = p.Resolve(0, p.ones())
	p.powers = sync.OnceValue(p.transitionPowers)
	p.limit = sync.OnceValue(func() float64 {
		return numeric.Least(func(t float64) bool { return !positive(p.Resolve(t, p.ones())) }, 0, p.fastest)
	})
	return p
}

func (p *PhaseType) Mean() float64              { return floats.Dot(p.Start, p.remaining) }
func (p *PhaseType) CDF(x float64) float64      { return min(p.state(x)[len(p.Start)], 1) }
func (p *PhaseType) Survival(x float64) float64 { return min(floats.Sum(p.state(x)[:len(p.Start)]), 1) }
func (p *PhaseType) MGFLimit() float64          { return p.limit() }

func (p *PhaseType) Variance() float64 {
	return 2*floats.Dot(p.Start, p.Resolve(0, p.remaining)) - p.Mean()*p.Mean()
}

func (p *PhaseType) Layer(a, b float64) float64 {
	if (b-a)*p.fastest < 1e-4 { // a difference of stop-losses would cancel
		return (b - a) * (p.Survival(a) + 4*p.Survival((a+b)/2) + p.Survival(b)) / 6
	}
	stopLoss := func(x float64) float64 { return floats.Dot(p.state(x)[:len(p.Start)], p.remaining) }
	return max(stopLoss(a)-stopLoss(b), 0)
}

func (p *PhaseType) LogMGF(t float64) float64 {
	if t > 0 && t >= p.MGFLimit() {
		return inf
	}
	if gain := t * floats.Dot(p.Start, p.Resolve(t, p.ones())); gain > -0.5 {
		return math.Log1p(gain)
	}
	return math.Log(floats.Dot(p.Start, p.Resolve(t, p.Exit)))
}

func (p *PhaseType) Rand(random *rand.Rand) float64 {
	time := 0.0
	for phase := pick(p.Start, random.Float64()); phase < len(p.Start); {
		row, leaving := p.Rates.RawRowView(phase), -p.Rates.At(phase, phase)
		time += random.ExpFloat64() / leaving
		phase = pick(row, random.Float64()*leaving)
	}
	return time
}

// beyond starts again from the phases at time x.
func (p *PhaseType) beyond(x float64) (Family, float64, float64) {
	later := *p
	later.Start = p.state(x)[:len(p.Start)]
	total := floats.Sum(later.Start)
	for i := range later.Start {
		later.Start[i] /= total
	}
	return &later, x, 1
}

// pick returns the index at which the positive weights sum past target, or their number if they never do.
func pick(weights []float64, target float64) int {
	for i, w := range weights {
		if target -= max(w, 0); target < 0 {
			return i
		}
	}
	return len(weights)
}

func (p *PhaseType) ones() []float64 { return slices.Repeat([]float64{1}, len(p.Start)) }

func positive(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(v > 0 && v < inf) })
}

// Resolve solves (−Rates − t I) x = right. A singular system gives +Inf.
func (p *PhaseType) Resolve(t float64, right []float64) []float64 {
	n := len(right)
	var system mat.Dense
	system.Scale(-1, p.Rates)
	for i := range n {
		system.Set(i, i, system.At(i, i)-t)
	}
	var lu mat.LU
	lu.Factorize(&system)
	x := mat.NewVecDense(n, nil)
	// A poor condition number is expected near the end of the domain, and does no harm to an M-matrix.
	var condition mat.Condition
	if err := lu.SolveVecTo(x, false, mat.NewVecDense(n, right)); errors.As(err, &condition) && x.Norm(1) == 0 {
		return slices.Repeat([]float64{inf}, n)
	}
	return x.RawVector().Data
}

// state returns the chance of each phase, and last of having left, at time x.
// It adds and multiplies only positive numbers, so far tails keep their relative accuracy.
func (p *PhaseType) state(x float64) []float64 {
	n, powers := len(p.Start), p.powers()
	whole, fraction := math.Modf(x * p.fastest)
	state, scratch := make([]float64, n+1), make([]float64, n+1)
	if whole >= math.Ldexp(1, len(powers)) {
		state[n] = 1
		return state
	}
	copy(state, p.Start)
	for k := 0; whole > 0; k++ {
		half := math.Floor(whole / 2)
		if 2*half != whole {
			multiply(scratch, state, powers[k])
			state, scratch = scratch, state
		}
		whole = half
	}
	return p.advance(state, fraction)
}

// advance moves a state on by the given number of uniformised steps, at most 1.
func (p *PhaseType) advance(state []float64, steps float64) []float64 {
	sum, term, next := make([]float64, len(state)), slices.Clone(state), make([]float64, len(state))
	weight := math.Exp(-steps)
	for k := range seriesTerms {
		floats.AddScaled(sum, weight, term)
		multiply(next, term, p.jump)
		term, next, weight = next, term, weight*steps/float64(k+1)
	}
	return sum
}

// transitionPowers returns the transition matrices over 1, 2, 4, … uniformised steps, until no phase is left occupied.
func (p *PhaseType) transitionPowers() []*mat.Dense {
	n := len(p.Start)
	power := mat.NewDense(n+1, n+1, nil)
	for i := range n {
		power.Set(i, i, 1)
		power.SetRow(i, p.advance(power.RawRowView(i), 1))
	}
	power.Set(n, n, 1)
	var powers []*mat.Dense
	for len(powers) < 64 && mat.Max(power.Slice(0, n, 0, n)) > 0 {
		powers = append(powers, power)
		square := new(mat.Dense)
		square.Mul(power, power)
		power = square
	}
	return powers
}

// multiply sets dst to the row vector times the matrix.
func multiply(dst, row []float64, m *mat.Dense) {
	clear(dst)
	for i, weight := range row {
		if weight != 0 {
			floats.AddScaled(dst, weight, m.RawRowView(i))
		}
	}
}

// jumps returns the mean number of phases that a draw passes through.
func (p *PhaseType) jumps() float64 {
	leaving := make([]float64, len(p.Start))
	for i := range leaving {
		leaving[i] = -p.Rates.At(i, i)
	}
	return floats.Dot(p.Start, p.Resolve(0, leaving))
}
