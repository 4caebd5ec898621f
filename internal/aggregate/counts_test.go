package aggregate_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/testkit"
)

func poisson(rate float64) *law.Law { return law.Of(family.Poisson{Rate: rate}, 1) }

func compound(count, size *law.Law) *law.Law { return aggregate.Of(law.Term{Count: count, Size: size}) }

func sum(lines ...*law.Law) *law.Law {
	var terms []law.Term
	for _, line := range lines {
		terms = append(terms, law.Term{Count: law.Point(1), Size: line})
	}
	return aggregate.Of(terms...)
}

// masses returns the chances of a count, as far as they matter.
func masses(count *law.Law) []float64 {
	out := []float64{count.CDF(0)}
	for k := 1.0; k < 400 && count.Survival(k-1) > 1e-30; k++ {
		if count.CDF(k) < 0.5 {
			out = append(out, count.CDF(k)-count.CDF(k-1))
		} else {
			out = append(out, count.Survival(k-1)-count.Survival(k))
		}
	}
	return out
}

// gammaMixture conditions on the count: n gamma claims are one of n times the shape.
func gammaMixture(count *law.Law, shape, x float64) tails {
	chances := masses(count)
	want := tails{below: chances[0], above: count.Survival(float64(len(chances) - 1))}
	for n, chance := range chances[1:] {
		a := float64(n+1) * shape
		t := numeric.IncompleteGamma(a, x)
		want.below, want.above, want.excess = want.below+chance*t.Lower, want.above+chance*t.Upper, want.excess+chance*((a-x)*t.Upper+t.Kernel)
	}
	return want
}

// honest requires both probabilities to lie within the stated error and the proven bounds, and returns that error as a share of the smaller.
func honest(t testkit.T, total *law.Law, x, below, above float64) float64 {
	t.Helper()
	const ofTruth = 1e-10
	bound := func(side law.Bound) *law.Law { return total.Bounding(context.Background(), accuracy.Request{}, side) }
	value, smaller, larger := total.Within(context.Background(), accuracy.To(1e-7).Accepting(1e-2)), bound(law.Smaller), bound(law.Larger)
	want, got, lo, hi := above, value.Survival(x), smaller.Survival(x*(1+8*law.Slack)), larger.Survival(x)
	if below < above {
		want, got, lo, hi = below, value.CDF(x), larger.CDF(x), smaller.CDF(x*(1+8*law.Slack))
	}
	off, _ := value.Errors(x)
	if !(math.Abs(got-want) <= off+ofTruth*want && lo <= want*(1+ofTruth) && hi >= want*(1-ofTruth)) {
		t.Fatalf("the smaller tail at %v is %.12g ± %.2g in [%.12g, %.12g], want %.12g", x, got, off, lo, hi, want)
	}
	return off / want
}

func TestEveryCountMatchesItsMixtureOfGammaLaws(t *testing.T) {
	counts := []*law.Law{
		poisson(45), law.Of(family.NegativeBinomial{Shape: 0.05, Scale: 6}, 1), law.Of(family.Binomial{N: 20, P: 0.9}, 1), law.Of(family.Geometric{P: 0.2}, 1),
		law.Point(2), law.Point(300), law.Table([]float64{0, 1, 50}, []float64{0.5, 0.499, 0.001}), poisson(2).Cap(3), poisson(3).Shift(5),
		poisson(1e-9).GivenPositive(), poisson(2).GivenPositive(), law.Mix([]float64{0.3, 0.7}, []*law.Law{law.Point(0), poisson(100).GivenPositive()}),
		aggregate.Poisson(3, poisson(4)),
	}
	testkit.Check(t, func(t *rapid.T) {
		count := counts[rapid.IntRange(0, len(counts)-1).Draw(t, "count")]
		shape, unit := rapid.SampledFrom([]float64{0.3, 1, 5}).Draw(t, "shape"), rapid.SampledFrom([]float64{1, 1e-60, 1e9}).Draw(t, "unit")
		typical := compound(count, gamma(shape, 1))
		x := max(typical.Mean()+rapid.Float64Range(-3, 6).Draw(t, "deviations")*math.Sqrt(typical.Variance()), typical.Mean()/4)
		want, total := gammaMixture(count, shape, x), compound(count, gamma(shape, unit))
		if min(want.below, want.above) < 1e-12 { // where the count's own masses are too few or too rough
			return
		}
		if off := honest(t, total, x*unit, want.below, want.above); off > 1e-5 {
			t.Fatalf("the error is %.2g of the tail", off)
		}
		testkit.Near(t, "StopLoss", total.Within(context.Background(), accuracy.To(1e-7)).StopLoss(x*unit), want.excess*unit, 1e-5)
	})
}

func TestHeavyCounts(t *testing.T) {
	for _, s := range []float64{1.05, 1.5, 2, 3, 12} {
		count := law.Of(family.NewZeta(s), 1)
		for _, x := range []float64{0.5, 6} {
			want := gammaMixture(count, 1, x)
			if off := honest(t, compound(count, exponential), x, want.below, want.above); off > 1e-6 {
				t.Errorf("exponent %v: the error at %v is %.2g of the tail", s, x, off)
			}
		}
	}
}

