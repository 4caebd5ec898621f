package sample_test

import (
	"context"
	"math"
	"slices"
	"sort"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/cpu"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/internal/simulate/sample"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
)

// survivor is a user's law with nothing but a survival function.
type survivor func(x float64) float64

func (s survivor) Survival(x float64) float64 {
	if x < 0 {
		return 1
	}
	return s(x)
}

var (
	unit   = dist.Exponential{Rate: 1}
	pareto = dist.Pareto{Shape: 2, Scale: 1}
	book   = dist.Compound{Count: dist.NegativeBinomial{Shape: 400, Mu: 50_000}, Size: dist.Capped{Limit: 5e6, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}}}
	phases = dist.PhaseType{Start: []float64{0.6, 0.4}, Rates: [][]float64{{-3, 2}, {0.5, -1.5}}}
)

func erlang(count int) dist.PhaseType {
	p := dist.PhaseType{Start: make([]float64, count)}
	for i := range count {
		row := make([]float64, count+1)
		row[i], row[i+1] = -2, 2
		p.Rates = append(p.Rates, row[:count])
	}
	p.Start[0] = 1
	return p
}

func squares(count int) dist.Law {
	var values []float64
	for i := range count {
		values = append(values, float64(i*i%101))
	}
	return dist.Empirical(values)
}

// A trial is a law with the tilts to try besides 0.
type trial struct {
	dist.Law
	tilts []float64
}

// withEveryLaw adds the standard laws, tilted down and, as far as their tails allow, up.
func withEveryLaw(trials map[string]trial) map[string]trial {
	for name, l := range arbitrary.EveryLaw() {
		tilts := []float64{-0.5}
		if limit := testkit.Must(l.MGFLimit()); limit > 0 {
			tilts = append(tilts, min(limit/3, 0.3))
		}
		trials["standard "+name] = trial{l, tilts}
	}
	return trials
}

