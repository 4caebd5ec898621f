// Package ledger reads a CSV file of dated losses, as people and spreadsheets save it, and totals it by day,
// or by year if the dates are years alone.
//
// It detects the encoding, the delimiter, the header and the columns, and lets the whole of each column
// settle the order of day and month and the decimal mark. Where the file leaves a choice that changes the result,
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

	"github.com/goruin/ruin/internal/fault"
)

// The limits on a file. Past them, Read returns an error that matches fault.ErrTooLarge.
const (
	MaxBytes   = 256 << 20
	MaxLines   = 5_000_000
	MaxColumns = 16_384  // the width of a spreadsheet
	MaxDays    = 100_000 // from the first date to the last: 273 years
)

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
	text, guessed, err := readText(r, given.encoding)
	if err != nil {
		return Ledger{}, err
	}
	s := newScanner(text, given.delimiter)
	found, err := findLayout(s, given)
	if err != nil {
		return Ledger{}, err
	}
	dates := column{text: text, delimiter: s.delimiter, guessedEncoding: guessed}
	losses := dates
	if err := found.readColumns(s, &dates, &losses, given); err != nil {
		return Ledger{}, err
	}
	rows := len(dates.cells)
	if endsInTotal(dates.cells) {
		rows--
	}
	dated := dates
	dated.keep(rows)
	days, err := readDates(dated, found.yearly, given)
	if err != nil {
		return Ledger{}, err
	}
	cells, err := readAmounts(losses, given)
	if err != nil {
		return Ledger{}, err
	}
	amounts := addColumns(cells, len(found.losses))
	if rows < len(amounts) {
		if err := found.checkTotal(dates, amounts); err != nil {
			return Ledger{}, err
		}
	}
	return found.total(dates, days, amounts[:rows])
}

// invalidAt reports a fault on a physical line of the file, counted from 1.
func invalidAt(line int, format string, args ...any) error {
	return fault.Invalidf("line %d: "+format, append([]any{line}, args...)...)
}
