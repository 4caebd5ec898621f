package ledger

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/goruin/ruin/examples/internal/sheet"
)

// A preview is the header and the first rows of a file, from which its columns are chosen.
type preview struct {
	header  sheet.Record
	rows    []sheet.Record
	columns []int // those that may be chosen
}

func newPreview(header sheet.Record, rows []sheet.Record, width int) preview {
	p := preview{header: header, rows: rows}
	for column := range width {
		p.columns = append(p.columns, column)
	}
	return p
}

// terms splits a flag's value at its plus signs, unless it is a name in the header that has one.
func (p preview) terms(given string) []string {
	terms := strings.Split(given, "+")
	if slices.Contains(terms, "") || slices.ContainsFunc(p.header.Cells, func(name string) bool { return sheet.SameName(name, given) }) {
		return []string{given}
	}
	return terms
}

// chooseLosses returns the columns that add up to the loss.
func (p preview) chooseLosses(given string, dates []int) ([]int, error) {
	var losses []int
	for _, term := range p.terms(given) {
		loss, err := p.choose("loss", sheet.Trim(term), p.lossCandidates(dates))
		switch {
		case err != nil:
			return nil, err
		case slices.Contains(dates, loss):
			return nil, sheet.InvalidAt(p.top().Line, "column %d cannot hold both the date and the loss; change -date-column or -loss-column", loss+1)
		case slices.Contains(losses, loss):
			return nil, sheet.InvalidAt(p.top().Line, "-loss-column %q adds %s twice; give each column once", given, p.describe(loss))
		}
		losses = append(losses, loss)
	}
	return losses, nil
}

// otherAmounts returns the columns of money that are not among those used.
func (p preview) otherAmounts(used []int) []int {
	return keep(p.columns, func(column int) bool {
		name := p.header.Cell(column)
		labels := mentions(name, labelWords+dateWords+yearWords) && !mentions(name, lossWords+" limit ")
		return !slices.Contains(used, column) && !labels && !p.numbersRows(column) && p.holds(column, sheet.IsAmount)
	})
}

// numbersRows reports whether a column is the nameless first one that R and pandas write.
func (p preview) numbersRows(column int) bool { return column == 0 && p.top().Cell(0) == "" }

// describe names columns for a message.
func (p preview) describe(columns ...int) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = fmt.Sprintf("column %d", column+1)
		if name := p.header.Cell(column); name != "" {
			names[i] += " (" + sheet.Quote(name) + ")"
		}
	}
	if last := len(names) - 1; last > 1 {
		names = []string{strings.Join(names[:last], ", "), names[last]}
	}
	return strings.Join(names, " and ")
}

// guessed adds to a fault in some cells that their columns were a guess, unless the flag gave them.
func (p preview) guessed(err error, role, given string, columns []int) error {
	if err == nil || given != "" {
		return err
	}
	return fmt.Errorf("%w. The %s is taken from %s; to choose another, use -%[2]s-column", err, role, p.describe(columns...))
}

// top returns the header or, without one, the first row.
func (p preview) top() sheet.Record {
	if p.header.Cells == nil {
		return p.rows[0]
	}
	return p.header
}

// choose returns the column that the flag gives or, without it, the only candidate.
func (p preview) choose(role, given string, candidates []int) (int, error) {
	top := p.top()
	if given != "" {
		if number, err := strconv.Atoi(given); err == nil && 1 <= number && number <= len(p.columns) {
			return number - 1, nil
		}
		candidates = p.named(p.columns, func(name string) bool { return sheet.SameName(name, given) })
		if len(candidates) == 0 {
			return 0, sheet.InvalidAt(top.Line, "%s has no column %q; give -%s-column a name from the header or a number from 1 to %d",
				sheet.Quote(top.Text), given, role, len(p.columns))
		}
	}
	switch len(candidates) {
	case 0:
		return 0, sheet.InvalidAt(top.Line, "no column of %s is clearly the %s; give its name or number with -%s-column", sheet.Quote(top.Text), role, role)
	case 1:
		return candidates[0], nil
	}
	var options []string
	for _, column := range candidates[:min(len(candidates), 6)] {
		options = append(options, fmt.Sprintf("column %d (%s)", column+1, sheet.Quote(top.Cell(column))))
	}
	advice := ""
	if role == "loss" {
		advice = fmt.Sprintf(", or add them with -loss-column %d+%d", candidates[0]+1, candidates[1]+1)
		if p.header.Cells == nil {
			advice += ", or put quotes around amounts that have a comma in them"
		}
	}
	return 0, sheet.InvalidAt(top.Line, "the %s could be %s; choose with -%s-column%s", role, strings.Join(options, " or "), role, advice)
}

