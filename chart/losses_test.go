package chart

import (
	"math"
	"strings"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/internal/testkit"
)

// Losses at the very quantiles of a law must lie on its curves, which are known in closed form.
func TestLossesLieOnTheirOwnLaw(t *testing.T) {
	losses := make([]float64, 1000)
	for i := range losses {
		losses[i] = 2 * (float64(len(losses)-i) - 0.5) / float64(len(losses))
	}
	laws := []NamedLaw{{"uniform", dist.Uniform{Max: 2}}}
	for name, c := range map[string]struct {
		draw func([]float64, []NamedLaw, *Options) (*Chart, error)
		want func(x float64) float64
		off  float64
	}{
		"tail":        {Tail, func(x float64) float64 { return 1 - x/2 }, 1e-12},
		"quantiles":   {Quantiles, func(x float64) float64 { return x }, 1e-12},
		"mean excess": {MeanExcess, func(x float64) float64 { return 1 - x/2 }, 0.00051}, // a quarter of the gap between losses
	} {
		for _, l := range testkit.Must(c.draw(losses, laws, nil)).figure.given {
			if len(l.points) < 2 || l.points[len(l.points)-1].x < 1.98 {
				t.Fatalf("%s: %s stops short, with %d points", name, l.label, len(l.points))
			}
			for _, p := range l.points {
				if math.Abs(p.y-c.want(p.x)) > c.off {
					t.Fatalf("%s: %s is %v at %v, want %v", name, l.label, p.y, p.x, c.want(p.x))
				}
			}
		}
	}
}

func TestZerosTiesAndLawsThatDoNotFit(t *testing.T) {
	losses := []float64{0, 0, 3, 3, 3, 4, 5, 6, 7, 1e6}
	laws := []NamedLaw{{"wild", dist.Pareto{Shape: 0.5, Scale: 1}}, {"small", dist.Uniform{Max: 1}}, {"nil", dist.Constant{}}}
	for _, draw := range []func([]float64, []NamedLaw, *Options) (*Chart, error){Tail, Quantiles, MeanExcess} {
		if svg := testkit.Must(draw(losses, laws, &Options{Log: true})).SVG(); strings.Contains(svg, "NaN") || !strings.Contains(svg, "left out") {
			t.Errorf("got %s", svg)
		}
	}
	excess := testkit.Must(MeanExcess(losses, laws, nil))
	testkit.Near(t, "the mean excess over a tie", excess.figure.given[0].points[2].y, (4+5+6+7+1e6)/5-3, 1e-14)
	if label := excess.figure.given[1].label; label != "wild (infinite mean)" {
		t.Errorf("the label is %q", label)
	}
}

// By hand: 3 losses are at risk at 2, 4 at 4 and 2 at 6, so survival falls to 2/3, 1/2 and 1/4.
func TestKaplanMeierWithLateEntry(t *testing.T) {
	s := testkit.Must(censoredSample([]fit.Loss{
		{Amount: 2, Threshold: 1}, {Amount: 4, Threshold: 1, Censored: true}, {Amount: 6, Threshold: 1},
		{Amount: 4, Threshold: 4}, {Amount: 10, Threshold: 3, Censored: true},
	}))
	for i, want := range []float64{1, 2.0 / 3, 0.5, 0.25} {
		testkit.Near(t, "survival", s.survival[i], want, 1e-15)
	}
	testkit.Near(t, "the capped mean", s.tailMeans()[0], 2.0/3+4.0/6+6.0/4+10.0/4, 1e-15)
}

func TestCensoredLossesLieOnTheirOwnLaw(t *testing.T) {
	truth := dist.Pareto{Shape: 1.5, Scale: 40e3}
	var losses []fit.Loss
	for i, x := range testkit.Must(truth.Sample(200_000, 1)) {
		if threshold, limit := []float64{5e3, 10e3, 50e3}[i%3], []float64{100e3, 500e3}[i%2]; x >= threshold {
			losses = append(losses, fit.Loss{Amount: min(x, limit), Threshold: threshold, Censored: x >= limit})
		}
	}
	survival := func(x float64) float64 { return math.Pow(45e3/(40e3+x), 1.5) }
	for name, c := range map[string]struct {
		draw func([]fit.Loss, []NamedLaw, *Options) (*Chart, error)
		want func(x float64) float64
	}{
		"tail":        {CensoredTail, survival},
		"quantiles":   {CensoredQuantiles, func(x float64) float64 { return x }},
		"mean excess": {CensoredMeanExcess, func(x float64) float64 { return 2 * (40e3 + x) * (1 - math.Sqrt((40e3+x)/540e3)) }},
	} {
		for _, l := range testkit.Must(c.draw(losses, []NamedLaw{{"truth", truth}}, nil)).figure.given {
			if l.points[len(l.points)-1].x < 450e3 {
				t.Fatalf("%s: %s stops short", name, l.label)
			}
			for _, p := range l.points { // some 2,000 losses reach the top, so the noise there is about 2%
				testkit.Near(t, name+" of "+l.label, p.y, c.want(p.x), 0.06)
			}
		}
	}
}
