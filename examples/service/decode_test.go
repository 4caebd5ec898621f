package main

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func withClaims(claims string) string {
	return `{"model": {"periodic": {"premium": ` + unit + `, "claims": ` + claims + `}}, "capitals": [1], "horizons": [1]}`
}

// These spellings are the service's API.
func TestEveryVariantKeepsItsSpelling(t *testing.T) {
	size := dist.Exponential{Rate: 1}
	cases := map[string]model.Amounts{
		`{"chain": {"values": [1, 2], "p": [[0, 1], [1, 0]], "start": 1}}`: markov.Chain{Values: []float64{1, 2}, P: [][]float64{{0, 1}, {1, 0}}, Start: 1},
		`{"autoregressive": {"persistence": 0.5, "shock": @, "start": 2}}`: model.Autoregressive{Persistence: 0.5, Shock: size, Start: 2},
		`{"binomial": {"n": 20, "p": 0.5}}`:                                dist.Binomial{N: 20, P: 0.5},
		`{"capped": {"limit": 2, "size": @}}`:                              dist.Capped{Limit: 2, Size: size},
		`{"compound": {"count": {"poisson": {"rate": 2}}, "size": @}}`:     dist.Compound{Count: dist.Poisson{Rate: 2}, Size: size},
		`{"compoundPoisson": {"rate": 2, "size": @}}`:                      dist.CompoundPoisson{Rate: 2, Size: size},
		`{"constant": {"value": 2}}`:                                       dist.Constant{Value: 2},
		`{"excess": {"deductible": 2, "size": @}}`:                         dist.Excess{Deductible: 2, Size: size},
		`{"exponential": {"rate": 2}}`:                                     dist.Exponential{Rate: 2},
		`{"finite": {"values": [2], "probs": [1]}}`:                        dist.Finite{Values: []float64{2}, Probs: []float64{1}},
		`{"gamma": {"shape": 2, "rate": 3}}`:                               dist.Gamma{Shape: 2, Rate: 3},
		`{"geometric": {"p": 0.5}}`:                                        dist.Geometric{P: 0.5},
		`{"logNormal": {"mu": 2, "sigma": 3}}`:                             dist.LogNormal{Mu: 2, Sigma: 3},
		`{"mixture": {"weights": [1], "laws": [@]}}`:                       dist.Mixture{Weights: []float64{1}, Laws: []dist.Law{size}},
		`{"negativeBinomial": {"shape": 2, "mu": 3}}`:                      dist.NegativeBinomial{Shape: 2, Mu: 3},
		`{"pareto": {"shape": 2, "scale": 3}}`:                             dist.Pareto{Shape: 2, Scale: 3},
		`{"phaseType": {"start": [1], "rates": [[-2]]}}`:                   dist.PhaseType{Start: []float64{1}, Rates: [][]float64{{-2}}},
		`{"poisson": {"rate": 2}}`:                                         dist.Poisson{Rate: 2},
		`{"scaled": {"factor": 2, "size": @}}`:                             dist.Scaled{Factor: 2, Size: size},
		`{"shifted": {"by": 2, "size": @}}`:                                dist.Shifted{By: 2, Size: size},
		`{"sum": {"laws": [@, @]}}`:                                        dist.Sum{Laws: []dist.Law{size, size}},
		`{"thinned": {"p": 0.5, "size": @}}`:                               dist.Thinned{P: 0.5, Size: size},
		`{"uniform": {"min": 2, "max": 3}}`:                                dist.Uniform{Min: 2, Max: 3},
		`{"weibull": {"shape": 2, "scale": 3}}`:                            dist.Weibull{Shape: 2, Scale: 3},
		`{"zeroModified": {"p0": 0.5, "count": {"zeta": {"s": 3}}}}`:       dist.ZeroModified{P0: 0.5, Count: dist.Zeta{S: 3}},
		`{"zeta": {"s": 3}}`:                                               dist.Zeta{S: 3},
	}
	for text, amounts := range cases {
		got, err := decode[tableRequest]([]byte(strings.ReplaceAll(withClaims(`@, "interest": `+text), "@", unit)))
		if want := (model.Periodic{Premium: size, Claims: size, Interest: amounts}); err != nil || !reflect.DeepEqual(got.Model, want) {
			t.Errorf("%s gives %+v, %v", text, got.Model, err)
		}
	}
}

func TestAStoredModelIsARequest(t *testing.T) {
	stored, err := model.Marshal(model.Plan{Periods: []model.Periodic{{Premium: dist.Constant{Value: 1}, Claims: dist.Uniform{Max: 4}}}})
	if err != nil {
		t.Fatal(err)
	}
	body := `{"model": ` + string(stored) + `, "capitals": [2], "horizons": [1]}`
	if w, r := post(t.Context(), t, newHandler(roomy()), "/v1/table", body); r.Grid == nil || math.Abs(r.Grid.At(0, 0).Value-0.25) > 1e-9 {
		t.Errorf("got %s, but one claim in four ruins", w.Body)
	}
	wantError(t, newHandler(roomy()), "/v1/table", strings.Replace(body, `"format":1`, `"format":2`, 1), 422, "unsupported", "format 2")
}

