package ledger

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A preview is the header and the first rows of a file, from which its columns are chosen.
type preview struct {
	header  record
	rows    []record
	columns []int // those that may be chosen
}

func chooseColumns(header record, rows []record, width int, given settings) (date, loss int, err error) {
	p := preview{header: header, rows: rows}
	for column := range width {
		p.columns = append(p.columns, column)
	}
	if date, err = p.choose("date", given.dateColumn, p.dateCandidates()); err != nil {
		return 0, 0, err
	}
	if loss, err = p.choose("loss", given.lossColumn, p.lossCandidates(date)); err != nil {
		return 0, 0, err
	}
	if loss == date {
		return 0, 0, invalidAt(p.top().line, "column %d cannot hold both the date and the loss; change -date-column or -loss-column", date+1)
	}
	return date, loss, nil
}

// top returns the header or, without one, the first row.
func (p preview) top() record {
	if p.header.cells == nil {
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
		candidates = p.named(p.columns, func(name string) bool { return sameName(name, given) })
		if len(candidates) == 0 {
			return 0, invalidAt(top.line, "%s has no column %q; give -%s-column a name from the header or a number from 1 to %d",
				quote(top.text), given, role, len(p.columns))
		}
	}
	switch len(candidates) {
	case 0:
		return 0, invalidAt(top.line, "no column of %s is clearly the %s; give its name or number with -%s-column", quote(top.text), role, role)
	case 1:
		return candidates[0], nil
	}
	var options []string
	for _, column := range candidates[:min(len(candidates), 6)] {
		options = append(options, fmt.Sprintf("column %d (%s)", column+1, quote(top.cell(column))))
	}
	advice := ""
	if role == "loss" && p.header.cells == nil {
		advice = ", or put quotes around amounts that have a comma in them"
	}
	return 0, invalidAt(top.line, "the %s could be %s; choose with -%s-column%s", role, strings.Join(options, " or "), role, advice)
}

func (p preview) dateCandidates() []int {
	return firstNonEmpty(
		p.named(p.columns, func(name string) bool { return isCalled(name, "date") }),
		keep(p.columns, func(column int) bool {
			return p.holds(column, isWrittenDate) || namesDate(p.header.cell(column)) && !p.isText(column)
		}),
		p.named(p.columns, namesDate),
		// Shorter numbers are dates only under a name that says so: too many amounts look like them.
		keep(p.columns, func(column int) bool {
			return p.holds(column, func(cell string) bool { return len(cell) >= len("20060102") && isDate(cell) })
		}),
	)
}

// lossCandidates trusts names before cells, so that a damaged column of losses is refused and not passed over for another.
func (p preview) lossCandidates(date int) []int {
	others := keep(p.columns, func(column int) bool { return column != date })
	if exact := p.named(others, func(name string) bool { return isCalled(name, "loss") }); len(exact) > 0 {
		return exact
	}
	unmarked := p.named(others, func(name string) bool { return !mentions(name, otherWords) })
	suggests := func(column int, list string) bool { return mentions(p.header.cell(column), list) && !p.isText(column) }
	if named := p.named(unmarked, namesLoss); len(named) > 0 {
		if !slices.ContainsFunc(named, func(column int) bool { return !p.isText(column) }) {
			return named
		}
		return keep(unmarked, func(column int) bool { return suggests(column, lossWords+vagueWords) })
	}
	// "Loss ratio" is not the loss but "Loss net of deductible" is, and no list of words tells them apart.
	if slices.ContainsFunc(others, func(column int) bool {
		return mentions(p.header.cell(column), lossWords) && p.holds(column, isAmount)
	}) {
		return nil
	}
	if len(others) == 1 {
		return unmarked
	}
	return keep(unmarked, func(column int) bool {
		numbersRows := column == 0 && p.top().cell(0) == "" // as R and pandas do
		return !numbersRows && (suggests(column, vagueWords) || p.holds(column, isAmount) || p.holds(column, resemblesAmount))
	})
}

// isText reports whether a column holds words and no figures, not even missing ones.
func (p preview) isText(column int) bool {
	return !p.holds(column, hasDigit) && p.holds(column, func(cell string) bool { return cell != "" && !isMissing(cell) })
}

// resemblesAmount reports whether a cell is meant as a number, though it may not read as one.
func resemblesAmount(cell string) bool {
	return startsWithDigit(strings.TrimLeft(cell, "-−(")) && !isWrittenDate(cell) && !strings.Contains(cell, ":")
}

func (p preview) named(columns []int, test func(name string) bool) []int {
	return keep(columns, func(column int) bool { return test(p.header.cell(column)) })
}

// holds reports whether any cell of a column passes the test.
func (p preview) holds(column int, test func(cell string) bool) bool {
	return slices.ContainsFunc(p.rows, func(r record) bool { return test(r.cell(column)) })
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
