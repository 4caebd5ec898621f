package discrete_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

type tableFunc func(context.Context, model.Periodic, []float64, []float64, *discrete.Options) (*model.Grid, error)

var bothWays = map[string]tableFunc{"closed form": discrete.Table, "recursion": discrete.Recursion}

func insurer(premium float64, claims model.Amounts) model.Periodic {
	return model.Periodic{Premium: dist.Constant{Value: premium}, Claims: claims}
}

func thinned(p float64) dist.Thinned { return dist.Thinned{P: p, Size: dist.Exponential{Rate: 1}} }

// paperC is the example of paper C.
func paperC(interest model.Amounts, early bool) model.Periodic {
	return model.Periodic{
		Premium:  markov.Chain{Values: []float64{2, 4}, P: [][]float64{{0.4, 0.6}, {0.35, 0.65}}},
		Claims:   markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0.45, 0.55}, {0.5, 0.5}}},
		Interest: interest, PremiumEarnsInterest: early,
	}
}

func TestPaperATable31(t *testing.T) {
	// Each row is the horizon, then u = 0 at premiums 1.1 and 1.25, then u = 5 at the same.
	printed := [][5]float64{
		{5, 0.27869, 0.22771, 0.00560, 0.00393}, {10, 0.29672, 0.23767, 0.00799, 0.00502}, {15, 0.30058, 0.23917, 0.00879, 0.00527},
		{20, 0.30167, 0.23947, 0.00906, 0.00533}, {25, 0.30201, 0.23954, 0.00916, 0.00534}, {30, 0.30213, 0.23956, 0.00920, 0.00535},
		{35, 0.30217, 0.23956, 0.00922, 0.00535}, {40, 0.30219, 0.23956, 0.00922, 0.00535}, {45, 0.30219, 0.23957, 0.00922, 0.00535},
		{50, 0.30219, 0.23957, 0.00923, 0.00535}, {60, 0.30220, 0.23957, 0.00923, 0.00535}, {70, 0.30220, 0.23957, 0.00923, 0.00535},
		{80, 0.30220, 0.23957, 0.00923, 0.00535},
	}
	var horizons []float64
	for _, row := range printed {
		horizons = append(horizons, row[0])
	}
	for name, table := range bothWays {
		for column, premium := range []float64{1.1, 1.25} {
			grid := testkit.Must(table(t.Context(), insurer(premium, thinned(0.5)), []float64{0, 5}, horizons, nil))
			for j, row := range printed {
				for i := range 2 {
					if got, want := grid.At(i, j).Value, row[1+2*i+column]; math.Abs(got-want) > 1e-5 {
						t.Errorf("%s, premium %v, capital %d, horizon %v: %v, printed %v", name, premium, 5*i, row[0], got, want)
					}
				}
			}
		}
	}
}

func TestPaperDTables(t *testing.T) {
	capitals := []float64{0, 1, 2, 3, 4, 5}
	for name, table := range bothWays {
		// Table 1 cuts its digits off instead of rounding them.
		grid := testkit.Must(table(t.Context(), insurer(1, dist.Geometric{P: 0.75}), capitals, []float64{20}, nil))
		for i, printed := range []float64{0.111096, 0.0370265, 0.012339, 0.004111, 0.001369, 0.000456} {
			if got := grid.At(i, 0).Value; got < printed || got >= printed+1e-6 {
				t.Errorf("%s, Table 1, capital %d: %v, printed %v", name, i, got, printed)
			}
		}
		// The rows of Table 2 are swapped: these are printed as the approximation.
		grid = testkit.Must(table(t.Context(), insurer(1, dist.Exponential{Rate: 3}), capitals, []float64{20}, nil))
		for i, printed := range []string{"0.05952", "0.003543", "0.000211", "1.26e-05", "7.47e-07", "4.45e-08"} {
			if got := fmt.Sprintf("%.*g", []int{4, 4, 3, 3, 3, 3}[i], grid.At(i, 0).Value); got != printed {
				t.Errorf("%s, Table 2, capital %d: %v, printed %v", name, i, got, printed)
			}
		}
	}
}

