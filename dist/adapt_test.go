package dist_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/testkit"
)

// hidden keeps a law of gonum's from becoming its twin, and hides its moments.
type hidden struct{ withDensity }

type withDensity interface {
	dist.Survivor
	Prob(x float64) float64
}

// A gonumCase is a law with its true survival function and mean.
type gonumCase struct {
	law      withDensity
	survival func(x float64) float64
	mean     float64
}

// gonumCases covers each law of distuv that has a survival function.
func gonumCases() (cases []gonumCase) {
	add := func(l withDensity, mean float64, survival func(float64) float64) {
		cases = append(cases, gonumCase{l, survival, mean})
	}
	gamma, beta := numeric.IncompleteGamma, numeric.IncompleteBeta
	for _, a := range []float64{0.5, 1, 2, 10, 300} {
		for _, b := range []float64{1.5, 2, 2.5, 20, 1000} {
			add(distuv.F{D1: a, D2: b}, b/max(b-2, 0), func(x float64) float64 { return beta(a/2, b/2, a*x/(a*x+b), b/(a*x+b)).Upper })
			add(distuv.Beta{Alpha: a, Beta: b / 2}, a/(a+b/2), func(x float64) float64 { return beta(a, b/2, min(x, 1), max(1-x, 0)).Upper })
		}
		add(distuv.Chi{K: a}, math.Sqrt2*math.Gamma(a/2+0.5)/math.Gamma(a/2), func(x float64) float64 { return gamma(a/2, x*x/2).Upper })
		add(distuv.ChiSquared{K: a}, a, func(x float64) float64 { return gamma(a/2, x/2).Upper })
		add(distuv.Gamma{Alpha: a, Beta: 3}, a/3, func(x float64) float64 { return gamma(a, 3*x).Upper })
		add(distuv.InverseGamma{Alpha: a, Beta: 3}, 3/max(a-1, 0), func(x float64) float64 { return gamma(a, 3/x).Lower })
		add(distuv.Exponential{Rate: a}, 1/a, func(x float64) float64 { return math.Exp(-a * x) })
		add(distuv.Weibull{K: a, Lambda: 2}, 2*math.Gamma(1+1/a), func(x float64) float64 { return math.Exp(-math.Pow(x/2, a)) })
		add(distuv.Pareto{Xm: 2, Alpha: a}, 2*a/max(a-1, 0), func(x float64) float64 { return min(math.Pow(2/x, a), 1) })
		add(distuv.LogNormal{Sigma: 1 / a}, math.Exp(0.5/a/a), func(x float64) float64 { return math.Erfc(math.Log(x)*a/math.Sqrt2) / 2 })
		add(distuv.Poisson{Lambda: a}, a, func(x float64) float64 { return gamma(math.Floor(x)+1, a).Lower })
		add(distuv.Uniform{Min: a, Max: a + 1}, a+0.5, func(x float64) float64 { return min(max(a+1-x, 0), 1) })
		add(distuv.NewTriangle(0, a+1, a, nil), (2*a+1)/3, func(x float64) float64 {
			if x < a {
				return 1 - x*x/a/(a+1)
			}
			return math.Pow(max(a+1-x, 0), 2) / (a + 1)
		})
	}
	add(distuv.Beta{Alpha: 0.01, Beta: 2}, 0.01/2.01, func(x float64) float64 { return beta(0.01, 2, min(x, 1), max(1-x, 0)).Upper })
	for _, p := range []float64{1e-18, 1e-9, 0.005, 0.25, 0.99} {
		add(distuv.Bernoulli{P: p}, p, func(x float64) float64 { return p * max(1-math.Floor(x), 0) })
		for _, n := range []float64{2, 40, 1000, 200_000} {
			add(distuv.Binomial{N: n, P: p}, n*p, func(x float64) float64 {
				if k := math.Floor(x); k < n {
					return beta(k+1, n-k, p, 1-p).Lower
				}
				return 0
			})
		}
	}
	for _, mu := range []float64{100, 1e5} { // far enough from 0 to take no negative value
		add(distuv.Normal{Mu: mu, Sigma: 2}, mu, func(x float64) float64 { return math.Erfc((x-mu)/2/math.Sqrt2) / 2 })
		add(distuv.Logistic{Mu: mu, S: 2}, mu, func(x float64) float64 { return 1 / (1 + math.Exp((x-mu)/2)) })
		add(distuv.GumbelRight{Mu: mu, Beta: 2}, mu+2*0.5772156649015329, func(x float64) float64 { return -math.Expm1(-math.Exp((mu - x) / 2)) })
		add(distuv.Laplace{Mu: mu, Scale: 2}, mu, func(x float64) float64 { return max(math.Exp(min(mu-x, 0)/2)/2, 1-math.Exp((x-mu)/2)/2-max(x-mu, 0)) })
		add(distuv.StudentsT{Mu: mu, Sigma: 2, Nu: 30}, mu, func(x float64) float64 {
			square := (x - mu) * (x - mu) / 4
			tail := beta(15, 0.5, 30/(30+square), square/(30+square)).Lower / 2
			return map[bool]float64{true: tail, false: 1 - tail}[x > mu]
		})
	}
	return cases
}

