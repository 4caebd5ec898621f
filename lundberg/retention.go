package lundberg

import (
	"errors"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/model"
)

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