// With a claim that is sure to come, the lower tail hangs on the last digits of that claim's transform.
func TestLowerTailsOfSureClaims(t *testing.T) {
	for _, count := range []*law.Law{poisson(1e-9).GivenPositive(), poisson(2).GivenPositive()} {
		for _, c := range []struct{ shape, x float64 }{{3, 5e-5}, {3, 0.02}, {1e4, 9137}, {1e4, 9200}, {1e4, 9650}, {1e4, 1e4}} {
			want := gammaMixture(count, c.shape, c.x)
			if off := honest(t, compound(count, gamma(c.shape, 1)), c.x, want.below, want.above); off*want.below > 1e-5 {
				t.Errorf("shape %v: the error at %v is %.2g", c.shape, c.x, off*want.below)
			}
		}
	}
}

// Nearly every claim is at the limit, so the total is that many limits and a few smaller claims.
func TestLowerTailOfCappedClaims(t *testing.T) {
	const rate, limit, x = 100, 0.01, 0.555
	capped, want := math.Exp(-limit), 0.0
	small := aggregate.Poisson(rate*(1-capped), law.Of(family.Uniform{}, limit)) // within a share limit of the true density
	for k := 0.0; k*limit <= x; k++ {
		want += math.Exp(numeric.LogPoisson(k, rate*capped)) * small.Within(t.Context(), accuracy.To(1e-3)).CDF(x-k*limit)
	}
	got := aggregate.Poisson(rate, exponential.Cap(limit)).Within(t.Context(), accuracy.To(1e-3)).CDF(x)
	testkit.Near(t, "CDF", got, want, limit)
}

func TestPanjersRecursion(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		rate, span := rapid.Float64Range(0.01, 30).Draw(t, "rate"), rapid.SampledFrom([]float64{1, 0.1, 1e6 / 3}).Draw(t, "span")
		sizes := rapid.SliceOfNDistinct(rapid.IntRange(1, 40), 1, 5, rapid.ID).Draw(t, "sizes")
		values := make([]float64, len(sizes))
		for i, size := range sizes {
			values[i] = float64(size) * span
		}
		chances := []float64{math.Exp(-rate)}
		for n := 1; n < 6000; n++ {
			chances = append(chances, 0)
			for _, size := range sizes {
				if size <= n {
					chances[n] += rate / float64(len(sizes)) * float64(size) / float64(n) * chances[n-size]
				}
			}
		}
		k := rapid.IntRange(0, int(rate+8)*slices.Max(sizes)).Draw(t, "point")
		expenses := rapid.SampledFrom([]float64{0, 1e4 * math.Pi}).Draw(t, "expenses") * span
		total := sum(law.Point(expenses), aggregate.Poisson(rate, law.Table(values, slices.Repeat([]float64{1}, len(sizes)))))
		x := expenses + (float64(k)+rapid.SampledFrom([]float64{0, 0.5, 1 - 1e-6}).Draw(t, "past the point"))*span
		honest(t, total, x, floats.Sum(chances[:k+1]), floats.Sum(chances[k+1:]))
	})
}

// In each of these, a smooth curve through the steps would pass every comparison of short series.
func TestStepsAreNotSmoothedAway(t *testing.T) {
	nearly8, trifle := law.Of(family.Uniform{}, 0.0016).Shift(7.9992), exponential.Scale(1e-3)
	logarithmic := law.Of(family.NegativeBinomial{Shape: 1e-4, Scale: 10}, 1).GivenPositive()
	for name, c := range map[string]struct {
		total, steps *law.Law
		k, x         float64
	}{
		"even counts":            {compound(poisson(100).Scale(2), nearly8), poisson(100), 110, 16*110 + 4},
		"a mostly small count":   {compound(logarithmic, nearly8), logarithmic, 100, 8*100 + 2},
		"a lattice and a trifle": {sum(poisson(400), trifle), poisson(400), 420, 420.25},
		"a scaled line":          {sum(aggregate.Poisson(100, nearly8).Scale(2), trifle), poisson(100), 110, 16*110 + 4},
	} {
		t.Run(name, func(t *testing.T) { honest(t, c.total, c.x, c.steps.CDF(c.k), c.steps.Survival(c.k)) })
	}
}

func TestExpensesOnlyShiftATotal(t *testing.T) {
	for _, x := range []float64{0.01, 4, 60} {
		holds(t, "expenses and five claims", sum(law.Point(1e3), aggregate.Poisson(5, exponential)), 1e3+x, poissonGamma(5, 1, x), 1e-8)
	}
}

// Events are whole numbers here, so that Panjer's recursion can follow them.
func TestTableOfEvents(t *testing.T) {
	const rate, events, top = 2.0, 3000, 9000
	random := rand.New(rand.NewPCG(1, 2))
	values, chances := make([]float64, events), make([]float64, events)
	for i, size := range random.Perm(events) {
		values[i], chances[i] = float64(size+1), random.ExpFloat64()/float64(size+30)
	}
	table, total := law.Table(values, chances), []float64{math.Exp(-rate)}
	for n := 1; n <= top; n++ {
		chance := 0.0
		for _, event := range table.Atoms[:min(n, events)] {
			chance += event.Value * event.Prob * total[n-int(event.Value)]
		}
		total = append(total, rate*chance/float64(n))
	}
	book := aggregate.Poisson(rate, table)
	for _, x := range []int{20, 700, 3000, top} {
		below := floats.Sum(total[:x+1])
		honest(t, book, float64(x), below, 1-below)
	}
	for _, tilt := range []float64{-30, -0.02, -1e-12, 1e-3, 0.3} {
		exponents := slices.Clone(table.Atoms)
		for i := range exponents {
			exponents[i].Value *= tilt
		}
		testkit.Near(t, fmt.Sprint("LogMGF at ", tilt), table.LogMGF(tilt), family.LogMeanExp(exponents), 1e-12)
	}
}
