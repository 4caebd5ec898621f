package lundberg_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func TestStateCoefficientsOfPaperC(t *testing.T) {
	late := []float64{1.37027412050662, 1.485355053576273, 1.5254523190135387, 1.6380969184172052}
	for _, c := range []struct {
		rate  float64
		early bool
		want  []float64
	}{
		{1, false, late},
		{0.25, false, late},
		{1, true, []float64{3.6226075312270876, 3.748046956992856, 3.7980650902641115, 3.921910285291339}},
		{0.25, true, []float64{5.281046518020152, 5.39771256131513, 5.444345383390909, 5.56025878823301}},
	} {
		table := testkit.Must(lundberg.StateCoefficients(paperC(dist.Exponential{Rate: c.rate}, c.early)))
		for k, want := range c.want {
			testkit.Near(t, fmt.Sprint(c.rate, c.early, k), table[k/2][k%2], want, 1e-12)
		}
	}
}

// The paper prints only the column λ = 1 correctly: the others lack the factor λ, or worse. It rounds R to 1.37028.
func TestTable1OfPaperC(t *testing.T) {
	const root = 1.37027412050662
	printed := []float64{
		0.107175447, 0.041905547, 0.01725255, 0.00734946, 0.003207691, 0.001425626, 0.000642584, 0.00029291, 0.00013475, 6.24655e-5, 2.91447e-5,
	}
	for row, first := range printed {
		u := 1 + float64(row)/2
		testkit.Near(t, "as printed", must(lundberg.InductiveBound(paperC(exponential, false), u)), first, 7e-5)
		for _, rate := range []float64{1, 0.5, 0.25} {
			got := must(lundberg.InductiveBound(paperC(dist.Exponential{Rate: rate}, false), u))
			testkit.Near(t, fmt.Sprint("corrected ", u, rate), got, rate*math.Exp(-root*u)/(root*u+rate), 1e-12)
		}
	}
}

func TestBoundsOfPaperCWithInterest(t *testing.T) {
	for _, c := range []struct {
		rate                     float64
		early                    bool
		capital, ruin, inductive float64
	}{
		{1, false, 1, 0.02108505672652275, 0.10717634343330773},
		{1, false, 2, 0.0006599355786200697, 0.017252806894800243},
		{0.25, false, 1, 0.003705055345837755, 0.03919665659584005},
		{0.25, false, 2, 2.0717275158430127e-05, 0.0053949101704693445},
		{1, true, 1, 0.002645955404700595, 0.01856067069681295},
		{1, true, 2, 4.13631212824085e-05, 0.0003798838501106224},
		{0.25, true, 1, 0.00019034155205528667, 0.0034177578205094043},
		{0.25, true, 2, 7.029979494557438e-07, 1.3090740698401551e-05},
	} {
		m := paperC(dist.Exponential{Rate: c.rate}, c.early)
		testkit.Near(t, fmt.Sprint(c), must(lundberg.InductiveBound(m, c.capital)), c.inductive, 1e-11)
		if got := must(lundberg.Bound(m, c.capital)); got < c.ruin || got > c.inductive*(1+1e-11) {
			t.Errorf("%v: Bound is %g", c, got)
		}
	}
}

func TestStateCoefficientsNameThePairThatFails(t *testing.T) {
	m := paperC(nil, false)
	m.Premium = markov.Chain{Values: []float64{2, 4}, P: [][]float64{{0.1, 0.9}, {0.975, 0.025}}}
	_, err := lundberg.StateCoefficients(m)
	testkit.Refused(t, err, lundberg.ErrNoProfit, "premium state 1, claim state 0", "2.1", "2.05")
	_, err = lundberg.InductiveBound(m, 1)
	testkit.Refused(t, err, lundberg.ErrNoProfit, "premium state 1, claim state 0")
	_, err = lundberg.StateCoefficients(periodic(2, respite))
	testkit.Refused(t, err, lundberg.ErrNoRuin, "premium state 0, claim state 1")
	_, err = lundberg.StateCoefficients(classical(9, dist.Pareto{Shape: 3, Scale: 2}))
	testkit.Refused(t, err, lundberg.ErrHeavyTail, "claim state 0")
	_, err = lundberg.StateCoefficients(model.Continuous{Claims: model.Poisson(1, exponential), Income: model.Poisson(3, exponential)})
	testkit.Refused(t, err, fault.ErrUnsupported, "Income")
}

func TestStateCoefficientsHaveALimit(t *testing.T) {
	const n = 256
	wide := markov.Chain{P: slices.Repeat([][]float64{slices.Repeat([]float64{1.0 / n}, n)}, n)}
	for i := range n {
		wide.Values = append(wide.Values, float64(i))
	}
	_, err := lundberg.StateCoefficients(model.Periodic{Premium: wide, Claims: wide})
	testkit.Refused(t, err, fault.ErrTooLarge, "limit")
}

// Lemma 4.2 and Theorem 4.2 for a premium and a rate that both have densities, against direct integration over the rate.
func TestContinuousPremiumThatEarnsContinuousInterest(t *testing.T) {
	for _, premium := range []dist.Law{
		dist.Gamma{Shape: 3, Rate: 2},
		dist.Weibull{Shape: 2, Scale: 1.5},
		dist.Geometric{P: 0.4},
		dist.Capped{Limit: 3, Size: dist.Excess{Deductible: 0.5, Size: dist.Gamma{Shape: 4, Rate: 2}}},
		dist.Scaled{Factor: 3, Size: dist.Adapt(distuv.Beta{Alpha: 2, Beta: 3})},
	} {
		m := model.Periodic{Premium: premium, Claims: exponential, Interest: dist.Uniform{Min: 0.1, Max: 0.6}, PremiumEarnsInterest: true}
		root := testkit.Must(lundberg.StateCoefficients(m))[0][0]
		direct := func(u float64) float64 {
			return numeric.Integrate(func(rate float64) float64 {
				return 2 * math.Exp(-root*u*(1+rate)) * must(premium.MGF(-root*(1+rate))) / (1 - root)
			}, 0.1, 0.6)
		}
		testkit.Near(t, fmt.Sprintf("%T equation", premium), direct(0), 1, 1e-10)
		testkit.Near(t, fmt.Sprintf("%T bound", premium), must(lundberg.InductiveBound(m, 20)), direct(20), 1e-10)
	}
}
