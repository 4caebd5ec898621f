package solve

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/scale"
	"github.com/goruin/ruin/model"
)

// Scale checks a discount and a capital, and returns the model's scale function.
func (p Problem) Scale(ctx context.Context, discount, capital float64) (*scale.Function, error) {
	if err := fault.First(fault.NonNegative("discount", discount), fault.NonNegative("capital", capital), ctx.Err()); err != nil {
		return nil, err
	}
	if p.Method != Any {
		return nil, fault.Unsupportedf("the answer is computed from the scale function, and is not simulated; use the Method Auto")
	}
	return scale.New(p.Compiled, discount, p.Accuracy)
}

// GerberShiu returns the expected discounted penalty at ruin.
func (p Problem) GerberShiu(ctx context.Context, penalty func(before, deficit float64) float64, discount, capital float64) (model.Estimate, error) {
	f, err := p.Scale(ctx, discount, capital)
	if err := fault.First(fault.Missing("penalty", penalty, "a function of the surplus before ruin and of the deficit"), err); err != nil {
		return model.Estimate{}, err
	}
	return f.GerberShiu(ctx, penalty, capital)
}
