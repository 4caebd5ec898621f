package elt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/goruin/ruin/examples/internal/sheet"
)

// rows holds the events as written.
type rows struct {
	cells  sheet.Column // those of layout.numeric, event by event
	repeat error        // about the first event that has two rows
}

// readRows returns at least one event.
func (l layout) readRows(file *sheet.File) (rows, error) {
	found, lineOf := rows{cells: file.NewColumn()}, map[string]int{}
	s := file.Scanner()
	for s.Scan() {
		row := s.Record
		if row.Line <= l.header.Line {
			continue
		}
		if width := len(l.header.Cells); len(row.Cells) > width && !sheet.AllEmpty(row.Cells[width:]) {
			return rows{}, sheet.InvalidAt(row.Line, "%s has more than the header's %d fields; put quotes around a value that has %q in it, or check -delimiter",
				sheet.Quote(row.Text), width, file.Delimiter())
		}
		if slices.ContainsFunc(l.where, func(w filter) bool { return !strings.EqualFold(row.Cell(w.column), w.value) }) {
			continue
		}
		if !sheet.HasDigit(row.Text) {
			return rows{}, sheet.InvalidAt(row.Line, "%s has no figures; remove the row if it holds units, a note or a second header", sheet.Quote(row.Text))
		}
		if slices.ContainsFunc(row.Cells, isTotal) || l.has(idRole) && row.Cell(l.columns[idRole]) == "" {
			return rows{}, sheet.InvalidAt(row.Line, "%s is a total, or names no event; remove the row, or fill in its event", sheet.Quote(row.Text))
		}
		if l.has(idRole) && found.repeat == nil {
			id := row.Cell(l.columns[idRole])
			if first, seen := lineOf[id]; seen {
				found.repeat = l.repeated(file, first, row)
			}
			lineOf[id] = row.Line
		}
		for _, r := range l.numeric {
			found.cells.Add(row.Cell(l.columns[r]), row.Line)
		}
	}
	switch {
	case s.Err != nil || len(found.cells.Cells) > 0:
		return found, s.Err
	case l.where != nil:
		return rows{}, sheet.InvalidAt(l.header.Line, "no row has what -where asks for; give each value as the file writes it")
	}
	return rows{}, sheet.InvalidAt(l.header.Line, "no row follows %s; add the events below the header", sheet.Quote(l.header.Text))
}

func isTotal(cell string) bool {
	return !sheet.StartsWithDigit(cell) && sheet.InList(" total totals grandtotal subtotal sum ", key(cell))
}

// repeated explains a second row for one event. Usually a column such as Oasis's SampleType tells the two apart.
func (l layout) repeated(file *sheet.File, firstLine int, second sheet.Record) error {
	s := file.Scanner()
	for s.Scan() && s.Record.Line < firstLine {
		continue
	}
	remedy := "keep one row for each event, with the losses of all its parts added up"
	for column, name := range l.header.Cells {
		if name != "" && !slices.Contains(l.columns[:], column) && s.Record.Cell(column) != second.Cell(column) {
			remedy = fmt.Sprintf("they differ in %s, so choose with -where %q or -where %q, or add them up if they are parts of one loss",
				sheet.Quote(name), name+"="+s.Record.Cell(column), name+"="+second.Cell(column))
			break
		}
	}
	return sheet.InvalidAt(second.Line, "%s has the event %s here and on line %d, and several rows would count as several events; %s",
		l.name(idRole), sheet.Quote(second.Cell(l.columns[idRole])), firstLine, remedy)
}

// checkRates refuses a column of rates that was never filled in, as Oasis writes one.
func (l layout) checkRates(found rows) error {
	if !l.has(rateRole) {
		return nil
	}
	for cells := range slices.Chunk(found.cells.Cells, len(l.numeric)) {
		if !sheet.IsPlaceholder(cells[0]) {
			return nil
		}
	}
	return l.noRates()
}

func (l layout) noRates() error {
	return sheet.InvalidAt(l.header.Line, "%s has no rates; fill it with %s", l.name(rateRole), rateRemedy)
}