var laws = withEveryLaw(map[string]trial{
	"constant":              {dist.Constant{Value: 0.3}, []float64{2}},
	"exponential":           {dist.Exponential{Rate: 3}, []float64{2.9, -4}},
	"tiny unit":             {dist.Exponential{Rate: 1e140}, nil},
	"gamma":                 {dist.Gamma{Shape: 1.3, Rate: 2}, []float64{1.5}},
	"erlang":                {dist.Gamma{Shape: 3, Rate: 2}, []float64{-1}},
	"small gamma":           {dist.Gamma{Shape: 0.05, Rate: 1}, []float64{0.5}},
	"large gamma":           {dist.Gamma{Shape: 3000, Rate: 1}, nil},
	"lognormal":             {dist.LogNormal{Mu: 1, Sigma: 1.8}, []float64{-0.3}},
	"pareto":                {pareto, []float64{-0.01, -30}},
	"sharp Burr":            {dist.Burr{Shape1: 0.01, Shape2: 150, Scale: 1}, nil},
	"beta of two poles":     {dist.Beta{Shape1: 0.05, Shape2: 0.6}, nil},
	"wild pareto":           {dist.Pareto{Shape: 0.1, Scale: 2}, []float64{-1}},
	"tame pareto":           {dist.Pareto{Shape: 1e12, Scale: 1e12}, nil},
	"weibull":               {dist.Weibull{Shape: 2, Scale: 3}, []float64{0.1, 10, -2}},
	"heavy weibull":         {dist.Weibull{Shape: 0.3, Scale: 1}, []float64{-1}},
	"uniform":               {dist.Uniform{Min: 1, Max: 3}, []float64{1e-6, 2, -400}},
	"geometric":             {dist.Geometric{P: 0.3}, []float64{0.3, -1}},
	"zeta":                  {dist.Zeta{S: 2.5}, []float64{-0.05}},
	"wild zeta":             {dist.Zeta{S: 1.2}, nil},
	"small table":           {dist.Finite{Values: []float64{0, 1, 5, 9}, Probs: []float64{0.5, 0.3, 0.1999, 0.0001}}, []float64{1}},
	"large table":           {squares(500), []float64{0.05}},
	"phases":                {phases, []float64{0.7, -2}},
	"many phases":           {erlang(9), []float64{1}},
	"thinned":               {dist.Thinned{P: 0.3, Size: unit}, []float64{0.8}},
	"sparse mixture":        {dist.Mixture{Weights: []float64{0.9, 0.06, 0.04}, Laws: []dist.Law{dist.Constant{Value: 1}, phases, dist.Gamma{Shape: 0.5, Rate: 1}}}, []float64{0.5}},
	"layer":                 {dist.Capped{Limit: 40, Size: dist.Excess{Deductible: 1, Size: pareto}}, []float64{0.15, -1}},
	"far cap":               {dist.Capped{Limit: 300, Size: unit}, []float64{1.01}},
	"deductible":            {dist.Excess{Deductible: 2, Size: dist.Gamma{Shape: 0.5, Rate: 1}}, []float64{0.95}},
	"counted excess":        {dist.Excess{Deductible: 0.25, Size: dist.Scaled{Factor: 0.1, Size: dist.Geometric{P: 0.4}}}, []float64{4}},
	"poisson":               {dist.CompoundPoisson{Rate: 1000, Size: dist.Constant{Value: 0.1}}, []float64{3}},
	"compound":              {dist.CompoundPoisson{Rate: 0.7, Size: dist.Geometric{P: 0.5}}, []float64{0.4}},
	"long compound":         {dist.CompoundPoisson{Rate: 40, Size: dist.Geometric{P: 0.5}}, []float64{-0.2}},
	"Poisson count":         {dist.Poisson{Rate: 10}, []float64{2, -3}},
	"huge Poisson count":    {dist.Poisson{Rate: 1e9}, []float64{1e-3}},
	"huge binomial count":   {dist.Binomial{N: 2e9, P: 0.4}, []float64{-1e-3}},
	"nearly sure trials":    {dist.Binomial{N: 1000, P: 0.99}, []float64{0.5}},
	"wide count":            {dist.NegativeBinomial{Shape: 0.5, Mu: 1e9}, []float64{4e-10, -1e-3}},
	"modified count":        {dist.ZeroModified{P0: 0.2, Count: dist.NegativeBinomial{Shape: 2, Mu: 1e5}}, []float64{1e-5}},
	"book":                  {book, []float64{4e-7, -1e-6}},
	"heavy book":            {dist.CompoundPoisson{Rate: 1000, Size: dist.Pareto{Shape: 1.5, Scale: 1}}, []float64{-0.01}},
	"book on a lattice":     {dist.CompoundPoisson{Rate: 1e5, Size: dist.Geometric{P: 0.01}}, []float64{2e-4}},
	"stop-loss on a book":   {dist.Capped{Limit: 3e7, Size: dist.Excess{Deductible: 2.3e8, Size: book}}, []float64{1e-7}},
	"limit on a few claims": {dist.Capped{Limit: 8, Size: dist.CompoundPoisson{Rate: 2, Size: unit}}, []float64{1}},
	"book and catastrophes": {dist.Sum{Laws: []dist.Law{book, dist.CompoundPoisson{Rate: 0.1, Size: dist.Uniform{Max: 1e8}}}}, []float64{3e-8}},
	"own quantile":          {dist.Adapt(distuv.NewTriangle(1, 4, 2, nil)), []float64{3}},
	"own survival":          {dist.Adapt(survivor(func(x float64) float64 { return 1 / (1 + x*x) })), []float64{-1}},
	"own with an atom":      {dist.Adapt(survivor(func(x float64) float64 { return math.Exp(-x - math.Floor(min(x/0.7, 1))) })), nil},
})

// draws returns the given number of rows, asking for step at a time.
func draws(t *testing.T, r sample.Sampler, level cpu.Level, rows, step int) []float64 {
	ctx, fail := context.WithCancelCause(t.Context())
	defer fail(nil)
	source := sample.NewSource(lanes.For(level), sample.NewInterrupt(ctx, fail))
	fill, buffer := r.Start(source), lanes.Buffer()[:step]
	source.Seed(1)
	fill(buffer)
	source.Seed(2)
	values := make([]float64, 0, (rows+step)*lanes.Width)
	for len(values) < rows*lanes.Width {
		fill(buffer)
		for i := range buffer {
			values = append(values, buffer[i][:]...)
		}
	}
	return values[:rows*lanes.Width]
}

