package conv

import (
	"math"
	"slices"
	"testing"
)

// slack returns the noise over the worst error, or false if the FFT was not used or the outputs underflow.
func slack(t *testing.T, kernel, signal []float64, tilt float64) (float64, bool) {
	dst := make([]float64, len(kernel)+len(signal)-1)
	noise, worst := apply(t, NewFilter(kernel, Options{Tilt: tilt}), dst, signal, 0), 0.0
	if noise == 0 || slices.Max(dst) < 1e-290 {
		return 0, false
	}
	for n, got := range dst {
		worst = max(worst, math.Abs(got-exactOutput(kernel, signal, n))*math.Exp(tilt*float64(n)))
	}
	return noise / worst, true
}

func TestNoiseIsSafeAndTight(t *testing.T) {
	for _, c := range []struct {
		taps, samples int
		tilt          float64
	}{{100, 3000, 0}, {700, 700, 0}, {1000, 1000, 0.25}, {384, 2000, 0.003}} {
		var slacks []float64
		for _, k := range profiles[:len(profiles)-1] {
			for _, s := range profiles[:len(profiles)-1] {
				if ratio, ok := slack(t, k.sample(c.taps, 1), s.sample(c.samples, 2), c.tilt); ok {
					if slacks = append(slacks, ratio); !(ratio > 2) {
						t.Errorf("%v, %s * %s: the noise is %.2g times the error", c, k.name, s.name, ratio)
					}
				}
			}
		}
		slices.Sort(slacks)
		typical, loose := slacks[len(slacks)/2], slacks[len(slacks)*9/10]
		t.Logf("%v: noise/error from %.1f, median %.1f, ninth decile %.1f, to %.1f", c, slacks[0], typical, loose, slices.Max(slacks))
		if typical > 15 || loose > 30 {
			t.Errorf("%v: the noise is too loose", c)
		}
	}
}

func TestTiltKeepsTheRelativeAccuracyOfAGeometricTail(t *testing.T) {
	const n = 400
	halvings, dst := make([]float64, n), make([]float64, n)
	for j := range halvings {
		halvings[j] = math.Ldexp(1, -j)
	}
	if apply(t, NewFilter(halvings, Options{Tilt: math.Ln2}), dst, halvings, 0) == 0 {
		t.Fatal("the FFT was not used")
	}
	for j, got := range dst {
		if want := float64(j+1) * halvings[j]; !(math.Abs(got/want-1) < 1e-12) {
			t.Errorf("dst[%d] = %g, want %g", j, got, want)
		}
	}
}

// A flat signal provokes the worst errors, and its exact outputs are running sums, which are cheap at any size.
func TestNoiseIsSafeInLargeTransforms(t *testing.T) {
	for taps := 3000; taps < 700_000; taps *= 6 {
		for _, name := range []string{"power", "bell", "comb"} {
			kernel, signal, dst := named(name, taps), named("flat", taps), make([]float64, taps)
			noise, worst := apply(t, NewFilter(kernel, Options{}), dst, signal, 0), 0.0
			var want exactSum
			for i, got := range dst {
				want.add(kernel[i], signal[0])
				worst = max(worst, math.Abs(got-want.high-want.low))
			}
			if ratio := noise / worst; !(2 < ratio && ratio < 30) {
				t.Errorf("%s, %d taps: the noise is %.2g times the error", name, taps, ratio)
			}
		}
	}
}
