package ruin_test

import (
	"context"
	"math"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/model"
)

func constant(value float64) dist.Law { return dist.Constant{Value: value} }

// panjerTail returns P(S > n) for a Poisson total of claims with the given masses on the whole numbers.
func panjerTail(rate float64, masses []float64, n int) float64 {
	total := []float64{math.Exp(rate * (masses[0] - 1))}
	below := total[0]
	for k := 1; k <= n; k++ {
		sum := 0.0
		for j := 1; j <= min(k, len(masses)-1); j++ {
			sum += float64(j) * masses[j] * total[k-j]
		}
		total = append(total, rate*sum/float64(k))
		below += total[k]
	}
	return 1 - below
}

func TestTailsOfAwkwardTotals(t *testing.T) {
	t.Parallel()
	cents := make([]float64, 7001) // of claims on the whole numbers and on the multiples of 0.33
	for k := 0; 33*k < len(cents); k++ {
		cents[33*k] += 0.02 * 0.4 * math.Pow(0.6, float64(k))
		if 100*k < len(cents) {
			cents[100*k] += 0.98 * 0.25 * math.Pow(0.75, float64(k))
		}
	}
	twoLattices := dist.Mixture{Weights: []float64{0.98, 0.02}, Laws: []dist.Law{dist.Geometric{P: 0.25}, dist.Scaled{Factor: 0.33, Size: dist.Geometric{P: 0.4}}}}
	for name, c := range map[string]struct {
		claims  dist.Law
		x, want float64
	}{
		"a shifted total in a sum": {dist.Sum{Laws: []dist.Law{
			dist.Shifted{By: 2, Size: dist.Compound{Count: constant(2), Size: dist.Uniform{Min: 10, Max: 11}}}, constant(1),
		}}, 24, 0.5},
		"annual terms under a count that is never 0": {dist.Net{
			Count:  dist.ZeroModified{P0: 0, Count: dist.Binomial{N: 3, P: 0.4}},
			Size:   dist.Finite{Values: []float64{2, 4}, Probs: []float64{0.5, 0.5}},
			Layers: []dist.Layer{{Attachment: 2, Limit: 1, AggregateLimit: 2}},
		}, 4, 5.0 / 14},
		"just above the least value": {dist.Compound{
			Count: dist.Finite{Values: []float64{1, 4}, Probs: []float64{0.25, 0.75}},
			Size:  dist.Finite{Values: []float64{10, 35, 85}, Probs: []float64{0.5, 0.375, 0.125}},
		}, 11, 0.875},
		"claims on two lattices": {dist.CompoundPoisson{Rate: 10, Size: twoLattices}, 70, panjerTail(10, cents, 7000)},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.Near(t, "Survival", testkit.Must(c.claims.Survival(c.x)), c.want, 1e-7)
			isRight(t, testkit.Must(ruin.Probability(t.Context(), perPeriod(0, c.claims), c.x, 1, nil)), c.want, 1e-12)
		})
	}
}

func TestExcessOfLossCapsEachClaimOfATotalThatIsAConstant(t *testing.T) {
	net := testkit.Must(model.ExcessOfLoss{}.Net(perPeriod(10, dist.Compound{Count: constant(2), Size: constant(3)}), 2))
	testkit.Near(t, "kept", testkit.Must(net.(model.Periodic).Claims.Mean()), 4, 1e-15)
}

// The distribution function is 0.995 all the way from 1 to 200, and rounding cannot tell that from a little less.
func TestVaRAdmitsItsDoubtBesideACatastropheAsRareAsItsLevel(t *testing.T) {
	year := dist.Sum{Laws: []dist.Law{dist.Uniform{Min: 0, Max: 1}, dist.Thinned{P: 0.005, Size: constant(200)}}}
	for _, tolerance := range []float64{0, 1e-6} {
		if e, _ := ruin.VaR(t.Context(), year, 0.995, &ruin.Options{Tolerance: tolerance}); !(math.Abs(e.Value-1) <= e.Error && e.Lower <= 1 && 1 <= e.Upper) {
			t.Errorf("at a tolerance of %g the VaR is %v, and the truth 1", tolerance, e)
		}
	}
}

