package fit_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/internal/testkit"
)

var truths = []struct {
	family fit.Family
	law    dist.Law
}{
	{fit.Exponential, dist.Exponential{Rate: 0.1}},
	{fit.Gamma, dist.Gamma{Shape: 2.5, Rate: 0.2}},
	{fit.LogNormal, dist.LogNormal{Mu: 2, Sigma: 1.2}},
	{fit.Weibull, dist.Weibull{Shape: 0.8, Scale: 12}},
	{fit.Pareto, dist.Pareto{Shape: 1.5, Scale: 15}},
	{fit.ParetoI, dist.ParetoI{Shape: 1.4, Min: 1}},
	{fit.LogLogistic, dist.LogLogistic{Shape: 2, Scale: 10}},
	{fit.Burr, dist.Burr{Shape1: 0.8, Shape2: 2, Scale: 9}},
	{fit.GPD, dist.GPD{Shape: 0.4, Scale: 10}},
	{fit.GPD, dist.GPD{Shape: -0.3, Scale: 15}},
}

// observed draws n losses under three thresholds and two limits, and returns those that are reported.
func observed(law dist.Law, n int, seed uint64) (losses []fit.Loss) {
	for i, x := range testkit.Must(law.Sample(n, seed)) {
		threshold, limit := []float64{1, 2, 6}[i%3], []float64{25, 1000}[i%2]
		if x >= threshold {
			losses = append(losses, fit.Loss{Amount: min(x, limit), Threshold: threshold, Censored: x >= limit})
		}
	}
	return losses
}

// quantiles returns a sample with no noise.
func quantiles(law dist.Law, threshold float64) []fit.Loss {
	const n = 60
	losses, unseen := make([]fit.Loss, n), testkit.Must(law.CDF(threshold))
	for i := range losses {
		losses[i] = fit.Loss{Amount: testkit.Must(law.Quantile(unseen + (1-unseen)*(float64(i)+0.5)/n)), Threshold: threshold}
	}
	return losses
}

// logLikelihood needs only the law's own survival function.
func logLikelihood(law dist.Law, losses []fit.Loss) (sum float64) {
	const step = 1e-6
	survival := func(x float64) float64 { return testkit.Must(law.Survival(x)) }
	for _, l := range losses {
		chance := survival(l.Amount)
		if !l.Censored {
			chance = (survival(l.Amount*(1-step)) - survival(l.Amount*(1+step))) / (2 * step * l.Amount)
		}
		sum += math.Log(chance / survival(l.Threshold))
	}
	return sum
}

// field reads a parameter of a law by its name.
func field(law dist.Law, name string) float64 {
	if part, rest, nested := strings.Cut(name, "."); nested {
		inner, _ := reflect.ValueOf(law).FieldByName(part).Interface().(dist.Law)
		return field(inner, rest)
	}
	return reflect.ValueOf(law).FieldByName(name).Float()
}

func checkRecovery(t *testing.T, r fit.Result, truth dist.Law, losses []fit.Loss) {
	t.Helper()
	for _, p := range r.Parameters {
		want := field(truth, p.Name)
		if p.Value != field(r.Law, p.Name) || math.Abs(p.Value-want) > 3.5*p.StdErr || !(p.StdErr < math.Abs(want)/2) {
			t.Errorf("%v: want %s near %v", r, p.Name, want)
		}
	}
	testkit.Near(t, "log-likelihood", r.LogLikelihood, logLikelihood(r.Law, losses), 1e-7)
	if atTruth := logLikelihood(truth, losses); r.LogLikelihood < atTruth {
		t.Errorf("%v: the log-likelihood is %v, but %v at the truth", r, r.LogLikelihood, atTruth)
	}
	// The 1% points for a known law, which a fitted one stays further below.
	if ks, ad, ok := r.Distances(); !ok || !(ks*math.Sqrt(float64(len(losses))) < 1.63 && ad > 0 && ad < 3.9) {
		t.Errorf("%v: the distances are %v and %v", r, ks, ad)
	}
}

func TestRecoversLawsFromTruncatedAndCensoredLosses(t *testing.T) {
	for _, c := range truths {
		losses := observed(c.law, 1800, 1)
		checkRecovery(t, testkit.Must(fit.Severity(t.Context(), c.family, losses)), c.law, losses)
	}
}

