package dist

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
)

// ExpectedValuePremium returns (1 + loading) × E[outgo]: a loading of 0.1 charges 10% above the mean.
//
// It loads the mean of exactly the law that it is given. For Thinned{P, Size} that is the expected outgo,
// P × E[Size]; to load the size of a claim instead, pass Size. For a premium rate, multiply by the rate of claims.
func ExpectedValuePremium(outgo Law, loading float64) (float64, error) {
	mean, err := mean(outgo)
	if err := fault.First(err, within("loading", loading, -1, 1e12)); err != nil {
		return 0, err
	}
	if math.IsInf(mean, 1) {
		return 0, fault.Invalidf("the mean of %T is infinite, so no premium covers it; limit the claims with Capped", outgo)
	}
	return (1 + loading) * mean, nil
}
