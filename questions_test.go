package ruin_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

var unit = dist.Exponential{Rate: 1}

// classical has ultimate ruin exp(−(1 − 1/rate) u)/rate.
func classical(rate float64) model.Continuous {
	return model.Continuous{PremiumRate: rate, Claims: model.Poisson(1, unit)}
}

func perPeriod(premium float64, claims model.Amounts) model.Periodic {
	return model.Periodic{Premium: dist.Constant{Value: premium}, Claims: claims}
}

// walk steps up with chance 0.6 and otherwise down, so ultimate ruin is (2/3)^(u+1).
func walk(step float64) model.Periodic {
	return perPeriod(step, dist.Finite{Values: []float64{0, 2 * step}, Probs: []float64{0.6, 0.4}})
}

// honest requires an estimate to be near the truth, to hold it, and not to understate its error.
func honest(t testkit.T, e model.Estimate, want, tolerance float64) {
	t.Helper()
	testkit.Near(t, e.Method, e.Value, want, tolerance)
	allowed, slack := e.Error, 1e-11*want
	if e.Kind == model.ConfidenceInterval {
		allowed *= 4.5
	}
	if want < e.Lower-slack || want > e.Upper+slack || math.Abs(e.Value-want) > allowed+slack {
		t.Fatalf("%v is not honest about %v", e, want)
	}
}

func TestCapital(t *testing.T) {
	exact := func(target float64) float64 { return -11 * math.Log(1.1*target) }
	sure := func(method ruin.Method) *ruin.Options { return &ruin.Options{Method: method, Confidence: 0.9999} }
	for name, c := range map[string]struct {
		m                                model.Model
		target, horizon, want, tolerance float64
		o                                *ruin.Options
	}{
		"closed form":   {classical(1.1), 0.005, ruin.Forever, exact(0.005), 1e-10, &ruin.Options{Tolerance: 1e-10}},
		"tiny target":   {classical(1.1), 1e-200, ruin.Forever, exact(1e-200), 1e-6, nil},
		"none needed":   {classical(1.1), 0.95, ruin.Forever, 0, 0, nil},
		"no time":       {classical(0.5), 0.005, 0, 0, 0, nil},
		"finite":        {classical(1.1), 0.005, 50, 26.72598665, 1e-6, nil},
		"lattice":       {walk(0.1), 0.005, ruin.Forever, 1.3, 1e-15, nil},
		"one period":    {perPeriod(1, dist.Pareto{Shape: 1.5, Scale: 1}), 1e-3, 1, 98, 1e-6, nil},
		"a tie":         {perPeriod(500, dist.Empirical(floats.Span(make([]float64, 1000), 1, 1000))), 0.01, 1, 490, 0, nil},
		"a tie at none": {walk(1), 0.4, 1, 0, 0, nil},
		"off lattice":   {perPeriod(math.Pi, dist.Geometric{P: 0.1}), 0.01, 1, 43 - math.Pi, 1e-6, nil},
		"other unit":    {perPeriod(1e-9, dist.Weibull{Shape: 2, Scale: 1e-9}), math.Exp(-9), 1, 2e-9, 1e-6, nil},
		"plain paths":   {classical(1.1), 0.005, 50, 26.72598665, 0.03, sure(ruin.Simulation)},
		"rare ultimate": {classical(1.1), 1e-9, ruin.Forever, exact(1e-9), 1e-3, &ruin.Options{Method: ruin.RareEvent, Paths: 2000, Confidence: 0.9999}},
	} {
		t.Run(name, func(t *testing.T) {
			e := testkit.Must(ruin.Capital(t.Context(), c.m, c.target, c.horizon, c.o))
			if c.want == 26.72598665 { // known to ten digits only
				e.Error, e.Lower, e.Upper = e.Error+1e-8, e.Lower-1e-8, e.Upper+1e-8
			}
			honest(t, e, c.want, c.tolerance)
			if e.Upper-e.Lower > 0.2*c.want {
				t.Errorf("%v has a loose interval", e)
			}
		})
	}
}

// Where the probability falls slowly, the capital needs more accuracy from it than the caller asked for.
func TestACapitalThatIsSmallBesideAClaim(t *testing.T) {
	m := perPeriod(1, dist.Weibull{Shape: 2, Scale: 10})
	honest(t, testkit.Must(ruin.Capital(t.Context(), m, math.Exp(-0.0121), 1, &ruin.Options{Tolerance: 1e-6})), 0.1, 1e-6)
}

