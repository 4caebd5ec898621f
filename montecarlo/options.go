package montecarlo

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

// Options tunes a simulation. A nil pointer and zero fields mean the defaults.
type Options struct {
	// Paths is the number of paths to run or, with a Tolerance, the most.
	// The default is 100,000 or, with a Tolerance, a cap of a billion.
	// Either default shrinks to what fits in about ten seconds of work.
	Paths int
	// Tolerance, if positive, adds paths until Error ≤ Tolerance × Value in every answer.
	// If the cap comes first, the answers are returned together with an error that matches ruin.ErrTolerance.
	Tolerance float64
	// Seed chooses the random numbers. The same seed, 0 included, always gives the same answer.
	Seed uint64
	// Workers is the most goroutines to use. The default is one for each core. It has no effect on the answer.
	Workers int
	// Confidence is the level of the intervals. The default is 0.95.
	Confidence float64
	// Progress is called every so often, from one goroutine at a time, with the paths finished and the paths planned.
	// The plan grows when a Tolerance needs more paths, and when Capital replays them.
	Progress func(done, total int)
}

// Work is counted in exponential draws, of which two cores make about five billion a second.
const (
	defaultPaths = 100_000
	defaultCap   = 1_000_000_000
	defaultWork  = 4e10

	maxSteps    = 1e10 // in one path
	maxPathWork = 1e12
	maxWork     = 1e15

	firstRound = 4096
)

// settings are options that have been checked.
type settings struct {
	Options
	level interval.Level
}

func (o *Options) settings() (settings, error) {
	var s settings
	if o != nil {
		s.Options = *o
	}
	s.level = interval.Level(cmp.Or(s.Confidence, 0.95))
	if s.Paths < 0 {
		return s, fault.Invalidf("Paths is %d; use 1 or more, or 0 for the default", s.Paths)
	}
	return s, fault.First(checkChance("Confidence", float64(s.level)), fault.NonNegative("Tolerance", s.Tolerance), risk.CheckWorkers(s.Workers))
}

func checkChance(field string, value float64) error {
	if !(value > 0 && value < 1) {
		return fault.Invalidf("%s is %v; use a probability above 0 and below 1", field, value)
	}
	return nil
}

func (s settings) team() *paths.Team {
	return &paths.Team{Seed: s.Seed, Workers: s.Workers, Progress: s.Progress}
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

// A study is a simulation that can be given more paths.
type study struct {
	cost         float64 // of one path
	least, usual float64 // the fewest paths that give an answer, and the default number
	// extend runs a further range of paths.
	extend func(from, to int) error
	// worst returns the greatest Error/Value after the given number of paths.
	worst func(count int) float64
}

// run gives the study its paths: all at once, or in rounds until it meets the tolerance. Each round is sized from the
// results so far and nothing else. It returns the number run, which is 0 for any error but a missed tolerance.
func (s settings) run(ctx context.Context, st study) (int, error) {
	most, err := s.budget(max(st.usual, defaultPaths), st.cost)
	if err != nil {
		return 0, err
	}
	if float64(most) < st.least {
		return 0, s.tooFew(most, st.least)
	}
	want := float64(most)
	if s.Tolerance > 0 {
		want = max(firstRound, st.least)
	}
	for done := 0; ; {
		next := most
		if whole := math.Ceil(want/lanes.Width) * lanes.Width; whole < float64(most) {
			next = int(whole)
		}
		if err := fault.First(checkWork(next, st.cost), ctx.Err()); err != nil {
			return 0, err
		}
		if err := st.extend(done, next); err != nil {
			return 0, err
		}
		if done = next; s.Tolerance == 0 {
			return done, nil
		}
		worst := st.worst(done)
		switch excess := worst / s.Tolerance; {
		case excess <= 1:
			return done, nil
		case done == most:
			return done, s.missed(done, worst)
		default:
			want = float64(done) * min(max(1.1*excess*excess, 1.25), 16)
		}
	}
}

func (s settings) tooFew(most int, least float64) error {
	if least > 1e15 {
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
