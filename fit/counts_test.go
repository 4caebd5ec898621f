package fit_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/internal/testkit"
)

// countLikelihood is the textbook log-likelihood of a negative binomial, at the logarithms of its Shape and Mu.
func countLikelihood(counts []int, exposures []float64, at float64) func([]float64) float64 {
	lgamma := func(x float64) float64 { value, _ := math.Lgamma(x); return value }
	return func(logs []float64) (sum float64) {
		for i, count := range counts {
			k, shape, mean := float64(count), math.Exp(logs[0]), math.Exp(logs[1])*exposures[i]/at
			sum += lgamma(k+shape) - lgamma(shape) - lgamma(k+1) - shape*math.Log1p(mean/shape) - k*math.Log1p(shape/mean)
		}
		return sum
	}
}

func TestFrequencyOfAGrowingBook(t *testing.T) {
	counts := []int{55, 42, 50, 77, 47, 79, 110, 89, 78, 134, 187, 118, 136, 225}
	exposures := []float64{859, 858, 1024, 1186, 1313, 1527, 1693, 1916, 1793, 2191, 2477, 2541, 2809, 3722}
	poisson := testkit.Must(fit.Frequency(t.Context(), fit.Poisson, counts, exposures, 2000))
	checkParameter(t, poisson.Parameters[0], 110.15477247288587, math.Sqrt(1427)*2000/floats.Sum(exposures))

	r := testkit.Must(fit.Frequency(t.Context(), fit.NegativeBinomial, counts, exposures, 2000))
	testkit.Near(t, "Mu", field(r.Law, "Mu"), 109.02297190626484, 1e-7)
	height, peak := countLikelihood(counts, exposures, 2000), []float64{math.Log(field(r.Law, "Shape")), math.Log(field(r.Law, "Mu"))}
	testkit.Near(t, "log-likelihood", r.LogLikelihood, height(peak), 1e-10)
	var curvature mat.SymDense
	var covariance mat.Dense
	fd.Hessian(&curvature, height, peak, &fd.Settings{Formula: fd.Central, Step: 1e-3})
	if err := covariance.Inverse(&curvature); err != nil {
		t.Fatal(err)
	}
	for i, p := range r.Parameters {
		testkit.Near(t, "standard error of "+p.Name, p.StdErr, p.Value*math.Sqrt(-covariance.At(i, i)), 1e-4)
	}

	floats.Scale(1e12, exposures)
	other := testkit.Must(fit.Frequency(t.Context(), fit.NegativeBinomial, append(counts, 0), append(exposures, 0), 4000e12))
	testkit.Near(t, "Mu at twice the exposure", field(other.Law, "Mu"), 2*field(r.Law, "Mu"), 1e-7)
	testkit.Near(t, "BIC with an empty period", other.BIC(), r.BIC(), 1e-10)
}

// The two large periods agree, which makes the Poisson limit a lesser peak. The small ones are far from it.
func TestFrequencyLooksBeyondThePoisson(t *testing.T) {
	counts, exposures := []int{10000, 10000, 0, 0, 45, 0, 60, 1}, []float64{1000, 1000, 1, 1, 1, 1, 1, 1}
	r := testkit.Must(fit.Frequency(t.Context(), fit.NegativeBinomial, counts, exposures, 1))
	height := countLikelihood(counts, exposures, 1)
	for logShape := -5.0; logShape < 12; logShape += 0.25 {
		for logMu := 1.0; logMu < 4; logMu += 0.1 {
			if rival := height([]float64{logShape, logMu}); rival > r.LogLikelihood {
				t.Fatalf("%v has %v, but the grid has %v", r, r.LogLikelihood, rival)
			}
		}
	}
	_, err := fit.Frequency(t.Context(), fit.NegativeBinomial, []int{10, 21, 39}, []float64{1, 2, 4}, 1)
	testkit.Refused(t, err, fit.ErrNoMaximum, "fit Poisson")
}

func TestFrequencyRefusesBadInput(t *testing.T) {
	for says, exposures := range map[string][]float64{
		"exposures has 1": {1}, "exposures[1] is 0": {1, 0}, "exposures[0] is -1": {-1, 1}, "exposures[1] is NaN": {1, math.NaN()}, "one unit": {1, 1e300},
	} {
		_, err := fit.Frequency(t.Context(), fit.NegativeBinomial, []int{3, 40}, exposures, 1)
		testkit.Refused(t, err, ruin.ErrInvalid, says)
	}
	_, err := fit.Frequency(t.Context(), fit.Poisson, []int{3}, []float64{1}, 0)
	testkit.Refused(t, err, ruin.ErrInvalid, "at is 0")
}
