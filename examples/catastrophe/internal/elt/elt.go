// Package elt reads an event loss table from a CSV file, by the names of its columns, in any letter case.
//
//	Layout  Event    Rate       Mean        Standard deviation    Maximum
//	RMS     EVENTID  RATE       PERSPVALUE  STDDEVI plus STDDEVC  EXPVALUE
//	Oasis   EventId  EventRate  MeanLoss    SDLoss                MaxLoss
//	plain   ID       Rate       Loss
//
// Only the rate and the mean are needed. Package sheet reads the text, as people and spreadsheets save it.
// Empty rows, the titles above the header and the rows that -where leaves out are passed over.
// Any other row is an event, or is an error that names its line.
package elt

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/examples/internal/sheet"
)

// A Table is the events of a file, in its order.
type Table struct {
	dist.Events
	Columns string // which were read and which were not, in words
}

// Read reads a file of events. A fault in the file or the format matches fault.ErrInvalid.
func Read(r io.Reader, f Format) (Table, error) {
	if err := f.Validate(); err != nil {
		return Table{}, err
	}
	file, err := sheet.Open(r, f.Format, sheet.Kind{IsRow: isRow, IsKey: sheet.IsNumber})
	if err != nil {
		return Table{}, err
	}
	l, err := findLayout(file, f)
	if err != nil {
		return Table{}, err
	}
	rows, err := l.readRows(file)
	if err != nil {
		return Table{}, err
	}
	// A table often has both faults, and the user should hear of both at once.
	if err := errors.Join(l.checkRates(rows), rows.repeat); err != nil {
		return Table{}, err
	}
	events, err := l.events(rows, f.Rate)
	return Table{dist.Events{Table: events}, l.describe()}, err
}

// WithoutBetaLaw counts the events whose standard deviation is more than a beta law allows.
func WithoutBetaLaw(events dist.Events) (count int) {
	for _, e := range events.Table {
		if e.StdDev > 0 && e.Mean > 0 && e.StdDev >= math.Sqrt(e.Mean)*math.Sqrt(e.Max-e.Mean) {
			count++
		}
	}
	return count
}

// events turns the cells into numbers. All of them together settle the decimal mark.
func (l layout) events(rows rows, rate float64) ([]dist.Event, error) {
	width := len(l.numeric)
	subject := func(cell int) string { return l.name(l.numeric[cell%width]) + " value" }
	numbers, err := rows.cells.Numbers(sheet.Wording{
		Subject: subject, IfMissing: "remove the row",
		Flaw: func(string) string {
			return "is not a number up to 1e300; write it like 1234.5, or remove the row if it is no event"
		},
	})
	if err != nil {
		return nil, err
	}
	if cell := slices.IndexFunc(numbers, func(x float64) bool { return x < 0 }); cell >= 0 {
		return nil, sheet.InvalidAt(rows.cells.Line(cell), "the %s %s is negative; correct it, or remove the row", subject(cell), sheet.Quote(rows.cells.Cells[cell]))
	}
	events := make([]dist.Event, len(numbers)/width)
	for i := range events {
		values := [roles]float64{rateRole: rate}
		for k, r := range l.numeric {
			values[r] = numbers[i*width+k]
		}
		e := dist.Event{Rate: values[rateRole], Mean: values[meanRole], StdDev: values[sdRole] + values[sdiRole] + values[sdcRole], Max: values[maxRole]}
		if e.StdDev > 0 && e.Mean > e.Max {
			return nil, sheet.InvalidAt(rows.cells.Line(i*width), "the mean in %s, %.12g, is above the maximum in %s, %.12g; correct one of them",
				l.name(meanRole), e.Mean, l.name(maxRole), e.Max)
		}
		events[i] = e
	}
	switch last := len(numbers) - 1; {
	case !slices.ContainsFunc(events, func(e dist.Event) bool { return e.Rate > 0 }):
		return nil, l.noRates()
	case !slices.ContainsFunc(events, func(e dist.Event) bool { return e.Rate > 0 && e.Mean > 0 }):
		return nil, sheet.InvalidAt(l.header.Line, "every loss in %s is 0; name the right column with -column mean=NAME", l.name(meanRole))
	case !l.has(idRole) && endsInTotal(events):
		return nil, sheet.InvalidAt(rows.cells.Line(last), "%s is the total of the rows above; remove it or, if it is an event, move it up", sheet.Quote(rows.cells.Source(last)))
	}
	return events, nil
}

// endsInTotal reports whether the last row's rate and mean are the sums of the others'. It would pass for a frequent and huge event.
func endsInTotal(events []dist.Event) bool {
	const slack = 1e-3 // a spreadsheet adds numbers before it rounds them
	last, rate, mean := events[len(events)-1], 0.0, 0.0
	for _, e := range events[:len(events)-1] {
		rate, mean = rate+e.Rate, mean+e.Mean
	}
	return len(events) > 2 && math.Abs(last.Rate-rate) <= slack*rate && math.Abs(last.Mean-mean) <= slack*mean
}
