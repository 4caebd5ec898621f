package ledger

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/goruin/ruin/examples/internal/sheet"
	"github.com/goruin/ruin/internal/fault"
)

// The conventions for dates.
const (
	dmy = iota
	mdy
	ymd
	serial
)

var orderNames = []string{dmy: "dmy", mdy: "mdy", ymd: "ymd", serial: "serial"}

const (
	minYear, maxYear               = 1000, 9999
	minCompactYear, maxCompactYear = 1800, 2199 // narrower, so that 20120112 has one reading
	minSerialYear, maxSerialYear   = 1980, 2049 // other five-digit dates, such as yyddd, fall outside
	defaultEarliestYear            = 1950
	halfCentury                    = 18_262 // days
	serialOf1970                   = 25_569
	secondsPerDay                  = 24 * 60 * 60
)

// A day counts from 1 January 1970.
type day int32

func (d day) time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func (d day) String() string { return d.time().Format("2 January 2006") }

// readDates reads a year alone as its first day.
func readDates(dates sheet.Column, yearly bool, given settings) ([]day, error) {
	calendar := calendar{earliestYear: cmp.Or(given.earliestYear, defaultEarliestYear), yearly: yearly}
	flaw := "is not a day of the calendar; write it like 2024-01-31, or "
	if yearly {
		flaw = "is not a year alone, as others are; write it like 2024, or "
	}
	const remove = "remove the row if it is a subtotal or a note"
	q := sheet.Question[day]{Column: dates, Flag: "-date-order", Names: orderNames, Read: calendar.read, Wording: sheet.Wording{
		Subject: func(int) string { return "date" }, Flaw: func(string) string { return flaw + remove }, IfMissing: remove,
	}}
	live, err := q.Survivors(given.orders)
	if err != nil {
		return nil, err
	}
	days, err := q.Values(live)
	if err != nil {
		return nil, err
	}
	return days, calendar.checkRange(dates, days, live, given)
}

// checkRange enforces MaxDays, and asks about a century or serial numbers that give unlikely dates.
func (c calendar) checkRange(dates sheet.Column, days []day, live sheet.Conventions, given settings) error {
	first, last := slices.Index(days, slices.Min(days)), slices.Index(days, slices.Max(days))
	span := days[last] - days[first] + 1
	if span > MaxDays {
		return fault.TooLargef("the dates span %d days, from %s on line %d to %s on line %d, past the limit of %d; check those years",
			span, sheet.Quote(dates.Cells[first]), dates.Line(first), sheet.Quote(dates.Cells[last]), dates.Line(last), MaxDays)
	}
	for _, row := range []int{last, first} {
		cell := dates.Cells[row]
		if span > halfCentury && given.earliestYear == 0 && c.hasShortYear(cell, live.First()) {
			return sheet.InvalidAt(dates.Line(row), "the century of %s is ambiguous, as the dates would run from %v to %v; settle it with -earliest-year",
				sheet.Quote(cell), days[first], days[last])
		}
		year := days[row].time().Year()
		if live == sheet.Only(serial) && live != given.orders && sheet.IsAmount(cell) && (year < minSerialYear || year > maxSerialYear) {
			return sheet.InvalidAt(dates.Line(row), "the date %s would be %v as a spreadsheet's serial number; confirm that with -date-order serial, or write it like 2024-01-31",
				sheet.Quote(cell), days[row])
		}
	}
	return nil
}

func isDate(cell string) bool {
	return calendar{earliestYear: defaultEarliestYear}.read(cell).Valid != 0
}

// isWrittenDate reports whether a cell is a date that cannot be taken for a number.
func isWrittenDate(cell string) bool { return isDate(cell) && !sheet.IsAmount(cell) }

// yearAlone reads a year, or returns the zero datePart. A program may have written 2005 as 2005.0, and 05 as 5.
func yearAlone(cell string) datePart {
	digits := strings.TrimSuffix(cell, ".0")
	year, err := strconv.ParseUint(digits, 10, 16)
	if err != nil {
		return datePart{}
	}
	return datePart{int(year), max(len(digits), 2)}
}

func isShortYear(cell string) bool { return yearAlone(cell).digits == 2 }

func isFullYear(cell string) bool {
	year := yearAlone(cell)
	return year.digits == 4 && minCompactYear <= year.value && year.value <= maxCompactYear
}

