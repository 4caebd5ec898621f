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

func (c *column) add(cell string, line int) {
	c.cells, c.lines = append(c.cells, cell), append(c.lines, int32(line))
}

func (c *column) reserve(n int) { c.cells, c.lines = make([]string, 0, n), make([]int32, 0, n) }

// keep drops all but the first n cells.
func (c *column) keep(n int) { c.cells, c.lines = c.cells[:n], c.lines[:n] }

// readColumns collects the dates and losses as written, with a cell in losses for each column to add. There is at least one row.
func (l *layout) readColumns(s scanner, dates, losses *column, given settings) error {
	fields := make([]alignment, len(l.losses))
	for i, loss := range l.losses {
		fields[i] = l.newAlignment(loss, s.delimiter, given)
	}
	unit := unitColumn{column: slices.IndexFunc(l.header.cells, namesCurrency)}
	rows := min(countLines(dates.text), len(dates.text)/len("45000,1\n"))
	dates.reserve(rows)
	losses.reserve(rows)
	var skipped column
	cells := 0
	for s.scan() {
		row := s.record
		if row.line < l.rows[0].line {
			continue
		}
		for i := range fields {
			if err := fault.First(fields[i].check(row), unit.check(row)); err != nil {
				return err
			}
		}
		cells += len(l.losses)
		figures := 0
		for _, loss := range l.losses {
			if cell := row.cell(loss); given.skipUnreadable && isPlaceholder(cell) {
				skipped.add(cell, row.line)
				losses.add("0", row.line)
			} else {
				losses.add(cell, row.line)
				figures++
			}
		}
		if figures > 0 {
			dates.add(row.cell(l.date), row.line)
		} else {
			losses.keep(len(dates.cells) * len(l.losses))
		}
	}
	if s.err == nil && len(dates.cells) == 0 {
		return invalidAt(l.rows[0].line, "no row has a figure in %s; name the column of losses with -loss-column", l.describe(l.losses...))
	}
	for _, a := range fields {
		if a.split.line != 0 {
			l.notef("on line %d, %s, the comma after column %d is taken to end the loss; if it is part of the amount, put quotes around that",
				a.split.line, quote(a.split.text), a.loss+1)
		}
	}
	if n := len(skipped.cells); n > 0 {
		l.notef("-skip-unreadable passed over %d of %d amounts, the first on line %d (%s); ruin is understated if they hide losses",
			n, cells, skipped.line(0), quote(skipped.cells[0]))
	}
	return s.err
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
	width, date, loss int
	delimiter         byte
	lossGiven         bool

	firstWidth int
	ragged     bool   // rows differ in width
	oddFields  bool   // a row is not as wide as the header, or the column after the loss is not one for numbers
	padded     record // the first row that has empty fields past the header
	split      record // the first row whose loss may run on into the next field
}

func (l *layout) newAlignment(loss int, delimiter byte, given settings) alignment {
	next := l.header.cell(loss + 1)
	return alignment{
		width: len(l.columns), date: l.date, loss: loss, delimiter: delimiter,
		lossGiven: given.lossColumn != "", oddFields: next == "" || mentions(next, textWords),
	}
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
	if a.split.line == 0 && startsWithDigit(next) && strings.Contains(row.text, loss+","+next) && readSigned(loss+","+next).valid != 0 {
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