func TestRecoversASplicedLaw(t *testing.T) {
	for _, threshold := range []float64{5, 25} { // below one reporting threshold, and at one limit
		truth := dist.Spliced{Threshold: threshold, TailProb: 0.3, Body: dist.LogNormal{Mu: 1.2, Sigma: 0.7}, Tail: dist.GPD{Shape: 0.5, Scale: 8}}
		losses := observed(truth, 2000, 2)
		r := testkit.Must(fit.Spliced(t.Context(), fit.LogNormal, threshold, losses))
		if len(r.Parameters) != 5 {
			t.Errorf("got %v", r)
		}
		checkRecovery(t, r, truth, losses)
	}
}

func checkParameter(t testkit.T, p fit.Parameter, value, stdErr float64) {
	testkit.Near(t, p.Name, p.Value, value, 1e-6)
	testkit.Near(t, "standard error of "+p.Name, p.StdErr, stdErr, 1e-5)
}

func TestClosedForms(t *testing.T) {
	for _, n := range []int{2, 50, 20000} { // the last is condensed
		amounts := testkit.Must(dist.LogNormal{Mu: 8, Sigma: 2}.Sample(n, 3))
		logs := make([]float64, n)
		for i, x := range amounts {
			logs[i] = math.Log(x)
		}
		mu, sigma := stat.PopMeanStdDev(logs, nil)
		r := testkit.Must(fit.Severity(t.Context(), fit.LogNormal, fit.Losses(amounts)))
		size := float64(n)
		checkParameter(t, r.Parameters[0], mu, sigma/math.Sqrt(size))
		checkParameter(t, r.Parameters[1], sigma, sigma/math.Sqrt(2*size))
		deviance := size * (math.Log(2*math.Pi*sigma*sigma) + 1 + 2*mu)
		testkit.Near(t, "AIC", r.AIC(), deviance+4, 1e-10)
		testkit.Near(t, "BIC", r.BIC(), deviance+2*math.Log(size), 1e-10)
	}

	// A constant hazard is estimated by the events over the exposure: in money, or in its logarithm.
	losses := observed(dist.Weibull{Shape: 0.7, Scale: 10}, 300, 4)
	for family, scale := range map[fit.Family]func(float64) float64{fit.Exponential: math.Abs, fit.ParetoI: math.Log} {
		var events, exposure float64
		for _, l := range losses {
			exposure += scale(l.Amount) - scale(l.Threshold)
			if !l.Censored {
				events++
			}
		}
		checkParameter(t, testkit.Must(fit.Severity(t.Context(), family, losses)).Parameters[0], events/exposure, math.Sqrt(events)/exposure)
	}
}

// One tiny loss stretches the bins until the condensed losses are a poor guide.
func TestAnOutlierDoesNotBlurTheFit(t *testing.T) {
	amounts := append(testkit.Must(dist.Exponential{Rate: 1}.Sample(2000, 5)), 1e-300)
	r := testkit.Must(fit.Severity(t.Context(), fit.Exponential, fit.Losses(amounts)))
	testkit.Near(t, "rate", r.Parameters[0].Value, 1/stat.Mean(amounts, nil), 1e-6)
}

func TestTheUnitDoesNotMatter(t *testing.T) {
	for _, c := range truths {
		losses := observed(c.law, 150, 1)
		base := testkit.Must(fit.Severity(t.Context(), c.family, losses))
		for _, unit := range []float64{1e-100, 1e9} {
			scaled, shift := slices.Clone(losses), 0.0
			for i, l := range losses {
				scaled[i].Amount, scaled[i].Threshold = l.Amount*unit, l.Threshold*unit
				if !l.Censored {
					shift += math.Log(unit)
				}
			}
			r := testkit.Must(fit.Severity(t.Context(), c.family, scaled))
			testkit.Near(t, "log-likelihood", r.LogLikelihood+shift, base.LogLikelihood, 1e-10)
			testkit.Near(t, "tail", testkit.Must(r.Law.Survival(30*unit)), testkit.Must(base.Law.Survival(30)), 1e-5)
			last := len(r.Parameters) - 1
			p, q := r.Parameters[last], base.Parameters[last]
			testkit.Near(t, "relative error of "+p.Name, p.StdErr/p.Value, q.StdErr/q.Value, 1e-4)
		}
	}
}

