package simulation

import (
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/model"
)

// Counts holds the ruined paths of each cell, with a row for each distinct capital and a column for each distinct horizon.
type Counts struct {
	Ruined     []int
	Question   *risk.Question // only its capitals and horizons are read
	Impossible bool           // no claim can exceed its premium
	Level      interval.Level
}

// Counts returns the counts before any path is run.
func (p Paths) Counts() Counts {
	q := &p.question
	return Counts{make([]int, len(q.Capitals)*len(q.Horizons)), q, q.Outlook() == risk.Impossible, p.level()}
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
		return risk.Impossible.Settled(c.Question.Horizons[column])
	}
	return risk.Unclear.Settled(c.Question.Horizons[column])
}

func (c Counts) worst(paths int) float64 {
	// The last row has the fewest ruins.
	worst := 0.0
	for column, ruined := range c.Ruined[len(c.Ruined)-len(c.Question.Horizons):] {
		if _, ok := c.settled(column); !ok {
			worst = max(worst, relative(interval.StandardError(ruined, paths), float64(ruined)/float64(paths)))
		}
	}
	return worst
}

// Answers returns the estimates after the given number of paths.
func (c Counts) Answers(paths int) risk.Answers {
	known := map[int]model.Estimate{} // a large table has far fewer distinct counts than cells
	return method.Table(c.Question, func(i, j int) model.Estimate {
		if e, ok := c.settled(j); ok {
			return e
		}
		ruined := c.Ruined[i*len(c.Question.Horizons)+j]
		e, ok := known[ruined]
		if !ok {
			e = c.Level.Proportion(ruined, paths, PlainName)
			known[ruined] = e
		}
		return e
	})
}
