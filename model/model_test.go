package model_test

import (
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

var (
	unit      = dist.Exponential{Rate: 1}
	alternate = markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0, 1}, {1, 0}}}
)

type foreign struct{}

func (foreign) Validate() error        { return nil }
func (foreign) Mean() (float64, error) { return 1, nil }

func TestInvalidModelsNameTheField(t *testing.T) {
	claims := model.Poisson(1, unit)
	for want, m := range map[string]model.Model{
		"Premium is nil":                      model.Periodic{Claims: unit},
		"Claims is nil":                       model.Periodic{Premium: unit, Claims: (*markov.Chain)(nil)},
		"Interest: Constant.Value is -0.01":   model.Periodic{Premium: unit, Claims: unit, Interest: dist.Constant{Value: -0.01}},
		"Persistence is 1":                    model.Periodic{Premium: unit, Claims: unit, Interest: model.Autoregressive{Persistence: 1, Shock: unit}},
		"Shock is nil":                        model.Periodic{Premium: unit, Claims: unit, Interest: &model.Autoregressive{}},
		"only Interest may be":                model.Periodic{Premium: model.Autoregressive{Shock: unit}, Claims: unit},
		"dist.Adapt":                          model.Periodic{Premium: unit, Claims: foreign{}},
		"PremiumRate is NaN":                  model.Continuous{PremiumRate: math.NaN(), Claims: claims},
		"Claims.Waits is nil":                 model.Continuous{},
		"Claims.Waits is always 0":            model.Continuous{Claims: model.Flow{Waits: dist.Thinned{Size: unit}, Sizes: unit}},
		"Claims.Waits: Exponential.Rate is 0": model.Continuous{Claims: model.Poisson(0, unit)},
		"Income.Sizes is nil":                 model.Continuous{Claims: claims, Income: model.Flow{Waits: unit}},
	} {
		_, loadingErr := m.Loading()
		_, netErr := model.QuotaShare{}.Net(m, 0.5)
		for _, err := range []error{m.Validate(), loadingErr, netErr} {
			testkit.Refused(t, err, fault.ErrInvalid, want)
		}
	}
}

func TestLoading(t *testing.T) {
	for want, m := range map[float64]model.Model{
		1:           model.Periodic{Premium: alternate, Claims: unit},
		0.25:        model.Continuous{PremiumRate: 2, Claims: model.Poisson(2, alternate), Income: model.Poisson(3, unit)},
		-1:          model.Periodic{Premium: unit, Claims: dist.Pareto{Shape: 1, Scale: 1}},
		math.Inf(1): model.Periodic{Premium: unit, Claims: dist.Constant{}},
	} {
		testkit.Near(t, "loading", testkit.Must(m.Loading()), want, 1e-15)
	}
}

// Whatever the model, the expected profit falls by the reinsurer's loading on what it pays.
func TestTreatiesCostTheirLoading(t *testing.T) {
	const loading = 0.4
	for name, c := range map[string]struct {
		m                             model.Model
		treaty                        model.Treaty
		retention, income, outgo, net float64
	}{
		"quota share": {model.Continuous{PremiumRate: 3, Claims: model.Poisson(2, unit)}, model.QuotaShare{Loading: loading}, 0.75, 3, 2, 1.5},
		"income":      {&model.Continuous{Claims: model.Poisson(1, unit), Income: model.Poisson(1, alternate)}, model.ExcessOfLoss{Loading: loading}, 2, 2, 1, -math.Expm1(-2)},
		"chain":       {model.Periodic{Premium: dist.Exponential{Rate: 0.25}, Claims: &alternate}, model.ExcessOfLoss{Loading: loading}, 2, 4, 2, 1.5},
		"after a quota share": {
			model.Periodic{Premium: dist.Constant{Value: 12}, Claims: dist.Thinned{P: 0.5, Size: dist.Scaled{Factor: 0.5, Size: &dist.CompoundPoisson{Rate: 40, Size: unit}}}},
			model.ExcessOfLoss{Loading: loading}, 1, 12, 10, -10 * math.Expm1(-2),
		},
		"claim by claim": {
			model.Periodic{Premium: dist.Constant{Value: 12}, Claims: dist.CompoundPoisson{Rate: 10, Size: unit}},
			model.ExcessOfLoss{Loading: loading}, 1, 12, 10, -10 * math.Expm1(-1),
		},
	} {
		premium := c.income - (1+loading)*(c.outgo-c.net)
		testkit.Near(t, name, testkit.Must(testkit.Must(c.treaty.Net(c.m, c.retention)).Loading()), premium/c.net-1, 1e-13)
	}
	if alternate.Values[1] != 3 {
		t.Error("a treaty changed the caller's chain")
	}
}

func TestRetentionsThatThePremiumCanPayFor(t *testing.T) {
	m := model.Continuous{PremiumRate: 1.1, Claims: model.Poisson(1, unit)}
	least, most, err := model.ExcessOfLoss{Loading: 0.5}.Range(m)
	if err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "least", least, math.Log(1.5/1.1), 1e-12)
	testkit.Near(t, "most", most, math.Log(1e9), 1e-7)
	_, err = model.ExcessOfLoss{Loading: 0.5}.Net(m, 0.99*least)
	testkit.Refused(t, err, fault.ErrUnreachable, "retain more")
	_, err = model.QuotaShare{}.Net(m, 1.5)
	testkit.Refused(t, err, fault.ErrInvalid, "retention is 1.5")
	_, err = model.QuotaShare{}.Net(nil, 1)
	testkit.Refused(t, err, fault.ErrInvalid, "model is nil")
}
