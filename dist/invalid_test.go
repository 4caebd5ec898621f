package dist_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
)

func TestInvalidLawsNameTheCause(t *testing.T) {
	for want, law := range map[string]dist.Law{
		"Exponential.Rate is -1":              dist.Exponential{Rate: -1},
		"Constant.Value is +Inf":              dist.Constant{Value: inf},
		"Gamma.Shape is 0":                    dist.Gamma{Rate: 1},
		"Thinned.Size: LogNormal.Sigma is Na": dist.Thinned{P: 0.5, Size: dist.LogNormal{Sigma: math.NaN()}},
		"Thinned.P is 1.5":                    dist.Thinned{P: 1.5, Size: unit},
		"Capped.Size is nil":                  dist.Capped{Limit: 1},
		"Scaled.Size is nil":                  dist.Scaled{Factor: 1, Size: (*dist.Gamma)(nil)},
		"Uniform.Max is 1":                    dist.Uniform{Min: 2, Max: 1},
		"ParetoI.Min is 0":                    dist.ParetoI{Shape: 2},
		"GPD.Shape is NaN":                    dist.GPD{Shape: math.NaN(), Scale: 1},
		"Burr.Shape2 is 0":                    dist.Burr{Shape1: 1, Scale: 1},
		"LogLogistic.Scale is 0":              dist.LogLogistic{Shape: 2},
		"InverseGaussian.Shape/Mu is 1e-09":   dist.InverseGaussian{Mu: 1e9, Shape: 1},
		"Beta.Shape2 is 0":                    dist.Beta{Shape1: 1},
		"Truncated.Max is 0":                  dist.Truncated{Min: 1, Size: unit},
		"Truncated.Size all but never":        dist.Truncated{Min: 1, Max: 2, Size: dist.Constant{Value: 1}},
		"Spliced.Body all but never":          dist.Spliced{Threshold: 1, TailProb: 0.1, Body: dist.ParetoI{Shape: 2, Min: 3}, Tail: unit},
		"Spliced.Tail is nil":                 dist.Spliced{Threshold: 1, Body: unit},
		"Zeta.S is 1":                         dist.Zeta{S: 1},
		"Binomial.N is -1":                    dist.Binomial{N: -1, P: 0.5},
		"Binomial.P is 1.5":                   dist.Binomial{N: 3, P: 1.5},
		"NegativeBinomial.Shape is 0":         dist.NegativeBinomial{Mu: 3},
		"ZeroModified.P0 is -0.1":             dist.ZeroModified{P0: -0.1, Count: dist.Poisson{Rate: 1}},
		"ZeroModified.Count is all but":       dist.ZeroModified{P0: 0.5, Count: dist.Poisson{}},
		"ZeroModified.Count is a dist.Expo":   dist.ZeroModified{P0: 0.5, Count: unit},
		"Compound.Count is a dist.Constant":   dist.Compound{Count: dist.Constant{Value: 2.5}, Size: unit},
		"Compound.Count is a dist.Scaled":     dist.Compound{Count: dist.Scaled{Factor: 0.5, Size: dist.Poisson{Rate: 1}}, Size: unit},
		"Compound.Count is nil":               dist.Compound{Size: unit},
		"Compound.Size is nil":                dist.Compound{Count: dist.Poisson{Rate: 1}},
		"Sum.Laws is empty":                   dist.Sum{},
		"Sum.Laws[1] is nil":                  dist.Sum{Laws: []dist.Law{unit, nil}},
		"Geometric.P is 0":                    dist.Geometric{},
		"Finite.Values[1] is -3":              dist.Finite{Values: []float64{1, -3}, Probs: []float64{0.5, 0.5}},
		"2 Values and 1 Probs":                dist.Finite{Values: []float64{1, 2}, Probs: []float64{1}},
		"Mixture.Weights sums to 0.75":        dist.Mixture{Weights: []float64{0.25, 0.5}, Laws: []dist.Law{unit, unit}},
		"Empirical sample is empty":           dist.Empirical(nil),
		"Shifted.By is -1":                    dist.Shifted{By: -1, Size: unit},
		"another unit":                        dist.Scaled{Factor: 1e200, Size: unit},
		"Finite has a scale outside":          dist.Finite{Values: []float64{0, 5e-324}, Probs: []float64{0.5, 0.5}},
		"Capped has a scale outside":          dist.Capped{Limit: 1e-300, Size: unit},
		"row 0 sums to 1":                     dist.PhaseType{Start: []float64{1, 0}, Rates: [][]float64{{-1, 2}, {0, -1}}},
		"exit from phase 0":                   dist.PhaseType{Start: []float64{1, 0}, Rates: [][]float64{{-1, 1}, {1, -1}}},
		"row 1 has 1 entries":                 dist.PhaseType{Start: []float64{1, 0}, Rates: [][]float64{{-1, 1}, {-1}}},
		"no negative value":                   dist.Adapt(distuv.Normal{Mu: 1, Sigma: 1}),
		"argument of Adapt is nil":            dist.Adapt(nil),
	} {
		t.Run(want, func(t *testing.T) {
			_, meanErr := law.Mean()
			_, sampleErr := law.Sample(1, 1)
			for _, err := range []error{law.Validate(), meanErr, sampleErr} {
				testkit.Refused(t, err, fault.ErrInvalid, want)
			}
		})
	}
}

