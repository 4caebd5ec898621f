package ledger

import (
	"slices"
	"strings"

	"github.com/goruin/ruin/examples/internal/sheet"
)

// chooseDates returns the column of dates, or the three that hold the year, the month and the day.
func (p preview) chooseDates(given string) ([]int, error) {
	terms := p.terms(given)
	if len(terms) == 1 {
		if parts := p.dateParts(p.columns); given == "" && parts != nil && !p.hasWholeDates() {
			return parts, nil
		}
		date, err := p.choose("date", given, p.dateCandidates())
		return []int{date}, err
	}
	var columns []int
	for _, term := range terms {
		column, err := p.choose("date", sheet.Trim(term), nil)
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	if len(columns) != 3 || len(slices.Compact(slices.Sorted(slices.Values(columns)))) != 3 {
		return nil, sheet.InvalidAt(p.top().Line, "-date-column is %q; give one column, or three as in Year+Month+Day", given)
	}
	if byName := p.dateParts(columns); byName != nil {
		return byName, nil
	}
	return columns, nil
}

// dateParts returns the columns that are named as the year, the month and the day, if there is just one of each.
func (p preview) dateParts(among []int) []int {
	var parts []int
	for _, list := range []string{yearWords + "yy yyyy ", monthWords, dayWords} {
		named := p.named(among, func(name string) bool { return mentions(name, list) })
		if len(named) != 1 || slices.Contains(parts, named[0]) {
			return nil
		}
		parts = append(parts, named[0])
	}
	return parts
}

// hasWholeDates reports whether a column has dates that are written in full, or is named as a date and not as a part of one.
func (p preview) hasWholeDates() bool {
	return slices.ContainsFunc(p.columns, func(column int) bool {
		return p.holds(column, isWrittenDate) || namesDate(p.header.Cell(column)) && p.mostly(column, isDate)
	})
}

// dateOf returns a row's date as written, or its parts joined as in 2024-1-31.
func (l *layout) dateOf(row sheet.Record) string {
	if len(l.dates) == 1 {
		return row.Cell(l.dates[0])
	}
	var parts [3]string
	for i, column := range l.dates {
		parts[i] = strings.TrimSuffix(row.Cell(column), ".0") // as a program may write a whole number
	}
	if len(parts[0]) == 1 && sheet.StartsWithDigit(parts[0]) { // a spreadsheet has turned 05 into 5
		parts[0] = "0" + parts[0]
	}
	return strings.Trim(strings.Join(parts[:], "-"), "-")
}
