package model_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// sample is what testdata/grid-format-1.json holds. That file stands for what users have stored, and must never change.
func sample() *model.Grid {
	cells := [2][2]model.Estimate{
		{
			{Value: 0.0092262764987962, Error: 1e-16, Lower: 0.0092262764987961, Upper: 0.0092262764987963, Kind: model.Exact, Method: "closed form"},
			{Value: 1.234567e-250, Error: 3e-256, Lower: 1.2e-250, Upper: 1.3e-250, Kind: model.Bracket, Method: "recursion"},
		}, {
			{Value: 0.31, Error: 0.04, Upper: 1, Kind: model.Approximation, Method: "Cramér–Lundberg"},
			{Value: 0.25, Error: 0.0014, Lower: 0.24731, Upper: 0.25269, Kind: model.ConfidenceInterval, Method: `<b>paths</b>, "plain"`, Confidence: 0.95},
		},
	}
	return model.NewGrid([]float64{5, 0.1}, []float64{math.Inf(1), 12}, func(i, j int) model.Estimate { return cells[i][j] })
}

func TestStoredGridsOpenWhole(t *testing.T) {
	want := sample()
	for name, data := range map[string][]byte{
		"format 1":     testkit.Must(os.ReadFile("testdata/grid-format-1.json")),
		"this release": testkit.Must(json.Marshal(want)),
		"by value":     testkit.Must(json.Marshal(*want)),
	} {
		var got model.Grid
		if err := json.Unmarshal(data, &got); err != nil {
			t.Fatal(name, err)
		}
		if !slices.Equal(got.Capitals(), want.Capitals()) || !slices.Equal(got.Horizons(), []float64{model.Forever, 12}) {
			t.Errorf("%s: capitals %v, horizons %v", name, got.Capitals(), got.Horizons())
		}
		for k := range 4 {
			if got.At(k/2, k%2) != want.At(k/2, k%2) {
				t.Errorf("%s: cell %d is %#v", name, k, got.At(k/2, k%2))
			}
		}
	}
}

func TestDamagedGridsAreRefused(t *testing.T) {
	good := string(testkit.Must(json.Marshal(sample())))
	for _, c := range []struct {
		old, new, word string
		kind           error
	}{
		{`"format":1`, `"format":2`, "upgrade", fault.ErrUnsupported},
		{`"format":1,`, `"horizons":[{"years":1}],"cells":"packed","format":2,`, "upgrade", fault.ErrUnsupported},
		{`"format":1,`, ``, "no format", fault.ErrInvalid},
		{`[5,0.1]`, `[5]`, "2 rows", fault.ErrInvalid},
		{`"forever",`, ``, "2 cells", fault.ErrInvalid},
		{`"forever"`, `"never"`, "not a stored grid", fault.ErrInvalid},
		{`"value":0.25`, `"value":0.5`, "cell (1, 1)", fault.ErrInvalid},
	} {
		grid := sample()
		testkit.Refused(t, json.Unmarshal([]byte(strings.Replace(good, c.old, c.new, 1)), grid), c.kind, c.word)
		if grid.At(1, 1) != sample().At(1, 1) {
			t.Error("a failed read changed the grid")
		}
	}
}

func TestEstimatesShowTheDigitsThatTheyHave(t *testing.T) {
	for want, e := range map[string]model.Estimate{
		"0.009226276499 (exact; closed form)":                                 sample().At(0, 0),
		"1.234567e-250 ± 3e-256 in [1.2e-250, 1.3e-250] (bracket; recursion)": sample().At(0, 1),
		"0.2089 ± 0.00012 in [0.1999, 0.2191] (bracket; outwards)":            {Value: 0.208941, Error: 1.2e-4, Lower: 0.19999, Upper: 0.21901, Kind: model.Bracket, Method: "outwards"},
		"26 ± 1 in [20, ∞] (99.9% confidence interval; open)":                 {Value: 26.3, Error: 1, Lower: 20, Upper: math.MaxFloat64, Kind: model.ConfidenceInterval, Confidence: 0.999, Method: "open"},
		"1136000 ± 2500 in [1131000, 1141500] (bracket; money)":               {Value: 1136000, Error: 2500, Lower: 1131000, Upper: 1141500, Kind: model.Bracket, Method: "money"},
		"1.235 ± 0.0021 in [1.2, 1.3] (bracket; last digit)":                  {Value: 1.2349, Error: 0.0021, Lower: 1.2, Upper: 1.3, Kind: model.Bracket, Method: "last digit"},
		"15.0 ± 0.12 in [14.8, 15.3] (bracket; zeros)":                        {Value: 15.01, Error: 0.12, Lower: 14.8, Upper: 15.3, Kind: model.Bracket, Method: "zeros"},
		"0 ± 1 in [0, 1] (no estimate; the grid has no cell (2, 0))":          sample().At(2, 0),
	} {
		if got := e.String(); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestHTMLIsEscaped(t *testing.T) {
	for _, page := range []string{sample().HTML(), sample().At(1, 1).HTML()} {
		if strings.Contains(page, "<b>") || !strings.Contains(page, "&lt;b&gt;paths") {
			t.Errorf("unescaped: %s", page)
		}
	}
}

func TestCSVKeepsEveryDigit(t *testing.T) {
	var out bytes.Buffer
	if err := sample().WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	rows := testkit.Must(csv.NewReader(&out).ReadAll())
	want := []string{"5", "forever", "0.0092262764987962", "1e-16", "0.0092262764987961", "0.0092262764987963", "exact", "0", "closed form"}
	if len(rows) != 5 || !slices.Equal(rows[1], want) || rows[4][8] != sample().At(1, 1).Method {
		t.Errorf("got %q", rows)
	}
}

func TestCSVHoldsNoFormula(t *testing.T) {
	for _, text := range []string{"=SUM(1)", "+1", "-1", "@A1", "\t=1", " =1"} {
		var out bytes.Buffer
		grid := model.NewGrid([]float64{1}, []float64{1}, func(_, _ int) model.Estimate { return model.Estimate{Kind: model.Kind(text), Method: text} })
		if err := grid.WriteCSV(&out); err != nil {
			t.Fatal(err)
		}
		if row := testkit.Must(csv.NewReader(&out).ReadAll())[1]; row[6] != "'"+text || row[8] != "'"+text {
			t.Errorf("%q is written as %q", text, row)
		}
	}
}

func TestLargeAndEmptyGridsPrint(t *testing.T) {
	large := model.NewGrid(make([]float64, 5000), make([]float64, 100), func(_, _ int) model.Estimate { return sample().At(0, 0) })
	if lines := strings.Split(large.String(), "\n"); len(lines) != 63 || !strings.HasPrefix(lines[31], "…") {
		t.Errorf("%d lines, with %q in the middle", len(lines), lines[31])
	}
	var none *model.Grid
	if text := none.String(); text != "capital \\ horizon\n" {
		t.Errorf("a nil grid prints as %q", text)
	}
}
