package family

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/expm"
)

// PhaseType is the time that a continuous-time Markov chain takes to leave its phases.
// Start sums to 1, every phase can be reached, and the exit can be reached from every phase.
type PhaseType struct {
	Unbounded
	Start []float64
	Rates *mat.Dense
	Exit  []float64 // the rate of leaving from each phase

	remaining   []float64 // the mean time to the exit from each phase
	exponential *expm.Exponential
	limit       func() float64
}

// NewPhaseType returns the family. It keeps its arguments.
func NewPhaseType(start []float64, rates *mat.Dense, exit []float64) *PhaseType {
	moves := make([][]float64, len(start))
	for i := range moves {
		moves[i] = rates.RawRowView(i)
	}
	p := &PhaseType{Start: start, Rates: rates, Exit: exit, exponential: expm.New(moves, exit)}
	p.remaining = p.Resolve(0, p.ones())
	p.limit = sync.OnceValue(func() float64 {
		return numeric.Least(func(t float64) bool { return !positive(p.Resolve(t, p.ones())) }, 0, p.exponential.Rate())
	})
	return p
}

func (p *PhaseType) Mean() float64         { return floats.Dot(p.Start, p.remaining) }
func (p *PhaseType) CDF(x float64) float64 { return min(p.state(x)[len(p.Start)], 1) }
func (p *PhaseType) Survival(x float64) float64 {
	return min(numeric.Sum(p.state(x)[:len(p.Start)]), 1)
}
func (p *PhaseType) MGFLimit() float64 { return p.limit() }

func (p *PhaseType) Variance() float64 {
	return 2*floats.Dot(p.Start, p.Resolve(0, p.remaining)) - p.Mean()*p.Mean()
}

// CentreAndWidth takes the width from the fastest phase, which the variance may not show.
func (p *PhaseType) CentreAndWidth() (centre, width float64) {
	return p.Mean(), min(p.Mean(), 1/p.exponential.Rate())
}

func (p *PhaseType) Layer(a, b float64) float64 {
	rate := p.exponential.Rate()
	if (b-a)*rate < 1e-4 { // a difference of stop-losses would cancel
		return (b - a) * (p.Survival(a) + 4*p.Survival((a+b)/2) + p.Survival(b)) / 6
	}
	stopLoss := func(x float64) float64 { return floats.Dot(p.state(x)[:len(p.Start)], p.remaining) }
	above := stopLoss(a)
	if layer := above - stopLoss(b); layer >= 1e-5*above {
		return layer
	}
	// It has cancelled, since a slow phase holds nearly all of the mean. The fast ones die out at distances that double.
	points := []float64{a}
	for x := 2 * max(a, 1/rate); x < b; x *= 2 {
		points = append(points, x)
	}
	return numeric.Integrate(p.Survival, append(points, b)...)
}

func (p *PhaseType) LogMGF(t float64) float64 {
	if t > 0 && t >= p.MGFLimit() {
		return inf
	}
	if lessOne := t * floats.Dot(p.Start, p.Resolve(t, p.ones())); lessOne > -0.5 {
		return math.Log1p(lessOne)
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

// Beyond starts again from the phases at time x.
func (p *PhaseType) Beyond(x float64) (Family, float64, float64) {
	later := *p
	later.Start = p.state(x)[:len(p.Start)]
	total := numeric.Sum(later.Start)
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
func (p *PhaseType) state(x float64) []float64 { return p.exponential.State(p.Start, x) }

// DrawCost returns the mean number of phases that a draw passes through.
func (p *PhaseType) DrawCost() float64 {
	leaving := make([]float64, len(p.Start))
	for i := range leaving {
		leaving[i] = -p.Rates.At(i, i)
	}
	return floats.Dot(p.Start, p.Resolve(0, leaving))
}
func (*PhaseType) ClosedMGF() {}

// FailureRateFalls is known where there are no moves between phases, since the law is then a mixture of exponentials.
func (p *PhaseType) FailureRateFalls() bool {
	for i := range p.Start {
		if floats.Max(p.Rates.RawRowView(i)) > 0 {
			return false
		}
	}
	return true
}

// LogOvershoot uses that what remains is the time to the exit from some phase.
func (p *PhaseType) LogOvershoot(t, _ float64) float64 {
	return math.Log1p(t * max(floats.Min(p.Resolve(t, p.ones())), 0))
}

// FastestRate returns the greatest rate of leaving a phase.
func (p *PhaseType) FastestRate() float64 { return p.exponential.Rate() }
