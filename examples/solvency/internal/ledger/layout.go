package ledger

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/goruin/ruin/internal/fault"
)

// sampleSize is how many records are searched for the delimiter, the header and the columns.
const sampleSize = 500

// A layout says where a file keeps its dates and losses.
type layout struct {
	preview
	date   int   // a column, from 0
	losses []int // the columns to add
	yearly bool  // dates are years alone
	notes
}

// newScanner starts below a line such as "sep=;", and takes the delimiter from the flag, that line or the data.
func newScanner(text string, delimiter byte) scanner {
	start := scanner{rest: text, delimiter: delimiter, line: 1}
	top, below, _ := strings.Cut(text, "\n")
	if declared := declaredDelimiter(top); declared != 0 {
		start = scanner{rest: below, delimiter: cmp.Or(delimiter, declared), line: 2}
	}
	if start.delimiter == 0 {
		start.delimiter = detectDelimiter(start)
	}
	return start
}

// declaredDelimiter returns 0 for a line that is no such declaration.
func declaredDelimiter(line string) byte {
	mark, found := strings.CutPrefix(strings.Trim(line, `" `), "sep=")
	if !found || mark == "" || hasDigit(mark) {
		return 0
	}
	for _, spelling := range []string{mark, mark[:1]} { // a spreadsheet may pad the line with empty fields
		if declared, err := parseDelimiter(spelling); err == nil {
			return declared
		}
	}
	return 0
}

// detectDelimiter picks the mark that yields most rows of a date and an amount or, failing that, splits most records.
func detectDelimiter(start scanner) byte {
	best, bestScore := byte(','), 0
	for _, start.delimiter = range []byte("\t;,|") {
		records, _ := sample(start) // the right mark meets its error again in findLayout
		score := 0
		for _, r := range records {
			if isRow(r.cells) {
				score += sampleSize
			}
			if len(r.cells) > 1 {
				score++
			}
		}
		if score > bestScore {
			best, bestScore = start.delimiter, score
		}
	}
	return best
}

func sample(s scanner) ([]record, error) {
	var records []record
	for len(records) < sampleSize && s.scan() {
		r := s.record
		r.cells = slices.Clone(r.cells)
		records = append(records, r)
	}
	return records, s.err
}

func findLayout(start scanner, given settings) (layout, error) {
	records, err := sample(start)
	if err != nil {
		return layout{}, err
	}
	if len(records) == 0 {
		return layout{}, fault.Invalidf("the file is empty; give a date and a loss on each line")
	}
	if !slices.ContainsFunc(records, func(r record) bool { return len(r.cells) > 1 }) {
		shown := records[max(0, slices.IndexFunc(records, func(r record) bool { return hasDigit(r.text) }))]
		return layout{}, invalidAt(shown.line, "%s is a single field; give a date and a loss on each line, or name the mark between them with -delimiter", quote(shown.text))
	}
	titles, header, rows := divide(records, given)
	if len(rows) == 0 {
		last := records[len(records)-1]
		return layout{}, invalidAt(last.line, "no row with a date and a loss follows %s; add the losses below the header", quote(last.text))
	}
	width := len(header.cells)
	if header.cells == nil {
		width = narrowest(rows)
	}
	found := layout{preview: newPreview(header, rows, width)}
	if found.date, err = found.choose("date", given.dateColumn, found.dateCandidates()); err != nil {
		return layout{}, err
	}
	if found.losses, err = found.chooseLosses(given.lossColumn, found.date); err != nil {
		return layout{}, err
	}
	found.yearly = found.holdsYears(found.date, given.dateColumn != "")
	found.review(given)
	return found, found.checkTitles(titles, given)
}

// review passes over a row of units, and notes the choices that may be wrong.
func (l *layout) review(given settings) {
	if name := l.header.cell(l.date); l.header.cells != nil && !sameName(name, given.dateColumn) &&
		(!namesDate(name) && !namesYear(name) || mentions(name, missingValues+"no pending ")) {
		l.notef("line %d, %s, is taken as the header; if it is a loss, give it a date and an amount", l.header.line, quote(l.header.text))
	}
	if first := l.rows[0]; l.header.cells != nil && len(l.rows) > 1 && !hasDigit(first.cell(l.date)) && isUnit(first.cell(l.losses[0])) {
		l.notef("line %d, %s, is skipped as a row of units", first.line, quote(first.text))
		l.rows = l.rows[1:]
	}
	if others := l.otherAmounts(append([]int{l.date}, l.losses...)); len(others) > 0 {
		sum := cmp.Or(given.lossColumn, strconv.Itoa(l.losses[0]+1))
		l.notef("the amounts in %s are left out; to add a column to the loss, use -loss-column %q", l.describe(others...), sum+"+"+strconv.Itoa(others[0]+1))
	}
}

// divide separates titles, header and data. When in doubt it calls a record data, which is then read or refused.
func divide(records []record, given settings) (titles []record, header record, rows []record) {
	// Export details may hold a date and a number, so the data are sought below a header that names both columns.
	end := max(0, slices.IndexFunc(records, func(r record) bool { return headerScore(r.cells, given) >= namesBoth }))
	for end < len(records) && (!isRow(records[end].cells) || headerScore(records[end].cells, given) >= namesBoth) {
		end++
	}
	best, bestScore := -1, 0
	for i, r := range records[:end] {
		if score := headerScore(r.cells, given); score > bestScore || score == 0 && bestScore == 0 {
			best, bestScore = i, score
		}
	}
	if best >= 0 {
		return records[:best], records[best], records[best+1:]
	}
	first := 0
	for first < end && isWording(records[first].cells) {
		first++
	}
	return records[:first], record{}, records[first:]
}

// narrowest returns the least number of fields among rows that hold a date and an amount.
func narrowest(rows []record) int {
	var widths []int
	for _, r := range rows {
		if isRow(r.cells) {
			widths = append(widths, len(r.cells))
		}
	}
	if widths == nil {
		return len(rows[0].cells)
	}
	return slices.Min(widths)
}

// checkTitles refuses to pass over a row that may be data, or a header whose place a row of data has taken.
func (l layout) checkTitles(titles []record, given settings) error {
	for _, r := range titles {
		date, loss := r.cell(l.date), r.cell(l.losses[0])
		if hasDigit(date) && isAmount(loss) || isWrittenDate(date) && (hasDigit(loss) || isMissing(loss)) ||
			startsWithDigit(r.cells[0]) && isRow(r.cells) {
			return invalidAt(r.line, "%s looks like a loss, but is above the header on line %d; move it below the header or remove it",
				quote(r.text), l.header.line)
		}
		if r.line+1 == l.header.line && len(r.cells) == len(l.columns) && date != "" && loss != "" &&
			headerScore(r.cells, given) == headerScore(l.header.cells, given) {
			return invalidAt(l.header.line, "%s is either the header or a row that cannot be read; remove it or the line above, or give the header's names with -date-column and -loss-column",
				quote(l.header.text))
		}
	}
	return nil
}
