package fft

const (
	cachedPoints = 1 << 10 // a block that fits the first cache
	taskPoints   = 1 << 15 // a block that fits the second
	taskColumns  = 1 << 13
)

// A Job is a transform or a convolution, cut into steps so that its caller can share it out or abandon it.
// The steps run in order. The tasks of one step run in any order or at once, with the same result.
type Job struct {
	plan           *Plan
	data, spectrum []float64
	convolve       bool
}

// Transform returns the job that fills spectrum from data, and spoils data. Both have the plan's size.
// The layout of a spectrum is private to the plan.
func (p *Plan) Transform(spectrum, data []float64) Job {
	return Job{p, data[:p.Size()], spectrum[:p.Size()], false}
}

// Convolve returns the job that replaces data by size/2 times its product with the polynomial behind spectrum.
func (p *Plan) Convolve(data, spectrum []float64) Job {
	return Job{p, data[:p.Size()], spectrum[:p.Size()], true}
}

// Steps returns the number of steps. A small job has one, with one task.
func (j Job) Steps() int {
	if j.convolve {
		return 2*j.plan.outer + 1
	}
	return j.plan.outer + 1
}

// Tasks returns the number of tasks in a step. Each takes well under a millisecond.
func (j Job) Tasks(step int) int {
	p := j.plan
	if step == p.outer {
		return p.points / p.blockPoints(step)
	}
	t := p.outerTier(step)
	return p.points / t.points * t.strips()
}

// Run does one task.
func (j Job) Run(step, task int) {
	p := j.plan
	if step == p.outer {
		j.descend(step, task*p.blockPoints(step))
		return
	}
	t, passes := p.outerTier(step), &p.split
	if step > p.outer {
		passes = &p.merge
	}
	block, column, stride := task/t.strips(), task%t.strips()*taskColumns, t.points/t.radix
	re, im := j.parts(block*t.points+column, (block+1)*t.points)
	passes[t.radix](re, im, t.twiddlesOf(block, 1), stride, min(taskColumns, stride-column))
}

// runAll does the whole job on the caller's goroutine.
func (j Job) runAll() {
	for step := range j.Steps() {
		for task := range j.Tasks(step) {
			j.Run(step, task)
		}
	}
}

// descend finishes the block that starts at a point, depth first until it fits the cache.
func (j Job) descend(depth, from int) {
	p := j.plan
	points := p.blockPoints(depth)
	re, im := j.parts(from, from+points)
	tiers := p.tiers[depth:]
	if points > cachedPoints {
		tiers = tiers[:1]
	}
	for i := range tiers {
		tiers[i].run(&p.split, re, im, from)
	}
	if points > cachedPoints {
		for child := from; child < from+points; child += points / tiers[0].radix {
			j.descend(depth+1, child)
		}
	} else {
		j.leaves(re, im, from)
	}
	for i := len(tiers) - 1; j.convolve && i >= 0; i-- {
		tiers[i].run(&p.merge, re, im, from)
	}
}

func (j Job) leaves(re, im []float64, from int) {
	p := j.plan
	run := p.transform
	if j.convolve {
		run = p.convolve
	}
	run(re, im, p.leafTwiddles[from/(p.lanes*p.lanes)*2*(p.lanes-1):], p.square, j.spectrum[2*from:])
}

func (j Job) parts(from, to int) (re, im []float64) {
	return j.data[from:to], j.data[j.plan.points:][from:to]
}

func (p *Plan) blockPoints(depth int) int {
	if depth == len(p.tiers) {
		return p.lanes * p.lanes
	}
	return p.tiers[depth].points
}

// outerTier returns the tier that a step splits on the way in or merges on the way out.
func (p *Plan) outerTier(step int) *tier { return &p.tiers[min(step, 2*p.outer-step)] }

// strips returns the number of tasks that share a block.
func (t *tier) strips() int { return (t.points/t.radix + taskColumns - 1) / taskColumns }

func (t *tier) twiddlesOf(block, blocks int) []complex128 {
	return t.twiddles[block*(t.radix-1):][:blocks*(t.radix-1)]
}

// run passes over the whole blocks in re and im, which start at a point.
func (t *tier) run(passes *[9]pass, re, im []float64, from int) {
	stride := t.points / t.radix
	passes[t.radix](re, im, t.twiddlesOf(from/t.points, len(re)/t.points), stride, stride)
}
