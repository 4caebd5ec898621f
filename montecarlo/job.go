package montecarlo

import (
	"context"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/model"
)

// blockPaths is the number of paths in every block but the last. It is part of the tally's format.
const blockPaths = 4096

// A Job is the work of one call of [Table], cut into numbered blocks that can run anywhere and in any order.
//
// Jobs made from the same arguments are the same job, in any process. Workers and Progress may differ.
// A job is safe to share between goroutines. Progress counts the paths of each call of Run apart.
type Job struct {
	simulation simulation
	blank      record
}

// NewJob returns the job for a table. The number of paths must be known in advance, so a Tolerance is an error.
func NewJob(m model.Model, capitals, horizons []float64, o *Options) (*Job, error) {
	s, err := newSimulation(context.Background(), m, capitals, horizons, o)
	if err != nil {
		return nil, err
	}
	if s.Tolerance > 0 {
		return nil, fault.Invalidf("Tolerance is %v, but a job's size is fixed in advance; set Paths instead", s.Tolerance)
	}
	count, err := s.budget(defaultPaths, s.cost)
	if err != nil {
		return nil, err
	}
	if progress := s.Progress; progress != nil {
		var oneAtATime sync.Mutex
		s.Progress = func(done, total int) {
			oneAtATime.Lock()
			defer oneAtATime.Unlock()
			progress(done, total)
		}
	}
	return &Job{s, record{Format: tallyFormat, identity: identity{
		Model: fingerprint(s.model), Seed: s.Seed, Paths: count, Confidence: float64(s.level), Impossible: s.newCounts().impossible,
	}, Capitals: slices.Clone(capitals), Horizons: slices.Clone(horizons)}}, nil
}

// Blocks returns the number of blocks, which are numbered from 0. Each but the last has 4,096 paths.
func (j *Job) Blocks() int {
	if j == nil {
		return 0
	}
	return j.blank.blocks()
}

// Run simulates the blocks numbered from up to, but not including, to.
func (j *Job) Run(ctx context.Context, from, to int) (Tally, error) {
	if j.Blocks() == 0 {
		return Tally{}, fault.Invalidf("the job is empty; make it with NewJob")
	}
	if from < 0 || from > to || to > j.Blocks() {
		return Tally{}, fault.Invalidf("blocks %d up to %d are not a range of this job; use a range within 0 up to %d", from, to, j.Blocks())
	}
	s, r := j.simulation, j.blank
	first, end := r.firstPath(from), r.firstPath(to)
	err := checkWork(end-first, s.cost)
	if err != nil || from == to {
		return Tally{}, err
	}
	r.Blocks = [][2]int{{from, to}}
	if r.Ruined, err = s.process.Count(ctx, s.team(), first, end, s.capitals, s.horizons); err != nil {
		return Tally{}, err
	}
	return Tally{&r}, nil
}
