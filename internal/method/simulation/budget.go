package simulation

import (
	"cmp"
	"context"
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/internal/simulate/paths"
)

// Work is counted in exponential draws, of which two cores make about five billion a second.
const (
	defaultPaths = 100_000
	defaultCap   = 1_000_000_000
	defaultWork  = 4e10

	maxSteps    = 1e10 // in one path
	maxPathWork = 1e12
	maxWork     = 1e15

	firstRound = 4096 // paths, before the first look at the error

	defaultConfidence = 0.95
)

// settings are the options of a question, as a simulation reads them.
type settings risk.Options

func (s settings) level() interval.Level {
	return interval.Level(cmp.Or(s.Confidence, defaultConfidence))
}

func (s settings) runner() *paths.Runner {
	return &paths.Runner{Seed: s.Seed, Workers: s.Workers, Progress: s.Progress}
}

func checkPath(steps, cost float64) error {
	switch {
	case !(steps <= maxSteps):
		return fault.TooLargef("a path of about %.3g steps is past the limit of %g; use a shorter horizon", steps, maxSteps)
	case !(cost <= maxPathWork):
		return fault.TooLargef("a path of about %.3g draws is past the limit of %g; use a shorter horizon", cost, maxPathWork)
	}
	return nil
}

func checkWork(count int, cost float64) error {
	if work := float64(count) * cost; work > maxWork {
		return fault.TooLargef("%d paths need about %.3g draws, past the limit of %g for one call; use fewer Paths, or split a Job", count, work, maxWork)
	}
	return nil
}

// budget returns the most paths to run, at the given cost each. The usual number applies if neither Paths nor Tolerance is set.
func (s settings) budget(usual, cost float64) (int, error) {
	if s.Paths > 0 {
		return s.Paths, nil
	}
	if s.Tolerance > 0 {
		usual = defaultCap
	}
	affordable := math.Floor(defaultWork/cost/lanes.Width) * lanes.Width
	if affordable == 0 {
		return 0, fault.TooLargef("%d paths of about %.3g draws each are past the default limit of %g draws; set Paths to run them anyway", lanes.Width, cost, defaultWork)
	}
	return int(min(usual, affordable, defaultCap)), nil
}

// An estimator is a simulation that can be given more paths.
type estimator struct {
	cost         float64 // of one path
	least, usual float64 // the fewest paths that give an answer, and the default number
	runner       *paths.Runner
	// extend runs a further range of paths. If it fails, none of them count.
	extend func(from, to int) error
	// conclude, unless nil, is called at the end of each round.
	conclude func(count int) error
	// worst returns the greatest Error/Value after the given number of paths.
	worst func(count int) float64
}

// round runs a range of paths, and returns how far it got. If the context can end, it goes in blocks of growing size that count
// whole or not at all: the paths that happen to be finished would be the short ones, which are the ruined.
func (e estimator) round(ctx context.Context, done, to int) (int, error) {
	const leastTasks = 16 // some milliseconds of work, beside which the wait for the last task is small
	task := paths.TaskPaths(e.cost)
	e.runner.Expect(to - done)
	for done < to {
		next := to
		if ctx.Done() != nil {
			next = min(done+task*max(leastTasks, done/task/2), to)
		}
		if err := e.extend(done, next); err != nil {
			return done, err
		}
		done = next
	}
	if e.conclude == nil {
		return done, nil
	}
	return done, e.conclude(done)
}

// run gives the estimator its paths: all at once, or in rounds until it meets the tolerance. Each round is sized from the
// results so far and nothing else. It returns the number run, which is 0 unless the error has a result.
func (s settings) run(ctx context.Context, e estimator) (int, error) {
	most, err := s.budget(max(e.usual, defaultPaths), e.cost)
	if err != nil {
		return 0, err
	}
	if float64(most) < e.least {
		return 0, s.tooFew(most, e.least)
	}
	want := float64(most)
	if s.Tolerance > 0 {
		want = max(firstRound, e.least)
	}
	for done := 0; ; {
		next := most
		if whole := math.Ceil(want/lanes.Width) * lanes.Width; whole < float64(most) {
			next = int(whole)
		}
		if err := checkWork(next, e.cost); err != nil {
			return 0, err
		}
		switch done, err = e.round(ctx, done, next); {
		case fault.Ended(err) != nil && float64(done) >= max(e.least, 1):
			return done, fault.WithResult(err)
		case err != nil:
			return 0, err
		case s.Tolerance == 0:
			return done, nil
		}
		worst := e.worst(done)
		switch excess := worst / s.Tolerance; {
		case excess <= 1:
			return done, nil
		case done == most:
			return done, s.missed(done, worst)
		default: // the error falls as 1/√paths. A tenth to spare saves a round, and the limits allow for noise in the error
			want = float64(done) * min(max(1.1*excess*excess, 1.25), 16)
		}
	}
}

func (s settings) tooFew(most int, least float64) error {
	if least > maxWork {
		return fault.TooLargef("this target needs %.3g paths, past any limit; use the rare-event method, or a larger target", least)
	}
	if s.Paths > 0 {
		return fault.Invalidf("Paths is %d, too few to bound the capital for this target; use %.0f or more", s.Paths, least)
	}
	return fault.TooLargef("this target needs %.3g paths, past the default limit of %d; set Paths, or use a larger target", least, most)
}

func (s settings) missed(done int, worst float64) error {
	if math.IsInf(worst, 1) {
		return fault.Newf(fault.ErrTolerance, "Tolerance is %g, but an estimate is still 0 at the limit of %d paths; raise Paths, or use the rare-event estimator", s.Tolerance, done)
	}
	return fault.Newf(fault.ErrTolerance, "Tolerance is %g, but the relative error is %.2g at the limit of %d paths; raise Paths or Tolerance", s.Tolerance, worst, done)
}

// relative returns an error over its value, where no error is 0 whatever the value.
func relative(standardError, value float64) float64 {
	if standardError == 0 {
		return 0
	}
	return standardError / value
}
