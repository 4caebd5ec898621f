package interval

import (
	"math"
	"testing"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/testkit"
)

// binomialTail sums the masses from k outwards, in the given direction.
func binomialTail(k, n, p, direction float64) float64 {
	sum := 0.0
	for term := 1.0; k >= 0 && k <= n && term > 1e-12*sum; k += direction {
		term = math.Exp(numeric.LogBinomial(k, n, p))
		sum += term
	}
	return sum
}

func TestEachEndLeavesItsTail(t *testing.T) {
	for _, level := range []Level{0.5, 0.95, 0.99999, 1 - 1e-12} {
		for _, trials := range []int{2, 50, 5001, 1_999_999, 2_000_001, 2_000_000_000} {
			for _, hits := range []int{1, 7, 1999, 2001, trials / 2, trials - 1} {
				if hits >= trials {
					continue
				}
				e, k, n := level.Proportion(hits, trials, ""), float64(hits), float64(trials)
				testkit.Near(t, "the tail at Lower", binomialTail(k, n, e.Lower, 1), level.tail(), 1e-6)
				if e.Upper < 1-1e-12 { // or a float64 cannot place it, and near there it does so only roughly
					testkit.Near(t, "the tail at Upper", binomialTail(k, n, e.Upper, -1), level.tail(), 1e-6+1e-15/(1-e.Upper))
				}
			}
		}
	}
}

func TestExtremeLevels(t *testing.T) {
	for _, level := range []Level{1e-300, 1 - 0x1p-53} {
		for _, trials := range []int{10, 10_000, 10_000_000} {
			for _, hits := range []int{0, 3, trials / 2, trials} {
				if e := level.Proportion(hits, trials, ""); !(0 <= e.Lower && e.Lower <= e.Value && e.Value <= e.Upper && e.Upper <= 1) {
					t.Errorf("%d of %d at the level %v: %v", hits, trials, level, e)
				}
			}
		}
	}
}

// With one and two degrees of freedom, Student's law has quantiles in closed form.
func TestStudent(t *testing.T) {
	for _, level := range []Level{0.01, 0.5, 0.95, 1 - 1e-12} {
		p := level.tail()
		testkit.Near(t, "one degree", level.T(1), 1/math.Tan(math.Pi*p), 1e-12)
		testkit.Near(t, "two degrees", level.T(2), (1-2*p)/math.Sqrt(2*p*(1-p)), 1e-12)
		testkit.Near(t, "many degrees", level.T(1e12), level.Z(), 1e-10)
	}
	if width := Level(1e-300).T(5); !(width >= 0 && width < 1e-7) {
		t.Errorf("the width at a level of nearly 0 is %v", width)
	}
}

// The places for a median of 100 draws are those of the sign test.
func TestRanks(t *testing.T) {
	if upper, middle, lower := Level(0.95).Ranks(100, 0.5); upper != 40 || middle != 51 || lower != 61 {
		t.Errorf("got %d, %d and %d", upper, middle, lower)
	}
	least := int(Level(0.95).LeastDraws(0.01))
	without, _, _ := Level(0.95).Ranks(least-1, 0.01)
	if with, _, _ := Level(0.95).Ranks(least, 0.01); without != 0 || with != 1 {
		t.Errorf("the upper place is %d with %d draws, and %d with one fewer", with, least, without)
	}
}

// Rare terms of one size are a Poisson count, and Garwood's exact interval for 10 runs from 4.7954 to 18.3904.
func TestWeightedIsExactForAPoissonCount(t *testing.T) {
	const n = 1e6
	lower, upper := Level(0.95).Weighted(10/n, 10/n/n, 1, n)
	testkit.Near(t, "lower", lower*n, 4.7954, 1e-4)
	testkit.Near(t, "upper", upper*n, 18.3904, 1e-4)
}
