package aggregate_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/testkit"
)

// tableOf returns the quantile function from which a total is drawn.
func tableOf(t *testing.T, l *law.Law) func(p float64) float64 {
	total, _ := l.Parts[0].Total()
	tables, rest, _ := aggregate.Tabulate(t.Context(), total.(law.Sum), 0)
	if len(tables) != 1 || len(rest) != 0 {
		t.Fatalf("got %d tables and %d other terms, want one table", len(tables), len(rest))
	}
	inverse := tables[0].Inverse()
	return func(p float64) float64 {
		x := []float64{p}
		inverse.Apply(x)
		return x[0]
	}
}

func TestATableIsRightFarIntoBothTails(t *testing.T) {
	const rate, shape = 3000, 0.5
	quantile := tableOf(t, aggregate.Poisson(rate, gamma(shape, 1)))
	for tail := 0.5; tail > 1e-12; tail /= 8 {
		tolerance := 2e-7 + 2e-14/tail
		testkit.Near(t, "below", poissonGamma(rate, shape, quantile(tail)).below, tail, tolerance)
		testkit.Near(t, "above", poissonGamma(rate, shape, quantile(1-tail)).above, tail, tolerance)
	}
}

// Far out, a heavy total is one large claim on top of the mean of the rest.
func TestATableReachesFarIntoAHeavyTail(t *testing.T) {
	const rate = 1000
	claim := law.Of(family.Pareto{Shape: 1.5}, 1)
	quantile := tableOf(t, aggregate.Poisson(rate, claim))
	for _, tail := range []float64{0x1p-24, 0x1p-32, 0x1p-40} {
		testkit.Near(t, fmt.Sprint("tail of ", tail), rate*claim.Survival(quantile(1-tail)-rate*claim.Mean()), tail, 1e-5+2e-14/tail)
	}
}

// Of 1,000 claims, one on average reaches the layer, and one in e of those exhausts it.
func TestATableKeepsAtoms(t *testing.T) {
	layer := law.Mix([]float64{0.999, 0.001}, []*law.Law{law.Point(0), exponential.Cap(1)})
	quantile := tableOf(t, aggregate.Poisson(1000, layer))
	const upToLimit, margin = 0.7895894445134484, 1e-6
	for _, atom := range []struct{ value, from, to float64 }{{0, margin, math.Exp(-1)}, {1, upToLimit - math.Exp(-2), upToLimit}} {
		if first, last, next := quantile(atom.from+margin), quantile(atom.to-margin), quantile(atom.to+margin); first != atom.value || last != atom.value || next <= last {
			t.Errorf("the atom at %v runs from %v to %v, and is followed by %v", atom.value, first, last, next)
		}
	}
}

func TestATableOnALatticeHasTheRightSteps(t *testing.T) {
	const rate = 1e7
	quantile := tableOf(t, aggregate.Poisson(2*rate, law.Table([]float64{0, 3}, []float64{0.5, 0.5})))
	count := family.Poisson{Rate: rate}
	for k := rate - 15000; k < rate+15000; k += 777 {
		from, to := count.CDF(k-1), count.CDF(k)
		if first, last := quantile(from+(to-from)/100), quantile(to-(to-from)/100); first != 3*k || last != 3*k {
			t.Errorf("the step at %v runs from %v to %v", 3*k, first, last)
		}
	}
}

func TestAHeavyCountIsDrawnClaimByClaim(t *testing.T) {
	total, _ := aggregate.Of(law.Term{Count: law.Of(family.NewZeta(4), 1).Shift(200), Size: exponential}).Parts[0].Total()
	if tables, rest, _ := aggregate.Tabulate(t.Context(), total.(law.Sum), 0); len(tables) != 0 || len(rest) != 1 {
		t.Errorf("got %d tables and %d other terms", len(tables), len(rest))
	}
}
