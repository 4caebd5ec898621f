package aggregate_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/testkit"
)

// Claims that lie on the finer lattice are not moved by it, so the two ways must agree, far into the tail and past the last point.
func TestFewClaimsAgreeWithTheSeries(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		term := func(count law.Family) law.Term {
			values := rapid.SliceOfNDistinct(rapid.IntRange(0, 40), 2, 9, rapid.ID).Draw(r, "claims")
			atoms := make([]law.Atom, len(values))
			for i, value := range values {
				atoms[i] = law.Atom{Value: float64(value), Prob: float64(i + 1)}
			}
			return law.Term{Count: law.Of(count, 1), Size: law.New(atoms, nil)}
		}
		rate := rapid.Float64Range(3, 8).Draw(r, "rate") // with the other term, the finer lattice has half the step
		total := aggregate.Of(term(law.Poisson{Rate: rate}), term(law.Binomial{N: 4, P: 0.3}))
		few, ok := total.FewClaims()
		if !ok {
			r.Fatal("the claims do not count as few")
		}
		points := rapid.IntRange(1, 400).Draw(r, "points")
		got, want := testkit.Must(few.Split(t.Context(), 2, points)), testkit.Must(total.Discretize(t.Context(), 2, points, law.Split))
		wanted := want.Survival()
		for k, above := range got.Survival() {
			testkit.Near(r, "survival", above+1e-10, wanted[k]+1e-10, 1e-7)
		}
		testkit.Near(r, "excess", got.Excess+1e-8, want.Excess+1e-8, 1e-7)
	})
}

func TestManyOrAlteredClaimsAreNotFew(t *testing.T) {
	few := aggregate.Poisson(3, exponential)
	for name, l := range map[string]*law.Law{
		"many":       aggregate.Poisson(40, exponential),
		"long count": aggregate.Of(law.Term{Count: law.Of(law.Geometric{P: 0.1}, 1), Size: exponential}),
		"nested":     aggregate.Poisson(2, few),
		"capped":     few.Cap(5),
		"shifted":    few.Shift(1),
		"scaled":     few.Scale(2),
		"no total":   exponential,
	} {
		if _, ok := l.FewClaims(); ok {
			t.Errorf("%s counts as few claims", name)
		}
	}
}
