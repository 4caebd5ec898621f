package dist_test

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
)

// settle applies the definition of a layer to the period's total of its parts.
func settle(l dist.Layer, taken float64) (paid, cost float64) {
	limit := cmp.Or(l.AggregateLimit, inf)
	paid = min(max(taken-l.AggregateDeductible, 0), limit)
	if l.Reinstatement > 0 {
		cost = l.Reinstatement * min(paid, limit-l.Limit) / l.Limit
	}
	return paid, cost + l.Price
}

// enumerate returns the laws of the net total and of what the first layer pays, from every outcome of so many claims.
func enumerate(count dist.Law, most int, size dist.Finite, layers []dist.Layer) (net, ceded dist.Finite) {
	type totals struct {
		gross float64
		taken [2]float64
	}
	outcomes := map[totals]float64{{}: 1}
	for n := range most + 1 {
		chance, next := testkit.Must(count.Survival(float64(n-1)))-testkit.Must(count.Survival(float64(n))), map[totals]float64{}
		for o, prob := range outcomes {
			value, first := o.gross, 0.0
			for i, l := range layers {
				paid, cost := settle(l, o.taken[i])
				if value += cost - paid; i == 0 {
					first = paid
				}
			}
			net.Values, ceded.Values, net.Probs = append(net.Values, value), append(ceded.Values, first), append(net.Probs, chance*prob)
			for k, x := range size.Values {
				after := totals{o.gross + x, o.taken}
				for i, l := range layers {
					after.taken[i] += min(max(x-l.Attachment, 0), l.Limit)
				}
				next[after] += prob * size.Probs[k]
			}
		}
		outcomes = next
	}
	ceded.Probs = net.Probs
	return net, ceded
}

// sameLaw compares every quantity of two laws, with the distributions at the given points.
func sameLaw(t testkit.T, got, want dist.Law, tolerance float64, points ...float64) {
	t.Helper()
	got, want = testkit.Must(dist.Prepare(got)), testkit.Must(dist.Prepare(want))
	near := func(name string, floor float64, of func(dist.Law) (float64, error)) {
		t.Helper()
		a, err := of(got)
		b := testkit.Must(of(want))
		if err != nil && !(errors.Is(err, ruin.ErrTolerance) && b < floor) || !(a == b || math.Abs(a-b) <= tolerance*max(math.Abs(b), floor)) {
			t.Fatalf("%s is %v (%v), want %v", name, a, err, b)
		}
	}
	mean := testkit.Must(want.Mean())
	near("Mean", 0, dist.Law.Mean)
	near("Variance", 0, dist.Law.Variance)
	if variance := testkit.Must(want.Variance()); variance > 0 && variance < inf {
		near("Skewness", 100, dist.Law.Skewness)
	}
	for _, s := range []float64{-2, 1e-7, 0.05} {
		near(fmt.Sprint("MGF at ", s), 0, func(l dist.Law) (float64, error) { return l.MGF(s / (1 + mean)) })
	}
	for _, x := range points {
		near(fmt.Sprint("Survival at ", x), 1e-6, func(l dist.Law) (float64, error) { return l.Survival(x) })
		near(fmt.Sprint("CDF at ", x), 1e-6, func(l dist.Law) (float64, error) { return l.CDF(x) })
		near(fmt.Sprint("StopLoss at ", x), 1e-4*mean, func(l dist.Law) (float64, error) { return l.StopLoss(x) })
	}
}

// anyLayer draws one of whole amounts. Its reinstatements are paid at a round rate.
func anyLayer(t *rapid.T, attachment, limit float64, annual bool) dist.Layer {
	l := dist.Layer{Attachment: attachment, Limit: limit, Price: arbitrary.Pick(t, "price", 0, 0.37)}
	l.Reinstatement = limit * arbitrary.Pick(t, "rate", 0, 0.25, 1.5)
	if annual {
		l.AggregateDeductible, l.AggregateLimit = arbitrary.Pick(t, "deductible", 0.0, 1, 3), limit*arbitrary.Pick(t, "covers", 0.0, 1, 2, 2.5)
	}
	return l
}

