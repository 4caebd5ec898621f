package lundberg

import (
	"errors"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/bound"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk/tilt"
	"github.com/goruin/ruin/model"
)

// ErrNoCoefficient is matched, under [errors.Is], by every error for a valid model that has no adjustment coefficient.
var ErrNoCoefficient = tilt.ErrNoCoefficient

// The reasons for [ErrNoCoefficient]. Each such error matches exactly one of them too.
var (
	// ErrHeavyTail means that ruin falls more slowly than any exponential, as it does for Pareto or lognormal claims
	// and under a [model.Return] that can be below 1. See [Power].
	ErrHeavyTail = tilt.ErrHeavyTail
	// ErrNoProfit means that mean premiums do not exceed mean claims, or that dividends or poor returns take the profit away.
	ErrNoProfit = tilt.ErrNoProfit
	// ErrNoRuin means that ruin cannot happen from any capital.
	ErrNoRuin = tilt.ErrNoRuin
	// ErrBoundedLoss means that claims can never get far ahead of premiums, so that only small capitals can be ruined.
	// An example is a chain in which every large claim is followed by a small one.
	ErrBoundedLoss = tilt.ErrBoundedLoss
	// ErrNoRoot means that the claims' moment generating function ends before the equation has a root,
	// as it can for inverse Gaussian claims.
	ErrNoRoot = tilt.ErrNoRoot
)

// Coefficient returns the adjustment coefficient of the model without its interest, per unit of money.
//
// It is the R > 0 with E e^{R(Y − X)} = 1, where Y is a claim and X the premium of one period or one wait.
// For chains, R makes the Perron root of the tilted matrix [p_ij q_rs e^{R(y_s − x_j)}] equal 1,
// over the states that can be reached. With an income flow, it makes the growth rates of the two flows and the premium cancel.
// A [model.Diffusion] adds Volatility² R²/2 to those rates.
//
// For regimes and plans the matrix is [p_ij E e^{R(Y_j − X_j)}]. A plan so has the coefficient of its last period or, with Repeat,
// of a whole round. If an earlier period's claims have a tail that falls at a lower rate, R is that rate.
// There is none with [model.Dividends], or with a [model.Return] that can be below 1.
//
// Its relative error is about 1e-15 over the loading, which is what rounding the premium would cause.
func Coefficient(m model.Model) (float64, error) {
	return evaluate(m, 0, (*bound.Problem).Coefficient)
}

// StateCoefficients returns an adjustment coefficient for each pair of states, indexed by premium state and then
// claim state. A law has one state. Entry [i][r] is the R > 0 with
//
//	E[e^{R(Y − X)} | i, r] = 1, or E[e^{R(Y − X(1+I))} | i, r] = 1 if the premium earns interest,
//
// for the premium X and claim Y that follow those states. Interest that is a chain counts in its least
// favourable state, and autoregressive interest as its shock alone. A continuous model is seen at its claims,
// and must have no income flow. Regimes and plans are refused as unsupported.
//
// Every pair needs a net profit and a chance of a loss. The error names the first pair that lacks one,
// and matches [ErrNoCoefficient]. [Coefficient] needs a profit only in the long run.
func StateCoefficients(m model.Model) ([][]float64, error) {
	return evaluate(m, 0, (*bound.Problem).StateCoefficients)
}

// BestRetention returns the retention at which the model, net of the treaty, has its greatest adjustment coefficient,
// and that coefficient. It makes ultimate ruin least likely from a large capital. The retention is found to about 1e-6 of its size.
//
// If the insurer can cede so much that ruin cannot happen, as when the reinsurer's loading is no more than its own,
// the coefficient has no greatest value, and the error matches [ErrNoRuin].
func BestRetention(m model.Model, treaty model.Treaty) (retention, coefficient float64, err error) {
	if err := fault.Missing("the treaty", treaty, "a model.QuotaShare or a model.ExcessOfLoss"); err != nil {
		return 0, 0, err
	}
	least, most, err := treaty.Range(m)
	if err != nil {
		return 0, 0, err
	}
	at := func(retention float64) (float64, error) {
		net, err := treaty.Net(m, retention)
		if err != nil {
			return 0, err
		}
		return Coefficient(net)
	}
	// The least retention that can be paid for is of the claims' own size, however far their tail takes the greatest.
	// Past the first profit the coefficient is positive all the way, so that a coarse scan cannot miss its peak.
	scale := 16 * least
	retention = numeric.Lowest(func(retention float64) float64 {
		coefficient, err := at(retention)
		if errors.Is(err, ErrNoRuin) || errors.Is(err, ErrBoundedLoss) {
			return math.Inf(-1)
		}
		return -coefficient // 0 where there is none
	}, least, most, scale, 1e-6)
	if coefficient, err = at(retention); err != nil {
		return 0, 0, err
	}
	return retention, coefficient, nil
}
