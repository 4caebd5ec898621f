package lundberg_test

import (
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

// shares has the power 2μ/σ² = 8.
var shares = dist.LogNormal{Mu: 0.04, Sigma: 0.1}

func TestPower(t *testing.T) {
	usual, pareto := periodic(1.2, exponential), periodic(1.2, dist.Pareto{Shape: 3, Scale: 2})
	falling, rising := earning(usual, constant(0.5)), earning(usual, constant(2))
	for name, c := range map[string]struct {
		model model.Model
		want  float64
	}{
		"lognormal":   {earning(usual, shares), 8},
		"below 1":     {earning(usual, dist.LogNormal{Mu: 0.001, Sigma: 0.2}), 0.05},
		"two points":  {earning(usual, coin(0.5, 2, 0.8)), 2},              // 2^β = 0.8/0.2
		"gamma":       {earning(usual, dist.Gamma{Shape: 5, Rate: 4}), 1},  // E 1/G = rate/(shape − 1)
		"uniform":     {earning(usual, dist.Uniform{Min: 0.5, Max: 2}), 2}, // E G^−2 = 1/(min × max)
		"from 0":      {earning(usual, dist.Uniform{Max: 4}), 0.5},         // E G^−β = 4^−β/(1 − β)
		"with chains": {paperC(model.Return{Factor: shares}, true), 8},
		// With x = 2^β, the tilted matrix A has det(I − A) = 0 at x = 1 and at x = p₁₁/p₀₀.
		"regimes":            {model.Regimes{States: []model.Periodic{falling, rising}, P: [][]float64{{0.25, 0.75}, {0.25, 0.75}}}, math.Log2(3)},
		"lasting regimes":    {model.Regimes{States: []model.Periodic{falling, rising}, P: [][]float64{{0.6, 0.4}, {0.1, 0.9}}}, math.Log2(1.5)},
		"a round":            {model.Plan{Periods: []model.Periodic{earning(usual, shares), earning(usual, dist.LogNormal{Mu: -0.01, Sigma: 0.2})}, Repeat: true}, 1.2},
		"risky at first":     {plan(earning(usual, dist.Uniform{Max: 4}), usual), 1},
		"bounded at first":   {plan(falling, usual), math.Inf(1)},
		"heavier claims":     {earning(pareto, shares), 3},
		"within a total":     {earning(periodic(12, dist.Sum{Laws: []dist.Law{exponential, dist.CompoundPoisson{Rate: 5, Size: dist.Zeta{S: 3.5}}}}), shares), 2.5},
		"lognormal claims":   {earning(periodic(2, dist.LogNormal{Sigma: 1}), shares), 8},
		"safe interest":      {earning(pareto, constant(1.01)), 3},
		"no interest":        {pareto, 2},
		"continuous":         {classical(1.2, pareto.Claims), 2},
		"heavy at first":     {plan(pareto, usual), 3},
		"exponential":        {usual, math.Inf(1)},
		"no loss":            {earning(periodic(3, coin(0, 3, 0.5)), constant(0.5)), math.Inf(1)},
		"falling in run-off": {plan(usual, earning(periodic(0, constant(0)), constant(0.5))), math.Inf(1)},
	} {
		t.Run(name, func(t *testing.T) { testkit.Near(t, "power", must(lundberg.Power(c.model)), c.want, 1e-8) })
	}
}

type paretoTail struct{}

func (paretoTail) Survival(x float64) float64 { return math.Pow(1+max(x, 0), -3) }

func TestNoPower(t *testing.T) {
	usual := periodic(1.2, exponential)
	for _, m := range []model.Model{
		earning(usual, dist.LogNormal{Sigma: 0.1}), earning(usual, coin(0.5, 2, 0.5)), earning(usual, constant(0.99)), earning(usual, coin(0, 2, 0.99)),
		periodic(0.9, exponential), model.Dividends{Insurer: usual, Barrier: 5},
	} {
		testkit.Refused(t, second(lundberg.Power(m)), lundberg.ErrNoProfit)
		testkit.Refused(t, second(lundberg.Coefficient(m)), lundberg.ErrNoProfit)
		testkit.Near(t, "bound", must(lundberg.Bound(m, 1e9)), 1, 0)
	}
	for _, periods := range [][]model.Periodic{
		{earning(usual, constant(0.5)), earning(usual, constant(2))},
		{earning(periodic(3, constant(0)), shares), periodic(0, coin(0, 2, 0.5))},
	} {
		testkit.Refused(t, second(lundberg.Power(model.Plan{Periods: periods, Repeat: true})), fault.ErrUnsupported, "not known")
	}
	adapted := earning(periodic(1, dist.Adapt(paretoTail{})), shares)
	testkit.Refused(t, second(lundberg.Power(adapted)), fault.ErrUnsupported, "index")
	testkit.Refused(t, second(lundberg.Bound(adapted, 10)), lundberg.ErrHeavyTail)
}

func TestRiskyReturnsHaveNoExponentialBound(t *testing.T) {
	for _, formula := range needingCoefficient {
		testkit.Refused(t, formula(earning(periodic(1.2, exponential), shares)), lundberg.ErrHeavyTail, "capital^−8", "lundberg.Power")
	}
}

func TestPowerBoundsInClosedForm(t *testing.T) {
	usual := periodic(1.2, exponential)
	root := must(lundberg.Coefficient(usual))
	testkit.Near(t, "mixture", must(lundberg.Bound(earning(usual, shares), 100)), 40320*math.Pow(100*root, -8), 1e-9)

	// With no premium, ruin is Σ Yₙ/(G₁…Gₙ) > u. For Y = 1 and G = 2 or 1/2, Minkowski's bound at b = 0.95 β holds far out.
	const b = 1.9
	rho := math.Pow(0.2*math.Pow(2, b)+0.8*math.Pow(2, -b), 1/b)
	testkit.Near(t, "Minkowski", must(lundberg.Bound(earning(periodic(0, constant(1)), coin(0.5, 2, 0.8)), 1e9)), math.Pow(rho/(1-rho)/1e9, b), 1e-9)
}

// One claim above the capital and all premiums, with their interest, is ruin. Far out, nearly all ruin comes so.
func TestPowerBoundOfAHeavyBookFollowsItsLargestClaim(t *testing.T) {
	size := dist.Pareto{Shape: 3, Scale: 2}
	m := earning(periodic(1200, dist.CompoundPoisson{Rate: 1000, Size: size}), constant(1.05))
	for _, capital := range []float64{1e4, 1e6, 1e9} {
		sum := 0.0
		for n := 1.0; n < 200; n++ {
			sum += -math.Expm1(-1000 * must(size.Survival((capital+1200/0.05)*math.Pow(1.05, n))))
		}
		if got := must(lundberg.Bound(m, capital)); got < sum-sum*sum || got > 1e7*sum {
			t.Errorf("from %v the bound is %v, and ruin by one claim has the chance %v", capital, got, sum)
		}
	}
}

// Ultimate ruin by plain iteration, interpolated on an even grid of log(1 + capital).
func TestRuinFallsAtThePower(t *testing.T) {
	const points, step, premium = 1500, 0.01, 1.2
	claims, factors := coin(0, 3, 0.3), []dist.Finite{coin(0.9, 1.45, 0.7), coin(0.6, 1.3, 0.5)}
	m := model.Regimes{P: [][]float64{{0.8, 0.2}, {0.6, 0.4}}}
	for _, factor := range factors {
		m.States = append(m.States, earning(periodic(premium, claims), factor))
	}
	var ruin [2][points]float64
	at := func(state int, capital float64) float64 {
		if capital < 0 {
			return 1
		}
		k, share := math.Modf(min(math.Log1p(capital)/step, points-2))
		return (1-share)*ruin[state][int(k)] + share*ruin[state][int(k)+1]
	}
	for range 200 {
		for k := range points - 2 {
			var within [2]float64
			for j, g := range factors {
				for pair := range 4 {
					within[j] += g.Probs[pair/2] * claims.Probs[pair%2] * at(j, math.Expm1(float64(k)*step)*g.Values[pair/2]+premium-claims.Values[pair%2])
				}
			}
			for i, row := range m.P {
				ruin[i][k] = row[0]*within[0] + row[1]*within[1]
			}
		}
	}
	testkit.Near(t, "power", must(lundberg.Power(m)), math.Log10(at(0, 1e3)/at(0, 1e4)), 0.005)
	if got, want := must(lundberg.Bound(m, 1e4)), at(0, 1e4); got < want || got > 100*want {
		t.Errorf("the bound is %v, and ruin %v", got, want)
	}
}
