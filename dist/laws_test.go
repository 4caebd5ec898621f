package dist_test

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
)

var (
	unit   = dist.Exponential{Rate: 1}
	erlang = dist.PhaseType{Start: []float64{1, 0, 0}, Rates: [][]float64{{-2, 2, 0}, {0, -2, 2}, {0, 0, -2}}}
	inf    = math.Inf(1)
)

// A law that is missing from the list would escape the tests of every package.
func TestEveryLawIsListed(t *testing.T) {
	listed := map[string]bool{}
	for _, law := range arbitrary.EveryLaw() {
		listed[reflect.TypeOf(law).Name()] = true
	}
	generated, documented := testkit.Must(os.ReadFile("methods.go")), string(testkit.Must(os.ReadFile("../docs/models.md")))
	laws := regexp.MustCompile(`func \(l ([A-Z]\w*)\) Validate`).FindAllStringSubmatch(string(generated), -1)
	if len(laws) == 0 {
		t.Fatal("found no laws in methods.go")
	}
	for _, law := range laws {
		if name := law[1]; !listed[name] || !strings.Contains(documented, "| `"+name+"{") {
			t.Errorf("%s needs a line in arbitrary.EveryLaw and a row in docs/models.md", name)
		}
	}
}

func TestLawsAgreeWithTheirSamples(t *testing.T) {
	const n = 20_000
	for name, law := range arbitrary.EveryLaw() {
		t.Run(name, func(t *testing.T) {
			law := testkit.Must(dist.Prepare(law))
			draws := testkit.Must(law.Sample(n, 5))
			check := func(what string, want float64, f func(float64) float64) {
				values := make([]float64, n)
				for i, x := range draws {
					values[i] = f(x)
				}
				if got, sd := stat.MeanStdDev(values, nil); math.Abs(got-want) > 4.5*sd/math.Sqrt(n)+1e-11 {
					t.Errorf("%s is %v, but the sample gives %v", what, want, got)
				}
			}
			mean := testkit.Must(law.Mean())
			check("mean", mean, func(x float64) float64 { return x })
			check("variance", testkit.Must(law.Variance()), func(x float64) float64 { return (x - mean) * (x - mean) })
			if sd := math.Sqrt(testkit.Must(law.Variance())); sd > 0 {
				check("skewness", testkit.Must(law.Skewness()), func(x float64) float64 { return cube((x - mean) / sd) })
			}
			for _, s := range []float64{-3, -0.1, min(testkit.Must(law.MGFLimit())/5, 0.2)} {
				check(fmt.Sprint("MGF at ", s), testkit.Must(law.MGF(s)), func(x float64) float64 { return math.Exp(s * x) })
			}
			slices.Sort(draws)
			for _, p := range []float64{0.05, 0.45, 0.9, 0.995} {
				q := testkit.Must(law.Quantile(p))
				cdf := testkit.Must(law.CDF(q))
				if before := testkit.Must(law.CDF(q - 1e-7*(q+1))); cdf < p-1e-12 || before >= p {
					t.Errorf("Quantile(%v) = %v, where the CDF goes from %v to %v", p, q, before, cdf)
				}
				testkit.Near(t, "CDF + Survival", cdf+testkit.Must(law.Survival(q)), 1, 1e-13)
				if got := stat.CDF(q*(1+1e-12), stat.Empirical, draws, nil); math.Abs(got-cdf) > 4.5*math.Sqrt(cdf*(1-cdf)/n)+1e-12 {
					t.Errorf("CDF(%v) = %v, but the sample gives %v", q, cdf, got)
				}
				check("stop-loss", testkit.Must(law.StopLoss(q/2)), func(x float64) float64 { return max(x-q/2, 0) })
				check("limited mean", testkit.Must(law.LimitedMean(q+0.3)), func(x float64) float64 { return min(x, q+0.3) })
			}
		})
	}
}

