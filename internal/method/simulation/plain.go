// Package simulation estimates ruin by the Monte Carlo method: plainly, as the share of simulated paths that are ruined,
// or by importance sampling and conditioning where ruin is rare. It decides how many paths to run, and turns them into estimates.
package simulation

import (
	"context"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/model"
)

// PlainName is the Method of every estimate from plain paths.
const PlainName = "simulation"

// Plain is crude Monte Carlo. One set of paths fills a table, and the intervals are Clopper and Pearson's.
var Plain = method.New(PlainName, plainSupports, solvePlain)

const plainSupports = paths.Supports | risk.FiniteHorizon

func solvePlain(ctx context.Context, q risk.Question) (risk.Answers, error) {
	p, err := NewPaths(ctx, q)
	if err != nil {
		return nil, err
	}
	return p.proportions(ctx, func(runner *paths.Runner, from, to int, counts Counts) error {
		ruined, err := p.process.Count(ctx, runner, from, to, q.Capitals, q.Horizons)
		counts.Add(ruined)
		return err
	})
}

// proportions runs as many paths as the options ask for, given a way to add a range of them to the counts.
func (p Paths) proportions(ctx context.Context, add func(runner *paths.Runner, from, to int, counts Counts) error) (risk.Answers, error) {
	runner, counts := p.runner(), p.Counts()
	done, err := p.run(ctx, estimator{
		cost: p.cost, runner: runner, worst: counts.worst,
		extend: func(from, to int) error { return add(runner, from, to, counts) },
	})
	if done == 0 {
		return nil, err
	}
	return counts.Answers(done), err
}

// Paths are the plain paths of a question, ready to run.
type Paths struct {
	settings
	question risk.Question
	process  *paths.Process
	horizon  float64 // the longest
	cost     float64 // of one path, from every capital
}

// NewPaths declines a question that plain paths cannot answer.
func NewPaths(ctx context.Context, q risk.Question) (Paths, error) {
	if risk.Endless(q.MaxHorizon()) {
		return Paths{}, fault.Unsupportedf("a plain path never ends if the horizon is Forever; use a finite horizon, " +
			"or the rare-event estimator if you need only the probability of ruin")
	}
	if err := q.Uses().Within(plainSupports, PlainName); err != nil {
		return Paths{}, err
	}
	process, err := paths.New(ctx, q.Model, q.MaxHorizon(), q.Workers)
	if err != nil {
		return Paths{}, err
	}
	steps := process.Steps(q.MaxHorizon())
	cost := process.Cost(steps) * float64(process.Walks(len(q.Capitals)))
	return Paths{settings(q.Options), q, process, q.MaxHorizon(), cost}, checkPath(steps, cost)
}

// Number returns how many paths Solve runs without a tolerance.
func (p Paths) Number() (int, error) { return p.budget(defaultPaths, p.cost) }

// Count returns the ruined paths in a range, laid out as in Counts.
func (p Paths) Count(ctx context.Context, from, to int) ([]int, error) {
	if err := checkWork(to-from, p.cost); err != nil {
		return nil, err
	}
	return p.process.Count(ctx, p.runner(), from, to, p.question.Capitals, p.question.Horizons)
}

// Fingerprint names the paths, so that they can be recognised in another process.
func (p Paths) Fingerprint() (string, error) { return paths.Fingerprint(p.question.Model) }

// maxPoints limits the points in all the traces of one call.
const maxPoints = 10_000_000

// Traces returns the first paths from the question's one capital, point by point.
func (p Paths) Traces(ctx context.Context, count int) ([]paths.Trace, error) {
	if points := float64(count) * p.process.Points(p.horizon); points > maxPoints {
		return nil, fault.TooLargef("%d paths have about %.3g points, past the limit of %d; use fewer paths or a shorter horizon", count, points, maxPoints)
	}
	return p.process.Traces(ctx, p.runner(), count, p.question.MaxCapital(), p.horizon)
}

// Ruins adds the time of ruin and the deficit of each ruined path, from the question's one capital, to two sketches.
// It returns the probability of ruin as Solve does.
func (p Paths) Ruins(ctx context.Context, times, deficits *paths.Sketch) (risk.Answers, error) {
	return p.proportions(ctx, func(runner *paths.Runner, from, to int, counts Counts) error {
		err := p.process.Ruins(ctx, runner, from, to, p.question.MaxCapital(), p.horizon, times, deficits)
		counts.Ruined[0] = paths.Total(times.Buckets())
		return err
	})
}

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