func TestEmpiricalLawIsItsSample(t *testing.T) {
	w, r := post(t.Context(), t, newHandler(roomy()), "/v1/table", `{"model": {"periodic": {"premium": {"constant": {"value": 1}},
		"claims": {"empirical": {"sample": [3, 1, 0, 2]}}}}, "capitals": [1], "horizons": [1]}`)
	if r.Grid == nil || math.Abs(r.Grid.At(0, 0).Value-0.25) > 1e-15 {
		t.Errorf("got %s, but one claim in four ruins", w.Body)
	}
}

func TestOptionalFieldsAreRead(t *testing.T) {
	size := dist.Exponential{Rate: 1}
	flow := model.Poisson(1, size)
	wantOptions := ruin.Options{Method: ruin.RareEvent, Tolerance: 0.1, Confidence: 0.9, Paths: 7, Seed: 1<<64 - 1}
	for text, want := range map[string]model.Model{
		`{"periodic": {"premium": @, "claims": @, "interest": @, "premiumEarnsInterest": true}}`:                     model.Periodic{Premium: size, Claims: size, Interest: size, PremiumEarnsInterest: true},
		`{"continuous": {"premiumRate": 2, "claims": {"waits": @, "sizes": @}, "income": {"waits": @, "sizes": @}}}`: model.Continuous{PremiumRate: 2, Claims: flow, Income: flow},
	} {
		got, err := decode[capitalRequest]([]byte(`{"model": ` + strings.ReplaceAll(text, "@", unit) + `, "target": 0.5, "horizon": 3,
			"options": {"method": "rareEvent", "tolerance": 0.1, "confidence": 0.9, "paths": 7, "seed": 18446744073709551615}}`))
		if err != nil || !reflect.DeepEqual(got.Model, want) || got.Target != 0.5 || got.Horizon != 3 || !reflect.DeepEqual(*got.Options.library(), wantOptions) {
			t.Errorf("%s gives %+v, %v", text, got, err)
		}
	}
}

func TestDoubtfulJSONIsRefused(t *testing.T) {
	edit := func(from, to string) string { return strings.Replace(quick, from, to, 1) }
	for _, c := range []struct{ body, words string }{
		{"", "unexpected end"},
		{quick[:len(quick)-1], "unexpected end"},
		{quick + "{}", "after top-level value"},
		{quick + "]", "after top-level value"},
		{"null", "request must begin with {"},
		{edit(`"capitals"`, `"Capitals"`), `unknown name "Capitals"; choose from model, capitals`},
		{edit(`"capitals"`, `"options": {"workers": 99}, "capitals"`), `request.options has the unknown name "workers"`},
		{edit(`"capitals"`, `"options": {"method": "fast"}, "capitals"`), `request.options.method: give "auto"`},
		{edit(`"capitals"`, `"options": {"method": 1}, "capitals"`), "request.options.method"},
		{edit(`"capitals"`, `"options": {"paths": 1.5}, "capitals"`), "request.options.paths"},
		{edit(`"capitals"`, `"capitals": [1], "capitals"`), `"capitals" twice`},
		{edit(`"premiumRate": 1.25,`, ""), "model.continuous.premiumRate is missing"},
		{edit(`"capitals": [10, 0],`, ""), "request.capitals is missing"},
		{edit("[10, 0]", "null"), "request.capitals must begin with ["},
		{edit("[10, 0]", "10"), "request.capitals must begin with ["},
		{edit("[10, 0]", "[10, null]"), "request.capitals[1] is null"},
		{edit("[10, 0]", `["10"]`), "request.capitals[0]"},
		{edit("[10, 0]", "[1e999]"), "request.capitals[0]"},
		{edit(`"forever"`, "null"), "request.horizons[0] is null"},
		{edit(`"forever"`, `"never"`), `a number or "forever"`},
		{edit(classical, unit), `model cannot have "exponential"`},
		{edit(unit, `{"chain": {"values": [1], "p": [[1]], "start": 0}}`), `waits cannot have "chain"; choose from`},
		{withClaims("{}"), "claims is empty"},
		{withClaims(`{"normal": {}}`), `cannot have "normal"`},
		{withClaims(`{"zeta": {"s": 3}, "constant": {"value": 1}}`), "more than one type"},
		{withClaims(`{"thinned": {"size": ` + unit + `}}`), "thinned.p is missing"},
	} {
		wantError(t, newHandler(roomy()), "/v1/table", c.body, 400, "invalid", c.words)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(quick)
	f.Add(endless)
	f.Add(withClaims(`{"mixture": {"weights": [1], "laws": [{"empirical": {"sample": [1]}}]}}`))
	f.Fuzz(func(t *testing.T, body string) {
		r, err := decode[tableRequest]([]byte(body))
		if err == nil && r.Model == nil || err != nil && !errors.Is(err, ruin.ErrInvalid) && !errors.Is(err, ruin.ErrUnsupported) && !errors.Is(err, ruin.ErrTooLarge) {
			t.Errorf("got %+v, %v", r, err)
		}
	})
}

func TestDeepJSONIsTooLarge(t *testing.T) {
	s := roomy()
	s.maxBytes = 1 << 20
	for _, depth := range []int{200, 20_000} { // the second is past the limit of encoding/json too
		law := strings.Repeat(`{"scaled": {"factor": 1, "size": `, depth) + unit + strings.Repeat("}}", depth)
		wantError(t, newHandler(s), "/v1/table", strings.Replace(quick, unit, law, 1), 422, "too_large", "nested past the limit")
	}
}