func TestLayersOnALatticeAgreeWithEveryOutcome(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		count := arbitrary.Pick[dist.Law](t, "count", nil, dist.Constant{Value: 3}, dist.Poisson{Rate: 0.7}, dist.Binomial{N: 6, P: 0.6},
			dist.NegativeBinomial{Shape: 4, Mu: 0.5}, dist.Geometric{P: 0.9}, dist.ZeroModified{P0: 0.1, Count: dist.Poisson{Rate: 0.5}},
			arbitrary.Finite(t), dist.Shifted{By: 1, Size: dist.Poisson{Rate: 0.3}})
		size, first, firstAnnual := arbitrary.Finite(t), arbitrary.Pick(t, "attachment", 0.0, 1), rapid.Bool().Draw(t, "first is annual")
		layers := []dist.Layer{anyLayer(t, first, 2, firstAnnual), anyLayer(t, first+2, arbitrary.Pick(t, "limit", 1.0, 4), !firstAnnual || count == nil)}
		layers = layers[:arbitrary.Pick(t, "layers", 1, 2)]
		net, ceded := enumerate(cmp.Or[dist.Law](count, dist.Constant{Value: 1}), 20, size, layers)
		points := []float64{0, 1.37, 3, 4.6, 9.37}
		sameLaw(t, dist.Net{Count: count, Size: size, Layers: layers}, net, 1e-8, points...)
		sameLaw(t, dist.Ceded{Count: count, Size: size, Layer: layers[0]}, ceded, 1e-8, points...)
	})
}

// A stop-loss has the survival function of the gross law, moved along.
func TestStopLoss(t *testing.T) {
	total := dist.CompoundPoisson{Rate: 4, Size: dist.Capped{Limit: 1.5, Size: unit}}
	layers := []dist.Layer{{Attachment: 2, Limit: 1.5, Price: 0.25}}
	for name, gross := range arbitrary.EveryLaw() {
		if name == "constant" {
			gross = total
		}
		t.Run(name, func(t *testing.T) {
			gross = testkit.Must(dist.Prepare(gross))
			net := testkit.Must(dist.Prepare(dist.Net{Size: gross, Layers: layers}))
			for x, atGross := range map[float64]float64{0.3: 0.3, 1.9: 1.9, 2: 3.5, 4.1: 5.6} {
				testkit.Near(t, fmt.Sprint("Survival at ", x), testkit.Must(net.Survival(x+0.25)), testkit.Must(gross.Survival(atGross)), 1e-9)
			}
			paid := testkit.Must(gross.StopLoss(2)) - testkit.Must(gross.StopLoss(3.5))
			tolerance := 1e-9
			if form := testkit.Must(prepare.Form(t.Context(), gross)); name == "dependent" { // its partial means have a stated error
				tolerance += form.StopLossError(2) + form.StopLossError(3.5)
			}
			testkit.Near(t, "Mean", testkit.Must(net.Mean()), testkit.Must(gross.Mean())-paid+0.25, tolerance)
			agreesWithItsSample(t, net, 4000)
		})
	}
}

func agreesWithItsSample(t testkit.T, l dist.Law, n int) {
	t.Helper()
	draws := testkit.Must(l.Sample(n, 3))
	check := func(name string, want float64, f func(float64) float64) {
		t.Helper()
		values := make([]float64, n)
		for i, x := range draws {
			values[i] = f(x)
		}
		if got, deviation := stat.MeanStdDev(values, nil); math.Abs(got-want) > 5*deviation/math.Sqrt(float64(n))+1e-11 {
			t.Fatalf("%s is %v, but the sample gives %v", name, want, got)
		}
	}
	mean := testkit.Must(l.Mean())
	check("Mean", mean, func(x float64) float64 { return x })
	check("LimitedMean", testkit.Must(l.LimitedMean(mean)), func(x float64) float64 { return min(x, mean) })
	check("MGF", testkit.Must(l.MGF(-1/mean)), func(x float64) float64 { return math.Exp(-x / mean) })
}

// A layer from the ground up with no top takes every claim whole, so its annual terms are a stop-loss on the total.
func TestAnnualTermsOnWholeClaimsAreAStopLoss(t *testing.T) {
	testkit.Slow(t)
	for _, count := range []dist.Law{dist.Poisson{Rate: 3}, dist.NegativeBinomial{Shape: 30, Mu: 12}} {
		size, mean := dist.Gamma{Shape: 3, Rate: 3}, testkit.Must(count.Mean())
		annual := dist.Net{Count: count, Size: size, Layers: []dist.Layer{{Limit: inf, AggregateDeductible: mean, AggregateLimit: mean / 2}}}
		stopLoss := dist.Net{Size: dist.Compound{Count: count, Size: size}, Layers: []dist.Layer{{Attachment: mean, Limit: mean / 2}}}
		sameLaw(t, annual, stopLoss, 1e-6, 0, mean/2, 1.5*mean, 2*mean)
	}
}