// A total of n inverse Gaussian claims is inverse Gaussian too.
func TestAFarQuantileOfNearlyEqualClaims(t *testing.T) {
	const shape, mu, p = 0.3, 1.1, 0.999999
	e := testkit.Must(ruin.VaR(t.Context(), dist.Compound{Count: dist.NegativeBinomial{Shape: shape, Mu: mu}, Size: dist.InverseGaussian{Mu: 1, Shape: 130}}, p, nil))
	tail := func(x float64) (sum float64) {
		chance := math.Pow(shape/(shape+mu), shape)
		for n := 1.0; n < 300; n++ {
			chance *= (shape + n - 1) / n * mu / (shape + mu)
			sum += chance * testkit.Must(dist.InverseGaussian{Mu: n, Shape: 130 * n * n}.Survival(x))
		}
		return sum
	}
	if reach := 5 * e.Error; !(tail(e.Value-reach) > 1-p && tail(e.Value+reach) < 1-p) {
		t.Errorf("the VaR is %v, where the tail is %g", e, tail(e.Value))
	}
}

func TestATotalOfAHugeBinomialCountIsNearlyPoisson(t *testing.T) {
	const trials = 1e11
	if math.MaxInt < trials {
		t.Skip("an int cannot hold the count")
	}
	n := trials
	binomial := testkit.Must(ruin.VaR(t.Context(), dist.Compound{Count: dist.Binomial{N: int(n), P: 0.001}, Size: unit}, 0.995, nil))
	poisson := testkit.Must(ruin.VaR(t.Context(), dist.CompoundPoisson{Rate: 1e8, Size: unit}, 0.995, nil))
	testkit.Near(t, "margin", binomial.Value-1e8, (poisson.Value-1e8)*math.Sqrt(1.999/2), 1e-4)
}

func TestExceedanceIsVaRAtEachReturnPeriod(t *testing.T) {
	t.Parallel()
	events := arbitrary.EventTable(500, 2)
	net := dist.Net{Count: events.Count(), Size: events, Layers: tower(2)}
	years := []float64{250, 10, 50}
	for i, loss := range testkit.Must(ruin.Exceedance(t.Context(), net, years, nil)) {
		if want := testkit.Must(ruin.VaR(t.Context(), net, 1-1/years[i], nil)); loss != want {
			t.Errorf("at %v years the loss is %v, and VaR %v", years[i], loss, want)
		}
	}
	for words, years := range map[string][]float64{"returnPeriods[1] is 1": {10, 1}, "returnPeriods[0] is NaN": {math.NaN()}, "empty": nil} {
		_, err := ruin.Exceedance(t.Context(), net, years, nil)
		testkit.Refused(t, err, ruin.ErrInvalid, words)
	}
}

// tower returns layers that touch from 5m to 200m, each with one reinstatement.
func tower(layers int) (tower []dist.Layer) {
	for i := range layers {
		end := func(i int) float64 { return math.Round(5e6 * math.Pow(40, float64(i)/float64(layers))) }
		limit := end(i+1) - end(i)
		tower = append(tower, dist.Layer{Attachment: end(i), Limit: limit, AggregateLimit: 2 * limit, Price: limit / 50, Reinstatement: limit / 50})
	}
	return tower
}

func BenchmarkCatastrophe(b *testing.B) {
	fourDigits := &ruin.Options{Tolerance: 1e-4}
	tables := map[int]dist.Events{1: arbitrary.EventTable(30_000, 4), 10: arbitrary.EventTable(300_000, 4)}
	atTwoSizes(b, "events", func(b *testing.B, size int) (model.Estimate, error) {
		return ruin.VaR(b.Context(), dist.Compound{Count: tables[size].Count(), Size: tables[size]}, 0.995, fourDigits)
	})
	year := func(size int) dist.Law {
		large := dist.Net{Count: dist.Poisson{Rate: 6}, Size: dist.Capped{Limit: 3e8, Size: dist.Pareto{Shape: 1.6, Scale: 2e6}}, Layers: tower(3 * size)}
		return dist.Sum{Laws: []dist.Law{dist.LogNormal{Mu: 17.2, Sigma: 0.1}, large}}
	}
	atTwoSizes(b, "layers", func(b *testing.B, size int) (model.Estimate, error) {
		return ruin.TVaR(b.Context(), year(size), 0.99, fourDigits)
	})
	atTwoSizes(b, "capital for five years by layers", func(b *testing.B, size int) (model.Estimate, error) {
		return ruin.Capital(b.Context(), perPeriod(55e6, year(size)), 0.005, 5, nil)
	})
}

