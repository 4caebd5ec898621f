package ledger

import (
	"slices"
	"strings"

	"github.com/goruin/ruin/examples/internal/sheet"
	"github.com/goruin/ruin/internal/fault"
)

// readColumns collects the dates and losses as written, with a cell in losses for each column to add. There is at least one row.
func (l *layout) readColumns(file *sheet.File, dates, losses *sheet.Column, given settings) error {
	s := file.Scanner()
	fields := make([]alignment, len(l.losses))
	for i, loss := range l.losses {
		fields[i] = l.newAlignment(loss, file.Delimiter(), given)
	}
	unit := unitColumn{column: slices.IndexFunc(l.header.Cells, namesCurrency)}
	var skipped sheet.Column
	cells := 0
	for s.Scan() {
		row := s.Record
		if row.Line < l.rows[0].Line {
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
			if cell := row.Cell(loss); given.skipUnreadable && sheet.IsPlaceholder(cell) {
				skipped.Add(cell, row.Line)
				losses.Add("0", row.Line)
			} else {
				losses.Add(cell, row.Line)
				figures++
			}
		}
		if figures > 0 {
			dates.Add(l.dateOf(row), row.Line)
		} else {
			losses.Keep(len(dates.Cells) * len(l.losses))
		}
	}
	if s.Err == nil && len(dates.Cells) == 0 {
		return sheet.InvalidAt(l.rows[0].Line, "no row has a figure in %s; name the column of losses with -loss-column", l.describe(l.losses...))
	}
	for _, a := range fields {
		if a.split.Line != 0 {
			l.notef("on line %d, %s, the comma after column %d is taken to end the loss; if it is part of the amount, put quotes around that",
				a.split.Line, sheet.Quote(a.split.Text), a.loss+1)
		}
	}
	if n := len(skipped.Cells); n > 0 {
		l.notef("-skip-unreadable passed over %d of %d amounts, the first on line %d (%s); ruin is understated if they hide losses",
			n, cells, skipped.Line(0), sheet.Quote(skipped.Cells[0]))
	}
	return s.Err
}

// A unitColumn watches the column of currencies, if there is one: losses in two of them cannot be added.
type unitColumn struct {
	column int // -1 if there is none
	first  string
	line   int
}

func (u *unitColumn) check(row sheet.Record) error {
	if u.column < 0 {
		return nil
	}
	switch unit := row.Cell(u.column); {
	case u.first == "":
		u.first, u.line = unit, row.Line
	case unit != "" && !strings.EqualFold(unit, u.first):
		return sheet.InvalidAt(row.Line, "the currency %s differs from %s on line %d; give all losses in one currency or, if they are, remove column %d",
			sheet.Quote(unit), sheet.Quote(u.first), u.line, u.column+1)
	}
	return nil
}

// An alignment watches for a delimiter without quotes, which splits a field and shifts those after it.
// Such a row need not be too wide: it may leave out an empty field at its end.
type alignment struct {
	width, loss int
	beforeDate  bool // the field after the loss is the date, or a part of it
	delimiter   byte
	lossGiven   bool

	firstWidth int
	ragged     bool         // rows differ in width
	oddFields  bool         // a row is not as wide as the header, or the column after the loss is not one for numbers
	padded     sheet.Record // the first row that has empty fields past the header
	split      sheet.Record // the first row whose loss may run on into the next field
}

func (l *layout) newAlignment(loss int, delimiter byte, given settings) alignment {
	next := l.header.Cell(loss + 1)
	return alignment{
		width: len(l.columns), beforeDate: slices.Contains(l.dates, loss+1), loss: loss, delimiter: delimiter,
		lossGiven: given.lossColumn != "", oddFields: next == "" || mentions(next, textWords),
	}
}

// check takes the next row. Its error may concern an earlier row that this one casts doubt on.
func (a *alignment) check(row sheet.Record) error {
	width := len(row.Cells)
	if a.firstWidth == 0 {
		a.firstWidth = width
	}
	a.ragged = a.ragged || width != a.firstWidth
	if width > a.width {
		if !sheet.AllEmpty(row.Cells[a.width:]) {
			return a.tooWide(row)
		}
		if a.padded.Line == 0 && a.width > 2 {
			a.padded = row
		}
	}
	if a.padded.Line != 0 && a.ragged {
		return a.tooWide(a.padded)
	}
	if a.delimiter != ',' || a.beforeDate {
		return nil
	}
	return a.checkSplitLoss(row)
}

func (a *alignment) tooWide(row sheet.Record) error {
	return sheet.InvalidAt(row.Line, "%s has more than the table's %d fields; put quotes around a value that has %q in it, or check -delimiter",
		sheet.Quote(row.Text), a.width, a.delimiter)
}

func (a *alignment) checkSplitLoss(row sheet.Record) error {
	loss, next := row.Cell(a.loss), row.Cell(a.loss+1)
	if a.split.Line == 0 && sheet.StartsWithDigit(next) && strings.Contains(row.Text, loss+","+next) && sheet.IsNumber(loss+","+next) {
		if digits, _ := sheet.CutDigits(next); len(digits) <= 3 && !strings.Contains(loss, ".") {
			a.split = row
		}
	}
	a.oddFields = a.oddFields || len(row.Cells) != a.width || next != "" && !sheet.HasDigit(next)
	switch {
	case a.split.Line == 0:
		return nil
	case a.ragged:
		return sheet.InvalidAt(a.split.Line, "a comma may have split the loss in %s; put quotes around the amount, or give every row the same number of fields", sheet.Quote(a.split.Text))
	case a.oddFields && !a.lossGiven:
		return sheet.InvalidAt(a.split.Line, "a comma may have split the loss in %s; put quotes around the amount, or confirm the column with -loss-column %d", sheet.Quote(a.split.Text), a.loss+1)
	}
	return nil
}
