// Package dependence finds the distribution of a total whose lines are tied by a copula.
//
// Each line is tabulated as a [Margin]: its amount against its normal score. Where the lines are independent given one or two variables,
// the total is a quadrature over those of convolutions on a lattice. For any other copula it is a quasi-random integral.
// Both give a [Table], with an estimate of its error.
package dependence

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
)

// A Kind is a family of copulas.
type Kind int

// The kinds. Stored fingerprints fix their numbers.
const (
	Gaussian Kind = iota
	StudentT
	Gumbel
	Clayton
	FlippedClayton
)

// The ranges of the parameters. A Theta of 100 is a Kendall's τ of 0.98 or more, and the quadrature grows in proportion to it.
// Below half a degree of freedom, the squares of t variates overflow.
const (
	mostTheta    = 100
	leastClayton = 1e-6
	leastDF      = 0.5
	mostDF       = 1e6
)

// A Copula is checked and immutable.
//
// It gives each line a latent variable, of which the line's amount is a rising function. Under a Gaussian copula those are correlated normals,
// and under a t copula the same over one common scale. Under the others, they are log V − log E for a common frailty V
// and an exponential E of the line's own, or the negative of that if the copula is flipped.
type Copula struct {
	Kind Kind
	// Parameter is Theta, or the degrees of freedom.
	Parameter float64
	// Correlation is nil for a copula with a frailty. Root times its transpose is Correlation; it has a column for each unit of rank.
	Correlation, Root [][]float64

	// Scores returns the quick form of Score.
	Scores func() *ScoreTable
}

// NewGaussian checks a Gaussian copula.
func NewGaussian(correlation [][]float64) (*Copula, error) {
	return elliptical(Gaussian, "Gaussian.Correlation", correlation, 0)
}

// NewStudentT checks a t copula.
func NewStudentT(correlation [][]float64, df float64) (*Copula, error) {
	if err := within("StudentT.DF", df, leastDF, mostDF); err != nil {
		return nil, err
	}
	return elliptical(StudentT, "StudentT.Correlation", correlation, df)
}

// NewGumbel checks a Gumbel copula.
func NewGumbel(theta float64) (*Copula, error) {
	if err := within("Gumbel.Theta", theta, 1, mostTheta); err != nil {
		return nil, err
	}
	return newCopula(Gumbel, theta), nil
}

// NewClayton checks a Clayton copula.
func NewClayton(theta float64, flipped bool) (*Copula, error) {
	if err := within("Clayton.Theta", theta, leastClayton, mostTheta); err != nil {
		return nil, err
	}
	if flipped {
		return newCopula(FlippedClayton, theta), nil
	}
	return newCopula(Clayton, theta), nil
}

// Independent returns the copula of independent lines.
func Independent() *Copula { return newCopula(Gumbel, 1) }

func newCopula(kind Kind, parameter float64) *Copula {
	c := &Copula{Kind: kind, Parameter: parameter}
	c.Scores = sync.OnceValue(c.tabulateScores)
	return c
}

func within(field string, value, least, most float64) error {
	if least <= value && value <= most {
		return nil
	}
	return fault.Invalidf("%s is %v; use a number from %g to %g", field, value, least, most)
}

// IsIndependent reports whether the copula ties nothing.
func (c *Copula) IsIndependent() bool {
	if c.Kind != Gaussian {
		return c.Kind == Gumbel && c.Parameter == 1
	}
	for i, row := range c.Correlation {
		for _, entry := range row[:i] {
			if entry != 0 {
				return false
			}
		}
	}
	return true
}

// Key returns a text that only equal copulas share.
func (c *Copula) Key() string {
	var key []byte
	for _, x := range append(slices.Concat(c.Correlation...), float64(c.Kind), c.Parameter) {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
	}
	return string(key)
}

// Hedges reports whether some lines offset each other so fully that they may never all be large together.
func (c *Copula) Hedges() bool {
	return c.Root != nil && len(c.Root[0]) < len(c.Root) && slices.Min(slices.Concat(c.Correlation...)) < 0
}

// Score returns the normal score of a latent variable: the point where the standard normal law has the same distribution function.
func (c *Copula) Score(latent float64) float64 {
	switch c.Kind {
	case Gaussian:
		return latent
	case StudentT:
		df, square := c.Parameter, latent*latent
		tail := numeric.IncompleteBeta(df/2, 0.5, df/(df+square), square/(df+square)).Lower / 2
		return math.Copysign(mathext.NormalQuantile(min(tail, 0.5)), latent)
	case FlippedClayton:
		return -scoreOfLog(-softplus(latent) / c.Parameter)
	case Clayton:
		return scoreOfLog(-softplus(-latent) / c.Parameter)
	}
	return scoreOfLog(-math.Exp(-latent / c.Parameter))
}

// latent returns the inverse of Score.
func (c *Copula) latent() func(score float64) float64 {
	clayton := func(z float64) float64 { // −log(u^−θ − 1)
		power := -c.Parameter * logNormalCDF(z)
		return -power - math.Log(-math.Expm1(-power))
	}
	switch c.Kind {
	case Gaussian:
		return func(z float64) float64 { return z }
	case StudentT:
		return studentQuantiles(c.Parameter)
	case FlippedClayton:
		return func(z float64) float64 { return -clayton(-z) }
	case Clayton:
		return clayton
	}
	return func(z float64) float64 { return -c.Parameter * math.Log(-logNormalCDF(z)) }
}

// studentQuantiles returns the quantile of the t law at a normal score, to about eight digits. It interpolates the inverse hyperbolic sine, which is nearly quadratic.
func studentQuantiles(df float64) func(score float64) float64 {
	student := distuv.StudentsT{Sigma: 1, Nu: df}
	half := newCurve(0, highestScore+1, 1.0/32, func(z float64) (value, slope float64) {
		t := 0.0
		if z > 0 {
			x, y := numeric.BetaQuantile(df/2, 0.5, 2*numeric.NormalTail(z))
			t = math.Sqrt(df * y / x)
		}
		return math.Asinh(t), normalDensity(z) / student.Prob(t) / math.Hypot(1, t)
	})
	return func(z float64) float64 { return math.Copysign(math.Sinh(half.at(math.Abs(z))), z) }
}

// Draw fills scores with the normal scores of one draw. It is the plain sampler that the simulator's is tested against.
func (c *Copula) Draw(scores []float64, random *rand.Rand) {
	if c.Root == nil {
		logFrailty := c.drawLogFrailty(random)
		for i := range scores {
			latent := logFrailty - math.Log(random.ExpFloat64())
			if c.Kind == FlippedClayton {
				latent = -latent
			}
			scores[i] = c.Score(latent)
		}
		return
	}
	clear(scores)
	for column := range c.Root[0] {
		normal := random.NormFloat64()
		for i, row := range c.Root {
			scores[i] += row[column] * normal
		}
	}
	if c.Kind == StudentT {
		scale := math.Sqrt(distuv.ChiSquared{K: c.Parameter, Src: random}.Rand() / c.Parameter)
		for i, normal := range scores {
			scores[i] = c.Score(normal / scale)
		}
	}
}

func (c *Copula) drawLogFrailty(random *rand.Rand) float64 {
	theta := c.Parameter
	if c.Kind == Gumbel {
		return LogStable(theta, 1-random.Float64(), math.Log(random.ExpFloat64()))
	}
	// A gamma variate of a small shape underflows, so take the next shape up, times a uniform draw to the power 1/shape.
	return math.Log(distuv.Gamma{Alpha: 1/theta + 1, Beta: 1, Src: random}.Rand()) - theta*random.ExpFloat64()
}
