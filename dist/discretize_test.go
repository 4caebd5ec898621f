package dist_test

import (
	"context"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
)

func TestRoundingsKeepMassOrderAndMean(t *testing.T) {
	laws := arbitrary.EveryLaw()
	names := slices.Sorted(maps.Keys(laws))
	testkit.Check(t, func(t *rapid.T) {
		law := laws[rapid.SampledFrom(names).Draw(t, "law")]
		step, points := rapid.SampledFrom([]float64{0.1, 0.25, 0.37, 1, 3}).Draw(t, "step"), rapid.IntRange(1, 40).Draw(t, "points")
		above := map[dist.Rounding][]float64{}
		for _, rounding := range []dist.Rounding{dist.Down, dist.Up, dist.Nearest, dist.MeanPreserving} {
			lattice := testkit.Must(dist.Discretize(t.Context(), law, step, points, rounding))
			if floats.Min(lattice.Mass) < 0 || lattice.Tail < 0 {
				t.Fatalf("negative mass in %v", lattice)
			}
			testkit.Near(t, "total mass", floats.Sum(lattice.Mass)+lattice.Tail, 1, 1e-13)
			for k := range points {
				above[rounding] = append(above[rounding], floats.Sum(lattice.Mass[k+1:])+lattice.Tail)
			}
		}
		form := testkit.Must(prepare.Form(context.Background(), law))
		for k := range points {
			x, slack := float64(k)*step, 1e-9
			if form.HasCompound() && form.Span() == 0 { // its Down and Up are bounds, and each within a step
				slack = 1e-6
				above[dist.Up][k] = bounds(t, law, above[dist.Up][k], x, x-step)
				above[dist.Down][k] = bounds(t, law, above[dist.Down][k], (x+step)*(1-1e-11), x+2*step)
			}
			if form.Span() > 0 { // lines under a copula lie on a lattice, but their chances have a stated error, which the bounds allow for
				slack += 2 * form.TableError(form.Survival(x)) * max(x+step, 1)
			}
			for name, pair := range map[string][2]float64{
				"up":      {above[dist.Up][k], testkit.Must(law.Survival(x))},
				"down":    {above[dist.Down][k], testkit.Must(law.Survival((x + step) * (1 - 1e-11)))},
				"nearest": {above[dist.Nearest][k], testkit.Must(law.Survival(x + step/2))},
				"mean":    {step * floats.Sum(above[dist.MeanPreserving][:k+1]), testkit.Must(law.LimitedMean(x + step))},
			} {
				if math.Abs(pair[0]-pair[1]) > slack {
					t.Fatalf("%s at point %d: %v, want %v", name, k, pair[0], pair[1])
				}
			}
		}
	})
}

// bounds requires a chance to lie between the survival function at x and that at further, and returns the former.
func bounds(t *rapid.T, law dist.Law, chance, x, further float64) float64 {
	at, beyond := testkit.Must(law.Survival(x)), testkit.Must(law.Survival(further))
	if chance < min(at, beyond)*(1-1e-9) || chance > max(at, beyond)*(1+1e-9) {
		t.Fatalf("the bound %v at %v is not between %v and %v", chance, x, at, beyond)
	}
	return at
}

func TestBothTailsKeepRelativeAccuracy(t *testing.T) {
	far := testkit.Must(dist.Discretize(t.Context(), unit, 0.5, 1300, dist.MeanPreserving))
	testkit.Near(t, "far mass", far.Mass[1200], math.Exp(-600)*(2*math.Cosh(0.5)-2)/0.5, 1e-11)
	testkit.Near(t, "tail", far.Tail, math.Exp(-649.5)*-math.Expm1(-0.5)/0.5, 1e-11)

	// Near 0 the density is x^19/19!, and the hat function around x = h gives h^20 (2^21 − 2)/21!.
	near := testkit.Must(dist.Discretize(t.Context(), dist.Gamma{Shape: 20, Rate: 1}, 1e-9, 3, dist.MeanPreserving))
	testkit.Near(t, "near mass", near.Mass[1], 1e-180*(1<<21-2)/math.Gamma(22), 1e-8)
}

func TestCompoundOfADensityIsBracketed(t *testing.T) {
	law := dist.CompoundPoisson{Rate: 3, Size: unit}
	want := testkit.Must(law.Survival(5))
	tail := func(points int, r dist.Rounding) float64 {
		return testkit.Must(dist.Discretize(t.Context(), law, 0.125, points, r)).Tail
	}
	if down, up := tail(40, dist.Down), tail(41, dist.Up); !(down < want && want < up && up-down < 0.01) {
		t.Errorf("[%v, %v] does not closely hold %v", down, up, want)
	}
	mean := 0.0
	for k, mass := range testkit.Must(dist.Discretize(t.Context(), law, 0.125, 800, dist.MeanPreserving)).Mass {
		mean += 0.125 * float64(k) * mass
	}
	testkit.Near(t, "mean", mean, 3, 1e-12)
}

// A heavy tail is a sum of positive terms too: with two points, P(total > 1) has a closed form.
func TestCompoundTailIsNotADifference(t *testing.T) {
	const rate = 1e-12
	law := dist.CompoundPoisson{Rate: rate, Size: dist.Zeta{S: 2}}
	one, more := 0.25*6/(math.Pi*math.Pi), 1-1.25*6/(math.Pi*math.Pi)
	testkit.Near(t, "tail", testkit.Must(law.Survival(1)), -math.Expm1(-rate*more)+rate*one*rate*one/2, 1e-13)
}
