package model_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func year(premium, meanClaim float64) model.Periodic {
	return model.Periodic{Premium: dist.Constant{Value: premium}, Claims: dist.Exponential{Rate: 1 / meanClaim}}
}

func TestInvalidPlansNameThePeriodOrState(t *testing.T) {
	good, cycle := year(2, 1), [][]float64{{0, 1}, {1, 0}}
	two := []model.Periodic{good, good}
	withSecond := func(p model.Periodic) []model.Periodic { return []model.Periodic{good, p} }
	loop := &model.Dividends{}
	loop.Insurer = loop
	for kind, cases := range map[error]map[string]model.Model{
		fault.ErrInvalid: {
			"Plan.Periods is empty":                              model.Plan{},
			"Plan.Periods[1]: Premium: Constant.Value is -1":     model.Plan{Periods: withSecond(year(-1, 1))},
			"Plan.Periods[1]: Claims is a Return":                model.Plan{Periods: withSecond(model.Periodic{Premium: unit, Claims: model.Return{Factor: unit}})},
			"Regimes.States is empty":                            model.Regimes{},
			"Regimes.States[1]: Premium is nil":                  model.Regimes{States: withSecond(model.Periodic{}), P: cycle},
			"Regimes.States[1]: Interest: Return.Factor is nil":  model.Regimes{States: withSecond(model.Periodic{Premium: unit, Claims: unit, Interest: model.Return{}}), P: cycle},
			"Regimes.P has 1 rows":                               model.Regimes{States: two, P: cycle[:1]},
			"Regimes.P row 1":                                    model.Regimes{States: two, P: [][]float64{{0, 1}, {0.5, 0.6}}},
			"Regimes.Start is 2":                                 model.Regimes{States: two, P: cycle, Start: 2},
			"Dividends.Barrier is NaN":                           model.Dividends{Insurer: good, Barrier: math.NaN()},
			"Dividends.Barrier is -1":                            model.Dividends{Insurer: good, Barrier: -1},
			"Dividends.Insurer is nil":                           model.Dividends{Insurer: (*model.Plan)(nil)},
			"Dividends.Insurer is itself":                        loop,
			"Dividends.Insurer: Plan.Periods[1]: Premium is nil": model.Dividends{Insurer: model.Plan{Periods: withSecond(model.Periodic{})}},
		},
		fault.ErrUnsupported: {"Plan.Periods[1]: Claims is a markov.Chain": model.Plan{Periods: withSecond(model.Periodic{Premium: unit, Claims: alternate})}},
		fault.ErrTooLarge:    {"1025 models": model.Plan{Periods: slices.Repeat(two[:1], 1025)}},
	} {
		for want, m := range cases {
			_, loadingErr := m.Loading()
			_, netErr := model.QuotaShare{}.Net(m, 0.5)
			for _, err := range []error{m.Validate(), loadingErr, netErr} {
				testkit.Refused(t, err, kind, want)
				if err != nil && (strings.Contains(err.Error(), "Values") || strings.Contains(err.Error(), "Normalize")) {
					t.Errorf("%q speaks of a markov.Chain", err)
				}
			}
		}
	}
}

func TestANegativeRatePointsToReturn(t *testing.T) {
	for _, rate := range []model.Amounts{
		dist.Constant{Value: -0.01}, dist.Uniform{Min: -0.1, Max: 0.2}, dist.Finite{Values: []float64{0.1, -1e-7}, Probs: []float64{0.5, 0.5}},
		markov.Chain{Values: []float64{-0.1, 0.1}, P: alternate.P},
	} {
		testkit.Refused(t, model.Periodic{Premium: unit, Claims: unit, Interest: rate}.Validate(), fault.ErrInvalid, "model.Return")
	}
	for _, rate := range []model.Amounts{dist.Exponential{}, model.Return{Factor: dist.Constant{Value: -1}}} {
		if err := (model.Periodic{Premium: unit, Claims: unit, Interest: rate}).Validate(); err == nil || strings.Contains(err.Error(), "model.Return") {
			t.Errorf("for %v, got the error %v", rate, err)
		}
	}
}

func TestLoadingOfPlansAndRegimes(t *testing.T) {
	years := []model.Periodic{year(1, 2), year(6, 3)}
	for want, m := range map[float64]model.Model{
		1:        model.Plan{Periods: years},
		0.4:      model.Dividends{Insurer: model.Plan{Periods: years, Repeat: true}},
		8.0 / 11: model.Regimes{States: years, P: [][]float64{{0.4, 0.6}, {0.2, 0.8}}},
	} {
		testkit.Near(t, "loading", testkit.Must(m.Loading()), want, 1e-14)
	}
	testkit.Near(t, "mean return", testkit.Must(model.Return{Factor: dist.Uniform{Min: 0.5, Max: 2}}.Mean()), 0.25, 1e-15)
}

func TestEachPeriodPaysForItsOwnCover(t *testing.T) {
	gross, treaty := model.Plan{Periods: []model.Periodic{year(2, 1), year(3, 4)}}, model.QuotaShare{Loading: 0.25}
	net := testkit.Must(treaty.Net(model.Dividends{Insurer: gross, Barrier: 7}, 0.6)).(model.Dividends)
	testkit.Near(t, "barrier", net.Barrier, 7, 0)
	for i, want := range [][2]float64{{1.5, 0.6}, {1, 2.4}} {
		p := net.Insurer.(model.Plan).Periods[i]
		testkit.Near(t, "premium", testkit.Must(p.Premium.Mean()), want[0], 1e-14)
		testkit.Near(t, "claims", testkit.Must(p.Claims.Mean()), want[1], 1e-14)
	}
	testkit.Near(t, "the caller's premium", testkit.Must(gross.Periods[0].Premium.Mean()), 2, 0)
	_, err := treaty.Net(gross, 0.3)
	testkit.Refused(t, err, fault.ErrUnreachable, "Plan.Periods[1]")
}