var (
	motorCount = dist.NegativeBinomial{Shape: 400, Mu: 50_000}
	motorSize  = dist.LogNormal{Mu: 7.5, Sigma: 1.4}
)

func motor(layers ...dist.Layer) dist.Net {
	return dist.Net{Count: motorCount, Size: motorSize, Layers: layers}
}

// An annual limit that is all but never reached changes nothing. A deductible that is all but never passed leaves the gross claims.
func TestAnnualTermsOfALargeBookAtTheirExtremes(t *testing.T) {
	plain := dist.Layer{Attachment: 5e5, Limit: 1e6, Reinstatement: 2e5}
	limited, idle := plain, plain
	limited.AggregateLimit, idle.AggregateDeductible = 20e6, 20e6
	points := []float64{190e6, 240e6, 275e6, 310e6}
	sameLaw(t, motor(limited), motor(plain), 1e-7, points...)
	sameLaw(t, motor(idle), motor(), 1e-7, points...)
}

func TestContinuousClaimsAgreeWithTheirSamples(t *testing.T) {
	for name, net := range map[string]dist.Net{
		"few claims":        {Count: dist.Poisson{Rate: 2}, Size: unit, Layers: []dist.Layer{{Attachment: 0.5, Limit: 1, AggregateLimit: 2, Reinstatement: 0.3}}},
		"odd terms":         {Count: dist.Binomial{N: 40, P: 0.3}, Size: dist.Pareto{Shape: 5, Scale: 4}, Layers: []dist.Layer{{Attachment: 1, Limit: math.E, AggregateDeductible: 0.77, AggregateLimit: math.Pi}}},
		"a policy limit":    {Count: dist.Poisson{Rate: 30}, Size: dist.Capped{Limit: 3, Size: unit}, Layers: []dist.Layer{{Attachment: 2, Limit: inf, AggregateDeductible: 2}}},
		"an uncertain rate": {Count: dist.NegativeBinomial{Shape: 2, Mu: 40}, Size: unit, Layers: []dist.Layer{{Attachment: 3, Limit: 2, AggregateLimit: 2}, {Attachment: 1, Limit: 2}}},
	} {
		t.Run(name, func(t *testing.T) {
			prepared := testkit.Must(dist.Prepare(net))
			agreesWithItsSample(t, prepared, 20_000)
			// The mean is also the gross one, less what each layer pays, plus what it costs.
			want := testkit.Must(dist.Compound{Count: net.Count, Size: net.Size}.Mean())
			for _, l := range net.Layers {
				paid := dist.Ceded{Count: net.Count, Size: net.Size, Layer: l}
				if want -= testkit.Must(paid.Mean()); l.Reinstatement > 0 {
					want += l.Reinstatement / l.Limit * testkit.Must(paid.LimitedMean(l.AggregateLimit-l.Limit))
				}
			}
			testkit.Near(t, "Mean", testkit.Must(prepared.Mean()), want, 1e-7)
		})
	}
}

func TestATowerAgreesWithEveryOutcome(t *testing.T) {
	size := dist.Finite{Values: []float64{1, 3, 6}, Probs: []float64{0.5, 0.3, 0.2}}
	layers := []dist.Layer{{Attachment: 1, Limit: 2, AggregateLimit: 4, Price: 1, Reinstatement: 1}, {Attachment: 3, Limit: 3, AggregateDeductible: 2}}
	count := dist.Binomial{N: 6, P: 0.5}
	tower := dist.Net{Count: count, Size: size, Layers: layers}
	exact, _ := enumerate(count, 6, size, layers)
	testkit.Near(t, "Mean", testkit.Must(tower.Mean()), testkit.Must(exact.Mean()), 1e-10)
	testkit.Near(t, "Mean in a Sum", testkit.Must(dist.Sum{Laws: []dist.Law{tower, unit}}.Mean()), testkit.Must(exact.Mean())+1, 1e-10)

	for name, wrap := range map[string]func(dist.Law) dist.Law{
		"alone": func(l dist.Law) dist.Law { return l },
		"in a sum": func(l dist.Law) dist.Law {
			return dist.Sum{Laws: []dist.Law{l, dist.CompoundPoisson{Rate: 200, Size: dist.Exponential{Rate: 50}}}}
		},
		"excess":    func(l dist.Law) dist.Law { return dist.Excess{Deductible: 7, Size: l} },
		"stop-loss": func(l dist.Law) dist.Law { return dist.Net{Size: l, Layers: []dist.Layer{{Attachment: 6, Limit: 3}}} },
	} {
		got, want := wrap(tower), wrap(exact)
		mean, deviation := stat.MeanStdDev(testkit.Must(got.Sample(10_000, 1)), nil)
		if want := testkit.Must(want.Mean()); math.Abs(mean-want) > 5*deviation/100 {
			t.Errorf("%s: the sample's mean is %v, want %v", name, mean, want)
		}
		t.Run(name, func(t *testing.T) { sameLaw(t, got, want, 1e-7, 0, 2.5, 5, 8, 11) })
	}
}

