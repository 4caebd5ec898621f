package montecarlo

import (
	"context"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/model"
)

// blockPaths is the number of paths in every block but the last. It is part of the tally's format.
const blockPaths = 4096

// A Job is the work of one call of [Table], cut into numbered blocks that can run anywhere and in any order.
//
// Jobs made from the same arguments are the same job, in any process. Workers and Progress may differ.
// A job is safe to share between goroutines. Progress counts the paths of each call of Run apart.
type Job struct {
	paths simulation.Paths
	blank record
}

// NewJob returns the job for a table. The number of paths must be known in advance, so a Tolerance is an error.
func NewJob(m model.Model, capitals, horizons []float64, o *Options) (*Job, error) {
	p, err := simulate(context.Background(), m, capitals, horizons, o)
	if err != nil {
		return nil, err
	}
	if p.Tolerance > 0 {
		return nil, fault.Invalidf("Tolerance is %v, but a job's size is fixed in advance; set Paths instead", p.Tolerance)
	}
	count, tooLarge := p.Number()
	fingerprint, unsupported := p.Fingerprint()
	if err := fault.First(unsupported, tooLarge); err != nil {
		return nil, err
	}
	if progress := p.Progress; progress != nil {
		var oneAtATime sync.Mutex
		p.Progress = func(done, total int) {
			oneAtATime.Lock()
			defer oneAtATime.Unlock()
			progress(done, total)
		}
	}
	counts := p.Counts()
	return &Job{p, record{Format: tallyFormat, identity: identity{
		Model: fingerprint, Seed: p.Seed, Paths: count, Confidence: float64(counts.Level), Impossible: counts.Impossible,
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
	r := j.blank
	ruined, err := j.paths.Count(ctx, r.firstPath(from), r.firstPath(to))
	if err != nil || from == to {
		return Tally{}, err
	}
	r.Blocks, r.Ruined = [][2]int{{from, to}}, ruined
	return Tally{&r}, nil
}
