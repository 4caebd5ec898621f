package dist_test

import (
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
)

func awkwardLaw(t *rapid.T) specimen {
	s := nestedSpecimen(t, oneOf(t, "unit", 1, 0.01, 1/3e7, 7.3e9), rapid.IntRange(0, 3).Draw(t, "depth"))
	t.Logf("%#v", s)
	return s
}

// A truth is a specimen's nodes.
type truth []node

// truthOf makes the nodes exact for functions that jump or bend at the given amounts.
func truthOf(s specimen, cuts ...float64) (nodes truth) {
	for _, b := range s.branches {
		for _, cut := range cuts {
			b.cutAt(cut)
		}
		nodes = append(nodes, b.nodes()...)
	}
	return nodes
}

func (nodes truth) mean(f func(x float64) float64) (sum float64) {
	for _, n := range nodes {
		if n.prob > 0 {
			sum += n.prob * f(n.amount)
		}
	}
	return sum
}

func (nodes truth) chance(event func(x float64) bool) (sum float64) {
	for _, n := range nodes {
		if event(n.amount) {
			sum += n.prob
		}
	}
	return sum
}

const (
	searchTolerance = 1e-8
	sameAmount      = 1e-12 // the share of an amount, and of the shifts behind it, that rounding may move it by
)

func between(t *rapid.T, name string, got, least, most float64) {
	t.Helper()
	if !(least-searchTolerance*math.Abs(least) <= got && got <= most+searchTolerance*math.Abs(most)) {
		t.Fatalf("%s = %.15g, want from %.15g to %.15g", name, got, least, most)
	}
}

func (s specimen) blur(x float64) float64 {
	offset := 0.0
	for _, b := range s.branches {
		offset = max(offset, b.offset)
	}
	return sameAmount*(x+offset) + 1e-300 // smaller amounts have lost digits to underflow
}

func TestAwkwardLawsHaveTheirDistribution(t *testing.T) {
	const belowGrid, aboveGrid = 1e-25, 1e-100 // the most that the grids leave out
	testkit.Check(t, func(t *rapid.T) {
		s := awkwardLaw(t)
		l, x := testkit.Must(dist.Prepare(s.law)), s.point(t)
		p := oneOf(t, "level", 0.5, 0.1, 0.995, 1e-6, 0.99999, 1-1e-12)
		q := testkit.Must(l.Quantile(p))
		dx, dq := s.blur(x), s.blur(q)
		nodes := truthOf(s, x-dx, x, x+dx, q-dq, q+dq)
		upTo := func(x float64) float64 { return nodes.chance(func(y float64) bool { return y <= x }) }
		above := func(x float64) float64 { return nodes.chance(func(y float64) bool { return y > x }) }
		if s.onGrid(x) {
			least := upTo(x - dx - math.SmallestNonzeroFloat64)
			for _, n := range nodes {
				if n.counted && n.amount == x { // an atom at x itself must count
					least += n.prob
				}
			}
			between(t, "CDF", testkit.Must(l.CDF(x)), least-belowGrid, upTo(x+dx)+belowGrid)
			between(t, "Survival", testkit.Must(l.Survival(x)), above(x+dx)-aboveGrid, above(x-dx)+aboveGrid)
		}
		limited := nodes.mean(func(y float64) float64 { return min(y, x) })
		slack := dx*(above(0)+aboveGrid) + s.lumped()
		between(t, "LimitedMean", testkit.Must(l.LimitedMean(x)), limited-slack, limited+slack)
		if s.onGrid(q) && p <= 0.5 {
			between(t, "the level of Quantile", p, upTo(q-dq), upTo(q+dq))
		} else if s.onGrid(q) {
			between(t, "the tail of Quantile", 1-p, above(q+dq)-0x1p-53, above(q-dq)+0x1p-53)
		}
	})
}

// onGrid reports whether no branch has much mass below its grid that the amount x would split.
func (s specimen) onGrid(x float64) bool {
	for _, b := range s.branches {
		if b.below > 1e-20 && x <= b.amount(b.grid[0])+s.blur(x) {
			return false
		}
	}
	return true
}

