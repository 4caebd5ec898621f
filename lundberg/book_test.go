package lundberg_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

func TestABookOfTwoLines(t *testing.T) {
	const limit, shape, claims, fires, premium = 5e6, 400, 50_000, 300, 2.7e8
	book := dist.Sum{Laws: []dist.Law{
		dist.Compound{Count: dist.NegativeBinomial{Shape: shape, Mu: claims}, Size: dist.Capped{Limit: limit, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}}},
		dist.CompoundPoisson{Rate: fires, Size: dist.Exponential{Rate: 5e-5}},
	}}
	m := model.Periodic{Premium: dist.Constant{Value: premium}, Claims: book}
	r := must(lundberg.Coefficient(m))

	top := (math.Log(limit) - 7.5) / 1.4 // the limit as a normal variate
	gain := math.Expm1(r*limit)*distuv.UnitNormal.CDF(-top) +
		quad.Fixed(func(z float64) float64 { return math.Expm1(r*math.Exp(7.5+1.4*z)) * distuv.UnitNormal.Prob(z) }, -12, top, 400, nil, 0)
	testkit.Near(t, "the claims' cumulant at R", -shape*math.Log1p(-claims/shape*gain)+fires*r/(5e-5-r), r*premium, 1e-10)

	const capital = 3e7
	firstYear, inAYear, ever := must(book.Survival(premium+capital)), must(lundberg.HorizonBound(m, capital, 1)), must(lundberg.Bound(m, capital))
	if !(firstYear < inAYear && inAYear <= ever*(1+1e-9) && ever <= math.Exp(-r*capital)*(1+1e-9)) {
		t.Errorf("ruin in a year is %g, with bounds of %g for a year and %g for ever", firstYear, inAYear, ever)
	}
}
