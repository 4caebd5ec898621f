package conv

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/kernel/vec"
)

// A tilt holds the tables of e^{±rate·j}. They stay empty if the rate is zero.
type tilt struct {
	rate     float64
	up, down []float64
}

// newTilt cuts the rate to 26 bits. That makes rate·j exact, without which e^{rate·j}·e^{rate·k} would be
// hundreds of ulps from e^{rate·(j+k)}. It moves e^{rate·j} by under 1e-4, which the noise bounds have room for.
func newTilt(rate float64) tilt {
	return tilt{rate: math.Float64frombits(math.Float64bits(rate) &^ (1<<27 - 1))}
}

// cover makes the tables at least n long.
func (t *tilt) cover(ctx context.Context, c *workspace, n int) error {
	if t.rate == 0 || len(t.up) >= n {
		return nil
	}
	up, err := newExponential(t.rate).table(ctx, c, n)
	if err != nil {
		return err
	}
	down, err := newExponential(-t.rate).table(ctx, c, n)
	if err != nil {
		return err
	}
	t.up, t.down = up, down
	return nil
}

// at returns e^{rate·j}.
func (t *tilt) at(j int) float64 { return math.Exp(t.rate * float64(j)) }

// An exponential tabulates e^{rate·j} quickly, each row as a multiple of the first.
type exponential struct {
	rate float64
	row  [128]float64
}

func newExponential(rate float64) *exponential {
	e := &exponential{rate: rate}
	for j := range e.row {
		e.row[j] = math.Exp(rate * float64(j))
	}
	return e
}

// fill sets dst[j] = e^{rate·(from+j)}.
func (e *exponential) fill(dst []float64, from int) {
	for j := 0; j < len(dst); j += len(e.row) {
		vec.WeighPositive(dst[j:min(j+len(e.row), len(dst))], e.row[:], nil, math.Exp(e.rate*float64(from+j)))
	}
}

func (e *exponential) table(ctx context.Context, c *workspace, n int) ([]float64, error) {
	table := make([]float64, n)
	return table, c.stream(ctx, n, func(s span) { e.fill(s.of(table), s.from) })
}

// tiltInto sets dst[j] = src[j]·e^{rate·j}. The factor goes on in two halves, because e^750 overflows.
func tiltInto(ctx context.Context, c *workspace, dst, src []float64, rate float64) error {
	if rate == 0 {
		return c.stream(ctx, len(dst), func(s span) { copy(s.of(dst), s.of(src)) })
	}
	half := newExponential(rate / 2)
	return c.stream(ctx, len(dst), func(s span) {
		var halves [1024]float64
		for i := range s.pieces(len(halves)) {
			part := s.piece(i, len(halves))
			half.fill(halves[:part.len()], part.from)
			vec.WeighPositive(part.of(dst), part.of(src), halves[:], 1)
			vec.WeighPositive(part.of(dst), part.of(dst), halves[:], 1)
		}
	})
}
