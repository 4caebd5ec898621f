package dependence

import "math"

// A curve is a smooth function, tabulated as cubics on equal steps. Beyond its ends it is constant.
type curve struct {
	from, perUnit float64
	cubics        [][4]float64
}

// newCurve tabulates a function that gives its value and its slope.
func newCurve(from, to, step float64, f func(x float64) (value, slope float64)) curve {
	c := curve{from: from - step, perUnit: 1 / step}
	value, slope := f(from)
	c.cubics = append(c.cubics, [4]float64{value})
	for k := 1.0; from+k*step <= to; k++ {
		next, nextSlope := f(from + k*step)
		c.cubics = append(c.cubics, hermite(value, next, slope*step, nextSlope*step))
		value, slope = next, nextSlope
	}
	c.cubics = append(c.cubics, [4]float64{value})
	return c
}

// hermite returns the coefficients of the cubic with the given values and slopes at 0 and 1.
func hermite(value, next, slope, nextSlope float64) [4]float64 {
	rise := next - value
	return [4]float64{value, slope, 3*rise - 2*slope - nextSlope, slope + nextSlope - 2*rise}
}

func cubicAt(c *[4]float64, t float64) float64 { return c[0] + t*(c[1]+t*(c[2]+t*c[3])) }

func (c *curve) at(x float64) float64 {
	position := (x - c.from) * c.perUnit
	switch last := len(c.cubics) - 1; {
	case position < 1:
		return c.cubics[0][0]
	case !(position < float64(last)):
		return c.cubics[last][0]
	}
	k := int(position)
	return cubicAt(&c.cubics[k], position-float64(k))
}

// Cells of equal relative width are numbered by the leading bits of a float64, with no logarithm. There are 256 to each doubling.
const (
	cellBits   = 8
	hiddenBits = 52 - cellBits
)

// cellOf returns the number of the cell that holds x ≥ 1, counted from 1.
func cellOf(x float64) int { return int((math.Float64bits(x) - math.Float64bits(1)) >> hiddenBits) }

// cellStart returns the least number in a cell.
func cellStart(cell int) float64 {
	return math.Float64frombits(math.Float64bits(1) + uint64(cell)<<hiddenBits)
}

// A ScoreTable gives the normal score of a latent variable to about 1e-6, up to the ends of a margin.
// It is linear within each cell of 1 + the variable's distance from the point where the score bends most.
type ScoreTable struct {
	centre float64
	sides  [2][]float64 // above the centre, and below
}

func (c *Copula) tabulateScores() *ScoreTable {
	var t ScoreTable
	switch logMean := max(-math.Log(c.Parameter), 0); c.Kind { // that of Clayton's frailty, where it is narrow
	case Clayton:
		t.centre = logMean
	case FlippedClayton:
		t.centre = -logMean
	}
	for side, sign := range []float64{1, -1} {
		for z := 0.0; sign*z < highestScore; {
			z = c.Score(t.centre + sign*(cellStart(len(t.sides[side]))-1))
			t.sides[side] = append(t.sides[side], min(max(z, -highestScore-1), highestScore+1))
		}
	}
	return &t
}

// Convert replaces each latent variable by its score.
func (t *ScoreTable) Convert(latents []float64) {
	for i, latent := range latents {
		latent -= t.centre
		scores, size := t.sides[math.Float64bits(latent)>>63], 1+math.Abs(latent)
		if cell := cellOf(size); cell < len(scores)-1 {
			within := float64(int64(math.Float64bits(size)&(1<<hiddenBits-1))) * (1.0 / (1 << hiddenBits))
			latents[i] = scores[cell] + float64(within*(scores[cell+1]-scores[cell]))
		} else {
			latents[i] = scores[len(scores)-1]
		}
	}
}
