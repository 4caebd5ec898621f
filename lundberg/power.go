package lundberg

import (
	"github.com/goruin/ruin/internal/method/bound"
	"github.com/goruin/ruin/model"
)

// Power returns the β for which ultimate ruin falls as capital^−β when the capital is large. It is the least of:
//
//   - under a [model.Return] that can be below 1, the β > 0 with E Factor^−β = 1. For regimes and plans, it makes
//     the Perron root of [p_ij E Factor_j^−β] equal 1. If those means cease to be finite first, it is the power at which they do.
//   - the index α of claims whose tail falls as x^−α, or α − 1 where the surplus earns no interest in the long run.
//
// It is +Inf if neither applies: ruin then falls faster than any power, as it does where there is a [Coefficient].
//
// If no capital makes ruin unlikely, the error matches [ErrNoProfit]. That is so where E log Factor is 0 or less, under
// [model.Dividends], and with neither interest nor a net profit. A heavy tail from dist.Adapt has no known index,
// and is refused as unsupported, as is an income flow. So are rounds of periods whose returns exactly cancel,
// or whose claims are too limited to ruin a large capital.
func Power(m model.Model) (float64, error) {
	return evaluate(m, 0, (*bound.Problem).Power)
}