func (p preview) dateCandidates() []int {
	// Shorter numbers are dates only under a name that says so: too many amounts look like them.
	isCompactDate := func(cell string) bool { return len(cell) >= len("20060102") && isDate(cell) }
	return firstNonEmpty(
		p.named(p.columns, func(name string) bool { return isCalled(name, "date") }),
		keep(p.columns, func(column int) bool {
			return p.holds(column, isWrittenDate) || namesDate(p.header.Cell(column)) && !p.isText(column)
		}),
		p.named(p.columns, namesDate),
		keep(p.columns, func(column int) bool { return p.mostly(column, isCompactDate) }),
		p.named(p.columns, namesYear),
		keep(p.columns, func(column int) bool { return p.mostly(column, isFullYear) }),
		keep(p.columns, func(column int) bool { return p.holds(column, isCompactDate) }),
	)
}

// holdsYears takes numbers of two digits for years only where a name or a flag says so: they might be days of the month.
func (p preview) holdsYears(column int, given bool) bool {
	short := given || namesYear(p.header.Cell(column))
	return p.mostly(column, func(cell string) bool { return isFullYear(cell) || short && isShortYear(cell) })
}

// lossCandidates trusts names before cells, so that a damaged column of losses is refused and not passed over for another.
func (p preview) lossCandidates(dates []int) []int {
	others := keep(p.columns, func(column int) bool { return !slices.Contains(dates, column) })
	if exact := p.named(others, func(name string) bool { return isCalled(name, "loss") }); len(exact) > 0 {
		return exact
	}
	unmarked := p.named(others, func(name string) bool { return !mentions(name, otherWords) })
	suggests := func(column int, list string) bool { return mentions(p.header.Cell(column), list) && !p.isText(column) }
	if named := p.named(unmarked, namesLoss); len(named) > 0 {
		if !slices.ContainsFunc(named, func(column int) bool { return !p.isText(column) }) {
			return named
		}
		return keep(unmarked, func(column int) bool { return suggests(column, lossWords+vagueWords) })
	}
	// "Loss ratio" is not the loss but "Loss net of deductible" is, and no list of words tells them apart.
	if slices.ContainsFunc(others, func(column int) bool {
		return mentions(p.header.Cell(column), lossWords) && p.holds(column, sheet.IsAmount)
	}) {
		return nil
	}
	if len(others) == 1 {
		return unmarked
	}
	return keep(unmarked, func(column int) bool {
		return !p.numbersRows(column) && (suggests(column, vagueWords) || p.holds(column, sheet.IsAmount) || p.holds(column, resemblesAmount))
	})
}

// isText reports whether a column holds words and no figures, not even missing ones.
func (p preview) isText(column int) bool {
	return !p.holds(column, sheet.HasDigit) && p.holds(column, func(cell string) bool { return cell != "" && !sheet.IsMissing(cell) })
}

// resemblesAmount reports whether a cell is meant as a number, though it may not read as one.
func resemblesAmount(cell string) bool {
	return sheet.StartsWithDigit(strings.TrimLeft(cell, "-−(")) && !isWrittenDate(cell) && !strings.Contains(cell, ":")
}

func (p preview) named(columns []int, test func(name string) bool) []int {
	return keep(columns, func(column int) bool { return test(p.header.Cell(column)) })
}

// holds reports whether any cell of a column passes the test.
func (p preview) holds(column int, test func(cell string) bool) bool {
	return slices.ContainsFunc(p.rows, func(r sheet.Record) bool { return test(r.Cell(column)) })
}

// mostly reports whether more than half of a column's figures pass the test.
func (p preview) mostly(column int, test func(cell string) bool) bool {
	lead := 0
	for _, r := range p.rows {
		if cell := r.Cell(column); test(cell) {
			lead++
		} else if sheet.HasDigit(cell) {
			lead--
		}
	}
	return lead > 0
}

func keep(columns []int, test func(column int) bool) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return !test(column) })
}

func firstNonEmpty(choices ...[]int) []int {
	for _, columns := range choices {
		if len(columns) > 0 {
			return columns
		}
	}
	return nil
}
