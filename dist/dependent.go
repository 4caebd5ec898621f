package dist

import (
	"context"
	"math"
	"strconv"

	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/internal/aggregate/dependent"
	"github.com/goruin/ruin/internal/dependence"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/budget"
)

// Dependent is the total of one draw from each of Laws, as a [Sum] is, but of lines that go wrong together.
// Each draw is the quantile of its law at the Copula's uniform for that line. The laws may be any, and one that is itself
// a Dependent makes a hierarchy.
//
// Its mean is exact. Its distribution is found by quadrature under a Gumbel or a Clayton copula, for two lines, and for a correlation
// matrix with one factor. Any other matrix takes quasi-random integration. Neither proves a bound, so package ruin answers with
// confidence intervals. The law's own methods come with ruin.ErrTolerance where they are not known to 1e-4, as is usual
// after quasi-random integration. Each finds the distribution anew, so use [Prepare] before calling many.
//
// Its MGF is only known at 0 and below, unless the lines are bounded or one has a heavy tail.
// Excess of loss applies to its lines if each is one claim. For a line that is a total, put the layer inside it with [Net].
type Dependent struct {
	Laws   []Law
	Copula copula.Copula
}

func (d Dependent) form(n *nesting) (*law.Law, error) {
	tie, err := d.checkedCopula()
	if err != nil {
		return nil, err
	}
	if tie.IsIndependent() || len(d.Laws) == 1 {
		return Sum{Laws: d.Laws}.form(n)
	}
	spec, known := dependent.RunOf(n.Context).Known(d.origin(tie))
	if !known {
		if spec, err = d.spec(n, tie); err != nil {
			return nil, err
		}
	}
	n.Dependents.Add(budget.Dependents{Count: 1, TiedTotals: spec.TiedTotals})
	form, err := spec.Law(n.Context)
	if err != nil {
		return nil, err
	}
	return withinDepth(form)
}

func (d Dependent) spec(n *nesting, tie *dependence.Copula) (dependent.Spec, error) {
	spec, before := dependent.Spec{Copula: tie, Origin: d.origin(tie)}, n.Dependents
	for i, l := range d.Laws {
		field := "Dependent.Laws[" + strconv.Itoa(i) + "]"
		line, err := n.enter(field, l)
		if err != nil {
			return spec, err
		}
		if err := dependent.CheckLine(line); err != nil {
			return spec, fault.In(field, err)
		}
		if spec.Lines = append(spec.Lines, line); !line.IsOneClaim() {
			spec.TiedTotals++
		}
	}
	spec.Nested = n.Dependents != before
	return spec, nil
}

func (d Dependent) checkedCopula() (tie *dependence.Copula, err error) {
	switch err := fault.Missing("Dependent.Copula", d.Copula, "one, such as copula.Gumbel{Theta: 1.5}"); {
	case err != nil:
		return nil, err
	case len(d.Laws) == 0:
		return nil, fault.Invalidf("Dependent.Laws is empty; give at least one law")
	case len(d.Laws) > dependence.MaxLines:
		return nil, fault.TooLargef("Dependent.Laws has %d laws, past the limit of %d; group them into a hierarchy", len(d.Laws), dependence.MaxLines)
	}
	tie, err = dependent.Checked(d.Copula)
	if err == nil && tie.Correlation != nil && len(tie.Correlation) != len(d.Laws) {
		err = fault.Invalidf("its Correlation has %d rows, and there are %d Laws; give a row for each law", len(tie.Correlation), len(d.Laws))
	}
	return tie, fault.In("Dependent.Copula", err)
}

// origin tells the law from the others of a question, during which no law changes.
func (d Dependent) origin(tie *dependence.Copula) any {
	return struct {
		first  *Law
		lines  int
		copula string
	}{&d.Laws[0], len(d.Laws), tie.Key()}
}

// checkRetention refuses excess of loss on the claims of a total that a copula ties.
func checkRetention(claims *law.Law, held budget.Dependents) error {
	if held.TiedTotals > 0 && !claims.IsOneClaim() {
		return fault.Unsupportedf("a line of a Dependent is a total of claims, and its copula does not say how the parts kept of those go together; " +
			"put the layer inside the line with dist.Net, or use a QuotaShare")
	}
	return nil
}

// checkTransform refuses a question about the MGF at t that hangs on how the tails of dependent lines go together.
func checkTransform(l Law, t float64) error {
	if p, ok := l.(*prepared); t <= 0 || ok && p.held.Count == 0 {
		return nil
	}
	allowance := budget.New(context.Background())
	form, err := flattenWithin(allowance, l)
	if err != nil || allowance.Dependents.Count == 0 || !math.IsInf(form.Max(), 1) || form.MGFLimit() == 0 {
		return err
	}
	return fault.Unsupportedf("the MGF of a Dependent law with a light tail is only known at 0 and below; limit it with dist.Capped")
}