func TestDensitiesAgreeWithGonum(t *testing.T) {
	type reference interface {
		dist.Survivor
		Mean() float64
		Variance() float64
		Prob(float64) float64
		Quantile(float64) float64
	}
	for _, want := range []reference{
		distuv.Exponential{Rate: 3}, distuv.Gamma{Alpha: 4, Beta: 2}, distuv.ChiSquared{K: 6}, distuv.LogNormal{Mu: 1, Sigma: 0.4},
		distuv.Weibull{K: 3, Lambda: 2}, distuv.Uniform{Min: 1, Max: 4}, distuv.Pareto{Xm: 2, Alpha: 6},
	} {
		// The twin has closed forms; the hidden one has only Survival, and so tests the quadrature.
		for _, law := range []dist.Law{dist.Adapt(want), dist.Adapt(struct{ dist.Survivor }{want})} {
			name := fmt.Sprintf("%T as %T: ", want, law)
			testkit.Near(t, name+"mean", testkit.Must(law.Mean()), want.Mean(), 1e-12)
			testkit.Near(t, name+"variance", testkit.Must(law.Variance()), want.Variance(), 1e-9)
			low, high := want.Quantile(0), want.Quantile(0.9)
			testkit.Near(t, name+"quantile", testkit.Must(law.Quantile(0.9)), high, 1e-11)
			testkit.Near(t, name+"survival", testkit.Must(law.Survival(high)), 0.1, 1e-11)
			capped := dist.Capped{Limit: high, Size: law}
			expect := func(f func(float64) float64) float64 {
				return quad.Fixed(func(x float64) float64 { return f(x) * want.Prob(x) }, low, high, 400, nil, 0) + f(high)*want.Survival(high)
			}
			mean := expect(func(x float64) float64 { return x })
			testkit.Near(t, name+"limited mean", testkit.Must(law.LimitedMean(high)), mean, 1e-12)
			testkit.Near(t, name+"capped variance", testkit.Must(capped.Variance()), expect(func(x float64) float64 { return (x - mean) * (x - mean) }), 1e-11)
			for _, s := range []float64{-2, 1e-3, 7} {
				testkit.Near(t, name+"capped MGF", testkit.Must(capped.MGF(s)), expect(func(x float64) float64 { return math.Exp(s * x) }), 1e-11)
			}
		}
	}
}

// The values that are not plain formulas come from mpmath at 50 digits.
func TestKnownValues(t *testing.T) {
	big := dist.CompoundPoisson{Rate: 1000, Size: dist.Constant{Value: 1}}
	smooth := dist.CompoundPoisson{Rate: 3, Size: unit}
	for _, c := range []struct {
		name            string
		got, want, most float64
	}{
		{"Erlang far tail", testkit.Must(erlang.Survival(300)), math.Exp(-600) * (1 + 600 + 600*600/2), 1e-12},
		{"Erlang left tail", testkit.Must(erlang.CDF(1e-5)), testkit.Must(dist.Gamma{Shape: 3, Rate: 2}.CDF(1e-5)), 1e-12},
		{"Erlang MGF", testkit.Must(erlang.MGF(1.5)), 64, 1e-13},
		{"Erlang MGF limit", testkit.Must(erlang.MGFLimit()), 2, 1e-13},
		{"Erlang variance", testkit.Must(erlang.Variance()), 0.75, 1e-14},
		{"gamma of a huge shape", testkit.Must(dist.Gamma{Shape: 1e8, Rate: 1}.CDF(9.995e7)), 2.854642139958626e-07, 1e-12},
		{"its far stop-loss", testkit.Must(dist.Excess{Deductible: 1.003e8, Size: dist.Gamma{Shape: 1e8, Rate: 1}}.Mean()), 4.017856236604427e-195, 1e-11},
		{"zeta near its pole", testkit.Must(dist.Zeta{S: 1 + 1e-12}.CDF(2)), 1.8334963177325205e-12, 1e-13},
		{"deductible on the widest lognormal law", testkit.Must(dist.Excess{Deductible: 1, Size: dist.LogNormal{Sigma: 18}}.Variance()), math.Exp(648), 1e-12},
		{"own law with a mean far out", testkit.Must(dist.Adapt(dist.SurvivalFunc(func(x float64) float64 { return math.Exp(-math.Pow(x, 0.02)) })).Mean()), math.Gamma(51), 1e-12},
		{"a thin layer of a slow phase", testkit.Must(dist.PhaseType{Start: []float64{0.5, 0.5}, Rates: [][]float64{{-1, 0}, {0, -1e-11}}}.LimitedMean(2)), 1 - math.Expm1(-2)/2, 1e-10},
		{"a transform that underflows", testkit.Must(dist.Capped{Limit: 1e12, Size: dist.Gamma{Shape: 1e12, Rate: 1}}.MGF(-1e60)), 0, 0},
		{"deductible on a steep zeta law", testkit.Must(dist.Excess{Deductible: 0.5, Size: dist.Zeta{S: 60}}.Variance()), 0x1p-60/4 + 2.25*math.Pow(3, -60), 1e-12},
		{"a cap on phases far apart", testkit.Must(dist.Capped{Limit: 1e9, Size: dist.PhaseType{Start: []float64{0.5, 0.5}, Rates: [][]float64{{-1, 0}, {0, -1e-6}}}}.Variance()), 1e12 + 1 - 500000.5*500000.5, 1e-10},
		{"a narrow law's transform that underflows", testkit.Must(dist.Capped{Limit: 1.000011e12, Size: dist.Gamma{Shape: 1e12, Rate: 1}}.MGF(-1.26)), 0, 0},
		{"zeta mean", testkit.Must(dist.Zeta{S: 3.17988}.Mean()), 0.28511505294148204, 1e-13},
		{"zeta far tail", testkit.Must(dist.Zeta{S: 2.3}.Survival(1e6)), 8.511107812485767e-09, 1e-13},
		{"zeta limited mean", testkit.Must(dist.Zeta{S: 1.5}.LimitedMean(1000.5)), 46.897245480849065, 1e-12},
		{"zeta transform", testkit.Must(dist.Zeta{S: 2.5}.MGF(-0.01)), 0.9921051624282793, 1e-12},
		{"lognormal far tail", testkit.Must(dist.LogNormal{Sigma: 1}.Survival(1e15)), 1.0505503171051618e-261, 1e-12},
		{"lognormal transform", testkit.Must(dist.LogNormal{Sigma: 1}.MGF(-1000)), 2.191825366029502e-09, 1e-11},
		{"Weibull MGF", testkit.Must(dist.Weibull{Shape: 2, Scale: 1}.MGF(50)), 1 + 25*math.Sqrt(math.Pi)*math.Exp(625)*2, 1e-11},
		{"high cap", testkit.Must(dist.Capped{Limit: 1000, Size: unit}.MGF(1)), 1001, 1e-11},
		{"deductible on a heavy tail", testkit.Must(dist.Excess{Deductible: 1, Size: dist.Pareto{Shape: 2.05, Scale: 1}}.Variance()), 36.586002328307764, 1e-9},
		{"zeta transform near 0", -math.Log(testkit.Must(dist.Zeta{S: 1.5}.MGF(-1e-6))), 0.0013563289554481015, 1e-11},
		{"gamma deductible near the pole", testkit.Must(dist.Excess{Deductible: 3, Size: dist.Gamma{Shape: 2, Rate: 1}}.MGF(0.99)), 1 + math.Exp(-3)*(1e4+300-4), 1e-12},
		{"stop-loss on a compound", testkit.Must(dist.Capped{Limit: 200, Size: smooth}.MGF(0.2)), math.Exp(0.75), 1e-9},
		{"a deductible beyond the range of a float64", testkit.Must(dist.Excess{Deductible: 1e12, Size: dist.Gamma{Shape: 0.1, Rate: 1}}.Quantile(1)), 0, 0},
		{"own law that panics below 0", testkit.Must(dist.Adapt(distuv.F{D1: 3, D2: 7}).Mean()), 1.4, 1e-15},
		{"own law on whole numbers", testkit.Must(dist.Adapt(struct{ dist.Survivor }{distuv.Poisson{Lambda: 2}}).Quantile(0.9)), 4, 0},
		{"twin of a pointer", testkit.Must(dist.Adapt(&distuv.Exponential{Rate: 3}).MGFLimit()), 3, 1e-15},
		{"a thousand claims", testkit.Must(dist.CompoundPoisson{Rate: 1000, Size: unit}.Survival(1120)), 0.004420446608718554, 1e-7},
		{"Poisson median", testkit.Must(big.CDF(1000)), distuv.Poisson{Lambda: 1000}.CDF(1000), 1e-12},
		{"Poisson left tail", testkit.Must(big.CDF(300)), 2.3678395836782973e-149, 1e-11},
		{"Poisson far tail", testkit.Must(big.Survival(2000)), 1.5275715025500082e-170, 1e-11},
		{"compound of a density", testkit.Must(smooth.Survival(40)), 2.1213886295480975e-11, 1e-8},
		{"compound quantile", testkit.Must(smooth.Quantile(1 - 0.1850612275134438)), 5, 1e-8},
		{"0.1 + 0.2 is 0.3", testkit.Must(dist.Shifted{By: 0.1, Size: dist.Constant{Value: 0.2}}.CDF(0.3)), 1, 0},
		{"decimal lattice", testkit.Must(dist.Scaled{Factor: 0.1, Size: dist.Geometric{P: 0.5}}.Survival(0.3)), 1.0 / 16, 1e-14},
		{"quantile at a step", testkit.Must(dist.Empirical([]float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}).Quantile(0.8)), 8, 0},
		{"infinite mean", testkit.Must(dist.Pareto{Shape: 1, Scale: 1}.Mean()), inf, 0},
		{"infinite variance", testkit.Must(dist.Zeta{S: 2.5}.Variance()), inf, 0},
		{"infinite mean never drawn", testkit.Must(dist.Thinned{Size: dist.Zeta{S: 1.5}}.Mean()), 0, 0},
		{"own infinite mean", testkit.Must(dist.Adapt(struct{ dist.Survivor }{distuv.Pareto{Xm: 1, Alpha: 0.9}}).Mean()), inf, 0},
		{"heavy MGF", testkit.Must(dist.LogNormal{Sigma: 1}.MGF(1e-9)), inf, 0},
		{"edge of the domain", testkit.Must(dist.Gamma{Shape: 2, Rate: 4}.MGF(4)), inf, 0},
		{"own law is heavy until proven light", testkit.Must(arbitrary.EveryLaw()["own"].MGFLimit()), 0, 0},
		{"premium loads the outgo", testkit.Must(dist.ExpectedValuePremium(dist.Thinned{P: 0.5, Size: unit}, 0.1)), 0.55, 1e-15},
	} {
		t.Run(c.name, func(t *testing.T) { testkit.Near(t, c.name, c.got, c.want, c.most) })
	}
}

func TestExtremeArgumentsStayInRange(t *testing.T) {
	laws := arbitrary.EveryLaw()
	laws["smooth compound"] = dist.CompoundPoisson{Rate: 3, Size: unit}
	for name, law := range laws {
		for _, x := range []float64{-inf, -1, 0, 5e-324, 1e-200, 1e200, math.MaxFloat64, inf} {
			cdf, cdfErr := law.CDF(x)
			survival, survivalErr := law.Survival(x)
			_, limitedErr := law.LimitedMean(x)
			if stopLoss, err := law.StopLoss(x); err != nil || !(stopLoss >= 0) {
				t.Errorf("%s at %v: stop-loss %v, error %v", name, x, stopLoss, err)
			}
			_, mgfErr := law.MGF(max(min(x, 1e200), -1e200))
			if cdfErr != nil || survivalErr != nil || limitedErr != nil || mgfErr != nil || cdf < 0 || survival < 0 || math.Abs(cdf+survival-1) > 1e-12 {
				t.Errorf("%s at %v: CDF %v, survival %v, errors %v, %v, %v, %v", name, x, cdf, survival, cdfErr, survivalErr, limitedErr, mgfErr)
			}
		}
	}
}
