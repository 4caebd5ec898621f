package paths

import (
	"reflect"
	"slices"
	"sort"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/kernel/cpu"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/model"
)

func TestEveryLevelGivesTheSamePaths(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		m := arbitrary.Model(r, arbitrary.Law)
		if c, ok := m.(model.Continuous); ok && rapid.Bool().Draw(r, "income") {
			c.Income = model.Poisson(0.3, arbitrary.Chain(r))
			m = c
		}
		p := testkit.Must(New(t.Context(), testkit.Must(risk.Compile(m))))
		var want []Bucket
		for _, p.Level = range cpu.Levels() {
			peaks := NewSketch()
			if err := p.Peaks(t.Context(), &Runner{Seed: 1}, 0, 100, 20, peaks); err != nil {
				r.Fatal(err)
			}
			if p.Level == cpu.Portable {
				want = peaks.Buckets()
			} else if !reflect.DeepEqual(peaks.Buckets(), want) {
				r.Fatalf("%v differs from the portable kernels", p.Level)
			}
		}
	})
}

func TestBelow(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		axis := Axis(slices.Compact(slices.Sorted(slices.Values(rapid.SliceOfN(rapid.Float64Range(0, 10), 1, 40).Draw(r, "values")))))
		for _, x := range append(slices.Clone(axis), -1, 5, 11) {
			if got, want := axis.Below(x), sort.SearchFloat64s(axis, x); got != want {
				r.Fatalf("%d values lie below %v, want %d", got, x, want)
			}
		}
	})
}

func TestZoomingFindsEveryNumber(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		numbers := rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(0, 1e300), rapid.Float64Range(1, 1.0001)), 1, 30).Draw(r, "numbers")
		place := rapid.IntRange(1, len(numbers)).Draw(r, "place")
		want := slices.Sorted(slices.Values(numbers))[len(numbers)-place]
		for sketch := NewSketch(); ; {
			halves := [2]*Sketch{sketch, sketch.Blank()}
			for i, x := range numbers {
				halves[i%2].Add(x)
			}
			sketch.Merge(halves[1])
			b, within := Find(sketch.Buckets(), place)
			if want < b.Least || want > b.Most {
				r.Fatalf("%v does not hold %v", b, want)
			}
			if b.Least == b.Most {
				return
			}
			sketch, place = b.Zoom(), within
		}
	})
}
