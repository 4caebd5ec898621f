package simulation

import (
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/model"
)

// Counts holds the ruined paths of each cell, with a row for each distinct capital and a column for each distinct horizon.
type Counts struct {
	Ruined     []int
	Horizons   []float64
	Impossible bool // no claim can exceed its premium
	Level      interval.Level
}

// Counts returns the counts before any path is run.
func (p Paths) Counts() Counts {
	q := p.question
	return Counts{make([]int, len(q.Capitals)*len(q.Horizons)), q.Horizons, q.Outlook() == risk.Impossible, p.level()}
}

// Add adds the counts of further paths.
func (c Counts) Add(ruined []int) {
	for i, count := range ruined {
		c.Ruined[i] += count
	}
}

// settled returns the answer for a column that needs no paths.
func (c Counts) settled(column int) (model.Estimate, bool) {
	if c.Impossible {
		return risk.Impossible.Settled(c.Horizons[column])
	}
	return risk.Unclear.Settled(c.Horizons[column])
}

func (c Counts) worst(paths int) float64 {
	// The last row has the fewest ruins.
	worst := 0.0
	for column, ruined := range c.Ruined[len(c.Ruined)-len(c.Horizons):] {
		if _, ok := c.settled(column); !ok {
			worst = max(worst, relative(interval.StandardError(ruined, paths), float64(ruined)/float64(paths)))
		}
	}
	return worst
}

// Answers returns the estimates after the given number of paths.
func (c Counts) Answers(paths int) risk.Answers {
	known := map[int]model.Estimate{} // a large table has far fewer distinct counts than cells
	return byColumn(len(c.Ruined), len(c.Horizons), func(cell int) model.Estimate {
		if e, ok := c.settled(cell % len(c.Horizons)); ok {
			return e
		}
		e, ok := known[c.Ruined[cell]]
		if !ok {
			e = c.Level.Proportion(c.Ruined[cell], paths, PlainName)
			known[c.Ruined[cell]] = e
		}
		return e
	})
}

// byColumn returns the answers for cells that are numbered row by row.
func byColumn(cells, columns int, estimate func(cell int) model.Estimate) risk.Answers {
	answers := make(risk.Answers, columns)
	for j := range answers {
		answers[j] = make([]model.Estimate, cells/columns)
		for i := range answers[j] {
			answers[j][i] = estimate(i*columns + j)
		}
	}
	return answers
}