func TestPremium(t *testing.T) {
	capitalFor := func(rate, target float64) float64 { return -math.Log(rate*target) / (1 - 1/rate) }
	random := model.Periodic{Premium: dist.Exponential{Rate: 7}, Claims: unit}
	chain := model.Periodic{Premium: markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0, 1}, {1, 0}}, Start: 1}, Claims: unit}
	for name, c := range map[string]struct {
		m                                         model.Model
		target, capital, horizon, want, tolerance float64
		o                                         *ruin.Options
	}{
		"rate":           {classical(0), 0.01, capitalFor(1.3, 0.01), ruin.Forever, 1.3, 1e-6, nil},
		"thin loading":   {classical(5), 0.01, capitalFor(1.001, 0.01), ruin.Forever, 1.001, 1e-9, &ruin.Options{Tolerance: 1e-9}},
		"random":         {random, 0.01, capitalFor(1.3, 0.01), ruin.Forever, 1.3, 1e-5, &ruin.Options{Tolerance: 1e-5}},
		"chain":          {chain, math.Exp(-5), 2, 1, 6, 1e-6, nil},
		"lattice":        {perPeriod(0, dist.Geometric{P: 0.1}), 0.01, 2.5, 1, 40.5, 1e-6, nil},
		"rare and large": {perPeriod(1, dist.Thinned{P: 1e-7, Size: dist.Exponential{Rate: 1e-6}}), 1e-9, 0, 1, 1e6 * math.Log(100), 1e-6, nil},
		"none needed":    {perPeriod(1, unit), 0.01, 50, 3, 0, 0, nil},
		"plain paths":    {perPeriod(1, unit), math.Exp(-3), 1, 1, 2, 0.03, &ruin.Options{Method: ruin.Simulation, Confidence: 0.9999}},
	} {
		t.Run(name, func(t *testing.T) {
			e := testkit.Must(ruin.Premium(t.Context(), c.m, c.target, c.capital, c.horizon, c.o))
			honest(t, e, c.want, c.tolerance)
			if e.Upper-e.Lower > 0.3*c.want {
				t.Errorf("%v has a loose interval", e)
			}
		})
	}
}

func TestUnreachableTargetsSayWhy(t *testing.T) {
	ctx := t.Context()
	_, err := ruin.Capital(ctx, classical(0.9), 0.01, ruin.Forever, nil)
	testkit.Refused(t, err, ruin.ErrUnreachable, "ruin is certain")
	twoFates := markov.Chain{Values: []float64{1, 0, 3}, P: [][]float64{{0, 0.5, 0.5}, {0, 1, 0}, {0, 0, 1}}}
	_, err = ruin.Capital(ctx, perPeriod(2, twoFates), 0.005, ruin.Forever, nil)
	testkit.Refused(t, err, ruin.ErrUnreachable, "stays at 0.5")
	_, err = ruin.Premium(ctx, perPeriod(1, dist.Pareto{Shape: 0.9, Scale: 1}), 0.01, 5, ruin.Forever, nil)
	testkit.Refused(t, err, ruin.ErrUnreachable, "infinite")
	_, err = ruin.Premium(ctx, model.Periodic{Premium: dist.Thinned{P: 0.5, Size: dist.Constant{Value: 2}}, Claims: dist.Constant{Value: 1}}, 0.01, 0, 1, nil)
	testkit.Refused(t, err, ruin.ErrUnreachable, "before any premium")
	_, err = ruin.Retentions(ctx, classical(1.1), model.QuotaShare{Loading: 0.5}, []float64{0.1}, 5, 1, nil)
	testkit.Refused(t, err, ruin.ErrUnreachable, "retain more")
	_, err = ruin.BestRetention(ctx, classical(0.9), model.QuotaShare{Loading: 0.5}, 5, ruin.Forever, nil)
	testkit.Refused(t, err, ruin.ErrUnreachable, "every retention")
	_, err = ruin.Capital(ctx, classical(1.1), 99.5, 1, nil)
	testkit.Refused(t, err, ruin.ErrInvalid, "target is 99.5")
}

// Under a quota share a with loadings θ and ξ, claims are exponential with mean a, and the premium rate is a(1+ξ) − (ξ−θ).
func TestQuotaShareAgainstItsClosedForm(t *testing.T) {
	const own, reinsurer, capital = 0.2, 0.3, 15
	closedForm := func(share float64) (coefficient, probability float64) {
		rate := share*(1+reinsurer) - (reinsurer - own)
		coefficient = 1/share - 1/rate
		return coefficient, share / rate * math.Exp(-coefficient*capital)
	}
	m, treaty := classical(1+own), model.QuotaShare{Loading: reinsurer}
	found := testkit.Must(ruin.Retentions(t.Context(), m, treaty, []float64{1, 0.5, 0.2}, capital, ruin.Forever, nil))
	for _, r := range found[:2] {
		coefficient, probability := closedForm(r.Level)
		testkit.Near(t, "coefficient", r.Coefficient, coefficient, 1e-12)
		honest(t, r.Ruin, probability, 1e-11)
	}
	if r := found[2]; r.Coefficient != 0 || r.Ruin.Value != 1 {
		t.Errorf("ceding at a loss gives %+v, want certain ruin", r)
	}

	best := testkit.Must(ruin.BestRetention(t.Context(), m, treaty, capital, ruin.Forever, nil))
	for share := 0.35; share <= 1; share += 0.001 {
		if _, probability := closedForm(share); probability < best.Ruin.Value*(1-1e-5) {
			t.Fatalf("a share of %v gives %v, better than %+v", share, probability, best)
		}
	}
	share, coefficient, err := lundberg.BestRetention(m, treaty)
	if err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "best share", share, (1-own/reinsurer)*(1+1/math.Sqrt(1+reinsurer)), 1e-5)
	want, _ := closedForm(share)
	testkit.Near(t, "best coefficient", coefficient, want, 1e-12)
}

// At the best excess-of-loss retention d, R d = log(1 + ξ), whatever the law of the claims.
func TestBestExcessOfLoss(t *testing.T) {
	m := model.Continuous{PremiumRate: 1.2, Claims: model.Poisson(1, dist.Pareto{Shape: 3, Scale: 2})}
	retention, coefficient, err := lundberg.BestRetention(m, model.ExcessOfLoss{Loading: 0.5})
	if err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "R d", coefficient*retention, math.Log(1.5), 1e-5)
	_, _, err = lundberg.BestRetention(m, model.ExcessOfLoss{Loading: 0.1})
	testkit.Refused(t, err, lundberg.ErrNoRuin)
}

// With exponential claims fitted by their mean μ, ruin from no capital is μ/rate, so its error is that of a mean.
func TestBootstrapAgainstTheErrorOfAMean(t *testing.T) {
	sample := testkit.Must(unit.Sample(400, 1))
	fit := func(sample []float64) model.Model {
		return model.Continuous{PremiumRate: 2, Claims: model.Poisson(1, dist.Exponential{Rate: 1 / stat.Mean(sample, nil)})}
	}
	e := testkit.Must(ruin.Bootstrap(t.Context(), sample, fit, 1999, 0, ruin.Forever, &ruin.Options{Workers: 1}))
	mean, deviation := stat.MeanStdDev(sample, nil)
	testkit.Near(t, "value", e.Value, mean/2, 1e-12)
	testkit.Near(t, "error", e.Error, deviation/20/2, 0.06)
	testkit.Near(t, "width", e.Upper-e.Lower, 2*1.96*deviation/20/2, 0.08)
	if again := testkit.Must(ruin.Bootstrap(t.Context(), sample, fit, 1999, 0, ruin.Forever, &ruin.Options{Workers: 5})); again != e {
		t.Errorf("five workers give %v, and one gives %v", again, e)
	}
	_, err := ruin.Bootstrap(t.Context(), sample, fit, 10, 0, 1, nil)
	testkit.Refused(t, err, ruin.ErrInvalid, "at least 39")
}

// With exponential claims of a fitted mean μ, the capital is ln(μ/(c·target))/(1/μ − 1/c), and rises with μ.
func TestBootstrapOfCapitalAgainstItsClosedForm(t *testing.T) {
	const target, resamples = 0.01, 199
	sample := testkit.Must(dist.Exponential{Rate: 1}.Sample(60, 2))
	for _, premium := range []float64{2, 1.05 * testkit.Must(dist.Empirical(sample).Mean())} {
		var capitals []float64
		e := testkit.Must(ruin.BootstrapCapital(t.Context(), sample, func(sample []float64) model.Model {
			mean := testkit.Must(dist.Empirical(sample).Mean())
			capital := math.MaxFloat64
			if mean < premium {
				capital = math.Log(mean/premium/target) / (1/mean - 1/premium)
			}
			capitals = append(capitals, capital)
			return model.Continuous{PremiumRate: premium, Claims: model.Poisson(1, dist.Exponential{Rate: 1 / mean})}
		}, resamples, target, ruin.Forever, nil))
		slices.Sort(capitals[1:])
		testkit.Near(t, "the capital", e.Value, capitals[0], 1e-6)
		testkit.Near(t, "the 2.5th percentile", e.Lower, capitals[5], 2e-3)
		testkit.Near(t, "the 97.5th percentile", e.Upper, capitals[195], 2e-3)
		if unbounded := premium < 2; unbounded != (e.Upper == math.MaxFloat64) || unbounded != (e.Error == math.MaxFloat64) {
			t.Errorf("at a premium of %v, got %+v", premium, e)
		}
	}
}

