package montecarlo_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

// pinnedModels covers every family, every way of drawing a mixture or a chain, and every kind of step.
func pinnedModels() map[string]model.Model {
	exponential := dist.Exponential{Rate: 1}
	many := dist.Finite{}
	ring := markov.Chain{}
	for i := range 20 {
		many.Values, many.Probs = append(many.Values, float64(i)/9), append(many.Probs, 0.05)
		row := make([]float64, 20)
		row[(i+1)%20], row[(i+7)%20], row[i] = 0.5, 0.25, 0.25
		ring.Values, ring.P = append(ring.Values, float64(i)/9), append(ring.P, row)
	}
	pair := markov.Chain{Values: []float64{0.5, 2}, P: [][]float64{{0.75, 0.25}, {0.5, 0.5}}}
	claims := map[string]model.Amounts{
		"exponential":          exponential,
		"uniform":              dist.Uniform{Min: 0.25, Max: 2},
		"gamma below 1":        dist.Gamma{Shape: 0.5, Rate: 0.5},
		"gamma of whole shape": dist.Gamma{Shape: 3, Rate: 3},
		"gamma":                dist.Gamma{Shape: 7.5, Rate: 7},
		"Weibull":              dist.Weibull{Shape: 0.7, Scale: 0.8},
		"Pareto":               dist.Pareto{Shape: 2.5, Scale: 1.5},
		"lognormal":            dist.LogNormal{Mu: -0.5, Sigma: 1},
		"geometric":            dist.Geometric{P: 0.5},
		"zeta":                 dist.Zeta{S: 2.5},
		"phase-type":           dist.PhaseType{Start: []float64{0.5, 0.5}, Rates: [][]float64{{-2, 1}, {0.5, -1.5}}},
		"few values":           dist.Finite{Values: []float64{0, 1, 3}, Probs: []float64{0.5, 0.25, 0.25}},
		"many values":          many,
		"compound Poisson":     dist.CompoundPoisson{Rate: 2, Size: dist.Exponential{Rate: 2}},
		"compound of 30":       dist.CompoundPoisson{Rate: 30, Size: dist.LogNormal{Mu: -4.5, Sigma: 1.5}},
		"Poisson count":        dist.Adapt(distuv.Poisson{Lambda: 1}),
		"capped excess":        dist.Capped{Limit: 3, Size: dist.Excess{Deductible: 0.5, Size: dist.LogNormal{Sigma: 1}}},
		"thinned":              dist.Thinned{P: 0.25, Size: dist.Gamma{Shape: 2, Rate: 0.5}},
		"rare component":       dist.Mixture{Weights: []float64{0.99, 0.01}, Laws: []dist.Law{exponential, dist.Gamma{Shape: 9.5, Rate: 2}}},
		"adapted by quantile":  dist.Adapt(distuv.NewTriangle(0, 3, 0.5, nil)),
		"adapted by survival":  dist.Adapt(dist.SurvivalFunc(func(x float64) float64 { return math.Exp(-x * x / 1.5) })),
		"small chain":          pair,
		"large chain":          ring,
	}
	models := map[string]model.Model{
		"random premium":  model.Periodic{Premium: dist.Uniform{Min: 0.5, Max: 2}, Claims: exponential},
		"interest":        model.Periodic{Premium: pair, Claims: exponential, Interest: dist.Uniform{Max: 0.1}},
		"premium earning": model.Periodic{Premium: dist.Constant{Value: 1}, Claims: exponential, Interest: dist.Constant{Value: 0.05}, PremiumEarnsInterest: true},
		"autoregressive": model.Periodic{Premium: dist.Constant{Value: 1}, Claims: exponential,
			Interest: model.Autoregressive{Persistence: 0.5, Shock: dist.Exponential{Rate: 50}, Start: 0.1}},
		"gamma waits": model.Continuous{PremiumRate: 1.2, Claims: model.Flow{Waits: dist.Gamma{Shape: 2, Rate: 2}, Sizes: exponential}},
		"income":      model.Continuous{PremiumRate: 0.25, Claims: model.Poisson(1, pair), Income: model.Poisson(1, exponential)},
	}
	for name, sizes := range claims {
		models[name+" by period"] = model.Periodic{Premium: dist.Constant{Value: 1.125}, Claims: sizes}
		models[name+" at any time"] = model.Continuous{PremiumRate: 1.125, Claims: model.Poisson(1, sizes)}
	}
	return models
}

