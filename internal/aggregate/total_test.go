package aggregate_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/testkit"
)

func gamma(shape, scale float64) *law.Law { return law.Of(family.Gamma{Shape: shape}, scale) }
func lognormal(mu, sigma float64) *law.Law {
	return law.Of(family.LogNormal{Sigma: sigma}, math.Exp(mu))
}

var exponential = law.Of(family.Exponential{}, 1)

// tails are a law's two probabilities and its stop-loss premium at a point.
type tails struct{ below, above, excess float64 }

// poissonGamma conditions on the count: n gamma claims are one of n times the shape.
func poissonGamma(rate, shape, x float64) tails {
	sum := tails{below: math.Exp(-rate)}
	reach := 40*math.Sqrt(rate) + 400
	for n := max(math.Floor(rate-reach), 1); n < rate+reach; n++ {
		chance, a := math.Exp(numeric.LogPoisson(n, rate)), n*shape
		above := mathext.GammaIncRegComp(a, x)
		sum.below += chance * mathext.GammaIncReg(a, x)
		sum.above += chance * above
		sum.excess += chance * (a*mathext.GammaIncRegComp(a+1, x) - x*above)
	}
	return sum
}

// holds requires the right values, within the error that the total states, and inside its proven bounds.
func holds(t *testing.T, name string, total *law.Law, x float64, want tails, tolerance float64) {
	t.Helper()
	name = fmt.Sprintf("%s at %g", name, x)
	testkit.Near(t, name+": CDF", total.CDF(x), want.below, tolerance)
	testkit.Near(t, name+": Survival", total.Survival(x), want.above, tolerance)
	testkit.Near(t, name+": StopLoss", total.StopLoss(x), want.excess, 10*tolerance)
	const ofTruth = 1e-11
	if off, _ := total.Errors(x); math.Abs(total.Survival(x)-want.above) > off+ofTruth*want.above {
		t.Errorf("%s: Survival is %.15g ± %.2g, want %.15g", name, total.Survival(x), off, want.above)
	}
	step := math.Sqrt(total.Variance()) / 50
	smaller := total.Bounding(t.Context(), accuracy.Request{}.WithStep(step), law.Smaller)
	larger := total.Bounding(t.Context(), accuracy.Request{}.WithStep(step), law.Larger)
	step = max(step, math.Abs(x-total.Mean())/256) // far out, the bounds are no finer than this
	if lo, hi := smaller.Survival(x), larger.Survival(x); lo > want.above*(1+ofTruth) || hi < want.above*(1-ofTruth) {
		t.Errorf("%s: Survival is in [%g, %g], want %g", name, lo, hi, want.above)
	} else if lo < total.Survival(x+8*step)*0.99 || hi > total.Survival(x-8*step)*1.01 {
		t.Errorf("%s: [%g, %g] is wider than eight steps either side of %g", name, lo, hi, want.above)
	}
	if lo, hi := smaller.StopLoss(x), larger.StopLoss(x); lo > want.excess*(1+100*ofTruth) || hi < want.excess*(1-100*ofTruth) {
		t.Errorf("%s: StopLoss is in [%g, %g], want %g", name, lo, hi, want.excess)
	}
}

func TestPoissonTotalsOfGammaClaims(t *testing.T) {
	for _, rate := range []float64{1e-9, 0.1, 1, 10, 100, 3000} {
		for _, shape := range []float64{0.3, 1, 4} {
			total := aggregate.Poisson(rate, gamma(shape, 1))
			mean, spread := rate*shape, math.Sqrt(max(rate, 1)*shape*(1+shape))
			for _, z := range []float64{-12, -3, -0.3, 0.01, 0.5, 2.6, 6, 25} {
				if x := mean + z*spread; x > 0 {
					holds(t, fmt.Sprint(rate, " claims of shape ", shape), total, x, poissonGamma(rate, shape, x), 1e-8)
				}
			}
		}
	}
}

// A geometric number of exponential claims is exponential again, given that it is positive.
func TestLightTailKeepsItsRelativeAccuracy(t *testing.T) {
	for _, mean := range []float64{3, 1e6} {
		total := aggregate.Of(law.Term{Count: law.Of(family.NegativeBinomial{Shape: 1, Scale: mean}, 1), Size: exponential})
		for _, depth := range []float64{0.01, 1, 10, 100, 650} {
			above := mean / (1 + mean) * math.Exp(-depth)
			holds(t, fmt.Sprint("geometric count of ", mean), total, depth*(1+mean), tails{1 - above, above, above * (1 + mean)}, 1e-7)
		}
	}
}

