package markov_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
	"github.com/goruin/ruin/markov"
)

// paperB is matrix (4.1) of paper B, whose rows do not sum to 1.
var paperB = markov.Chain{
	Values: []float64{0, 1, 2, 3},
	P:      [][]float64{{0.1, 0.15, 0.3, 0.4}, {0.1, 0.15, 0.4, 0.5}, {0.1, 0.4, 0.3, 0.1}, {0.1, 0.2, 0.4, 0.5}},
}

func TestInvalidChainsNameTheCause(t *testing.T) {
	two := []float64{0, 1}
	for want, c := range map[string]markov.Chain{
		"row 0 sums to 0.95":   paperB,
		"Values is empty":      {},
		"has 1 rows":           {Values: two, P: [][]float64{{0.5, 0.5}}},
		"row 1 has 1 entries":  {Values: two, P: [][]float64{{0.5, 0.5}, {1}}},
		"P[0][1] is -0.5":      {Values: two, P: [][]float64{{1.5, -0.5}, {0, 1}}},
		"Values[0] is NaN":     {Values: []float64{math.NaN()}, P: [][]float64{{1}}},
		"Start is 1":           {Values: []float64{1}, P: [][]float64{{1}}, Start: 1},
		"holds +Inf; use a un": {Values: []float64{math.Inf(1)}, P: [][]float64{{1}}},
	} {
		_, meanErr := c.Mean()
		_, sampleErr := c.Sample(1, 0)
		for _, err := range []error{c.Validate(), meanErr, sampleErr} {
			testkit.Refused(t, err, fault.ErrInvalid, want)
		}
	}
	testkit.Refused(t, markov.Chain{Values: make([]float64, 5000)}.Validate(), fault.ErrTooLarge, "limit")
	_, err := markov.Chain{Values: []float64{1}, P: [][]float64{{0}}}.Normalize()
	testkit.Refused(t, err, fault.ErrInvalid, "row 0 is 0")
	_, err = markov.Fit([]float64{1, 1, 2})
	testkit.Refused(t, err, fault.ErrInvalid, "amount 2 occurs only at the end")
}

func TestNormalizeLeavesTheOriginal(t *testing.T) {
	c := testkit.Must(paperB.Normalize())
	testkit.Near(t, "scaled entry", c.P[1][3], 0.5/1.15, 1e-15)
	if err := c.Validate(); err != nil || paperB.P[1][3] != 0.5 {
		t.Errorf("error %v, original entry %v", err, paperB.P[1][3])
	}
}

// The lazy chain (P + I)/2 has the same long-run law and is never periodic, so its high powers give that law.
func TestStationaryAgainstMatrixPowers(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		const n = 6
		c := markov.Chain{Values: make([]float64, n), Start: rapid.IntRange(0, n-1).Draw(t, "start")}
		for range n {
			row := make([]float64, n)
			for range arbitrary.Pick(t, "successors", 1, 1, 2, 3) {
				row[int(arbitrary.Between(t, "successor", 0, n-0.001))] += arbitrary.Between(t, "weight", 0.2, 1)
			}
			c.P = append(c.P, row)
		}
		c = testkit.Must(c.Normalize())
		lazy := mat.NewDense(n, n, slices.Concat(c.P...))
		lazy.Apply(func(i, j int, p float64) float64 { return (p + 1 - min(math.Abs(float64(i-j)), 1)) / 2 }, lazy)
		lazy.Pow(lazy, 1<<16)
		if got, want := testkit.Must(c.Stationary()), lazy.RawRowView(c.Start); !floats.EqualApprox(got, want, 1e-9) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestStationaryKeepsSmallShares(t *testing.T) {
	c := markov.Chain{Values: []float64{0, 1}, P: [][]float64{{1, 1e-200}, {0.5, 0.5}}}
	testkit.Near(t, "mean", testkit.Must(c.Mean()), 2e-200, 1e-15)
}

func TestFitRecoversTheChainOfASample(t *testing.T) {
	want := testkit.Must(paperB.Normalize())
	path := testkit.Must(want.Sample(400_000, 3))
	got := testkit.Must(markov.Fit(path))
	if !slices.Equal(got.Values, want.Values) || got.Values[got.Start] != path[len(path)-1] {
		t.Errorf("values %v, start %d", got.Values, got.Start)
	}
	if !floats.EqualApprox(slices.Concat(got.P...), slices.Concat(want.P...), 0.01) {
		t.Errorf("got %v, want %v", got.P, want.P)
	}
}

func TestTheFirstDrawComesFromRowStart(t *testing.T) {
	cycle := markov.Chain{Values: []float64{10, 20, 30}, P: [][]float64{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}, Start: 1}
	if got := testkit.Must(cycle.Sample(4, 0)); !slices.Equal(got, []float64{30, 10, 20, 30}) {
		t.Errorf("got %v", got)
	}
	random := testkit.Must(cycle.StartingFrom([]float64{0.25, 0.75, 0}))
	if got := random.P[random.Start]; !slices.Equal(got, []float64{0, 0.25, 0.75, 0}) {
		t.Errorf("a random start draws first from %v", got)
	}
	testkit.Near(t, "mean", testkit.Must(random.Mean()), 20, 1e-15)
	_, err := cycle.StartingFrom([]float64{0.5, 0.2, 0.2})
	testkit.Refused(t, err, fault.ErrInvalid, "sums to 0.9")
}
