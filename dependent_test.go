package ruin_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

var lossRatios = []dist.Law{
	dist.LogNormal{Mu: math.Log(40e6), Sigma: 0.1}, dist.LogNormal{Mu: math.Log(25e6), Sigma: 0.2}, dist.LogNormal{Mu: math.Log(10e6), Sigma: 0.4},
}

var oneFactor = [][]float64{{1, 0.35, 0.3}, {0.35, 1, 0.42}, {0.3, 0.42, 1}}

// standardFormula has correlations of 0.25 and 0.5, and no single factor from four lines on.
func standardFormula(lines int) [][]float64 {
	matrix := make([][]float64, lines)
	for i := range matrix {
		for j := range lines {
			entry := 0.25
			switch {
			case i == j:
				entry = 1
			case i%3 == j%3:
				entry = 0.5
			}
			matrix[i] = append(matrix[i], entry)
		}
	}
	return matrix
}

// covers requires an interval that holds the truth, and a value within the tolerance of it.
func covers(t *testing.T, name string, e model.Estimate, truth, tolerance float64) {
	t.Helper()
	if e.Kind != model.ConfidenceInterval || e.Lower > truth || e.Upper < truth || math.Abs(e.Value-truth) > tolerance*truth {
		t.Errorf("%s is %#v, want a confidence interval around %v", name, e, truth)
	}
}

// The values come from nested quadrature, extrapolated.
func TestDependentLinesMatchReferences(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		copula                             copula.Copula
		valueAtRisk, tail, capital, share0 float64
	}{
		{copula.Gaussian{Correlation: oneFactor}, 109110981.99, 110861467.26, 44693908.82, 47303792.11},
		{copula.StudentT{Correlation: oneFactor, DF: 4}, 111826443.60, 114283832.93, 47820970.23, 48723913.27},
		{copula.Gumbel{Theta: 2}, 119880128.44, 122480467.42, 61923598.37, 51728097.55},
		{copula.Clayton{Theta: 1.5, Flipped: true}, 120161583.55, 122762280.58, 61881390.74, 51780469.45},
	} {
		claims, o := dist.Dependent{Laws: lossRatios, Copula: c.copula}, &ruin.Options{Tolerance: 2e-4}
		insurer := perPeriod(81.1e6, claims)
		insurer.Interest = model.Return{Factor: dist.LogNormal{Mu: 0.03, Sigma: 0.06}}
		covers(t, fmt.Sprintf("VaR under %T", c.copula), testkit.Must(ruin.VaR(t.Context(), claims, 0.995, o)), c.valueAtRisk, 2e-4)
		covers(t, fmt.Sprintf("TVaR under %T", c.copula), testkit.Must(ruin.TVaR(t.Context(), claims, 0.99, o)), c.tail, 2e-4)
		covers(t, fmt.Sprintf("the capital under %T", c.copula), testkit.Must(ruin.Capital(t.Context(), insurer, 0.005, 5, o)), c.capital, 2e-4)
		covers(t, fmt.Sprintf("a share under %T", c.copula), testkit.Must(ruin.Allocate(t.Context(), claims, 0.99, o))[0], c.share0, 2e-4)
	}
}

