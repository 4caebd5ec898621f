package conv

import (
	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/kernel/vec"
)

// A runner does the tasks of one pass over a block. It may give up, which the context then shows.
type runner func(b batch, tasks int)

func alone(b batch, tasks int) {
	for task := range tasks {
		b.run(task, nil)
	}
}

// A block is the memory of one transform. It also holds its passes, so that starting one allocates nothing.
type block struct {
	values    []float64
	loading   loading
	step      jobStep
	unloading weighing
}

// load fills the block with values times factors and then zeros. It scales tiny values up, clear of underflow.
func (b *block) load(run runner, values, factors []float64) operand {
	const tiny, boost = 0x1p-300, 0x1p480
	if norms := b.loadScaled(run, values, factors, 1); norms.Peak >= tiny || norms.Peak == 0 {
		return operand{norms, 1}
	}
	return operand{b.loadScaled(run, values, factors, boost), 1 / boost}
}

func (b *block) loadScaled(run runner, values, factors []float64, scale float64) (total vec.Norms) {
	l := &b.loading
	l.weighing = weighing{b.values, values, factors, scale}
	l.norms = resize(l.norms, l.tasks())
	run(l, l.tasks())
	for _, n := range l.norms {
		total = vec.Norms{Sum: total.Sum + n.Sum, Squares: total.Squares + n.Squares, Peak: max(total.Peak, n.Peak)}
	}
	return total
}

func (b *block) transform(run runner, job fft.Job) {
	for step := range job.Steps() {
		b.step = jobStep{job, step}
		run(&b.step, job.Tasks(step))
	}
}

// unload fills dst with the block's values from first on, times scale and their factors.
func (b *block) unload(run runner, dst []float64, first int, factors []float64, scale float64) {
	b.unloading = weighing{dst, b.values[first:], skip(factors, first), scale}
	run(&b.unloading, b.unloading.tasks())
}

// A weighing is vec.WeighPositive as a batch.
type weighing struct {
	dst, src, factors []float64
	scale             float64
}

func (w *weighing) tasks() int         { return span{0, len(w.dst)}.pieces(streamPiece) }
func (w *weighing) part(task int) span { return span{0, len(w.dst)}.piece(task, streamPiece) }

func (w *weighing) run(task int, _ *scratch) {
	part := w.part(task)
	vec.WeighPositive(part.of(w.dst), part.of(w.src), skip(w.factors, part.from), w.scale)
}

// A loading is vec.Weigh as a batch. It pads a short source with zeros.
type loading struct {
	weighing
	norms []vec.Norms // by task
}

func (l *loading) run(task int, _ *scratch) {
	part := l.part(task)
	dst, src := part.of(l.dst), skip(l.src, part.from)
	clear(skip(dst, len(src)))
	l.norms[task] = vec.Weigh(dst[:min(len(dst), len(src))], src, skip(l.factors, part.from), l.scale)
}

// A jobStep is one step of a transform as a batch.
type jobStep struct {
	job  fft.Job
	step int
}

func (j *jobStep) run(task int, _ *scratch) { j.job.Run(j.step, task) }

// skip returns what is left of values after the first n, if anything.
func skip(values []float64, n int) []float64 { return values[min(n, len(values)):] }
