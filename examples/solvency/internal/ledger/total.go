package ledger

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/examples/internal/sheet"
)

const (
	// totalSlack is the share by which a totals row may miss the sum, as a spreadsheet adds amounts before it rounds them.
	totalSlack = 1e-6
	// nettingSlack is the share of a period's largest loss that rounding may leave when recoveries cancel its losses.
	nettingSlack = 1e-12
)

// addColumns sums each run of so many cells.
func addColumns(cells []float64, columns int) []float64 {
	amounts := make([]float64, len(cells)/columns)
	for i, cell := range cells {
		amounts[i/columns] += cell
	}
	return amounts
}

// endsInTotal reports whether the last date is a label or a blank. Below one loss, that is as likely a second one.
func endsInTotal(dates []string) bool {
	above := len(dates) - 1
	return above > 0 && mentions(dates[above], " total totals sum ") || above > 1 && !sheet.HasDigit(dates[above])
}

// checkTotal requires the last amount to be the sum of the others.
func (l *layout) checkTotal(dates sheet.Column, amounts []float64) error {
	last := len(amounts) - 1
	line, text := dates.Line(last), sheet.Quote(dates.Source(last))
	if sum := floats.Sum(amounts[:last]); math.Abs(amounts[last]-sum) > totalSlack*math.Abs(sum) {
		return sheet.InvalidAt(line, "%s has no date, and is not the total of the rows above, which is %.12g; give it a date, or remove the row", text, sum)
	}
	l.notef("line %d, %s, is skipped as the total of the rows above", line, text)
	return nil
}

// total adds each period's amounts in ascending order, so that the order of rows cannot change the rounding.
func (l *layout) total(dates sheet.Column, days []day, amounts []float64) (Ledger, error) {
	first, last := slices.Min(days), slices.Max(days)
	noun, period := "day", func(d day) int { return int(d - first) }
	if l.yearly {
		noun, period = "year", func(d day) int { return d.time().Year() - first.time().Year() }
	}
	byPeriod, totals := make([][]float64, period(last)+1), make([]float64, period(last)+1)
	for row, d := range days {
		byPeriod[period(d)] = append(byPeriod[period(d)], amounts[row])
	}
	for i, losses := range byPeriod {
		slices.Sort(losses)
		for _, loss := range losses {
			totals[i] += loss
		}
		if totals[i] != 0 && math.Abs(totals[i]) <= nettingSlack*losses[len(losses)-1] {
			totals[i] = 0
		}
	}
	recoveries := 0
	for row, amount := range amounts {
		if amount >= 0 {
			continue
		}
		if net := totals[period(days[row])]; net < 0 {
			return Ledger{}, sheet.InvalidAt(dates.Line(row), "the recovery in %s leaves its %s negative, at %.12g; net it against the loss that it belongs to, or remove the row",
				sheet.Quote(dates.Source(row)), noun, net)
		}
		recoveries++
	}
	if recoveries > 0 {
		l.notef("negative amounts (%d of %d) are netted as recoveries, each within its %s", recoveries, len(amounts), noun)
	}
	return Ledger{
		Yearly: l.yearly, First: first.time(), Last: last.time(), Rows: len(days), Amounts: byPeriod, Totals: totals, Notes: l.notes,
		Columns: fmt.Sprintf("%ss from %s, losses from %s", noun, l.describe(l.dates...), l.describe(l.losses...)),
	}, nil
}
