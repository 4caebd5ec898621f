package dependence

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/testkit"
)

// joint returns the distribution function of a copula with a frailty.
func joint(c *Copula, u ...float64) float64 {
	sum, theta := 0.0, c.Parameter
	for _, each := range u {
		if c.Kind == Gumbel {
			sum += math.Pow(-math.Log(each), theta)
		} else {
			sum += math.Expm1(-theta * math.Log(each))
		}
	}
	if c.Kind == Gumbel {
		return math.Exp(-math.Pow(sum, 1/theta))
	}
	return math.Exp(-math.Log1p(sum) / theta)
}

func withFrailty() []*Copula {
	return []*Copula{
		must(NewGumbel(1)), must(NewGumbel(1.000001)), must(NewGumbel(1.05)), must(NewGumbel(2)), must(NewGumbel(12)),
		must(NewClayton(1e-6, false)), must(NewClayton(0.4, false)), must(NewClayton(10, false)), must(NewClayton(0.1, true)), must(NewClayton(3, true)),
	}
}

func name(c *Copula) string {
	return fmt.Sprint("kind ", c.Kind, " at ", c.Parameter, " ", c.Correlation)
}

func TestDrawsHaveKendallsTauAndNormalScores(t *testing.T) {
	t.Parallel()
	const draws = 1500
	for c, tau := range map[*Copula]float64{
		must(NewGumbel(2.5)): 0.6, must(NewGumbel(100)): 0.99, must(NewClayton(2, false)): 0.5, must(NewClayton(98, true)): 0.98,
		must(NewGaussian(equal(2, -0.5))): -1.0 / 3, must(NewStudentT(equal(2, 0.5), 3)): 1.0 / 3, must(NewGaussian(equal(2, 1))): 1,
	} {
		random, first, second, scores := rand.New(rand.NewPCG(1, 2)), make([]float64, draws), make([]float64, draws), make([]float64, 2)
		for i := range draws {
			c.Draw(scores, random)
			first[i], second[i] = scores[0], scores[1]
		}
		mean, deviation := stat.MeanStdDev(second, nil)
		if got := stat.Kendall(first, second, nil); math.Abs(got-tau) > 0.07*(1-tau*tau)+0.003 || math.Abs(mean) > 0.1 || math.Abs(deviation-1) > 0.08 {
			t.Errorf("%s: τ = %v, want %v; the scores have the mean %v and the deviation %v", name(c), got, tau, mean, deviation)
		}
	}
}

func TestScoresAndLatentVariablesAreInverse(t *testing.T) {
	t.Parallel()
	for _, c := range append(withFrailty(), must(NewGumbel(100)), must(NewClayton(100, true)), must(NewStudentT(equal(1, 0), 0.5)), must(NewStudentT(equal(1, 0), 4)), must(NewStudentT(equal(1, 0), 1e6))) {
		latent := c.latent()
		for z := lowestScore; z < highestScore; z += 0.137 {
			quick := []float64{latent(z)}
			c.Scores().Convert(quick)
			if exact := c.Score(latent(z)); !(math.Abs(exact-z) < 1e-7 && math.Abs(quick[0]-z) < 1e-4) {
				t.Errorf("%s: the score %v comes back as %v, and from the table as %v", name(c), z, exact, quick)
			}
		}
	}
}

// Lines of 0 or 1, 2 and 4 make every combination a total of its own, whose chance follows from the copula's formula.
func TestFrailtiesGiveTheCopulasFormula(t *testing.T) {
	t.Parallel()
	chances := []float64{0.3, 0.02, 0.001}
	var lines []line
	for i, p := range chances {
		lines = append(lines, finite([]float64{0, float64(int(1) << i)}, []float64{1 - p, p}))
	}
	for _, c := range withFrailty() {
		table, above := tableOf(c, Goal{Aim: 1e-6}, lines...), 0.0
		for total := 7; total > 0; total-- {
			for corner := range 8 { // inclusion and exclusion over the corners of a box
				u, sign := make([]float64, 3), 1.0
				for i, p := range chances {
					ends := [2][2]float64{{1 - p, 0}, {1, 1 - p}}
					if c.Kind == FlippedClayton {
						ends = [2][2]float64{{1, p}, {p, 0}}
					}
					u[i], sign = ends[total>>i&1][corner>>i&1], sign*float64(1-2*(corner>>i&1))
				}
				above += sign * joint(c, u...)
			}
			value, err := table.Survival(float64(total - 1))
			near(t, fmt.Sprintf("%s: P(total > %d)", name(c), total-1), value, err, above, 1e-4+1e-9/above)
		}
	}
}

