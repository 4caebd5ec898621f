package montecarlo

import (
	"context"

	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/model"
)

// Table estimates the probability of ruin for each capital and finite horizon, as the share of paths that are ruined.
//
// One set of paths fills the whole table, so it falls with the capital and rises with the horizon.
// The intervals are Clopper and Pearson's, which stay honest when no path or every path is ruined.
// A horizon of 0, or a model in which no claim can exceed its premium, gives an exact 0.
func Table(ctx context.Context, m model.Model, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	s, err := newSimulation(ctx, m, capitals, horizons, o)
	if err != nil {
		return nil, err
	}
	team, c := s.team(), s.newCounts()
	done, err := s.run(ctx, study{
		cost:  s.cost,
		worst: c.worst,
		extend: func(from, to int) error {
			ruined, err := s.process.Count(ctx, team, from, to, s.capitals, s.horizons)
			addTo(c.ruined, ruined)
			return err
		},
	})
	if done == 0 {
		return nil, err
	}
	return c.grid(capitals, horizons, done), err
}

// counts holds the ruined paths of each cell, with a row for each distinct capital and a column for each distinct horizon.
type counts struct {
	ruined     []int
	horizons   []float64
	impossible bool // no claim can exceed its premium
	level      interval.Level
}

func (s simulation) newCounts() counts {
	return counts{make([]int, len(s.capitals)*len(s.horizons)), s.horizons, s.model.Outlook() == risk.Impossible, s.level}
}

func addTo(total, more []int) {
	for i, count := range more {
		total[i] += count
	}
}

// settled returns the answer for a column that needs no paths.
func (c counts) settled(column int) (model.Estimate, bool) {
	if c.impossible {
		return risk.Impossible.Settled(c.horizons[column])
	}
	return risk.Unclear.Settled(c.horizons[column])
}

func (c counts) worst(paths int) float64 {
	// The last row has the fewest ruins.
	worst := 0.0
	for column, ruined := range c.ruined[len(c.ruined)-len(c.horizons):] {
		if _, ok := c.settled(column); !ok {
			worst = max(worst, relative(interval.StandardError(ruined, paths), float64(ruined)/float64(paths)))
		}
	}
	return worst
}

func (c counts) grid(capitals, horizons []float64, paths int) *model.Grid {
	known := map[int]model.Estimate{} // a large table has far fewer distinct counts than cells
	return grid(capitals, horizons, func(row, column int) model.Estimate {
		if e, ok := c.settled(column); ok {
			return e
		}
		ruined := c.ruined[row*len(c.horizons)+column]
		e, ok := known[ruined]
		if !ok {
			e = c.level.Proportion(ruined, paths, plainMethod)
			known[ruined] = e
		}
		return e
	})
}
