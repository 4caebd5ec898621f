package laplace_test

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/goruin/ruin/internal/numeric/laplace"
)

// kinked returns the inverse of an exponential law that is shifted by 1 half of the time.
// It shows each grid to spy, and answers an abandoned one with NaNs.
func kinked(spy func(laplace.Grid)) *laplace.Inverse {
	m := laplace.Measure{Centre: 1.5, Mass: 1, Mean: 1.5, LogMGF: func(t float64) float64 { return math.Log((1 + math.Exp(t)) / 2 / max(1-t, 0)) }}
	m.Spectrum = func(g laplace.Grid, logScale float64) []complex128 {
		spy(g)
		values := slices.Repeat([]complex128{cmplx.NaN()}, g.Count)
		for k := 0; k < g.Count && !g.Abandoned(); k++ {
			values[k] = laplace.Scale(math.Exp(-logScale)/2, (1+cmplx.Exp(g.Point(k)))/(1-g.Point(k)))
		}
		return values
	}
	return laplace.New(laplace.Law{Unit: 0.75, Max: math.Inf(1), UpTo: func(_, _ float64) laplace.Measure { return m }})
}

func TestAnAbandonedSeriesLeavesNoTrace(t *testing.T) {
	const x, manyTerms = 0.9999, 8192 // so near the kink that it takes them
	for _, a := range []laplace.Accuracy{{Aim: 1e-9}, {Proven: true, Step: 1e-5, Sharpness: 8}} {
		ctx, cancel := context.WithCancel(t.Context())
		inverse := kinked(func(g laplace.Grid) {
			if g.Count >= manyTerms {
				cancel()
			}
		})
		stopped := inverse.Read(ctx, x, a)
		if ctx.Err() == nil || !(math.Abs(stopped.Below+math.Expm1(-x)/2) <= 5*stopped.Error) {
			t.Errorf("%+v: got %+v with the context's error %v", a, stopped, ctx.Err())
		}
		cancel()
		want := kinked(func(laplace.Grid) {}).Read(t.Context(), x, a)
		if got := inverse.Read(t.Context(), x, a); got != want || want.Error >= stopped.Error {
			t.Errorf("%+v: got %+v after %+v, want %+v", a, got, stopped, want)
		}
	}
}