// The stored tallies never change: a job that was begun with one release must be able to go on with the next.
func TestSeedKeepsItsPaths(t *testing.T) {
	checkTallies(t, "testdata/seed-7.json", pinnedModels())
	checkTallies(t, "testdata/seed-7-plans.json", pinnedPlans())
}

func checkTallies(t *testing.T, file string, models map[string]model.Model) {
	tallies := map[string]montecarlo.Tally{}
	for name, m := range models {
		job, err := montecarlo.NewJob(m, []float64{0, 1, 4}, []float64{3, 40}, &montecarlo.Options{Seed: 7, Paths: 4096})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if tallies[name], err = job.Run(t.Context(), 0, 1); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
	}
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	var stored map[string]json.RawMessage
	if err := json.Unmarshal(data, &stored); err != nil || len(stored) != len(tallies) {
		t.Fatalf("%d stored tallies for %d models: %v", len(stored), len(tallies), err)
	}
	for name, tally := range tallies {
		if got, _ := json.Marshal(tally); string(got) != string(stored[name]) {
			t.Errorf("%s:\n got %s\nwant %s", name, got, stored[name])
		}
	}
}

func firstBlock(t *testing.T, claims model.Amounts, mean float64) string {
	job := testkit.Must(montecarlo.NewJob(perPeriod(mean*1.05, claims), []float64{0, mean / 10}, []float64{5}, &montecarlo.Options{Seed: 7, Paths: 4096}))
	return string(testkit.Must(json.Marshal(testkit.Must(job.Run(t.Context(), 0, 1)))))
}

// The fingerprint and the counts are those of the first release, which did not rebuild tails.
func TestARebuiltTailKeepsItsFingerprintAndPaths(t *testing.T) {
	tally := firstBlock(t, dist.Adapt(distuv.Binomial{N: 1000, P: 0.005}), 5)
	if !strings.Contains(tally, "4d84839f297d747eb1b6614eecc826eb") || !strings.Contains(tally, "[2610,2446]") {
		t.Errorf("got %s", tally)
	}
}

func TestAFingerprintDoesNotDependOnAlignment(t *testing.T) {
	const states = 40
	for seed := range uint64(20) {
		var tallies [2]string
		for offset := range tallies {
			random, chain := rand.New(rand.NewPCG(seed, 1)), markov.Chain{}
			for state := range states {
				row := make([]float64, states+2)[offset:][:states]
				for j := range row {
					row[j] = random.Float64()
				}
				chain.Values, chain.P = append(chain.Values, float64(state)), append(chain.P, row)
			}
			tallies[offset] = firstBlock(t, testkit.Must(chain.Normalize()), states/2)
		}
		if tallies[0] != tallies[1] {
			t.Errorf("one chain gives\n%s and\n%s", tallies[0], tallies[1])
		}
	}
}

// The fingerprints and counts are those of the first release, which drew every total claim by claim.
func TestOnlyALargeTotalHasNewPathsAndFingerprint(t *testing.T) {
	dice := dist.Finite{Values: []float64{1, 2, 3}, Probs: []float64{0.5, 0.25, 0.25}}
	for _, c := range []struct {
		claims              dist.Law
		fingerprint, ruined string
		kept                bool
	}{
		{dist.CompoundPoisson{Rate: 100, Size: unit}, "230ac60cbe734be0e4cf41d9412a16d5", "[1250]", true},
		{dist.CompoundPoisson{Rate: 101, Size: unit}, "9979c55b1757bb85d2e2140bce331155", "[1258]", false},
		{dist.CompoundPoisson{Rate: 5000, Size: dist.Constant{Value: 1}}, "38be87518aa598e41e5513045930992c", "[0]", true},
		{dist.Excess{Deductible: 1.5, Size: dist.CompoundPoisson{Rate: 2, Size: dice}}, "1675dcba42df40d9be6ea87c69aff742", "[2417]", true},
		{dist.CompoundPoisson{Rate: 2, Size: dist.CompoundPoisson{Rate: 3, Size: unit}}, "170acea43d06dd3d7c2c664962b326c1", "[2575]", true},
	} {
		premium := math.Round(11*testkit.Must(c.claims.Mean())) / 10
		job := testkit.Must(montecarlo.NewJob(perPeriod(premium, c.claims), []float64{0}, []float64{5}, &montecarlo.Options{Seed: 7, Paths: 4096}))
		tally := string(testkit.Must(json.Marshal(testkit.Must(job.Run(t.Context(), 0, 1)))))
		if strings.Contains(tally, c.fingerprint) != c.kept || strings.Contains(tally, c.ruined) != c.kept {
			t.Errorf("%#v: got %s", c.claims, tally)
		}
	}
}
