package invested

import (
	"context"
	"math"
	"sort"
)

// A curve stands for a positive function on [0, ∞) that is smooth but perhaps at 0, and costly to evaluate.
// It grows piece by piece as it is read, and is +Inf from where the function is.
type curve struct {
	f          func(float64) float64
	ended      func() bool // the context
	negligible float64     // an error in the integral over a piece
	noise      float64     // the relative error that the function's own values have shown
	pieces     []piece
	end, width float64 // of the pieces so far, and of the next to try
}

// newCurve takes the scale on which the function changes near 0. The curve stops growing when the context ends.
func newCurve(ctx context.Context, f func(float64) float64, scale, negligible float64) *curve {
	over := false
	ended := func() bool {
		over = over || ctx.Err() != nil
		return over
	}
	return &curve{negligible: negligible, width: scale, ended: ended, f: func(x float64) float64 {
		if ended() {
			return math.Inf(1)
		}
		return f(x)
	}}
}

// grow adds a piece, and reports whether it could.
func (c *curve) grow() bool {
	const (
		accurate, noisy = 3e-14, 1e-9 // relative errors: one that will do, and one that will if narrower pieces gain nothing
		narrowest       = 1e-7        // of the distance from 0, as near a pole
		least           = 1e-280      // whose reciprocal leaves a transform room to work
	)
	for before := math.Inf(1); c.width > max(narrowest*c.end, least) && c.end+c.width < math.MaxFloat64; c.width /= 2 {
		p, err := fit(c.f, c.end, c.end+c.width)
		relative := err / p.whole
		if relative <= noisy && relative > max(accurate, before/4) && c.end > 0 {
			c.noise = max(c.noise, relative)
		}
		if relative <= max(accurate, 2*c.noise) || err*c.width <= c.negligible {
			c.pieces, c.end = append(c.pieces, p), p.far
			if math.IsInf(before, 1) {
				c.width *= 1.5
			}
			return true
		}
		if before = relative; c.end == 0 { // a singularity there takes many halvings
			c.width /= 2
		}
	}
	return false
}

// reaches reports whether the curve is finite at x, and need not rise past a limit on the way.
func (c *curve) reaches(x, limit float64) bool {
	for c.end < x || c.end == 0 {
		if c.end > 0 && c.at(c.end) > limit || !c.grow() {
			return false
		}
	}
	return true
}

// from returns the pieces from the one that holds x on.
func (c *curve) from(x float64) []piece {
	return c.pieces[sort.Search(len(c.pieces), func(i int) bool { return c.pieces[i].far >= x }):]
}

func (c *curve) at(x float64) float64 { return c.mean(x, x) }

// mean returns the mean between two points, however close they are.
func (c *curve) mean(near, far float64) float64 {
	if !(near <= far && c.reaches(far, math.Inf(1))) {
		return math.Inf(1)
	}
	sum, pieces := 0.0, c.from(near)
	if far <= pieces[0].far {
		return pieces[0].mean(near, far)
	}
	const many = 64 // pieces, as when the rates lie far apart. Sums over those are slow enough to watch the context
	if len(pieces) > many && c.ended() {
		return math.Inf(1)
	}
	for i := 0; i < len(pieces) && pieces[i].near < far; i++ {
		if p := &pieces[i]; near <= p.near && p.far <= far {
			sum += p.whole * (p.far - p.near)
		} else {
			from, to := max(near, p.near), min(far, p.far)
			sum += p.mean(from, to) * (to - from)
		}
	}
	return sum / (far - near)
}
