package recursion

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric/refine"
)

// A varyingPremium is exact for claims on a lattice and a constant premium that is off it, such as a loaded mean.
// Only the whole number of points in capital plus premiums matters, so the premium is a whole number of points that varies by period.
// That pattern depends on the horizon and on where in its cell the capital lies, so each pair takes a pass of its own.
type varyingPremium struct {
	*lattice.Problem
	progress *method.Progress
	groups   [][]int // the indices of capitals that lie alike in their cells
}

func newVaryingPremium(p *lattice.Problem, report *method.Progress, step float64) *varyingPremium {
	s := &varyingPremium{Problem: p, progress: report}
	group := map[float64]int{}
	for i, capital := range p.Capitals {
		place := math.Round((capital/step - law.Floor(capital/step)) * 0x1p40)
		if _, ok := group[place]; !ok {
			group[place], s.groups = len(s.groups), append(s.groups, nil)
		}
		s.groups[group[place]] = append(s.groups[group[place]], i)
	}
	return s
}

func (s *varyingPremium) Name() string { return name }

func (s *varyingPremium) Cost(step float64) float64 {
	const overhead = 50_000 // nanoseconds to set up a pass
	passes := float64(len(s.groups) * len(s.Horizons))
	longest := newSolver(s.Over([]float64{s.MaxHorizon()}), nil, s.progress)
	if math.IsInf(longest.periodsNeeded(), 1) { // the pattern of premiums needs a known last period
		return math.Inf(1)
	}
	return passes * (overhead + longest.Cost(step))
}

func (s *varyingPremium) Solve(ctx context.Context, l lattice.Lattice) (lattice.Readings, error) {
	readings := method.Blank[refine.Reading](&s.Question)
	premium := s.Premium.Min()
	for j := range s.Horizons {
		for _, group := range s.groups {
			p := s.Over(s.Horizons[j : j+1])
			p.Capitals = nil
			for _, i := range group {
				p.Capitals = append(p.Capitals, s.Capitals[i])
			}
			points := func(period float64) float64 { return law.Floor((p.Capitals[0] + period*premium) / l.Step) }
			one := newSolver(p, nil, s.progress)
			one.premiumShift = func(period float64) int { return int(min(points(period)-points(period-1), lattice.MaxPoints)) }
			solved, err := one.Solve(ctx, l)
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
