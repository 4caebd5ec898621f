package refine_test

import (
	"context"
	"math"
	"testing"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/testkit"
)

func TestExtrapolationIsHonestAtAnyOrder(t *testing.T) {
	for name, c := range map[string]struct {
		err  func(h float64) float64
		most float64
	}{
		"even series":  {func(h float64) float64 { return math.Cos(h) - 1 }, 1e-9},
		"first order":  {func(h float64) float64 { return h }, 0.05},
		"broken order": {func(h float64) float64 { return h*h - math.Pow(h, 2.5) }, 1e-3},
	} {
		for _, limit := range []float64{1, 1e-250} {
			var levels []float64
			for h := 0.5; h > 0.005; h /= 2 {
				levels = append(levels, limit*(1+c.err(h)))
			}
			if value, err := refine.Extrapolate(levels); math.Abs(value-limit) > err || err > c.most*limit {
				t.Errorf("%s: %v ± %v, want %v", name, value, err, limit)
			}
		}
	}
}

func TestExtrapolationClaimsNothingWithoutEvidence(t *testing.T) {
	for _, levels := range [][]float64{{1, 1, 1}, {1e-10, 1e-100, 1e-250, 1e-320}} {
		if value, err := refine.Extrapolate(levels); value != levels[len(levels)-1] || !math.IsInf(err, 1) {
			t.Errorf("%v gives %v ± %v", levels, value, err)
		}
	}
}

func TestInterpolation(t *testing.T) {
	testkit.Near(t, "parabola", refine.Interpolate([]float64{0, 1, 4}, 1.5), 2.25, 1e-15)
	testkit.Near(t, "steep tail", refine.Interpolate([]float64{1, 1e-50, 1e-100}, 0.5), 1e-25, 1e-13)
}

// series reads 0.25 + h² + h⁴ at a cost of price/h, and brackets it within h.
type series struct {
	cell          refine.Cell
	price, finest float64
}

func (s *series) Cost(step float64) float64 { return s.price / step }
func (s *series) Jumps(float64) bool        { return false }

func (s *series) Resolves(float64) bool { return true }

func (s *series) Read(_ context.Context, h float64) error {
	s.cell.Reading, s.finest = refine.Reading{Value: 0.25 + h*h + h*h*h*h}, h
	return nil
}

func (s *series) Bracket(_ context.Context, h float64, _ bool) error {
	s.cell.Lower, s.cell.Upper = 0.25-h, 0.25+h
	return nil
}

func TestRefineStopsAtTheGoalOrTheBudget(t *testing.T) {
	goal := testkit.Must(accuracy.New(1e-10))
	for price, wantShort := range map[float64]bool{1: false, goal.Budget(1) / 32: true} {
		s := &series{price: price}
		c := &s.cell
		short := testkit.Must(refine.Refine(t.Context(), goal, s, 0.25, []*refine.Cell{c}))
		if short != wantShort || c.Meets(goal) == short || s.Cost(s.finest) > goal.Budget(1) || s.finest < 1e-4 {
			t.Errorf("at a price of %g it stopped at the step %g with an error of %g, and short = %v", price, s.finest, c.Error(), short)
		}
		if math.Abs(c.Limit-0.25) > c.Error() || c.Upper != 0.25+s.finest {
			t.Errorf("at a price of %g the cell is %+v", price, c)
		}
	}
}

func TestConfineChargesItsMove(t *testing.T) {
	for _, c := range []struct{ value, err, wantValue, wantErr float64 }{
		{0.5, 0.0625, 0.5, 0.0625},    // inside
		{0.5, 1, 0.5, 0.25},           // the bounds say more
		{0.8125, 0.125, 0.75, 0.1875}, // moved within its error
		{1, 1e-14, 0.75, 0.5},         // the bounds refute its error
	} {
		if value, err := refine.Confine(c.value, c.err, 0.25, 0.75); value != c.wantValue || err != c.wantErr {
			t.Errorf("%+v gives %v ± %v", c, value, err)
		}
	}
}