func TestInvalidArguments(t *testing.T) {
	_, err := unit.Quantile(1.5)
	testkit.Refused(t, err, fault.ErrInvalid, "p is 1.5")
	_, err = unit.CDF(math.NaN())
	testkit.Refused(t, err, fault.ErrInvalid, "x is NaN")
	_, err = unit.StopLoss(math.NaN())
	testkit.Refused(t, err, fault.ErrInvalid, "retention is NaN")
	_, err = dist.Constant{Value: 2}.Skewness()
	testkit.Refused(t, err, fault.ErrInvalid, "variance of 0")
	_, err = dist.Pareto{Shape: 2, Scale: 1}.Skewness()
	testkit.Refused(t, err, fault.ErrInvalid, "variance of +Inf")
	_, err = dist.ExpectedValuePremium(dist.Pareto{Shape: 1, Scale: 1}, 0.1)
	testkit.Refused(t, err, fault.ErrInvalid, "infinite")
	_, err = dist.Discretize(t.Context(), unit, 0, 5, dist.Up)
	testkit.Refused(t, err, fault.ErrInvalid, "step is 0")
}

func TestLimits(t *testing.T) {
	cyclic := dist.Mixture{Weights: []float64{1}, Laws: make([]dist.Law, 1)}
	cyclic.Laws[0] = cyclic
	var doubling dist.Law = unit
	for range 40 {
		doubling = dist.Mixture{Weights: []float64{0.5, 0.5}, Laws: []dist.Law{doubling, doubling}}
	}
	_, sampleErr := dist.CompoundPoisson{Rate: 100, Size: unit}.Sample(50_000_000, 1)
	_, pointsErr := dist.Discretize(t.Context(), unit, 1, 1<<30, dist.Up)
	var nested dist.Law = unit
	for range 5 {
		nested = dist.CompoundPoisson{Rate: 1, Size: nested}
	}
	for _, err := range []error{cyclic.Validate(), nested.Validate(), doubling.Validate(), sampleErr, pointsErr} {
		testkit.Refused(t, err, fault.ErrTooLarge, "limit")
	}
}

func TestLimitsOfTotalsNameTheField(t *testing.T) {
	for field, law := range map[string]dist.Law{
		"Poisson.Rate is 2e+09":         dist.Poisson{Rate: 2e9},
		"NegativeBinomial.Mu is 1e+10":  dist.NegativeBinomial{Shape: 1, Mu: 1e10},
		"CompoundPoisson.Rate is 2e+09": dist.CompoundPoisson{Rate: 2e9, Size: unit},
		"Compound.Count":                dist.Compound{Count: dist.Binomial{N: 2e9, P: 0.9}, Size: unit},
		"ZeroModified.Count":            dist.ZeroModified{Count: dist.Geometric{P: 1e-12}},
		"Sum.Laws":                      dist.Sum{Laws: slices.Repeat([]dist.Law{unit}, 1001)},
	} {
		testkit.Refused(t, law.Validate(), fault.ErrTooLarge, field, "limit")
	}
}

func TestPreparedLawsShareNoMemory(t *testing.T) {
	values := []float64{1, 3}
	empirical, prepared := dist.Empirical(values), testkit.Must(dist.Prepare(dist.Finite{Values: values, Probs: []float64{0.5, 0.5}}))
	values[0] = 100
	testkit.Near(t, "empirical mean", testkit.Must(empirical.Mean()), 2, 0)
	testkit.Near(t, "prepared mean", testkit.Must(prepared.Mean()), 2, 0)
}
