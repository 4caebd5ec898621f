package ledger

import (
	"slices"
	"strings"

	"github.com/goruin/ruin/internal/fault"
)

// A column holds one cell from every row of data.
type column struct {
	text            string // the whole file
	cells           []string
	lines           []int32
	delimiter       byte
	guessedEncoding bool
}

func (c column) line(row int) int { return int(c.lines[row]) }

// source returns the physical line on which a row starts.
func (c column) source(row int) string {
	rest := c.text
	for range c.line(row) - 1 {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	line, _, _ := strings.Cut(rest, "\n")
	return line
}

// readColumns returns the dates and losses of a file, as written. There is at least one row.
func readColumns(text string, given settings) (dates, losses column, err error) {
	s := newScanner(text, given.delimiter)
	found, err := findLayout(s, given)
	if err != nil {
		return dates, losses, err
	}
	capacity := min(countLines(text), len(text)/len("45000,1\n"))
	dates = column{text: text, delimiter: s.delimiter, cells: make([]string, 0, capacity)}
	losses = column{text: text, delimiter: s.delimiter, cells: make([]string, 0, capacity)}
	lines := make([]int32, 0, capacity)
	fields := alignment{layout: found, delimiter: s.delimiter, lossGiven: given.lossColumn != ""}
	afterLoss := found.header.cell(found.loss + 1)
	fields.oddFields = afterLoss == "" || mentions(afterLoss, textWords)
	unit := unitColumn{column: slices.IndexFunc(found.header.cells, namesCurrency)}
	for s.scan() {
		row := s.record
		if row.line < found.firstLine {
			continue
		}
		if err := fault.First(fields.check(row), unit.check(row)); err != nil {
			return dates, losses, err
		}
		dates.cells = append(dates.cells, row.cell(found.date))
		losses.cells = append(losses.cells, row.cell(found.loss))
		lines = append(lines, int32(row.line))
	}
	dates.lines, losses.lines = lines, lines
	return dates, losses, s.err
}

// A unitColumn watches the column of currencies, if there is one: losses in two of them cannot be added.
type unitColumn struct {
	column int // -1 if there is none
	first  string
	line   int
}

func (u *unitColumn) check(row record) error {
	if u.column < 0 {
		return nil
	}
	switch unit := row.cell(u.column); {
	case u.first == "":
		u.first, u.line = unit, row.line
	case unit != "" && !strings.EqualFold(unit, u.first):
		return invalidAt(row.line, "the currency %s differs from %s on line %d; give all losses in one currency or, if they are, remove column %d",
			quote(unit), quote(u.first), u.line, u.column+1)
	}
	return nil
}

// An alignment watches for a delimiter without quotes, which splits a field and shifts those after it.
// Such a row need not be too wide: it may leave out an empty field at its end.
type alignment struct {
	layout
	delimiter byte
	lossGiven bool

	firstWidth int
	ragged     bool   // rows differ in width
	oddFields  bool   // a row is not as wide as the header, or the column after the loss is not one for numbers
	padded     record // the first row that has empty fields past the header
	split      record // the first row whose loss may run on into the next field
}

// check takes the next row. Its error may concern an earlier row that this one casts doubt on.
func (a *alignment) check(row record) error {
	width := len(row.cells)
	if a.firstWidth == 0 {
		a.firstWidth = width
	}
	a.ragged = a.ragged || width != a.firstWidth
	if width > a.width {
		if !allEmpty(row.cells[a.width:]) {
			return a.tooWide(row)
		}
		if a.padded.line == 0 && a.width > 2 {
			a.padded = row
		}
	}
	if a.padded.line != 0 && a.ragged {
		return a.tooWide(a.padded)
	}
	if a.delimiter != ',' || a.loss+1 == a.date {
		return nil
	}
	return a.checkSplitLoss(row)
}

func (a *alignment) tooWide(row record) error {
	return invalidAt(row.line, "%s has more than the table's %d fields; put quotes around a value that has %q in it, or check -delimiter",
		quote(row.text), a.width, a.delimiter)
}

func (a *alignment) checkSplitLoss(row record) error {
	loss, next := row.cell(a.loss), row.cell(a.loss+1)
	if a.split.line == 0 && startsWithDigit(next) && strings.Contains(row.text, loss+","+next) && isAmount(loss+","+next) {
		if digits, _ := cutDigits(next); len(digits) <= 3 && !strings.Contains(loss, ".") {
			a.split = row
		}
	}
	a.oddFields = a.oddFields || len(row.cells) != a.width || next != "" && !hasDigit(next)
	switch {
	case a.split.line == 0:
		return nil
	case a.ragged:
		return invalidAt(a.split.line, "a comma may have split the loss in %s; put quotes around the amount, or give every row the same number of fields", quote(a.split.text))
	case a.oddFields && !a.lossGiven:
		return invalidAt(a.split.line, "a comma may have split the loss in %s; put quotes around the amount, or confirm the column with -loss-column %d", quote(a.split.text), a.loss+1)
	}
	return nil
}