// TestThinnedAgainstPaperARecursion evaluates paper A's polynomials Δ, as corrected, at 600 bits:
//
//	Δ_N(u) = e^{Nc} + (1−p) Δ_{N−1}(u+c) + p ∫₀^{u+c} Δ_{N−1},  ψ_N(u) = p e^{−(u+Nc)} Δ_{N−1}(u).
func TestThinnedAgainstPaperARecursion(t *testing.T) {
	const p, c, u, periods = 0.375, 0.625, 7.0, 60
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(600).SetFloat64(x) }
	times := func(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
	exp := func(x float64) *big.Float {
		sum, term := number(1), number(1)
		for k := 1.0; k < 400; k++ {
			sum.Add(sum, term.Quo(times(term, number(x)), number(k)))
		}
		return sum
	}
	delta := []*big.Float{number(1)}
	for n := 1.0; n < periods; n++ {
		next := []*big.Float{number(0)}
		for k, coefficient := range delta {
			next[k].Add(next[k], times(number(1-p), coefficient))
			next = append(next, new(big.Float).Quo(times(number(p), coefficient), number(float64(k+1))))
		}
		for i := range next { // Horner's shift, from u + c to u
			for k := len(next) - 2; k >= i; k-- {
				next[k].Add(next[k], times(number(c), next[k+1]))
			}
		}
		next[0].Add(next[0], exp(n*c))
		delta = next
	}
	value := number(0)
	for k := len(delta) - 1; k >= 0; k-- {
		value.Add(times(value, number(u)), delta[k])
	}
	want, _ := value.Quo(times(value, number(p)), exp(u+periods*c)).Float64()
	holds(t, testkit.Must(discrete.ThinnedExponentialClaims(t.Context(), thinned(p), c, u, periods)), want, 1e-12, 0)
}

// The references come from an independent quadrature, extrapolated; slack is its own error.
func TestPaperCExample(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	capitals, horizons := []float64{0.5, 1, 2}, []float64{1, 5, model.Forever}
	cells := [][2]int{{0, 0}, {0, 1}, {1, 1}, {2, 1}, {1, 2}, {2, 2}}
	for _, c := range []struct {
		rate  float64
		early bool
		want  [6]float64
	}{
		{1, false, [6]float64{0.1390665229422827, 0.15136647280685347, 0.021060213832177516, 0.0006535229353805501, 0.02108505672652275, 0.0006599355786200697}},
		{0.25, false, [6]float64{0.04866382772429093, 0.05409518924377602, 0.0037048255137873535, 2.069344123644415e-05, 0.003705055345837755, 2.0717275158430127e-05}},
		{1, true, [6]float64{0.03987923432284401, 0.042437654410459956, 0.002645714706620943, 4.129456584926188e-05, 0.002645955404700595, 4.13631212824085e-05}},
		{0.25, true, [6]float64{0.010729526609842917, 0.010945858783556478, 0.00019034139928733335, 7.029627217735941e-07, 0.00019034155205528667, 7.029979494557438e-07}},
	} {
		grid := testkit.Must(discrete.Table(t.Context(), paperC(dist.Exponential{Rate: c.rate}, c.early), capitals, horizons, &discrete.Options{Tolerance: 1e-5}))
		for k, cell := range cells {
			holds(t, grid.At(cell[0], cell[1]), c.want[k], 1e-5, 6e-7)
		}
	}
}

// From a capital of 0 the first period earns no interest, so the second begins at a whole surplus.
func TestPaperCFromNoCapital(t *testing.T) {
	m, o := paperC(dist.Exponential{Rate: 0.25}, false), &discrete.Options{Tolerance: 1e-5}
	premiums, claims := m.Premium.(markov.Chain), m.Claims.(markov.Chain)
	// In the second period only a premium of 2 against a claim of 3 can ruin, and only from a surplus below 1.
	want := premiums.P[0][0] * claims.P[0][1]
	holds(t, testkit.Must(discrete.Table(t.Context(), m, []float64{0}, []float64{2}, o)).At(0, 0), want, 1e-5, 0)
	// In the third, a surplus of 1 has become I, which ruins unless I(1 + I') ≥ 1.
	short := quad.Fixed(func(x float64) float64 { return 0.25 * math.Exp(-x/4) * -math.Expm1(-(1/x-1)/4) }, 0, 1, 400, nil, 0)
	toOne := premiums.P[0][0]*claims.P[0][0]*premiums.P[0][0]*claims.P[0][1] + premiums.P[0][1]*claims.P[0][1]*premiums.P[1][0]*claims.P[1][1]
	want += toOne * premiums.P[0][0] * claims.P[1][1] * short
	holds(t, testkit.Must(discrete.Table(t.Context(), m, []float64{0}, []float64{3}, o)).At(0, 0), want, 1e-5, 1e-12)
}

// holds requires an estimate to meet the tolerance, and to be honest about a reference with the given relative slack.
func holds(t testkit.T, e model.Estimate, want, tolerance, slack float64) {
	t.Helper()
	testkit.Near(t, e.Method, e.Value, want, tolerance+slack)
	if slack = (slack + 4e-16) * want; want < e.Lower-slack || want > e.Upper+slack || math.Abs(e.Value-want) > e.Error+slack {
		t.Fatalf("%+v is not honest about %v", e, want)
	}
}
