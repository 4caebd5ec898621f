package dependence

import (
	"math"
	"slices"
	"sort"

	"github.com/goruin/ruin/internal/numeric"
)

// A Law is what a Margin is made from.
type Law interface {
	CDF(x float64) float64
	Survival(x float64) float64
	StopLoss(retention float64) float64
	Min() float64
	Max() float64
	// Errors returns the absolute error of CDF and Survival at x, and that of StopLoss.
	Errors(x float64) (probability, mean float64)
}

// A Margin is a line's amount as a function of its normal score. It is straight between knots, level across an atom and upright across a gap.
type Margin struct {
	knots []knot // from lowestScore to highestScore, rising in both amount and score
	cells *[(highestScore - lowestScore) * cellsPerUnit]cell
	atoms []int // the knots that begin a known atom
	// misplaced holds, for each unit of score, the mean distance of the amounts from those of the law.
	// The errors of the law's own readings add misread where they move its partial means, and blurred where they only leave out detail.
	misplaced, misread, blurred bands
	// beyond is the law's mean excess over the last knot.
	beyond float64
}

// bands holds a number for each unit of score.
type bands [highestScore - lowestScore + 1]float64

type knot struct {
	x, z float64
	// noise is the error of z.
	noise float64
}

// A cell is a straight piece of a margin. Where it is not straight, rise is NaN and start is the number of the knot before it.
type cell struct{ start, rise float64 }

// cellsPerUnit is the number of a margin's cells to each unit of score.
const cellsPerUnit = 128

// At returns the amount at a score.
func (m *Margin) At(z float64) float64 {
	one := [1]float64{z}
	m.Amounts(one[:])
	return one[0]
}

// Amounts replaces each score by its amount. The results have the same bits on every processor.
func (m *Margin) Amounts(scores []float64) {
	cells := m.cells
	for i, z := range scores {
		position := (z - lowestScore) * cellsPerUnit
		switch k := int(position); {
		case !(position > 0):
			scores[i] = m.least()
		case position >= (highestScore-lowestScore)*cellsPerUnit:
			scores[i] = m.most()
		case cells[k].rise >= 0:
			scores[i] = cells[k].start + float64(cells[k].rise*(position-float64(k)))
		default:
			scores[i] = m.from(int(cells[k].start), z)
		}
	}
}

// from returns the amount at a score, given a knot below it.
func (m *Margin) from(i int, z float64) float64 {
	for m.knots[i+1].z < z {
		i++
	}
	a, b := m.knots[i], m.knots[i+1]
	if z <= a.z {
		return b.x
	}
	return a.x + float64((b.x-a.x)*((z-a.z)/(b.z-a.z)))
}

func (m *Margin) least() float64 { return m.knots[0].x }
func (m *Margin) most() float64  { return m.knots[len(m.knots)-1].x }

// score returns the highest score at which the amount is at most x.
func (m *Margin) score(x float64) float64 {
	i := sort.Search(len(m.knots), func(i int) bool { return m.knots[i].x > x })
	switch i {
	case 0:
		return math.Inf(-1)
	case len(m.knots):
		return math.Inf(1)
	}
	a, b := m.knots[i-1], m.knots[i]
	return a.z + (b.z-a.z)*(x-a.x)/(b.x-a.x)
}

func (m *Margin) survival(x float64) float64 { return numeric.NormalTail(m.score(x)) }

// segments calls visit with the probability and the mean amount of each short stretch of the scores from one to another.
// It takes a knot at or below the first, and returns the one below the last.
func (m *Margin) segments(i int, from, to float64, visit func(prob, x float64)) int {
	for ; i < len(m.knots)-1; i++ {
		a, b := m.knots[i], m.knots[i+1]
		if low, high := max(a.z, from), min(b.z, to); low < high {
			middle, width := (low+high)/2, high-low
			if prob := normalDensity(middle) * width * (1 + (middle*middle-1)*width*width/24); width < 0.01 {
				visit(prob, a.x+(b.x-a.x)*(middle*(1-width*width/12)-a.z)/(b.z-a.z))
			} else {
				prob = normalMass(low, high)
				visit(prob, a.x+(b.x-a.x)*((normalDensity(low)-normalDensity(high))/prob-a.z)/(b.z-a.z))
			}
		}
		if b.z >= to {
			break
		}
	}
	return i
}

// CentralMoment returns the mean of a power of the amount's distance from its mean.
func (m *Margin) CentralMoment(order float64) float64 {
	mean := m.least() + m.stopLoss(m.least())
	f := func(x float64) float64 { return math.Pow(x-mean, order) }
	sum := f(m.least())*numeric.NormalTail(-lowestScore) + f(m.most())*numeric.NormalTail(highestScore)
	m.segments(0, lowestScore, highestScore, func(prob, x float64) { sum += prob * f(x) })
	return sum
}

// stopLoss returns the mean excess over an amount.
func (m *Margin) stopLoss(retention float64) float64 {
	sum := m.beyond + max(m.most()-retention, 0)*numeric.NormalTail(highestScore) + max(m.least()-retention, 0)*numeric.NormalTail(-lowestScore)
	m.segments(0, m.score(retention), highestScore, func(prob, x float64) { sum += prob * (x - retention) })
	return sum
}

// near returns the largest number in the bands of the outcomes that put a total near the given score.
func (b *bands) near(z float64) float64 {
	band := func(z float64) int { return int(clampScore(z) - lowestScore) }
	return slices.Max(b[band(min(z, 0)) : band(max(z, 0))+1])
}

// concentration returns about the greatest chance that the amount lies within a range of the given width.
func (m *Margin) concentration(width float64) (most float64) {
	for z := -2.0; z <= 3; z += 0.25 {
		x := m.At(z)
		most = max(most, m.survival(x-width/2-tie*x)-m.survival(x+width/2))
	}
	return most
}

// stopLossError returns the error of stopLoss beyond a score.
func (m *Margin) stopLossError(z float64) (sum float64) {
	for band := int(clampScore(z) - lowestScore); band < len(m.misplaced); band++ {
		from := lowestScore + float64(band)
		sum += (m.misplaced[band] + m.misread[band]) * normalMass(from, from+1)
	}
	return sum
}