// A count with a long tail and no formula for its thinning leaves a tower with only its mean and its draws.
func TestATowerUnderAHeavyCountIsSimulated(t *testing.T) {
	size := dist.Finite{Values: []float64{1, 3}, Probs: []float64{0.5, 0.5}}
	tower := dist.Net{Count: dist.Zeta{S: 4}, Size: size, Layers: []dist.Layer{{Attachment: 1, Limit: 2, AggregateLimit: 4}}}
	mean, deviation := stat.MeanStdDev(testkit.Must(tower.Sample(100_000, 1)), nil)
	if want := testkit.Must(tower.Mean()); math.Abs(mean-want) > 5*deviation/math.Sqrt(100_000) {
		t.Errorf("the sample's mean is %v, want %v", mean, want)
	}
	_, survival := tower.Survival(5)
	_, variance := tower.Variance()
	_, skewness := tower.Skewness()
	_, lattice := dist.Discretize(t.Context(), tower, 1, 10, dist.Up)
	_, capped := dist.Capped{Limit: 3, Size: tower}.Mean()
	for _, err := range []error{survival, variance, skewness, lattice, capped} {
		if !errors.Is(err, ruin.ErrUnsupported) || !strings.Contains(err.Error(), "can only be simulated") {
			t.Errorf("the error is %v", err)
		}
	}
}

func TestBadLayersAreNamed(t *testing.T) {
	good := dist.Layer{Attachment: 1, Limit: 2}
	for want, l := range map[string]dist.Layer{
		"Net.Layers[0], from 1 to 3, overlaps Net.Layers[1], from 2.5 to +Inf": {Attachment: 2.5, Limit: inf},
		"Net.Layers[1].Limit is 0; use a positive amount, or math.Inf(1)":      {Attachment: 3},
		"Net.Layers[1].Attachment is +Inf":                                     {Attachment: inf, Limit: 1},
		"Net.Layers[1].AggregateDeductible is -1":                              {Attachment: 3, Limit: 1, AggregateDeductible: -1},
		"Net.Layers[1].AggregateLimit is NaN":                                  {Attachment: 3, Limit: 1, AggregateLimit: math.NaN()},
		"Net.Layers[1].Price is -2":                                            {Attachment: 3, Limit: 1, Price: -2},
		"Net.Layers[1].Reinstatement is 1, but its Limit is infinite":          {Attachment: 3, Limit: inf, Reinstatement: 1},
		"Net.Layers[1].AggregateLimit is 1, below its Limit of 2":              {Attachment: 3, Limit: 2, AggregateLimit: 1, Reinstatement: 1},
	} {
		if err := (dist.Net{Size: unit, Layers: []dist.Layer{good, l}}).Validate(); !errors.Is(err, ruin.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	touching := dist.Net{Size: unit, Layers: []dist.Layer{{Attachment: 0.3, Limit: 1}, {Attachment: 0.1, Limit: 0.2}}}
	testkit.Near(t, "layers that touch", testkit.Must(touching.Mean()), 1-math.Exp(-0.1)+math.Exp(-1.3), 1e-14)
	if err := (dist.Ceded{Size: unit}).Validate(); err == nil || !strings.Contains(err.Error(), "Ceded.Layer.Limit is 0") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkNet(b *testing.B) {
	for _, c := range []struct {
		name  string
		layer dist.Layer
	}{
		{"no annual terms", dist.Layer{Attachment: 5e5, Limit: 1e6}},
		{"two reinstatements", dist.Layer{Attachment: 5e5, Limit: 1e6, AggregateLimit: 3e6, Price: 4e5, Reinstatement: 4e5}},
		{"a hundred claims in the layer", dist.Layer{Attachment: 1e5, Limit: 4e5, AggregateDeductible: 2e6, AggregateLimit: 6e6}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				testkit.Must(ruin.VaR(b.Context(), motor(c.layer), 0.995, nil))
			}
		})
	}
}