// A calendar turns the parts of a date into a day.
type calendar struct {
	earliestYear int  // of the hundred that two-digit years fall in
	yearly       bool // dates are years alone
}

func (c calendar) hasShortYear(cell string, order int) bool {
	return c.read(cell).Values[order] != calendar{c.earliestYear + 100, c.yearly}.read(cell).Values[order]
}

func (c calendar) read(cell string) (r sheet.Readings[day]) {
	if len(cell) > sheet.MaxCellBytes {
		return r
	}
	cell = sheet.Narrow(cell)
	if c.yearly {
		return c.readPlain(yearAlone(cell), datePart{1, 1}, datePart{1, 1})
	}
	if digits, rest := sheet.CutDigits(cell); len(digits) > 4 {
		return c.readNumber(digits, rest)
	}
	parts, ok := splitDate(cell)
	if !ok {
		return r
	}
	first, second, third := parts[0], parts[1], parts[2]
	switch {
	case first.digits == 4:
		return c.readPlain(first, second, third)
	case first.isName():
		return c.readPlain(third, first, second)
	case second.isName() && third.digits == 4:
		return c.readPlain(third, second, first)
	}
	c.try(&r, dmy, third, second, first)
	c.try(&r, ymd, first, second, third)
	if second.isName() { // a month by name may stand among dates that put the month first
		c.try(&r, mdy, third, second, first)
	} else {
		c.try(&r, mdy, third, first, second)
	}
	return r
}

// readPlain reads a date that shows its own order, and so means the same under every convention.
func (c calendar) readPlain(year, month, dayOfMonth datePart) (r sheet.Readings[day]) {
	if d, ok := c.day(year, month, dayOfMonth); ok {
		return sheet.Readings[day]{Valid: sheet.Every(orderNames), Values: [4]day{d, d, d, d}}
	}
	return r
}

// readNumber reads a date without separators, or a spreadsheet's serial number (1927 to 2173).
func (c calendar) readNumber(digits, rest string) (r sheet.Readings[day]) {
	if len(digits) == len("20060102150405") {
		digits, rest = digits[:8], "T"+digits[8:]+rest
	}
	number, err := strconv.Atoi(digits)
	if err != nil || len(digits) > 8 {
		return r
	}
	if len(digits) == 5 && number >= 10_000 && isFraction(rest) {
		r.Set(serial, day(number-serialOf1970))
	}
	if !isTimeOfDay(rest) {
		return r
	}
	// An odd number of digits has lost a leading zero in a spreadsheet.
	pair := func(scale int) datePart { return datePart{number / scale % 100, 2} }
	if len(digits) <= 6 {
		c.try(&r, dmy, pair(1), pair(100), pair(1e4))
		c.try(&r, mdy, pair(1), pair(1e4), pair(100))
		c.try(&r, ymd, pair(1e4), pair(100), pair(1))
		return r
	}
	if year := number % 1e4; minCompactYear <= year && year <= maxCompactYear {
		c.try(&r, dmy, datePart{year, 4}, pair(1e4), pair(1e6))
		c.try(&r, mdy, datePart{year, 4}, pair(1e6), pair(1e4))
	} else if year := number / 1e4; minCompactYear <= year && year <= maxCompactYear {
		return c.readPlain(datePart{year, 4}, pair(100), pair(1))
	}
	return r
}

// isFraction reports whether text is empty, or the part of a day that follows a serial number.
func isFraction(text string) bool {
	if text == "" {
		return true
	}
	digits, rest := sheet.CutDigits(text[1:])
	return (text[0] == '.' || text[0] == ',') && digits != "" && rest == ""
}

func (c calendar) try(r *sheet.Readings[day], order int, year, month, dayOfMonth datePart) {
	if d, ok := c.day(year, month, dayOfMonth); ok {
		r.Set(order, d)
	}
}

func (c calendar) day(year, month, dayOfMonth datePart) (day, bool) {
	switch {
	case month.digits > 2, dayOfMonth.digits > 2, dayOfMonth.isName():
		return 0, false
	case year.digits == 2:
		year.value = c.earliestYear + (year.value+100-c.earliestYear%100)%100
	case year.digits != 4, year.value < minYear:
		return 0, false
	}
	date := time.Date(year.value, time.Month(month.value), dayOfMonth.value, 0, 0, 0, 0, time.UTC)
	return day(date.Unix() / secondsPerDay), 1 <= month.value && month.value <= 12 && date.Day() == dayOfMonth.value
}
