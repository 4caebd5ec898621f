package accuracy_test

import (
	"errors"
	"math"
	"testing"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
)

func TestDerivedRequests(t *testing.T) {
	var usual accuracy.Request
	stated, err := accuracy.New(0x1p-20)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		request                accuracy.Request
		tolerance, aim, accept float64
	}{
		"the default":              {usual, 0, 1e-6, 1e-3},
		"the default, tightened":   {usual.Tightened(0.5), 0, 1e-6, 1e-3},
		"the default, loosened":    {usual.Loosened(1e-4), 0, 1e-4, 1e-3},
		"a tolerance":              {stated, 0x1p-20, 0x1p-20, 0x1p-20},
		"a tolerance, tightened":   {stated.Tightened(0.5), 0x1p-21, 0x1p-21, 0x1p-21},
		"a tolerance, accepting":   {stated.Accepting(0.5), 0x1p-20, 0x1p-20, 0.5},
		"loosened, then tightened": {stated.Loosened(0.01).Tightened(0.5), 0x1p-21, 0.01, 0.01},
	} {
		r := c.request
		if r.Tolerance() != c.tolerance || r.Aim() != c.aim || r.Accept() != c.accept {
			t.Errorf("%s: the tolerance is %g, the aim %g, and it accepts %g", name, r.Tolerance(), r.Aim(), r.Accept())
		}
		if r.Miss(c.accept) != nil || !errors.Is(r.Miss(1.01*c.accept), fault.ErrTolerance) {
			t.Errorf("%s: a miss does not start at %g", name, c.accept)
		}
	}
}

func TestBadTolerancesAreRefused(t *testing.T) {
	for _, tolerance := range []float64{-1e-9, 1, math.NaN(), math.Inf(1)} {
		if _, err := accuracy.New(tolerance); !errors.Is(err, fault.ErrInvalid) {
			t.Errorf("a tolerance of %v gives %v", tolerance, err)
		}
	}
}
