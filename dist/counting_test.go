package dist_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
)

// A spelledCount is the masses of a count from its first value that matters.
type spelledCount struct {
	first  float64
	masses []float64
}

// spell runs Panjer's relation p(k) = (a + b/k) p(k − 1) outward from the mean, and so uses no special function.
func spell(mean, a, b float64) spelledCount {
	const negligible = 1e-60
	first, weight := math.Floor(mean), 1.0
	for ; first > 0 && weight > negligible; first-- {
		weight /= a + b/first
	}
	c := spelledCount{first: first}
	for k := first; k <= mean || weight > negligible; k++ {
		c.masses, weight = append(c.masses, weight), weight*(a+b/(k+1))
	}
	floats.Scale(1/floats.Sum(c.masses), c.masses)
	return c
}

func spellBinomial(n, p float64) spelledCount { return spell(n*p, -p/(1-p), (n+1)*p/(1-p)) }

func spellNegativeBinomial(shape, mu float64) spelledCount {
	return spell(mu, mu/(mu+shape), (shape-1)*mu/(mu+shape))
}

func (c spelledCount) withZero(p0 float64) spelledCount {
	floats.Scale((1-p0)/floats.Sum(c.masses[1:]), c.masses)
	c.masses[0] = p0
	return c
}

func (c spelledCount) mean(f func(k float64) float64) (sum float64) {
	for i, mass := range c.masses {
		sum += mass * f(c.first+float64(i))
	}
	return sum
}

func (c spelledCount) split(x float64) (below, above float64) {
	i := int(x-c.first) + 1
	return floats.Sum(c.masses[:i]), floats.Sum(c.masses[i:])
}

func TestCountsAgreeWithTheirMasses(t *testing.T) {
	for law, want := range map[dist.Law]spelledCount{
		dist.Poisson{Rate: 1e-6}:                                                     spell(1e-6, 0, 1e-6),
		dist.Poisson{Rate: 3.5}:                                                      spell(3.5, 0, 3.5),
		dist.Poisson{Rate: 1e9}:                                                      spell(1e9, 0, 1e9),
		dist.Binomial{N: 12, P: 0.75}:                                                spellBinomial(12, 0.75),
		dist.Binomial{N: 2e9, P: 1e-9}:                                               spellBinomial(2e9, 1e-9),
		dist.Binomial{N: 2e9, P: 0.25}:                                               spellBinomial(2e9, 0.25),
		dist.NegativeBinomial{Shape: 0.2, Mu: 3}:                                     spellNegativeBinomial(0.2, 3),
		dist.NegativeBinomial{Shape: 400, Mu: 5e4}:                                   spellNegativeBinomial(400, 5e4),
		dist.NegativeBinomial{Shape: 1e9, Mu: 1e9}:                                   spellNegativeBinomial(1e9, 1e9),
		dist.ZeroModified{P0: 0.7, Count: dist.Poisson{Rate: 2}}:                     spell(2, 0, 2).withZero(0.7),
		dist.ZeroModified{Count: dist.Poisson{Rate: 0.001}}:                          spell(0.001, 0, 0.001).withZero(0),
		dist.ZeroModified{P0: 0.1, Count: dist.NegativeBinomial{Shape: 2, Mu: 5000}}: spellNegativeBinomial(2, 5000).withZero(0.1),
	} {
		t.Run(fmt.Sprintf("%T%v", law, law), func(t *testing.T) {
			const tolerance = 1e-9
			centre := testkit.Must(law.Mean())
			mean := centre + want.mean(func(k float64) float64 { return k - centre })
			sd := math.Sqrt(want.mean(func(k float64) float64 { return (k - mean) * (k - mean) }))
			testkit.Near(t, "Mean", centre, mean, tolerance)
			testkit.Near(t, "Variance", testkit.Must(law.Variance()), sd*sd, tolerance)
			testkit.Near(t, "Skewness", testkit.Must(law.Skewness()), want.mean(func(k float64) float64 { return cube((k - mean) / sd) }), 1e-5)
			for _, s := range []float64{-0.5, 0.1} {
				s /= max(mean, sd, 1)
				testkit.Near(t, "MGF", testkit.Must(law.MGF(s)), want.mean(func(k float64) float64 { return math.Exp(s * k) }), tolerance)
			}
			for _, z := range []float64{-10, -2, 0, 1, 3, 10} {
				k := math.Floor(mean + z*max(sd, 0.5))
				if k < 0 || k >= testkit.Must(law.Quantile(1)) {
					continue
				}
				x, at := k+0.25, fmt.Sprint(" at ", k+0.25)
				below, above := want.split(x)
				testkit.Near(t, "CDF"+at, testkit.Must(law.CDF(x)), below, tolerance)
				testkit.Near(t, "Survival"+at, testkit.Must(law.Survival(x)), above, tolerance)
				testkit.Near(t, "LimitedMean"+at, testkit.Must(law.LimitedMean(x)), want.mean(func(k float64) float64 { return min(k, x) }), tolerance)
				testkit.Near(t, "StopLoss"+at, testkit.Must(law.StopLoss(x)), want.mean(func(k float64) float64 { return max(k-x, 0) }), tolerance)
				if mass := want.masses[int(k-want.first)]; mass > 1e-12*below {
					testkit.Near(t, "Quantile"+at, testkit.Must(law.Quantile(below-mass/2)), k, 0)
				}
			}
		})
	}
}

