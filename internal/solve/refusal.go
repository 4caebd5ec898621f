package solve

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/risk"
)

// A refusal gathers why methods declined a question whose features they support.
type refusal struct {
	reasons  error
	tooLarge bool
	seen     []string
}

func (r *refusal) add(err error) {
	if errors.Is(err, method.ErrPass) || slices.Contains(r.seen, err.Error()) {
		return
	}
	if errors.Is(err, fault.ErrTooLarge) && !r.tooLarge { // this method covers the model, so that others do not is beside the point
		r.reasons, r.tooLarge = nil, true
	}
	r.reasons, r.seen = fault.Also(r.reasons, err), append(r.seen, err.Error())
}

// explain returns the reasons. If there are none, it names what the methods that come nearest do not cover.
func (r *refusal) explain(l List, uses risk.Features) error {
	if r.reasons != nil {
		return r.reasons
	}
	lacks, fewest := map[risk.Features]bool{}, math.MaxInt
	for _, m := range slices.Backward(l) { // the most general come last
		missing := uses &^ m.Supports()
		count := bits.OnesCount64(uint64(missing))
		if count == 0 || count > fewest || lacks[missing] {
			continue
		}
		if count < fewest {
			r.reasons, fewest = nil, count
		}
		remedy := "use another method, or let package ruin choose one"
		if uses.Has(risk.InfiniteHorizon) {
			remedy = "use a finite horizon, or another method"
		}
		lacks[missing], r.reasons = true, fault.Also(r.reasons, fmt.Errorf("%w; %s", uses.Within(m.Supports(), m.Name()), remedy))
	}
	return fault.First(r.reasons, method.ErrPass)
}
