package chart_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/chart"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

func gridOf(capitals, horizons []float64, value func(capital, horizon float64) float64) *model.Grid {
	return model.NewGrid(capitals, horizons, func(i, j int) model.Estimate {
		p := value(capitals[i], horizons[j])
		return model.Estimate{Value: p, Lower: p / 2, Upper: min(1.5*p, 1)}
	})
}

func decay(capital, horizon float64) float64 { return math.Exp(-capital) * (1 - 1/(1+horizon)) }

func line() []chart.Curve { return []chart.Curve{{X: []float64{0, 1}, Y: []float64{1, 2}}} }

// texts requires well-formed SVG with finite coordinates, and returns its pieces of text.
func texts(t testkit.T, c *chart.Chart) []string {
	t.Helper()
	if svg := c.SVG(); strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
		t.Fatalf("a number is not finite in %s", svg)
	}
	var document struct {
		Texts   []string `xml:"g>text"`
		Rotated []string `xml:"g>g>text"`
	}
	if err := xml.Unmarshal([]byte(c.SVG()), &document); err != nil {
		t.Fatalf("%v in %s", err, c.SVG())
	}
	return append(document.Texts, document.Rotated...)
}

func shows(t testkit.T, c *chart.Chart, want ...string) {
	t.Helper()
	got := texts(t, c)
	for _, text := range want {
		if !slices.Contains(got, text) {
			t.Fatalf("%q is not among %q", text, got)
		}
	}
}

func TestTextIsEscaped(t *testing.T) {
	const awkward = `<b> & "x" 'y' ]]> $\z{ 50% ψ`
	curves := line()
	curves[0].Label = "a\x00b\nc\xff\uFFFE"
	c := testkit.Must(chart.Curves(curves, &chart.Options{Title: awkward, XLabel: awkward + "1", YLabel: awkward + "2"}))
	shows(t, c, awkward, awkward+"1", awkward+"2", "a b c\uFFFD")

	const persian = "سرمایه\u200cگذاری"
	shows(t, testkit.Must(chart.Curves(line(), &chart.Options{Title: persian})), persian)

	long := texts(t, testkit.Must(chart.Curves(line(), &chart.Options{Title: strings.Repeat("w", 1e6)})))[0]
	if !strings.HasSuffix(long, "w…") || len(long) > 100 {
		t.Errorf("a long title became %q", long)
	}
}

func TestOrderOfInputDoesNotMatter(t *testing.T) {
	sorted := gridOf([]float64{0, 1, 5}, []float64{1, 10, model.Forever}, decay)
	mixed := gridOf([]float64{5, 0, 1}, []float64{math.Inf(1), 10, 1}, decay)
	for _, draw := range []func(*model.Grid, *chart.Options) (*chart.Chart, error){chart.ByCapital, chart.ByHorizon} {
		want := testkit.Must(draw(sorted, &chart.Options{Bounds: []float64{1, 0.5, 0.1}}))
		if got := testkit.Must(draw(mixed, &chart.Options{Bounds: []float64{0.1, 1, 0.5}})); got.SVG() != want.SVG() {
			t.Error("the charts differ")
		}
		shows(t, want, "forever", "upper bound")
	}
}

func TestLogAxis(t *testing.T) {
	c := testkit.Must(chart.ByCapital(gridOf([]float64{0, 690, 1000}, []float64{1}, decay), &chart.Options{Log: true}))
	shows(t, c, "100%", "1e-300", "(values not above 0 are left out)")
}

func TestAmountsReadAsMoney(t *testing.T) {
	for top, label := range map[float64]string{5000: "2000", 8e4: "20k", 3e6: "2.5m", 4e7: "35m", 8e9: "2bn", 8e20: "2e+20"} {
		shows(t, testkit.Must(chart.ByCapital(gridOf([]float64{0, top}, []float64{1}, decay), nil)), label)
	}
	shows(t, testkit.Must(chart.ByHorizon(gridOf([]float64{2.5e6}, []float64{1, 2}, decay), nil)), "capital 2.5m")
}

func TestLargeProbabilitiesReadAsPercent(t *testing.T) {
	draw := func(from, to float64, log bool) *chart.Chart {
		return testkit.Must(chart.ByCapital(gridOf([]float64{from, to}, []float64{1}, decay), &chart.Options{Log: log}))
	}
	shows(t, draw(0, 1, false), "0%", "50%")
	shows(t, draw(4, 5, false), "1.0%")
	shows(t, draw(0, 12, true), "100%", "1%", "0.01%", "1e-5")
	shows(t, draw(20, 21, false), "1.0e-09")
}

func TestExceedanceLabelsTheUsualReturnPeriods(t *testing.T) {
	curve := chart.Curve{X: []float64{2, 200, 1000}, Y: []float64{0, 20e6, 30e6}}
	shows(t, testkit.Must(chart.Exceedance([]chart.Curve{curve}, nil)), "10", "50", "100", "200", "1000", "20m", "return period")
}

