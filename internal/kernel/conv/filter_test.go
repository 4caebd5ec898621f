package conv

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/testkit"
)

type failer interface{ Fatal(...any) }

func apply(t failer, f *Filter, dst, signal []float64, offset int) float64 {
	noise, err := f.Apply(context.Background(), dst, signal, offset)
	if err != nil {
		t.Fatal(err)
	}
	return noise
}

func drawSequence(t *rapid.T, label string, longest int) []float64 {
	// rapid favours small integers, which alone would seldom reach the FFT.
	n := rapid.IntRange(0, longest).Draw(t, label+" length")
	if rapid.Bool().Draw(t, label+" long") {
		n = longest - n
	}
	values := profiles[rapid.IntRange(0, len(profiles)-1).Draw(t, label)].sample(n, rapid.Uint64().Draw(t, "seed"))
	clear(values[:rapid.IntRange(0, n/2).Draw(t, "leading zeros")])
	clear(values[n-rapid.IntRange(0, n/2).Draw(t, "trailing zeros"):])
	return values
}

func TestApplyMatchesExactSums(t *testing.T) {
	const longest = 3000
	testkit.Check(t, func(t *rapid.T) {
		kernel := drawSequence(t, "kernel", rapid.SampledFrom([]int{20, 400, longest}).Draw(t, "taps"))
		o := Options{Tilt: rapid.SampledFrom([]float64{0, 1, 300}).Draw(t, "tilt") / longest, Direct: rapid.IntRange(0, 3).Draw(t, "direct") == 3}
		f := NewFilter(kernel, o)
		for range 5 {
			signal, dst := drawSequence(t, "signal", longest), drawSequence(t, "stale outputs", longest)
			offset := rapid.IntRange(-longest, 2*longest).Draw(t, "offset") + rapid.IntRange(0, 2).Draw(t, "kernels")*len(kernel)/2
			noise := apply(t, f, dst, signal, offset)
			if o.Direct && noise != 0 {
				t.Fatalf("direct sums have noise %g", noise)
			}
			for i, got := range dst {
				want := exactOutput(kernel, signal, offset+i)
				if !withinBound(got, want, noise*math.Exp(-o.Tilt*float64(offset+i)), len(kernel)) {
					t.Fatalf("dst[%d] = %g, want %g; noise %g", i, got, want, noise)
				}
			}
		}
	})
}

func TestEverySmallGeometry(t *testing.T) {
	for _, kernel := range [][]float64{nil, {0}, {2}, {0, 1, 2, 0}, {1, 0, 0, 0, 0, 0, 0, 3}} {
		f := NewFilter(kernel, Options{})
		for _, signal := range [][]float64{nil, {0}, {5}, {0, 5, 0, 7, 0}} {
			for offset := -8; offset < 16; offset++ {
				for n := range 8 {
					dst := slices.Repeat([]float64{math.NaN()}, n)
					apply(t, f, dst, signal, offset)
					for i, got := range dst {
						if want := exactOutput(kernel, signal, offset+i); got != want {
							t.Fatalf("%v * %v at %d = %g, want %g", kernel, signal, offset+i, got, want)
						}
					}
				}
			}
		}
	}
}

func TestExtremeOffsetsGiveZeros(t *testing.T) {
	for _, offset := range []int{math.MinInt, math.MaxInt} {
		dst := []float64{1, 1}
		if apply(t, NewFilter([]float64{1, 1}, Options{}), dst, []float64{1}, offset); dst[0] != 0 || dst[1] != 0 {
			t.Errorf("offset %d gives %v", offset, dst)
		}
	}
}

// methods has one job for each way of convolving, large enough to be shared between workers.
var methods = []struct {
	name, profile string
	taps, samples int
	o             Options
}{
	{"direct", "random", 300, 100_000, Options{Direct: true}},
	{"sparse", "sparse", 500, 1_000_000, Options{}},
	{"overlap-save", "random", 300, 700_000, Options{Tilt: 1e-5}},
	{"one transform", "random", 300_000, 300_000, Options{Tilt: 1e-5}},
	{"large overlap-save", "random", 150_000, 1_500_000, Options{}},
}

func TestLargeJobsAreRightWhateverTheWorkers(t *testing.T) {
	for _, m := range methods {
		kernel, signal := named(m.profile, m.taps), named("random", m.samples)
		alone, shared := make([]float64, m.samples), make([]float64, m.samples)
		noise := apply(t, newFilter(kernel, m.o, newWorkspace(1)), alone, signal, 7)
		if apply(t, newFilter(kernel, m.o, newWorkspace(3)), shared, signal, 7) != noise || !slices.Equal(alone, shared) {
			t.Errorf("%s: the result depends on the workers", m.name)
		}
		for i := 0; i < len(alone); i += len(alone) / 23 {
			if want := exactOutput(kernel, signal, i+7); !withinBound(alone[i], want, noise*math.Exp(-m.o.Tilt*float64(i+7)), 300) {
				t.Errorf("%s: dst[%d] = %g, want %g", m.name, i, alone[i], want)
			}
		}
	}
}

// fuse is a context that ends after it has been asked some number of times.
type fuse struct {
	context.Context
	left atomic.Int64
}

func newFuse(looks int64) *fuse {
	f := &fuse{Context: context.Background()}
	f.left.Store(looks)
	return f
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestApplyStopsMidwayAndRecovers(t *testing.T) {
	for _, m := range methods {
		kernel, signal := named(m.profile, m.taps), named("random", m.samples)
		f, got, want := NewFilter(kernel, m.o), make([]float64, m.samples), make([]float64, m.samples)
		if _, err := f.Apply(newFuse(8), got, signal, 0); !errors.Is(err, context.Canceled) || got[len(got)-1] != 0 {
			t.Errorf("%s: error %v, last output %g", m.name, err, got[len(got)-1])
		}
		apply(t, f, got, signal, 0)
		if apply(t, NewFilter(kernel, m.o), want, signal, 0); !slices.Equal(got, want) {
			t.Errorf("%s: a cancelled call spoils the next", m.name)
		}
	}
}

func TestSteadyCallsDoNotAllocate(t *testing.T) {
	for _, m := range methods {
		m.o.Workers = 1
		f, signal, dst := NewFilter(named(m.profile, m.taps), m.o), named("random", 9000), make([]float64, 9000)
		if count := testing.AllocsPerRun(5, func() { apply(t, f, dst, signal, 0) }); count != 0 {
			t.Errorf("%s: %g allocations", m.name, count)
		}
	}
}

func TestCostHasNoCliffs(t *testing.T) {
	for n := 1000; n < 1<<29; n += n / 50 {
		cost, next := Cost(n, n, false), Cost(n+n/50, n+n/50, false)
		if next < cost || next > 1.4*cost || cost > Cost(n, n, true) {
			t.Errorf("%d points cost %g, and 2%% more cost %g", n, cost, next)
		}
	}
	if cost := Cost(math.MaxInt, math.MaxInt, false); !(cost > math.MaxInt) || math.IsInf(cost, 0) {
		t.Errorf("the largest job costs %g", cost)
	}
}