// follows counts the draws above points from deep in one tail to deep in the other.
func follows(t *testing.T, values []float64, survival func(float64) float64, above func(float64) float64) {
	t.Helper()
	var points []float64
	for _, tail := range []float64{0.9999, 0.999, 0.99, 0.9, 0.75, 0.5, 0.25, 0.1, 0.01, 1e-3, 1e-4, 1e-5} {
		points = append(points, above(tail)*(1+1e-12))
	}
	beyond := make([]int, len(points)+1)
	for _, x := range values {
		beyond[sort.SearchFloat64s(points, x)]++
	}
	for i := len(points) - 1; i >= 0; i-- {
		e, want := interval.Level(1-1e-6).Proportion(beyond[i+1], len(values), ""), survival(points[i])
		if beyond[i] += beyond[i+1]; !(e.Lower <= want && want <= e.Upper) {
			t.Errorf("a share of %g lies above %g, want %g", e.Value, points[i], want)
		}
	}
}

func TestDrawsFollowTheirLaw(t *testing.T) {
	for name, c := range laws {
		t.Run(name, func(t *testing.T) {
			l := testkit.Must(prepare.Form(context.Background(), c.Law))
			follows(t, draws(t, testkit.Must(sample.Law(t.Context(), l, 0)), cpu.Best(), 6000, lanes.Depth), l.Survival, l.Above)
		})
	}
}

func TestAFamilyWithoutASamplerIsDrawn(t *testing.T) {
	type unknown struct{ family.Family }
	for _, f := range []family.Family{family.LogNormal{Sigma: 1}, family.Geometric{P: 0.3}, family.Uniform{}, family.Pareto{Shape: 0.5}} {
		l := law.Of(unknown{f}, 2)
		follows(t, draws(t, testkit.Must(sample.Law(t.Context(), l, 0)), cpu.Best(), 2000, lanes.Depth), l.Survival, l.Above)
	}
}

// The draws of a law tilted by t have the generating function M(t + s)/M(t).
func TestTiltedDrawsHaveTheShiftedGeneratingFunction(t *testing.T) {
	testkit.Slow(t)
	for name, c := range laws {
		l := testkit.Must(prepare.Form(context.Background(), c.Law))
		for _, tilt := range c.tilts {
			values := draws(t, testkit.Must(sample.Law(t.Context(), l, tilt)), cpu.Best(), 2000, lanes.Depth)
			mean, deviation := stat.MeanStdDev(values, nil)
			for _, s := range []float64{-1, -0.1, 0.2} {
				s = min(s/(deviation+1e-3), (l.MGFLimit()-tilt)/5)
				powers := make([]float64, len(values))
				for i, x := range values {
					powers[i] = math.Exp(s * (x - mean))
				}
				got, spread := stat.MeanStdDev(powers, nil)
				want := math.Exp(l.LogMGF(tilt+s) - l.LogMGF(tilt) - s*mean)
				if !(math.Abs(got-want) <= 5*spread/math.Sqrt(float64(len(values)))+1e-9) {
					t.Errorf("%s tilted by %g: the mean of e^{%g(X − mean)} is %.7g, want %.7g", name, tilt, s, got, want)
				}
			}
		}
	}
}

func TestDrawsDependOnTheSeedAlone(t *testing.T) {
	testkit.Slow(t)
	for name, c := range laws {
		for _, tilt := range append([]float64{0}, c.tilts...) {
			r := testkit.Must(sample.Law(t.Context(), testkit.Must(prepare.Form(context.Background(), c.Law)), tilt))
			want := draws(t, r, cpu.Portable, 24, lanes.Depth)
			for _, level := range cpu.Levels() {
				if !slices.Equal(draws(t, r, level, 24, 1+2*int(level)), want) {
					t.Errorf("%s tilted by %g differs on %v", name, tilt, level)
				}
			}
		}
	}
}

func TestALargeTotalCostsAboutOneDraw(t *testing.T) {
	for _, name := range []string{"book", "heavy book", "book on a lattice", "stop-loss on a book", "book and catastrophes", "wide count"} {
		for _, tilt := range append([]float64{0}, laws[name].tilts...) {
			if r := testkit.Must(sample.Law(t.Context(), testkit.Must(prepare.Form(context.Background(), laws[name].Law)), tilt)); r.Cost > 200 {
				t.Errorf("%s tilted by %g costs %g", name, tilt, r.Cost)
			}
		}
	}
}

