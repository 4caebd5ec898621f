package discrete

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
)

// A staircase is exact for claims on a lattice and a constant premium that is off it, such as a loaded mean.
// Only the whole number of points in capital plus premiums matters, so the premium is a whole number of points that varies by period.
// That pattern depends on the horizon and on where in its cell the capital lies, so each pair takes a pass of its own.
type staircase struct {
	*question
	bounds       *envelope
	scale, share float64
	groups       [][]int // the indices of capitals that lie alike in their cells
}

func newStaircase(q *question, bounds *envelope, scale, share, step float64) *staircase {
	s := &staircase{question: q, bounds: bounds, scale: scale, share: share}
	group := map[float64]int{}
	for i, capital := range q.capitals {
		place := math.Round((capital/step - law.Floor(capital/step)) * 0x1p40)
		if _, ok := group[place]; !ok {
			group[place], s.groups = len(s.groups), append(s.groups, nil)
		}
		s.groups[group[place]] = append(s.groups[group[place]], i)
	}
	return s
}

func (s *staircase) name() string { return "recursion" }

func (s *staircase) cost(step float64) float64 {
	const overhead = 50_000
	passes := float64(len(s.groups) * len(s.horizons))
	longest := newSweep(s.over([]float64{s.last()}), s.bounds, s.scale, s.share)
	if math.IsInf(longest.periodsNeeded(), 1) { // the pattern of premiums needs a known last period
		return math.Inf(1)
	}
	return passes * (overhead + longest.cost(step))
}

func (s *staircase) solve(ctx context.Context, l lattice) ([][]reading, error) {
	readings := table(s.question, func(_, _ int) reading { return reading{} })
	premium := s.Premium.Min()
	for j := range s.horizons {
		for _, group := range s.groups {
			q := s.over(s.horizons[j : j+1])
			var capitals []float64
			for _, i := range group {
				capitals = append(capitals, s.capitals[i])
			}
			q.setCapitals(capitals)
			points := func(period float64) float64 { return law.Floor((q.capitals[0] + period*premium) / l.step) }
			sweep := newSweep(q, s.bounds, s.scale, s.share)
			sweep.premiumShift = func(period float64) int { return int(min(points(period)-points(period-1), maxPoints)) }
			solved, err := sweep.solve(ctx, l)
			if err != nil {
				return nil, err
			}
			for k, i := range group {
				readings[j][i] = solved[0][k]
			}
		}
	}
	return readings, nil
}
