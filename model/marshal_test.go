package model_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func paying(claims model.Amounts) model.Periodic {
	return model.Periodic{Premium: dist.Constant{Value: 9}, Claims: claims}
}

func fingerprint(m model.Model) string {
	text, _ := paths.Fingerprint(testkit.Must(risk.Compile(context.Background(), m))) // it also tells apart the models that no job takes
	return text
}

// roundTrip requires a model to come back with the same JSON, loading and fingerprint.
func roundTrip(t *testing.T, m model.Model) model.Model {
	t.Helper()
	text := testkit.Must(model.Marshal(m))
	back := testkit.Must(model.Unmarshal(text))
	if again := testkit.Must(model.Marshal(back)); !bytes.Equal(again, text) {
		t.Errorf("%s came back as %s", text, again)
	}
	if testkit.Must(back.Loading()) != testkit.Must(m.Loading()) || fingerprint(back) != fingerprint(m) {
		t.Errorf("%s came back with another loading or fingerprint", text)
	}
	return back
}

func TestEveryLawComesBack(t *testing.T) {
	for name, claims := range arbitrary.EveryLaw() {
		if strings.HasPrefix(name, "adapted") || name == "own" {
			continue
		}
		if back := roundTrip(t, paying(claims)); name != "empirical" && !reflect.DeepEqual(back, paying(claims)) {
			t.Errorf("%s came back as %+v", name, back)
		}
		roundTrip(t, paying(testkit.Must(dist.Prepare(claims))))
		roundTrip(t, testkit.Must(model.ExcessOfLoss{Loading: 0.1}.Net(paying(claims), 1.25)))
	}
}

func everyModel() []model.Model {
	losses := dist.Empirical([]float64{3, 0.1, 1.0 / 3})
	total := paying(dist.CompoundPoisson{Rate: 2, Size: losses})
	risky := model.Periodic{Premium: dist.Uniform{Min: 8, Max: 9}, Claims: losses, Interest: model.Return{Factor: &dist.LogNormal{Sigma: 0.1}}}
	flowing := model.Continuous{PremiumRate: 9, Claims: model.Poisson(2, &alternate), Income: model.Poisson(1, losses)}
	return []model.Model{
		model.Periodic{Premium: alternate, Claims: unit, Interest: &model.Autoregressive{Persistence: 0.5, Shock: unit, Start: 0.1}, PremiumEarnsInterest: true},
		model.Plan{Periods: []model.Periodic{total, risky, total}, Repeat: true},
		model.Regimes{States: []model.Periodic{risky, paying(losses)}, P: [][]float64{{0.9, 0.1}, {0.5, 0.5}}, Start: 1},
		flowing,
		model.Diffusion{Insurer: flowing, Volatility: 2},
		model.Invested{Insurer: flowing, Force: 0.03},
		model.Dividends{Insurer: &total, Barrier: 20},
	}
}

func TestEveryModelComesBackGrossAndNet(t *testing.T) {
	for _, m := range everyModel() {
		roundTrip(t, m)
		for _, treaty := range []model.Treaty{model.QuotaShare{Loading: 0.1}, model.ExcessOfLoss{Loading: 0.1}} {
			net := testkit.Must(treaty.Net(m, 0.7))
			roundTrip(t, testkit.Must(model.ExcessOfLoss{}.Net(roundTrip(t, net), 0.5)))
		}
	}
}

// Periods with equal laws share their random numbers, and JSON cannot say which equal laws were one value.
func TestPathsDoNotDependOnHowEqualLawsWereMade(t *testing.T) {
	sample := []float64{2, 1}
	losses := dist.Empirical(sample)
	for _, pair := range [][2]dist.Law{{losses, losses}, {losses, dist.Empirical(sample)}, {unit, &unit}, {unit, testkit.Must(dist.Prepare(unit))}} {
		roundTrip(t, model.Plan{Periods: []model.Periodic{paying(pair[0]), paying(pair[1])}})
	}
}

