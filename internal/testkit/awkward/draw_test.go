// Package awkward_test searches for answers that understate their error. It draws laws that are hard on lattices,
// and holds each answer against a truth that shares no code with the library.
package awkward_test

import (
	"errors"
	"flag"
	"log"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// TestMain lowers the number of cases of each kind, unless -rapid.checks asks for another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.checks", "24"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

// A trial is one random case. Its numbers are spread evenly, where rapid's own would crowd at the ends of each range.
type trial struct {
	*rapid.T
	*rand.Rand
	unit float64 // of money
}

func search(t *testing.T, property func(trial)) {
	t.Helper()
	testkit.Check(t, func(t *rapid.T) {
		c := trial{T: t, Rand: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream")))}
		c.unit = oneOf(c, 1, c.between(1e-6, 1e9))
		property(c)
	})
}

// between draws a number whose logarithm is uniform.
func (c trial) between(least, most float64) float64 { return least * math.Pow(most/least, c.Float64()) }

func oneOf[T any](c trial, choices ...T) T { return choices[c.IntN(len(choices))] }

// options asks for a confidence at which no simulated interval misses by chance, and limits the paths.
func (c trial) options(tolerances ...float64) *ruin.Options {
	return &ruin.Options{Tolerance: oneOf(c, tolerances...), Confidence: 1 - 1e-9, Paths: 20_000, Workers: 1}
}

// A truth is a value, and how far off it may be itself.
type truth struct{ value, slack float64 }

// holds requires an answer within five errors of the truth, and an interval around it. The tolerance may be missed.
func (c trial) holds(e model.Estimate, err error, want truth, question ...any) {
	c.Helper()
	if err != nil && !errors.Is(err, ruin.ErrTolerance) {
		c.Fatalf("%+v: %v", question, err)
	}
	unseen := e.Kind == model.ConfidenceInterval && e.Error == 0 // every path ended alike, so only the interval speaks
	near := unseen || math.Abs(e.Value-want.value) <= 5*e.Error+want.slack
	if !near || !(e.Lower-want.slack <= want.value && want.value <= e.Upper+want.slack) {
		c.Fatalf("%+v: got %.12g ± %.2g in [%.12g, %.12g] by %s, want %.12g", question, e.Value, e.Error, e.Lower, e.Upper, e.Method, want.value)
	}
}

// table holds every cell of a table with one horizon.
func (c trial) table(m model.Model, capitals []float64, horizon float64, o *ruin.Options, want func(capital float64) truth) {
	c.Helper()
	grid, err := ruin.Table(c.Context(), m, capitals, []float64{horizon}, o)
	if grid == nil {
		c.Fatalf("%+v at %v by %v: %v", m, capitals, horizon, err)
	}
	for i, capital := range capitals {
		c.holds(grid.At(i, 0), err, want(capital), m, "capital", capital, "of", capitals, "horizon", horizon, "tolerance", o.Tolerance)
	}
}

// A component is one law of a mixture, both as the library and as gonum has it.
type component struct {
	weight float64
	law    dist.Law
	twin   interface {
		Survival(x float64) float64
		Quantile(p float64) float64
	}
}

type mixture []component

func (m mixture) law() dist.Law {
	var out dist.Mixture
	for _, part := range m {
		out.Weights, out.Laws = append(out.Weights, part.weight), append(out.Laws, part.law)
	}
	return out
}

func (m mixture) survival(x float64) float64 {
	sum := 0.0
	for _, part := range m {
		sum += part.weight * part.twin.Survival(x)
	}
	return sum
}

// band draws a law that lies within a few times the given share of its centre.
func (c trial) band(weight, centre, share float64) component {
	least, most := centre*(1-share), centre*(1+share)
	return oneOf(c,
		component{weight, dist.Uniform{Min: least, Max: most}, distuv.Uniform{Min: least, Max: most}},
		component{weight, dist.LogNormal{Mu: math.Log(centre), Sigma: share}, distuv.LogNormal{Mu: math.Log(centre), Sigma: share}})
}

// body draws a law of about the given size, whose density may be unbounded or whose tail may be heavy.
func (c trial) body(weight, size float64) component {
	shape, sigma := c.between(0.3, 30), c.between(0.1, 2.5)
	return oneOf(c,
		component{weight, dist.Exponential{Rate: 1 / size}, distuv.Exponential{Rate: 1 / size}},
		component{weight, dist.Uniform{Max: 2 * size}, distuv.Uniform{Max: 2 * size}},
		component{weight, dist.Weibull{Shape: shape, Scale: size}, distuv.Weibull{K: shape, Lambda: size}},
		component{weight, dist.LogNormal{Mu: math.Log(size), Sigma: sigma}, distuv.LogNormal{Mu: math.Log(size), Sigma: sigma}})
}

// exponentials draws a mixture whose means ascend, up to the given ratio apart.
func (c trial) exponentials(apart float64) exponentials {
	rare := c.between(0.01, 0.9)
	return exponentials{{1 - rare, 1 / c.unit}, {rare, 1 / (c.unit * c.between(2, apart))}}
}

// disguised returns the mixture as a law that no method knows for phase-type: its cap is never reached.
func (e exponentials) disguised() dist.Law {
	var out dist.Mixture
	for _, part := range e {
		out.Weights = append(out.Weights, part.weight)
		out.Laws = append(out.Laws, dist.Capped{Limit: 200 / part.rate, Size: dist.Exponential{Rate: part.rate}})
	}
	return out
}

// law returns the mixture in any of its forms.
func (e exponentials) law(c trial) dist.Law {
	plain := dist.Mixture{Weights: []float64{e[0].weight, e[1].weight}, Laws: []dist.Law{dist.Exponential{Rate: e[0].rate}, dist.Exponential{Rate: e[1].rate}}}
	phases := dist.PhaseType{Start: plain.Weights, Rates: [][]float64{{-e[0].rate, 0}, {0, -e[1].rate}}}
	return oneOf[dist.Law](c, plain, phases, e.disguised(), e.disguised())
}

// capitals draws one to three, from 0 to a few times the largest mean.
func (e exponentials) capitals(c trial) []float64 {
	capitals := make([]float64, 1+c.IntN(3))
	for i := range capitals {
		capitals[i] = oneOf(c, 0, c.between(0.01, 10)/e[0].rate, c.between(0.1/e[0].rate, 4/e[1].rate))
	}
	return capitals
}

func (a atoms) law() dist.Law {
	return dist.Finite{Values: []float64{a[0].value, a[1].value}, Probs: []float64{a[0].prob, a[1].prob}}
}

// atoms draws two amounts up to the given ratio apart, and a law that is either just that or has a hair's breadth around each.
// The share returned is that breadth.
func (c trial) atoms(apart float64) (a atoms, l dist.Law, share float64) {
	rare := c.between(0.02, 0.8)
	a = atoms{{c.unit, 1 - rare}, {c.unit * oneOf(c, 3, c.between(1.001, 10), c.between(10, apart)), rare}}
	if c.IntN(2) == 0 {
		return a, a.law(), 0
	}
	share = 1e-9
	return a, mixture{c.band(a[0].prob, a[0].value, share), c.band(a[1].prob, a[1].value, share)}.law(), share
}