// Normal lines under a Gaussian copula have a normal total, and each one's share follows from its covariance with that.
func TestNormalLinesHaveANormalTotal(t *testing.T) {
	t.Parallel()
	loadings := []float64{0.9, -0.3, 0.5, 0}
	for _, c := range []struct {
		correlation [][]float64
		quasiRandom bool
	}{
		{equal(1, 0), false}, {equal(2, -0.6), false}, {equal(2, 0.99), false}, {equal(20, 0.3), false},
		{matrix(4, func(i, j int) float64 { return loadings[i] * loadings[j] }), false},
		{equal(3, 1), true}, {equal(2, -1), true}, {equal(3, -0.5), true}, {uneven(6), true}, {uneven(50), true},
	} {
		n := len(c.correlation)
		lines, sigmas, covariances := make([]line, n), make([]float64, n), make([]float64, n)
		for i := range lines {
			sigmas[i] = 1 + float64(i)
			lines[i] = normal(sigmas[i])
		}
		for i, row := range c.correlation {
			covariances[i] = sigmas[i] * floats.Dot(row, sigmas)
		}
		mean, sigma, goal := 10*floats.Sum(sigmas), math.Sqrt(floats.Sum(covariances)), Goal{Aim: 3e-4}
		copula := must(NewGaussian(c.correlation))
		total := totalOf(copula, goal, lines...)
		if copula.IsQuasiRandom() != c.quasiRandom {
			t.Errorf("%v: IsQuasiRandom is %v", c.correlation[0], !c.quasiRandom)
		}
		table := must(total.Table(t.Context(), mean))
		for _, z := range []float64{-1, 0.3, 2.6} {
			value, err := table.Survival(mean + z*sigma)
			near(t, fmt.Sprintf("%v: the tail at %v", c.correlation[0], z), value, err, numeric.NormalTail(z), 1e-2)
			_, excess, err := table.PartialMeans(mean + z*sigma)
			near(t, fmt.Sprintf("%v: the excess over %v", c.correlation[0], z), excess, err, sigma*(normalDensity(z)-z*numeric.NormalTail(z)), 2e-2)
		}
		if n <= 6 {
			for i, share := range must(total.Allocate(t.Context(), 0.99)) {
				want := 10*sigmas[i] + covariances[i]/sigma*normalDensity(scoreAbove(0.01))/0.01
				near(t, fmt.Sprintf("%v: share %d", c.correlation[0], i), share.Value, share.Error, want, 1e-3)
			}
		}
	}
}

// The values are those of Arbenz, Embrechts and Puccetti's algorithm, for a first line with an infinite mean.
func TestParetoLinesUnderClayton(t *testing.T) {
	t.Parallel()
	table := tableOf(must(NewClayton(0.4, false)), Goal{Aim: 1e-5}, pareto(0.9), pareto(1.8), pareto(2.6))
	for x, want := range map[float64]float64{10: 0.1585888836310934, 100: 0.016340449417273143} {
		value, err := table.Survival(x)
		near(t, fmt.Sprint("the tail at ", x), value, err, want, 1e-4)
	}
}

// The two ways share only the margins.
func TestQuadratureAgreesWithQuasiRandomIntegration(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	lumpy := []line{thinned(0.3, pareto(1.5)), finite([]float64{0, 1, 2.5}, []float64{0.5, 0.45, 0.05}), thinned(0.9, logNormal(0, 0.5))}
	for _, c := range []*Copula{must(NewGaussian(equal(3, 0.4))), must(NewStudentT(equal(3, 0.4), 3)), must(NewStudentT(equal(3, 0), 1))} {
		total := totalOf(c, Goal{Aim: 4e-3}, lumpy...)
		computed, sampled := must(total.Table(t.Context(), math.Inf(1))), newTable(must(total.integrate(t.Context())))
		for _, x := range []float64{0, 0.99, 1, 2.5, 4, 15, 300, 1e5} {
			want, wantErr := computed.Survival(x)
			value, err := sampled.Survival(x)
			near(t, fmt.Sprintf("%s: the tail at %v", name(c), x), value, err+wantErr, want, 0.03+1e-5/want)
		}
		rough := must(total.allocateAlongRays(t.Context(), 0.02))
		for i, share := range must(total.Allocate(t.Context(), 0.98)) {
			near(t, fmt.Sprintf("%s: share %d", name(c), i), rough[i].Value, rough[i].Error+share.Error, share.Value, 0.01)
		}
	}
}

func TestTotalsAgreeWithPlainDraws(t *testing.T) {
	t.Parallel()
	const draws = 40_000
	lines := []line{logNormal(0, 1), thinned(0.2, pareto(0.8)), finite([]float64{1, 3}, []float64{0.9, 0.1}), logNormal(1, 0.1)}
	for _, c := range []*Copula{must(NewGumbel(1.5)), must(NewClayton(2, false)), must(NewClayton(1, true)), must(NewStudentT(uneven(4), 2.5))} {
		total := totalOf(c, Goal{Aim: 2e-3}, lines...)
		table, random, scores, sample := must(total.Table(t.Context(), math.Inf(1))), rand.New(rand.NewPCG(3, 4)), make([]float64, 4), make([]float64, draws)
		for i := range sample {
			c.Draw(scores, random)
			for line, z := range scores {
				sample[i] += total.margins[line].At(z)
			}
		}
		slices.Sort(sample)
		for _, tail := range []float64{0.9, 0.5, 0.1, 0.01} {
			value, _ := table.Survival(sample[int((1-tail)*draws)])
			near(t, name(c), value, math.Sqrt(tail*(1-tail)/draws), tail, 0.1)
		}
	}
}

