package tilt

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
)

// randomChain has each transition with the given chance, so a low one makes it periodic or reducible.
// Transitions differ in size by up to e^skew.
func randomChain(seed uint64, n int, density, skew float64) risk.Amounts {
	random := rand.New(rand.NewPCG(seed, 1))
	c := &markov.Chain{Start: random.IntN(n)}
	for range n {
		row := make([]float64, n)
		row[random.IntN(n)] = 1
		for j := range row {
			if random.Float64() < density {
				row[j] = math.Exp(-skew * random.Float64())
			}
		}
		floats.Scale(1/floats.Sum(row), row)
		c.Values, c.P = append(c.Values, float64(random.IntN(10))), append(c.P, row)
	}
	return risk.Amounts{Chain: c}
}

// ring moves to either neighbour, so it has period 2 and mixes slowly.
func ring(n int) risk.Amounts {
	c := &markov.Chain{}
	for i := range n {
		row := make([]float64, n)
		row[(i+1)%n], row[(i+n-1)%n] = 0.6, 0.4
		c.Values, c.P = append(c.Values, float64(i*i%7)), append(c.P, row)
	}
	return risk.Amounts{Chain: c}
}

// checkVector requires the inequality in every state, and equality in the class that sets the root, if it is the only one.
func checkVector(t testkit.T, a risk.Amounts, tilt float64) {
	s := New(a)
	g := s.At(tilt)
	rounding := 1e-14 * (1 + 10*math.Abs(tilt) + floats.Norm(g.LogVector, math.Inf(1)))
	for i, row := range a.Chain.P {
		if !(math.Abs(g.LogVector[i]) <= math.MaxFloat64) {
			t.Fatalf("LogVector[%d] = %v", i, g.LogVector[i])
		}
		sum := math.Inf(-1)
		for j, prob := range row {
			sum = numeric.LogAdd(sum, math.Log(prob)+tilt*a.Chain.Values[j]+g.LogVector[j])
		}
		excess := sum - g.LogRoot - g.LogVector[i]
		if len(s.classes) == 1 {
			excess = math.Abs(excess)
		}
		if (s.Drawn(i) || i == a.Start()) && !(excess <= rounding) {
			t.Fatalf("state %d is off by %g at tilt %g", i, excess, tilt)
		}
	}
}

func TestVectorHoldsAtAnyTilt(t *testing.T) {
	for seed := range uint64(4000) {
		a := randomChain(seed, 1+int(seed%23), []float64{0, 0.05, 0.15, 0.4, 1}[seed%5], []float64{1, 10, 40}[seed%3])
		checkVector(t, a, []float64{1e-12, -1e-5, 0.3, -2, 30, -1e3, 1e7}[seed%7])
	}
	checkVector(t, ring(200), 0.5)
	checkVector(t, randomChain(1, 1024, 1, 1), -0.5)
}

func TestRootMatchesEigenvalues(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 12).Draw(t, "states")
		a := randomChain(rapid.Uint64().Draw(t, "seed"), n, rapid.Float64Range(0, 1).Draw(t, "density"), 2)
		tilt := rapid.Float64Range(-0.5, 0.5).Draw(t, "tilt")
		s, tilted := New(a), mat.NewDense(n, n, nil)
		tilted.Apply(func(i, j int, _ float64) float64 {
			if !s.Drawn(i) {
				return 0
			}
			return a.Chain.P[i][j] * math.Exp(tilt*a.Chain.Values[j])
		}, tilted)
		var eigen mat.Eigen
		eigen.Factorize(tilted, mat.EigenNone)
		want := 0.0
		for _, value := range eigen.Values(nil) {
			want = max(want, cmplx.Abs(value))
		}
		testkit.Near(t, "root", math.Exp(s.LogRoot(tilt)), want, 1e-10)
	})
}

func TestRootHasTheSlopesOfItsLimits(t *testing.T) {
	for seed := range uint64(300) {
		a := randomChain(seed, 2+int(seed%19), []float64{0.05, 0.3, 1}[seed%3], 8)
		least, most := a.Means()
		s := New(a)
		testkit.Near(t, "slope above 0", s.LogRoot(1e-40)/1e-40, most, 1e-13)
		testkit.Near(t, "slope below 0", s.LogRoot(-1e-40)/-1e-40, least, 1e-13)
		testkit.Near(t, "slope far above", 1+s.LogRoot(1e12)/1e12, 1+s.extremeMean(1), 1e-10)
		testkit.Near(t, "slope far below", 1+s.LogRoot(-1e300)/-1e300, 1+s.extremeMean(-1), 1e-10)
	}
}

func flowRate(f risk.Flow, t float64) float64 { return RateOf(f, New(f.Sizes).LogRoot(t)) }

func TestFlowRateOfErlangWaits(t *testing.T) {
	// (1 + κ/4)² = E e^{tY}, for waits of two phases with rate 4.
	flow := risk.Flow{Waits: law.Of(family.Gamma{Shape: 2}, 0.25), Sizes: risk.Amounts{Law: law.Point(3)}}
	for _, tilt := range []float64{-1e3, -2, -1e-12, 0, 1e-12, 0.5, 100, 1e3} {
		testkit.Near(t, fmt.Sprint("rate at ", tilt), flowRate(flow, tilt), 4*math.Expm1(1.5*tilt), 1e-13)
	}
}

func TestFlowRateAtItsEnds(t *testing.T) {
	one := risk.Amounts{Law: law.Point(1)}
	batches := risk.Flow{Waits: law.Table([]float64{0, 1}, []float64{0.5, 0.5}), Sizes: one}
	testkit.Near(t, "batches", flowRate(batches, 0.5), -math.Log(2*math.Exp(-0.5)-1), 1e-14)
	testkit.Near(t, "batches past their domain", flowRate(batches, 0.7), math.Inf(1), 0)
	testkit.Near(t, "heavy waits", flowRate(risk.Flow{Waits: law.Of(family.Pareto{Shape: 3}, 1), Sizes: one}, -1), 0, 0)
}

func BenchmarkOf(b *testing.B) {
	for name, a := range map[string]risk.Amounts{
		"dense20": randomChain(1, 20, 1, 1), "ring20": ring(20), "dense1024": randomChain(1, 1024, 1, 1), "ring1024": ring(1024),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				New(a).At(0.1)
			}
		})
	}
}