func TestAPreparedLawIsStoredAsItWas(t *testing.T) {
	table := &dist.Finite{Values: []float64{1}, Probs: []float64{1}}
	lines := dist.Sum{Laws: []dist.Law{table, unit}}
	want, prepared := testkit.Must(model.Marshal(paying(lines))), testkit.Must(dist.Prepare(lines))
	table.Values[0], table.Probs, lines.Laws[1] = 2, nil, nil
	if got := testkit.Must(model.Marshal(paying(prepared))); !bytes.Equal(got, want) {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestWhatCannotBeReadBackIsNotWritten(t *testing.T) {
	own := dist.Adapt(dist.SurvivalFunc(func(x float64) float64 { return max(1-x, 0) }))
	var deep dist.Law = unit
	for range 70 {
		deep = testkit.Must(dist.Prepare(dist.Scaled{Factor: 1, Size: deep}))
	}
	type wrapped struct{ dist.Law }
	for _, c := range []struct {
		m     model.Model
		kind  error
		words string
	}{
		{nil, fault.ErrInvalid, "the model is nil"},
		{(*model.Plan)(nil), fault.ErrInvalid, "the model is nil"},
		{paying(dist.Exponential{Rate: math.NaN()}), fault.ErrInvalid, "Rate is NaN"},
		{paying(dist.Sum{Laws: []dist.Law{unit, own}}), fault.ErrUnsupported, "model.periodic.claims.sum.laws[1] is a law from dist.Adapt"},
		{testkit.Must(model.ExcessOfLoss{}.Net(paying(own), 0.5)), fault.ErrUnsupported, "claims.cappedEach.size is a law from dist.Adapt"},
		{paying(testkit.Must(dist.Prepare(wrapped{unit}))), fault.ErrUnsupported, "claims is a model_test.wrapped"},
		{paying(deep), fault.ErrTooLarge, "could not be read back"},
	} {
		_, err := model.Marshal(c.m)
		testkit.Refused(t, err, c.kind, c.words)
	}
}

func TestDoubtfulModelsAreRefused(t *testing.T) {
	const one = `{"constant": {"value": 1}}`
	claims := func(text string) string { return `{"periodic": {"premium": ` + one + `, "claims": ` + text + `}}` }
	for text, words := range map[string]string{
		"":                         "unexpected end",
		claims(one) + "{}":         "after top-level value",
		"\xff\xfe{\x00":            "UTF-16",
		"null":                     "model must begin with {",
		`{"format": 1}`:            "model is empty",
		`{"format": 0}`:            "model.format is 0",
		`{"format": "1"}`:          `model.format is "1"`,
		`{"format":1, "format":1}`: `"format" twice`,
		one:                        `model cannot have "constant"; choose from accounts, continuous, diffusion,`,
		`{"continuous": {"claims": {"waits": {"chain": {}}}}}`: `model.continuous.claims.waits cannot have "chain"`,
		`{"plan": {"repeat": 1}}`:                              "model.plan.repeat is 1; give true or false",
		`{"plan": {"periods": [{}]}}`:                          "model.plan.periods[0].premium is missing",
		claims("null"):                                         "model.periodic.claims must begin with {",
		claims(`{"format": 1}`):                                `claims cannot have "format"`,
		claims(`{"zeta": {"s": 3}, "poisson": {"rate": 1}}`):   "more than one type",
		claims(`{"zeta": {"s": 3, "s": 4}}`):                   `claims.zeta has "s" twice`,
		claims(`{"zeta": {"S": 3}}`):                           `cannot have "S"; choose from s`,
		claims(`{"zeta": {"s": "3"}}`):                         `zeta.s is "3"; give a number`,
		claims(`{"zeta": {"s": 1e999}}`):                       "zeta.s is 1e999",
		claims(`{"zeta": {"s": "infinity"}}`):                  "Zeta.S is +Inf",
		claims(`{"binomial": {"n": 1.5, "p": 1}}`):             "binomial.n is 1.5; give a whole number",
		claims(`{"empirical": {"sample": [1, null]}}`):         "sample[1] is null",
		claims(`{"binomial": {"n": 1e30, "p": 1}}`):            "binomial.n is 1e30",
		claims(`{"empirical": {"sample": 1}}`):                 "sample must begin with [",
		claims(`{"empirical": {"sample": []}}`):                "sample is empty",
		claims(`{"compound": {"size": ` + one + `}}`):          "compound.count is missing",

		claims(`{"cappedEach": {"limit": -1, "size": ` + one + `}}`): "Limit is -1",
	} {
		_, err := model.Unmarshal([]byte(text))
		testkit.Refused(t, err, fault.ErrInvalid, words)
	}
	_, err := model.Unmarshal([]byte(`{"mutual": {}, "format": 2}`))
	testkit.Refused(t, err, fault.ErrUnsupported, "format 2", "upgrade")
	_, err = model.Unmarshal(make([]byte, 64<<20+1))
	testkit.Refused(t, err, fault.ErrTooLarge, "limit of 64 MiB")
}

func TestJSONFromOtherToolsOpens(t *testing.T) {
	m, err := model.Unmarshal([]byte("\ufeff" + `{"periodic": {"claims": {"binomial": {"p": 0.5, "n": 2e1}}, "premium": {"constant": {"value": 9}}}, "format": 1.0}`))
	if err != nil || m != paying(dist.Binomial{N: 20, P: 0.5}) {
		t.Errorf("got %+v, %v", m, err)
	}
}

// storedModels returns the lines of the sample. A new type adds one, and none ever changes.
func storedModels() [][]byte {
	return bytes.Fields(testkit.Must(os.ReadFile("testdata/model-format-1.jsonl")))
}

func TestStoredModelsOpen(t *testing.T) {
	for _, line := range storedModels() {
		m := testkit.Must(model.Unmarshal(line))
		typed := reflect.New(reflect.TypeOf(m))
		if err := json.Unmarshal(line, typed.Interface()); err != nil {
			t.Fatal(err)
		}
		for _, again := range [][]byte{testkit.Must(model.Marshal(m)), testkit.Must(json.Marshal(typed.Elem().Interface()))} {
			if !bytes.Equal(again, line) {
				t.Errorf("%s came back as %s", line, again)
			}
		}
	}
}

// Every law, model and kind of amounts has a Validate method.
func TestTheSampleHasEveryType(t *testing.T) {
	sample, validate := bytes.ToLower(bytes.Join(storedModels(), nil)), regexp.MustCompile(`(?m)^func \(\w+ (\w+)\) Validate\(`)
	names := []string{"Empirical"}
	for _, file := range append(testkit.Must(filepath.Glob("*.go")), "../dist/methods.go", "../markov/chain.go") {
		for _, match := range validate.FindAllSubmatch(testkit.Must(os.ReadFile(file)), -1) {
			names = append(names, string(match[1]))
		}
	}
	for _, name := range names {
		if !bytes.Contains(sample, []byte(`"`+strings.ToLower(name)+`":{`)) {
			t.Errorf("%s needs a line in testdata/model-format-1.jsonl: what Marshal writes for a model that has one", name)
		}
	}
	if !slices.Contains(names, "Periodic") || !slices.Contains(names, "Gamma") {
		t.Errorf("found only %v", names)
	}
}

func TestEncodingJSONKeepsAModelOnAnError(t *testing.T) {
	m := paying(unit)
	testkit.Refused(t, json.Unmarshal(testkit.Must(json.Marshal(model.Plan{Periods: []model.Periodic{m}})), &m), fault.ErrInvalid, "a model.Plan, not a model.Periodic")
	if err := json.Unmarshal([]byte("null"), &m); err != nil || m != paying(unit) {
		t.Errorf("got %+v, %v", m, err)
	}
}

// The sample is what encoding/json wrote with the first release, whose laws and chains had no JSON of their own.
func TestPlainLawsAndChainsKeepTheirJSON(t *testing.T) {
	values := []model.Amounts{
		dist.Constant{Value: 2.5}, dist.Exponential{Rate: 0.5}, dist.Gamma{Shape: 2, Rate: 3}, dist.LogNormal{Mu: -1, Sigma: 2},
		dist.Weibull{Shape: 2, Scale: 3}, dist.Uniform{Min: 1, Max: 2}, dist.Pareto{Shape: 2, Scale: 3}, dist.Geometric{P: 0.25}, dist.Zeta{S: 3},
		dist.Finite{Values: []float64{1, 2}, Probs: []float64{0.25, 0.75}}, dist.PhaseType{Start: []float64{1, 0}, Rates: [][]float64{{-2, 1}, {0, -3}}},
		markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0.5, 0.5}, {1, 0}}, Start: 1},
	}
	lines := bytes.Fields(testkit.Must(os.ReadFile("testdata/plain-amounts.jsonl")))
	for i, want := range values {
		got := reflect.New(reflect.TypeOf(want))
		if err := json.Unmarshal(lines[i], got.Interface()); err != nil || !reflect.DeepEqual(got.Elem().Interface(), want) {
			t.Errorf("%s opens as %+v, %v", lines[i], got.Elem(), err)
		}
		if text := testkit.Must(json.Marshal(want)); !bytes.Equal(text, lines[i]) {
			t.Errorf("%s is now written as %s", lines[i], text)
		}
	}
}

