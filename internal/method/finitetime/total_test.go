package finitetime

import (
	"testing"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/testkit"
)

const testPoints, testCount = 1 << 13, 0.5

// heavyClaims returns claims on a lattice, and the same as a law with those past its end capped there.
func heavyClaims(tb testing.TB) (law.Lattice, *law.Law) {
	claims := testkit.Must(law.Of(family.Pareto{Shape: 2}, 50).Discretize(tb.Context(), 1, testPoints, law.Split))
	values := make([]float64, testPoints+1)
	for k := range values {
		values[k] = float64(k)
	}
	return claims, law.Table(values, append(claims.Mass[:testPoints:testPoints], claims.Tail))
}

func TestTotalAgreesWithTheTransform(t *testing.T) {
	claims, same := heavyClaims(t)
	got, want := testkit.Must(newStream(claims, testCount).total(t.Context(), testPoints, 0, conv.Options{})), aggregate.Poisson(testCount, same)
	for _, k := range []int{0, 1, 70, 900, testPoints - 2} {
		testkit.Near(t, "tail", got.tail[k], want.Survival(float64(k)), 1e-9)
	}
}

func BenchmarkTotal(b *testing.B) {
	b.Run("by doubling", func(b *testing.B) {
		for b.Loop() {
			claims, _ := heavyClaims(b)
			testkit.Must(newStream(claims, testCount).total(b.Context(), testPoints, 0, conv.Options{}))
		}
	})
	b.Run("by package aggregate", func(b *testing.B) {
		for b.Loop() {
			_, same := heavyClaims(b)
			testkit.Must(aggregate.Poisson(testCount, same).Discretize(b.Context(), 1, testPoints, law.Up))
		}
	})
}