// Lines that move as one are a single law, so every question has an answer that needs no copula.
func TestEveryQuestionSeesLinesThatMoveAsOne(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	ctx, half, o := t.Context(), dist.Exponential{Rate: 2}, &ruin.Options{Tolerance: 1e-2, Confidence: 0.9999}
	tied := testkit.Must(dist.Prepare(dist.Dependent{Laws: []dist.Law{half, half}, Copula: &copula.Gaussian{Correlation: [][]float64{{1, 1}, {1, 1}}}}))
	flow := func(claims dist.Law) model.Model {
		return model.Continuous{PremiumRate: 1.5, Claims: model.Poisson(1, claims)}
	}
	for name, ask := range map[string]func(dist.Law) (model.Estimate, error){
		"ultimate ruin": func(l dist.Law) (model.Estimate, error) {
			return ruin.Probability(ctx, perPeriod(1.5, l), 3, ruin.Forever, o)
		},
		"a flow":    func(l dist.Law) (model.Estimate, error) { return ruin.Probability(ctx, flow(l), 3, ruin.Forever, o) },
		"a premium": func(l dist.Law) (model.Estimate, error) { return ruin.Premium(ctx, perPeriod(1.5, l), 0.05, 2, 3, o) },
		"a stop-loss": func(l dist.Law) (model.Estimate, error) {
			return ruin.TVaR(ctx, dist.Net{Size: l, Layers: []dist.Layer{{Attachment: 2, Limit: 1}}}, 0.9, o)
		},
		"a total of them": func(l dist.Law) (model.Estimate, error) {
			return ruin.VaR(ctx, dist.CompoundPoisson{Rate: 3, Size: l}, 0.99, o)
		},
		"dividends": func(l dist.Law) (model.Estimate, error) {
			return ruin.Dividends(ctx, model.Dividends{Insurer: perPeriod(1.5, l), Barrier: 3}, 0.05, 1, 10, o)
		},
		"the best barrier": func(l dist.Law) (model.Estimate, error) {
			_, e, err := ruin.BestBarrier(ctx, flow(l), 0.05, 1, o)
			return e, err
		},
		"the best quota share": func(l dist.Law) (model.Estimate, error) {
			best, err := ruin.BestRetention(ctx, perPeriod(1.5, l), model.QuotaShare{Loading: 0.8}, 1, 2, o)
			return best.Ruin, err
		},
		"a table": func(l dist.Law) (model.Estimate, error) {
			grid, err := ruin.Table(ctx, perPeriod(1.5, l), []float64{0, 2}, []float64{1, 4, 2}, o)
			return grid.At(1, 1), err
		},
	} {
		want := testkit.Must(ask(dist.Exponential{Rate: 1}))
		got := testkit.Must(ask(tied))
		if got.Kind != model.ConfidenceInterval || math.Abs(got.Value-want.Value) > 4*(got.Error+want.Error) {
			t.Errorf("%s: got %v, want a confidence interval around %v", name, got, want)
		}
	}
	each := testkit.Must(ruin.Retentions(ctx, perPeriod(1.5, tied), model.ExcessOfLoss{}, []float64{1.5}, 1, 2, o))[0].Ruin
	whole := testkit.Must(ruin.Retentions(ctx, perPeriod(1.5, dist.Exponential{Rate: 1}), model.ExcessOfLoss{}, []float64{3}, 1, 2, nil))[0].Ruin
	covers(t, "excess of loss on each line", each, whole.Value, 1e-2)
}

// The tail of the tower reaches far beyond its layers, where it is read in steps that are wider than they are.
func TestLinesThatAreAllButIndependentAreASum(t *testing.T) {
	t.Parallel()
	var events dist.Events
	for i := range 200 {
		mean := 1e5 * math.Pow(2000, float64(i)/200)
		events.Table = append(events.Table, dist.Event{Rate: math.Pow(mean, -0.7), Mean: mean, StdDev: mean, Max: 100 * mean})
	}
	lines := []dist.Law{lossRatios[0], dist.Net{Count: dist.Poisson{Rate: 7}, Size: events, Layers: []dist.Layer{
		{Attachment: 3e6, Limit: 4.5e6, AggregateLimit: 9e6, Reinstatement: 1e6}, {Attachment: 7.5e6, Limit: 11.25e6, AggregateLimit: 33.75e6, Reinstatement: 1e6},
	}}}
	claims := dist.Dependent{Laws: lines, Copula: copula.Gaussian{Correlation: [][]float64{{1, 1e-9}, {1e-9, 1}}}}
	covers(t, "TVaR", testkit.Must(ruin.TVaR(t.Context(), claims, 0.99, nil)), testkit.Must(ruin.TVaR(t.Context(), dist.Sum{Laws: lines}, 0.99, nil)).Value, 1e-3)
}

// The claims are always 1, though each line can reach that alone.
func TestAPerfectHedgeIsNotCalledCertainRuin(t *testing.T) {
	t.Parallel()
	coin := dist.Finite{Values: []float64{0, 1}, Probs: []float64{0.5, 0.5}}
	claims := dist.Dependent{Laws: []dist.Law{coin, coin}, Copula: copula.Gaussian{Correlation: [][]float64{{1, -1}, {-1, 1}}}}
	e, err := ruin.Probability(t.Context(), model.Dividends{Insurer: perPeriod(1.5, claims), Barrier: 2}, 1, ruin.Forever, nil)
	if e.Lower != 0 || e.Value != 0 {
		t.Errorf("got %v, %v; want 0", e, err)
	}
}

