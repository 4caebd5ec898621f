package rare

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/cpu"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// A measure is a model tilted by θ: claims by θ, premiums by −θ, and each flow's waits so that its tilts cancel on average.
// At a claim, a path's likelihood ratio is then e^{κ(θ) × time − θ × loss}, times h(start)/h(state) for each chain's
// Perron vector h, times a factor for the income's unfinished wait.
type measure struct {
	*paths.Process
	theta, growth    float64
	claims, premiums tiltedAmounts
	// incomeRate is the income flow's share of κ. It is 0 where the factor for its unfinished wait has mean 1 whatever the path.
	incomeRate float64
	// arrivals is the number of steps in a unit of time.
	arrivals float64
}

type tiltedAmounts struct {
	sample.Amounts
	logRoot   float64
	logRatios []float64 // log h(start)/h(state)
}

const (
	// mismatch is the error in a step's normalising constant that is put down to rounding.
	mismatch = 1e-9
	// leastIncomeRoot keeps the square of the factor for the income's unfinished wait from overflowing.
	leastIncomeRoot = -300
)

func (t *tilter) measure(ctx context.Context, theta float64) (*measure, error) {
	m := &measure{Process: &paths.Process{Model: t.Model, Level: cpu.Best()}, theta: theta, growth: t.cumulant(theta)}
	var errs [4]error
	m.claims, errs[0] = tiltAmounts(ctx, t.claims, theta)
	m.premiums.logRatios = []float64{0}
	if t.premiums != nil {
		m.premiums, errs[1] = tiltAmounts(ctx, t.premiums, -theta)
	}
	m.Claims, m.Premiums = m.claims.Amounts, m.premiums.Amounts
	c := t.Continuous
	if c == nil {
		m.arrivals = 1
		return m, fault.First(errs[:]...)
	}
	m.Waits, _, errs[2] = m.tiltWaits(ctx, c.Claims, m.claims.logRoot)
	if c.Income == nil {
		return m, fault.First(errs[:]...)
	}
	_, memoryless := c.Income.PoissonRate()
	if !memoryless && m.premiums.logRoot < leastIncomeRoot {
		return nil, fault.Unsupportedf("tilting is not reliable where one Income is so much larger than the claims; use plain simulation")
	}
	if m.IncomeWaits, m.incomeRate, errs[3] = m.tiltWaits(ctx, *c.Income, m.premiums.logRoot); memoryless {
		m.incomeRate = 0
	}
	return m, fault.First(errs[:]...)
}

// tiltWaits returns the sampler of a flow's waits and the flow's share of κ, and counts its arrivals.
func (m *measure) tiltWaits(ctx context.Context, f risk.Flow, logRoot float64) (sample.Sampler, float64, error) {
	rate := tilt.RateOf(f, logRoot)
	if arrivals, ok := f.PoissonRate(); ok {
		arrivals *= math.Exp(logRoot)
		m.arrivals += arrivals
		r, err := sample.Law(ctx, law.Of(family.Exponential{}, min(1/arrivals, 1e300)), 0)
		return r, rate, err
	}
	if !(math.Abs(f.Waits.LogMGF(-rate)+logRoot) <= mismatch*(1+math.Abs(logRoot))) {
		return sample.Sampler{}, 0, fault.Unsupportedf("tilting is not valid here: the waits have too heavy a tail to be made longer; limit them with dist.Capped")
	}
	if rate != 0 {
		m.arrivals += 1 / slope(f.Waits.LogMGF, -rate)
	}
	r, err := sample.Law(ctx, f.Waits, -rate)
	return r, rate, err
}

// slope returns a rough derivative, from the side nearer 0.
func slope(f func(float64) float64, x float64) float64 {
	const step = 1e-4
	return (f(x) - f(x*(1-step))) / (x * step)
}

func tiltAmounts(ctx context.Context, s *tilt.Source, theta float64) (tiltedAmounts, error) {
	if theta == 0 {
		amounts, err := sample.Of(ctx, s.Amounts)
		return tiltedAmounts{amounts, 0, make([]float64, s.States())}, err
	}
	g := s.At(theta)
	if s.Chain == nil {
		r, err := sample.Law(ctx, s.Law, theta)
		return tiltedAmounts{sample.Independent(r), g.LogRoot, []float64{0}}, err
	}
	// If passing states set the root, the tilted chain never leaves them, though ruin often comes just after it has.
	if s.Reducible() && floats.Distance(g.LogVector, s.Above(theta, 1e-6).LogVector, math.Inf(1)) > 1 {
		return tiltedAmounts{}, fault.Unsupportedf("tilting is not reliable for a chain whose worst states are ones that it leaves for good; use plain simulation")
	}
	return tiltChain(s, theta, g), nil
}

// tiltChain weights each move by e^{θ × value} h(next)/h(state), over the Perron root. In a reducible chain a row may then
// sum to less than 1. What is missing leads to an extra state, which ends the path at once with a weight of 0.
func tiltChain(s *tilt.Source, theta float64, g tilt.Growth) tiltedAmounts {
	n := s.States()
	rows, logRatios, leaks := make([][]float64, n), make([]float64, n), false
	for i := range n {
		rows[i], logRatios[i] = make([]float64, n, n+1), g.LogVector[s.Start()]-g.LogVector[i]
		if !s.Drawn(i) && i != s.Start() {
			rows[i][i], logRatios[i] = 1, math.Inf(-1)
			continue
		}
		for j, prob := range s.Chain.P[i] {
			rows[i][j] = math.Exp(numeric.Log(prob) + theta*s.Chain.Values[j] + g.LogVector[j] - g.LogVector[i] - g.LogRoot)
		}
		leaks = leaks || floats.Sum(rows[i]) < 1-mismatch
	}
	values := s.Chain.Values
	if leaks {
		rows = append(rows, make([]float64, n))
		for i, row := range rows {
			rows[i] = append(row, max(1-floats.Sum(row), 0))
		}
		values, logRatios = append(slices.Clone(values), math.Copysign(math.MaxFloat64/2, theta)), append(logRatios, math.Inf(-1))
	}
	return tiltedAmounts{sample.Chain(values, rows, s.Start()), g.LogRoot, logRatios}
}

// logRest returns the logarithm of a likelihood ratio, but for its term in the loss, at one of the steps just taken.
func (m *measure) logRest(w *paths.Walker, row, lane int) float64 {
	sum := m.growth*w.Times[row][lane] + m.claims.logRatios[w.Claims.States[row][lane]]
	if w.Premiums != nil {
		sum += m.premiums.logRatios[w.Premiums.States[row][lane]]
	}
	if m.incomeRate != 0 {
		sum += m.incomeRate*w.Leads[row][lane] - m.premiums.logRoot
	}
	return sum
}

// logBound returns the most that logRest can be at ruin, but for its term in the time.
func (m *measure) logBound() float64 {
	bound := math.Inf(-1)
	for state, logRatio := range m.claims.logRatios {
		if c := claimsOf(m.Model).Chain; c == nil || state < len(c.Values) && c.Values[state] > 0 { // a claim of 0 ruins nobody
			bound = max(bound, logRatio)
		}
	}
	bound += slices.Max(m.premiums.logRatios)
	if m.incomeRate != 0 {
		bound -= m.premiums.logRoot
	}
	return bound
}
