package ledger

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/goruin/ruin/examples/internal/sheet"
	"github.com/goruin/ruin/internal/fault"
)

// A layout says where a file keeps its dates and losses.
type layout struct {
	preview
	dates  []int // a column, from 0, or those of the year, the month and the day
	losses []int // the columns to add
	yearly bool  // dates are years alone
	notes
}

func findLayout(file *sheet.File, given settings) (layout, error) {
	records, err := file.Sample()
	if err != nil {
		return layout{}, err
	}
	if len(records) == 0 {
		return layout{}, fault.Invalidf("the file is empty; give a date and a loss on each line")
	}
	if !slices.ContainsFunc(records, func(r sheet.Record) bool { return len(r.Cells) > 1 }) {
		shown := records[max(0, slices.IndexFunc(records, func(r sheet.Record) bool { return sheet.HasDigit(r.Text) }))]
		return layout{}, sheet.InvalidAt(shown.Line, "%s is a single field; give a date and a loss on each line, or name the mark between them with -delimiter", sheet.Quote(shown.Text))
	}
	titles, header, rows := divide(records, given)
	if len(rows) == 0 {
		last := records[len(records)-1]
		return layout{}, sheet.InvalidAt(last.Line, "no row with a date and a loss follows %s; add the losses below the header", sheet.Quote(last.Text))
	}
	width := len(header.Cells)
	if header.Cells == nil {
		width = narrowest(rows)
	}
	found := layout{preview: newPreview(header, rows, width)}
	if found.dates, err = found.chooseDates(given.dateColumn); err != nil {
		return layout{}, err
	}
	if found.losses, err = found.chooseLosses(given.lossColumn, found.dates); err != nil {
		return layout{}, err
	}
	found.yearly = len(found.dates) == 1 && found.holdsYears(found.dates[0], given.dateColumn != "")
	found.review(given)
	return found, found.checkTitles(titles, given)
}

// review passes over a row of units, and notes the choices that may be wrong.
func (l *layout) review(given settings) {
	if name := l.header.Cell(l.dates[0]); l.header.Cells != nil && len(l.dates) == 1 && !sheet.SameName(name, given.dateColumn) &&
		(!namesDate(name) && !namesYear(name) || mentions(name, sheet.MissingValues+"no pending ")) {
		l.notef("line %d, %s, is taken as the header; if it is a loss, give it a date and an amount", l.header.Line, sheet.Quote(l.header.Text))
	}
	if first := l.rows[0]; l.header.Cells != nil && len(l.rows) > 1 && !sheet.HasDigit(l.dateOf(first)) && isUnit(first.Cell(l.losses[0])) {
		l.notef("line %d, %s, is skipped as a row of units", first.Line, sheet.Quote(first.Text))
		l.rows = l.rows[1:]
	}
	if others := l.otherAmounts(slices.Concat(l.dates, l.losses)); len(others) > 0 {
		sum := cmp.Or(given.lossColumn, strconv.Itoa(l.losses[0]+1))
		l.notef("the amounts in %s are left out; to add a column to the loss, use -loss-column %q", l.describe(others...), sum+"+"+strconv.Itoa(others[0]+1))
	}
}

// divide separates titles, header and data. When in doubt it calls a record data, which is then read or refused.
func divide(records []sheet.Record, given settings) (titles []sheet.Record, header sheet.Record, rows []sheet.Record) {
	at, end := sheet.FindHeader(records, isRow, func(cells []string) int { return headerScore(cells, given) }, namesBoth)
	if at >= 0 {
		return records[:at], records[at], records[at+1:]
	}
	first := 0
	for first < end && isWording(records[first].Cells) {
		first++
	}
	return records[:first], sheet.Record{}, records[first:]
}

// narrowest returns the least number of fields among rows that hold a date and an amount.
func narrowest(rows []sheet.Record) int {
	var widths []int
	for _, r := range rows {
		if isRow(r.Cells) {
			widths = append(widths, len(r.Cells))
		}
	}
	if widths == nil {
		return len(rows[0].Cells)
	}
	return slices.Min(widths)
}

// checkTitles refuses to pass over a row that may be data, or a header whose place a row of data has taken.
func (l *layout) checkTitles(titles []sheet.Record, given settings) error {
	for _, r := range titles {
		date, loss := l.dateOf(r), r.Cell(l.losses[0])
		if sheet.HasDigit(date) && sheet.IsAmount(loss) || isWrittenDate(date) && (sheet.HasDigit(loss) || sheet.IsMissing(loss)) ||
			sheet.StartsWithDigit(r.Cells[0]) && isRow(r.Cells) {
			return sheet.InvalidAt(r.Line, "%s looks like a loss, but is above the header on line %d; move it below the header or remove it",
				sheet.Quote(r.Text), l.header.Line)
		}
		if r.Line+1 == l.header.Line && len(r.Cells) == len(l.columns) && date != "" && loss != "" &&
			headerScore(r.Cells, given) == headerScore(l.header.Cells, given) {
			return sheet.InvalidAt(l.header.Line, "%s is either the header or a row that cannot be read; remove it or the line above, or give the header's names with -date-column and -loss-column",
				sheet.Quote(l.header.Text))
		}
	}
	return nil
}

// isRow reports whether cells hold a date and, apart from it, an amount.
func isRow(cells []string) bool {
	var dates, amounts, either int
	for _, cell := range cells {
		date, amount := isDate(cell) || isFullYear(cell), sheet.IsAmount(cell)
		if date {
			dates++
		}
		if amount {
			amounts++
		}
		if date || amount {
			either++
		}
	}
	return dates > 0 && amounts > 0 && either > 1
}
