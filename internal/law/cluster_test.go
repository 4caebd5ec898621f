package law_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric/laplace"
	"github.com/goruin/ruin/internal/testkit"
)

// longTable draws a sample or a table of events, from a narrow one to one whose largest amounts each stand alone.
func longTable(t *rapid.T) *law.Law {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	spread, rarity := rapid.Float64Range(0.01, 3).Draw(t, "spread"), rapid.Float64Range(0, 6).Draw(t, "rarity")
	values := make([]float64, rapid.IntRange(256, 3000).Draw(t, "atoms"))
	chances := slices.Clone(values)
	for i := range values {
		values[i] = math.Exp(spread * random.ExpFloat64())
		chances[i] = math.Pow(values[i], -rarity)
	}
	return law.Table(values, chances)
}

func TestClustersStandForTheirAtoms(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		table := longTable(r)
		for power := -12.0; power < 6; power += 0.7 {
			for _, tilt := range []float64{math.Exp(power) / table.Max(), -math.Exp(power) / table.Max(), -math.Exp(power/4) / table.Mean()} {
				exponents := slices.Clone(table.Atoms)
				for i := range exponents {
					exponents[i].Value *= tilt
				}
				want := family.LogMeanExp(exponents)
				testkit.Near(r, "LogMGF", table.LogMGF(tilt), want, 1e-12)
				testkit.Near(r, "LogTransform", table.LogTransform(tilt), want, 1e-12)
				testkit.Near(r, "LogTransform as a table", table.WithAtomTable().LogTransform(tilt), want, 1e-12)
			}
		}
		s, want := complex(-1, 3)/complex(table.Mean(), 0), 0i
		for _, atom := range table.Atoms {
			want += laplace.Scale(atom.Prob, cmplx.Exp(laplace.Scale(atom.Value, s)))
		}
		if got := table.Transform(laplace.At(s)).MinusOne()[0] + 1; cmplx.Abs(got-want) > 1e-12 {
			r.Errorf("the transform is %v, want %v", got, want)
		}
	})
}
