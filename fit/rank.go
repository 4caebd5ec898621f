package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"html"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/goruin/ruin/internal/fault"
)

// A Ranking compares fits to the same data. It prints as a table, in the order of Fits.
type Ranking struct {
	Fits    []Result
	Refused []error // for each family whose likelihood has no maximum, its name and why
}

// Rank fits each family to the losses, and orders the fits by AIC, the best first. It is an error if none fits.
// With no families it tries Exponential, Gamma, LogNormal, Weibull, Pareto, LogLogistic and Burr,
// and ParetoI if every loss has a threshold.
func Rank(ctx context.Context, losses []Loss, families ...Family) (Ranking, error) {
	if len(families) == 0 {
		families = []Family{Exponential, Gamma, LogNormal, Weibull, Pareto, LogLogistic, Burr}
		if !slices.ContainsFunc(losses, func(l Loss) bool { return l.Threshold == 0 }) {
			families = append(families, ParetoI)
		}
	}
	var r Ranking
	for _, f := range families {
		switch result, err := Severity(ctx, f, losses); {
		case err == nil:
			r.Fits = append(r.Fits, result)
		case errors.Is(err, ErrNoMaximum):
			r.Refused = append(r.Refused, err)
		default:
			return Ranking{}, err
		}
	}
	if len(r.Fits) == 0 {
		return Ranking{}, fault.In("no family fits", errors.Join(r.Refused...))
	}
	slices.SortStableFunc(r.Fits, func(a, b Result) int { return cmp.Compare(a.AIC(), b.AIC()) })
	return r, nil
}

// String returns a row for each fit, and then a line for each family that was refused.
func (r Ranking) String() string {
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "family\tlog-likelihood\tAIC\tBIC\tKS\tAD\tparameters")
	for _, f := range r.Fits {
		ks, ad := "-", "-"
		if d, a, ok := f.Distances(); ok {
			ks, ad = fmt.Sprintf("%.4f", d), fmt.Sprintf("%.2f", a)
		}
		fmt.Fprintf(table, "%s\t%.2f\t%.2f\t%.2f\t%s\t%s\t%s\n", f.name(), f.LogLikelihood, f.AIC(), f.BIC(), ks, ad, f.estimates())
	}
	_ = table.Flush() // a Builder never fails
	for _, err := range r.Refused {
		fmt.Fprintln(&out, err)
	}
	return strings.TrimSuffix(out.String(), "\n")
}

// HTML returns the same table for a notebook.
func (r Ranking) HTML() string { return "<pre>" + html.EscapeString(r.String()) + "</pre>" }
