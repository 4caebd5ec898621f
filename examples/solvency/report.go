package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"github.com/goruin/ruin"
)

func (a *assessment) report() string {
	var out strings.Builder
	a.writeModel(&out)
	if a.fitted != nil {
		fmt.Fprintf(&out, "\nFit to the sizes\n  %s\n", indented(a.fitted.sizes))
	}
	a.writeTable(&out)
	fmt.Fprintf(&out, "\nCapital for %.12g%% survival over one year: %s\n  %v\n", 100*a.survival, money(a.needed.Value), a.needed)
	if e := a.spread; e != nil {
		fmt.Fprintf(&out, "  over %d resamples of the %ss: %v\n", a.resamples, a.losses.period.name, *e)
	}
	if c := a.check; c != nil {
		verdict := "they agree"
		if !c.agrees() {
			verdict = "THEY DISAGREE"
		}
		fmt.Fprintf(&out, "\nCheck against a simulation, from a capital of %s %s: %s\n  computed   %v\n  simulated  %v\n",
			amount(c.capital), a.within(c.horizon), verdict, c.computed, c.simulated)
	}
	for _, note := range a.notes {
		fmt.Fprintf(&out, "\nNote: %s.\n", note)
	}
	return out.String()
}

func (a *assessment) writeModel(w io.Writer) {
	margin, side := a.charged/a.meanLoss-1, "above"
	if margin < 0 {
		side = "below"
	}
	name := a.losses.period.name
	fmt.Fprintf(w, "Losses   %s\n", a.losses.origin)
	if a.losses.Columns != "" {
		fmt.Fprintf(w, "         %s\n", a.losses.Columns)
	}
	fmt.Fprintf(w, "         %s, with a mean of %s a %s and a worst %[3]s of %s\n",
		count(float64(len(a.losses.Totals)), name), money(stat.Mean(a.losses.Totals, nil)), name, money(slices.Max(a.losses.Totals)))
	fmt.Fprintf(w, "Premium  %s a %s, %.1f%% %s the mean loss\n", money(a.charged), name, 100*math.Abs(margin), side)
	if f := a.fitted; f != nil {
		fmt.Fprintf(w, "Model    each %s to come is drawn from fitted laws, with a mean loss of %s\n", name, money(a.meanLoss))
		fmt.Fprintf(w, "         the number of losses is %v\n         the size of each is %v", f.count, f.sizes.Fits[0])
		if a.threshold > 0 {
			fmt.Fprintf(w, ", given that it is above %s", amount(a.threshold))
		}
		fmt.Fprintln(w)
	} else {
		fmt.Fprintf(w, "Model    each %s to come is one of those %[1]ss, drawn at random\n", name)
	}
	fmt.Fprintf(w, "         ruin is ending a %s with less than nothing\n", name)
}

func (a *assessment) writeTable(w io.Writer) {
	fmt.Fprint(w, "\nProbability of ruin\n")
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(columns, "capital\t")
	for _, horizon := range a.horizons {
		fmt.Fprintf(columns, "%s\t", a.within(horizon))
	}
	for i, capital := range a.capitals {
		fmt.Fprintf(columns, "\n%s\t", amount(capital))
		for j := range a.horizons {
			fmt.Fprintf(columns, "%#.3g\t", a.table.At(i, j).Value)
		}
	}
	fmt.Fprintln(columns)
	_ = columns.Flush() // a strings.Builder cannot fail
	fmt.Fprintf(w, "\nIn full, with the method and any [range] that holds the true value\n  %s\n", indented(a.table))
}

func indented(table fmt.Stringer) string { return strings.ReplaceAll(table.String(), "\n", "\n  ") }

func (a *assessment) within(horizon float64) string {
	if horizon == ruin.Forever {
		return "ever"
	}
	return "within " + count(horizon, a.losses.period.name)
}

func count(n float64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return amount(n) + " " + noun
}

// amount shows a number as it was given.
func amount(x float64) string { return strconv.FormatFloat(x, 'g', 15, 64) }

// money shows a computed sum to four digits, or to the whole unit if it is larger.
func money(x float64) string {
	if x >= 1000 {
		return amount(math.Round(x))
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}
