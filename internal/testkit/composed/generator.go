// Package composed draws random compositions from the whole grammar of laws and models. Each comes with its truth,
// which is found by enumeration where the outcomes are few and by plain sampling otherwise. The truth uses no code of the library.
//
// The package's tests are the search. A longer one is
//
//	go test ./internal/testkit/composed -timeout 0 -composed.seed 3 -composed.cases 2000
package composed

import (
	"math"
	"math/rand/v2"
)

// A Generator draws laws and models. Its choices do not depend on Unit, so one seed gives one model in any unit of money.
type Generator struct {
	*rand.Rand
	// Unit is the library's amount for an amount of 1 in the truth.
	Unit float64
	// Discrete leaves out the laws that have a density, so that most truths can be enumerated.
	Discrete bool
	// NoTotals leaves out the laws that add up others.
	NoTotals bool
	// Heavy is set once a law has been drawn whose mean may hang on outcomes too rare for a sample to show.
	Heavy bool

	step float64 // most amounts are multiples of it, so that they often tie
}

// New returns a generator whose choices all come from the source.
func New(source rand.Source) *Generator {
	g := &Generator{Rand: rand.New(source), Unit: 1}
	g.step, g.Discrete = OneOf(g, 1, 1, 0.5, 0.25, 0.1), g.OneIn(2)
	return g
}

// OneOf returns one of the choices, each as likely as any other.
func OneOf[T any](g *Generator, choices ...T) T { return choices[g.IntN(len(choices))] }

// OneIn is true one time in n.
func (g *Generator) OneIn(n int) bool { return g.IntN(n) == n-1 }

// Between returns a number of three digits whose logarithm is uniform.
func (g *Generator) Between(least, most float64) float64 {
	x := least * math.Pow(most/least, g.Float64())
	scale := math.Pow(10, 2-math.Floor(math.Log10(x)))
	return math.Round(x*scale) / scale
}

// Round returns the multiple of the generator's step that is nearest to x.
func (g *Generator) Round(x float64) float64 { return math.Round(x/g.step) / (1 / g.step) }

// amount returns a positive amount of a few units. One in eight is off the lattice of the others.
func (g *Generator) amount() float64 {
	x := g.Between(0.3, 6)
	if g.OneIn(8) {
		return x
	}
	return max(g.Round(x), g.step)
}

func (g *Generator) amountOrZero() float64 {
	if g.OneIn(4) {
		return 0
	}
	return g.amount()
}

// money returns the library's form of amounts.
func (g *Generator) money(amounts ...float64) []float64 {
	scaled := make([]float64, len(amounts))
	for i, x := range amounts {
		scaled[i] = x * g.Unit
	}
	return scaled
}

// chance returns a probability, which is now and then 0 or 1.
func (g *Generator) chance() float64 {
	if g.OneIn(12) {
		return OneOf(g, 0.0, 1)
	}
	return OneOf(g, 0.5, 0.25, 0.9, g.Between(0.05, 0.95))
}

// weights returns n probabilities that sum to 1. Some may be 0.
func (g *Generator) weights(n int) []float64 {
	const parts = 20
	counts := make([]int, n)
	for left := parts; left > 0; {
		some := 1 + g.IntN(min(left, 6))
		counts[g.IntN(n)] += some
		left -= some
	}
	weights := make([]float64, n)
	for i, count := range counts {
		weights[i] = float64(count) / parts
	}
	return weights
}

// unitless draws a law that is not money, such as a count or a wait.
func (g *Generator) unitless(draw func() Law) Law {
	defer func(unit float64) { g.Unit = unit }(g.Unit)
	g.Unit = 1
	return draw()
}

func several[T any](n int, draw func() T) []T {
	drawn := make([]T, n)
	for i := range drawn {
		drawn[i] = draw()
	}
	return drawn
}