func TestAnAtomAtTheQuantileCountsInProportion(t *testing.T) {
	t.Parallel()
	// The worst 2% are the 1% at 199, and a quarter of the 4% at 100.
	shares := must(totalOf(Independent(), Goal{Aim: 1e-9}, finite([]float64{0, 99}, []float64{0.8, 0.2}), finite([]float64{0, 100}, []float64{0.95, 0.05})).Allocate(t.Context(), 0.98))
	near(t, "the first share", shares[0].Value, shares[0].Error, 49.5, 1e-9)
	near(t, "the second share", shares[1].Value, shares[1].Error, 100, 1e-9)
}

// The worst 6/16 are the 5/16 above the total of 2, and a quarter of the atom there.
func TestAnAtomBetweenTwoPointsIsAllowedFor(t *testing.T) {
	t.Parallel()
	first, second := finite([]float64{0.559, 1, 2}, []float64{0.25, 0.5, 0.25}), finite([]float64{0, 1, 3}, []float64{0.5, 0.25, 0.25})
	shares := must(totalOf(Independent(), Goal{Aim: 4e-5}, first, second).Allocate(t.Context(), 0.625))
	near(t, "the sum of the shares", shares[0].Value+shares[1].Value, shares[0].Error+shares[1].Error, (3.559/16+4.0/8+5.0/16+3.0/16+2.0/16)/0.375, 1e-4)
}

func TestMarginsFollowTheirLaws(t *testing.T) {
	t.Parallel()
	const tolerance = 1e-5
	m := must(NewMargin(t.Context(), logNormal(2, 0.7), 1, nil, tolerance))
	for z := -1.0; z < 3; z += 0.0137 {
		if got, want := m.At(z), math.Exp(2+0.7*z); math.Abs(got/want-1) > 2*tolerance {
			t.Errorf("the amount at %v is %v, want %v", z, got, want)
		}
	}
	// An atom that it was not told of is found to ten digits.
	hidden := finite([]float64{1, math.Pi, 7}, []float64{0.25, 0.5, 0.25})
	m = must(NewMargin(t.Context(), hidden, 1, nil, tolerance))
	for z, want := range map[float64]float64{-9: 1, -0.675: 1, -0.674: math.Pi, 0.674: math.Pi, 0.675: 7, 9: 7} {
		if got := m.At(z); math.Abs(got-want) > 1e-8 {
			t.Errorf("the amount at %v is %v, want %v", z, got, want)
		}
	}
}

func TestSobolPointsFillEveryInterval(t *testing.T) {
	t.Parallel()
	const dimensions, points = 40, 256
	s, point := newSobol(sobolDirections(dimensions), rand.New(rand.NewPCG(5, 6))), make([]float64, dimensions)
	intervals, boxes := map[[2]int]bool{}, map[[2]int]bool{}
	for range points {
		s.next(point)
		for d, x := range point {
			intervals[[2]int{d, int(x * points)}] = true
		}
		boxes[[2]int{int(16 * point[0]), int(16 * point[1])}] = true
	}
	if len(intervals) != dimensions*points || len(boxes) != points {
		t.Errorf("the points fill %d of %d intervals and %d of %d boxes", len(intervals), dimensions*points, len(boxes), points)
	}
}

func TestIntervalsCover(t *testing.T) {
	t.Parallel()
	const seeds = 60
	correlation, sigmas := uneven(4), []float64{1, 2, 3, 4}
	variance, reach, missed := 0.0, distuv.StudentsT{Sigma: 1, Nu: Replicates - 1}.Quantile(0.9), 0
	for i, row := range correlation {
		variance += sigmas[i] * floats.Dot(row, sigmas)
	}
	total := totalOf(must(NewGaussian(correlation)), Goal{Aim: 1e-5}, normal(1), normal(2), normal(3), normal(4))
	for seed := range uint64(seeds) {
		total.goal = Goal{Aim: 0.1, Seed: seed}
		if value, err := must(total.Table(t.Context(), 100)).Survival(100 + 2*math.Sqrt(variance)); math.Abs(value-numeric.NormalTail(2)) > reach*err {
			missed++
		}
	}
	if missed > seeds/3 { // a fifth are expected, and more than a third once in a hundred tries
		t.Errorf("%d of %d intervals of 80%% miss", missed, seeds)
	}
}

func TestAnEndedContextStopsTheWork(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := NewMargin(ctx, normal(1), 1, nil, 1e-6)
	errs := []error{err}
	for _, c := range []*Copula{must(NewGumbel(2)), must(NewGaussian(uneven(4)))} {
		total := totalOf(c, Goal{Aim: 1e-3}, slices.Repeat([]line{normal(1)}, 4)...)
		_, tableErr := total.Table(ctx, 40)
		_, sharesErr := total.Allocate(ctx, 0.9)
		errs = append(errs, tableErr, sharesErr)
	}
	for i, err := range errs {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d gives %v", i, err)
		}
	}
}