// A Poisson sampler that rejects from a smooth hat is most easily wrong at its smallest values.
func TestPoissonSamplesHaveTheirSmallValues(t *testing.T) {
	const n = 2_000_000
	for _, rate := range []float64{10, 17} {
		var seen [8]float64
		for _, x := range testkit.Must(dist.Poisson{Rate: rate}.Sample(n, 1)) {
			if x < float64(len(seen)) {
				seen[int(x)]++
			}
		}
		for k, got := range seen {
			if want := n * (distuv.Poisson{Lambda: rate}).Prob(float64(k)); math.Abs(got-want) > 4*math.Sqrt(want)+1 {
				t.Errorf("at a rate of %v, %v draws are %d, want about %.0f", rate, got, k, want)
			}
		}
	}
}

func TestHugeCountsAndTotalsAgreeWithTheirSamples(t *testing.T) {
	const n = 50_000
	claim := dist.Capped{Limit: 5e6, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}}
	book := dist.Compound{Count: dist.NegativeBinomial{Shape: 400, Mu: 50_000}, Size: claim}
	for _, law := range []dist.Law{
		dist.Poisson{Rate: 1e9}, dist.Binomial{N: 2e9, P: 0.3}, dist.NegativeBinomial{Shape: 0.5, Mu: 1e9},
		dist.ZeroModified{P0: 0.2, Count: dist.NegativeBinomial{Shape: 0.01, Mu: 1e3}},
		book, dist.CompoundPoisson{Rate: 1e9, Size: unit}, dist.Capped{Limit: 2.5e8, Size: book},
		dist.Sum{Laws: []dist.Law{book, dist.CompoundPoisson{Rate: 0.1, Size: dist.Uniform{Max: 1e8}}}},
	} {
		law := testkit.Must(dist.Prepare(law))
		draws := testkit.Must(law.Sample(n, 3))
		slices.Sort(draws)
		for _, p := range []float64{0.002, 0.3, 0.7, 0.998} {
			x := testkit.Must(law.Quantile(p))
			if got, want := stat.CDF(x, stat.Empirical, draws, nil), testkit.Must(law.CDF(x)); math.Abs(got-want) > 4.5*math.Sqrt(want*(1-want)/n) {
				t.Errorf("CDF(%v) = %v, but the sample gives %v", x, want, got)
			}
		}
	}
}
