package closedform

import (
	"math"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// geometric has a premium of one unit.
type geometric struct{ p, unit float64 }

// geometricForm returns the closed form if it applies, and otherwise nil.
func geometricForm(claims *law.Law, premium float64) formula {
	if len(claims.Atoms) > 0 || len(claims.Parts) != 1 {
		return nil
	}
	part := claims.Parts[0]
	family, ok := part.Family.(family.Geometric)
	if !ok || part.Shift != 0 || part.Floored() || part.Capped() || math.Abs(premium/part.Factor-1) > law.Slack {
		return nil
	}
	return geometric{family.P, part.Factor}
}

func (geometric) name() string                 { return "geometric claims" }
func (geometric) cost(periods float64) float64 { return 150 * periods }

func (g geometric) whole(capital float64) float64 { return min(law.Floor(capital/g.unit), 1e300) }

func (g geometric) scale(capital, periods float64) float64 {
	return min(g.whole(capital), 1e6)/(1-g.p) + 8*math.Sqrt(periods)
}

func (g geometric) inPeriod(capital, n float64) float64 {
	u := g.whole(capital)
	return math.Exp(numeric.LogBinomial(n-1, u+2*n, g.p)) * (u + 2) / (u + 2*n)
}

func (g geometric) ultimate(capital float64) float64 {
	return math.Pow((1-g.p)/g.p, g.whole(capital)+2)
}

func (g geometric) chernoff() (theta, perPeriod float64) {
	return -math.Log(2*(1-g.p)) / g.unit, min(math.Log(4*g.p*(1-g.p)), 0)
}