func TestOneSeedGivesOneAnswerUnderAnyMatrix(t *testing.T) {
	t.Parallel()
	claims := testkit.Must(dist.Prepare(dist.Dependent{Laws: append(lossRatios[:3:3], lossRatios[1]), Copula: copula.StudentT{Correlation: standardFormula(4), DF: 5}}))
	at := func(seed uint64) model.Estimate {
		return testkit.Must(ruin.VaR(t.Context(), claims, 0.995, &ruin.Options{Seed: seed}))
	}
	if first, other, again := at(1), at(2), at(1); first != again || first == other || math.Abs(first.Value-other.Value) > 4*(first.Error+other.Error) {
		t.Errorf("the seeds 1, 2 and 1 give %v, %v and %v", first, other, again)
	}
}

func TestSimulatedDependentLinesAgreeWithComputedOnes(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	lines := []dist.Law{dist.CompoundPoisson{Rate: 2, Size: dist.Exponential{Rate: 1}}, dist.Thinned{P: 0.2, Size: dist.Pareto{Shape: 1.5, Scale: 1}}, dist.Poisson{Rate: 1}, dist.Uniform{Max: 2}}
	var tallies []montecarlo.Tally
	for _, c := range []copula.Copula{
		copula.Gaussian{Correlation: standardFormula(4)}, copula.StudentT{Correlation: standardFormula(4), DF: 1.5},
		copula.Gumbel{Theta: 1.6}, copula.Clayton{Theta: 3}, copula.Clayton{Theta: 3, Flipped: true}, copula.Clayton{Theta: 0.5, Flipped: true},
	} {
		insurer := perPeriod(6, dist.Dependent{Laws: lines, Copula: c})
		computed := testkit.Must(ruin.Probability(t.Context(), insurer, 5, 3, &ruin.Options{Tolerance: 1e-2}))
		simulated := testkit.Must(ruin.Probability(t.Context(), insurer, 5, 3, &ruin.Options{Method: ruin.Simulation}))
		if math.Abs(computed.Value-simulated.Value) > 4*math.Hypot(computed.Error, simulated.Error) {
			t.Errorf("%T%v: computed %v, simulated %v", c, c, computed, simulated)
		}
		job, block := testkit.Must(montecarlo.NewJob(insurer, []float64{5}, []float64{3}, nil)), len(tallies)
		tallies = append(tallies, testkit.Must(job.Run(t.Context(), block, block+1)))
		if _, err := montecarlo.Merge(tallies[max(block-1, 0):]...); block > 0 && err == nil {
			t.Errorf("the job under %T%v merges with that under another copula", c, c)
		}
	}
}

func TestDependentLinesDeclineWhatTheyCannotAnswer(t *testing.T) {
	t.Parallel()
	unit, tie := dist.Exponential{Rate: 1}, copula.Gumbel{Theta: 2}
	light := dist.Dependent{Laws: []dist.Law{unit, unit}, Copula: tie}
	books := dist.Sum{Laws: []dist.Law{unit, dist.Dependent{Laws: []dist.Law{unit, dist.CompoundPoisson{Rate: 2, Size: unit}}, Copula: tie}}}
	_, err := model.ExcessOfLoss{}.Net(model.Plan{Periods: []model.Periodic{perPeriod(9, books), perPeriod(9, books)}}, 2)
	testkit.Refused(t, err, ruin.ErrUnsupported, "dist.Net")
	_, err = ruin.Bound(perPeriod(3, light), 5)
	testkit.Refused(t, err, ruin.ErrUnsupported, "Dependent")
	_, err = discrete.Table(t.Context(), perPeriod(3, light), []float64{1}, []float64{2}, nil)
	testkit.Refused(t, err, ruin.ErrUnsupported, "Dependent")
	_, err = light.MGF(0.1)
	testkit.Refused(t, err, ruin.ErrUnsupported, "MGF")
	_, err = ruin.Allocate(t.Context(), unit, 0.9, nil)
	testkit.Refused(t, err, ruin.ErrInvalid, "no lines")
	_, err = ruin.Allocate(t.Context(), light, 1, nil)
	testkit.Refused(t, err, ruin.ErrInvalid, "p is 1")
	_, err = ruin.Allocate(t.Context(), dist.Sum{Laws: []dist.Law{unit, dist.Pareto{Shape: 1, Scale: 1}}}, 0.9, nil)
	testkit.Refused(t, err, ruin.ErrUnsupported, "Laws[1]", "infinite")
	testkit.Refused(t, dist.Dependent{Laws: light.Laws}.Validate(), ruin.ErrInvalid, "Dependent.Copula")
	testkit.Refused(t, dist.Dependent{Copula: tie}.Validate(), ruin.ErrInvalid, "Dependent.Laws")
	testkit.Refused(t, dist.Dependent{Laws: light.Laws, Copula: copula.Gaussian{Correlation: oneFactor}}.Validate(), ruin.ErrInvalid, "3 rows", "2 Laws")
}

