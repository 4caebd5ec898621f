package model_test

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/model"
)

var printed = regexp.MustCompile(`([-+.e\d]+)(?: ± \S+)?(?: in)? \[(\S+), (\S+)\]`)

// checkPrinted reads back the text of an estimate and of its cell in a grid.
func checkPrinted(t testkit.T, e model.Estimate) {
	grid := model.NewGrid([]float64{1}, []float64{1}, func(_, _ int) model.Estimate { return e })
	for _, text := range []string{e.String(), grid.String(), grid.HTML()} {
		var shown [3]float64
		for i, field := range printed.FindStringSubmatch(text)[1:] {
			if shown[i] = math.Inf(1); field != "∞" {
				shown[i] = testkit.Must(strconv.ParseFloat(field, 64))
			}
		}
		if value, lower, upper := shown[0], shown[1], shown[2]; !(lower <= value && value <= upper && lower <= e.Lower && e.Upper <= upper) {
			t.Fatalf("%#v prints as %s", e, text)
		}
		if strings.Contains(text, "±") && e.Error > 0 && math.Abs(shown[0]-e.Value) > e.Error/2+1e-15*e.Value {
			t.Fatalf("%#v prints as %s, which is off by more than half its error", e, text)
		}
	}
}

func TestAPrintedValueLiesInItsPrintedInterval(t *testing.T) {
	e := model.Estimate{Value: 500900, Error: 1200, Lower: 499740, Upper: 500920, Kind: model.Bracket, Method: "money"}
	if want := "500900 ± 1200 in [499740, 500920] (bracket; money)"; e.String() != want {
		t.Errorf("got %v, want %s", e, want)
	}
	testkit.Check(t, func(t *rapid.T) {
		share := func(label string) float64 {
			return arbitrary.Pick(t, "present", 0.0, 1, 1, 1) * math.Pow(10, arbitrary.Between(t, label, -13, 0))
		}
		for range 20 {
			leading := arbitrary.Pick(t, "leading", 1+share("above 1"), 10-share("below 10"), math.Exp(arbitrary.Between(t, "any", 0, 2.3)))
			value := leading * math.Pow10(arbitrary.Pick(t, "place", -300, -20, -5, -1, 0, 1, 5, 9, 14, 15, 150))
			checkPrinted(t, model.Estimate{
				Value: value, Error: value * share("error"), Lower: value * (1 - share("below")),
				Upper: arbitrary.Pick(t, "upper", value*(1+share("above")), value*(1+share("above")), 30*value, math.MaxFloat64),
				Kind:  arbitrary.Pick(t, "kind", model.Bracket, model.ConfidenceInterval, model.Approximation),
			})
		}
	})
}
