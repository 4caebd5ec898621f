package laplace_test

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/goruin/ruin/internal/accuracy"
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
	for name, read := range map[string]func(context.Context, *laplace.Inverse) laplace.Reading{
		"a value": func(ctx context.Context, v *laplace.Inverse) laplace.Reading {
			return v.Read(ctx, x, accuracy.To(1e-9))
		},
		"a bound": func(ctx context.Context, v *laplace.Inverse) laplace.Reading {
			return v.Bound(ctx, x, accuracy.Request{}.WithStep(1e-5).WithBounds(8))
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		inverse := kinked(func(g laplace.Grid) {
			if g.Count >= manyTerms {
				cancel()
			}
		})
		stopped := read(ctx, inverse)
		if ctx.Err() == nil || !(math.Abs(stopped.Below+math.Expm1(-x)/2) <= 5*stopped.Error) {
			t.Errorf("%s: got %+v with the context's error %v", name, stopped, ctx.Err())
		}
		cancel()
		want := read(t.Context(), kinked(func(laplace.Grid) {}))
		if got := read(t.Context(), inverse); got != want || want.Error >= stopped.Error {
			t.Errorf("%s: got %+v after %+v, want %+v", name, got, stopped, want)
		}
	}
}