func TestTargetWidensTheAxisOfACopy(t *testing.T) {
	plain := testkit.Must(chart.ByCapital(gridOf([]float64{0, 1}, []float64{1}, decay), &chart.Options{Log: true}))
	shows(t, testkit.Must(plain.WithTarget(0.005)), "target 0.5%", "0.1%", "1%")
	if again := texts(t, testkit.Must(plain.WithTarget(0.2))); slices.Contains(again, "target 0.5%") || slices.Contains(again, "0.1%") {
		t.Errorf("the first target stayed: %q", again)
	}
}

func TestLegendSaysWhatBandsAre(t *testing.T) {
	horizons := []float64{model.Forever, 5, 1}
	draw := func(kinds ...model.Kind) *chart.Chart {
		return testkit.Must(chart.ByHorizon(model.NewGrid([]float64{0}, horizons, func(_, j int) model.Estimate {
			return model.Estimate{Value: 0.2, Lower: 0.1, Upper: 0.3, Kind: kinds[j], Confidence: 0.99}
		}), nil))
	}
	shows(t, draw(model.Exact, model.Bracket, model.Bracket), "proven bracket")
	shows(t, draw(model.Bracket, model.ConfidenceInterval, model.ConfidenceInterval),
		"proven bracket (forever)", "99% confidence interval (horizon 1 to horizon 5)")
}

// The middle of a level curve shows its ink, and a little way off shows its band.
func TestPNGHasLineBandAndWhiteGround(t *testing.T) {
	curve := chart.Curve{X: []float64{0, 1}, Y: []float64{5, 5}, Lower: []float64{4, 4}, Upper: []float64{8, 8}}
	var file bytes.Buffer
	if err := testkit.Must(chart.Curves([]chart.Curve{curve}, nil)).WritePNG(&file); err != nil {
		t.Fatal(err)
	}
	picture := testkit.Must(png.Decode(&file))
	var lineAt int
	var band []int
	for y := range picture.Bounds().Dy() {
		switch ink := color.NRGBAModel.Convert(picture.At(333, y)).(color.NRGBA); {
		case ink == color.NRGBA{0, 114, 178, 255}:
			lineAt = y
		case int(ink.B) > int(ink.R)+20:
			band = append(band, y)
		}
	}
	top, bottom := slices.Min(band), slices.Max(band)
	testkit.Near(t, "the line's place in the band", float64(bottom-lineAt)/float64(bottom-top), 0.25, 0.05)
	if corner := color.NRGBAModel.Convert(picture.At(0, 0)); corner != (color.NRGBA{255, 255, 255, 255}) {
		t.Errorf("the ground is %v", corner)
	}
}

func TestAnyFiniteNumbersDraw(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, -1, 1e-300, 5e-324, math.MaxFloat64, -math.MaxFloat64}))
	testkit.Check(t, func(t *rapid.T) {
		n, log := rapid.IntRange(1, 4).Draw(t, "points"), rapid.Bool().Draw(t, "log")
		curve := chart.Curve{X: rapid.SliceOfN(number, n, n).Draw(t, "x"), Y: rapid.SliceOfN(number, n, n).Draw(t, "y")}
		c, err := chart.Curves([]chart.Curve{curve}, &chart.Options{Log: log, Width: 240, Height: 240})
		if log && slices.Max(curve.Y) <= 0 {
			testkit.Refused(t, err, ruin.ErrInvalid, "linear axis")
			return
		}
		if err = errors.Join(err, c.WritePNG(io.Discard)); err != nil {
			t.Fatal(err)
		}
		if ticks := texts(t, c); len(ticks) < 2 || len(ticks) > 20 {
			t.Fatalf("the ticks are %q", ticks)
		}
	})
}

func TestLongPathsStaySmall(t *testing.T) {
	path := montecarlo.Path{Ruined: true}
	for i := range 200_000 {
		path.Times, path.Surplus = append(path.Times, float64(i)), append(path.Surplus, math.Sin(float64(i)))
	}
	c := testkit.Must(chart.Paths([]montecarlo.Path{path}, nil))
	if shows(t, c, "0 survived", "1 ruined"); len(c.SVG()) > 100_000 {
		t.Errorf("the SVG has %d bytes", len(c.SVG()))
	}
}

func TestSaveFromManyGoroutines(t *testing.T) {
	c, folder := testkit.Must(chart.Curves(line(), &chart.Options{Title: "title"})), t.TempDir()
	var group sync.WaitGroup
	for name, start := range map[string]string{"a.svg": c.SVG(), "b.png": "\x89PNG", "c.PNG": "\x89PNG"} {
		group.Add(1)
		go func() {
			defer group.Done()
			err := c.Save(filepath.Join(folder, name))
			if saved, _ := os.ReadFile(filepath.Join(folder, name)); err != nil || !strings.HasPrefix(string(saved), start) {
				t.Errorf("%s starts %.10q: %v", name, saved, err)
			}
		}()
	}
	group.Wait()
	if err := c.Save(filepath.Join(folder, "none", "a.svg")); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("saving in a missing folder gave %v", err)
	}
}