func TestDistancesAreTheUsualOnesWithoutCensoring(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		threshold := rapid.SampledFrom([]float64{0, 3}).Draw(t, "threshold")
		var losses []fit.Loss
		for _, k := range slices.Sorted(slices.Values(rapid.SliceOfN(rapid.IntRange(4, 30), 1, 12).Draw(t, "amounts"))) {
			losses = append(losses, fit.Loss{Amount: float64(k), Threshold: threshold})
		}
		r := testkit.Must(fit.Severity(context.Background(), fit.Exponential, losses))
		n := float64(len(losses))
		wantKS, wantAD := 0.0, -n
		for i, l := range losses {
			u, before := testkit.Must(r.Law.CDF(l.Amount-threshold)), float64(i)
			wantKS = max(wantKS, u-before/n, (before+1)/n-u)
			wantAD -= ((2*before+1)*math.Log(u) + (2*(n-before)-1)*math.Log1p(-u)) / n
		}
		ks, ad, _ := r.Distances()
		testkit.Near(t, "KS", ks, wantKS, 1e-9)
		testkit.Near(t, "AD", ad, wantAD, 1e-9)
	})
}

func TestDistancesUnderCensoring(t *testing.T) {
	r := testkit.Must(fit.Severity(t.Context(), fit.Exponential, []fit.Loss{{Amount: 2, Censored: true}, {Amount: 1}, {Amount: 2}, {Amount: 3}, {Amount: 7, Censored: true}}))
	kaplanMeier := []float64{0, 0.2, 0.4, 0.7, 0.7, 0.7, 0.7} // from each whole number to the next
	const steps, rate = 2000, 3.0 / 15
	var wantKS, wantAD float64
	for i := range steps * len(kaplanMeier) {
		u := -math.Expm1(-rate * (float64(i) + 0.5) / steps)
		gap := kaplanMeier[i/steps] - u
		wantKS, wantAD = max(wantKS, math.Abs(gap)), wantAD+5*gap*gap/u*rate/steps
	}
	ks, ad, _ := r.Distances()
	testkit.Near(t, "KS", ks, wantKS, 1e-3)
	testkit.Near(t, "AD", ad, wantAD, 1e-5)
}

func TestCounts(t *testing.T) {
	for _, truth := range []dist.NegativeBinomial{{Shape: 0.5, Mu: 0.3}, {Shape: 400, Mu: 1e6}} {
		draws := testkit.Must(truth.Sample(200, 6))
		counts := make([]int, len(draws))
		for i, k := range draws {
			counts[i] = int(k)
		}
		mean := stat.Mean(draws, nil)
		checkParameter(t, testkit.Must(fit.Counts(t.Context(), fit.Poisson, counts)).Parameters[0], mean, math.Sqrt(mean/200))

		lgamma := func(x float64) float64 { value, _ := math.Lgamma(x); return value }
		height := func(shape float64) (sum float64) {
			for _, k := range draws {
				sum += lgamma(k+shape) - lgamma(shape) - lgamma(k+1) - shape*math.Log1p(mean/shape) - k*math.Log1p(shape/mean)
			}
			return sum
		}
		r := testkit.Must(fit.Counts(t.Context(), fit.NegativeBinomial, counts))
		shape := r.Parameters[0]
		testkit.Near(t, "Mu", field(r.Law, "Mu"), mean, 1e-12)
		testkit.Near(t, "log-likelihood", r.LogLikelihood, height(field(r.Law, "Shape")), 1e-9)
		for _, side := range []float64{-0.05, 0.05} { // a parabola drops by half the square of the standard errors moved
			testkit.Near(t, "drop", r.LogLikelihood-height(shape.Value+side*shape.StdErr), side*side/2, 0.05)
		}
		if _, _, ok := r.Distances(); ok {
			t.Error("counts have no distances")
		}
	}
}

