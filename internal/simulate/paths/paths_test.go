package paths

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"sort"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/cpu"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/prepare"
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
		m = arbitrary.Pick(r, "model", m, m, arbitrary.Planned(r))
		p := testkit.Must(New(t.Context(), testkit.Must(risk.Compile(context.Background(), m)), 20, 0))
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

func TestFingerprintsTellLawsApart(t *testing.T) {
	type unknown struct{ family.Family }
	laws := map[string]*law.Law{}
	for name, l := range arbitrary.EveryLaw() {
		laws[name] = testkit.Must(prepare.Form(context.Background(), l))
	}
	for _, f := range []family.Family{family.Gamma{Shape: 2}, family.Gamma{Shape: 2.0001}, family.Geometric{P: 0.5}, family.Geometric{P: 0.50001}} {
		laws[fmt.Sprintf("unknown %#v", f)] = law.Of(unknown{f}, 1)
	}
	for _, l := range []dist.Layer{{Limit: 1, AggregateLimit: 2}, {Limit: 1, AggregateLimit: 3}, {Limit: 1, AggregateLimit: 2, Reinstatement: 1}, {Limit: 0.9, AggregateLimit: 2}} {
		tower := dist.Net{Count: dist.Poisson{Rate: 3}, Size: dist.Exponential{Rate: 1}, Layers: []dist.Layer{l, {Attachment: 1, Limit: 1, AggregateLimit: 1}}}
		laws[fmt.Sprint("tower on ", l)] = testkit.Must(prepare.Form(context.Background(), tower))
	}
	m, seen := testkit.Must(risk.Compile(context.Background(), model.Periodic{Premium: dist.Constant{Value: 1}, Claims: dist.Constant{}})), map[string]string{}
	for name, l := range laws {
		m.Periodic.Claims.Law = l
		fingerprint := testkit.Must(Fingerprint(m))
		if other, ok := seen[fingerprint]; ok {
			t.Errorf("%s and %s have the same fingerprint", name, other)
		}
		seen[fingerprint] = name
	}
	m.Features |= 1 << 63
	_, err := Fingerprint(m)
	testkit.Refused(t, err, fault.ErrUnsupported, "fingerprint")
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