func FuzzUnmarshal(f *testing.F) {
	for _, line := range storedModels() {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := model.Unmarshal(data)
		if err != nil {
			if m != nil || !errors.Is(err, fault.ErrInvalid) && !fault.Declined(err) {
				t.Fatalf("got %+v, %v", m, err)
			}
			return
		}
		text := testkit.Must(model.Marshal(m))
		if again := testkit.Must(model.Marshal(testkit.Must(model.Unmarshal(text)))); !bytes.Equal(again, text) {
			t.Errorf("%s came back as %s", text, again)
		}
	})
}

func TestAStructWithAnUnsetModelSurvivesEncodingJSON(t *testing.T) {
	type job struct {
		Name    string
		Insurer model.Periodic
	}
	var back job
	data := testkit.Must(json.Marshal(job{Name: "draft"}))
	if err := json.Unmarshal(data, &back); err != nil || back != (job{Name: "draft"}) {
		t.Errorf("%s reads back as %v, %v", data, back, err)
	}
}

func TestDeepJSONIsTooLarge(t *testing.T) {
	for _, depth := range []int{200, 20_000} { // the second is past the limit of encoding/json too
		law := strings.Repeat(`{"scaled": {"factor": 1, "size": `, depth) + `{"constant": {"value": 1}}` + strings.Repeat("}}", depth)
		_, err := model.Unmarshal([]byte(`{"periodic": {"premium": ` + law + `, "claims": ` + law + `}}`))
		testkit.Refused(t, err, fault.ErrTooLarge, "nested past the limit")
	}
}