func TestSharesOfIndependentGammaLinesFollowTheirShapes(t *testing.T) {
	t.Parallel()
	shapes, whole := []float64{0.5, 2, 7.5}, testkit.Must(ruin.TVaR(t.Context(), dist.Gamma{Shape: 10, Rate: 1}, 0.99, nil)).Value
	var lines dist.Sum
	for _, shape := range shapes {
		lines.Laws = append(lines.Laws, dist.Gamma{Shape: shape, Rate: 1})
	}
	for i, e := range testkit.Must(ruin.Allocate(t.Context(), lines, 0.99, &ruin.Options{Tolerance: 1e-5})) {
		if want := whole * shapes[i] / 10; e.Kind != model.Bracket || e.Lower > want || e.Upper < want || math.Abs(e.Value-want) > 2*e.Error {
			t.Errorf("share %d is %#v, want %v", i, e, want)
		}
	}
}

func BenchmarkDependent(b *testing.B) {
	company := func(lines int, c copula.Copula) (claims dist.Dependent, mean float64) {
		for i := range lines {
			k := float64(i % 8)
			claims.Laws = append(claims.Laws, dist.LogNormal{Mu: 17.5 - 0.2*k, Sigma: 0.08 + 0.06*k})
		}
		claims.Copula = c
		return claims, testkit.Must(claims.Mean())
	}
	for name, tie := range map[string]func(lines int) copula.Copula{
		"Gaussian": func(lines int) copula.Copula { return copula.Gaussian{Correlation: standardFormula(lines)} },
		"t":        func(lines int) copula.Copula { return copula.StudentT{Correlation: standardFormula(lines), DF: 5} },
		"Gumbel":   func(int) copula.Copula { return copula.Gumbel{Theta: 1.5} },
	} {
		at := func(job string, ask func(*testing.B, dist.Law, model.Model) (model.Estimate, error)) {
			atTwoSizes(b, name+"/"+job, func(b *testing.B, size int) (model.Estimate, error) {
				claims, mean := company(8*size, tie(8*size))
				return ask(b, claims, perPeriod(1.05*mean, claims))
			})
		}
		at("VaR", func(b *testing.B, l dist.Law, _ model.Model) (model.Estimate, error) {
			return ruin.VaR(b.Context(), l, 0.995, nil)
		})
		at("capital", func(b *testing.B, _ dist.Law, m model.Model) (model.Estimate, error) {
			return ruin.Capital(b.Context(), m, 0.005, 5, nil)
		})
		at("shares", func(b *testing.B, l dist.Law, _ model.Model) (model.Estimate, error) {
			_, err := ruin.Allocate(b.Context(), l, 0.99, &ruin.Options{Tolerance: 5e-3})
			return model.Estimate{}, err
		})
		at("simulation", func(b *testing.B, _ dist.Law, m model.Model) (model.Estimate, error) {
			return ruin.Probability(b.Context(), m, 1e8, 5, &ruin.Options{Method: ruin.Simulation, Workers: 1})
		})
	}
}