// Two claims are uniform up to 1,000, and the layer takes 999 of them in all. The lattice of its takes is then far coarser than that of what is kept.
func TestALayerFarWiderThanWhatIsKept(t *testing.T) {
	net := dist.Net{Count: constant(2), Size: dist.Uniform{Min: 0, Max: 1000}, Layers: []dist.Layer{{Attachment: 1, Limit: 999, AggregateLimit: 999}}}
	for _, handedBack := range []float64{7, 30, 200} {
		e := testkit.Must(ruin.Probability(t.Context(), perPeriod(0, net), 2+handedBack, 1, &ruin.Options{Tolerance: 1e-6}))
		isRight(t, e, (999-handedBack)*(999-handedBack)/2e6, 1e-15)
	}
}

func TestTVaROfTheLargestClaimIsHonestWhenCutShort(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	largest := dist.Largest{Count: dist.Poisson{Rate: 1.23}, Size: dist.Sum{Laws: []dist.Law{unit, dist.Gamma{Shape: 2.5, Rate: 2}}}}
	full, partial := cutShort(t, func(ctx context.Context) (model.Estimate, error) {
		return ruin.TVaR(ctx, largest, 0.75, &ruin.Options{Tolerance: 1e-3})
	})
	for _, e := range partial {
		overlaps(t, e, full)
	}
}

func TestATowerThatOneClaimAPeriodReachesIsComputed(t *testing.T) {
	net := dist.Net{Count: dist.Poisson{Rate: 1}, Size: dist.ParetoI{Shape: 2, Min: 1}, Layers: []dist.Layer{{Attachment: 1, Limit: 2, AggregateLimit: 4}}}
	testkit.Near(t, "no claim", testkit.Must(net.CDF(0.5)), math.Exp(-1), 1e-9)
}

// The layer pays at most 4, so the net tail is no lighter than the gross one from 4 further on.
func TestATailBeyondWhatATowerFollowsIsAdmitted(t *testing.T) {
	net := dist.Net{Count: dist.Poisson{Rate: 2}, Size: unit, Layers: []dist.Layer{{Attachment: 1, Limit: 2, AggregateLimit: 4}}}
	least := testkit.Must(dist.CompoundPoisson{Rate: 2, Size: unit}.Survival(204))
	if e, err := ruin.Probability(t.Context(), perPeriod(1, net), 199, 1, nil); e.Value+e.Error < least || e.Upper < least {
		t.Errorf("the tail is %v with the error %v, and is at least %g", e, err, least)
	}
}

func TestATailTooSteepForTheSeries(t *testing.T) {
	t.Parallel()
	steps := func(values ...float64) dist.Law {
		return dist.Finite{Values: values, Probs: []float64{0.5, 0.375, 0.125}}
	}
	narrow := perPeriod(6.4379687137, dist.Sum{Laws: []dist.Law{constant(1.5), dist.Gamma{Shape: 400, Rate: 200}, steps(1, 3, 7)}})
	wide := perPeriod(15.1844951696, dist.Compound{
		Count: dist.Finite{Values: []float64{1, 4}, Probs: []float64{0.25, 0.75}},
		Size:  dist.Sum{Laws: []dist.Law{steps(1, 4, 10), dist.Uniform{Min: 2, Max: 2.25}}},
	})
	wide.Interest = model.Return{Factor: dist.Finite{Values: []float64{0.8, 1.15}, Probs: []float64{0.25, 0.75}}}
	plan := model.Plan{Periods: []model.Periodic{narrow, wide}, Repeat: true}
	// Ruin from here needs a gamma claim of over twice its mean.
	if e, err := ruin.Probability(t.Context(), plan, 55.178918409, 3, &ruin.Options{Tolerance: 0.5}); !(e.Kind != "" && e.Value < 1e-12) {
		t.Errorf("ruin is %v with the error %v", e, err)
	}
}