// Resamples are solved on fewer lattices than any answer that reports its error.
func TestResamplesAgreeWithFullSolves(t *testing.T) {
	sample := testkit.Must(dist.LogNormal{Sigma: 1}.Sample(2000, 4))
	var full []float64
	e := testkit.Must(ruin.Bootstrap(t.Context(), sample, func(sample []float64) model.Model {
		m := perPeriod(2, dist.Empirical(sample))
		full = append(full, testkit.Must(ruin.Probability(t.Context(), m, 15, 20, &ruin.Options{Tolerance: 1e-3})).Value)
		return m
	}, 39, 15, 20, nil))
	testkit.Near(t, "the least", e.Lower, slices.Min(full), 2e-3)
	testkit.Near(t, "the greatest", e.Upper, slices.Max(full), 2e-3)
}

// A total of few draws from a sample makes the probability a staircase. Whole amounts give it exactly, and a hair's breadth off them they do not.
func TestCapitalForRareClaimsFromASample(t *testing.T) {
	for _, rate := range []float64{0.1, 3} {
		whole := testkit.Must(dist.LogNormal{Mu: 6, Sigma: 0.9}.Sample(100, 1))
		near := slices.Clone(whole)
		const hair = 1e-7
		for i, claim := range whole {
			whole[i], near[i] = math.Ceil(claim), math.Ceil(claim)+hair*(math.Ceil(claim)-claim)
		}
		capital := func(sample []float64) model.Estimate {
			m := perPeriod(math.Ceil(700*rate), dist.CompoundPoisson{Rate: rate, Size: dist.Empirical(sample)})
			return testkit.Must(ruin.Capital(t.Context(), m, 0.005, 3, nil))
		}
		got, want := capital(near), capital(whole)
		if slack := want.Error + 100*hair; math.Abs(got.Value-want.Value) > 5*got.Error+slack || got.Lower > want.Value+slack || got.Upper < want.Value-slack {
			t.Errorf("at a rate of %v, got %v, want %v", rate, got, want)
		}
	}
}

// With so few resamples the interval runs from the least to the greatest, which full solves of the same resamples must match.
func TestBootstrapOfFewClaimsAgainstFullSolves(t *testing.T) {
	sample := testkit.Must(dist.LogNormal{Sigma: 1}.Sample(300, 1))
	var models []model.Model
	monthly := func(sample []float64) model.Model {
		models = append(models, perPeriod(25, dist.Compound{Count: dist.NegativeBinomial{Shape: 20, Mu: 12}, Size: dist.Empirical(sample)}))
		return models[len(models)-1]
	}
	e := testkit.Must(ruin.Bootstrap(t.Context(), sample, monthly, 9, 40, 12, &ruin.Options{Confidence: 0.8}))
	var values []float64
	for _, m := range models {
		values = append(values, testkit.Must(ruin.Probability(t.Context(), m, 40, 12, &ruin.Options{Tolerance: 1e-4})).Value)
	}
	testkit.Near(t, "Lower", e.Lower, slices.Min(values), 2e-3)
	testkit.Near(t, "Upper", e.Upper, slices.Max(values), 2e-3)
}

func TestCapitalOfABookIsBracketedWithinFivePercent(t *testing.T) {
	testkit.Slow(t)
	book := func(premium, claims float64, size dist.Law, interest model.Amounts) model.Model {
		return model.Periodic{Premium: dist.Constant{Value: premium}, Claims: dist.CompoundPoisson{Rate: claims, Size: size}, Interest: interest}
	}
	for name, c := range map[string]struct {
		model           model.Model
		target, horizon float64
	}{
		"a thin margin":         {book(196_678_088, 16_800, dist.LogNormal{Mu: 9, Sigma: 0.855}, nil), 0.005, ruin.Forever},
		"few claims":            {book(149_260, 22.4, dist.Capped{Limit: 6.194e6, Size: dist.Pareto{Shape: 3.96, Scale: 16_300}}, nil), 0.005, ruin.Forever},
		"a limit often reached": {book(778_809, 12.4, dist.Capped{Limit: 1.512e6, Size: dist.LogNormal{Mu: 10, Sigma: 1.33}}, nil), 0.005, ruin.Forever},
		"a far tail":            {book(257_197, 15.5, dist.Capped{Limit: 236_898, Size: dist.Gamma{Shape: 1.24, Rate: 0.000159}}, nil), 0.0005, 10},
		"a wide margin":         {book(1_799_581, 557, dist.Capped{Limit: 978_930, Size: dist.Weibull{Shape: 0.693, Scale: 2190}}, dist.Constant{Value: 0.03}), 0.005, 5},
	} {
		if e := testkit.Must(ruin.Capital(t.Context(), c.model, c.target, c.horizon, nil)); e.Upper-e.Lower > 0.05*e.Value {
			t.Errorf("%s: got %v", name, e)
		}
	}
}
