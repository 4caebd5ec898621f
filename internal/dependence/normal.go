package dependence

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/goruin/ruin/internal/numeric"
)

// The normal scores that a margin covers. They leave out its lowest 4e-11 and its highest 3e-14.
const (
	lowestScore  = -6.5
	highestScore = 7.5
)

func normalDensity(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }

func logNormalCDF(z float64) float64 {
	if z > 0 {
		return math.Log1p(-numeric.NormalTail(z))
	}
	return math.Log(numeric.NormalTail(-z))
}

// normalMass returns the chance of a score between two others, from the smaller tail.
func normalMass(from, to float64) float64 {
	if from > 0 {
		return numeric.NormalTail(from) - numeric.NormalTail(to)
	}
	return numeric.NormalTail(-to) - numeric.NormalTail(-from)
}

// scoreAbove returns the score that is exceeded with the given chance.
func scoreAbove(tail float64) float64 { return -mathext.NormalQuantile(min(max(tail, 0), 1)) }

// scoreOfLog returns the score at which the distribution function has the given logarithm.
func scoreOfLog(logCDF float64) float64 {
	if logCDF > -math.Ln2 {
		return scoreAbove(-math.Expm1(logCDF))
	}
	return -scoreAbove(math.Exp(logCDF))
}

func clampScore(z float64) float64 { return min(max(z, lowestScore), highestScore) }

// softplus returns log(1 + e^x).
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }
