package ruin_test

import (
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

// simulatedOnly returns an all but equal law that can only be simulated: once in 1e15 periods its count has a power tail.
func simulatedOnly(net dist.Net) dist.Net {
	net.Count = dist.Mixture{Weights: []float64{1 - 1e-15, 1e-15}, Laws: []dist.Law{net.Count, dist.Zeta{S: 6}}}
	return net
}

// anyNet draws a book of any size with continuous claims, and a layer with annual terms that about one claim a period reaches.
func anyNet(t *rapid.T) dist.Net {
	claims, shape := arbitrary.Pick(t, "claims", 0.5, 4, 40, 5000), arbitrary.Between(t, "shape", 0.5, 1.5)
	size := arbitrary.Pick[dist.Law](t, "size", dist.Gamma{Shape: shape, Rate: 1}, dist.LogNormal{Sigma: shape}, dist.Pareto{Shape: 1 + shape, Scale: 1},
		dist.Thinned{P: 0.7, Size: dist.Capped{Limit: 12, Size: dist.Weibull{Shape: shape, Scale: 1}}})
	count := arbitrary.Pick[dist.Law](t, "count", dist.Poisson{Rate: claims}, dist.NegativeBinomial{Shape: 2 + claims/10, Mu: claims})
	attachment := 0.95 * testkit.Must(size.Quantile(1-min(1/claims, 0.4)))
	limit := attachment * arbitrary.Between(t, "limit", 0.3, 2)
	return dist.Net{Count: count, Size: size, Layers: []dist.Layer{{
		Attachment: attachment, Limit: limit, Price: 0.3, Reinstatement: arbitrary.Pick(t, "reinstatement", 0, limit/4),
		AggregateDeductible: arbitrary.Pick(t, "deductible", 0, 0.37*limit), AggregateLimit: limit * arbitrary.Pick(t, "covers", 1.0, 3),
	}}}
}

// The simulator settles each large claim by the layer's definition, and owes nothing to the transform.
func TestAnnualTermsAgreeWithSimulation(t *testing.T) {
	for seed := range 10 {
		net := rapid.Custom(anyNet).Example(seed)
		insurer := perPeriod(testkit.Must(net.Mean()), net)
		computed, err := ruin.Probability(t.Context(), insurer, 1/math.Pi, 1, nil)
		if err != nil || computed.Kind != model.Bracket {
			t.Fatalf("%+v: got %v, %v", net, computed, err)
		}
		overlaps(t, computed, testkit.Must(ruin.Probability(t.Context(), insurer, 1/math.Pi, 1, &ruin.Options{Method: ruin.Simulation})))
	}
}

var fire = dist.Net{
	Count: dist.NegativeBinomial{Shape: 8, Mu: 6}, Size: dist.Finite{Values: []float64{1, 2, 5, 9}, Probs: []float64{0.5, 0.3, 0.15, 0.05}},
	Layers: []dist.Layer{{Attachment: 2, Limit: 4, AggregateLimit: 8, Price: 2, Reinstatement: 2}},
}

func TestATowerIsSimulatedOrRefused(t *testing.T) {
	ctx, tower := t.Context(), simulatedOnly(fire)
	options := &ruin.Options{Paths: 20_000, Confidence: 0.9999}
	for name, ask := range map[string]func(dist.Law, *ruin.Options) (model.Estimate, error){
		"VaR":  func(l dist.Law, o *ruin.Options) (model.Estimate, error) { return ruin.VaR(ctx, l, 0.99, o) },
		"TVaR": func(l dist.Law, o *ruin.Options) (model.Estimate, error) { return ruin.TVaR(ctx, l, 0.99, o) },
		"ruin": func(l dist.Law, o *ruin.Options) (model.Estimate, error) {
			return ruin.Probability(ctx, perPeriod(17, l), 8, 3, o)
		},
		"capital": func(l dist.Law, o *ruin.Options) (model.Estimate, error) {
			return ruin.Capital(ctx, perPeriod(17, l), 0.05, 2, o)
		},
		"premium": func(l dist.Law, o *ruin.Options) (model.Estimate, error) {
			return ruin.Premium(ctx, perPeriod(17, l), 0.05, 8, 1, o)
		},
		"a plan": func(l dist.Law, o *ruin.Options) (model.Estimate, error) {
			return ruin.Probability(ctx, model.Plan{Periods: []model.Periodic{perPeriod(17, fire), perPeriod(16, l)}}, 8, 2, o)
		},
		"the premium under a stop-loss": func(l dist.Law, o *ruin.Options) (model.Estimate, error) {
			return ruin.Premium(ctx, perPeriod(17, dist.Net{Size: l, Layers: []dist.Layer{{Attachment: 20, Limit: 5}}}), 0.03, 8, 1, o)
		},
		"a treaty on top": func(l dist.Law, o *ruin.Options) (model.Estimate, error) {
			return ruin.Probability(ctx, testkit.Must(model.ExcessOfLoss{Loading: 0.2}.Net(perPeriod(17, l), 6)), 8.1, 1, o)
		},
	} {
		want, got := testkit.Must(ask(fire, nil)), testkit.Must(ask(tower, options))
		if want.Kind == model.ConfidenceInterval || got.Kind != model.ConfidenceInterval || want.Value < got.Lower-1e-6 || want.Value > got.Upper+1e-6 {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}

	insurer := perPeriod(17, tower)
	_, ultimate := ruin.Probability(ctx, insurer, 8, ruin.Forever, nil)
	_, rare := ruin.Probability(ctx, insurer, 8, 2, &ruin.Options{Method: ruin.RareEvent})
	_, recursion := discrete.Recursion(ctx, insurer, []float64{8}, []float64{2}, nil)
	_, bound := ruin.Bound(insurer, 8)
	_, coefficient := lundberg.Coefficient(insurer)
	_, _, retention := lundberg.BestRetention(insurer, model.QuotaShare{Loading: 0.3})
	_, power := lundberg.Power(model.Periodic{Premium: insurer.Premium, Claims: tower, Interest: shares})
	for i, err := range []error{ultimate, rare, recursion, bound, coefficient, retention, power} {
		if !errors.Is(err, ruin.ErrUnsupported) {
			t.Errorf("question %d: the error is %v", i, err)
		}
	}
}

func TestALargeTowerIsDrawnByItsLargeClaims(t *testing.T) {
	for _, count := range []dist.Law{dist.Poisson{Rate: 50_000}, dist.NegativeBinomial{Shape: 400, Mu: 50_000}} {
		layers := []dist.Layer{{Attachment: 3e5, Limit: 5e5, AggregateLimit: 1e6, Reinstatement: 3e5}, {Attachment: 8e5, Limit: 2e6, AggregateDeductible: 1e30}}
		tower := dist.Net{Count: count, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}, Layers: layers}
		insurer := perPeriod(243e6, tower)
		got := testkit.Must(ruin.Probability(t.Context(), insurer, 0, 1, &ruin.Options{Method: ruin.Simulation, Confidence: 0.9999})) // five billion claims
		want := testkit.Must(ruin.Probability(t.Context(), insurer, 0, 1, nil))
		honest(t, got, want.Value, 0.1)
		tower.Layers = layers[:1]
		testkit.Near(t, "without the idle layer", testkit.Must(ruin.Probability(t.Context(), perPeriod(243e6, tower), 0, 1, nil)).Value, want.Value, 1e-5)
	}
}

// The far tail of a net law is reached by tilting it as a whole, and its bound comes from the same transform.
func TestRareRuinUnderAnnualTerms(t *testing.T) {
	insurer := perPeriod(18, fire)
	want := testkit.Must(ruin.Probability(t.Context(), insurer, 120, ruin.Forever, nil))
	got := testkit.Must(ruin.Probability(t.Context(), insurer, 120, ruin.Forever, &ruin.Options{Method: ruin.RareEvent, Paths: 10_000, Confidence: 0.9999}))
	honest(t, got, want.Value, 0.1)
	if bound := testkit.Must(ruin.Bound(insurer, 120)); bound < want.Value || bound > 20*want.Value {
		t.Errorf("the bound is %v on %v", bound, want)
	}
}

// Excess of loss caps what the layers leave of each claim, and not what comes back when their annual limits are used up.
func TestExcessOfLossOnTopOfAProgramme(t *testing.T) {
	net := dist.Net{Count: dist.Scaled{Factor: 2, Size: dist.Binomial{N: 1, P: 0.5}}, Size: dist.Constant{Value: 10}, Layers: []dist.Layer{{Attachment: 2, Limit: 4, AggregateLimit: 4, Price: 1}}}
	insurer := testkit.Must(model.ExcessOfLoss{}.Net(perPeriod(40, dist.Scaled{Factor: 2, Size: net}), 10)).(model.Periodic)
	testkit.Near(t, "claims", testkit.Must(insurer.Claims.Mean()), 2*((5+5+4)/2+1), 1e-12)
	testkit.Near(t, "premium", testkit.Must(insurer.Premium.Mean()), 40-2*(1+1)/2, 1e-12)
}