// BenchmarkCoverage reports the share of 95% intervals, one for each seed, that hold an answer of a far smaller error.
func BenchmarkCoverage(b *testing.B) {
	lines := slices.Concat(lossRatios, []dist.Law{dist.Thinned{P: 0.3, Size: dist.Pareto{Shape: 3, Scale: 10e6}}, dist.Gamma{Shape: 4, Rate: 1e-6}})
	for name, c := range map[string]copula.Copula{
		"Gaussian": copula.Gaussian{Correlation: standardFormula(5)}, "t": copula.StudentT{Correlation: standardFormula(5), DF: 5}, "Gumbel": copula.Gumbel{Theta: 1.5},
	} {
		claims := dist.Dependent{Laws: lines, Copula: c}
		for question, ask := range map[string]func(*ruin.Options) (model.Estimate, error){
			"VaR": func(o *ruin.Options) (model.Estimate, error) { return ruin.VaR(b.Context(), claims, 0.995, o) },
			"capital": func(o *ruin.Options) (model.Estimate, error) {
				return ruin.Capital(b.Context(), perPeriod(90e6, claims), 0.005, 5, o)
			},
			"share": func(o *ruin.Options) (model.Estimate, error) {
				shares, err := ruin.Allocate(b.Context(), claims, 0.99, o)
				return shares[2], err
			},
		} {
			b.Run(name+"/"+question, func(b *testing.B) {
				truth, _ := ask(&ruin.Options{Tolerance: 1e-4, Seed: math.MaxUint64}) // a miss shows in its error
				var seeds, covered, errors float64
				for b.Loop() {
					e := testkit.Must(ask(&ruin.Options{Tolerance: 5e-3, Seed: uint64(seeds)}))
					if seeds, errors = seeds+1, errors+e.Error; e.Lower <= truth.Value && truth.Value <= e.Upper {
						covered++
					}
				}
				b.ReportMetric(covered/seeds, "covered")
				b.ReportMetric(errors/seeds/truth.Error, "error/truth's")
			})
		}
	}
}

// With so slight a correlation, the total of two exponential lines has the tail (1 + x)e^−x.
func TestATailBeyondTheTableIsAdmitted(t *testing.T) {
	lines := dist.Dependent{Laws: []dist.Law{unit, unit}, Copula: copula.Gaussian{Correlation: [][]float64{{1, 1e-9}, {1e-9, 1}}}}
	for _, x := range []float64{45, 100} {
		e, err := ruin.Probability(t.Context(), perPeriod(0, lines), x, 1, nil)
		if want := (1 + x) * math.Exp(-x); !errors.Is(err, ruin.ErrTolerance) || e.Lower > want || e.Upper < want {
			t.Errorf("the tail at %v is %v with the error %v, and the truth %g", x, e, err, want)
		}
	}
	const truth = 35.84 // to four digits
	if e, err := ruin.VaR(t.Context(), lines, 1-1e-14, nil); !errors.Is(err, ruin.ErrTolerance) || e.Lower > truth || e.Upper < truth {
		t.Errorf("the VaR is %v with the error %v", e, err)
	}
	fit := func(sample []float64) model.Model { return perPeriod(sample[0], lines) }
	_, err := ruin.Bootstrap(t.Context(), []float64{1, 1.1}, fit, 39, 45, 1, nil)
	testkit.Refused(t, err, ruin.ErrTolerance)
}

func TestExcessOfLossReachesTiedTotalsOnlyWithoutALimit(t *testing.T) {
	line := dist.CompoundPoisson{Rate: 2, Size: unit}
	tied := dist.Dependent{Laws: []dist.Law{line, line}, Copula: copula.Gumbel{Theta: 2}}
	_, err := model.ExcessOfLoss{}.Net(perPeriod(9, tied), 10)
	testkit.Refused(t, err, ruin.ErrUnsupported, "dist.Net")
	net := testkit.Must(model.ExcessOfLoss{}.Net(perPeriod(9, dist.Capped{Limit: 20, Size: tied}), 10))
	testkit.Near(t, "kept", testkit.Must(net.(model.Periodic).Claims.Mean()), testkit.Must(tied.LimitedMean(10)), 1e-4)
}
