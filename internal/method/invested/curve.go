package invested

import (
	"context"
	"math"
	"sort"

	"github.com/goruin/ruin/internal/numeric"
)

// terms is the length of a Chebyshev series, which numeric.Gauss then integrates exactly.
const terms = 16

// A piece is a Chebyshev series between two distances from 0.
type piece struct {
	near, far    float64
	coefficients [terms]float64
	mean         float64
}

// chebyshev holds each polynomial at each node. Those of the first degree are the nodes.
var chebyshev = func() (t [terms][terms]float64) {
	for degree := range t {
		for j := range t {
			t[degree][j] = math.Cos(math.Pi * float64(degree*(2*j+1)%(4*terms)) / (2 * terms))
		}
	}
	return t
}()

// fit interpolates f, and returns about how far off that is.
func fit(f func(float64) float64, near, far float64) (p piece, err float64) {
	p = piece{near: near, far: far}
	for j, node := range &chebyshev[1] {
		value := f(near + (far-near)*(1+node)/2)
		for degree := range p.coefficients {
			p.coefficients[degree] += value * chebyshev[degree][j] * (2.0 / terms)
		}
	}
	p.coefficients[0] /= 2
	p.mean = numeric.Gauss(p.at, near, far) / (far - near)
	return p, math.Abs(p.coefficients[terms-1]) + math.Abs(p.coefficients[terms-2])
}

// at sums the series by Clenshaw's recurrence.
func (p *piece) at(x float64) float64 {
	t := 2*(x-p.near)/(p.far-p.near) - 1
	var next, after float64
	for degree := terms - 1; degree > 0; degree-- {
		next, after = 2*t*next+(p.coefficients[degree]-after), next
	}
	return t*next - after + p.coefficients[0]
}

// A curve stands for a positive function on [0, ∞) that is smooth but perhaps at 0, and costly to evaluate.
// It grows piece by piece as it is read, and is +Inf from where the function is.
type curve struct {
	f          func(float64) float64
	negligible float64 // an error in the integral over a piece
	pieces     []piece
	end, width float64 // of the pieces so far, and of the next to try
}

// newCurve takes the scale on which the function changes near 0. The curve stops growing when the context ends.
func newCurve(ctx context.Context, f func(float64) float64, scale, negligible float64) *curve {
	return &curve{negligible: negligible, width: scale, f: func(x float64) float64 {
		if ctx.Err() != nil {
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
	)
	for before := math.Inf(1); c.width > narrowest*c.end && c.end+c.width < math.MaxFloat64; c.width /= 2 {
		p, err := fit(c.f, c.end, c.end+c.width)
		relative := err / p.mean
		if relative <= accurate || err*c.width <= c.negligible || relative <= noisy && relative > before/4 && c.end > 0 {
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
		if last := len(c.pieces) - 1; last >= 0 && c.pieces[last].at(c.end) > limit || !c.grow() {
			return false
		}
	}
	return true
}

// from returns the pieces from the one that holds x on.
func (c *curve) from(x float64) []piece {
	return c.pieces[sort.Search(len(c.pieces), func(i int) bool { return c.pieces[i].far >= x }):]
}

func (c *curve) at(x float64) float64 {
	if !c.reaches(x, math.Inf(1)) {
		return math.Inf(1)
	}
	return c.from(x)[0].at(x)
}

// mean returns the mean between two points, however close they are.
func (c *curve) mean(near, far float64) float64 {
	if near == far || !c.reaches(far, math.Inf(1)) {
		return c.at(far)
	}
	sum, pieces := 0.0, c.from(near)
	for i := 0; i < len(pieces) && pieces[i].near < far; i++ {
		if p := &pieces[i]; near <= p.near && p.far <= far {
			sum += p.mean * (p.far - p.near)
		} else {
			sum += numeric.Gauss(p.at, max(near, p.near), min(far, p.far))
		}
	}
	return sum / (far - near)
}
