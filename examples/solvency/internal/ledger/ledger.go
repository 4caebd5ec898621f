// Package ledger reads a CSV file of dated losses, as people and spreadsheets save it, and totals it by day,
// or by year if the dates are years alone.
//
// Package sheet reads the text. This one finds the columns, also of a date that is split into year, month and day, and lets
// the whole of a column settle the order of day and month. Where the file leaves a choice that changes the result,
// the error names the flag that makes it. Only empty rows, the header and the titles above it are passed over in silence.
// A row of units under the header, a last row that totals the others, and what -skip-unreadable skips each leave a note.
// Any other row is counted, or is an error that names its line. A negative amount is a recovery, netted within its period.
//
// Four conventions are taken without asking:
//   - A time of day and its zone are ignored: the day is the one written.
//   - Five-digit dates are serial numbers from 30 December 1899, if that puts them in 1980 to 2049.
//   - Two-digit years that lie within fifty years of each other fall in 1950 to 2049.
//   - In a comma-separated file, 1.234 has a decimal point unless the column suggests otherwise.
package ledger

import (
	"fmt"
	"io"
	"time"

	"github.com/goruin/ruin/examples/internal/sheet"
)

// MaxDays limits the time from the first date to the last, to 273 years. Past it, Read returns an error that matches fault.ErrTooLarge.
const MaxDays = 100_000

// A Ledger holds losses by period.
type Ledger struct {
	Yearly      bool        // a period is a year, not a day
	First, Last time.Time   // the starts of the earliest and latest periods, in UTC
	Rows        int         // the number of losses and recoveries
	Amounts     [][]float64 // those of each period from First to Last, in ascending order
	Totals      []float64   // their sums, none negative; the same bits in any order of rows
	Columns     string      // which were read, in words
	Notes       []string    // what was passed over, netted or assumed
}

type notes []string

func (n *notes) notef(format string, args ...any) { *n = append(*n, fmt.Sprintf(format, args...)) }

// Read reads a file of dated losses. A fault in the file or the format matches fault.ErrInvalid.
func Read(r io.Reader, f Format) (Ledger, error) {
	given, err := f.parse()
	if err != nil {
		return Ledger{}, err
	}
	file, err := sheet.Open(r, f.Format, sheet.Kind{IsRow: isRow, IsKey: isWrittenDate})
	if err != nil {
		return Ledger{}, err
	}
	found, err := findLayout(file, given)
	if err != nil {
		return Ledger{}, err
	}
	dates, losses := file.NewColumn(), file.NewColumn()
	if err := found.readColumns(file, &dates, &losses, given); err != nil {
		return Ledger{}, err
	}
	rows := len(dates.Cells)
	if endsInTotal(dates.Cells) {
		rows--
	}
	dated := dates
	dated.Keep(rows)
	inDates := func(err error) error { return found.guessed(err, "date", given.dateColumn, found.dates) }
	inLosses := func(err error) error { return found.guessed(err, "loss", given.lossColumn, found.losses) }
	if len(found.dates) > 1 {
		given.orders = sheet.Only(ymd) // as dateOf joins them
	}
	days, err := readDates(dated, found.yearly, given)
	if err != nil {
		return Ledger{}, inDates(err)
	}
	cells, err := losses.Numbers(sheet.Wording{
		Subject: func(int) string { return "loss" }, Flaw: amountFlaw, IfMissing: "pass over such losses with -skip-unreadable",
	})
	if err != nil {
		return Ledger{}, inLosses(err)
	}
	amounts := addColumns(cells, len(found.losses))
	if rows < len(amounts) {
		if err := found.checkTotal(dates, amounts); err != nil {
			return Ledger{}, inDates(err)
		}
	}
	book, err := found.total(dates, days, amounts[:rows])
	return book, inLosses(err)
}

func amountFlaw(cell string) string {
	if sheet.IsPlaceholder(cell) {
		return "is not a number; fill it in, or pass over such losses with -skip-unreadable"
	}
	return "is not a number up to 1e300; write it like 1234.5, or remove the row"
}