func TestAwkwardLawsHaveTheirMoments(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		s := awkwardLaw(t)
		l, moments, rate := testkit.Must(dist.Prepare(s.law)), inf, inf
		for _, b := range s.branches {
			moments, rate = min(moments, b.moments), min(rate, b.rate)
		}
		at := oneOf(t, "argument", -1, 1, -20, 1e-4, -1e-4) / max(s.point(t), s.blur(0)/sameAmount, 20*s.finest())
		if rate > 0 {
			at = min(at, rate)
		}
		cuts := evenly(0, 40/math.Abs(at), 2/math.Abs(at))
		for x := 1 / math.Abs(at); x*math.Abs(at) > 1e-9; x /= 4 {
			cuts = append(cuts, x)
		}
		nodes := truthOf(s, cuts...)
		mean := nodes.mean(func(x float64) float64 { return x })
		variance := nodes.mean(func(x float64) float64 { return (x - mean) * (x - mean) })
		positive, blur := nodes.chance(func(x float64) bool { return x > 0 })+1e-60, s.blur(mean)+s.lumped()
		meanSlack, varianceSlack := blur*positive, 2*blur*math.Sqrt(variance*positive)+blur*blur*positive
		if moments <= 2 {
			variance, varianceSlack = inf, 0
		}
		if moments <= 1 {
			mean, meanSlack = inf, 0
		}
		for name, c := range map[string]struct{ got, want, slack float64 }{
			"Mean": {testkit.Must(l.Mean()), mean, meanSlack}, "Variance": {testkit.Must(l.Variance()), variance, varianceSlack},
		} {
			if c.got != c.want {
				between(t, name, c.got, c.want-c.slack, c.want+c.slack)
			}
		}
		if sd := math.Sqrt(variance); moments > 6 && sd > 1e8*blur && variance > 1e8*varianceSlack { // the grids then hold the third moment
			want := nodes.mean(func(x float64) float64 { return cube((x - mean) / sd) })
			between(t, "Skewness", testkit.Must(l.Skewness()), want-1e-6*(1+math.Abs(want)), want+1e-6*(1+math.Abs(want)))
		}
		if mgf := nodes.mean(func(x float64) float64 { return math.Exp(at * x) }); at < 0 && mgf > 1e-20 || at > 0 && rate > 0 && mgf < 1e100 {
			between(t, "MGF at "+strconv.FormatFloat(at, 'g', -1, 64), testkit.Must(l.MGF(at)), mgf, mgf)
		}
	})
}

func TestQuantileUndoesCDF(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(2, 3000).Draw(t, "size")
		l, step := rapid.SampledFrom([]dist.Law{
			dist.Geometric{P: oneOf(t, "p", 0.9, 0.5, 0.999, 0.03, 1e-9)}, dist.Zeta{S: oneOf(t, "s", 2, 1+1e-9, 4.5, 12, 40)},
			dist.Empirical(evenly(0, float64(size), 1)), dist.CompoundPoisson{Rate: oneOf(t, "rate", 3, 0.01, 40), Size: dist.Constant{Value: 1}},
			dist.Finite{Values: []float64{0, 1, 2, 3, 4}, Probs: []float64{1e-17, 0.3, 3e-16, 0.7 - 1e-15, 7e-16}},
		}).Draw(t, "law"), oneOf(t, "step", 1, 0.1, 1e6/3)
		l = dist.Thinned{P: oneOf(t, "share", 1, 0.3, 1e-12), Size: dist.Scaled{Factor: step, Size: l}}
		if rapid.Bool().Draw(t, "with a density beyond") {
			l = dist.Mixture{Weights: []float64{1 - 1e-9, 1e-9}, Laws: []dist.Law{l, dist.Uniform{Min: 1e4 * step, Max: 2e4 * step}}}
		}
		l = testkit.Must(dist.Prepare(l))
		for _, k := range append(evenly(0, 24, 1), 55, 90, float64(size-1), float64(size/2)) {
			if p := testkit.Must(l.CDF(k * step)); p > testkit.Must(l.CDF((k-1)*step)) && p < 1 {
				testkit.Near(t, "Quantile(CDF(x))", testkit.Must(l.Quantile(p)), k*step, 1e-15)
			}
		}
	})
}

func TestQuantileTakesDecimalsAsTyped(t *testing.T) {
	for k, p := range []float64{0.9, 0.99, 0.999, 0.9999, 0.99999, 0.999999, 0.9999999, 0.99999999, 0.999999999, 0.9999999999, 0.99999999999, 0.999999999999} {
		tail := math.Pow10(-k - 1)
		testkit.Near(t, "geometric", testkit.Must(dist.Geometric{P: 0.9}.Quantile(p)), float64(k), 0)
		testkit.Near(t, "thinned", testkit.Must(dist.Thinned{P: tail, Size: dist.Uniform{Min: 1, Max: 2}}.Quantile(p)), 0, 0)
		testkit.Near(t, "table", testkit.Must(dist.Finite{Values: []float64{1, 2, 3}, Probs: []float64{0.3, 0.7 - tail, tail}}.Quantile(p)), 2, 0)
	}
	testkit.Near(t, "sample", testkit.Must(dist.Empirical(evenly(1, 100_000, 1)).Quantile(0.99999)), 99_999, 0)
}
