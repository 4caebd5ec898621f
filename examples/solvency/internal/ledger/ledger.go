// Package ledger reads a CSV file of dated losses, as people and spreadsheets save it, and totals it by day.
//
// It detects the encoding, the delimiter, the header and the two columns, and lets the whole of each column
// settle the order of day and month and the decimal mark. Where the file leaves a choice that changes the result,
// the error names the flag that makes it. Only empty rows, the header and the titles above it are passed over:
// any other row is counted, or is an error that names its line.
//
// Four conventions are taken without asking:
//   - A time of day and its zone are ignored: the day is the one written.
//   - Five-digit dates are serial numbers from 30 December 1899, if that puts them in 1980 to 2049.
//   - Two-digit years that lie within fifty years of each other fall in 1950 to 2049.
//   - In a comma-separated file, 1.234 has a decimal point unless the column suggests otherwise.
package ledger

import (
	"io"
	"slices"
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

// A Ledger holds losses totalled by day.
type Ledger struct {
	First, Last time.Time // the earliest and latest dates, at midnight UTC
	Rows        int       // the number of losses
	Daily       []float64 // a total for each day from First to Last; the same bits in any order of rows
}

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
	dates, losses, err := readColumns(text, given)
	if err != nil {
		return Ledger{}, err
	}
	dates.guessedEncoding, losses.guessedEncoding = guessed, guessed
	days, err := readDates(dates, given)
	if err != nil {
		return Ledger{}, err
	}
	amounts, err := readAmounts(losses, given)
	if err != nil {
		return Ledger{}, err
	}
	return total(days, amounts), nil
}

// total adds each day's amounts from the smallest up, so that the order of rows cannot change the rounding.
func total(days []day, amounts []float64) Ledger {
	first, last := slices.Min(days), slices.Max(days)
	counts := make([]int, last-first+1)
	for _, d := range days {
		counts[d-first]++
	}
	byDay, free := make([][]float64, len(counts)), make([]float64, len(amounts))
	for i, count := range counts {
		byDay[i], free = free[:0:count], free[count:]
	}
	for i, d := range days {
		byDay[d-first] = append(byDay[d-first], amounts[i])
	}
	daily := make([]float64, len(byDay))
	for i, losses := range byDay {
		slices.Sort(losses)
		for _, loss := range losses {
			daily[i] += loss
		}
	}
	return Ledger{First: first.time(), Last: last.time(), Rows: len(days), Daily: daily}
}

// invalidAt reports a fault on a physical line of the file, counted from 1.
func invalidAt(line int, format string, args ...any) error {
	return fault.Invalidf("line %d: "+format, append([]any{line}, args...)...)
}