func TestRefusals(t *testing.T) {
	one, many := []float64{1}, make([]float64, 25)
	good := gridOf(one, one, decay)
	errOf := func(_ *chart.Chart, err error) error { return err }
	curve := func(c chart.Curve) error { return errOf(chart.Curves([]chart.Curve{c}, nil)) }
	for words, err := range map[string]error{
		"grid is nil":                   errOf(chart.ByCapital(nil, nil)),
		"no cells":                      errOf(chart.InPeriod(&model.Grid{}, nil)),
		"only horizon":                  errOf(chart.ByHorizon(gridOf(one, []float64{model.Forever}, decay), nil)),
		"cell (0, 0) is NaN":            errOf(chart.ByCapital(gridOf(one, one, func(_, _ float64) float64 { return math.NaN() }), nil)),
		"capitals[0]":                   errOf(chart.ByCapital(gridOf([]float64{math.Inf(1)}, one, decay), nil)),
		"Bounds has 25":                 errOf(chart.ByCapital(good, &chart.Options{Bounds: many})),
		"Bounds[0]":                     errOf(chart.ByHorizon(good, &chart.Options{Bounds: []float64{-1}})),
		"only ByCapital":                errOf(chart.InPeriod(good, &chart.Options{Bounds: one})),
		"Width is -1":                   errOf(chart.ByCapital(good, &chart.Options{Width: -1})),
		"legend takes":                  errOf(chart.ByHorizon(gridOf(many[:24], one, decay), &chart.Options{Width: 240, Height: 240})),
		"target is 99.5":                errOf(testkit.Must(chart.ByCapital(good, nil)).WithTarget(99.5)),
		"make it with":                  errOf(new(chart.Chart).WithTarget(0.005)),
		"no losses":                     errOf(chart.Tail(nil, nil, nil)),
		"losses[0] is -1":               errOf(chart.Tail([]float64{-1}, nil, nil)),
		"losses are 0":                  errOf(chart.Tail(many, nil, nil)),
		"laws[0]":                       errOf(chart.Tail(one, make([]chart.NamedLaw, 1), nil)),
		"no laws":                       errOf(chart.Quantiles(one, nil, nil)),
		"0 losses exceed":               errOf(chart.MeanExcess(one, nil, nil)),
		"are censored":                  errOf(chart.CensoredTail([]fit.Loss{{Amount: 1, Censored: true}}, nil, nil)),
		"losses[0]: Amount is 1, below": errOf(chart.CensoredMeanExcess([]fit.Loss{{Amount: 1, Threshold: 2}}, nil, nil)),
		"below 5 reaches it":            errOf(chart.CensoredQuantiles([]fit.Loss{{Amount: 1}, {Amount: 7, Threshold: 5}}, nil, nil)),
		"X[0] is 0.005":                 errOf(chart.Exceedance([]chart.Curve{{X: []float64{0.005}, Y: one}}, nil)),
		"no paths":                      errOf(chart.Fan(nil, nil, nil)),
		"floors[0]":                     errOf(chart.Fan([]montecarlo.Path{{Times: one, Surplus: one}}, []float64{math.NaN()}, nil)),
		"out of order":                  errOf(chart.Fan([]montecarlo.Path{{Times: []float64{1, 0}, Surplus: many[:2]}}, nil, nil)),
		"no curves":                     errOf(chart.Curves(nil, nil)),
		"no points":                     curve(chart.Curve{}),
		"Y has 0":                       curve(chart.Curve{X: one}),
		"Upper has 0":                   curve(chart.Curve{X: one, Y: one, Lower: one}),
		"keep it from Lower":            curve(chart.Curve{X: one, Y: many[:1], Lower: one, Upper: one}),
		"X[0]":                          curve(chart.Curve{X: []float64{math.NaN()}, Y: one}),
		"paths[0]":                      errOf(chart.Paths([]montecarlo.Path{{}}, nil)),
		"can be negative":               errOf(chart.Paths(nil, &chart.Options{Log: true})),
		"no ruined path":                errOf(chart.TimeOfRuin(montecarlo.Outcome{}, nil)),
		"chart is empty":                (*chart.Chart)(nil).WritePNG(io.Discard),
		"an io.Writer":                  testkit.Must(chart.ByCapital(good, nil)).WriteSVG(nil),
		"end it with .png or":           testkit.Must(chart.ByCapital(good, nil)).Save("chart"),
	} {
		testkit.Refused(t, err, ruin.ErrInvalid, words)
	}
	long := make([]float64, 300_000)
	for words, err := range map[string]error{
		"25 horizons": errOf(chart.ByCapital(gridOf(one, many, decay), nil)),
		"25 capitals": errOf(chart.ByHorizon(gridOf(many, one, decay), nil)),
		"1001 paths":  errOf(chart.Paths(make([]montecarlo.Path, 1001), nil)),
		"points":      errOf(chart.Paths(slices.Repeat([]montecarlo.Path{{Times: long, Surplus: long}}, 1000), nil)),
		"Height":      errOf(chart.ByCapital(good, &chart.Options{Height: 5000})),
	} {
		testkit.Refused(t, err, ruin.ErrTooLarge, words, "limit")
	}
}
