package dist_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
)

// The values that are not plain formulas come from mpmath at 450 digits.
func TestSeveritiesKeepBothTails(t *testing.T) {
	for _, c := range []struct {
		law  dist.Law
		x    float64
		want [4]float64
	}{
		{dist.Burr{Shape1: 1.5, Shape2: 2.2, Scale: 1}, 1e-09, [4]float64{1, 2.37733978869166e-20, 1e-09, 0.975062234362278}},
		{dist.Burr{Shape1: 1.5, Shape2: 2.2, Scale: 1}, 1000000.0, [4]float64{1.58489319246096e-20, 1, 0.975062235362271, 6.89083996722187e-15}},
		{dist.Burr{Shape1: 1.5, Shape2: 2.2, Scale: 1}, 1e+60, [4]float64{9.99999999999963e-199, 1, 0.975062235362278, 4.34782608695636e-139}},
		{dist.Burr{Shape1: 0.03125, Shape2: 50, Scale: 1}, 10000000000.0, [4]float64{2.37137370566166e-16, 1, 2.77676856805805, 4.21577547673183e-06}},
		{dist.Burr{Shape1: 0.25, Shape2: 3, Scale: 1}, 1000000000.0, [4]float64{1.77827941003892e-07, 0.999999822172059, 708.19201926725, inf}},
		{dist.Burr{Shape1: 300, Shape2: 0.7, Scale: 1}, 0.5, [4]float64{3.17751810114982e-63, 1, 0.000368252013862865, 1.99969695313123e-65}},
		{dist.LogLogistic{Shape: 0.7, Scale: 1}, 40, [4]float64{0.0702918004272696, 0.92970819957273, 6.03403811574888, inf}},
		{dist.InverseGaussian{Mu: 1, Shape: 2}, 0.01, [4]float64{1, 1.52798925675957e-44, 0.01, 0.99}},
		{dist.InverseGaussian{Mu: 1, Shape: 2}, 1.5, [4]float64{0.175592043794863, 0.824407956205137, 0.875277247836384, 0.124722752163616}},
		{dist.InverseGaussian{Mu: 1, Shape: 2}, 500, [4]float64{2.64333893205953e-221, 1, 1, 2.63547431232384e-221}},
		{dist.InverseGaussian{Mu: 1, Shape: 1e-05}, 0.3, [4]float64{0.00459661594351241, 0.995403384056488, 0.00275099744292278, 0.997249002557077}},
		{dist.InverseGaussian{Mu: 1, Shape: 1e-05}, 10000000.0, [4]float64{1.49492700011238e-30, 1, 1, 2.90588445012176e-25}},
		{dist.InverseGaussian{Mu: 1, Shape: 1000000.0}, 1.02, [4]float64{1.38984548621565e-87, 1, 1, 7.12251677135042e-92}},
		{dist.Beta{Shape1: 1.5, Shape2: 6}, 1e-12, [4]float64{1, 1.17304687499648e-17, 1e-12, 0.199999999999}},
		{dist.Beta{Shape1: 1.5, Shape2: 6}, 0.999999999, [4]float64{2.93261668860273e-54, 1, 0.2, 4.18945229402824e-64}},
		{dist.Beta{Shape1: 0.2, Shape2: 0.3}, 0.7, [4]float64{0.319550108583079, 0.680449891416921, 0.328382551510933, 0.0716174484890671}},
		{dist.Beta{Shape1: 2, Shape2: 500}, 0.45, [4]float64{3.4312565139742e-128, 1, 0.00398406374501992, 3.77597905519232e-131}},
		{dist.GPD{Shape: 0.4, Scale: 1}, 1e+30, [4]float64{9.88211768802628e-75, 1, 1.66666666666667, 6.58807845868419e-45}},
		{dist.GPD{Shape: 1e-10, Scale: 1}, 30, [4]float64{9.35762338993322e-14, 0.999999999999906, 1.00000000009991, 9.35762341894185e-14}},
		{dist.GPD{Shape: -1e-10, Scale: 1}, 30, [4]float64{9.35762254774715e-14, 0.999999999999906, 0.999999999899906, 9.35762251873852e-14}},
		{dist.GPD{Shape: -0.25, Scale: 1}, 3.9999, [4]float64{3.90625000003297e-19, 1, 0.8, 7.81250000008243e-24}},
		{dist.GPD{Shape: -2, Scale: 1}, 0.4, [4]float64{0.447213595499958, 0.552786404500042, 0.303519093633336, 0.0298142396999972}},
		{dist.GPD{Scale: 2}, 2, [4]float64{1 / math.E, 1 - 1/math.E, 2 - 2/math.E, 2 / math.E}},
		{dist.ParetoI{Shape: 2, Min: 3}, 30, [4]float64{0.01, 0.99, 5.7, 0.3}},
		{dist.Truncated{Min: 1, Max: 3, Size: dist.Finite{Values: []float64{1, 2, 3, 4}, Probs: []float64{0.1, 0.1, 0.3, 0.5}}}, 2, [4]float64{0.75, 0.25, 2, 0.75}},
		{dist.Spliced{Threshold: 2, TailProb: 0.2, Body: dist.Empirical([]float64{0, 2, 9}), Tail: unit}, 1, [4]float64{0.6, 0.4, 0.6, 0.8}},
	} {
		for i, f := range []func(float64) (float64, error){c.law.Survival, c.law.CDF, c.law.LimitedMean, c.law.StopLoss} {
			name := fmt.Sprintf("%s of %#v at %v", []string{"Survival", "CDF", "LimitedMean", "StopLoss"}[i], c.law, c.x)
			t.Run("", func(t *testing.T) { testkit.Near(t, name, testkit.Must(f(c.x)), c.want[i], 1e-11) })
		}
	}
}

// With 100,000 claims, the first correction to the normal law leaves an error near 1e-5.
func TestSeveritiesInALargeBook(t *testing.T) {
	losses := dist.Empirical(testkit.Must(dist.LogNormal{Sigma: 1}.Sample(2000, 1)))
	for _, size := range []dist.Law{
		dist.Spliced{Threshold: 4, TailProb: 0.08, Body: losses, Tail: dist.GPD{Shape: 0.15, Scale: 2}},
		dist.Truncated{Min: 2, Max: 50, Size: dist.Burr{Shape1: 0.4, Shape2: 2, Scale: 1}},
		dist.Burr{Shape1: 4, Shape2: 1.5, Scale: 1}, dist.GPD{Shape: -0.2, Scale: 1},
		dist.InverseGaussian{Mu: 1, Shape: 0.5}, dist.Beta{Shape1: 0.5, Shape2: 0.7},
	} {
		book := testkit.Must(dist.Prepare(dist.Compound{Count: dist.Poisson{Rate: 1e5}, Size: size}))
		const z = 2
		x := testkit.Must(book.Mean()) + z*math.Sqrt(testkit.Must(book.Variance()))
		want := math.Erfc(z/math.Sqrt2)/2 + testkit.Must(book.Skewness())/6*(z*z-1)*math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)
		testkit.Near(t, fmt.Sprintf("the tail of a book of %T", size), testkit.Must(book.Survival(x)), want, 3e-4)
	}
}