func TestEveryLawOfGonumKeepsItsTail(t *testing.T) {
	for _, c := range gonumCases() {
		for _, source := range []dist.Survivor{c.law, hidden{c.law}} {
			t.Run(fmt.Sprintf("%T%v as %T", c.law, c.law, source), func(t *testing.T) {
				l := dist.Adapt(source)
				if err := l.Validate(); err != nil {
					t.Fatal(err)
				}
				testkit.Near(t, "the mean", testkit.Must(l.Mean()), c.mean, 1e-8)
				for _, tail := range []float64{0.3, 1e-3, 1e-6, 1e-10, 1e-15, 1e-20, 1e-50, 1e-100} {
					x := numeric.Least(func(x float64) bool { return c.survival(x) <= tail }, 0, 1e100)
					if want := c.survival(x); x > 1e-8 && c.survival(x*(1+1e-7)) > 0 { // else the rounding of x or of 1 − x decides
						testkit.Near(t, fmt.Sprint("Survival at ", x), testkit.Must(l.Survival(x)), want, 1e-8)
					}
				}
			})
		}
	}
}

func TestAdaptedMGF(t *testing.T) {
	for _, b := range []distuv.Binomial{{N: 2, P: 0.25}, {N: 1000, P: 0.005}, {N: 40, P: 0.99}, {N: 20_000, P: 1e-9}} {
		l := dist.Adapt(b)
		for _, s := range []float64{-2, 1e-3, 1, 5} {
			testkit.Near(t, fmt.Sprint(b, " at ", s), testkit.Must(l.MGF(s)), math.Exp(b.N*math.Log1p(b.P*math.Expm1(s))), 1e-9)
		}
	}
	triangle := dist.Adapt(distuv.NewTriangle(0, 2, 1, nil)) // the sum of two uniform draws
	for _, s := range []float64{-30, 1, 300} {
		testkit.Near(t, "triangle", testkit.Must(triangle.MGF(s)), math.Pow(math.Expm1(s)/s, 2), 1e-10)
	}
	narrow := dist.Adapt(distuv.NewTriangle(1e6, 1e6+2, 1e6+1, nil))
	testkit.Near(t, "the variance of a narrow triangle", testkit.Must(narrow.Variance()), 1.0/6, 1e-8)
}

// wrongMean is uniform on [0, 1].
type wrongMean struct{ dist.Survivor }

func (wrongMean) Mean() float64 { return 0.501 }

func TestAdaptRefusesWhatCannotBeTrusted(t *testing.T) {
	for _, c := range []struct {
		source dist.Survivor
		words  string
	}{
		{dist.SurvivalFunc(func(x float64) float64 { return max(math.Exp(-x), 0x1p-53) }), "sticks at 1.11e-16"},
		{dist.SurvivalFunc(func(x float64) float64 { return math.Exp(-x) + 1e-30 }), "sticks at 1e-30"},
		{dist.SurvivalFunc(func(x float64) float64 { return 1 - (1 - math.Pow(1+x, -1.2)) }), "too early"},
		{struct{ dist.Survivor }{distuv.F{D1: 10, D2: 20}}, "1 − CDF"},
		{wrongMean{distuv.UnitUniform}, "Mean is 0.501"},
		{distuv.F{D1: 10, D2: 1}, "never rise"},
		{distuv.Chi{K: 1e9}, "accurate"},
		{distuv.InverseGamma{Alpha: 1e8, Beta: 1}, "accurate"},
		{distuv.Beta{Alpha: 1e9, Beta: 1e9}, "accurate"},
		{distuv.Binomial{N: 1e9, P: 0.5}, "accurate"},
		{distuv.StudentsT{Mu: 10, Sigma: 1, Nu: 3}, "no negative value"},
	} {
		t.Run(fmt.Sprintf("%T", c.source), func(t *testing.T) { testkit.Refused(t, dist.Adapt(c.source).Validate(), fault.ErrInvalid, c.words) })
	}
}