// Tilted by t, Poisson(λ) many exponential claims are Poisson(λ/(1 − t)) many of mean 1/(1 − t).
func TestALargeTotalTiltedFarOut(t *testing.T) {
	const rate = 400
	for _, tilt := range []float64{-3, 0.45, 0.6} { // to chances of about e^−225 and e^−270, and past the range of a float64
		total, tilted := aggregate.Poisson(rate, law.Of(family.Exponential{}, 1)), aggregate.Poisson(rate/(1-tilt), law.Of(family.Exponential{}, 1/(1-tilt)))
		follows(t, draws(t, testkit.Must(sample.Law(t.Context(), total, tilt)), cpu.Best(), 1000, lanes.Depth), tilted.Survival, tilted.Above)
	}
}

// Each storm brings 500 exponential claims, which add up to a gamma one.
func TestAFewLargeTotals(t *testing.T) {
	storms := aggregate.Poisson(2, aggregate.Of(law.Term{Count: law.Point(500), Size: law.Of(family.Exponential{}, 1)}))
	r, want := testkit.Must(sample.Law(t.Context(), storms, 0)), aggregate.Poisson(2, law.Of(family.Gamma{Shape: 500}, 1))
	if follows(t, draws(t, r, cpu.Best(), 2000, lanes.Depth), want.Survival, want.Above); r.Cost > 200 {
		t.Errorf("a draw costs %g", r.Cost)
	}
}

func TestLadderHeights(t *testing.T) {
	for _, name := range []string{"pareto", "lognormal", "heavy weibull", "zeta", "large table"} {
		t.Run(name, func(t *testing.T) {
			claims := testkit.Must(prepare.Form(context.Background(), laws[name].Law))
			top := claims.Above(1e-4)
			heights := testkit.Must(sample.Ladder(t.Context(), claims, top, 0, claims.StopLoss(top)))
			follows(t, draws(t, heights, cpu.Best(), 3000, lanes.Depth),
				func(x float64) float64 { return claims.StopLoss(x) / claims.Mean() },
				func(tail float64) float64 { return min(claims.Above(tail), top) })
		})
	}
}

func TestChainsMoveAsTheirRowsSay(t *testing.T) {
	for _, n := range []int{2, 5, 8, 9, 20} {
		values, p, moves := make([]float64, n), make([][]float64, n), make([][]int, n)
		for i := range n {
			values[i], p[i], moves[i] = float64(10*i), make([]float64, n), make([]int, n)
			p[i][(i+1)%n], p[i][3*i%n] = 0.3, p[i][3*i%n]+0.7
		}
		source := sample.NewSource(lanes.For(cpu.Best()), nil)
		sequence, rows, gates := sample.Chain(values, p, n-1).Start(source), lanes.Buffer(), lanes.Buffer()
		source.Seed(3)
		sequence.Rewind()
		last := slices.Repeat([]int64{int64(n - 1)}, lanes.Width)
		for step := range 200 * lanes.Depth * lanes.Width {
			r, lane := step/lanes.Width%lanes.Depth, step%lanes.Width
			if r == 0 && lane == 0 {
				gates[step%7] = lanes.Repeat(float64(step % 3))
				sequence.Fill(rows, gates)
			}
			state := sequence.States[r][lane]
			if rows[r][lane] != values[state] || gates[r][lane] == 0 && state != last[lane] {
				t.Fatalf("%d states: from %d to %d with the value %v and the gate %v", n, last[lane], state, rows[r][lane], gates[r][lane])
			}
			moves[last[lane]][state] += int(lanes.Indicator(gates[r][lane] > 0))
			last[lane] = state
		}
		checkMoves(t, moves, p)
	}
}

func checkMoves(t *testing.T, moves [][]int, p [][]float64) {
	for i, row := range moves {
		visits, weight := 0, 0.0
		for j := range row {
			visits, weight = visits+row[j], weight+p[i][j]
		}
		for j, count := range row {
			e, want := interval.Level(1-1e-6).Proportion(count, visits, ""), p[i][j]/weight
			if !(e.Lower <= want && want <= e.Upper) || want == 0 && count > 0 {
				t.Errorf("%d states: %d of %d moves from %d go to %d, want a share of %g", len(p), count, visits, i, j, want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	_, err := sample.Law(t.Context(), aggregate.Poisson(1e12, law.Point(1)), 0)
	testkit.Refused(t, err, fault.ErrTooLarge, "limit")
}
