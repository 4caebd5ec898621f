package fit_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/internal/testkit"
)

func TestCensoredLossesAreEvidence(t *testing.T) {
	losses := []fit.Loss{{Amount: 100}, {Amount: 200, Censored: true}, {Amount: 300, Censored: true}, {Amount: 400, Censored: true}}
	testkit.Near(t, "shape", field(testkit.Must(fit.Severity(t.Context(), fit.Weibull, losses)).Law, "Shape"), 0.9810751118, 1e-6)
	for _, family := range []fit.Family{fit.Gamma, fit.LogNormal, fit.Weibull, fit.LogLogistic, fit.Pareto, fit.GPD} {
		spread := append(slices.Clone(losses), fit.Loss{Amount: 5000, Censored: true}) // a Pareto needs a falling hazard
		r := testkit.Must(fit.Severity(t.Context(), family, spread))
		testkit.Near(t, "log-likelihood", r.LogLikelihood, logLikelihood(r.Law, spread), 1e-7)
	}
	// A law can close in on 100, since nothing is known to lie above it.
	_, err := fit.Severity(t.Context(), fit.Weibull, []fit.Loss{{Amount: 100}, {Amount: 100, Censored: true}, {Amount: 50, Censored: true}})
	testkit.Refused(t, err, fit.ErrNoMaximum, "all equal")
}

func TestALesserPeakIsRefused(t *testing.T) {
	_, err := fit.Severity(t.Context(), fit.Burr, fit.Losses([]float64{2800, 3600, 3400, 2000, 3700, 1500, 1300, 1600, 2800, 7000, 11900, 2500}))
	testkit.Refused(t, err, fit.ErrNoMaximum, "ParetoI")
}

// rivals returns laws that a family holds or tends to: a coarse grid over it, and its limits in closed form.
func rivals(family fit.Family, losses []fit.Loss) (laws []dist.Law) {
	least, most, events, exposure, logExposure := math.Inf(1), 0.0, 0.0, 0.0, 0.0
	for _, l := range losses {
		if most, exposure = max(most, l.Amount), exposure+l.Amount-l.Threshold; !l.Censored {
			least, events = min(least, l.Amount), events+1
		}
	}
	least *= 1 - 1e-5 // room for the difference that stands for a density
	for _, l := range losses {
		logExposure += math.Log(max(l.Amount, least) / max(l.Threshold, least))
	}
	for _, shape := range []float64{0.1, 0.2, 0.4, 0.8, 1.5, 3} {
		for scale := least / 3; scale < 3*most; scale *= 3 {
			laws = append(laws, map[fit.Family]dist.Law{
				fit.Pareto: dist.Pareto{Shape: shape, Scale: scale},
				fit.GPD:    dist.GPD{Shape: 1 / shape, Scale: scale / shape},
				fit.Burr:   dist.Weibull{Shape: shape, Scale: scale},
			}[family])
		}
	}
	return append(laws, dist.Exponential{Rate: events / exposure}, map[fit.Family]dist.Law{
		fit.Pareto: laws[0],
		fit.GPD:    dist.Uniform{Max: most * (1 + 1e-5)},
		fit.Burr:   dist.ParetoI{Shape: events / logExposure, Min: least},
	}[family])
}

func TestNoRivalIsMoreLikelyThanAFit(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		family := rapid.SampledFrom([]fit.Family{fit.Pareto, fit.GPD, fit.Burr}).Draw(t, "family")
		law := dist.LogNormal{Mu: 2, Sigma: rapid.SampledFrom([]float64{0.6, 1, 3}).Draw(t, "sigma")}
		size, seed := rapid.IntRange(3, 15).Draw(t, "size"), rapid.Uint64().Draw(t, "seed")
		losses := fit.Losses(testkit.Must(law.Sample(size, seed)))
		if rapid.Bool().Draw(t, "censored") {
			losses = observed(law, size, seed)
		}
		r, err := fit.Severity(context.Background(), family, losses)
		if errors.Is(err, fit.ErrNoMaximum) {
			return
		}
		for _, rival := range rivals(family, losses) {
			if height := logLikelihood(rival, losses); err != nil || height > r.LogLikelihood+1e-6 && !math.IsInf(height, 1) {
				t.Fatalf("%v has %v (%v), but %#v has %v", r, r.LogLikelihood, err, rival, height)
			}
		}
	})
}