func TestNoMaximum(t *testing.T) {
	light, heavy := quantiles(dist.Weibull{Shape: 2, Scale: 5}, 0), quantiles(dist.LogNormal{Sigma: 2}, 1)
	var steep []fit.Loss // its hazard falls faster than that of any power law
	for _, l := range quantiles(dist.Weibull{Shape: 0.7, Scale: 1}, 0) {
		steep = append(steep, fit.Loss{Amount: math.Exp(l.Amount), Threshold: 1})
	}
	for i, c := range []struct {
		family fit.Family
		losses []fit.Loss
		says   string
	}{
		{fit.Pareto, light, "exponential"},
		{fit.Pareto, steep, "ParetoI"},
		{fit.LogNormal, steep, "ParetoI"},
		{fit.Weibull, steep, "ParetoI"},
		{fit.LogLogistic, steep, "ParetoI"},
		{fit.GPD, steep, "ParetoI"},
		{fit.Burr, quantiles(dist.ParetoI{Shape: 2, Min: 1}, 0), "ParetoI"},
		{fit.Burr, quantiles(dist.Uniform{Max: 1}, 0), "Weibull"},
		{fit.Gamma, heavy, "too heavy"},
		{fit.GPD, quantiles(dist.Uniform{Min: 1, Max: 2}, 0), "uniform"},
		{fit.ParetoI, light, "no Threshold"},
		{fit.Gamma, fit.Losses([]float64{0.3, 0.3, math.Nextafter(0.3, 1)}), "all equal"},
		{fit.Burr, light[:2], "too few"},
		{fit.Exponential, nil, "too few"},
		{fit.Exponential, []fit.Loss{{Amount: 1, Censored: true}}, "too few"},
		{fit.Exponential, []fit.Loss{{Amount: 1, Threshold: 1}}, "its Threshold"},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			_, err := fit.Severity(t.Context(), c.family, c.losses)
			testkit.Refused(t, err, fit.ErrNoMaximum, string(c.family), c.says)
		})
	}
	_, err := fit.Counts(t.Context(), fit.NegativeBinomial, []int{0, 2})
	testkit.Refused(t, err, fit.ErrNoMaximum, "too little variance")
	_, err = fit.Counts(t.Context(), fit.Poisson, nil)
	testkit.Refused(t, err, fit.ErrNoMaximum, "too few")
	_, err = fit.Spliced(t.Context(), fit.Gamma, 1e6, heavy)
	testkit.Refused(t, err, fit.ErrNoMaximum, "tail", "too few", "lower the threshold")
	_, err = fit.Spliced(t.Context(), fit.Gamma, 1.8, quantiles(dist.Uniform{Min: 1, Max: 2}, 0))
	testkit.Refused(t, err, fit.ErrNoMaximum, "tail", "uniform; lower the threshold")
	_, err = fit.Spliced(t.Context(), fit.Gamma, 0.5, heavy)
	testkit.Refused(t, err, fit.ErrNoMaximum, "move the threshold")
	_, err = fit.Rank(t.Context(), nil)
	testkit.Refused(t, err, fit.ErrNoMaximum, "no family fits")
}

func TestBadInput(t *testing.T) {
	good := fit.Losses([]float64{1, 2, 4})
	for says, l := range map[string]fit.Loss{
		"Amount is 0": {}, "Amount is NaN": {Amount: math.NaN()}, "Threshold is -1": {Amount: 1, Threshold: -1}, "below its Threshold": {Amount: 1, Threshold: 2},
	} {
		_, err := fit.Rank(t.Context(), append(good, l))
		testkit.Refused(t, err, ruin.ErrInvalid, "losses[3]", says)
	}
	_, err := fit.Severity(t.Context(), fit.Poisson, good)
	testkit.Refused(t, err, ruin.ErrInvalid, "poisson", "lognormal")
	_, err = fit.Counts(t.Context(), fit.Gamma, []int{1})
	testkit.Refused(t, err, ruin.ErrInvalid, "gamma", "poisson")
	_, err = fit.Counts(t.Context(), fit.Poisson, []int{1, -1})
	testkit.Refused(t, err, ruin.ErrInvalid, "counts[1]")
	_, err = fit.Spliced(t.Context(), fit.Gamma, math.NaN(), good)
	testkit.Refused(t, err, ruin.ErrInvalid, "threshold is NaN")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = fit.Rank(ctx, good)
	testkit.Refused(t, err, context.Canceled)
}

func BenchmarkSeverity(b *testing.B) {
	losses := fit.Losses(testkit.Must(dist.Burr{Shape1: 1.5, Shape2: 2, Scale: 1000}.Sample(200_000, 1)))
	for _, family := range []fit.Family{fit.LogNormal, fit.Burr} {
		b.Run(string(family), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				testkit.Must(fit.Severity(b.Context(), family, losses))
			}
		})
	}
}
