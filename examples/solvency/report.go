package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/goruin/ruin"
)

func (a *assessment) report() string {
	var out strings.Builder
	a.writeModel(&out)
	a.writeTable(&out)
	fmt.Fprintf(&out, "\nCapital for %.12g%% survival over one year: %s\n  %v\n", 100*a.survival, money(a.needed.Value), a.needed)
	if c := a.check; c != nil {
		verdict := "they agree"
		if !c.agrees() {
			verdict = "THEY DISAGREE"
		}
		fmt.Fprintf(&out, "\nCheck against a simulation, from a capital of %s %s: %s\n  computed   %v\n  simulated  %v\n",
			amount(c.capital), within(c.days), verdict, c.computed, c.simulated)
	}
	for _, note := range a.notes {
		fmt.Fprintf(&out, "\nNote: %s.\n", note)
	}
	return out.String()
}

func (a *assessment) writeModel(w io.Writer) {
	margin, side := a.dailyPremium/a.meanLoss-1, "above"
	if margin < 0 {
		side = "below"
	}
	fmt.Fprintf(w, "Losses   %s\n", a.losses.origin)
	fmt.Fprintf(w, "         %s, with a mean of %s a day and a worst day of %s\n",
		count(float64(len(a.losses.daily)), "day"), money(a.meanLoss), money(slices.Max(a.losses.daily)))
	fmt.Fprintf(w, "Premium  %s a day, %.1f%% %s the mean loss\n", money(a.dailyPremium), 100*math.Abs(margin), side)
	fmt.Fprintln(w, "Model    each day to come is one of those days, drawn at random")
	fmt.Fprintln(w, "         ruin is ending a day with less than nothing")
}

func (a *assessment) writeTable(w io.Writer) {
	fmt.Fprint(w, "\nProbability of ruin\n")
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(columns, "capital\t")
	for _, days := range a.days {
		fmt.Fprintf(columns, "%s\t", within(days))
	}
	for i, capital := range a.capitals {
		fmt.Fprintf(columns, "\n%s\t", amount(capital))
		for j := range a.days {
			fmt.Fprintf(columns, "%#.3g\t", a.table.At(i, j).Value)
		}
	}
	fmt.Fprintln(columns)
	_ = columns.Flush() // a strings.Builder cannot fail
	fmt.Fprintf(w, "\nIn full, with the method and any [range] that holds the true value\n  %s\n", strings.ReplaceAll(a.table.String(), "\n", "\n  "))
}

func within(days float64) string {
	if days == ruin.Forever {
		return "ever"
	}
	return "within " + count(days, "day")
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
