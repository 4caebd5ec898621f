package discrete_test

import (
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func asChain(a model.Amounts) markov.Chain {
	switch a := a.(type) {
	case nil:
		return asChain(dist.Constant{})
	case dist.Constant:
		return markov.Chain{Values: []float64{a.Value}, P: [][]float64{{1}}}
	case dist.Finite:
		c := markov.Chain{Values: a.Values}
		for range a.Values {
			c.P = append(c.P, a.Probs)
		}
		return c
	}
	return a.(markov.Chain)
}

// bruteForce follows every path forwards, and returns the chance of ruin in each period.
func bruteForce(m model.Periodic, capital float64, periods int) []float64 {
	type state struct {
		surplus              float64
		premium, claim, rate int
	}
	premiums, claims, rates := asChain(m.Premium), asChain(m.Claims), asChain(m.Interest)
	alive, ruin := map[state]float64{{capital, premiums.Start, claims.Start, rates.Start}: 1}, make([]float64, periods)
	for n := range periods {
		next := map[state]float64{}
		for s, chance := range alive {
			for k := range len(premiums.Values) * len(claims.Values) * len(rates.Values) {
				x, y, i := k%len(premiums.Values), k/len(premiums.Values)%len(claims.Values), k/len(premiums.Values)/len(claims.Values)
				surplus := s.surplus*(1+rates.Values[i]) + premiums.Values[x] - claims.Values[y]
				if m.PremiumEarnsInterest {
					surplus += premiums.Values[x] * rates.Values[i]
				}
				step := chance * premiums.P[s.premium][x] * claims.P[s.claim][y] * rates.P[s.rate][i]
				if surplus = math.Round(surplus*1e11) / 1e11; surplus < 0 {
					ruin[n] += step
				} else {
					next[state{surplus, x, y, i}] += step
				}
			}
		}
		alive = next
	}
	return ruin
}

func wholeAmounts(t *rapid.T) model.Amounts {
	return arbitrary.Pick[model.Amounts](t, "amounts", arbitrary.Chain(t), arbitrary.Finite(t))
}

func TestLatticesAgainstBruteForce(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		// A premium off the lattice takes the staircase.
		premium := arbitrary.Pick[model.Amounts](t, "premium", wholeAmounts(t), dist.Constant{Value: 2}, dist.Constant{Value: 1.375}, dist.Constant{Value: 2 + 12345.0/(1<<30)})
		m := model.Periodic{Premium: premium, Claims: wholeAmounts(t)}
		capitals, horizons := []float64{arbitrary.Between(t, "capital", 0, 9), 0, 4}, []float64{9, 1, 4}
		by := testkit.Must(discrete.Table(t.Context(), m, capitals, horizons, nil))
		in := testkit.Must(discrete.InPeriod(t.Context(), m, capitals, horizons, nil))
		for i, capital := range capitals {
			want := bruteForce(m, capital, 9)
			for j, horizon := range horizons {
				total := 0.0
				for _, chance := range want[:int(horizon)] {
					total += chance
				}
				holds(t, by.At(i, j), total, 1e-12, 1e-14)
				holds(t, in.At(i, j), want[int(horizon)-1], 1e-12, 1e-14)
				if by.At(i, j).Kind != model.Exact {
					t.Fatalf("%+v is not exact", by.At(i, j))
				}
			}
		}
	})
}

func TestInterestAgainstBruteForce(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		rate := arbitrary.Between(t, "rate", 0.0101, 0.4)
		m := model.Periodic{
			Premium: wholeAmounts(t), Claims: wholeAmounts(t), PremiumEarnsInterest: rapid.Bool().Draw(t, "early"),
			Interest: arbitrary.Pick[model.Amounts](t, "interest", dist.Constant{Value: rate},
				dist.Finite{Values: []float64{0, rate}, Probs: []float64{0.3, 0.7}},
				markov.Chain{Values: []float64{0.031, rate}, P: [][]float64{{0.9, 0.1}, {0.4, 0.6}}, Start: 1}),
		}
		capital := arbitrary.Pick(t, "capital", 0, arbitrary.Between(t, "amount", 0, 5))
		want := bruteForce(m, capital, 3)
		for k, want := range []float64{want[0] + want[1] + want[2], want[2]} {
			solve := []tableFunc{discrete.Table, discrete.InPeriod}[k]
			grid, err := solve(t.Context(), m, []float64{capital}, []float64{3}, &discrete.Options{Tolerance: 0.02})
			if err != nil && !errors.Is(err, fault.ErrTolerance) {
				t.Fatal(err)
			}
			if e := grid.At(0, 0); want < e.Lower-1e-14 || want > e.Upper+1e-14 || math.Abs(e.Value-want) > e.Error+1e-14 {
				t.Fatalf("%+v is not honest about %v", e, want)
			}
		}
	})
}

// Ladder heights and the recursion in time share nothing but the rounding of the laws.
func TestUltimateRuinIsTheLimitOfLongHorizons(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		m := model.Periodic{Premium: arbitrary.Finite(t), Claims: arbitrary.Pick[dist.Law](t, "claims", arbitrary.Finite(t), dist.Geometric{P: 0.4})}
		if loading := testkit.Must(m.Loading()); loading < 0.1 {
			m.Premium = dist.Shifted{By: math.Ceil((1.1/(1+loading) - 1) * testkit.Must(m.Premium.Mean())), Size: m.Premium.(dist.Law)}
		}
		grid := testkit.Must(discrete.Table(t.Context(), m, []float64{0, 25}, []float64{model.Forever, 1e9}, nil))
		for i := range 2 {
			if long := grid.At(i, 1); long.Value > 0 {
				holds(t, grid.At(i, 0), long.Value, 1e-11, long.Error/long.Value)
			}
		}
	})
}
