package arbitrary

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/dist"
)

// EveryLaw has each kind of law, alone and nested, all of the order of 1 and with a finite fourth moment.
// A line here puts a law through the standard tests of dist, the samplers and montecarlo.
func EveryLaw() map[string]dist.Law {
	unit := dist.Exponential{Rate: 1}
	erlang := dist.PhaseType{Start: []float64{1, 0, 0}, Rates: [][]float64{{-2, 2, 0}, {0, -2, 2}, {0, 0, -2}}}
	dice := dist.Finite{Values: []float64{3, 1, 2, 1}, Probs: []float64{0.25, 0.25, 0.25, 0.25}}
	return map[string]dist.Law{
		"constant":            dist.Constant{Value: 2.5},
		"exponential":         dist.Exponential{Rate: 0.5},
		"gamma":               dist.Gamma{Shape: 2.5, Rate: 2},
		"singular gamma":      dist.Gamma{Shape: 0.4, Rate: 0.5},
		"lognormal":           dist.LogNormal{Mu: 0.2, Sigma: 0.5},
		"weibull":             dist.Weibull{Shape: 2, Scale: 1.5},
		"heavy weibull":       dist.Weibull{Shape: 0.7, Scale: 0.5},
		"uniform":             dist.Uniform{Min: 0.5, Max: 2},
		"pareto":              dist.Pareto{Shape: 9, Scale: 8},
		"Pareto I":            dist.ParetoI{Shape: 10, Min: 1},
		"GPD":                 dist.GPD{Shape: -0.3, Scale: 1.2},
		"Burr":                dist.Burr{Shape1: 4, Shape2: 2.5, Scale: 2},
		"log-logistic":        dist.LogLogistic{Shape: 10, Scale: 1},
		"inverse Gaussian":    dist.InverseGaussian{Mu: 1.2, Shape: 3},
		"beta":                dist.Beta{Shape1: 2.5, Shape2: 2},
		"truncated":           dist.Truncated{Min: 1.2, Max: 4, Size: dist.LogNormal{Sigma: 0.8}},
		"spliced":             dist.Spliced{Threshold: 2, TailProb: 0.2, Body: dice, Tail: dist.GPD{Shape: 0.1, Scale: 0.5}},
		"geometric":           dist.Geometric{P: 0.4},
		"zeta":                dist.Zeta{S: 7},
		"finite":              dice,
		"empirical":           dist.Empirical([]float64{0.3, 1.7, 0.3, 4.1}),
		"phase-type":          dist.PhaseType{Start: []float64{0.6, 0.2, 0.1}, Rates: [][]float64{{-2, 1, 0.5}, {0.3, -1, 0.2}, {1, 0, -4}}},
		"thinned":             dist.Thinned{P: 0.3, Size: unit},
		"mixture":             dist.Mixture{Weights: []float64{0.4, 0.6}, Laws: []dist.Law{dice, erlang}},
		"scaled":              dist.Scaled{Factor: 0.3, Size: dist.Geometric{P: 0.2}},
		"shifted":             dist.Shifted{By: 1, Size: unit},
		"capped":              dist.Capped{Limit: 3, Size: dist.Pareto{Shape: 0.8, Scale: 1}},
		"capped zeta":         dist.Capped{Limit: 6.5, Size: dist.Zeta{S: 1.5}},
		"layer":               dist.Capped{Limit: 2, Size: dist.Excess{Deductible: 0.5, Size: dist.LogNormal{Sigma: 1}}},
		"excess geometric":    dist.Excess{Deductible: 1.5, Size: dist.Geometric{P: 0.4}},
		"excess phase-type":   dist.Excess{Deductible: 0.7, Size: erlang},
		"excess Pareto":       dist.Excess{Deductible: 0.7, Size: dist.Pareto{Shape: 9, Scale: 8}},
		"excess zeta":         dist.Excess{Deductible: 0.5, Size: dist.Zeta{S: 6}},
		"excess compound":     dist.Excess{Deductible: 1.5, Size: dist.CompoundPoisson{Rate: 2, Size: dice}},
		"compound":            dist.CompoundPoisson{Rate: 2, Size: dice},
		"Poisson":             dist.Poisson{Rate: 1.7},
		"binomial":            dist.Binomial{N: 7, P: 0.25},
		"negative binomial":   dist.NegativeBinomial{Shape: 2.5, Mu: 1.5},
		"zero-modified":       dist.ZeroModified{P0: 0.4, Count: dist.Poisson{Rate: 2}},
		"dispersed total":     dist.Compound{Count: dist.NegativeBinomial{Shape: 3, Mu: 2}, Size: dist.Capped{Limit: 2, Size: unit}},
		"sum":                 dist.Sum{Laws: []dist.Law{dice, dist.Compound{Count: dist.Binomial{N: 3, P: 0.2}, Size: erlang}}},
		"net":                 dist.Net{Count: dist.Poisson{Rate: 2}, Size: dist.Gamma{Shape: 2, Rate: 2}, Layers: []dist.Layer{{Attachment: 1, Limit: 1, Price: 0.3}}},
		"net of annual terms": dist.Net{Count: dist.Binomial{N: 4, P: 0.3}, Size: dice, Layers: []dist.Layer{{Attachment: 1, Limit: 1, AggregateLimit: 2, Reinstatement: 0.5}}},
		"stop-loss":           dist.Net{Size: dist.LogNormal{Sigma: 0.5}, Layers: []dist.Layer{{Attachment: 1.2, Limit: 0.5}}},
		"ceded":               dist.Ceded{Count: dist.Poisson{Rate: 2}, Size: dice, Layer: dist.Layer{Attachment: 1, Limit: 2, AggregateDeductible: 1, AggregateLimit: 6}},
		"dependent":           dist.Dependent{Laws: []dist.Law{dice, dist.Thinned{P: 0.3, Size: dist.Constant{Value: 1.5}}}, Copula: copula.Gumbel{Theta: 1.5}},
		"events":              dist.Events{Table: []dist.Event{{Rate: 0.5, Mean: 1, StdDev: 0.6, Max: 5}, {Rate: 0.3, Mean: 2}, {Rate: 0.2, Mean: 1, StdDev: 3, Max: 4}}},
		"many events":         manyEvents(),
		"largest":             dist.Largest{Count: dist.Poisson{Rate: 2}, Size: dist.Capped{Limit: 3, Size: unit}},
		"adapted":             dist.Adapt(distuv.Beta{Alpha: 2, Beta: 3}),
		"adapted binomial":    dist.Adapt(distuv.Binomial{N: 6, P: 0.3}),
		"own":                 dist.Adapt(dist.SurvivalFunc(func(x float64) float64 { return math.Erfc(x / math.Sqrt2) })),
	}
}

// manyEvents has enough uncertain losses to be read from a table.
func manyEvents() (events dist.Events) {
	for i := 1.0; i <= 20; i++ {
		events.Table = append(events.Table, dist.Event{Rate: 1 / i, Mean: 0.2 * i, StdDev: 0.1 * i, Max: 3 + 0.5*i})
	}
	return events
}

// EventTable returns a synthetic table with the given total rate. Its mean losses run from 0.1m to 200m, and the larger are the rarer.
func EventTable(events int, rate float64) dist.Events {
	random, table, sum := rand.New(rand.NewPCG(1, uint64(events))), make([]dist.Event, events), 0.0
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	for i := range table {
		mean := between(1e5, 2e8)
		table[i] = dist.Event{Rate: between(1, 5) / math.Pow(mean, 0.7), Mean: mean, StdDev: between(0.3, 1.5) * mean, Max: between(8, 200) * mean}
		sum += table[i].Rate
	}
	for i := range table {
		table[i].Rate *= rate / sum
	}
	return dist.Events{Table: table}
}
