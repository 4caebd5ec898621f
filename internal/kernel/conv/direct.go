package conv

import (
	"context"
	"slices"

	"github.com/goruin/ruin/internal/kernel/vec"
)

// directSums convolves by the definition, a piece of the outputs at a time.
type directSums struct {
	problem
	reversed []float64 // the kernel's support, last tap first
	end      int       // of the support
	piece    int
}

func (d *directSums) apply(ctx context.Context, c *workspace, p problem, support span, cost float64) error {
	if d.reversed == nil {
		d.reversed, d.end = slices.Clone(support.of(p.kernel)), support.to
		slices.Reverse(d.reversed)
	}
	// Under a long kernel, short pieces follow the edges of the signal closely and end soon.
	const tile = 128
	d.problem, d.piece = p, tile*min(max(1024/p.taps.len(), 1), 8)
	return c.run(ctx, d, p.outputs.pieces(d.piece), cost)
}

func (d *directSums) run(task int, s *scratch) {
	outputs := d.outputs.piece(task, d.piece)
	taps := outputs.minus(d.samples).meet(d.taps)
	vec.Correlate(d.target(outputs), d.reversed[d.end-taps.to:d.end-taps.from], d.window(outputs.minus(taps), s))
}

// window returns a stretch of the signal, as a copy padded with zeros if it overhangs.
func (d *directSums) window(wanted span, s *scratch) []float64 {
	present := wanted.meet(span{0, len(d.signal)})
	if present == wanted {
		return wanted.of(d.signal)
	}
	s.values = resize(s.values, wanted.len())
	inner := present.shift(-wanted.from)
	clear(s.values[:inner.from])
	copy(inner.of(s.values), present.of(d.signal))
	clear(s.values[inner.to:])
	return s.values
}
