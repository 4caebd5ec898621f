package conv

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/testkit"
)

func renew(t failer, kernel, source []float64, o Options) ([]float64, float64) {
	x, noise, err := Renewal(context.Background(), kernel, source, o)
	if err != nil {
		t.Fatal(err)
	}
	return x, noise
}

func exactRenewal(kernel, source []float64) []float64 {
	x := slices.Clone(source)
	for j := 0; j < len(x) && len(kernel) > 0; j++ {
		x[j] = (source[j] + exactOutput(kernel[1:], x[:j], j-1)) / (1 - kernel[0])
	}
	return x
}

func TestRenewalMatchesTheRecursion(t *testing.T) {
	const longest = 3000
	testkit.Check(t, func(t *rapid.T) {
		kernel := drawSequence(t, "kernel", rapid.SampledFrom([]int{longest, 600, 20}).Draw(t, "taps"))
		source := drawSequence(t, "source", longest)
		o := Options{Tilt: rapid.SampledFrom([]float64{0, 5, 600}).Draw(t, "tilt") / longest, Direct: rapid.IntRange(0, 3).Draw(t, "direct") == 3}
		scale := rapid.SampledFrom([]float64{1, 0.99, 0.3}).Draw(t, "mass") / (floats.Sum(kernel) + 1e-3)
		for k := range kernel {
			kernel[k] *= scale * math.Exp(-o.Tilt*float64(k))
		}
		x, noise := renew(t, kernel, source, o)
		if len(x) != len(source) || o.Direct && noise != 0 {
			t.Fatalf("%d values, noise %g", len(x), noise)
		}
		for j, want := range exactRenewal(kernel, source) {
			// Underflow in a subnormal source is amplified like any other source.
			if !withinBound(x[j], want, noise*math.Exp(-o.Tilt*float64(j))+1e-310, 4*j+8) {
				t.Fatalf("x[%d] = %g, want %g; noise %g", j, x[j], want, noise)
			}
		}
	})
}

// With steps 1 + Geometric, each taken with probability ρ, the tail of the total is ρ·(q + ρ·(1−q))^j.
func TestRenewalKeepsACompoundGeometricTailDownToUnderflow(t *testing.T) {
	const n, rho, q = 380_000, 0.5, 1 - 0x1p-8
	kernel, source := make([]float64, n+1), make([]float64, n)
	for j := range source {
		source[j] = rho * math.Exp(float64(j)*math.Log1p(q-1))
		kernel[j+1] = source[j] * (1 - q)
	}
	rate := -math.Log1p(-(1 - rho) * (1 - q))
	x, noise := renew(t, kernel, source, Options{Tilt: rate})
	if !(noise > 0 && noise < 1e-10) {
		t.Errorf("noise %g", noise)
	}
	for j, got := range x {
		if want := rho * math.Exp(-rate*float64(j)); !withinBound(got, want, noise*want/rho, 1) {
			t.Fatalf("x[%d] = %g, want %g; noise %g", j, got, want, noise)
		}
	}
}

func TestRenewalStopsMidway(t *testing.T) {
	kernel := named("flat", 50_000)
	floats.Scale(1e-5, kernel)
	for _, o := range []Options{{}, {Tilt: 1e-6}, {Direct: true}} {
		if x, _, err := Renewal(newFuse(20), kernel, kernel, o); !errors.Is(err, context.Canceled) || x != nil {
			t.Errorf("%+v: %d values, error %v", o, len(x), err)
		}
	}
}
