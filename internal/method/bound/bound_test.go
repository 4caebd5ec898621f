package bound_test

import (
	"context"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/bound"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// The values of the bounds are tested through package lundberg.

const unknownFeature risk.Features = 1 << 63

func compile(premium float64) risk.Model {
	return testkit.Must(risk.Compile(context.Background(), model.Periodic{Premium: dist.Constant{Value: premium}, Claims: dist.Uniform{Max: 2}}))
}

func errorOf[T any](_ T, err error) error { return err }

func TestEveryFormulaDeclinesAnUnknownFeature(t *testing.T) {
	for name, formula := range map[string]func(*bound.Problem) error{
		"Least":             func(p *bound.Problem) error { return errorOf(p.Least()) },
		"Exponential":       func(p *bound.Problem) error { return errorOf(p.Exponential()) },
		"Martingale":        func(p *bound.Problem) error { return errorOf(p.Martingale()) },
		"Overshoot":         func(p *bound.Problem) error { return errorOf(p.Overshoot()) },
		"OvershootWeight":   func(p *bound.Problem) error { return errorOf(p.OvershootWeight()) },
		"Inductive":         func(p *bound.Problem) error { return errorOf(p.Inductive()) },
		"StateCoefficients": func(p *bound.Problem) error { return errorOf(p.StateCoefficients()) },
		"Horizon":           func(p *bound.Problem) error { return errorOf(p.Horizon(10)) },
		"CramerLundberg":    func(p *bound.Problem) error { return errorOf(p.CramerLundberg()) },
	} {
		t.Run(name, func(t *testing.T) {
			p := bound.New(compile(1.2), 3)
			if err := formula(p); err != nil {
				t.Fatal(err)
			}
			p.Features |= unknownFeature // the coefficient does not see it, so the formula's own list must refuse
			testkit.Refused(t, formula(p), fault.ErrUnsupported, unknownFeature.String())
		})
	}
}

func TestShortcutsAndTheCoefficientDeclineAnUnknownFeature(t *testing.T) {
	for premium, want := range map[float64]float64{2: 0, 0.5: 1} {
		m := compile(premium)
		testkit.Near(t, "the shortcut", testkit.Must(bound.New(m, 3).Least()), want, 0)
		m.Features |= unknownFeature
		testkit.Refused(t, errorOf(bound.New(m, 3).Least()), fault.ErrUnsupported, unknownFeature.String())
		testkit.Refused(t, errorOf(bound.New(m, 3).Coefficient()), fault.ErrUnsupported, unknownFeature.String())
	}
}
