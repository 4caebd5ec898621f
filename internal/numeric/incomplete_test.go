package numeric

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/testkit"
)

func TestIncompleteFunctionsAgreeWithMpmath(t *testing.T) {
	var rows [][5]float64
	if err := json.Unmarshal(testkit.Must(os.ReadFile("testdata/incomplete.json")), &rows); err != nil || len(rows) == 0 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	worst := 0.0
	for _, row := range rows {
		a, b, x, lower, upper := row[0], row[1], row[2], row[3], row[4]
		got := IncompleteGamma(a, x)
		if b > 0 {
			got = IncompleteBeta(a, b, x, 1-x)
		}
		off := max(math.Abs(got.Lower/lower-1), math.Abs(got.Upper/upper-1))
		if worst = max(worst, off); !(off < 3e-13) {
			t.Errorf("shapes %v and %v at %v: got %+v, want %v and %v", a, b, x, got, lower, upper)
		}
	}
	t.Logf("the worst of %d relative errors is %.2g", len(rows), worst)
}

// Raising a by 1 moves Kernel/a from the lower tail to the upper, whichever formulas the two shapes take.
func TestIncompleteFunctionsKeepTheirRecurrence(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		shape := rapid.Map(rapid.IntRange(-900, 1200), func(k int) float64 { return math.Pow(10, float64(k)/100) })
		a, b, z := shape.Draw(t, "a")+1-1, shape.Draw(t, "b"), float64(rapid.IntRange(-300, 300).Draw(t, "z"))/10
		odds := a * math.Exp(z/math.Sqrt(1+min(a, b)))
		for name, f := range map[string]func(a float64) Tails{
			"gamma": func(a float64) Tails { return IncompleteGamma(a, odds) },
			"beta":  func(a float64) Tails { return IncompleteBeta(a, b, odds/(odds+b), b/(odds+b)) },
		} {
			if this, next := f(a), f(a+1); min(this.Lower, next.Upper) > 1e-280 && a+1-1 == a {
				testkit.Near(t, name+" lower", next.Lower+this.Kernel/a, this.Lower, 5e-13)
				testkit.Near(t, name+" upper", this.Upper+this.Kernel/a, next.Upper, 5e-13)
			}
		}
	})
}

func TestLogUpperGammaPastUnderflow(t *testing.T) {
	testkit.Near(t, "shape 3", LogUpperGamma(3, 1e4), math.Log(1+1e4+1e8/2)-1e4, 1e-15)
	// The tail of a whole shape is a sum of Poisson masses.
	const shape, x = 1e8, 1.005e8
	want := math.Inf(-1)
	for k := shape - 1; k > shape-1e4; k-- {
		want = LogAdd(want, LogPoisson(k, x))
	}
	testkit.Near(t, "shape 1e8", LogUpperGamma(shape, x), want, 1e-13)
}

func BenchmarkIncomplete(b *testing.B) {
	for _, a := range []float64{0.01, 2.5, 49, 50, 1e4, 1e12} {
		for _, z := range []float64{0, 3.4, 5.1, 30} {
			x := a + z*math.Sqrt(a)
			b.Run(fmt.Sprintf("gamma/%g/%g", a, z), func(b *testing.B) {
				for b.Loop() {
					IncompleteGamma(a, x)
				}
			})
			b.Run(fmt.Sprintf("beta/%g/%g", a, z), func(b *testing.B) {
				for b.Loop() {
					IncompleteBeta(a, 100*a, x/(x+100*a), 100*a/(x+100*a))
				}
			})
		}
	}
}

func TestQuantilesUndoTheIncompleteFunctions(t *testing.T) {
	shapes := []float64{0.1, 0.5, 1, 7, 50, 2000, 1e6, 1e10}
	for _, tail := range []float64{0.5, 0.025, 1e-9, 0x1p-54} {
		for _, a := range shapes {
			testkit.Near(t, "lower gamma", IncompleteGamma(a, GammaQuantile(a, tail, 1-tail)).Lower, tail, 1e-8)
			testkit.Near(t, "upper gamma", IncompleteGamma(a, GammaQuantile(a, 1-tail, tail)).Upper, tail, 1e-8)
			for _, b := range shapes {
				x, y := BetaQuantile(a, b, tail)
				testkit.Near(t, fmt.Sprint("beta ", a, b), IncompleteBeta(a, b, x, y).Lower, tail, 1e-8)
			}
		}
	}
}