func TestAtomsAreExact(t *testing.T) {
	capped := aggregate.Poisson(1, exponential.Cap(1))
	testkit.Near(t, "CDF at the limit", capped.CDF(1), 0.7895894445134484, 1e-9)
	testkit.Near(t, "the atom at the limit", capped.CDF(1)-capped.CDF(1-1e-12), math.Exp(-2), 1e-9)
	if x := capped.Quantile(0.7885894445134484); x != 1 {
		t.Errorf("the quantile within the atom is %v", x)
	}
	// Claims of 1 and of π come as two independent Poisson counts.
	two := aggregate.Poisson(3, law.Table([]float64{1, math.Pi}, []float64{0.6, 0.4}))
	for _, x := range []float64{0.5, 1, math.Pi, 2 + math.Pi, 7.3, 20} {
		want := 0.0
		for k := 0.0; k*math.Pi <= x; k++ {
			for j := 0.0; j+k*math.Pi <= x; j++ {
				want += math.Exp(numeric.LogPoisson(j, 1.8) + numeric.LogPoisson(k, 1.2))
			}
		}
		testkit.Near(t, fmt.Sprint("two atoms at ", x), two.CDF(x), want, 1e-12)
	}
}

func TestLatticeTotalsAreExact(t *testing.T) {
	for _, rate := range []float64{0.5, 40, 1e4} {
		total := aggregate.Poisson(rate, law.Table([]float64{0, 0.1}, []float64{0.25, 0.75}))
		mean := 0.75 * rate
		for _, z := range []float64{-5, -1, 0, 2, 8, 20} {
			k := math.Floor(mean + z*math.Sqrt(mean))
			var want tails
			for n := 0.0; n < 2*k+500; n++ {
				if chance := math.Exp(numeric.LogPoisson(n, mean)); n <= k {
					want.below += chance
				} else {
					want.above, want.excess = want.above+chance, want.excess+chance*(n-k)*0.1
				}
			}
			if k >= 0 {
				holds(t, fmt.Sprint(rate, " thinned claims"), total, 0.1*k, want, 1e-10)
			}
		}
	}
}

func TestBooksOfRealSize(t *testing.T) {
	claim := lognormal(7.5, 1.4).Cap(5e6)
	testkit.Near(t, "heavy tail", aggregate.Poisson(100, lognormal(0, 2)).Quantile(0.999), 5853.060116546915, 1e-8)
	testkit.Near(t, "500 claims", aggregate.Poisson(500, claim).Survival(3.03e6), 0.025865290398330857, 1e-8)
	testkit.Near(t, "two million claims", aggregate.Poisson(2e6, claim).Survival(9.665e9), 0.04880573014759893, 1e-7)
	overdispersed := aggregate.Of(law.Term{Count: law.Of(family.NegativeBinomial{Shape: 400, Scale: 125}, 1), Size: claim})
	testkit.Near(t, "over-dispersed", overdispersed.Survival(268e6), 0.016505388136393507, 1e-7)
	policies := aggregate.Of(law.Term{Count: law.Of(family.Binomial{N: 2e6, P: 0.04}, 1), Size: claim})
	testkit.Near(t, "policies", policies.Survival(393e6), 0.019410854366548488, 1e-7)
}

// Hundreds of claims that are all nearly 8 add up to nearly a multiple of 8, which a smooth curve would miss.
func TestNearlyEqualClaimsMakeSteps(t *testing.T) {
	const rate = 400.0
	total := aggregate.Poisson(rate, law.Of(family.Uniform{}, 0.0016).Shift(7.9992))
	want := family.Poisson{Rate: rate}.Survival(rate + 20)
	at := func(past float64) float64 {
		x := 8*(rate+20) + past
		off, _ := total.Errors(x)
		if math.Abs(total.Survival(x)-want) > off {
			t.Errorf("%v past a step: got %.10g ± %.2g, want %.10g", past, total.Survival(x), off, want)
		}
		return off
	}
	if near, between := at(1), at(4); between > 1e-6 {
		t.Errorf("the error is %.2g near a step, and still %.2g between two", near, between)
	}
}

func BenchmarkQuantile(b *testing.B) {
	for _, rate := range []float64{10, 100, 1e4, 1e7} {
		b.Run(fmt.Sprint(rate, " claims"), func(b *testing.B) {
			for b.Loop() {
				aggregate.Poisson(rate, lognormal(0, 2)).Quantile(0.999)
			}
		})
	}
}

// The last step of a bounded lattice is read at its foot, and not under the endless tilt that suits its top.
func TestLastStepOfALatticeKeepsItsDigits(t *testing.T) {
	total := aggregate.Of(law.Term{Count: law.Table([]float64{0, 1, 5}, []float64{0.5, 0.2, 0.3}), Size: law.Table([]float64{0, 2}, []float64{0.1, 0.9})})
	testkit.Near(t, "Survival", total.Survival(9.4), 0.3*math.Pow(0.9, 5), 1e-11)
	if off, _ := total.Errors(9.4); off > 1e-10 {
		t.Errorf("the error is %g", off)
	}
}
